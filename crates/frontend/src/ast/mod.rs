//! The syntax tree. Every node is `Copy` and lives in an arena; names are unresolved.
//!
//! Chains of operators, steps and clauses are flat slices, so the depth of a tree follows the
//! nesting of its source and not its length.
//!
//! `expr`, `operators` and `types` have what XPath and XQuery share, `query` has XQuery's own
//! expressions, and `prolog` has modules. The nodes know nothing of tokens or of the parser.

mod expr;
mod operators;
mod prolog;
mod query;
mod types;

pub use expr::*;
pub use operators::*;
pub use prolog::*;
pub use query::*;
pub use types::*;

/// A range of byte offsets in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub const fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }

    pub const fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// An NCName or an unescaped string literal.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    pub value: &'a str,
    pub span: Span,
}

/// An EQName: `local`, `prefix:local`, `Q{uri}local` or `Q{uri}prefix:local`.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    /// The braced URI, with its whitespace collapsed.
    pub uri: Option<&'a str>,
    pub prefix: Option<&'a str>,
    pub local: &'a str,
    pub span: Span,
}

/// A number as written, without underscores and without `0x` or `0b`.
#[derive(Clone, Copy, Debug)]
pub struct Number<'a> {
    pub kind: NumberKind,
    pub text: &'a str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberKind {
    Integer { radix: u32 },
    Decimal,
    Double,
}
