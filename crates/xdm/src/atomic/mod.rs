//! Atomic items.

mod atomic_type;

pub use atomic_type::AtomicType;
