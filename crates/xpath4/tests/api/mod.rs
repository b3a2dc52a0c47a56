//! The Rust interface itself.

mod cache;
mod depth;
mod evaluation;
mod limits;
mod loading;
mod runaways;
mod sandbox;
mod values;
