//! The operators behind `switch`, `try`, `validate`, windows, `trace` and global variables.

use std::sync::Arc;

use xpath4_xdm::types::{FunctionType, NameTest, SequenceType, Shared};
use xpath4_xdm::{
    Atomic, Callable, Error, Function, Item, Map, ModuleText, QName, Result, Value, bail,
};

use crate::Context;
use crate::functions::Comparer;
use crate::modules::Circular;
use crate::schemas::{self, Validation};

/// An operator of XQuery. An *outcome* is the value of the body of a `try`, or else its error as
/// one item.
#[derive(Clone, Debug)]
pub enum QueryOperator {
    /// Whether the atomized switch value `a` matches the case `b`.
    SwitchCase,
    /// The typed copy of the node `a`.
    Validate(Validation),
    /// The first `b` items of `a`, stored.
    Window,
    /// Whether the outcome `a` is an error.
    HasFailed,
    /// Whether a `catch` with these tests takes the error of the outcome `a`.
    Catches(ErrorCodes),
    /// A variable of a `catch`, from the outcome `a`. The text is that of the query.
    ErrorPart(ErrorPart, QueryText),
    /// Raises the error of the outcome `a`, which no `catch` has taken.
    Uncaught,
    /// The value of the outcome `a`, or its error.
    Resume,
    /// The value of the outcome `a`, or the text of its error.
    Report,
    /// Checks the result `a` of a `finally`.
    Finally,
    /// The variable `a`, which is bound outside this many `try` expressions. Those must not catch
    /// an error that arises when its lazy value is read.
    Outside(u32),
    /// The position within a declared context value `a`. It is always 1, and `a` is an operand only
    /// so that it gets computed.
    FixedPosition,
    /// Whether the initializer of this circular variable must run now.
    BeginCircular(usize, QName),
    /// `a`, which is now the value of this circular variable.
    SetCircular(usize),
    GetCircular(usize),
}

#[derive(Clone)]
pub struct ErrorCodes(pub Arc<[NameTest]>);

