//! Terminals with their spans and one token of lookahead, and the text of string templates.

use logos::{Lexer, Logos};

use crate::SyntaxError;
use crate::ast::Span;
use crate::token::{LexError, Token};

#[derive(Clone)]
pub struct Scanner<'a> {
    lexer: Lexer<'a, Token>,
    peeked: Option<(Result<Token, LexError>, Span)>,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a str) -> Self {
        Self { lexer: Token::lexer(source), peeked: None }
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.lexer.source()[span.range()]
    }

    #[inline]
    pub fn next(&mut self) -> Result<Option<(Token, Span)>, SyntaxError> {
        match self.peeked.take().or_else(|| self.scan()) {
            None => Ok(None),
            Some((Ok(token), span)) => Ok(Some((token, span))),
            Some((Err(error), span)) => Err(self.describe(error, span)),
        }
    }

    /// The next token, unless the text ends or is malformed there.
    #[inline]
    pub fn peek(&mut self) -> Option<(Token, Span)> {
        if self.peeked.is_none() {
            self.peeked = self.scan();
        }
        let (token, span) = self.peeked?;
        Some((token.ok()?, span))
    }

    /// The token that comes after `skipped` others.
    pub fn peek_past(&self, skipped: usize) -> Option<Token> {
        let mut ahead = self.clone();
        (0..skipped).try_for_each(|_| ahead.next().ok().map(drop))?;
        Some(ahead.peek()?.0)
    }

    /// The text after the last token.
    pub fn rest(&self) -> &'a str {
        debug_assert!(self.peeked.is_none(), "nothing looks past the start of raw text");
        self.lexer.remainder()
    }

    /// Where [`Scanner::rest`] starts.
    pub fn offset(&self) -> u32 {
        self.lexer.span().end as u32
    }

    /// Consumes the first `length` bytes of [`Scanner::rest`], and returns their span.
    pub fn take(&mut self, length: usize) -> Span {
        let start = self.offset();
        self.lexer.bump(length);
        Span::new(start, start + length as u32)
    }

    /// The next piece of a string template: fixed text, `{` or the closing backtick.
    pub fn next_in_template(&mut self) -> Result<(Token, Span), SyntaxError> {
        let (start, rest) = (self.offset(), self.rest().as_bytes());
        let mut length = 0;
        let (token, length) = loop {
            match rest[length..] {
                [b'{', b'{', ..] | [b'}', b'}', ..] | [b'`', b'`', ..] => length += 2,
                [b'{' | b'}' | b'`', ..] if length > 0 => break (Token::TemplateText, length),
                [b'{', ..] => break (Token::OpenBrace, 1),
                [b'`', ..] => break (Token::CloseTemplate, 1),
                [b'}', ..] => {
                    let message = "a '}' in the text of a string template must be written '}}'";
                    return Err(SyntaxError::new(Span::new(start, start + 1), message));
                }
                [_, ..] => length += 1,
                [] => {
                    let span = Span::new(start - 1, start + length as u32);
                    return Err(SyntaxError::new(span, "this string template has no closing '`'"));
                }
            }
        };
        Ok((token, self.take(length)))
    }

    #[inline]
    fn scan(&mut self) -> Option<(Result<Token, LexError>, Span)> {
        let token = self.lexer.next()?;
        let range = self.lexer.span();
        Some((token, Span::new(range.start as u32, range.end as u32)))
    }

    #[cold]
    fn describe(&self, error: LexError, span: Span) -> SyntaxError {
        match error {
            LexError::Unclosed(message) => SyntaxError::new(span, message),
            LexError::UnexpectedCharacter => {
                let found = self.lexer.source()[span.start as usize..].chars().next();
                let found = found.unwrap_or_default();
                SyntaxError::new(
                    Span::new(span.start, span.start + found.len_utf8() as u32),
                    format!("unexpected character '{found}' (U+{:04X})", u32::from(found)),
                )
            }
        }
    }
}
