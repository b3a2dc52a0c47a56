//! Assertions, which see a typed copy of their element and nothing around it.
//!
//! While an element with assertions is open, a [`Log`] records its subtree. Nested ones share it.

use xpath4_xdm::budget::Charge;
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{List, Node, QName, Result, TreeBuilder, Value};

use super::copy::write_attribute;
use super::namespaces::Binding;
use super::validator::Validator;
use crate::components::{Assertion, TypeId};
use crate::typed::TypedTree;

#[derive(Default)]
pub struct Log {
    events: List<Event>,
    /// The texts of all events, one after another.
    texts: String,
    /// For each open element with assertions, the numbers of events and of bytes before it.
    marks: List<(usize, usize)>,
    charge: Charge,
}

/// A piece of the recorded subtree. There is none for comments and processing instructions, which
/// are hidden from assertions.
pub enum Event {
    /// A start tag. The flag says whether the element is nilled.
    Start(QName, TypeId, bool),
    Declaration(Binding),
    /// An attribute, with the length of its value in the log's texts.
    Attribute(QName, Option<TypeId>, usize),
    Text(usize),
    End,
}

impl Log {
    #[inline]
    pub fn is_on(&self) -> bool {
        !self.marks.is_empty()
    }

    /// Says that the element which starts next has assertions.
    pub fn mark(&mut self) -> Result<()> {
        self.marks.push((self.events.len(), self.texts.len()))
    }

    /// Records an event and its text, if the log is on. `event` is called with the length of the
    /// text.
    #[inline]
    pub fn add(&mut self, text: &str, event: impl FnOnce(usize) -> Event) -> Result<()> {
        if !self.is_on() {
            return Ok(());
        }
        self.charge.grow_to(self.texts.capacity().max(self.texts.len() + text.len()))?;
        self.texts.push_str(text);
        self.events.push(event(text.len()))
    }

    fn unmark(&mut self) {
        self.marks.pop();
        if !self.is_on() {
            self.events.clear();
            self.texts.clear();
        }
    }
}

impl Validator<'_> {
    /// Checks the assertions of the element that is ending, before its end is logged. `value` is
    /// `None` if the element is already known to be invalid, and its assertions are then skipped,
    /// since they could only repeat that.
    pub fn check_assertions(
        &mut self,
        assertions: &[Assertion],
        value: Option<Value>,
    ) -> Result<()> {
        if let Some(value) = value {
            let element = self.logged_element()?;
            for Assertion { source, test } in assertions {
                let failure = match test.holds(Some(&element), value.clone()) {
                    Ok(true) => continue,
                    Ok(false) => "does not hold".to_owned(),
                    Err(error) if error.limit().is_some() => return Err(error),
                    Err(error) => format!("fails: {}", error.message()),
                };
                let message = format!("the assertion \"{}\" {failure}", excerpt(source.trim()));
                self.reporter.report("1|Assertion Satisfied|", message)?;
            }
        }
        self.log.unmark();
        Ok(())
    }

    fn logged_element(&self) -> Result<Node> {
        let (first, offset) = self.log.marks.last().copied().unwrap_or_default();
        let (events, mut texts) = (&self.log.events[first..], &self.log.texts[offset..]);
        let mut take = |length| {
            let text;
            (text, texts) = texts.split_at(length);
            text
        };
        let mut typed = TypedTree::new(self.schema, TreeBuilder::with_capacity(events.len(), 0));
        typed.tree.info.base_uri.clone_from(&self.base_uri);
        let mut is_in_root_tag = true;
        for event in events {
            let id = typed.tree.next_id();
            match event {
                Event::Start(name, type_id, is_nilled) => {
                    let name = typed.tree.intern_name(name);
                    typed.tree.start_element(name)?;
                    is_in_root_tag = id == 0;
                    if is_in_root_tag {
                        // The element itself is an `xs:anyType` here, since whether it has its own
                        // type is what the assertions are about to decide.
                        typed.annotate(id, TypeId::ANY_TYPE, false);
                        self.namespaces.declare_all(&mut typed.tree)?;
                    } else {
                        typed.annotate(id, *type_id, *is_nilled);
                    }
                }
                Event::Declaration(_) if is_in_root_tag => {}
                Event::Declaration(it) => typed.tree.declare(it.prefix.clone(), it.uri.clone()),
                Event::Attribute(name, type_id, length) => {
                    let name = typed.tree.intern_name(name);
                    write_attribute(&mut typed, name, take(*length), *type_id)?;
                }
                Event::Text(length) => typed.tree.text(take(*length))?,
                Event::End => typed.tree.end(),
            }
        }
        typed.finish()
    }
}
