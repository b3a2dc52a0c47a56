//! Syntax errors, and the wording of what the parser expected.

use std::fmt;

use lalrpop_util::ParseError;

use crate::ast::Span;
use crate::retag::{Tokens, is_only_in_query};
use crate::token::Token;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The span is empty when the text ends too early.
    pub span: Span,
    pub message: String,
    pub kind: ErrorKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Syntax,
    /// The text is not XPath, but it parses as XQuery, at least to beyond the error.
    IsXQuery,
    /// A static error for which the specification has this code.
    Coded(&'static str),
    /// The text is valid, but nests deeper than the caller allows.
    NestingLimit,
}

impl SyntaxError {
    #[cold]
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), kind: ErrorKind::Syntax }
    }

    #[cold]
    pub(crate) fn coded(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Coded(code), ..Self::new(span, message) }
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for SyntaxError {}

/// Puts a parser error into words. `tokens` must read the source again from its start, since the
/// message names the token before the error.
#[cold]
pub(crate) fn explain(
    error: ParseError<u32, Token, SyntaxError>,
    source: &str,
    tokens: Tokens,
) -> SyntaxError {
    let (span, mut expected) = match error {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
            let span = Span::new(start, end);
            // If `or` could stand here, an operand has just ended. This operator is then refused
            // only because it cannot be chained, as in `a = b = c`.
            if is_non_associative(token) && expected.iter().any(|name| name == "\"or\"") {
                let operator = quote(&source[span.range()]);
                let message = format!("the operand before {operator} needs parentheses");
                return SyntaxError::new(span, message);
            }
            (span, expected)
        }
        ParseError::UnrecognizedEof { location, expected } => {
            (Span::new(location, location), expected)
        }
        ParseError::ExtraToken { token: (start, _, end) } => (Span::new(start, end), Vec::new()),
        ParseError::InvalidToken { location } => (Span::new(location, location), Vec::new()),
    };
    if !tokens.is_query() {
        expected.retain(|name| !is_only_in_query(name.trim_matches('"')));
    }
    let previous = tokens
        .map_while(Result::ok)
        .take_while(|&(_, _, end)| end <= span.start)
        .last()
        .filter(|(start, _, end)| start < end);
    let after = previous.map_or(String::new(), |(start, _, end)| {
        format!(" after {}", quote(&source[Span::new(start, end).range()]))
    });
    let found = match &source[span.range()] {
        "" => "the end of the expression".to_owned(),
        text => quote(text),
    };
    SyntaxError::new(span, format!("expected {}{after}, found {found}", describe(&expected)))
}

fn is_non_associative(token: Token) -> bool {
    matches!(token, Token::Equals | Token::Comparison(_) | Token::To)
        || matches!(token, Token::Instance | Token::Treat | Token::Castable | Token::Cast)
}

/// Source text for a message, cut short if it is long.
pub(crate) fn quote(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("'{}...'", &text[..cut]),
        None if text.starts_with(['\'', '"']) => text.to_owned(),
        None => format!("'{text}'"),
    }
}

/// Names a set of terminals, spelled as in the grammar, by the construct that they start.
///
/// One terminal gives each construct away: `or` is expected only where an operator is, and `axis`
/// only where a step is.
fn describe(terminals: &[String]) -> String {
    let terminals: Vec<&str> = terminals.iter().map(|name| name.trim_matches('"')).collect();
    let has = |terminal| terminals.contains(&terminal);
    let closers = || {
        [",", ":", ")", "]", "}", "return", "satisfies", "else"]
            .into_iter()
            .filter(|&closer| has(closer))
            .map(quote)
    };
    let words: Vec<String> = if has("or") {
        ["an operator".to_owned()].into_iter().chain(closers()).collect()
    } else if has("axis") {
        let start = if has("-") { "an expression" } else { "a step" };
        [start.to_owned()].into_iter().chain(closers()).collect()
    } else if has("item") {
        vec!["a type".to_owned()]
    } else if has("gnode") {
        vec!["a node test".to_owned()]
    } else {
        let mut words: Vec<String> = terminals.iter().map(|name| word_for(name)).collect();
        words.dedup();
        words
    };
    match words.as_slice() {
        [] => "an operator or nothing more".to_owned(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} or {last}", others.join(", ")),
    }
}

fn word_for(terminal: &str) -> String {
    match terminal {
        "NCName" | "prefix:local" | "Q{uri}local" => "a name",
        "prefix:*" | "*:local" | "Q{uri}*" => "a wildcard",
        "integer" | "hex" | "binary" | "decimal" | "double" => "a number",
        "string" => "a string",
        "occurrence" => "an occurrence indicator",
        _ => return quote(terminal),
    }
    .to_owned()
}
