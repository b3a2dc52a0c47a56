//! Loops over what a map or an array holds, and loops that fill an array.

use xpath4_stdlib::operators::Operator;
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::{Block, Register};

use super::sink::Sink;
use super::{Emitter, add_entry};
use crate::ir::{Binding, Graph, Id, Ids, Op, Var};

impl Emitter<'_> {
    /// The array that `sink` makes of the `items`, with no list of them in between.
    pub(super) fn array(&mut self, items: Id, sink: &Sink<'_>, target: Register) {
        self.emit(I::BeginArray {});
        self.stream(items, sink);
        self.emit(I::EndList { target });
    }

    /// Feeds the sink with the result of `?*`, or with the members or entries of the `containers`.
    /// The IR has each member or entry in a small array of `width` values. If the loop's body only
    /// looks into that array, the array is not made, and its variable is called *loose*.
    pub(super) fn stream_parts(&mut self, operator: &Operator, containers: Id, sink: &Sink<'_>) {
        let width = match operator {
            Operator::Entries => 2,
            Operator::Members => 1,
            _ if matches!(sink, Sink::Push) => {
                let source = self.operand(containers);
                return self.emit(I::PushContent { source });
            }
            _ => 0,
        };
        let (source, index, first) =
            (self.owned(containers), self.temporary(), self.block(2).first);
        let operator = add_entry(&mut self.tables.operators, operator.clone());
        self.emit(I::BeginParts { source, index, operator });
        self.fork(Some(source));
        let loose = match *sink {
            Sink::For { binding: Binding { item, .. }, body, .. }
            | Sink::Fold { item, body, .. } => {
                (width > 0 && reads_only_parts(self.graph, body, item, width)).then_some(item)
            }
            _ => None,
        };
        self.draft.loose.extend(loose);
        let (item, second, body) = (Register(first), Register(first + 1), self.label());
        self.with_end(|this, test| {
            this.emit(I::Jump { to: test });
            this.place(body);
            if width == 0 || loose.is_some() {
                return this.feed(item, sink);
            }
            let wrapped = this.temporary();
            this.apply(Operator::SquareArray, Block { first, count: width as u32 }, wrapped);
            this.feed(wrapped, sink);
        });
        self.emit(I::NextPart { item, second, source, index, unwraps: width > 0, to: body });
    }

    /// The register that holds `source?keys`, if the array `source` was never made.
    pub(super) fn loose_part(&self, source: Id, keys: Id) -> Option<Register> {
        let whole = self.graph.variable(source).filter(|whole| self.draft.loose.contains(whole))?;
        Some(Register(self.draft.homes[&whole].0 + self.small_integer(keys)? as u32 - 1))
    }
}

/// The operands of [`Operator::Splice`], if the `items` of an array are a few around those of a
/// variable's `?*`.
pub(super) fn as_splice(graph: &Graph, items: Id) -> Option<(usize, Ids)> {
    let Op::Sequence { parts } = &graph[items].op else { return None };
    let content_of = |part: Id| match graph.application(part)? {
        (Operator::LookupAll, &[array]) => graph.variable(graph.uncoerced(array)).and(Some(array)),
        _ => None,
    };
    let (place, array) =
        parts.iter().enumerate().find_map(|(place, &part)| Some((place, content_of(part)?)))?;
    let mut parts = parts.clone();
    parts[place] = array;
    let facts = graph.facts;
    let suits = !facts.has_endless_source && !facts.observes_identity && parts.len() <= 8;
    (suits && !parts.iter().any(|&part| graph.streams(part))).then_some((place, parts))
}

/// Whether `body` uses `whole` only to look up the positions from 1 to `width`, and never within a
/// function, which would have to capture it.
fn reads_only_parts(graph: &Graph, body: Id, whole: Var, width: i64) -> bool {
    let (mut reads, mut lookups) = (0, 0);
    for id in graph.subtree(body) {
        match graph[id].op {
            Op::Variable(variable) if variable == whole => reads += 1,
            Op::Lookup { source, keys } if graph.variable(source) == Some(whole) => {
                let position = graph.constant(keys).and_then(|key| key.as_i64());
                lookups +=
                    usize::from(position.is_some_and(|position| (1..=width).contains(&position)));
            }
            Op::Function { body, .. } if graph.mentions(body, whole) => return false,
            _ => {}
        }
    }
    reads == lookups
}
