//! Expressions.

use super::{
    Annotation, ArithmeticOp, Axis, Comparison, Name, NameTest, NodeType, Number, QueryClause,
    QueryExpr, SequenceType, SetOp, Span, Text,
};

#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

/// A chain variant (`Or`, `Path`, `Postfix`, ...) always has an operator: a lone operand stands
/// for itself. Chains associate to the left.
#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    Number(Number<'a>),
    String(&'a str),
    /// `#name`
    QName(&'a Name<'a>),
    Variable(&'a Name<'a>),
    /// `.`
    ContextValue,
    /// `a, b, c`. Without members it is `()` or an empty `{}` body.
    Sequence(&'a [Expr<'a>]),
    Parenthesized(&'a Expr<'a>),

    /// The clauses, one for each binding, and the `return` expression.
    Flwor(&'a [Clause<'a>], &'a Expr<'a>),
    Quantified {
        every: bool,
        bindings: &'a [QuantifierBinding<'a>],
        condition: &'a Expr<'a>,
    },
    /// `if ... else if ...` as one list. The braced form has no `otherwise`.
    If {
        branches: &'a [Branch<'a>],
        otherwise: Option<&'a Expr<'a>>,
    },

    Or(&'a [Expr<'a>]),
    And(&'a [Expr<'a>]),
    Compare(&'a Expr<'a>, Comparison, &'a Expr<'a>),
    Otherwise(&'a [Expr<'a>]),
    /// `a || b`
    Concat(&'a [Expr<'a>]),
    Range(&'a Expr<'a>, &'a Expr<'a>),
    /// A chain of arithmetic operators that all have the same precedence.
    Arithmetic(&'a Expr<'a>, &'a [(ArithmeticOp, Expr<'a>)]),
    /// A chain of set operators that all have the same precedence.
    Set(&'a Expr<'a>, &'a [(SetOp, Expr<'a>)]),
    /// `a +:= b`
    RecordPut(&'a [Expr<'a>]),
    InstanceOf(&'a Expr<'a>, &'a SequenceType<'a>),
    Treat(&'a Expr<'a>, &'a SequenceType<'a>),
    Castable(&'a Expr<'a>, &'a SequenceType<'a>),
    Cast(&'a Expr<'a>, &'a SequenceType<'a>),
    /// `a -> b`
    Pipeline(&'a [Expr<'a>]),
    Arrows(&'a Expr<'a>, &'a [Arrow<'a>]),
    /// A run of signs; `negate` when an odd number of them are `-`.
    Unary {
        negate: bool,
        operand: &'a Expr<'a>,
    },
    /// `a ! b`
    SimpleMap(&'a [Expr<'a>]),

    /// A leading `/`: alone, or the first member of a `Path`.
    Root,
    /// `a/b/c`. `//` adds a `descendant-or-self::gnode()` step that spans the two slashes.
    Path(&'a [Expr<'a>]),
    Step(&'a Step<'a>),
    /// A primary expression and what follows it. `?key` alone has `ContextValue` as its base.
    Postfix(&'a Expr<'a>, &'a [Postfix<'a>]),

    Call(&'a Call<'a>),
    /// `name#arity`; the arity is decimal digits, possibly too many for any integer type.
    FunctionRef(&'a Name<'a>, &'a str),
    InlineFunction(&'a InlineFunction<'a>),
    Map(&'a [MapEntry<'a>]),
    SquareArray(&'a [Expr<'a>]),
    CurlyArray(&'a Expr<'a>),
    /// Fixed parts are `String` expressions; the others are the enclosed expressions.
    Template(&'a [Expr<'a>]),
    /// A computed node constructor and its content.
    Construct(Constructor<'a>, &'a Expr<'a>),
    Query(&'a QueryExpr<'a>),
}

