//! CSV: rows exactly as the specification reads them, and tables as people save them.
//!
//! Errors are `FOCV0001` with the line and column, a decoding error, or a limit.

mod layout;
mod parallel;
mod rows;
mod table;
#[cfg(test)]
mod tests;

pub use rows::{Dialect, Rows};
pub use table::{TableOptions, read_table};
