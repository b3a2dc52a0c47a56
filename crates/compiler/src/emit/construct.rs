//! Node constructors. An element or a document is written as its content is computed. The
//! constructors that give that content write to the same tree, also from within a routine.

use xpath4_stdlib::operators::Operator;
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::Register;
use xpath4_xdm::types::ItemType;
use xpath4_xdm::{Atomic, NodeKind, Value, budget};

use super::routine::Use;
use super::sink::Sink;
use super::{Emitter, add_entry};
use crate::ir::{Id, Items, Op, Var};

impl Emitter<'_> {
    pub(super) fn tree(&mut self, constructor: &Operator, operands: &[Id], target: Register) {
        self.emit(I::BeginTree {});
        self.write(constructor, operands);
        self.emit(I::EndTree { target });
    }

    /// Adds the items of `id` to the current tree without making them first, if that can be done.
    pub(super) fn write_in_place(&mut self, id: Id) -> bool {
        use NodeKind::{Attribute, Element, Text};
        let graph = self.graph;
        match (&graph[id].op, graph.application(id)) {
            (
                _,
                Some((constructor @ Operator::Construct(Element | Attribute | Text, _), operands)),
            ) => self.write(constructor, operands),
            // New elements are distinct, and in the order in which they are made.
            (_, Some((Operator::PathResult, &[nodes])))
                if self.makes_only(nodes, &ItemType::Kind(Element), &mut Vec::new()) =>
            {
                self.stream(nodes, &Sink::Content)
            }
            (Op::Coerce { value, coercion }, _)
                if graph[*value].properties.fits(coercion.wanted.occurrence)
                    && self.makes_only(*value, &coercion.wanted.item, &mut Vec::new()) =>
            {
                self.stream(*value, &Sink::Content)
            }
            (Op::Enter { routine, arguments }, _) if self.may_write(id) => {
                let (target, routine) =
                    (self.temporary(), self.named_routine(*routine, Use::Writes));
                let arguments = self.arguments(arguments);
                self.emit(I::Enter { target, routine, arguments });
            }
            _ => return false,
        }
        true
    }

    /// Whether a call may give nodes that the callee has made.
    pub(super) fn may_write(&self, call: Id) -> bool {
        self.graph.acts(call) && self.graph[call].properties.items.overlaps(Items::XNODE)
    }

    fn write(&mut self, constructor: &Operator, operands: &[Id]) {
        let Operator::Construct(kind, setting) = constructor else { return };
        let (given, content) = match (kind, operands) {
            (NodeKind::Element | NodeKind::Document, [name @ .., content]) => {
                (name, Some(*content))
            }
            _ => (operands, None),
        };
        let (operands, operator) =
            (self.arguments(given), add_entry(&mut self.tables.operators, constructor.clone()));
        self.emit(I::WriteNode { operator, operands });
        let statics = setting.as_ref().map_or(&self.graph.statics, |own| &own.statics);
        match content {
            Some(content) if statics.copy_namespaces != Default::default() => {
                self.write_copies(content)
            }
            Some(content) => self.stream(content, &Sink::Content),
            None => {}
        }
        if *kind == NodeKind::Element {
            self.emit(I::EndElement {});
        }
    }

    /// Writes content under a `copy-namespaces` mode in which copying changes an element. Only a
    /// directly nested constructor is then written in place, since it does not count as a copy.
    fn write_copies(&mut self, content: Id) {
        let graph = self.graph;
        let parts = match &graph[content].op {
            Op::Sequence { parts } => &parts[..],
            _ => std::slice::from_ref(&content),
        };
        for &part in parts {
            let constructor = graph.application(part).map(|(operator, _)| operator);
            let is_nested =
                matches!(constructor, Some(Operator::Construct(_, Some(own))) if own.is_nested);
            self.stream(part, if is_nested { &Sink::Content } else { &Sink::Push });
        }
    }

    /// Whether each item of `id` is a newly made element of the `wanted` type. The routines in
    /// `entered` are assumed to make only such elements, which ends the search in a recursion.
    fn makes_only(&self, id: Id, wanted: &ItemType, entered: &mut Vec<Var>) -> bool {
        const MOST_ENTERED: usize = 64;
        let graph = self.graph;
        let mut all = |parts: &[Id]| {
            budget::may_go_on(parts.len())
                && budget::with_stack(|| {
                    parts.iter().all(|&it| self.makes_only(it, wanted, entered))
                })
        };
        match graph[id].op {
            _ if graph[id].properties.items == Items::NONE => true,
            Op::Sequence { ref parts } => all(parts),
            Op::If { then, otherwise, .. } => all(&[then, otherwise]),
            Op::Let { body, .. }
            | Op::Slot { body, .. }
            | Op::For { body, .. }
            | Op::Tuples { body, .. }
            | Op::Windows { body, .. }
            | Op::Defer { value: body } => all(&[body]),
            Op::Coerce { value, .. } => graph[id].properties.items == Items::XNODE && all(&[value]),
            Op::Enter { routine, .. } => {
                entered.contains(&routine)
                    || entered.len() < MOST_ENTERED && {
                        entered.push(routine);
                        self.makes_only(self.definition(routine).1, wanted, entered)
                    }
            }
            _ => match graph.application(id) {
                Some((Operator::Construct(NodeKind::Element, _), &[name, _])) => {
                    is_element_of(graph.constant(name), wanted)
                }
                _ => false,
            },
        }
    }
}

/// Whether a new element is of the `wanted` type. `name` is its name, if that is a constant.
fn is_element_of(name: Option<&Value>, wanted: &ItemType) -> bool {
    match (wanted, name.and_then(Value::as_atomic)) {
        (ItemType::Kind(NodeKind::Element) | ItemType::AnyNode, _) => true,
        (ItemType::Named(wanted), Some(Atomic::QName(name))) => {
            wanted.kind == NodeKind::Element
                && wanted.annotation.is_none()
                && wanted.names.iter().any(|test| test.matches_name(name))
        }
        _ => false,
    }
}
