//! One-line checks. Each runs its case with the optimizer on and off.

use std::time::Duration;

use xpath4::{Compiler, Document, Item, Limits, Method, Result, Serializer, Value};

/// `expected` has the items between spaces: atomic items bare, and others in the adaptive notation.
#[track_caller]
pub fn check(expression: &str, expected: &str) {
    compare(None, expression, Ok(expected));
}

/// [`check`] with an XML document as the context.
#[track_caller]
pub fn check_on(xml: &str, expression: &str, expected: &str) {
    compare(Some(&Document::parse_xml(xml).unwrap()), expression, Ok(expected));
}

#[track_caller]
pub fn check_error(expression: &str, code: &str) {
    compare(None, expression, Err(code));
}

/// The items as [`check`] expects them.
pub fn show(value: &Value) -> Result<String> {
    let text = |item: Item| match &item {
        Item::Atomic(atomic) => Ok(atomic.to_string()),
        _ => Serializer::new().method(Method::Adaptive).to_string(item),
    };
    Ok(value.iter().map(text).collect::<Result<Vec<_>>>()?.join(" "))
}

#[track_caller]
fn compare(context: Option<&Document>, expression: &str, expected: Result<&str, &str>) {
    // A runaway case fails instead of hanging.
    let limits = Limits::new().timeout(Duration::from_secs(60)).max_memory(1 << 30);
    for optimize in [true, false] {
        let outcome = limits.run(|| {
            let query = Compiler::new().optimize(optimize).compile(expression)?;
            show(&match context {
                Some(document) => query.evaluate(document)?,
                None => query.evaluation().evaluate()?,
            })
        });
        let found = outcome.as_deref().map_err(|error| error.code());
        assert_eq!(found, expected, "{expression} with optimize({optimize}) gave {outcome:?}");
    }
}

/// Runs `test` on a thread with a stack of 1 MB.
pub fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(1 << 20).spawn(test).unwrap().join().unwrap();
}
