//! The Rust interface itself.

mod cache;
mod evaluation;
mod limits;
mod loading;
mod values;
