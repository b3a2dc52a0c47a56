//! The children and the text of an element, as its type allows them.

use foldhash::HashSet;
use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{QName, Result, Tree, budget};

use super::assertions::Event;
use super::keys::Found;
use super::validator::{Frame, Holds, Validator};
use crate::components::{Components, Namespaces, Wildcard};
use crate::content::{Cursor, Match, Model, Name};
use crate::problem::one_of;

const CONTENT_RULE: &str = "1|Element Locally Valid (Complex Type)|1.4";
const NIL_RULE: &str = "1|Element Locally Valid (Element)|3.2.3.1";
const EMPTY_RULE: &str = "1|Element Locally Valid (Complex Type)|1.1";

impl<'s> Validator<'s> {
    /// What a child of the innermost frame is attributed to.
    #[inline]
    pub fn take_child(&mut self, name: Name) -> Result<Option<Match>> {
        let Some(parent) = self.frames.last_mut() else { return Ok(None) };
        (parent.has_children, parent.gathers_text) = (true, false);
        let found = match parent.holds {
            Holds::Anything => return Ok(None),
            Holds::Elements { model, .. } => {
                model.step(self.components, &mut parent.cursor, &mut self.counters, name)?
            }
            _ => None,
        };
        let has_refused_previous =
            std::mem::replace(&mut parent.has_refused_last_child, found.is_none());
        if found.is_some() { Ok(found) } else { self.refuse_child(name, has_refused_previous) }
    }

    /// Reports a child that is not allowed, and finds a declaration with which its content can
    /// still be checked. There is no report if the child before it was refused too.
    #[cold]
    fn refuse_child(&mut self, name: Name, has_refused_previous: bool) -> Result<Option<Match>> {
        let depth = self.frames.len() - 1;
        let (holds, cursor) = (self.frames[depth].holds, self.frames[depth].cursor);
        if !has_refused_previous {
            let (rule, expected) = match holds {
                Holds::Elements { model, .. } => {
                    (CONTENT_RULE, self.expected(model, &cursor, Some(name.full))?)
                }
                Holds::Text(_) => ("1|Element Locally Valid (Type)|3.1.2", "only text".to_owned()),
                Holds::Nil => (NIL_RULE, "no content, since xsi:nil is true".to_owned()),
                _ => (EMPTY_RULE, "no content".to_owned()),
            };
            let message =
                format!("the element {} is not allowed here; expected {expected}", name.full);
            self.reporter.report_child(rule, message)?;
        }
        let Holds::Elements { model, .. } = holds else { return Ok(None) };
        model.resume(&mut self.frames[depth].cursor, &mut self.counters, name.symbol)?;
        let global = self.models.symbols.global_element(name.symbol);
        Ok(model.declaration(name.symbol).or(global).map(Match::Element))
    }

    #[inline]
    pub fn take_text(&mut self, tree: &Tree, id: u32) -> Result<()> {
        let text = tree.text(id);
        let Some(frame) = self.frames.last_mut().filter(|_| !text.is_empty()) else {
            return Ok(());
        };
        budget::spend(text.len() / 64)?;
        frame.has_text = true;
        match frame.holds {
            Holds::Elements { is_mixed: false, .. } if is_blank(text) => return Ok(()),
            Holds::Elements { is_mixed: false, .. } | Holds::Nothing | Holds::Nil => {
                return self.refuse_text(text);
            }
            _ if frame.gathers_text => {
                if self.text.capacity() - self.text.len() < text.len() {
                    self.text_charge
                        .grow_to((self.text.len() + text.len()).max(2 * self.text.capacity()))?;
                }
                self.text.push_str(text);
            }
            _ => {}
        }
        if let Some(output) = &mut self.output {
            output.leaf(tree, id)?;
        }
        self.log.add(text, Event::Text)
    }

