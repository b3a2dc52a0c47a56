//! Hints that follow an error or an empty result, and say which flag or expression would help.
//!
//! A hint is chosen by the code and the message of an error, or by a small query on the input. This
//! module returns text, and must not know where that is printed.

mod values;

use std::sync::LazyLock;

use xpath4::{Compiler, Error, Limit, Query, Value};

use crate::options::Options;

/// The hint for an error. `culprit` is the part of the expression that the error points at.
pub fn for_error(error: &Error, culprit: &str, options: &Options) -> Option<String> {
    if let Some(limit) = error.limit() {
        let flag = match limit {
            Limit::Memory => "--max-memory",
            Limit::CallDepth => "--max-call-depth",
            Limit::ExpressionNesting | Limit::DocumentNesting => "--max-nesting",
            Limit::EntityExpansion => "--max-expansion",
            _ => return None,
        };
        return Some(format!("raise the limit with {flag}"));
    }
    let message = error.message();
    Some(match error.code() {
        "XPST0081" => {
            let prefix = unbound_prefix(error).unwrap_or("PREFIX");
            format!("bind it with --ns {prefix}=URI")
        }
        "XPST0008" if culprit.starts_with('$') && !message.contains("did you mean") => {
            format!("set it with --arg {0} STRING or --var {0} EXPR", &culprit[1..])
        }
        "SERE0023" => "put several items into an array with array { … }".into(),
        "SERE0006" => "XML 1.0 lacks it; print the text with --text, or use --method html".into(),
        "XPTY0004" | "FORG0006" if !options.xpath1 => values::for_habit(message, culprit)?,
        "FORG0001" => values::for_cast(message, options.xpath1)?,
        _ => return None,
    })
}

/// The prefix that the error reports as unbound, if it is such an error.
pub fn unbound_prefix(error: &Error) -> Option<&str> {
    error.message().split('"').nth(1).filter(|_| error.code() == "XPST0081")
}

/// The hint for an unbound prefix that an element below the root declares. It names the namespace.
pub fn for_inner_prefix(error: &Error, context: &Value) -> Option<String> {
    let prefix = unbound_prefix(error)?;
    let search = "head(//* ! namespace-uri-for-prefix($prefix, .))";
    let search = Compiler::new().variable("prefix").compile(search).ok()?;
    let uri = search.evaluation().context(context).variable("prefix", prefix).first().ok()??;
    let uri = uri.string_value().ok()?;
    Some(format!("note: only the root lends its prefixes; below it, {prefix} stands for {uri:?}"))
}

/// The hint for an empty result, if the expression names an element in one namespace and the
/// document has that name only in another.
pub fn for_empty_result(expression: &str, context: &Value, options: &Options) -> Option<String> {
    static ELSEWHERE: LazyLock<xpath4::Result<Query>> = LazyLock::new(|| {
        Compiler::new().variable("local").variable("uri").compile(
            "let $found := distinct-values(//*[local-name() = $local] ! namespace-uri())
             return head($found[not($found = $uri)])",
        )
    });
    const MOST_NAMES: usize = 20;
    let is_strict = options.default_ns.is_some() || !options.ns.is_empty();
    context.first().filter(|item| is_strict && item.as_node().is_some())?;
    let is_name_part = |c: char| c.is_alphanumeric() || "_-.:@$".contains(c);
    let words = expression.split(|c| !is_name_part(c)).filter_map(|word| word.rsplit("::").next());
    words.filter(|word| word.starts_with(char::is_alphabetic)).take(MOST_NAMES).find_map(|name| {
        let (uri, local) = match name.split_once(':') {
            Some((prefix, local)) => (&options.ns.iter().rfind(|ns| ns.0 == prefix)?.1, local),
            None => (options.default_ns.as_ref()?, name),
        };
        let search = ELSEWHERE.as_ref().ok()?.evaluation().context(context);
        let found = search.variable("local", local).variable("uri", uri).first().ok()??;
        let place = match found.string_value().ok()? {
            found if found.is_empty() => "no namespace".to_owned(),
            found => format!("the namespace {found}"),
        };
        Some(format!("help: no element is named Q{{{uri}}}{local}, but {local} exists in {place}"))
    })
}
