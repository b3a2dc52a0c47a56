//! Small queries that the runner itself needs.

use std::sync::LazyLock;

use xpath4::{Cache, Compiler, Result, Value};

/// Evaluates an expression of `$a`, `$b` and `$c` in the standard context.
pub fn ask<const N: usize>(expression: &str, arguments: [Value; N]) -> Result<Value> {
    static CACHE: LazyLock<Cache> = LazyLock::new(Cache::default);
    let names = ["a", "b", "c"].into_iter().take(N);
    let query =
        CACHE.compile(&names.clone().fold(Compiler::new(), Compiler::variable), expression)?;
    let bindings = names.zip(arguments);
    bindings.fold(query.evaluation(), |it, (name, value)| it.variable(name, value)).evaluate()
}

/// Resolves a URI against `base`. One that cannot be resolved stays as it is.
pub fn absolute(uri: &str, base: Option<&str>) -> String {
    let resolved = base.map(|base| ask("resolve-uri($a, $b)", [uri.into(), base.into()]));
    resolved.and_then(|uri| uri.ok()?.try_into().ok()).unwrap_or_else(|| uri.to_owned())
}
