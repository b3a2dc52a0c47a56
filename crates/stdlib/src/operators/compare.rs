//! Value, general and node comparisons.

use std::cmp::Ordering;
use std::fmt;

use xpath4_xdm::atomic;
use xpath4_xdm::name::same_text;
use xpath4_xdm::sequence::document_order;
use xpath4_xdm::{Atomic, AtomicType, Item, Result, Str, Value, bail, budget};

use super::cast::to_qname;
use super::index::membership;
use crate::Context;

/// The relation that a comparison tests. The discriminant has a bit for each outcome that satisfies
/// it: from the lowest, less, equal, greater and unordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less = 0b0001,
    Equal = 0b0010,
    LessOrEqual = 0b0011,
    Greater = 0b0100,
    GreaterOrEqual = 0b0110,
    NotEqual = 0b1101,
}

impl Relation {
    #[inline(always)]
    pub fn holds(self, order: Option<Ordering>) -> bool {
        self as u8 >> order.map_or(3, |order| order as i8 + 1) & 1 == 1
    }

    /// The relation with its operands exchanged.
    pub fn mirrored(self) -> Relation {
        match self {
            Relation::Less => Relation::Greater,
            Relation::LessOrEqual => Relation::GreaterOrEqual,
            Relation::Greater => Relation::Less,
            Relation::GreaterOrEqual => Relation::LessOrEqual,
            symmetric => symmetric,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Comparison {
    pub relation: Relation,
    /// `=` rather than `eq`.
    pub is_general: bool,
}

impl Comparison {
    pub const fn general(relation: Relation) -> Comparison {
        Comparison { relation, is_general: true }
    }

    pub const fn value(relation: Relation) -> Comparison {
        Comparison { relation, is_general: false }
    }

    pub fn mirrored(self) -> Comparison {
        Comparison { relation: self.relation.mirrored(), ..self }
    }

    pub fn symbol(self) -> &'static str {
        let (general, value) = match self.relation {
            Relation::Less => ("<", "lt"),
            Relation::Equal => ("=", "eq"),
            Relation::LessOrEqual => ("<=", "le"),
            Relation::Greater => (">", "gt"),
            Relation::GreaterOrEqual => (">=", "ge"),
            Relation::NotEqual => ("!=", "ne"),
        };
        if self.is_general { general } else { value }
    }

    /// The result of the comparison, or `None` if a value comparison has an empty operand.
    pub fn evaluate(self, context: &Context, left: &Value, right: &Value) -> Result<Option<bool>> {
        const OPERAND: &str = "an operand of a value comparison";
        let (left, right) = (unwrapped(left), unwrapped(right));
        if let (Value::Item(a), Value::Item(b)) = (left, right) {
            if let (Some(a), Some(b), None) =
                (text_of(a), text_of(b), &context.statics().default_collation)
            {
                return Ok(Some(self.holds_for_text(a, b)));
            }
            if let (Item::Atomic(a), Item::Atomic(b)) = (a, b) {
                return self.holds(context, a, b).map(Some);
            }
        }
        if self.is_general && (is_several(left) || is_several(right)) {
            if self.relation == Relation::Equal
                && context.statics().default_collation.is_none()
                && let Some(answer) = membership::have_equal_atoms(context, left, right)?
            {
                return Ok(Some(answer));
            }
            return self.holds_for_some(context, left.clone(), right.clone()).map(Some);
        }
        let nothing = self.is_general.then_some(false);
        let Some(a) = left.atomize_optional(OPERAND)? else { return Ok(nothing) };
        let Some(b) = right.atomize_optional(OPERAND)? else { return Ok(nothing) };
        self.holds(context, &a, &b).map(Some)
    }

    /// Compares two texts by codepoint.
    #[inline]
    pub fn holds_for_text(self, a: &str, b: &str) -> bool {
        match self.relation {
            Relation::Equal => same_text(a, b),
            Relation::NotEqual => !same_text(a, b),
            relation => relation.holds(Some(a.cmp(b))),
        }
    }

    pub fn holds(self, context: &Context, a: &Atomic, b: &Atomic) -> Result<bool> {
        let convert = |text: &Str, other: &Atomic| match other {
            Atomic::QName(_) => to_qname(context, text),
            Atomic::Notation(_) => to_qname(context, text)?.cast_within_schema(other.kind()),
            _ => atomic::convert_untyped(text, other),
        };
        let timezone = context.implicit_timezone();
        let order = match (a, b) {
            (Atomic::String(text), Atomic::String(other)) => {
                // An untyped operand is cast to the other's type, and a cast to a URI collapses
                // whitespace.
                let as_compared = |text: &Str, other: &Atomic| match other.kind() {
                    AtomicType::AnyUri if self.is_general && text.is_untyped() => {
                        convert(text, other)?.to_str()
                    }
                    _ => Ok(text.clone()),
                };
                let (a, b) = (as_compared(text, b)?, as_compared(other, a)?);
                Some(match &context.statics().default_collation {
                    Some((_, collation)) => collation.compare(&a, &b)?,
                    None => a.as_str().cmp(&b),
                })
            }
            (Atomic::String(text), _) if self.is_general && text.is_untyped() => {
                atomic::compare(&convert(text, b)?, b, timezone)?
            }
            (_, Atomic::String(text)) if self.is_general && text.is_untyped() => {
                atomic::compare(a, &convert(text, a)?, timezone)?
            }
            _ => atomic::compare(a, b, timezone)?,
        };
        Ok(self.relation.holds(order))
    }

    /// [`Comparison::evaluate`] for operands that it may use up.
    pub fn evaluate_once(
        self,
        context: &Context,
        left: Value,
        right: Value,
    ) -> Result<Option<bool>> {
        if self.is_general && (left.is_lazy() || right.is_lazy()) {
            return self.holds_for_some(context, left, right).map(Some);
        }
        self.evaluate(context, &left, &right)
    }

    /// A general comparison: it tries each atomic item on the left with all those on the right.
    /// Loops that the compiler fuses with a comparison keep this order, so they raise an error only
    /// where this does.
    pub fn holds_for_some(self, context: &Context, left: Value, right: Value) -> Result<bool> {
        let is_integer = |value: &Value| value.as_i64().is_some();
        let (left, right) = match (is_integer(&left), is_integer(&right)) {
            (true, _) => (left, right.in_any_order()),
            (_, true) => (left.in_any_order(), right),
            _ => (left, right),
        };
        match (&left, &right) {
            (
                Value::Item(Item::Atomic(Atomic::Integer(number, _))),
                &Value::Range { first, len },
            ) => {
                let last = first + (len as i64 - 1);
                let candidates = [first, last, *number.clamp(&first, &last)];
                return Ok(candidates
                    .iter()
                    .any(|other| self.relation.holds(Some(number.cmp(other)))));
            }
            (Value::Range { .. }, Value::Item(Item::Atomic(_))) => {
                return self.mirrored().holds_for_some(context, right, left);
            }
            _ => {}
        }
        if is_several(&left) && has_lazy_atoms(&right) {
            return self.holds_in_turns(context, left, right);
        }
        let (is_last_pass, mut right) = (!is_several(&left), right);
        let mut lefts = left.atoms();
        while let Some(a) = lefts.next().transpose()? {
            for b in if is_last_pass { right.take() } else { right.clone() }.atoms() {
                if self.holds(context, &a, &b?)? {
                    return Ok(true);
                }
            }
            if matches!(right, Value::Empty) {
                break;
            }
        }
        Ok(false)
    }

    /// Reads one item from each operand in turn, so that a pair is found even if both are endless.
    fn holds_in_turns(self, context: &Context, left: Value, right: Value) -> Result<bool> {
        let (mut left, mut right) = (Side::new(left), Side::new(right));
        // An error from a later item on the left waits until the earlier ones have been tried with
        // the whole right side. So the outcome is the same as if that side were stored.
        let mut waiting = None;
        while !(left.ended && right.ended) {
            match self.has_pair_for_next(context, &mut left, &right) {
                Ok(false) => {}
                Err(error) if !left.seen.is_empty() && !right.ended && error.limit().is_none() => {
                    (waiting, left.ended) = (Some(error), true);
                }
                outcome => return outcome,
            }
            if left.ended && left.seen.is_empty() {
                break;
            }
            let Some(b) = right.next()? else {
                if right.seen.is_empty() {
                    break;
                }
                continue;
            };
            budget::spend(left.seen.len())?;
            for (index, a) in left.seen.iter().enumerate() {
                match self.holds(context, a, &b) {
                    Ok(false) => {}
                    Err(error) if index > 0 && error.limit().is_none() => {
                        (waiting, left.ended) = (Some(error), true);
                        left.seen.truncate(index);
                        break;
                    }
                    outcome => return outcome,
                }
            }
            right.keep_for(&left, b);
        }
        waiting.map_or(Ok(false), Err)
    }

    /// Tries the next atom on the left with those that the right has given so far.
    fn has_pair_for_next(self, context: &Context, left: &mut Side, right: &Side) -> Result<bool> {
        let Some(a) = left.next()? else { return Ok(false) };
        budget::spend(right.seen.len())?;
        for b in &right.seen {
            if self.holds(context, &a, b)? {
                return Ok(true);
            }
        }
        left.keep_for(right, a);
        Ok(false)
    }
}

struct Side {
    atoms: xpath4_xdm::sequence::Atoms,
    seen: smallvec::SmallVec<[Atomic; 2]>,
    ended: bool,
    charge: budget::Charge,
}

impl Side {
    fn new(value: Value) -> Side {
        let (seen, charge) = Default::default();
        Side { atoms: value.atoms(), seen, ended: false, charge }
    }

    /// Keeps an atom if the other side may still give one to try it with.
    fn keep_for(&mut self, other: &Side, atom: Atomic) {
        if !other.ended {
            self.seen.push(atom);
            self.charge.set(self.seen.len() * size_of::<Atomic>());
        }
    }

    fn next(&mut self) -> Result<Option<Atomic>> {
        let next = if self.ended { None } else { self.atoms.next().transpose()? };
        self.ended = next.is_none();
        Ok(next)
    }
}

fn has_lazy_atoms(value: &Value) -> bool {
    value.is_lazy()
        || value.has_members() && value.clone().atomize().is_ok_and(|atoms| atoms.is_lazy())
}

/// The atomic value that a JNode holds, in place of the JNode.
#[inline(always)]
pub fn unwrapped(value: &Value) -> &Value {
    match value {
        Value::Item(Item::JNode(node)) if node.value().as_atomic().is_some() => node.value(),
        _ => value,
    }
}

/// Whether atomizing the value may give more than one item.
fn is_several(value: &Value) -> bool {
    match value {
        Value::Empty | Value::Item(Item::Atomic(_)) => false,
        Value::Item(Item::Node(node)) => !node.has_plain_value(),
        _ => true,
    }
}

/// The text of an item that compares as a string when it meets another such item. A URI is not
/// among them, because untyped text is cast when it meets one.
#[inline(always)]
pub fn text_of(item: &Item) -> Option<&str> {
    match item {
        Item::Node(node) if node.has_plain_value() => Some(node.text()),
        Item::Atomic(Atomic::String(text)) if text.kind() != AtomicType::AnyUri => Some(text),
        _ => None,
    }
}

impl fmt::Debug for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.symbol())
    }
}

