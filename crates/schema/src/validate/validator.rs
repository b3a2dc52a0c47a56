//! The state of a validation, and its course through start tags, texts and end tags.

use std::ops::Range;
use std::sync::Arc;

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::tree::TreeInfo;
use xpath4_xdm::{List, Node, NodeKind, Result, Value};

use super::assertions::{Event, Log};
use super::attributes::Inherited;
use super::copy::Output;
use super::governing::Governor;
use super::ids::Ids;
use super::keys::{Found, Keys};
use super::namespaces::Namespaces;
use super::reporter::Reporter;
use super::source::{Source, Tag};
use super::{Options, Plans, Start};
use crate::Schema;
use crate::components::{Assertion, Components, Content, ElementDeclaration, TypeId};
use crate::content::{Counters, Cursor, Model, Models};

pub struct Validator<'s> {
    pub schema: &'s Schema,
    pub components: &'s Components,
    pub models: &'s Models,
    pub plans: &'s Plans,
    pub start: Start,
    pub reporter: Reporter,
    /// The open elements.
    pub frames: List<Frame<'s>>,
    /// How many elements have started. This gives each element its *serial number*.
    pub serial: u64,
    pub counters: Counters,
    pub namespaces: Namespaces,
    pub inherited: List<Inherited>,
    /// For each index of an attribute use, the serial number of the last element that had an
    /// attribute for it. With serial numbers in place of flags, the list never needs clearing.
    pub given: List<u64>,
    /// The text of the current element, if that is needed.
    pub text: String,
    pub text_charge: Charge,
    /// This is `None` if IDs are not checked.
    pub ids: Option<Ids>,
    /// The names of the unparsed entities, sorted, or `None` if entities are not checked.
    pub entities: Option<Arc<[String]>>,
    pub base_uri: Option<String>,
    pub keys: Keys<'s>,
    pub log: Log,
    pub output: Option<Output>,
}

pub struct Frame<'s> {
    pub serial: u64,
    pub declaration: Option<&'s ElementDeclaration>,
    pub type_id: TypeId,
    pub holds: Holds<'s>,
    pub cursor: Cursor,
    assertions: &'s [Assertion],
    /// How many namespace bindings and problems there were before the element started.
    bindings: usize,
    problems: usize,
    pub gathers_text: bool,
    pub has_text: bool,
    pub has_children: bool,
    /// Whether text that the element may not have is already reported.
    pub has_stray_text: bool,
    /// Whether the element's last child was not allowed. What then seems wrong is most likely the
    /// same fault, and is not reported.
    pub has_refused_last_child: bool,
}

/// What an element may contain.
#[derive(Clone, Copy)]
pub enum Holds<'s> {
    /// The element is skipped.
    Anything,
    Nothing,
    Nil,
    Text(TypeId),
    Elements {
        model: &'s Model,
        is_mixed: bool,
    },
}

impl<'s> Validator<'s> {
    pub fn new(schema: &'s Schema, start: Start, options: &Options, reporter: Reporter) -> Self {
        let (components, models, plans) = (schema.components(), &schema.0.models, &schema.0.plans);
        Validator {
            schema,
            components,
            models,
            plans,
            start,
            reporter,
            frames: List::new(),
            serial: 0,
            counters: Counters::default(),
            namespaces: Namespaces::default(),
            inherited: List::new(),
            given: List::new(),
            text: String::new(),
            text_charge: Charge::default(),
            ids: options.checks_ids.then(Ids::default),
            entities: options.checks_entities.then(Arc::default),
            base_uri: None,
            keys: Keys::new(components, &plans.routes),
            log: Log::default(),
            output: None,
        }
    }

    /// Takes the unparsed entities of a tree, or of a piece of a stream, that has a DTD.
    pub fn learn_entities(&mut self, info: &TreeInfo) {
        if let Some((own, declared)) = self.entities.as_mut().zip(info.unparsed_entities.as_ref()) {
            own.clone_from(declared);
        }
    }

    /// The copy, if one is being made and all has been valid.
    pub fn take_copy(&mut self) -> Result<Option<Node>> {
        self.output.take().filter(|_| self.reporter.count == 0).map(Output::finish).transpose()
    }

    /// Validates a document or an element.
    pub fn subtree(&mut self, source: &Source, id: u32) -> Result<()> {
        self.walk::<true>(source, id..source.tree.end(id), List::new())
    }

    /// Validates a range of nodes. `ends` has, for each end tag that is to come, the node that
    /// follows it, with the nearest last.
    ///
    /// If the elements are `COMPLETE` in the tree, their ends are added as they start. The elements
    /// of a gap in a stream are not, so the caller supplies all ends.
    pub fn walk<const COMPLETE: bool>(
        &mut self,
        source: &Source,
        mut nodes: Range<u32>,
        mut ends: List<u32>,
    ) -> Result<()> {
        while !self.reporter.is_full() {
            if ends.last() == Some(&nodes.start) {
                ends.pop();
                self.end_element()?;
                continue;
            }
            let Some(id) = nodes.next() else { break };
            match source.tree.kind(id) {
                NodeKind::Element => {
                    let tag = source.tag(id);
                    self.start_element(&tag)?;
                    nodes.start = tag.attributes.end;
                    if COMPLETE {
                        ends.push(source.tree.end(id))?;
                    }
                }
                NodeKind::Text => self.take_text(source.tree, id)?,
                NodeKind::Comment | NodeKind::ProcessingInstruction => match &mut self.output {
                    Some(output) => output.leaf(source.tree, id)?,
                    None => budget::tick()?,
                },
                _ => {}
            }
        }
        Ok(())
    }

