//! Tests that run the real binary.

mod compat;
mod describe;
mod documentation;
mod errors;
mod inputs;
mod output;
mod schemas;
mod support;
mod untidy;
mod xquery;
