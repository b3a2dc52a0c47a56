//! The names that can be keywords, grouped by the place where they are.

use crate::ast::Comparison::{Node, Value};
use crate::ast::{ArithmeticOp, Axis, Relation, SetOp};
use crate::token::{QueryToken as Q, Token};

/// The keywords that can follow an operand.
pub fn operator(name: &str) -> Option<Token> {
    Some(match name {
        "or" => Token::Or,
        "and" => Token::And,
        "eq" => Token::Comparison(Value(Relation::Eq)),
        "ne" => Token::Comparison(Value(Relation::Ne)),
        "lt" => Token::Comparison(Value(Relation::Lt)),
        "le" => Token::Comparison(Value(Relation::Le)),
        "gt" => Token::Comparison(Value(Relation::Gt)),
        "ge" => Token::Comparison(Value(Relation::Ge)),
        "is" => Token::Comparison(Node(Relation::Eq)),
        "is-not" => Token::Comparison(Node(Relation::Ne)),
        "precedes" => Token::Comparison(Node(Relation::Lt)),
        "precedes-or-is" => Token::Comparison(Node(Relation::Le)),
        "follows" => Token::Comparison(Node(Relation::Gt)),
        "follows-or-is" => Token::Comparison(Node(Relation::Ge)),
        "otherwise" => Token::Otherwise,
        "to" => Token::To,
        "div" => Token::Multiplicative(ArithmeticOp::Divide),
        "idiv" => Token::Multiplicative(ArithmeticOp::IntegerDivide),
        "mod" => Token::Multiplicative(ArithmeticOp::Modulo),
        "union" => Token::Union,
        "intersect" => Token::IntersectExcept(SetOp::Intersect),
        "except" => Token::IntersectExcept(SetOp::Except),
        "instance" => Token::Instance,
        "of" => Token::Of,
        "treat" => Token::Treat,
        "castable" => Token::Castable,
        "cast" => Token::Cast,
        "as" => Token::As,
        "for" => Token::For,
        "let" => Token::Let,
        "value" => Token::Value,
        "at" => Token::At,
        "in" => Token::In,
        "return" => Token::Return,
        "satisfies" => Token::Satisfies,
        "then" => Token::Then,
        "else" => Token::Else,
        _ => return None,
    })
}

/// The keywords that can follow `declare`.
pub fn declaration(name: &str) -> Option<Token> {
    Some(match name {
        "default" => Token::Default,
        "element" => Token::Element,
        "namespace" => Token::Namespace,
        _ => return None,
    })
}

/// The keywords that can precede `$`.
pub fn binder(name: &str) -> Option<Token> {
    Some(match name {
        "for" => Token::For,
        "let" => Token::Let,
        "some" => Token::Some,
        "every" => Token::Every,
        _ => return for_binding(name),
    })
}

/// The keywords that can stand between `for` and `$`.
pub fn for_binding(name: &str) -> Option<Token> {
    Some(match name {
        "member" => Token::Member,
        "key" => Token::Key,
        "value" => Token::Value,
        _ => return None,
    })
}

/// The keywords that can precede `{`.
pub fn constructor(name: &str) -> Option<Token> {
    Some(match name {
        "map" => Token::Map,
        "array" => Token::Array,
        "fn" | "function" => Token::Function,
        "document" => Token::Document,
        "text" => Token::Text,
        "comment" => Token::Comment,
        _ => return named_constructor(name),
    })
}

/// The keywords that can precede `{` or `#name`.
pub fn named_constructor(name: &str) -> Option<Token> {
    Some(match name {
        "element" => Token::Element,
        "attribute" => Token::Attribute,
        "namespace" => Token::Namespace,
        "processing-instruction" => Token::ProcessingInstruction,
        _ => return None,
    })
}

/// The keywords that can precede `(` in a step or a type.
pub fn node_type(name: &str) -> Option<Token> {
    Some(match name {
        "attribute" => Token::Attribute,
        "comment" => Token::Comment,
        "document-node" => Token::DocumentNode,
        "element" => Token::Element,
        "gnode" => Token::GNode,
        "jnode" => Token::JNode,
        "namespace-node" => Token::NamespaceNode,
        "node" => Token::Node,
        "processing-instruction" => Token::ProcessingInstruction,
        "schema-attribute" => Token::SchemaAttribute,
        "schema-element" => Token::SchemaElement,
        "text" => Token::Text,
        _ => return None,
    })
}

