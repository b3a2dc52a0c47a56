//! Translates the default values of parameters and options into Rust expressions.

use anyhow::{Context, Result, bail};
use xpath4_frontend::ast::{ExprKind, ModuleKind, Number, NumberKind};
use xpath4_frontend::{Bump, parse};

/// A `Constant`, if the expression is one.
pub fn constant(text: &str) -> Result<Option<String>> {
    let arena = Bump::new();
    let variant = match expression(&arena, text)? {
        ExprKind::Sequence([]) => "Empty".into(),
        ExprKind::Map([]) => "EmptyMap".into(),
        ExprKind::String(value) => format!("String({value:?})"),
        ExprKind::Number(Number { kind: NumberKind::Integer { radix: 10 }, text }) => {
            format!("Integer({text})")
        }
        ExprKind::Call(call) if matches!(call.name.local, "true" | "false") => {
            format!("Boolean({})", call.name.local)
        }
        _ => return Ok(None),
    };
    Ok(Some(format!("Constant::{variant}")))
}

/// The `Fallback` of a parameter.
pub fn fallback(text: &str) -> Result<String> {
    if let Some(constant) = constant(text)? {
        return Ok(format!("Fallback::Constant({constant})"));
    }
    let variant = match text.strip_prefix("fn:").unwrap_or(text) {
        "." => "ContextValue".into(),
        "string(.)" => "ContextString".into(),
        "default-collation()" => "DefaultCollation".into(),
        "implicit-timezone()" => "ImplicitTimezone".into(),
        rest => match expression(&Bump::new(), rest)? {
            ExprKind::FunctionRef(name, arity) if name.prefix.is_none() => {
                format!("Function(BuiltIn::{}, {arity})", super::names::camel_case(name.local))
            }
            _ => bail!("the default `{text}` has no translation"),
        },
    };
    Ok(format!("Fallback::{variant}"))
}

fn expression<'a>(arena: &'a Bump, text: &'a str) -> Result<ExprKind<'a>> {
    let module =
        parse(arena, text, 100).with_context(|| format!("`{text}` is not an expression"))?;
    match module.kind {
        ModuleKind::Main(body) => Ok(body.kind),
        ModuleKind::Library(_) => bail!("`{text}` is not an expression"),
    }
}
