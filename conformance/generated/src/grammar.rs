//! Reads the files of `grammar/`. The README explains their notation.

use std::collections::HashMap;
use std::sync::LazyLock;

use xpath4_xdm::AtomicType;

use crate::types::Type;

pub static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| Grammar {
    leaves: productions(&[include_str!("../grammar/leaves.txt")]),
    general: productions(&[
        include_str!("../grammar/bindings.txt"),
        include_str!("../grammar/guards.txt"),
        include_str!("../grammar/joins.txt"),
        include_str!("../grammar/sequences.txt"),
        include_str!("../grammar/xquery.txt"),
    ]),
    specific: productions(&[
        include_str!("../grammar/atomics.txt"),
        include_str!("../grammar/containers.txt"),
        include_str!("../grammar/identity.txt"),
        include_str!("../grammar/markup.txt"),
        include_str!("../grammar/nodes.txt"),
    ]),
    choices: choices(&[
        include_str!("../grammar/arguments.txt"),
        include_str!("../grammar/choices.txt"),
        include_str!("../grammar/texts.txt"),
    ]),
});

pub struct Grammar {
    /// The productions for the leaves of an expression. Their holes have simpler types than their
    /// results, so filling them comes to an end.
    pub leaves: Vec<Production>,
    /// The productions that can give items of any kind.
    pub general: Vec<Production>,
    /// The productions that give particular kinds.
    pub specific: Vec<Production>,
    pub choices: HashMap<&'static str, Vec<&'static str>>,
}

pub struct Production {
    pub weight: usize,
    pub result: Type,
    pub need: Option<Need>,
    pub template: &'static str,
}

/// What must be in scope for a production to apply.
pub enum Need {
    Focus(Type),
    /// A variable, or else the focus.
    Variable(Type),
}

impl Grammar {
    /// Texts that can be cast to `atomic`. A type without a list of its own has that of its base.
    pub fn texts(&self, atomic: AtomicType) -> &[&'static str] {
        match self.choices.get(&*format!("xs:{}", atomic.name())) {
            Some(texts) => texts,
            None => self.texts(atomic.base()),
        }
    }
}

/// The atomic types that have values of their own.
pub fn concrete_types() -> impl Iterator<Item = AtomicType> {
    let is_concrete =
        |atomic: &AtomicType| ![AtomicType::AnyAtomic, AtomicType::Notation].contains(atomic);
    AtomicType::ALL.iter().copied().filter(is_concrete)
}

fn lines(files: &[&'static str]) -> impl Iterator<Item = &'static str> {
    let lines = files.iter().flat_map(|file| file.lines());
    lines.filter(|line| !line.is_empty() && !line.starts_with('#'))
}

fn productions(files: &[&'static str]) -> Vec<Production> {
    let read = |line| production(line).unwrap_or_else(|| panic!("cannot read the line {line}"));
    lines(files).map(read).collect()
}

fn production(line: &'static str) -> Option<Production> {
    let (head, template) = line.split_once(" → ")?;
    let (weight, head) = head.trim().split_once(' ')?;
    let (result, need) = if let Some((result, focus)) = head.split_once(" if . ") {
        (result, Some(Need::Focus(Type::parse(focus))))
    } else if let Some((result, variable)) = head.split_once(" if $ ") {
        (result, Some(Need::Variable(Type::parse(variable))))
    } else {
        (head, None)
    };
    Some(Production { weight: weight.parse().ok()?, result: Type::parse(result), need, template })
}

fn choices(files: &[&'static str]) -> HashMap<&'static str, Vec<&'static str>> {
    let mut choices: HashMap<_, Vec<_>> = HashMap::new();
    for line in lines(files) {
        let (name, list) =
            line.split_once(" = ").unwrap_or_else(|| panic!("cannot read the line {line}"));
        choices.entry(name).or_default().extend(alternatives(list).map(str::trim));
    }
    choices
}

/// Splits at each semicolon that is not inside a nested choice.
pub fn alternatives(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    list.split(move |character| {
        depth += i32::from(character == '‹') - i32::from(character == '›');
        character == ';' && depth == 0
    })
}