/// The keywords that can precede `(` in a type.
pub fn in_type(name: &str) -> Option<Token> {
    Some(match name {
        "array" => Token::Array,
        "empty-sequence" => Token::EmptySequence,
        "enum" => Token::Enum,
        "fn" | "function" => Token::Function,
        "item" => Token::Item,
        "map" => Token::Map,
        "record" => Token::Record,
        "true" => Token::True,
        "false" => Token::False,
        _ => return node_type(name),
    })
}

/// Whether a function cannot be called by this name without a prefix.
pub fn is_reserved(name: &str) -> bool {
    matches!(name, "array" | "enum" | "fn" | "function" | "if" | "item" | "map" | "record")
        || matches!(name, "switch" | "type" | "typeswitch")
        || node_type(name).is_some()
}

/// The names that can precede `::`.
pub fn axis(name: &str) -> Option<Axis> {
    Some(match name {
        "ancestor" => Axis::Ancestor,
        "ancestor-or-self" => Axis::AncestorOrSelf,
        "attribute" => Axis::Attribute,
        "child" => Axis::Child,
        "descendant" => Axis::Descendant,
        "descendant-or-self" => Axis::DescendantOrSelf,
        "following" => Axis::Following,
        "following-or-self" => Axis::FollowingOrSelf,
        "following-sibling" => Axis::FollowingSibling,
        "following-sibling-or-self" => Axis::FollowingSiblingOrSelf,
        "namespace" => Axis::Namespace,
        "parent" => Axis::Parent,
        "preceding" => Axis::Preceding,
        "preceding-or-self" => Axis::PrecedingOrSelf,
        "preceding-sibling" => Axis::PrecedingSibling,
        "preceding-sibling-or-self" => Axis::PrecedingSiblingOrSelf,
        "self" => Axis::SelfAxis,
        _ => return None,
    })
}

/// XQuery's own keywords that can follow an operand, or another of these keywords.
pub fn query_operator(name: &str) -> Option<Token> {
    Some(Token::Query(match name {
        "allowing" => Q::Allowing,
        "ascending" => Q::Ascending,
        "by" => Q::By,
        "case" => Q::Case,
        "catch" => Q::Catch,
        "collation" => Q::Collation,
        "count" => Q::Count,
        "default" => return Some(Token::Default),
        "descending" => Q::Descending,
        "empty" => Q::Empty,
        "encoding" => Q::Encoding,
        "end" => Q::End,
        "external" => Q::External,
        "finally" => Q::Finally,
        "greatest" => Q::Greatest,
        "group" => Q::Group,
        "least" => Q::Least,
        "next" => Q::Next,
        "only" => Q::Only,
        "order" => Q::Order,
        "previous" => Q::Previous,
        "stable" => Q::Stable,
        "start" => Q::Start,
        "trace" => Q::Trace,
        "version" => Q::Version,
        "when" => Q::When,
        "where" => Q::Where,
        "while" => Q::While,
        "window" => Q::Window,
        _ => return None,
    }))
}

/// The keywords that can follow `declare` or `import` in XQuery.
pub fn query_declaration(name: &str) -> Option<Token> {
    Some(Token::Query(match name {
        "base-uri" => Q::BaseUri,
        "boundary-space" => Q::BoundarySpace,
        "collation" => Q::Collation,
        "construction" => Q::Construction,
        "context" => Q::Context,
        "copy-namespaces" => Q::CopyNamespaces,
        "decimal-format" => Q::DecimalFormat,
        "fixed" => Q::Fixed,
        "function" => return Some(Token::Function),
        "item" => return Some(Token::Item),
        "module" => Q::Module,
        "option" => Q::Option,
        "order" => Q::Order,
        "ordering" => Q::Ordering,
        "record" => return Some(Token::Record),
        "schema" => Q::Schema,
        "type" => Q::Type,
        "value" => return Some(Token::Value),
        "variable" => Q::Variable,
        _ => return declaration(name),
    }))
}

/// Whether a computed constructor needs `#` before this name. Without it the name is an operator,
/// as in the division `element div {}`.
pub fn is_reserved_node_name(name: &str) -> bool {
    use Token as T;
    match operator(name) {
        Some(T::Instance | T::Of | T::Treat | T::Castable | T::Cast | T::As) => false,
        Some(T::Value | T::At | T::In | T::Then) => false,
        Some(_) => true,
        None => matches!(name, "case" | "trace" | "where" | "while"),
    }
}

/// Whether the grammar has this terminal only for XQuery.
pub fn is_only_in_query(terminal: &str) -> bool {
    let keyword = query_operator(terminal).or_else(|| query_declaration(terminal));
    matches!(keyword, Some(Token::Query(_))) || terminal == "%"
}
