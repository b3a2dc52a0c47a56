//! What XQuery adds to the choice of keywords and positions. Whatever is not decided here is
//! decided as in XPath.

use super::markup::{is_space, starts_constructor};
use super::{Position, Tokens, keywords};
use crate::SyntaxError;
use crate::ast::{Comparison, Relation, Span};
use crate::error::quote;
use crate::token::{QueryToken as Q, Token};

/// The positions that only XQuery has.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// In a start tag, between attributes.
    Tag,
    /// In the value of an attribute that has this quote.
    Attribute(u8),
    Element,
    StringConstructor,
    AfterInterpolation,
    /// After `%`.
    AnnotationName,
    /// After the name of an annotation, where its values may follow.
    AnnotationValues,
    /// After the operand of `switch` or `typeswitch`.
    Cases,
    /// After `catch` or `validate`, up to the `{`.
    NamesBeforeBrace,
    /// In the rest of a declaration whose words the grammar reads as plain names.
    Words,
}

/// What the tokens so far have left open.
#[derive(Default)]
pub struct State {
    /// For each `switch` that has not reached its `default`, whether it is a `typeswitch`.
    switches: Vec<bool>,
    /// Whether the types of a `case` are being read. They have an entry among the brackets, so that
    /// a type is expected again after `|`.
    in_case_types: bool,
    /// The position that the current annotation has interrupted.
    before_annotation: Option<Position>,
    /// The names of the direct elements that are open.
    tags: Vec<Span>,
    /// The last token. It is `None` where a declaration may start: at first, and after `;`.
    previous: Option<Token>,
}