    #[cold]
    fn refuse_text(&mut self, text: &str) -> Result<()> {
        let Some(frame) = self.frames.last_mut() else { return Ok(()) };
        let (rule, expected) = match frame.holds {
            _ if std::mem::replace(&mut frame.has_stray_text, true) => return Ok(()),
            Holds::Elements { .. } => {
                ("1|Element Locally Valid (Complex Type)|1.3", "only elements")
            }
            _ if std::mem::replace(&mut frame.has_refused_last_child, true) => return Ok(()),
            Holds::Nil => (NIL_RULE, "no content, since xsi:nil is true"),
            _ => (EMPTY_RULE, "no content"),
        };
        let found = match text.trim_matches(is_whitespace) {
            "" => "whitespace".to_owned(),
            text => format!("the text {:?}", excerpt(text)),
        };
        self.reporter.report(rule, format!("{found} is not allowed here; expected {expected}"))
    }

    /// Checks the content of an element at its end tag, when its frame has already been popped.
    /// Returns what the element has for a field of a key.
    #[inline]
    pub fn end_content(&mut self, frame: &Frame<'s>) -> Result<Found> {
        match frame.holds {
            Holds::Text(_) if frame.has_children => return Ok(Found::Invalid),
            Holds::Text(id) => return self.end_simple_content(frame, id),
            Holds::Nil if self.components.type_of_text(frame.type_id).is_some() => {
                return Ok(Found::Nil);
            }
            Holds::Nil => return Ok(Found::Complex),
            Holds::Elements { model, .. } => {
                if !model.may_end(&frame.cursor, &self.counters) && !frame.has_refused_last_child {
                    let expected = self.expected(model, &frame.cursor, None)?;
                    let message = format!("the content is incomplete; expected {expected}");
                    self.reporter.report(CONTENT_RULE, message)?;
                }
                frame.cursor.release(&mut self.counters);
            }
            Holds::Anything | Holds::Nothing => {}
        }
        if let Some(constraint) = frame.declaration.and_then(|it| it.value.as_ref()) {
            self.constrain_complex_content(frame, constraint)?;
        }
        Ok(Found::Complex)
    }

    /// Lists what could have come in place of a child, or of the end tag.
    #[cold]
    fn expected(&self, model: &Model, cursor: &Cursor, found: Option<&QName>) -> Result<String> {
        const MOST_LISTED: usize = 12;
        let (mut labels, mut seen) = (Vec::new(), HashSet::default());
        for term in model.expected(cursor, &self.counters, found.is_none())? {
            for label in labels_of(self.components, term, found) {
                budget::tick()?;
                labels.extend(seen.insert(label.clone()).then_some(label));
            }
        }
        if labels.len() > MOST_LISTED {
            let rest = labels.drain(MOST_LISTED - 1..).count();
            labels.push(format!("one of {rest} others"));
        }
        if found.is_some() && model.may_end(cursor, &self.counters) {
            labels.push("no further element".to_owned());
        }
        Ok(one_of(&labels).unwrap_or_else(|| "content that cannot exist".to_owned()))
    }
}

#[inline]
fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| is_whitespace(byte.into()))
}

/// Names the elements that a term allows. A name shows its namespace if that differs from the
/// namespace of the child that was `found`.
fn labels_of(components: &Components, term: Match, found: Option<&QName>) -> Vec<String> {
    let id = match term {
        Match::Element(id) => id,
        Match::Wildcard(id) => return vec![describe_wildcard(&components[id])],
    };
    let label = |name: &QName| match found {
        Some(found) if found.uri() != name.uri() => name.expanded(),
        _ => name.local().to_owned(),
    };
    let members = [&id].into_iter().chain(&components[id].substitutes).map(|&id| &components[id]);
    members.filter(|it| !it.is_abstract).map(|it| label(&it.name)).collect()
}

fn describe_wildcard(wildcard: &Wildcard) -> String {
    let list = |uris: &[String]| {
        let label =
            |uri: &String| if uri.is_empty() { "no namespace".into() } else { format!("{uri:?}") };
        uris.iter().map(label).collect::<Vec<_>>().join(" or ")
    };
    let namespaces = match &wildcard.namespaces {
        Namespaces::Not(uris) if uris.is_empty() => String::new(),
        Namespaces::Not(uris) => format!(" that is not in {}", list(uris)),
        Namespaces::Only(uris) => format!(" in {}", list(uris)),
    };
    let is_picky = wildcard.disallows_defined
        || wildcard.disallows_siblings
        || !wildcard.disallowed_names.is_empty();
    format!("any element{namespaces}{}", if is_picky { " (but for those in notQName)" } else { "" })
}
