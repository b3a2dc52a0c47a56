//! Element declarations and their content models.

use std::rc::Rc;

use foldhash::HashSet;
use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};

use super::ElementType;
use super::tokens::DtdParser;

pub enum ContentModel {
    Empty,
    Any,
    /// Text and these elements.
    Mixed(HashSet<String>),
    Children(Automaton),
}

/// A nondeterministic automaton over element names.
#[derive(Default)]
pub struct Automaton {
    states: Vec<State>,
    whole: Span,
    name_bytes: usize,
}

/// A state that leads to each of `next`. It does so on an element of this name or, if it has no
/// name, without any input.
#[derive(Default)]
struct State {
    name: Option<String>,
    next: Vec<usize>,
}

/// The first and last state of a part of the model.
#[derive(Clone, Copy, Default)]
struct Span {
    entry: usize,
    exit: usize,
}

impl Automaton {
    pub fn start(&self) -> Result<Vec<usize>> {
        self.closure(vec![self.whole.entry])
    }

    /// The states after a child element. There are none if that child is not allowed.
    pub fn step(&self, states: &[usize], child: &str) -> Result<Vec<usize>> {
        let states = states.iter().map(|&state| &self.states[state]);
        let matching = states.filter(|state| state.name.as_deref() == Some(child));
        self.closure(matching.flat_map(|state| state.next.iter().copied()).collect())
    }

    pub fn accepts(&self, states: &[usize]) -> bool {
        states.contains(&self.whole.exit)
    }

    /// What may come next, for a message.
    pub fn expectation(&self, states: &[usize]) -> String {
        let mut names: Vec<&str> =
            states.iter().filter_map(|&state| self.states[state].name.as_deref()).collect();
        names.sort_unstable();
        names.dedup();
        names.extend(self.accepts(states).then_some("the end tag"));
        names.join(" or ")
    }

    fn closure(&self, mut pending: Vec<usize>) -> Result<Vec<usize>> {
        let mut reached = HashSet::default();
        while let Some(state) = pending.pop() {
            budget::tick()?;
            if reached.insert(state) && self.states[state].name.is_none() {
                pending.extend(&self.states[state].next);
            }
        }
        Ok(reached.into_iter().collect())
    }

    fn bytes(&self) -> usize {
        // Nearly every state has a short list of successors.
        const LIST_BYTES: usize = 4 * size_of::<usize>();
        self.states.capacity() * size_of::<State>()
            + self.states.len() * LIST_BYTES
            + self.name_bytes
    }

    fn add_span(&mut self) -> Span {
        self.states.extend([State::default(), State::default()]);
        Span { entry: self.states.len() - 2, exit: self.states.len() - 1 }
    }

    fn link(&mut self, from: usize, to: usize) {
        self.states[from].next.push(to);
    }
}

/// A parenthesis that is not yet closed.
struct Group {
    span: Span,
    /// The state from which the next member is entered.
    tail: usize,
    separator: Option<&'static str>,
    entity: usize,
}

impl DtdParser<'_, '_> {
    pub fn element_declaration(&mut self) -> Result<()> {
        let is_declared_outside = !self.is_in_document();
        let name = self.name()?;
        self.require_space()?;
        let mut held = Charge::default();
        let content = self.content_model(&mut held)?;
        // Only validation asks what an element may hold.
        if !self.expander.options.validate {
            return Ok(());
        }
        let bytes = std::mem::take(&mut held).bytes();
        self.keep::<ContentModel>(bytes)?;
        let element = self.element_type(&name)?;
        element.is_declared_outside = is_declared_outside;
        let is_new = element.content.replace(Rc::new(content)).is_none();
        self.valid_if(is_new, format_args!("the element {name} is declared twice"))
    }

    /// The declarations for the element of this name, which start out empty.
    pub fn element_type(&mut self, name: &str) -> Result<&mut ElementType> {
        budget::spend(name.len() / 16)?;
        if !self.dtd.elements.contains_key(name) {
            self.keep::<(String, ElementType)>(name.len())?;
        }
        Ok(self.dtd.elements.entry(name.to_owned()).or_default())
    }

    fn content_model(&mut self, held: &mut Charge) -> Result<ContentModel> {
        if self.eat("EMPTY") {
            return Ok(ContentModel::Empty);
        } else if self.eat("ANY") {
            return Ok(ContentModel::Any);
        }
        let entity = self.entity_serial();
        self.expect("(")?;
        self.skip_space()?;
        if self.eat("#PCDATA") { self.mixed(entity, held) } else { self.children(entity, held) }
    }

    fn mixed(&mut self, entity: usize, held: &mut Charge) -> Result<ContentModel> {
        let mut names = HashSet::default();
        self.skip_space()?;
        while self.eat("|") {
            self.skip_space()?;
            let name = self.name()?;
            self.valid_if(!names.contains(&name), format_args!("{name} is listed twice"))?;
            let bytes = 2 * size_of::<String>() + name.len();
            if names.insert(name) {
                held.grow_by(bytes)?;
            }
            self.skip_space()?;
        }
        self.expect(")")?;
        self.check_nesting(entity, "a group")?;
        if !self.eat("*") && !names.is_empty() {
            return Err(self.expected("\"*\""));
        }
        Ok(ContentModel::Mixed(names))
    }

    /// Reads a model of child elements, after its first `(`. This is Thompson's construction, with
    /// a stack of open groups in place of recursion.
    fn children(&mut self, entity: usize, held: &mut Charge) -> Result<ContentModel> {
        let open = |span: Span, entity| Group { span, tail: span.entry, separator: None, entity };
        let mut automaton = Automaton::default();
        let mut group = open(automaton.add_span(), entity);
        let mut outer = Vec::new();
        loop {
            self.skip_space()?;
            held.grow_to(automaton.bytes() + outer.capacity() * size_of::<Group>())?;
            let mut member = automaton.add_span();
            if self.eat("(") {
                outer.push(std::mem::replace(&mut group, open(member, self.entity_serial())));
                continue;
            }
            let name = self.name()?;
            automaton.name_bytes += name.len();
            automaton.states[member.entry] = State { name: Some(name), next: vec![member.exit] };
            loop {
                member = self.repetition(member, &mut automaton);
                automaton.link(group.tail, member.entry);
                self.skip_space()?;
                if !self.eat(")") {
                    break;
                }
                self.check_nesting(group.entity, "a group")?;
                automaton.link(member.exit, group.span.exit);
                member = group.span;
                let Some(enclosing) = outer.pop() else {
                    automaton.whole = self.repetition(member, &mut automaton);
                    return Ok(ContentModel::Children(automaton));
                };
                group = enclosing;
            }
            let separator = *group.separator.get_or_insert(if self.rest().starts_with('|') {
                "|"
            } else {
                ","
            });
            self.expect(separator)?;
            if separator == "|" {
                automaton.link(member.exit, group.span.exit);
            } else {
                group.tail = member.exit;
            }
        }
    }

    /// Applies the `?`, `*` or `+` that may follow.
    fn repetition(&mut self, inner: Span, automaton: &mut Automaton) -> Span {
        let Some(sign) = ["?", "*", "+"].into_iter().find(|sign| self.eat(sign)) else {
            return inner;
        };
        let outer = automaton.add_span();
        automaton.link(outer.entry, inner.entry);
        automaton.link(inner.exit, outer.exit);
        if sign != "+" {
            automaton.link(outer.entry, outer.exit);
        }
        if sign != "?" {
            automaton.link(inner.exit, inner.entry);
        }
        outer
    }
}
