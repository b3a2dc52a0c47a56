//! What the grammar's actions build nodes with.

use bumpalo::Bump;
use bumpalo::collections::String;
use lalrpop_util::ParseError;

use crate::SyntaxError;
use crate::ast::*;
use crate::references::Literal;
use crate::token::Token;

pub type List<'a, T> = bumpalo::collections::Vec<'a, T>;

/// The first operand of a chain, and each further one with its operator.
pub type Operations<'a, Op> = (&'a Expr<'a>, List<'a, (Op, Expr<'a>)>);

pub type Fallible<T> = Result<T, ParseError<u32, Token, SyntaxError>>;

pub enum Parsed<'a> {
    Module(&'a Module<'a>),
    Type(&'a SequenceType<'a>),
}

pub struct Builder<'a> {
    pub arena: &'a Bump,
    pub source: &'a str,
    pub is_query: bool,
}

pub fn node(start: u32, kind: ExprKind<'_>, end: u32) -> Expr<'_> {
    Expr { kind, span: Span::new(start, end) }
}

pub fn push<T>(mut list: List<'_, T>, member: T) -> List<'_, T> {
    list.push(member);
    list
}

pub fn slice<T>(list: Option<List<'_, T>>) -> &[T] {
    list.map_or(&[], List::into_bump_slice)
}

/// A node that spans its operands, of which there is at least one.
pub fn chain<'a>(
    kind: fn(&'a [Expr<'a>]) -> ExprKind<'a>,
    operands: List<'a, Expr<'a>>,
) -> Expr<'a> {
    let operands = operands.into_bump_slice();
    node(operands[0].span.start, kind(operands), operands[operands.len() - 1].span.end)
}

pub fn operations<'a, Op>(
    kind: fn(&'a Expr<'a>, &'a [(Op, Expr<'a>)]) -> ExprKind<'a>,
    (first, rest): Operations<'a, Op>,
) -> Expr<'a> {
    let rest = rest.into_bump_slice();
    node(first.span.start, kind(first, rest), rest[rest.len() - 1].1.span.end)
}

/// The step that `//` stands for.
pub fn descendants(span: Span) -> Expr<'static> {
    const STEP: Step = gnode_step(Axis::DescendantOrSelf);
    Expr { kind: ExprKind::Step(&STEP), span }
}

pub const fn gnode_step(axis: Axis) -> Step<'static> {
    Step { axis: Some(axis), test: NodeTest::Type(&NodeType::GNode), predicates: &[] }
}

/// Checks each argument against a rule that reads better as a message than as a production.
pub fn refuse_arguments<'a>(
    arguments: &'a [Argument<'a>],
    is_wrong: impl FnMut(&&Argument) -> bool,
    message: &str,
) -> Fallible<&'a [Argument<'a>]> {
    match arguments.iter().find(is_wrong) {
        Some(argument) => Err(SyntaxError::new(argument.span, message).into()),
        None => Ok(arguments),
    }
}

