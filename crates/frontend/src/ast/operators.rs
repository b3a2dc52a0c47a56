//! Operators and axes.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArithmeticOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    IntegerDivide,
    Modulo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetOp {
    Union,
    Intersect,
    Except,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `eq`, `lt`, ...
    Value(Relation),
    /// `=`, `<`, ...
    General(Relation),
    /// By document order: `is` is `Eq`, `is-not` is `Ne`, `<<` is `Lt`, `precedes-or-is` is `Le`.
    Node(Relation),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Ancestor,
    AncestorOrSelf,
    Attribute,
    Child,
    Descendant,
    DescendantOrSelf,
    Following,
    FollowingOrSelf,
    FollowingSibling,
    FollowingSiblingOrSelf,
    Namespace,
    Parent,
    Preceding,
    PrecedingOrSelf,
    PrecedingSibling,
    PrecedingSiblingOrSelf,
    SelfAxis,
}
