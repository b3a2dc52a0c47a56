//! The lexer, the grammar and the syntax tree.
//!
//! Internal to `xpath4`: anything here may change in any release.
