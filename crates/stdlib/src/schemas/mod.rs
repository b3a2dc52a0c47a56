//! Schemas as queries and hosts get them: found through the sandbox, and compiled with our regular
//! expressions and our XPath.

mod assembly;
mod engine;

pub use assembly::Assembly;
