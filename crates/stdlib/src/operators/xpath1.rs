//! The conversions of XPath 1.0 compatibility mode.

use xpath4_xdm::types::{ItemType, SequenceType};
use xpath4_xdm::{Atomic, AtomicType, Item, Result, Value};

use super::compare::{Comparison, Relation};
use crate::Context;

fn number(atom: Option<&Atomic>) -> Atomic {
    atom.and_then(|atom| atom.cast(AtomicType::Double).ok()).unwrap_or(Atomic::Double(f64::NAN))
}

pub fn operand(value: Value) -> Result<Value> {
    Ok(match value.atoms().next().transpose()? {
        Some(temporal @ (Atomic::DateTime(_) | Atomic::Duration(_))) => temporal.into(),
        other => number(other.as_ref()).into(),
    })
}

pub fn argument(value: Value, wanted: &SequenceType) -> Result<Value> {
    if wanted.occurrence.allows_many() {
        return Ok(value);
    }
    let first = value.first()?;
    Ok(match wanted.item {
        ItemType::Atomic(AtomicType::String)
            if first.is_some() || !wanted.occurrence.allows_none() =>
        {
            first.as_ref().map(Item::string_value).transpose()?.unwrap_or_default().into()
        }
        ItemType::Atomic(AtomicType::Double) | ItemType::Numeric
            if !wanted.matches(&first.clone().into())? =>
        {
            number(Value::from(first).atomize_optional("a number")?.as_ref()).into()
        }
        _ => first.into(),
    })
}

pub fn compare(
    context: &Context,
    relation: Relation,
    mut left: Value,
    mut right: Value,
) -> Result<bool> {
    if left.as_bool().is_some() || right.as_bool().is_some() {
        (left, right) =
            (left.effective_boolean_value()?.into(), right.effective_boolean_value()?.into());
    }
    let comparison = Comparison::general(relation);
    let is_ordering = !matches!(relation, Relation::Equal | Relation::NotEqual);
    let right = right.atomize()?;
    for a in left.atoms() {
        let a = a?;
        for b in right.clone().atoms() {
            let b = b?;
            let holds = if is_ordering || a.is_numeric() || b.is_numeric() {
                comparison.holds(context, &number(Some(&a)), &number(Some(&b)))?
            } else if [&a, &b].iter().any(|atom| atom.kind().derives_from(AtomicType::String)) {
                comparison.holds(context, &a.to_str()?.into(), &b.to_str()?.into())?
            } else {
                comparison.holds(context, &a, &b)?
            };
            if holds {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
