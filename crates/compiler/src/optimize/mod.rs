//! The optimizer rewrites the IR so that it runs faster. It knows no syntax and no registers, and
//! uses the emitter only to evaluate constants.
//!
//! The optimizer is invisible. A query gives the same items as without it, and raises no error that
//! it would not raise without it. A rule may leave out work, and so an error, whose result cannot
//! matter. A rule that evaluates anything earlier, or more of it, must ask whether that may fail. A
//! rule that evaluates anything less often must ask whether that *acts*, which means that it
//! creates nodes or tells the host something.
//!
//! The passes are the public modules, and `lib.rs` has their order. Most other modules are the
//! local rules of `simplify`. `dependence`, `literal` and `code` are helpers of the passes.

mod blanks;
mod built_ins;
mod callbacks;
mod code;
mod conditions;
mod constants;
mod dependence;
pub mod duplicate;
pub mod hoist;
mod inline;
pub mod joins;
mod literal;
mod maps;
pub mod merges;
mod narrowing;
mod paths;
mod positions;
pub mod refine;
pub mod remember;
pub mod routines;
pub mod simplify;
mod sort_keys;
pub mod stateful;
mod types;
mod unions;
pub mod unpack;
pub mod windows;

use crate::ir::{Effects, Graph, Id, Op};

impl Graph {
    /// Whether `id` is a step from one origin, whose nodes `parent` takes as it needs them. That is
    /// as quick as reading a list, and may stop early, so the nodes are not worth keeping.
    fn walks_for(&self, parent: Id, id: Id) -> bool {
        let takes_items = match self[parent].op {
            Op::For { source, .. } | Op::Filter { source, .. } | Op::Select { source, .. } => {
                source == id
            }
            _ => matches!(
                self[parent].op,
                Op::Count { .. } | Op::Exists { .. } | Op::Last { .. } | Op::Slice { .. }
            ),
        };
        takes_items && self.as_walk(id).is_some()
    }

    /// Whether one evaluation of `id` can stand in for several, with nobody able to tell.
    fn can_share(&self, id: Id) -> bool {
        let effects = self[id].properties.effects;
        let shows_identity =
            self.facts.observes_identity && effects.includes(Effects::MAKES_IDENTITY);
        !(shows_identity || effects.includes(Effects::ACTS))
    }
}