/// `$name as type`
#[derive(Clone, Copy, Debug)]
pub struct Variable<'a> {
    pub name: &'a Name<'a>,
    pub declared_type: Option<&'a SequenceType<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Clause<'a> {
    For {
        binding: ForBinding<'a>,
        position: Option<&'a Name<'a>>,
        source: &'a Expr<'a>,
    },
    Let {
        variable: Variable<'a>,
        value: &'a Expr<'a>,
    },
    /// `let $(a, b)`, `let $[a, b]` or `let ${a, b}`
    Destructure {
        shape: Shape,
        variables: &'a [Variable<'a>],
        declared_type: Option<&'a SequenceType<'a>>,
        value: &'a Expr<'a>,
    },
    /// A `return` that further clauses follow. Those clauses start a nested FLWOR expression, which
    /// shares the list of the outer one to keep the tree flat.
    Return,
    Query(&'a QueryClause<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum ForBinding<'a> {
    Item(Variable<'a>),
    Member(Variable<'a>),
    /// At least one of the two is present.
    Entry {
        key: Option<Variable<'a>>,
        value: Option<Variable<'a>>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Sequence,
    Array,
    Map,
}

#[derive(Clone, Copy, Debug)]
pub struct QuantifierBinding<'a> {
    pub variable: Variable<'a>,
    pub source: &'a Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Branch<'a> {
    pub condition: &'a Expr<'a>,
    pub action: &'a Expr<'a>,
}

/// `=> target(...)`, or `=!> target(...)` when `mapping`.
#[derive(Clone, Copy, Debug)]
pub struct Arrow<'a> {
    pub mapping: bool,
    pub target: ArrowTarget<'a>,
    pub span: Span,
}

/// The function that an arrow calls. The arguments are those written, so the left operand is not
/// among them.
#[derive(Clone, Copy, Debug)]
pub enum ArrowTarget<'a> {
    Static(&'a Call<'a>),
    Dynamic(&'a Expr<'a>, &'a [Argument<'a>]),
}

/// An axis step. `..` is `parent::gnode()` and `@` is the attribute axis.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    /// This is `None` when the axis is omitted, since the default depends on the test.
    pub axis: Option<Axis>,
    pub test: NodeTest<'a>,
    pub predicates: &'a [Expr<'a>],
}

#[derive(Clone, Copy, Debug)]
pub enum NodeTest<'a> {
    Name(NameTest<'a>),
    Type(&'a NodeType<'a>),
    /// `(a | b)`; the members are `Name` or `Type` tests.
    Union(&'a [NodeTest<'a>]),
    /// `{ expr }`
    Dynamic(&'a Expr<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Postfix<'a> {
    pub kind: PostfixKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum PostfixKind<'a> {
    Predicate(&'a Expr<'a>),
    Call(&'a [Argument<'a>]),
    /// `?key`; a key written as an NCName is a `String`.
    Lookup(&'a Expr<'a>),
    /// `?*`
    LookupAll,
    /// `=?> name(...)`
    Method(&'a str, &'a [Argument<'a>]),
}

/// A static function call.
#[derive(Clone, Copy, Debug)]
pub struct Call<'a> {
    pub name: &'a Name<'a>,
    /// Positional arguments come before keyword arguments.
    pub arguments: &'a [Argument<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Argument<'a> {
    /// Only static calls have keywords.
    pub keyword: Option<&'a Name<'a>>,
    /// `None` for the placeholder `?`.
    pub value: Option<&'a Expr<'a>>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct InlineFunction<'a> {
    pub annotations: &'a [Annotation<'a>],
    /// `None` for a focus function.
    pub parameters: Option<&'a [Variable<'a>]>,
    pub return_type: Option<&'a SequenceType<'a>>,
    pub body: &'a Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum MapEntry<'a> {
    Pair(&'a Expr<'a>, &'a Expr<'a>),
    /// An expression that yields maps whose entries are included.
    Maps(&'a Expr<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum Constructor<'a> {
    Document,
    Text,
    Comment,
    /// The operand is the name. `#name` is a `QName` expression, and `{ #name }` is a
    /// `Parenthesized` one.
    Element(&'a Expr<'a>),
    Attribute(&'a Expr<'a>),
    Namespace(NcNameSource<'a>),
    ProcessingInstruction(NcNameSource<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum NcNameSource<'a> {
    /// `#name`
    Literal(&'a Text<'a>),
    Computed(&'a Expr<'a>),
}
