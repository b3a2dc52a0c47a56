//! CSV: rows exactly as the specification reads them, and tables as people save them.
//!
//! `rows` splits text into fields. For a table, `layout` compares a `reading` for each delimiter, and
//! `columns` turns rows into members, for a whole `table` or for a `stream`.
//! Errors are `FOCV0001` with the line and column, a decoding error, or a limit.

mod columns;
mod comments;
mod layout;
mod parallel;
mod quotes;
mod reading;
mod rows;
mod sample;
mod stream;
mod table;
#[cfg(test)]
mod tests;
mod text;
#[cfg(test)]
mod untidy_tests;

pub use rows::{Dialect, Rows};
pub use stream::Stream;
pub use table::{TableOptions, read_table};
