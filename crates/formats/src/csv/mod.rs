//! CSV: rows exactly as the specification reads them, and tables as people save them.
//!
//! `rows` splits text into fields, which is all that the CSV functions need. A *table* is a file
//! whose delimiter and header may have to be guessed:
//! - `text` decodes it.
//! - `layout` tries each delimiter on a `sample` of the first rows, and takes the `reading` that
//!   fits best. `comments` and `quotes` judge what a `#` or a quote means.
//! - `columns` turns each row into a map or an array, which is called a *member*.
//! - `table` collects all members in an array, perhaps in `parallel`, and `stream` gives them one
//!   at a time.
//!
//! Errors are `FOCV0001` with the line and column, `FOCV0002` for an impossible delimiter, a
//! decoding error, or a limit. This module does not know the options of the CSV functions.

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

pub use rows::{Dialect, Rows};
pub use stream::Stream;
pub use table::{TableOptions, read_table};
