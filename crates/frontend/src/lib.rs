//! Turns the text of an expression or a module into a syntax tree.
//!
//! `token` finds the terminals, `retag` decides which names are keywords, and `grammar.lalrpop`
//! builds the `ast` with the help of `builder`, `query_builder` and `references`. `nesting` then
//! bounds the depth of the tree, and `error` words a failure. Nothing here recurses, whatever the
//! input.
//!
//! This crate knows syntax alone: it resolves no names, and knows no types or values.
//!
//! Internal to `xpath4`: anything here may change in any release.

pub mod ast;
mod builder;
mod error;
mod nesting;
#[cfg_attr(not(feature = "xquery"), allow(dead_code))]
mod query_builder;
mod references;
mod retag;
#[cfg(test)]
mod tests;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar
);

pub use bumpalo::Bump;
pub use error::{ErrorKind, SyntaxError};

use ast::{Module, SequenceType, Span};
use builder::{Builder, Parsed};
use nesting::Node;
use retag::{Goal, Tokens};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    #[default]
    XPath,
    XQuery,
}

/// Parses an XPath text into a tree that is at most `max_nesting` expressions and types deep.
pub fn parse<'a>(
    arena: &'a Bump,
    source: &'a str,
    max_nesting: usize,
) -> Result<Module<'a>, SyntaxError> {
    parse_while(arena, source, Language::XPath, max_nesting, &mut || true)
}

/// How many tokens [`parse_while`] reads between two calls of `may_go_on`.
pub const TOKENS_PER_CHECK: usize = 512;

/// Like [`parse`], for either language. It calls `may_go_on` now and then, and fails if that
/// returns false.
pub fn parse_while<'a>(
    arena: &'a Bump,
    source: &'a str,
    language: Language,
    max_nesting: usize,
    may_go_on: &mut dyn FnMut() -> bool,
) -> Result<Module<'a>, SyntaxError> {
    let goal = if language == Language::XQuery { Goal::XQuery } else { Goal::XPath };
    let parsed = parse_goal(arena, source, goal, may_go_on).map_err(|error| {
        // If the text gets further as XQuery, the user has most likely forgotten to ask for that
        // language, and the error should say so.
        let may_be_xquery = cfg!(feature = "xquery") && goal == Goal::XPath;
        let is_xquery = may_be_xquery
            && match parse_goal(arena, source, Goal::XQuery, may_go_on) {
                Ok(_) => true,
                Err(later) => later.span.start > error.span.end,
            };
        SyntaxError { kind: if is_xquery { ErrorKind::IsXQuery } else { error.kind }, ..error }
    });
    let Parsed::Module(module) = parsed? else {
        unreachable!("the goal selects the production");
    };
    nesting::check_module(module, source, max_nesting)?;
    Ok(*module)
}

/// Parses a sequence type that stands alone, such as `map(xs:string, item()*)?`.
pub fn parse_sequence_type<'a>(
    arena: &'a Bump,
    source: &'a str,
    max_nesting: usize,
) -> Result<&'a SequenceType<'a>, SyntaxError> {
    let Parsed::Type(parsed) = parse_goal(arena, source, Goal::SequenceType, &mut || true)? else {
        unreachable!("the goal selects the production");
    };
    if let Some(item) = &parsed.item {
        nesting::check([Node::Type(item, parsed.span)], max_nesting)?;
    }
    Ok(parsed)
}

/// Runs the lexer alone, for its benchmark.
pub fn count_tokens(arena: &Bump, source: &str) -> usize {
    Tokens::new(arena, source, Goal::XPath).take_while(Result::is_ok).count()
}

fn parse_goal<'a>(
    arena: &'a Bump,
    source: &'a str,
    goal: Goal,
    may_go_on: &mut dyn FnMut() -> bool,
) -> Result<Parsed<'a>, SyntaxError> {
    if u32::try_from(source.len()).is_err() {
        return Err(SyntaxError::new(Span::default(), "the expression is longer than 4 GiB"));
    }
    token::check_characters(source)?;
    let tokens = Tokens::new(arena, source, goal).zip(1..).map(|(token, count)| {
        if count % TOKENS_PER_CHECK == 0 && !may_go_on() {
            return Err(SyntaxError::new(Span::default(), "the parser was stopped"));
        }
        token
    });
    grammar::GoalParser::new()
        .parse(&Builder { arena, source, is_query: goal == Goal::XQuery }, tokens)
        .map_err(|error| error::explain(error, source, Tokens::new(arena, source, goal)))
}
