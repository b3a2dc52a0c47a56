//! Chooses types where a production leaves them open.

use xpath4_xdm::AtomicType;

use super::{Generator, Scope};
use crate::grammar::concrete_types;
use crate::types::{Count, Kind, Type};

impl Generator {
    /// Any kind, but often that of a variable, so that the variable gets used.
    pub(super) fn kind(&mut self, scope: &Scope) -> Kind {
        if self.random.percent(25)
            && let Some(variable) = scope.variable(&Kind::Item.with(Count::Many), &mut self.random)
        {
            return variable.1.kind.clone();
        }
        match self.random.below(100) {
            0..48 => self.common_atomic_kind(),
            48..52 => self.concrete_kind(),
            52..55 => Kind::ATOMIC,
            55..58 => Kind::Item,
            58..68 => Kind::Element,
            68..73 => Kind::Node,
            73..81 => Kind::AnyNode,
            81..85 => Kind::JNode,
            85..90 => Kind::Map(self.any_type(scope).into()),
            90..95 => Kind::Array(self.any_type(scope).into()),
            _ => {
                let parameters = (0..self.random.below(3)).map(|_| self.any_type(scope)).collect();
                Kind::Function(parameters, self.any_type(scope).into())
            }
        }
    }

    pub(super) fn any_type(&mut self, scope: &Scope) -> Type {
        let count =
            *self.random.pick(&[Count::One, Count::One, Count::Optional, Count::Many, Count::Many]);
        self.kind(scope).with(count)
    }

    /// A kind whose values can be compared with each other.
    pub(super) fn common_atomic_kind(&mut self) -> Kind {
        match self.random.below(100) {
            0..42 => Kind::INTEGER,
            42..62 => self.numeric_kind(),
            62..78 => Kind::STRING,
            78..92 => Kind::Atomic(AtomicType::Boolean),
            92..96 => Kind::Atomic(AtomicType::UntypedAtomic),
            _ => self.concrete_kind(),
        }
    }

    pub(super) fn numeric_kind(&mut self) -> Kind {
        match self.random.below(10) {
            0..3 => Kind::INTEGER,
            3..5 => Kind::Atomic(AtomicType::Decimal),
            5..7 => Kind::Atomic(AtomicType::Double),
            7 => Kind::Atomic(AtomicType::Float),
            _ => Kind::Numeric,
        }
    }

    pub(super) fn concrete_kind(&mut self) -> Kind {
        // Most derived types restrict strings or integers, and behave as those do.
        let weight =
            |atomic: AtomicType| if atomic.base() == AtomicType::AnyAtomic { 6 } else { 1 };
        let chosen = self.random.weighted(concrete_types().map(|atomic| (weight(atomic), atomic)));
        Kind::Atomic(chosen.expect("there are atomic types"))
    }
}
