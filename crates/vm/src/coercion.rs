//! Coercion of a register, with a word on what is being coerced.

use xpath4_stdlib::catalog::Entry;
use xpath4_xdm::types::{ItemType, SequenceType};
use xpath4_xdm::{AtomicType, Error, Item, QName, Result, Value};

#[derive(Clone, Debug)]
pub struct Coercion {
    pub wanted: SequenceType,
    pub role: Role,
}

/// What the value is, for messages.
#[derive(Clone, Debug)]
pub enum Role {
    Argument(&'static Entry, usize),
    Variable(QName),
    Other(&'static str),
}

impl Coercion {
    #[inline]
    pub(crate) fn apply(&self, target: &mut Value, source: &Value) -> Result<()> {
        match (source, &self.wanted.item) {
            (Value::Item(Item::Node(node)), ItemType::Atomic(AtomicType::String)) => {
                target.set_text_of(node, AtomicType::String)
            }
            (Value::Item(Item::Node(node)), ItemType::Atomic(AtomicType::AnyAtomic)) => {
                target.set_text_of(node, node.typed_value_kind())
            }
            _ if self.wanted.leaves_alone(source) => target.assign(source),
            _ => target.set(self.convert(source.clone())?),
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn apply_in_place(&self, value: &mut Value) -> Result<()> {
        if !self.wanted.leaves_alone(value) {
            *value = self.convert(value.take())?;
        }
        Ok(())
    }

    pub(crate) fn convert(&self, value: Value) -> Result<Value> {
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
