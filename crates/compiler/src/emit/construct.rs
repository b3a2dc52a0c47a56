//! Node constructors. An element or a document is written as its content is computed, and the
//! constructors that give that content directly write to the same tree.

use xpath4_stdlib::operators::Operator;
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::Register;
use xpath4_xdm::NodeKind;

use super::sink::Sink;
use super::{Emitter, enter};
use crate::ir::Id;

impl Emitter<'_> {
    pub(super) fn tree(&mut self, kind: NodeKind, operands: &[Id], target: Register) {
        self.emit(I::BeginTree {});
        self.write(kind, operands);
        self.emit(I::EndTree { target });
    }

    /// Adds the node to the current tree.
    pub(super) fn write(&mut self, kind: NodeKind, operands: &[Id]) {
        let (given, content) = match (kind, operands) {
            (NodeKind::Element | NodeKind::Document, [name @ .., content]) => {
                (name, Some(*content))
            }
            _ => (operands, None),
        };
        let (operands, operator) =
            (self.arguments(given), enter(&mut self.tables.operators, Operator::Construct(kind)));
        self.emit(I::WriteNode { operator, operands });
        content.into_iter().for_each(|content| self.stream(content, &Sink::Content));
        if kind == NodeKind::Element {
            self.emit(I::EndElement {});
        }
    }
}
