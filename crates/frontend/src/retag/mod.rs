//! The pass between the lexer and the parser that makes the grammar LR(1).
//!
//! XPath reserves no words: `div div div` divides one element by another. What a name, `*`, `+` or
//! `?` means follows from the tokens before it, which a [`Position`] sums up, and from the one
//! after it. This also settles the lone slash: an operand is due after `/`, so in `/ * 2` the star
//! is a step.
//!
//! `scanner` supplies the tokens, and `keywords` lists the words of each position. `query` adds the
//! positions of XQuery, and `markup` scans its direct constructors. The pass gets no feedback from
//! the parser, and builds no nodes.

mod keywords;
mod markup;
mod query;
mod scanner;

use bumpalo::Bump;
use bumpalo::collections::Vec;

use crate::SyntaxError;
use crate::ast::{ArithmeticOp, Occurrence, Span};
use crate::token::Token;
pub use keywords::{is_only_in_query, is_reserved};
pub use markup::{is_space, name_len};
use scanner::Scanner;

/// What the whole text must be.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    XPath,
    XQuery,
    SequenceType,
}

/// The tokens as the grammar wants them.
pub struct Tokens<'a> {
    scanner: Scanner<'a>,
    position: Position,
    brackets: Vec<'a, Bracket>,
    /// Whether the latest operator that takes a type was `cast` or `castable`.
    in_cast: bool,
    is_query: bool,
    query: query::State,
}

/// What the tokens so far allow to come next.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Operand,
    Operator,
    /// After `$`, `#`, `?` and `=?>`, where no name is a keyword.
    PlainName,
    /// After `declare`, where the keywords of declarations come.
    Declaration,
    /// At the start of a sequence type that stands alone. A token that is not in the text comes
    /// first, to select that goal of the grammar.
    TypeGoal,
    Type,
    /// After an item type, where `?`, `*` and `+` are occurrence indicators.
    Occurrence,
    /// Before the parenthesis of a type that takes no occurrence indicator: a node test in a step,
    /// or `empty-sequence()`.
    FinalType,
    Template,
    Query(query::Place),
}

/// An open bracket, and the positions that it leads to.
#[derive(Clone, Copy)]
struct Bracket {
    /// The position after the bracket itself, and after each `,` or `|` directly in it.
    inside: Position,
    /// The position after the closing bracket.
    after: Position,
}

impl<'a> Tokens<'a> {
    pub fn new(arena: &'a Bump, source: &'a str, goal: Goal) -> Self {
        let position = match goal {
            Goal::XPath | Goal::XQuery => Position::Operand,
            Goal::SequenceType => Position::TypeGoal,
        };
        let brackets = Vec::with_capacity_in(8, arena);
        let (scanner, is_query) = (Scanner::new(source), goal == Goal::XQuery);
        Self { scanner, position, brackets, in_cast: false, is_query, query: Default::default() }
    }

    pub fn is_query(&self) -> bool {
        self.is_query
    }

    #[inline]
    fn advance(&mut self) -> Result<Option<(Token, Span)>, SyntaxError> {
        if cfg!(feature = "xquery") && self.is_query {
            return self.advance_in_query();
        }
        let (token, mut span) = match self.position {
            Position::TypeGoal => (Token::TypeGoal, Span::default()),
            Position::Template => self.scanner.next_in_template()?,
            _ => match self.scanner.next()? {
                Some(scanned) => scanned,
                None => return Ok(None),
            },
        };
        let token = self.retag(token, &mut span)?;
        self.position = self.position_after(token);
        Ok(Some((token, span)))
    }

    #[inline(always)]
    fn retag(&mut self, token: Token, span: &mut Span) -> Result<Token, SyntaxError> {
        if self.position == Position::Occurrence
            && self.in_cast
            && matches!(token, Token::Star | Token::Plus)
            && self.operand_follows()
        {
            // XPath 3.1 allows only `?` after the type of a cast, so `$a cast as t + 1` must remain
            // an addition.
            self.position = Position::Operator;
        }
        Ok(match (token, self.position) {
            (Token::NcName, _) => self.keyword(*span)?.unwrap_or(token),
            (Token::BracedUri, _) => self.join_uri(span)?,
            (Token::Star, Position::Operator) => Token::Multiplicative(ArithmeticOp::Multiply),
            (Token::Star, Position::Occurrence) => Token::Occurrence(Occurrence::ZeroOrMore),
            (Token::Plus, Position::Occurrence) => Token::Occurrence(Occurrence::OneOrMore),
            (Token::Question, Position::Occurrence) => Token::Occurrence(Occurrence::Optional),
            (Token::Integer | Token::HexInteger | Token::BinaryInteger, _)
            | (Token::Decimal | Token::Double, _) => {
                self.check_number_ends(*span)?;
                token
            }
            _ => token,
        })
    }

    /// Whether the next token starts an operand and cannot be an operator.
    fn operand_follows(&mut self) -> bool {
        use Token as T;
        let Some((next, span)) = self.scanner.peek() else { return false };
        match next {
            T::NcName => {
                let name = self.scanner.text(span);
                let is_clause = self.is_query && keywords::query_operator(name).is_some();
                keywords::operator(name).is_none() && !is_clause
            }
            T::Integer | T::HexInteger | T::BinaryInteger | T::Decimal | T::Double => true,
            T::PrefixedName | T::BracedUri | T::PrefixWildcard | T::LocalWildcard => true,
            T::String | T::Dollar | T::OpenParen | T::OpenBracket | T::Question => true,
            T::AtSign | T::Dot | T::DoubleDot | T::Slash | T::DoubleSlash => true,
            _ => false,
        }
    }

