//! The one function outside the standard library that cases in scope call.

use xpath4_xdm::types::{FunctionType, ItemType, Occurrence, SequenceType, Shared};
use xpath4_xdm::{Atomic, AtomicType, Callable, Function, QName, Result, Value, error};

pub fn all() -> Vec<Function> {
    vec![Function::new(UnpackDouble)]
}

/// EXPath's `bin:unpack-double`, with which cases spell a double bit by bit.
struct UnpackDouble;

impl Callable for UnpackDouble {
    fn name(&self) -> Option<QName> {
        Some(QName::new("http://expath.org/ns/binary", "bin", "unpack-double"))
    }

    fn signature(&self) -> Shared<FunctionType> {
        const fn one(kind: AtomicType) -> SequenceType {
            SequenceType { item: ItemType::Atomic(kind), occurrence: Occurrence::One }
        }
        static PARAMETERS: [SequenceType; 2] =
            [one(AtomicType::HexBinary), one(AtomicType::Integer)];
        static SIGNATURE: FunctionType = FunctionType {
            parameters: Shared::Static(&PARAMETERS),
            result: one(AtomicType::Double),
        };
        Shared::Static(&SIGNATURE)
    }

    fn call(&self, arguments: &mut [Value]) -> Result<Value> {
        self.signature().coerce_arguments(arguments)?;
        let unpack = || {
            let Atomic::Binary(octets, _) = arguments[0].as_atomic()? else { return None };
            let offset = usize::try_from(arguments[1].as_i64()?).ok()?;
            Some(f64::from_be_bytes(*octets.get(offset..)?.first_chunk()?))
        };
        let number = unpack().ok_or_else(|| error!(FOER0000, "no eight octets at this offset"))?;
        Ok(Atomic::from(number).into())
    }
}
