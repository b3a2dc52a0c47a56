//! The values of attributes and of simple content, with their defaults and fixed values.

use std::borrow::Cow;

use xpath4_xdm::name::namespace;
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Atomic, AtomicType, QName, Result, budget};

use super::assertions::Event;
use super::keys::Found;
use super::validator::{Frame, Holds, Validator};
use crate::components::{TypeId, ValueConstraint, Yields};
use crate::simple::{self, Checked, SimpleValue};

impl<'s> Validator<'s> {
    /// Whether there is nothing to check in a text of this type.
    #[inline]
    pub fn takes_any_text(id: TypeId) -> bool {
        id == TypeId::of_atomic(AtomicType::String) || id == TypeId::ANY_SIMPLE_TYPE
    }

    /// Validates the text of the current element or of one of its attributes, and returns `None` if
    /// it is not valid. The value may be left empty unless `is_wanted` is set.
    #[inline]
    pub fn assess(
        &mut self,
        id: TypeId,
        text: &str,
        is_wanted: bool,
        attribute: Option<&QName>,
    ) -> Result<Option<SimpleValue>> {
        let prefixes = |prefix: &str| self.namespaces.uri(prefix);
        let outcome = if is_wanted || self.has_ids_or_entities(id) {
            simple::value(self.components, id, text, &prefixes)
        } else if Self::takes_any_text(id) {
            return Ok(Some(SimpleValue::default()));
        } else {
            simple::check(self.components, id, text, &prefixes)
                .map(|it| it.map(|()| Default::default()))
        };
        self.accept(id, outcome, attribute)
    }

    /// Like [`Validator::assess`], for a default value under a type that need not be the declared
    /// one.
    pub fn assess_default(
        &mut self,
        id: TypeId,
        default: &ValueConstraint,
        attribute: Option<&QName>,
    ) -> Result<Option<SimpleValue>> {
        self.accept(id, self.value_of(id, default), attribute)
    }

    /// Whether values of the type may be IDs, references or entities that matter.
    #[inline]
    pub fn has_ids_or_entities(&self, id: TypeId) -> bool {
        let Yields { ids, idrefs, entities, .. } = self.components.yields(id);
        (ids || idrefs) && self.ids.is_some() || entities && self.entities.is_some()
    }

