//! Fills a template: makes its choices, renames its variables, and generates what goes in its holes.

use super::{Generator, Scope};
use crate::expression::{Expression, Part};
use crate::grammar::{GRAMMAR, alternatives};
use crate::types::{Count, Kind, Type};

/// What the capital letters of one template stand for.
#[derive(Clone)]
pub struct Letters<'a> {
    /// The meaning of `R`.
    target: &'a Type,
    chosen: Vec<(char, Type)>,
    /// The meaning of `‹$›`.
    pub variable: String,
}

impl<'a> Letters<'a> {
    pub fn new(target: &'a Type) -> Letters<'a> {
        Letters { target, chosen: Vec::new(), variable: String::new() }
    }

    /// Resolves a type that has no letters but `R` and `T`.
    pub fn resolve_target(&self, pattern: &Type) -> Type {
        pattern.resolve(&mut |letter| match letter {
            'R' => self.target.clone(),
            'T' => self.target.kind.clone().with(Count::One),
            _ => panic!("the letter {letter} has no meaning here"),
        })
    }
}

impl Generator {
    pub(super) fn fill(
        &mut self,
        template: &str,
        mut letters: Letters<'_>,
        result: &Type,
        scope: &Scope,
        size: usize,
    ) -> Expression {
        self.templates += 1;
        let text = rename_variables(&self.choose(template, &mut letters, scope), self.templates);
        let mut pieces = text.split(['«', '»']);
        let mut sizes = self.share(size, text.matches('«').count());
        let mut parts = Vec::new();
        while let Some(fixed) = pieces.next() {
            if !fixed.is_empty() {
                parts.push(Part::Text(fixed.into()));
            }
            if let (Some(hole), Some(size)) = (pieces.next(), sizes.pop()) {
                parts.push(Part::Child(self.fill_hole(hole, &mut letters, scope, size)));
            }
        }
        Expression::new(result.clone(), parts)
    }

    /// Divides `size` among `count` subexpressions.
    pub(super) fn share(&mut self, size: usize, count: usize) -> Vec<usize> {
        let mut sizes = vec![0; count];
        if count > 0 {
            (0..size).for_each(|_| sizes[self.random.below(count)] += 1);
        }
        sizes
    }

    fn fill_hole(
        &mut self,
        hole: &str,
        letters: &mut Letters<'_>,
        scope: &Scope,
        size: usize,
    ) -> Expression {
        let mut clauses = hole.split('|').map(str::trim);
        let wanted = self.resolve(clauses.next().unwrap_or_default(), letters, scope);
        let mut inner = scope.clone();
        for clause in clauses {
            match clause.split_once(' ') {
                Some(("no", name)) => inner.unbind(name),
                Some((name, pattern)) => inner.bind(name, self.resolve(pattern, letters, scope)),
                None if clause == "guarded" => inner.is_guarded = true,
                None => panic!("cannot read the hole {hole}"),
            }
        }
        self.expression(&wanted, &inner, size)
    }

    /// Resolves the letters in a type. A letter gets its meaning where it first appears.
    fn resolve(&mut self, pattern: &str, letters: &mut Letters<'_>, scope: &Scope) -> Type {
        Type::parse(pattern).resolve(&mut |letter| {
            if let Some(known) = letters.chosen.iter().find(|known| known.0 == letter) {
                return known.1.clone();
            }
            let meaning = match letter {
                'A' | 'B' => self.kind(scope).with(Count::One),
                'C' => self.common_atomic_kind().with(Count::One),
                'K' => self.concrete_kind().with(Count::One),
                'N' => self.numeric_kind().with(Count::One),
                'S' | 'U' => self.any_type(scope),
                _ => letters.resolve_target(&Kind::Letter(letter).with(Count::One)),
            };
            letters.chosen.push((letter, meaning.clone()));
            meaning
        })
    }

    /// Replaces each `‹…›` by one of the texts that it stands for.
    fn choose(&mut self, template: &str, letters: &mut Letters<'_>, scope: &Scope) -> String {
        let Some((before, rest)) = template.split_once('‹') else { return template.into() };
        let mut depth = 1;
        let closes = |character| {
            depth += i32::from(character == '‹') - i32::from(character == '›');
            depth == 0
        };
        let (choice, after) = rest.split_once(closes).expect("each choice is closed");
        let listed: Vec<&str> = alternatives(choice).collect();
        let chosen = match choice.split_once(' ') {
            _ if listed.len() > 1 => self.random.pick(&listed).to_string(),
            _ if choice == "$" => letters.variable.clone(),
            Some(("type", pattern)) => self.resolve(pattern, letters, scope).to_string(),
            Some((aspect, pattern)) => match (aspect, self.resolve(pattern, letters, scope).kind) {
                ("name", Kind::Atomic(atomic)) => atomic.name().into(),
                ("primitive", Kind::Atomic(atomic)) => format!("xs:{}", atomic.primitive().name()),
                ("text", Kind::Atomic(atomic)) => {
                    self.random.pick(GRAMMAR.texts(atomic)).to_string()
                }
                (_, kind) => panic!("{kind:?} has no {aspect}"),
            },
            None => match GRAMMAR.choices.get(choice) {
                Some(named) => self.random.pick(named).to_string(),
                None => panic!("the grammar has no choice {choice}"),
            },
        };
        [before, &self.choose(&chosen, letters, scope), &self.choose(after, letters, scope)]
            .concat()
    }
}

/// Appends `number` to each variable whose name is one letter.
fn rename_variables(text: &str, number: usize) -> String {
    let rename = |(place, piece): (usize, &str)| {
        if place > 0 && piece.bytes().take_while(u8::is_ascii_alphanumeric).count() == 1 {
            format!("{}{number}{}", &piece[..1], &piece[1..])
        } else {
            piece.into()
        }
    };
    text.split('$').enumerate().map(rename).collect::<Vec<_>>().join("$")
}
