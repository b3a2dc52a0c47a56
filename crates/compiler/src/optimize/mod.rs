//! The optimizer: [`simplify`] applies local rules, [`hoist`] takes invariants out of loops and
//! turns joins into lookups, and [`routines`] makes direct calls of functions that are only called.
//!
//! It is invisible. A query gives the same items as without it, and raises no error that it would
//! not raise without it. A rule may leave out work, and so an error, whose result cannot matter.
//! A rule that evaluates anything earlier, or more of it, must ask the properties whether it may
//! fail, and one that evaluates anything less often must ask whether it acts.

mod built_ins;
mod conditions;
mod constants;
mod dependence;
pub mod hoist;
mod inline;
mod joins;
mod maps;
mod node_tests;
mod paths;
mod positions;
pub mod routines;
pub mod simplify;
mod types;

use crate::ir::{Effects, Graph, Id};

impl Graph {
    /// Whether one evaluation of `id` can stand in for several, with nobody able to tell.
    fn can_share(&self, id: Id) -> bool {
        let effects = self[id].properties.effects;
        let shows_identity =
            self.facts.observes_identity && effects.includes(Effects::MAKES_IDENTITY);
        !(shows_identity || effects.includes(Effects::ACTS))
    }
}
