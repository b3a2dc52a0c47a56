//! Tests of the Rust interface, and of what only a host can reach: limits, modules and schemas.

mod attributes;
mod cache;
mod content_models;
mod context;
mod depth;
mod derived_types;
mod evaluation;
mod host_functions;
mod identities;
mod lazy_inputs;
mod limits;
mod loading;
mod modules;
mod output_declarations;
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
