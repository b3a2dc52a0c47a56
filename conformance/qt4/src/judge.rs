//! Decides whether an outcome satisfies an assertion.

use xpath4::{Error, Limit, Result, Serializer, Value};

use crate::assertion::{Assertion, Check};
use crate::engine::Engine;
use crate::helpers::ask;
use crate::{equality, markup};

const ERRORS: &str = "http://www.w3.org/2005/xqt-errors";

/// Whether the assertion holds. One that cannot be evaluated is an error and not `false`, so that
/// `not` cannot turn it into a pass.
pub fn holds(assertion: &Assertion, outcome: &Result<Value>, engine: &Engine) -> Result<bool> {
    let judge = |part| holds(part, outcome, engine);
    match (assertion, outcome) {
        (Assertion::AllOf(parts), _) => {
            parts.iter().map(judge).find(|part| !matches!(part, Ok(true))).unwrap_or(Ok(true))
        }
        (Assertion::AnyOf(parts), _) => {
            let mut verdict = Ok(false);
            for part in parts {
                match judge(part) {
                    Ok(true) => return Ok(true),
                    other => verdict = verdict.and(other),
                }
            }
            verdict
        }
        (Assertion::Error(code) | Assertion::SerializationError(code), Err(error)) => {
            Ok(has_code(error, code))
        }
        (_, Err(_)) | (Assertion::Error(_), Ok(_)) => Ok(false),
        (Assertion::Not(part), Ok(_)) => Ok(!judge(part)?),
        (Assertion::SerializationError(code), Ok(value)) => Ok(engine
            .serializer
            .write(value, std::io::sink())
            .is_err_and(|error| has_code(&error, code))),
        (Assertion::Holds(check), Ok(value)) => passes(check, value, engine),
    }
}

/// Whether the engine gave up, rather than found an error in the expression.
pub fn has_given_up(error: &Error) -> bool {
    error.message().contains("not implemented") || error.limit() == Some(Limit::Time)
}

fn has_code(error: &Error, code: &str) -> bool {
    let expanded = code.strip_prefix("Q{").and_then(|rest| rest.split_once('}'));
    let (uri, local) = expanded.unwrap_or((ERRORS, code));
    !has_given_up(error) && (code == "*" || (error.code_namespace(), error.code()) == (uri, local))
}

fn passes(check: &Check, value: &Value, engine: &Engine) -> Result<bool> {
    let evaluate = |expression: &str| engine.evaluate_with(expression, [("result", value.clone())]);
    match check {
        Check::Expression(expression) => evaluate(expression)?.effective_boolean_value(),
        Check::Boolean(expected) => Ok(as_boolean(value) == Some(*expected)),
        Check::Count(count) => Ok(value.len() == *count),
        Check::Type(name) => evaluate(&format!("$result instance of {name}"))?.try_into(),
        Check::Equal(expected) => equality::equal(value, &evaluate(expected)?),
        Check::DeepEqual(expected) => equality::deep_equal(value, &evaluate(expected)?, engine),
        Check::Permutation(expected) => equality::permutes(value, &evaluate(expected)?, engine),
        Check::StringValue { text, normalize_space } => {
            let strings = value.iter().map(|item| item.string_value());
            let found = strings.collect::<Result<Vec<_>>>()?.join(" ");
            Ok(if *normalize_space { words(&found).eq(words(text)) } else { found == *text })
        }
        Check::Xml { text, ignore_prefixes } => {
            markup::same(&to_xml(value)?, text, *ignore_prefixes)
                .map_err(|cause| Error::new(format!("malformed XML: {cause}")))
        }
        Check::SerializationMatches { pattern, flags } => {
            let text = engine.serializer.to_string(value)?;
            ask("matches($a, $b, $c)", [text.into(), pattern.into(), flags.into()])?.try_into()
        }
    }
}

fn to_xml(value: &Value) -> Result<String> {
    Serializer::new().to_string(value)
}

fn as_boolean(value: &Value) -> Option<bool> {
    value.first().filter(|_| value.len() == 1)?.as_atomic()?.as_bool()
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', '\t', '\n', '\r']).filter(|word| !word.is_empty())
}