    #[inline(always)]
    fn keyword(&mut self, span: Span) -> Result<Option<Token>, SyntaxError> {
        let name = self.scanner.text(span);
        Ok(match self.position {
            Position::Operand => self.operand_keyword(name, span)?,
            Position::Operator | Position::Occurrence => keywords::operator(name),
            Position::Declaration => keywords::declaration(name),
            Position::Type if matches!(self.scanner.peek(), Some((Token::OpenParen, _))) => {
                keywords::in_type(name)
            }
            _ => None,
        })
    }

    fn operand_keyword(&mut self, name: &str, span: Span) -> Result<Option<Token>, SyntaxError> {
        let Some((next, next_span)) = self.scanner.peek() else { return Ok(None) };
        let reserved = || {
            if !keywords::is_reserved(name) {
                return Ok(None);
            }
            let message = format!("'{name}' is reserved: a function of this name needs a prefix");
            Err(SyntaxError::new(span, message))
        };
        Ok(match next {
            Token::OpenParen => match name {
                "if" => Some(Token::If),
                "fn" | "function" => Some(Token::Function),
                _ => match keywords::node_type(name) {
                    None => reserved()?,
                    node_type => node_type,
                },
            },
            Token::Hash if self.scanner.peek_past(1) == Some(Token::Integer) => reserved()?,
            Token::Hash => keywords::named_constructor(name),
            Token::OpenBrace => keywords::constructor(name),
            Token::Dollar => keywords::binder(name),
            Token::DoubleColon => match keywords::axis(name) {
                Some(axis) => Some(Token::Axis(axis)),
                None => return Err(SyntaxError::new(span, format!("there is no axis '{name}'"))),
            },
            Token::NcName => match (name, self.scanner.text(next_span)) {
                ("for", next) => keywords::for_binding(next).and(Some(Token::For)),
                ("declare", "default" | "namespace") => Some(Token::Declare),
                _ => None,
            },
            _ => None,
        })
    }

    fn join_uri(&mut self, span: &mut Span) -> Result<Token, SyntaxError> {
        let (token, end) = match self.scanner.next()?.filter(|(_, next)| next.start == span.end) {
            Some((Token::NcName | Token::PrefixedName, next)) => (Token::UriName, next.end),
            Some((Token::Star, next)) => (Token::UriWildcard, next.end),
            _ => {
                return Err(SyntaxError::new(*span, "expected a name or '*' right after 'Q{...}'"));
            }
        };
        span.end = end;
        Ok(token)
    }

    fn check_number_ends(&mut self, span: Span) -> Result<(), SyntaxError> {
        match self.scanner.peek() {
            Some((Token::NcName, next)) if next.start == span.end => {
                let span = Span::new(span.start, next.end);
                let message = format!(
                    "{} is not a number; a name after a number needs a space before it",
                    crate::error::quote(self.scanner.text(span))
                );
                Err(SyntaxError::new(span, message))
            }
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn position_after(&mut self, token: Token) -> Position {
        use Token as T;
        match (token, self.position) {
            (T::OpenParen, Position::Type) => self.open(Position::Type, Position::Occurrence),
            (T::OpenParen, Position::FinalType) => self.open(Position::Type, Position::Operator),
            (T::OpenBrace, Position::Template) => self.open(Position::Operand, Position::Template),
            (T::OpenParen | T::OpenBracket | T::OpenBrace, _) => {
                self.open(Position::Operand, Position::Operator)
            }
            (T::CloseParen | T::CloseBracket | T::CloseBrace, _) => {
                self.brackets.pop().map_or(Position::Operator, |bracket| bracket.after)
            }
            (T::Comma | T::Bar, _) => {
                self.brackets.last().map_or(Position::Operand, |bracket| bracket.inside)
            }
            (T::OpenTemplate | T::TemplateText, _) => Position::Template,
            (T::Dollar | T::Hash | T::Question | T::MethodArrow, _) => Position::PlainName,
            (T::As | T::Of | T::TypeGoal, _) => Position::Type,
            (T::EmptySequence, _) => Position::FinalType,

            (T::Default | T::Element, Position::Declaration) | (T::Declare, _) => {
                Position::Declaration
            }
            (T::Namespace, Position::Declaration) => Position::PlainName,

            (T::NcName | T::PrefixedName | T::UriName, Position::Type) => Position::Occurrence,
            (T::NcName | T::PrefixedName | T::UriName | T::Dot | T::DoubleDot, _)
            | (T::Star | T::PrefixWildcard | T::LocalWildcard | T::UriWildcard, _)
            | (T::Integer | T::HexInteger | T::BinaryInteger | T::Decimal | T::Double, _)
            | (T::String | T::CloseTemplate | T::Occurrence(_), _) => Position::Operator,
            (T::Instance | T::Treat | T::Castable | T::Cast, _) => {
                self.in_cast = matches!(token, T::Castable | T::Cast);
                Position::Operator
            }

            (_, Position::Type) => Position::Type,
            (T::Attribute | T::Comment | T::DocumentNode | T::Element | T::GNode | T::JNode, _)
            | (T::NamespaceNode | T::Node | T::ProcessingInstruction | T::Text, _)
            | (T::SchemaAttribute | T::SchemaElement, _) => Position::FinalType,
            _ => Position::Operand,
        }
    }

    fn open(&mut self, inside: Position, after: Position) -> Position {
        self.brackets.push(Bracket { inside, after });
        inside
    }
}

impl Iterator for Tokens<'_> {
    type Item = Result<(u32, Token, u32), SyntaxError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        Some(self.advance().transpose()?.map(|(token, span)| (span.start, token, span.end)))
    }
}