    #[inline]
    fn start_element(&mut self, tag: &Tag) -> Result<()> {
        let (tree, bindings) = (tag.source.tree, self.namespaces.bindings.len());
        self.reporter.enter(tree, tag.id, tag.name.full)?;
        self.namespaces.enter(tree, tag.id, self.frames.is_empty())?;
        self.serial += 1;
        let governor = self.governor(tag)?;
        let mut frame = Frame {
            serial: self.serial,
            declaration: None,
            type_id: TypeId::ANY_TYPE,
            holds: Holds::Anything,
            cursor: Cursor::default(),
            assertions: &[],
            bindings,
            problems: self.reporter.count,
            gathers_text: false,
            has_text: false,
            has_children: false,
            has_stray_text: false,
            has_refused_last_child: false,
        };
        if let Some(governor) = governor {
            self.govern(&mut frame, governor, tag)?;
        }
        if self.output.is_some() || self.log.is_on() {
            self.copy_start(tag, &frame)?;
        }
        let type_id = governor.map(|governor| governor.type_id);
        self.frames.push(frame)?;
        self.attributes(tag, type_id)
    }

    #[inline]
    fn govern(&mut self, frame: &mut Frame<'s>, governor: Governor<'s>, tag: &Tag) -> Result<()> {
        let Governor { declaration, type_id, is_nilled } = governor;
        let complex = self.components.complex_type(type_id);
        (frame.declaration, frame.type_id) = (declaration, type_id);
        frame.holds = match complex.map(|complex| &complex.content) {
            _ if is_nilled => Holds::Nil,
            None => Holds::Text(type_id),
            Some(Content::Simple(simple)) => Holds::Text(*simple),
            Some(Content::Empty) => Holds::Nothing,
            Some(&Content::Elements { is_mixed, .. }) => {
                let model = self.models.of(self.components, type_id)?;
                model.map_or(Holds::Nothing, |model| Holds::Elements { model, is_mixed })
            }
        };
        if let Holds::Elements { model, .. } = frame.holds {
            frame.cursor = model.start(&mut self.counters)?;
        }
        if let Some(complex) = complex.filter(|complex| !complex.assertions.is_empty()) {
            frame.assertions = &complex.assertions;
            self.log.mark()?;
        }
        self.keys.enter(tag.name, declaration, self.reporter.count)?;
        let is_checked = matches!(frame.holds, Holds::Text(id) if !Self::takes_any_text(id));
        frame.gathers_text = is_checked || self.wants_value(frame);
        self.text.clear();
        Ok(())
    }

    /// Whether something needs the value of the current element, beyond its being valid.
    #[inline]
    pub fn wants_value(&self, frame: &Frame) -> bool {
        frame.declaration.is_some_and(|it| it.value.is_some())
            || matches!(frame.holds, Holds::Text(_))
                && (!frame.assertions.is_empty() || self.keys.wants_element())
    }

    fn copy_start(&mut self, tag: &Tag, frame: &Frame) -> Result<()> {
        let is_nilled = matches!(frame.holds, Holds::Nil);
        if self.reporter.count > 0 {
            self.output = None;
        }
        if let Some(output) = &mut self.output {
            let type_id =
                if let Start::Untyped(all) = self.start { all } else { Some(frame.type_id) };
            output.start_element(tag.source.tree, tag.id, type_id, is_nilled)?;
        }
        self.log.add("", |_| Event::Start(tag.name.full.clone(), frame.type_id, is_nilled))?;
        self.copy_bindings(frame.bindings)
    }

    /// Declares in the copies the bindings from this index on.
    pub fn copy_bindings(&mut self, first: usize) -> Result<()> {
        for binding in &self.namespaces.bindings[first..] {
            if let Some(output) = &mut self.output {
                output.declare(binding);
            }
            self.log.add("", |_| Event::Declaration(binding.clone()))?;
        }
        Ok(())
    }

    #[inline]
    fn end_element(&mut self) -> Result<()> {
        let Some(frame) = self.frames.pop() else { return Ok(()) };
        if !matches!(frame.holds, Holds::Anything) {
            let found = self.end_content(&frame)?;
            if !frame.assertions.is_empty() {
                let value = match &found {
                    _ if self.reporter.count > frame.problems => None,
                    Found::Value(value) => Some(value.to_sequence()?),
                    _ => Some(Value::from(())),
                };
                self.check_assertions(frame.assertions, value)?;
            }
            let is_nillable = frame.declaration.is_some_and(|it| it.is_nillable);
            self.keys.leave(&found, is_nillable, &mut self.reporter)?;
        }
        if let Some(output) = &mut self.output {
            output.end_element();
        }
        self.log.add("", |_| Event::End)?;
        while self.inherited.last().is_some_and(|it| it.owner == frame.serial) {
            self.inherited.pop();
        }
        self.namespaces.leave(frame.bindings);
        self.reporter.leave();
        if self.frames.is_empty()
            && let Some(ids) = &mut self.ids
        {
            std::mem::take(ids).finish(&mut self.reporter)?;
        }
        Ok(())
    }
}
