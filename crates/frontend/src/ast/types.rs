//! Sequence types and name tests.

use super::{Annotation, Name, Number, Span, Text};

#[derive(Clone, Copy, Debug)]
pub struct SequenceType<'a> {
    /// `None` for `empty-sequence()`.
    pub item: Option<ItemType<'a>>,
    pub occurrence: Occurrence,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occurrence {
    One,
    Optional,
    ZeroOrMore,
    OneOrMore,
}

#[derive(Clone, Copy, Debug)]
pub enum ItemType<'a> {
    /// `item()`
    Any,
    Named(&'a Name<'a>),
    Node(&'a NodeType<'a>),
    AnyFunction,
    Function(&'a [ParameterType<'a>], &'a SequenceType<'a>),
    /// A function type, with the annotation assertions that precede it.
    Asserted(&'a [Annotation<'a>], &'a ItemType<'a>),
    AnyMap,
    Map(&'a ItemType<'a>, &'a SequenceType<'a>),
    AnyArray,
    Array(&'a SequenceType<'a>),
    AnyRecord,
    Record(&'a [Field<'a>]),
    Enum(&'a [&'a str]),
    /// `(a | b)`, or one type in parentheses.
    Choice(&'a [ItemType<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub struct ParameterType<'a> {
    pub name: Option<&'a Name<'a>>,
    pub declared_type: &'a SequenceType<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    pub name: Text<'a>,
    pub declared_type: Option<&'a SequenceType<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub enum NodeType<'a> {
    /// `gnode()`
    GNode,
    /// `jnode(selector, content)`
    JNode(JNodeSelector<'a>, Option<&'a SequenceType<'a>>),
    /// `node()`
    XNode,
    /// Holds an `Element` or a `SchemaElement`; `document-node(a)` holds `element(a)`.
    Document(Option<&'a NodeType<'a>>),
    /// `element()` has no names.
    Element {
        names: &'a [NameTest<'a>],
        annotation: Option<&'a Name<'a>>,
        nillable: bool,
    },
    /// `attribute()` has no names.
    Attribute {
        names: &'a [NameTest<'a>],
        annotation: Option<&'a Name<'a>>,
    },
    SchemaElement(&'a Name<'a>),
    SchemaAttribute(&'a Name<'a>),
    /// A target given as a string is neither normalized nor checked.
    ProcessingInstruction(Option<Text<'a>>),
    Comment,
    Text,
    Namespace,
}

#[derive(Clone, Copy, Debug)]
pub enum JNodeSelector<'a> {
    /// `*`, or no selector.
    Any,
    /// `()`
    Root,
    /// An NCName counts as a string.
    Is(Constant<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum Constant<'a> {
    String(&'a str),
    Number { negative: bool, number: Number<'a> },
    QName(&'a Name<'a>),
    Boolean(bool),
}

#[derive(Clone, Copy, Debug)]
pub enum NameTest<'a> {
    Name(&'a Name<'a>),
    /// `*`
    Any,
    /// `prefix:*`
    Prefix(Text<'a>),
    /// `Q{uri}*`, with the URI's whitespace collapsed.
    Uri(Text<'a>),
    /// `*:local`
    Local(&'a str),
}
