//! Advice in the command's own terms.

mod values;

use std::sync::LazyLock;

use xpath4::{Compiler, Error, Limit, Query, Value};

use crate::options::Options;

/// `culprit` is the part of the expression that the error points at.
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

pub fn unbound_prefix(error: &Error) -> Option<&str> {
    error.message().split('"').nth(1).filter(|_| error.code() == "XPST0081")
}

/// After an unbound prefix: its namespace, if an element below the root declares it.
pub fn for_inner_prefix(error: &Error, context: &Value) -> Option<String> {
    let prefix = unbound_prefix(error)?;
    let search = "head(//* ! namespace-uri-for-prefix($prefix, .))";
    let search = Compiler::new().variable("prefix").compile(search).ok()?;
    let uri = search.evaluation().context(context).variable("prefix", prefix).first().ok()??;
    let uri = uri.string_value().ok()?;
    Some(format!("note: only the root lends its prefixes; below it, {prefix} stands for {uri:?}"))
}

/// After an empty result: a strictly matched name that the document has only in another namespace.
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
