//! The expressions and clauses that only XQuery has.

use super::{Expr, Name, NameTest, SequenceType, Text, Variable};

#[derive(Clone, Copy, Debug)]
pub enum QueryExpr<'a> {
    Switch {
        /// `None` stands for `true()`.
        comparand: Option<&'a Expr<'a>>,
        cases: &'a [SwitchCase<'a>],
        default: &'a Expr<'a>,
    },
    /// The last case is the default, and has no types.
    Typeswitch(&'a Expr<'a>, &'a [TypeCase<'a>]),
    Try {
        body: &'a Expr<'a>,
        catches: &'a [Catch<'a>],
        finally: Option<&'a Expr<'a>>,
    },
    /// `<name …>…</name>`
    Element {
        name: &'a Name<'a>,
        attributes: &'a [Attribute<'a>],
        content: &'a [Content<'a>],
    },
    /// `<!--text-->`
    Comment(&'a str),
    /// `<?target text?>`
    ProcessingInstruction(&'a str, &'a str),
    /// The names of the pragmas, and the expression in braces.
    Extension(&'a [&'a Name<'a>], Option<&'a Expr<'a>>),
    Validate(ValidationMode<'a>, &'a Expr<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum ValidationMode<'a> {
    Strict,
    Lax,
    Type(&'a Name<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct SwitchCase<'a> {
    pub operands: &'a [Expr<'a>],
    pub action: &'a Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct TypeCase<'a> {
    pub variable: Option<&'a Name<'a>>,
    pub types: &'a [&'a SequenceType<'a>],
    pub action: &'a Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Catch<'a> {
    pub codes: &'a [NameTest<'a>],
    pub action: &'a Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Attribute<'a> {
    pub name: &'a Name<'a>,
    pub value: &'a [Content<'a>],
}

/// A part of a direct element or of the value of its attribute.
#[derive(Clone, Copy, Debug)]
pub enum Content<'a> {
    /// Text, with its references expanded.
    Text(Text<'a>),
    /// Text that is written as whitespace alone.
    BoundarySpace(Text<'a>),
    Enclosed(&'a Expr<'a>),
    /// A direct constructor.
    Node(&'a Expr<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum QueryClause<'a> {
    /// `for $variable allowing empty at $position in source`
    ForAllowingEmpty {
        variable: Variable<'a>,
        position: Option<&'a Name<'a>>,
        source: &'a Expr<'a>,
    },
    Window(&'a Window<'a>),
    Where(&'a Expr<'a>),
    While(&'a Expr<'a>),
    Trace(&'a Expr<'a>),
    Count(&'a Name<'a>),
    GroupBy(&'a [GroupingSpec<'a>]),
    OrderBy(&'a [OrderSpec<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub struct Window<'a> {
    pub is_sliding: bool,
    pub variable: Variable<'a>,
    pub source: &'a Expr<'a>,
    pub start: Option<&'a WindowEdge<'a>>,
    pub end: Option<&'a WindowEdge<'a>>,
    /// `only end`
    pub needs_end: bool,
}

/// `$item at $position previous $previous next $next when condition`
#[derive(Clone, Copy, Debug)]
pub struct WindowEdge<'a> {
    /// The variables for the item, its position, the previous item and the next item.
    pub variables: [Option<&'a Name<'a>>; 4],
    pub condition: Option<&'a Expr<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct GroupingSpec<'a> {
    pub variable: Variable<'a>,
    pub value: Option<&'a Expr<'a>>,
    pub collation: Option<&'a Text<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct OrderSpec<'a> {
    pub key: &'a Expr<'a>,
    pub is_descending: bool,
    pub is_empty_greatest: Option<bool>,
    pub collation: Option<&'a Text<'a>>,
}
