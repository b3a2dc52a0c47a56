//! Coerces the value of a register to a type, and says in an error which value that was.

use xpath4_stdlib::catalog::Entry;
use xpath4_xdm::types::{ItemType, SequenceType};
use xpath4_xdm::{Array, AtomicType, Error, Item, QName, Result, Value};

use crate::numeric::number_in_node;

#[derive(Clone, Debug)]
pub struct Coercion {
    pub wanted: SequenceType,
    pub role: Role,
    /// Whether an endless array stays lazy for every type that it matches, and not only `array(*)`.
    pub keeps_arrays: bool,
}

/// What the value is, for messages.
#[derive(Clone, Debug)]
pub enum Role {
    Argument(&'static Entry, usize),
    Variable(QName),
    Other(&'static str),
}

impl Coercion {
    pub fn new(wanted: SequenceType, role: Role) -> Coercion {
        Coercion { wanted, role, keeps_arrays: false }
    }

    /// The common conversions write straight into `target`, and the rest go to [`Self::convert`].
    #[inline]
    pub(crate) fn apply(&self, target: &mut Value, source: &Value) -> Result<()> {
        match (source, &self.wanted.item) {
            (Value::Item(Item::Node(node)), ItemType::Atomic(AtomicType::String))
                if node.has_plain_value() =>
            {
                target.set_text_of(node, AtomicType::String)
            }
            (Value::Item(Item::Node(node)), ItemType::Atomic(AtomicType::AnyAtomic))
                if node.has_plain_value() =>
            {
                target.set_text_of(node, node.plain_value_kind())
            }
            (_, ItemType::Atomic(AtomicType::Double) | ItemType::Numeric)
                if let (Some(number), true) =
                    (source.as_double(), self.wanted.occurrence.allows(1)) =>
            {
                target.set_double(number)
            }
            _ if self.wanted.needs_no_coercion(source) => target.assign(source),
            _ if let Some(number) = self.as_double(source) => target.set_double(number),
            _ => target.set(self.convert(source.clone())?),
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn apply_in_place(&self, value: &mut Value) -> Result<()> {
        if !self.wanted.needs_no_coercion(value) {
            *value = self.convert(value.take())?;
        }
        Ok(())
    }

    /// The double that an integer or the text of a node becomes, if it does.
    #[inline(always)]
    fn as_double(&self, source: &Value) -> Option<f64> {
        match (&self.wanted.item, source) {
            _ if !self.wanted.occurrence.allows(1) => None,
            (
                ItemType::Atomic(AtomicType::Double) | ItemType::Numeric,
                Value::Item(Item::Node(_)),
            ) => number_in_node(source),
            (ItemType::Atomic(AtomicType::Double), _) => Some(source.as_i64()? as f64),
            _ => None,
        }
    }

    #[inline(never)]
    pub(crate) fn convert(&self, value: Value) -> Result<Value> {
        if self.keeps_arrays
            && self.wanted.occurrence.allows(1)
            && let Some(members) = value.lazy_array_members()
        {
            match &self.wanted.item {
                ItemType::Any | ItemType::AnyFunction => return Ok(value),
                ItemType::Array(wanted) => {
                    let wanted = wanted.clone();
                    let convert =
                        move |member: Result<Item>| wanted.coerce(Array::unwrap_member(member?));
                    return Array::stream(true, members.into_iter().map(convert));
                }
                _ => {}
            }
        }
        self.wanted.coerce(value).map_err(|error| self.blame(error))
    }

    #[cold]
    fn blame(&self, error: Error) -> Error {
        match &self.role {
            // An error from a lazy operand is that expression's, and says so itself.
            _ if error.span().is_some() || error.limit().is_some() => error,
            Role::Argument(entry, index) => entry.blame(*index, error),
            Role::Variable(name) => error.context(format_args!("${name}")),
            Role::Other(role) => error.context(role),
        }
    }
}
