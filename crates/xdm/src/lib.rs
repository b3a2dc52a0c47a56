//! The data model.
//!
//! Internal to `xpath4`: anything here may change in any release.

pub mod budget;
mod error;
pub mod name;

pub use error::{Cause, Error, Limit, Result};
pub use name::QName;
pub mod atomic;
mod string;
pub use atomic::{Atomic, AtomicType};
pub use string::{Str, TextBuffer};
