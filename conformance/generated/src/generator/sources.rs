//! Sequences that have a lazy and a stored spelling.

use super::{Generator, Scope, scope::FOCUS};
use crate::expression::{Expression, Part};
use crate::types::{Count, Kind};

const NATURALS: &str = "generate(1, fn { . + 1 })";

impl Generator {
    pub(super) fn source(&mut self, kind: &Kind, scope: &Scope) -> Expression {
        let integers = self.integer_source();
        if Kind::INTEGER.fits(kind) && self.random.percent(75) {
            return integers;
        }
        let mut inner = scope.clone();
        inner.bind(FOCUS, Kind::INTEGER.with(Count::One));
        let item = self.leaf(&kind.clone().with(Count::One), &inner);
        let parts = vec![Part::Child(integers), Part::Text(" ! ".into()), Part::Child(item)];
        Expression::new(kind.clone().with(Count::Many), parts)
    }

    fn integer_source(&mut self) -> Expression {
        // The engine lets go of shared items in runs of 64, so a few sources are longer than that.
        let length = if self.random.percent(2) { 66 } else { self.random.below(6) };
        let items = (1..=length).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
        let mut stored = if length > 5 { format!("1 to {length}") } else { format!("({items})") };
        let steps = |end| format!("generate(1, fn {{ if (. lt {length}) then . + 1 else {end} }})");
        let lazy = match self.random.below(20) {
            0 if length > 0 => {
                stored = format!("({items}, error())");
                steps("error()")
            }
            1..8 if length > 0 => steps("()"),
            8..10 => format!("{NATURALS}[position() le {length}]"),
            10..12 => format!("subsequence({NATURALS}, 1, {length})"),
            _ => format!("take-while({NATURALS}, fn {{ . le {length} }})"),
        };
        Expression::new(Kind::INTEGER.with(Count::Many), vec![Part::Source { lazy, stored }])
    }
}