impl Tokens<'_> {
    /// [`Tokens::advance`] for XQuery.
    #[inline(never)]
    pub(super) fn advance_in_query(&mut self) -> Result<Option<(Token, Span)>, SyntaxError> {
        let (token, span) = match self.position {
            Position::Query(Place::Tag) => self.scanner.next_in_tag()?,
            Position::Query(Place::Attribute(quote)) => self.scanner.next_in_attribute(quote)?,
            Position::Query(Place::Element) => self.scanner.next_in_element()?,
            Position::Query(Place::StringConstructor) => {
                self.scanner.next_in_string_constructor()?
            }
            Position::Query(Place::AfterInterpolation) => {
                self.scanner.next_after_interpolation()?
            }
            Position::Template => self.scanner.next_in_template()?,
            _ => match self.scanner.next()? {
                Some((token, span)) => self.retag_in_query(token, span)?,
                None => return Ok(None),
            },
        };
        self.match_tags(token, span)?;
        self.position = match self.query_position_after(token, span) {
            Some(position) => position,
            None => self.position_after(token),
        };
        self.query.previous = Some(token).filter(|&token| token != Token::Semicolon);
        Ok(Some((token, span)))
    }

    /// Checks that each end tag has the name of its start tag. The parser would notice a forgotten
    /// end tag only much later.
    fn match_tags(&mut self, token: Token, span: Span) -> Result<(), SyntaxError> {
        match token {
            Token::Query(Q::StartTag) => self.query.tags.push(Span::new(span.start + 1, span.end)),
            Token::Query(Q::EmptyTagEnd) => _ = self.query.tags.pop(),
            Token::Query(Q::EndTag) if let Some(open) = self.query.tags.pop() => {
                let inner = Span::new(span.start + 2, span.end - 1);
                let (name, found) =
                    (self.scanner.text(open), self.scanner.text(inner).trim_end_matches(is_space));
                if name != found {
                    let message = format!(
                        "expected the end tag of {}, found that of {}",
                        quote(name),
                        quote(found)
                    );
                    return Err(SyntaxError::coded("XQST0118", inner, message));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn retag_in_query(
        &mut self,
        token: Token,
        mut span: Span,
    ) -> Result<(Token, Span), SyntaxError> {
        const LESS: Token = Token::Comparison(Comparison::General(Relation::Lt));
        if self.position == Position::Query(Place::AnnotationValues) && token != Token::OpenParen {
            self.position = self.query.before_annotation.take().unwrap_or(Position::Operand);
        }
        let (rest, is_operand) = (self.scanner.rest(), self.position == Position::Operand);
        match token {
            // After a slash, an operand and an operator can both follow.
            LESS if self.query.previous == Some(Token::Slash) && !starts_constructor(rest) => {
                Ok((token, span))
            }
            LESS if is_operand || rest.starts_with('?') && starts_constructor(rest) => {
                self.scanner.direct_constructor(span.start)
            }
            Token::OpenParen
                if rest.strip_prefix('#').is_some_and(|it| it.starts_with(is_space)) =>
            {
                self.scanner.pragma()
            }
            Token::OpenTemplate if rest.starts_with("`[") => {
                span.end = self.scanner.take(2).end;
                Ok((Token::Query(Q::OpenStringConstructor), span))
            }
            Token::NcName if let Some(keyword) = self.query_keyword(self.scanner.text(span)) => {
                Ok((keyword, span))
            }
            _ => Ok((self.retag(token, &mut span)?, span)),
        }
    }

    fn query_keyword(&mut self, name: &str) -> Option<Token> {
        match self.position {
            Position::Operand => self.query_operand_keyword(name),
            Position::Operator | Position::Occurrence | Position::Query(Place::Cases) => {
                keywords::query_operator(name)
            }
            Position::Declaration => keywords::query_declaration(name),
            _ => None,
        }
    }

    fn query_operand_keyword(&mut self, name: &str) -> Option<Token> {
        let (next, span) = self.scanner.peek()?;
        let (word, starts_declaration) = (self.scanner.text(span), self.query.previous.is_none());
        let brace_after = |tokens| self.scanner.peek_past(tokens) == Some(Token::OpenBrace);
        if let Some(constructor) = keywords::named_constructor(name) {
            let is_named = match next {
                Token::NcName => !keywords::is_reserved_node_name(word) && brace_after(1),
                Token::PrefixedName => brace_after(1),
                Token::BracedUri => brace_after(2),
                _ => false,
            };
            return is_named.then_some(constructor);
        }
        Some(Token::Query(match (name, word) {
            ("switch", "(") => Q::Switch,
            ("typeswitch", "(") => Q::Typeswitch,
            ("try", "{") => Q::Try,
            ("ordered" | "unordered", "{") => Q::Ordered,
            ("validate", "{" | "lax" | "strict" | "type") => Q::Validate,
            ("for", "tumbling" | "sliding") => return Some(Token::For),
            ("tumbling", "window") => Q::Tumbling,
            ("sliding", "window") => Q::Sliding,
            _ if !starts_declaration => return None,
            ("xquery", "version" | "encoding") => Q::Xquery,
            ("module", "namespace") => Q::Module,
            ("import", "module" | "schema") => Q::Import,
            ("declare", _) if word == "%" || keywords::query_declaration(word).is_some() => {
                return Some(Token::Declare);
            }
            _ => return None,
        }))
    }

    fn query_position_after(&mut self, token: Token, span: Span) -> Option<Position> {
        use Position::{Declaration, Operand, Operator, PlainName, Query, Type};
        use Token as T;
        let previous = self.query.previous;
        Some(match (token, self.position) {
            (T::Query(token), _) => self.position_after_query_token(token, span),
            (T::OpenBrace, Query(Place::Attribute(_) | Place::Element)) => {
                self.open(Operand, self.position)
            }
            (T::OpenBrace, Query(Place::StringConstructor | Place::AfterInterpolation)) => {
                self.open(Operand, Query(Place::AfterInterpolation))
            }
            (T::OpenBrace, Query(Place::Cases)) => {
                self.open(Operand, Operator);
                Operator
            }
            (T::OpenBrace | T::Semicolon, _) => return None,
            (_, Query(Place::NamesBeforeBrace | Place::Words)) => self.position,
            (T::OpenParen, _) if matches!(previous, Some(T::Query(Q::Switch | Q::Typeswitch))) => {
                self.open(Operand, Query(Place::Cases))
            }

            (T::Percent, before) => {
                self.query.before_annotation = Some(before);
                Query(Place::AnnotationName)
            }
            (_, Query(Place::AnnotationName)) => Query(Place::AnnotationValues),
            (_, Query(Place::AnnotationValues)) => {
                let after = self.query.before_annotation.take().unwrap_or(Operand);
                self.open(Type, after)
            }

            (T::Return, _) if std::mem::take(&mut self.query.in_case_types) => {
                self.brackets.pop();
                Operand
            }
            (T::Default, Declaration) => Declaration,
            (T::Default, _) => {
                self.query.switches.pop();
                Operator
            }
            (T::Function, Declaration) if previous == Some(T::Default) => Declaration,
            (T::Function | T::Record, Declaration) | (T::Namespace, _) => PlainName,
            (T::Item | T::Value, Declaration) => Operator,
            (T::At, _) => PlainName,
            _ => return None,
        })
    }

    fn position_after_query_token(&mut self, token: Q, span: Span) -> Position {
        use Position::{Declaration, Operand, Operator, PlainName, Query, Type};
        match token {
            Q::StartTag => {
                let is_nested = self.position == Query(Place::Element);
                self.open(Query(Place::Tag), if is_nested { self.position } else { Operator })
            }
            Q::AttributeStart => {
                let quote = self.scanner.text(span).bytes().last().unwrap_or(b'"');
                Query(Place::Attribute(quote))
            }
            Q::AttributeEnd => Query(Place::Tag),
            Q::StartTagEnd => Query(Place::Element),
            Q::EmptyTagEnd | Q::EndTag => self.brackets.pop().map_or(Operator, |open| open.after),
            Q::DirectComment | Q::DirectInstruction if self.position == Operand => Operator,
            Q::DirectComment | Q::DirectInstruction | Q::AttributeText | Q::ElementText => {
                self.position
            }
            Q::OpenStringConstructor | Q::ConstructorText => Query(Place::StringConstructor),

            Q::Switch | Q::Typeswitch => {
                self.query.switches.push(token == Q::Typeswitch);
                Operand
            }
            Q::Case if self.query.switches.last() == Some(&true) => {
                self.query.in_case_types = true;
                self.open(Type, Operator)
            }
            Q::Case | Q::By | Q::When | Q::Where | Q::While | Q::Trace => Operand,
            Q::Catch | Q::Validate => Query(Place::NamesBeforeBrace),

            Q::BoundarySpace | Q::Construction | Q::CopyNamespaces | Q::Ordering => {
                Query(Place::Words)
            }
            Q::DecimalFormat => Query(Place::Words),
            Q::Option | Q::Type => PlainName,
            Q::Import | Q::Module | Q::Schema | Q::Fixed | Q::Context => Declaration,
            _ => Operator,
        }
    }
}
