//! The one helper for tests that run expressions: [`check`] takes a table of cases.
//!
//! ```
//! xpath4_testing::check(
//!     r#"1 + 1, upper-case("a") → 2, "A"
//!        (1 to 3)[. > 5] → ()
//!        1 idiv 0 → FOAR0001
//!        nobody() → XPST0017: nobody"#,
//! );
//! ```
//!
//! A case is an expression, an arrow and the outcome. The expression may take several lines, and a
//! line that starts with `# ` is a comment. Each case runs with the optimizer on and off.
//!
//! An outcome is the result as [`show`] writes it, or the code of an error. After a code, a colon
//! may introduce words that the error's message must contain.
//!
//! This crate knows the public interface of `xpath4` and nothing behind it.

mod notation;
mod setup;
mod table;

pub use notation::show;
pub use setup::Setup;
pub use table::{Case, cases};

/// Runs a table of XPath cases that need no context value, and panics with all that fail.
/// [`Setup::check`] does the same with a document, another compiler or other limits.
#[track_caller]
pub fn check(table: &str) {
    Setup::new().check(table);
}

/// Runs `test` on a thread with a stack of 1 MB, which unbounded recursion soon overflows.
pub fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(1 << 20).spawn(test).unwrap().join().unwrap();
}
