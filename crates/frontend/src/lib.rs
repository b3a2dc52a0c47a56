//! Internal to xpath4: turns the text of an expression into a syntax tree.

pub mod ast;
