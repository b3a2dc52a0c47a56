//! The Rust interface itself.

mod cache;
mod context;
mod depth;
mod evaluation;
mod host_functions;
mod lazy_inputs;
mod limits;
mod loading;
mod modules;
mod runaways;
mod sandbox;
mod schema_documents;
mod simple_types;
mod tree_builder;
mod typed_queries;
mod values;