#[derive(Clone)]
pub struct QueryText(pub Arc<ModuleText>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorPart {
    Code,
    Description,
    Value,
    Module,
    Line,
    Column,
    /// A stack trace or further information, of which there is none.
    Absent,
    Map,
}

impl ErrorPart {
    /// All the parts, with the local names of their variables.
    pub const ALL: [(&str, ErrorPart); 9] = [
        ("code", ErrorPart::Code),
        ("description", ErrorPart::Description),
        ("value", ErrorPart::Value),
        ("module", ErrorPart::Module),
        ("line-number", ErrorPart::Line),
        ("column-number", ErrorPart::Column),
        ("stack-trace", ErrorPart::Absent),
        ("additional", ErrorPart::Absent),
        ("map", ErrorPart::Map),
    ];

    fn of(self, error: &Error, query: &ModuleText) -> Value {
        let module = error.module().map_or(query, |module| module);
        let place = || error.span().map(|span| module.place_of(span.start));
        match self {
            ErrorPart::Code => error.code().clone().into(),
            ErrorPart::Description => error.description().into(),
            ErrorPart::Value => error.value(),
            ErrorPart::Module => module.uri.as_deref().into(),
            ErrorPart::Line => place().map(|(line, _)| line).into(),
            ErrorPart::Column => place().map(|(_, column)| column).into(),
            ErrorPart::Absent => Value::Empty,
            ErrorPart::Map => {
                let mut map = Map::new();
                for (name, part) in ErrorPart::ALL.into_iter().filter(|&(_, part)| part != self) {
                    match part.of(error, query) {
                        Value::Empty => {}
                        value => map.insert(name, value),
                    }
                }
                map.into()
            }
        }
    }
}

impl QueryOperator {
    pub(super) fn apply(&self, context: &Context, operands: &mut [Value]) -> Result<Value> {
        use QueryOperator as Q;
        Ok(match (self, operands) {
            (Q::SwitchCase, [a, b]) => matches_case(context, a, b.take())?.into(),
            (Q::Validate(mode), [a]) => match a.take().slice(0..2)?.force()? {
                Value::Item(Item::Node(node)) => schemas::validate(context, &node, mode)?.into(),
                other => {
                    bail!(XQTY0030, "expected one node to validate, found {}", other.describe())
                }
            },
            (Q::Window, [a, b]) => a.take().slice(0..b.as_i64().unwrap_or(0) as usize)?.force()?,
            (Q::FixedPosition, [_]) => Value::integer(1),
            (Q::HasFailed, [a]) => error_of(a).is_some().into(),
            (Q::Catches(codes), [a]) => {
                let is_caught = |error: &Error| {
                    error.tries_to_pass() == 0
                        && codes.0.iter().any(|test| test.matches_name(error.code()))
                };
                error_of(a).is_some_and(is_caught).into()
            }
            (Q::ErrorPart(part, query), [a]) => {
                error_of(a).map_or(Value::Empty, |error| part.of(error, &query.0))
            }
            (Q::Uncaught, [a]) if let Some(error) = error_of(a) => {
                return Err(error.clone().passing_tries(error.tries_to_pass().saturating_sub(1)));
            }
            (Q::Resume, [a]) if let Some(error) = error_of(a) => return Err(error.clone()),
            (Q::Report, [a]) if let Some(error) = error_of(a) => error.to_string().into(),
            (Q::Finally, [a]) if !a.is_empty()? => {
                bail!(XQTY0153, "a finally clause must give nothing, but gives {}", a.describe())
            }
            (Q::Finally, [_]) => Value::Empty,
            (&Q::Outside(tries), [a @ Value::Lazy(_)]) if a.lazy_array_members().is_none() => {
                let pass = move |error: Error| {
                    let all = error.tries_to_pass().saturating_add(tries);
                    error.passing_tries(all)
                };
                Value::lazy(a.take().into_iter().map(move |item| item.map_err(pass)))
            }
            (Q::BeginCircular(place, name), []) => {
                context.run().begin_circular(*place, name)?.into()
            }
            (Q::SetCircular(place), [a]) => {
                context.run().with_circular(*place, |own| *own = Circular::Set(a.clone()));
                a.take()
            }
            (Q::GetCircular(place), []) => match context
                .run()
                .with_circular(*place, |it| it.clone())
            {
                Some(Circular::Set(value)) => value,
                _ => bail!(XPDY0002, "a global variable is read after its evaluation has ended"),
            },
            (_, [a]) => a.take(),
            (_, operands) => bail!(XPTY0004, "{self:?} cannot take {} operands", operands.len()),
        })
    }
}

fn matches_case(context: &Context, switch: &Value, case: Value) -> Result<bool> {
    let Some(switch) = switch.as_atomic() else {
        return Ok(case.atoms().next().transpose()?.is_none());
    };
    if let (Atomic::Integer(switch, _), Some(case)) = (switch, case.as_i64()) {
        return Ok(*switch == case);
    }
    let comparer = Comparer::new(context, None)?;
    if let Some(only) = case.as_atomic() {
        return comparer.equal(switch, only);
    }
    for value in case.atoms() {
        if comparer.equal(switch, &value?)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The outcome of a body that has failed. No expression ever sees it.
pub fn failed_outcome(error: Error) -> Value {
    Function::new(Failure(error)).into()
}

fn error_of(outcome: &Value) -> Option<&Error> {
    let Some(Item::Function(function)) = outcome.as_item() else { return None };
    function.downcast().map(|Failure(error)| error)
}

struct Failure(Error);

impl Callable for Failure {
    fn signature(&self) -> Shared<FunctionType> {
        static SIGNATURE: FunctionType =
            FunctionType { parameters: Shared::Static(&[]), result: SequenceType::EMPTY };
        Shared::Static(&SIGNATURE)
    }

    fn held_bytes(&self) -> usize {
        self.0.message().len()
    }

    fn call(&self, _: &mut [Value]) -> Result<Value> {
        Err(self.0.clone())
    }
}

impl std::fmt::Debug for ErrorCodes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.iter().map(ToString::to_string).collect::<Vec<_>>().join(" | "))
    }
}

impl std::fmt::Debug for QueryText {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("text")
    }
}