pub fn nodes(relation: Relation, left: &Value, right: &Value) -> Result<Value> {
    if let (Value::Item(Item::Node(a)), Value::Item(Item::Node(b))) = (left, right) {
        return Ok(relation.holds(Some(a.cmp(b))).into());
    }
    let operand = |value: &Value| match value.at_most_one("an operand of a node comparison")? {
        Some(item) if !item.is_gnode() => {
            bail!(XPTY0004, "a node comparison needs nodes, but found {}", item.describe())
        }
        node => Ok(node),
    };
    let pair = operand(left)?.zip(operand(right)?);
    Ok(pair.map(|(a, b)| relation.holds(Some(document_order(&a, &b)))).into())
}

/// The predicate truth value of `value` at `position`.
pub fn selects(context: &Context, value: &Value, position: &Value) -> Result<bool> {
    if !are_positions(value)? {
        return value.effective_boolean_value();
    }
    Ok(Comparison::general(Relation::Equal).evaluate(context, position, value)? == Some(true))
}

/// Whether a predicate's value is numeric. Numbers followed by anything else are an error.
pub(super) fn are_positions(value: &Value) -> Result<bool> {
    let is_number = |item: &Item| item.datum().is_some_and(Atomic::is_numeric);
    if !value.first()?.is_some_and(|first| is_number(&first)) {
        return Ok(false);
    }
    if let Value::Rope(_) = value {
        return are_positions(&value.clone().force()?);
    } else if let Value::Items(items) = value
        && let Some(other) = items.iter().find(|item| !is_number(item))
    {
        bail!(XPTY0004, "a predicate that starts with a number also has {}", other.describe());
    }
    Ok(true)
}