    /// The text of a default in a copy, where the names in it need prefixes that are bound.
    pub fn text_of_default<'v>(
        &mut self,
        text: &'v str,
        value: &SimpleValue,
    ) -> Result<Cow<'v, str>> {
        if !value.atoms.iter().any(|atom| matches!(atom.0, Atomic::QName(_))) {
            return Ok(text.into());
        }
        let (bindings, mut words) = (self.namespaces.bindings.len(), Vec::new());
        for ((atom, _), word) in value.atoms.iter().zip(text.split_ascii_whitespace()) {
            words.push(match atom {
                Atomic::QName(name) => self.namespaces.fix_up(name, false)?.lexical().to_owned(),
                _ => word.to_owned(),
            });
        }
        self.copy_bindings(bindings).map(|()| words.join(" ").into())
    }

    #[inline]
    pub fn end_simple_content(&mut self, frame: &Frame<'s>, id: TypeId) -> Result<Found> {
        if !frame.gathers_text {
            return Ok(Found::Value(SimpleValue::default()));
        }
        let constraint = frame.declaration.and_then(|it| it.value.as_ref());
        if let Some(default) = constraint.filter(|_| !frame.has_text) {
            let Some(value) = self.assess_default(id, default, None)? else {
                return Ok(Found::Invalid);
            };
            let text = self.text_of_default(&default.text, &value)?;
            return self.copy_default(&text).map(|()| Found::Value(value));
        }
        let text = std::mem::take(&mut self.text);
        let value = self.assess(id, &text, self.wants_value(frame), None)?;
        if let Some((value, fixed)) = value.as_ref().zip(constraint.filter(|it| it.is_fixed))
            && !self.has_fixed_value(frame, id, value, fixed)?
        {
            self.report_not_the_fixed_value(
                None,
                "1|Element Locally Valid (Element)|5.2.2.2.2",
                fixed,
                &text,
            )?;
        }
        self.text = text;
        Ok(value.map_or(Found::Invalid, Found::Value))
    }

    /// Applies the default or the fixed value of an element that has no simple content.
    pub fn constrain_complex_content(
        &mut self,
        frame: &Frame,
        constraint: &ValueConstraint,
    ) -> Result<()> {
        let is_mixed = matches!(frame.holds, Holds::Elements { is_mixed: true, .. });
        let (is_empty, shown) = (!frame.has_text && !frame.has_children, excerpt(&constraint.text));
        if is_empty && is_mixed {
            self.copy_default(&constraint.text)
        } else if is_empty {
            let label = self.components.type_label(frame.type_id);
            let message = format!("the default {shown:?} applies, but {label} allows no text");
            self.reporter.report("1|Element Locally Valid (Element)|5.1.1", message)
        } else if constraint.is_fixed && frame.has_children {
            let message = format!("expected the fixed value {shown:?}, found a child element");
            self.reporter.report("1|Element Locally Valid (Element)|5.2.2.1", message)
        } else if constraint.is_fixed && is_mixed && self.text != *constraint.text {
            let text = excerpt(&self.text).into_owned();
            self.report_not_the_fixed_value(
                None,
                "1|Element Locally Valid (Element)|5.2.2.2.1",
                constraint,
                &text,
            )
        } else {
            Ok(())
        }
    }

    #[cold]
    pub fn report_not_the_fixed_value(
        &mut self,
        attribute: Option<&QName>,
        rule: &'static str,
        fixed: &ValueConstraint,
        found: &str,
    ) -> Result<()> {
        let [fixed, found] = [&fixed.text, found].map(excerpt);
        let message = format!("expected the fixed value {fixed:?}, found {found:?}");
        self.reporter.report_on(attribute, rule, message)
    }

    /// Whether `value` equals the fixed value. If the declared type leaves the fixed text a mere
    /// string, because it is mixed or untyped, that text is read under the actual type `id`.
    fn has_fixed_value(
        &self,
        frame: &Frame,
        id: TypeId,
        value: &SimpleValue,
        fixed: &ValueConstraint,
    ) -> Result<bool> {
        let declared = frame.declaration.and_then(|it| self.components.type_of_text(it.type_id));
        if declared.is_some() && !fixed.value.atoms.iter().any(|atom| atom.0.is_untyped()) {
            return Ok(*value == fixed.value);
        }
        Ok(self.value_of(id, fixed)?.is_ok_and(|fixed| fixed == *value))
    }

    fn value_of(&self, id: TypeId, constraint: &ValueConstraint) -> Checked<SimpleValue> {
        let prefixes = |prefix: &str| {
            let found = constraint.namespaces.iter().find(|binding| binding.0 == prefix);
            found
                .map(|it| it.1.clone())
                .or_else(|| (prefix == "xml").then(|| namespace::XML.into()))
        };
        simple::value(self.components, id, &constraint.text, &prefixes)
    }

    fn copy_default(&mut self, text: &str) -> Result<()> {
        if let Some(output) = &mut self.output {
            output.default_text(text)?;
        }
        self.log.add(text, Event::Text)
    }

    #[inline]
    fn accept(
        &mut self,
        id: TypeId,
        outcome: Checked<SimpleValue>,
        attribute: Option<&QName>,
    ) -> Result<Option<SimpleValue>> {
        match outcome? {
            Ok(value) if self.has_ids_or_entities(id) => {
                self.check_ids_and_entities(&value, attribute).map(|()| Some(value))
            }
            Ok(value) => Ok(Some(value)),
            Err(fault) => {
                self.reporter.report_on(attribute, fault.rule, fault.message).map(|()| None)
            }
        }
    }

    /// Records the IDs and references in a value, and checks its entities.
    ///
    /// An ID identifies the element of the innermost frame. For an attribute that is its owner, and
    /// for an element's content it is the parent, since the element's own frame has been popped.
    fn check_ids_and_entities(
        &mut self,
        value: &SimpleValue,
        attribute: Option<&QName>,
    ) -> Result<()> {
        let Validator { ids, entities, reporter, frames, .. } = self;
        for (atom, _) in &value.atoms {
            budget::tick()?;
            let Some(name) = atom.as_str() else { continue };
            match (atom.kind(), ids.as_mut(), &entities) {
                (AtomicType::Id, Some(ids), _) => match frames.last() {
                    Some(owner) => ids.define(name, owner.serial, attribute, reporter)?,
                    None => ids.refer(name, attribute, reporter)?,
                },
                (AtomicType::IdRef, Some(ids), _) => ids.refer(name, attribute, reporter)?,
                (AtomicType::Entity, _, Some(declared))
                    if declared.binary_search_by(|it| it.as_str().cmp(name)).is_err() =>
                {
                    let message = format!("the DTD declares no unparsed entity {}", excerpt(name));
                    reporter.report_on(attribute, "1|String Valid|3", message)?;
                }
                _ => {}
            }
        }
        Ok(())
    }
}
