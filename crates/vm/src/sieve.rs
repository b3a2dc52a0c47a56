//! Simple predicates as data. A walk uses one to pass over the XML nodes that fail it, with no trip
//! through the interpreter for each. Where a sieve cannot tell, the predicate's bytecode decides.

use std::fmt;
use std::ops::Range;

use xpath4_stdlib::operators::compare::Comparison;
use xpath4_xdm::tree::{Cursor, Tree};
use xpath4_xdm::{Axis, NodeKind, Str, budget};

use crate::Program;
use crate::axes::Axes;
use crate::numeric::Bound;

pub struct Sieve {
    /// The step of the walk.
    pub walk: u32,
    /// All the steps that the condition takes.
    pub steps: Range<u32>,
    pub condition: Condition,
}

/// What must hold for one node. Steps and searches are places in the program's tables.
pub enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Box<Condition>),
    /// The step finds a node.
    Finds(u32),
    /// The step finds a node for which the condition holds.
    Some(u32, Box<Condition>),
    /// The number of nodes that the step finds compares with the integer.
    Count(u32, Comparison, i32),
    Text(Comparison, Str),
    Number(Comparison, Bound),
    /// The search succeeds in the node's text, or in that of the only node which a step finds.
    Search {
        step: Option<u32>,
        search: u32,
    },
}

/// Judges nodes of the tree that the axes are resolved for.
pub(crate) struct Judge<'a> {
    pub program: &'a Program,
    pub axes: &'a Axes,
    pub tree: &'a Tree,
}

impl Judge<'_> {
    /// Whether the condition holds for the node `id`. The verdict is absent if the predicate might
    /// raise an error for this node, or a limit is reached.
    #[inline(always)]
    pub fn verdict(&self, condition: &Condition, id: u32) -> Option<bool> {
        match condition {
            &Condition::Finds(step) => {
                let (axis, matcher) = self.axes.last_resolved(step);
                Some(self.tree.first(axis, id, matcher).is_some())
            }
            Condition::Text(comparison, text) => {
                Some(comparison.holds_for_text(self.plain_text(id)?, text))
            }
            _ => self.verdict_of_any(condition, id),
        }
    }

    /// This recursion needs no guard, since the compiler keeps conditions shallow.
    #[inline(never)]
    fn verdict_of_any(&self, condition: &Condition, id: u32) -> Option<bool> {
        let tree = self.tree;
        match *condition {
            Condition::All(ref parts) | Condition::Any(ref parts) => {
                let deciding = matches!(condition, Condition::Any(_));
                for part in parts {
                    if self.verdict(part, id)? == deciding {
                        return Some(deciding);
                    }
                }
                Some(!deciding)
            }
            Condition::Not(ref inner) => self.verdict(inner, id).map(|holds| !holds),
            Condition::Some(step, ref inner) => {
                let (axis, matcher) = self.axes.last_resolved(step);
                if axis == Axis::Attribute && matcher.names_one() {
                    return tree
                        .first(axis, id, matcher)
                        .map_or(Some(false), |only| self.verdict(inner, only));
                }
                let mut cursor = Cursor::ENDED;
                let mut next = tree.begin(axis, id, matcher, &mut cursor);
                while let Some(found) = next {
                    if self.verdict(inner, found)? {
                        return Some(true);
                    }
                    budget::may_go_on(1).then_some(())?;
                    next = tree.advance(&mut cursor, matcher);
                }
                Some(false)
            }
            Condition::Count(step, comparison, bound) => {
                let (axis, matcher) = self.axes.last_resolved(step);
                let count = tree.count_on(axis, id, matcher) as i64;
                Some(comparison.relation.holds(Some(count.cmp(&bound.into()))))
            }
            Condition::Number(comparison, bound) => {
                // The value of these two kinds is a string, which no comparison casts to a number.
                let is_untyped =
                    !matches!(tree.kind(id), NodeKind::Comment | NodeKind::ProcessingInstruction);
                bound.holds_for(self.plain_text(id).filter(|_| is_untyped)?, comparison)
            }
            Condition::Search { step, search } => {
                let node = step.map_or(Some(Some(id)), |step| self.at_most_one(step, id))?;
                let text = node.map_or(Some(""), |id| self.plain_text(id))?;
                Some(self.program.tables.searches[search as usize].finds(text))
            }
            Condition::Finds(_) | Condition::Text(..) => self.verdict(condition, id),
        }
    }

    /// The node's text, unless it has a typed value, which only the bytecode can compare.
    #[inline(always)]
    fn plain_text(&self, id: u32) -> Option<&str> {
        self.tree.has_plain_value(id).then(|| self.tree.text(id))
    }

    /// The only node that the step finds, if any. The outer `None` means that it finds several.
    fn at_most_one(&self, step: u32, origin: u32) -> Option<Option<u32>> {
        let ((axis, matcher), mut cursor) = (self.axes.last_resolved(step), Cursor::ENDED);
        let first = self.tree.begin(axis, origin, matcher, &mut cursor);
        (first.is_none() || self.tree.advance(&mut cursor, matcher).is_none()).then_some(first)
    }
}

impl Sieve {
    pub(crate) fn held_bytes(&self) -> usize {
        self.condition.size() * size_of::<Condition>()
    }
}

impl Condition {
    /// The number of conditions that it is made of.
    fn size(&self) -> usize {
        1 + match self {
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().map(Condition::size).sum()
            }
            Condition::Not(inner) | Condition::Some(_, inner) => inner.size(),
            _ => 0,
        }
    }
}

impl fmt::Display for Sieve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "sieve({})", self.condition.size())
    }
}
