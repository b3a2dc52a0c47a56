//! The functions that use regular expressions: `{#regex-functions}`.
//!
//! They turn matches into values. They do not know the syntax of patterns or which engine finds a
//! match, since `crate::regex` hides both.

mod analyze;
mod segments;

use xpath4_xdm::budget;
use xpath4_xdm::text::TextBuilder;
use xpath4_xdm::types::{ItemType, Shared};
use xpath4_xdm::{Atomic, Function, Item, Map, Node, Result, SequenceBuilder, Str, Value};

use super::strings::text::{parts, words};
use crate::Context;
use crate::argument::FromArgument;
use crate::cache::Prepared;
use crate::catalog::records;
use crate::regex::{Group, Regex, Replacement, Subject};

pub fn matches(context: &Context, value: &Str, pattern: &str, flags: &str) -> Result<bool> {
    compiled(context, pattern, flags)?.is_match(value.into())
}

pub fn replace(
    context: &Context,
    value: &Str,
    pattern: &str,
    replacement: &Value,
    flags: &str,
) -> Result<Str> {
    replace_matches(&*compiled(context, pattern, flags)?, value, replacement)
}

pub fn tokenize(
    context: &Context,
    value: &Str,
    pattern: Option<&str>,
    flags: &str,
) -> Result<Value> {
    match pattern {
        Some(pattern) => split(&*compiled(context, pattern, flags)?, value),
        None => parts(value, words(value)),
    }
}

pub fn analyze_string(context: &Context, value: &Str, pattern: &str, flags: &str) -> Result<Node> {
    let result = analyze::analyze(&*compiled(context, pattern, flags)?, value)?;
    // The result is typed only if the query has a schema. Other queries expect `@nr = '1'` to work,
    // which is an error for a typed attribute.
    if context.statics().schema.is_some() {
        crate::schemas::validate_result(context, &result)
    } else {
        Ok(result)
    }
}

pub fn matching_segments(
    context: &Context,
    value: &Str,
    pattern: &str,
    flags: &str,
) -> Result<Value> {
    segments::segments(&*compiled(context, pattern, flags)?, value)
}

pub fn regex(context: &Context, pattern: &str, flags: &str) -> Result<Map> {
    type Method = fn(&Regex, &Str, &[Value]) -> Result<Value>;
    let regex = compiled(context, pattern, flags)?.to_shared();
    let record_type = &records::COMPILED_REGEX_RECORD;
    let fields = record_type.fields.iter().map(|field| {
        let ItemType::Function(signature) = &field.value.item else {
            return Value::from(if &*field.name == "pattern" { pattern } else { flags });
        };
        let method: Method = match &*field.name {
            "matches" => |regex, text, _| regex.is_match(text.into()).map(Value::from),
            "tokenize" => |regex, text, _| split(regex, text),
            "replace" => {
                |regex, text, rest| replace_matches(regex, text, &rest[0]).map(Value::from)
            }
            "analyze-string" => |regex, text, _| analyze::analyze(regex, text).map(Value::from),
            _ => |regex, text, _| segments::segments(regex, text),
        };
        let regex = regex.clone();
        Value::from(Function::native(signature.clone(), move |arguments| {
            let (text, rest) = arguments.split_at_mut(1);
            method(&regex, <&Str>::from_argument(&mut text[0])?, rest)
        }))
    });
    Ok(Map::record(Shared::Static(record_type), fields.collect()))
}

#[inline]
fn compiled<'a>(context: &'a Context, pattern: &str, flags: &str) -> Result<Prepared<'a, Regex>> {
    context.prepared([pattern, flags], || Regex::new(pattern, flags))
}

fn split(regex: &Regex, text: &Str) -> Result<Value> {
    if text.is_empty() {
        return Ok(Value::Empty);
    }
    if let Some(tokens) = regex.simple_tokens(text.into()) {
        return parts(text, tokens);
    }
    let mut tokens = SequenceBuilder::new();
    let mut separators = regex.matches(text.into());
    let mut start = 0;
    // An empty separator at either end separates nothing.
    while let Some(separator) = separators.advance()? {
        if separator.end > 0 && separator.start < text.len() {
            tokens.push(text.slice(start..separator.start).into())?;
            start = separator.end;
        }
    }
    tokens.push(text.slice(start..text.len()).into())?;
    Ok(tokens.finish())
}

fn replace_matches(regex: &Regex, text: &Str, replacement: &Value) -> Result<Str> {
    if let Some(function) = replacement.as_item().and_then(Item::to_function) {
        return replace_by_calling(regex, text, &function);
    }
    let template = Replacement::new(regex, replacement.as_str().unwrap_or_default())?;
    Ok(template.apply(Subject::from(text))?.map_or_else(|| text.slice(0..text.len()), Str::from))
}

fn replace_by_calling(regex: &Regex, text: &Str, function: &Function) -> Result<Str> {
    let untyped = |range| Str::untyped(text.slice(range));
    let mut matches = regex.matches_with_groups(text.into());
    let (mut output, mut copied) = (TextBuilder::new(), 0);
    let (no_groups, mut result) = (Map::new(), Value::Empty);
    while let Some(found) = matches.advance()? {
        let mut groups = no_groups.clone();
        for (number, group) in (1..).zip(regex.groups()) {
            if let Some(part) = matches.group(number) {
                groups.insert(group_key(number, group), untyped(part));
            }
        }
        function.call_into(&mut [untyped(found.clone()).into(), groups.into()], &mut result)?;
        output.push(&text[copied..found.start])?;
        if let Some(replacement) = result.as_str() {
            output.push(replacement)?;
        } else if let Some(item) = result.at_most_one("the result of the replacement function")? {
            output.push(&item.string_value()?)?;
        }
        budget::spend(regex.groups().len())?;
        copied = found.end;
    }
    output.push(&text[copied..])?;
    Ok(output.finish().into())
}

/// A group is known by its name if it has one, and otherwise by its number.
fn group_key(number: usize, group: &Group) -> Atomic {
    group.name.as_deref().map_or_else(|| number.into(), Atomic::from)
}

/// Turns byte offsets into one-based character positions, counting from the last one asked for.
struct Positions<'a> {
    text: &'a str,
    offset: usize,
    position: usize,
}

impl Positions<'_> {
    fn new(text: &str) -> Positions<'_> {
        Positions { text, offset: 0, position: 1 }
    }

    fn at(&mut self, offset: usize) -> usize {
        if offset >= self.offset {
            self.position += self.text[self.offset..offset].chars().count();
        } else {
            self.position -= self.text[offset..self.offset].chars().count();
        }
        self.offset = offset;
        self.position
    }
}
