//! Compiled queries, and the ways to evaluate them.

use std::mem::MaybeUninit;

use xpath4::Evaluation;

use crate::boundary::{create, required, store, with};
use crate::error::{Error, Result};
use crate::options::{Options, limited};
use crate::results::Results;
use crate::value::Value;

/// A compiled expression, to be evaluated any number of times on any number of threads.
pub struct Query(pub xpath4::Query);

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_query_free(query: Option<Box<Query>>) {
    with(query, drop)
}

/// Computes the whole result. `context` is any value, or NULL for none.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_evaluate(
    query: Option<&Query>,
    context: Option<&Value>,
    options: Option<&Options>,
    result: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    create(result, || Ok(Value::new(evaluation(query, context, options)?.evaluate()?)))
}

/// Computes the effective boolean value of the result, from at most two items.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_test(
    query: Option<&Query>,
    context: Option<&Value>,
    options: Option<&Options>,
    result: Option<&mut MaybeUninit<bool>>,
) -> Option<Box<Error>> {
    store(result, || Ok(evaluation(query, context, options)?.test()?))
}

/// Begins to evaluate item by item. The errors of the evaluation come from `xpath4_results_next`.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_iterate(
    query: Option<&Query>,
    context: Option<&Value>,
    options: Option<&Options>,
    results: Option<&mut MaybeUninit<Option<Box<Results>>>>,
) -> Option<Box<Error>> {
    create(results, || Ok(evaluation(query, context, options)?.iter().into()))
}

/// Computes the result and writes it into a value of one string, as the output declarations of an
/// XQuery say, or else as XML.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_query_serialize(
    query: Option<&Query>,
    context: Option<&Value>,
    options: Option<&Options>,
    string: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    create(string, || {
        let serializer = required(query, "a query")?.0.serializer().unwrap_or_default();
        limited(options, || {
            Ok(Value::new(serializer.to_string(evaluation(query, context, options)?.iter())?))
        })
    })
}

fn evaluation<'a>(
    query: Option<&'a Query>,
    context: Option<&Value>,
    options: Option<&Options>,
) -> Result<Evaluation<'a>> {
    let mut evaluation = required(query, "a query")?.0.evaluation();
    if let Some(context) = context {
        evaluation = evaluation.context(&context.all);
    }
    let Some(options) = options else { return Ok(evaluation) };
    evaluation = options.dynamic_context.give_to(evaluation);
    if let Some(sandbox) = &options.sandbox {
        evaluation = evaluation.sandbox(sandbox);
    }
    Ok(evaluation.limits(&options.limits))
}
