//! The names that can be keywords, grouped by the place where they are.

use crate::ast::Comparison::{Node, Value};
use crate::ast::{ArithmeticOp, Axis, Relation, SetOp};
use crate::token::Token;

/// After an operand.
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

/// After `declare`.
pub fn declaration(name: &str) -> Option<Token> {
    Some(match name {
        "default" => Token::Default,
        "element" => Token::Element,
        "namespace" => Token::Namespace,
        _ => return None,
    })
}

/// Before `$`.
pub fn binder(name: &str) -> Option<Token> {
    Some(match name {
        "for" => Token::For,
        "let" => Token::Let,
        "some" => Token::Some,
        "every" => Token::Every,
        _ => return for_binding(name),
    })
}

/// Between `for` and `$`.
pub fn for_binding(name: &str) -> Option<Token> {
    Some(match name {
        "member" => Token::Member,
        "key" => Token::Key,
        "value" => Token::Value,
        _ => return None,
    })
}

/// Before `{`.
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

/// Before `{` or `#name`.
pub fn named_constructor(name: &str) -> Option<Token> {
    Some(match name {
        "element" => Token::Element,
        "attribute" => Token::Attribute,
        "namespace" => Token::Namespace,
        "processing-instruction" => Token::ProcessingInstruction,
        _ => return None,
    })
}

/// Before `(`, in a step or a type.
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

/// Before `(`, in a type.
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

/// Before `::`.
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