impl<'a> Builder<'a> {
    pub fn alloc<T: Copy>(&self, value: T) -> &'a T {
        self.arena.alloc(value)
    }

    pub fn list<T>(&self, first: T) -> List<'a, T> {
        push(List::with_capacity_in(2, self.arena), first)
    }

    pub fn text(&self, span: Span) -> Text<'a> {
        Text { value: &self.source[span.range()], span }
    }

    /// `local` or `prefix:local`
    pub fn lexical_name(&self, text: Text<'a>) -> Name<'a> {
        let (prefix, local) = match text.value.split_once(':') {
            Some((prefix, local)) => (Some(prefix), local),
            None => (None, text.value),
        };
        Name { uri: None, prefix, local, span: text.span }
    }

    pub fn uri_name(&self, text: Text<'a>) -> Fallible<&'a Name<'a>> {
        let (uri, value) = self.split_uri(text)?;
        Ok(self.alloc(Name { uri: Some(uri), ..self.lexical_name(Text { value, ..text }) }))
    }

    /// Splits `Q{uri}rest`, and collapses the whitespace of the URI.
    pub fn split_uri(&self, text: Text<'a>) -> Fallible<(&'a str, &'a str)> {
        let parts = text.value["Q{".len()..].split_once('}');
        let (mut uri, rest) = parts.expect("the lexer found the brace");
        if self.is_query {
            uri = self.expand(Text { value: uri, ..text }, Literal::Uri)?.value;
        }
        if !uri.bytes().any(|byte| byte.is_ascii_whitespace()) {
            return Ok((uri, rest));
        }
        let words: Vec<&str> = uri.split_ascii_whitespace().collect();
        Ok((self.arena.alloc_str(&words.join(" ")), rest))
    }

    pub fn number(&self, kind: NumberKind, text: &'a str) -> Number<'a> {
        if !text.contains('_') {
            return Number { kind, text };
        }
        Number { kind, text: self.arena.alloc_str(&text.replace('_', "")) }
    }

    pub fn string(&self, literal: Text<'a>) -> Fallible<Text<'a>> {
        let (quote, rest) = literal.value.split_at(1);
        let value = &rest[..rest.len() - 1];
        if self.is_query {
            let quote = Literal::String(quote.as_bytes()[0].into());
            return Ok(self.expand(Text { value, ..literal }, quote)?);
        }
        Ok(Text { value: self.undouble(value, quote.as_bytes()), ..literal })
    }

    /// Builds a module, and checks the order of its declarations. A check here gives a clearer
    /// message than productions for that order would.
    pub fn module(
        &self,
        version: Option<&'a Version<'a>>,
        declarations: Option<List<'a, Declaration<'a>>>,
        kind: ModuleKind<'a>,
    ) -> Fallible<Parsed<'a>> {
        let declarations = slice(declarations);
        for pair in declarations.windows(2) {
            let message = match (pair[0].kind, pair[1].kind) {
                (_, DeclarationKind::DefaultElementNamespace { .. }) if !self.is_query => {
                    "the default element namespace must be declared once, and first"
                }
                (first, second) if second.comes_first() && !first.comes_first() => {
                    "this must come before all declarations of variables, functions, types and options"
                }
                _ => continue,
            };
            return Err(SyntaxError::new(pair[1].span, message).into());
        }
        Ok(Parsed::Module(self.alloc(Module { version, declarations, kind })))
    }

    /// Replaces each pair of one of the ASCII characters in `doubled` with a single one. They must
    /// occur only in pairs.
    pub fn undouble(&self, mut text: &'a str, doubled: &[u8]) -> &'a str {
        let find = |text: &str| text.bytes().position(|byte| doubled.contains(&byte));
        if find(text).is_none() {
            return text;
        }
        let mut result = String::with_capacity_in(text.len(), self.arena);
        while let Some(at) = find(text) {
            result.push_str(&text[..=at]);
            text = &text[at + 2..];
        }
        result.push_str(text);
        result.into_bump_str()
    }

    /// `?key` without a base looks into the context value.
    pub fn unary_lookup(&self, kind: PostfixKind<'a>, span: Span) -> ExprKind<'a> {
        let base = node(span.start, ExprKind::ContextValue, span.start + 1);
        ExprKind::Postfix(self.alloc(base), self.alloc([Postfix { kind, span }]))
    }

    pub fn sequence_type(
        &self,
        start: u32,
        item: Option<ItemType<'a>>,
        occurrence: Option<Occurrence>,
        end: u32,
    ) -> &'a SequenceType<'a> {
        let occurrence = occurrence.unwrap_or(Occurrence::One);
        self.alloc(SequenceType { item, occurrence, span: Span::new(start, end) })
    }

    pub fn type_operation(
        &self,
        kind: fn(&'a Expr<'a>, &'a SequenceType<'a>) -> ExprKind<'a>,
        operand: Expr<'a>,
        target: &'a SequenceType<'a>,
    ) -> Expr<'a> {
        node(operand.span.start, kind(self.alloc(operand), target), target.span.end)
    }
}
