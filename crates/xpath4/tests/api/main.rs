//! Tests of the Rust interface, and of what only a host can reach: limits, modules and schemas.

mod cache;
mod content_models;
mod context;
mod depth;
mod evaluation;
mod host_functions;
mod identities;
mod lazy_inputs;
mod limits;
mod loading;
mod modules;
mod random_models;
mod reports;
mod runaways;
mod sandbox;
mod schema_documents;
mod simple_types;
mod tree_builder;
mod typed_queries;
mod validated_records;
mod validation;
mod values;
