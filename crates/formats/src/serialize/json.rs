//! The JSON method, with JSON Lines and the canonical form of RFC 8785.

use std::cmp::Ordering;
use std::fmt::Write;

use xpath4_xdm::name::namespace;
use xpath4_xdm::{Atomic, Item, List, Map, Node, NodeKind, Result, Str, Value, bail, budget, sort};

use super::Parameters;
use super::output::Output;

pub fn write(value: Value, output: &mut Output) -> Result<()> {
    if !output.parameters.json_lines {
        return write_value(&value, 0, output);
    }
    let is_lazy = value.is_lazy();
    for (index, item) in value.into_iter().enumerate() {
        let item = item?;
        if index > 0 {
            output.push("\n");
        }
        write_item(&item, 0, output)?;
        output.end_item(is_lazy)?;
    }
    Ok(())
}

fn write_value(value: &Value, depth: usize, output: &mut Output) -> Result<()> {
    if let Some(item) = value.as_item() {
        return write_item(item, depth, output);
    }
    let mut items = value.iter();
    match (items.try_next()?, items.try_next()?) {
        (None, _) => output.push("null"),
        (Some(item), None) => write_item(&item, depth, output)?,
        _ => bail!(SERE0023, "a JSON value is at most one item, not {}", value.describe()),
    }
    Ok(())
}

fn write_item(item: &Item, depth: usize, output: &mut Output) -> Result<()> {
    match item {
        Item::Atomic(atomic) => write_atomic(atomic, output),
        Item::Derived(derived) => write_atomic(derived.datum(), output),
        Item::Node(node) => write_node(node, output),
        Item::JNode(node) => budget::descend(|| write_value(node.value(), depth, output)),
        Item::Map(map) => write_map(map, depth, output),
        Item::Array(array) => {
            write_list(['[', ']'], array.iter(), depth, output, |member, output| {
                write_value(member, depth + 1, output)
            })
        }
        Item::Function(_) => bail!(SERE0021, "{} cannot be written as JSON", item.describe()),
    }
}

/// Writes the parts between brackets, with commas and any indentation.
pub fn write_list<T>(
    [open, close]: [char; 2],
    parts: impl Iterator<Item = T>,
    depth: usize,
    output: &mut Output,
    write_part: impl Fn(T, &mut Output) -> Result<()>,
) -> Result<()> {
    let indents = indents(output.parameters);
    let mut is_empty = true;
    output.text.push(open);
    budget::descend(|| {
        for part in parts {
            if !std::mem::take(&mut is_empty) {
                output.push(",");
            }
            if indents {
                output.new_line(depth + 1);
            }
            output.step()?;
            write_part(part, output)?;
        }
        Ok(())
    })?;
    if indents && !is_empty {
        output.new_line(depth);
    }
    output.text.push(close);
    output.step()
}

fn indents(parameters: &Parameters) -> bool {
    parameters.indent && !parameters.json_lines
}

fn write_map(map: &Map, depth: usize, output: &mut Output) -> Result<()> {
    let parameters = output.parameters;
    let write_entry = |name: &str, value: &Value, output: &mut Output| {
        output.json_string(name)?;
        if indents(parameters) {
            output.push(": ")
        } else {
            output.push(":")
        }
        write_value(value, depth + 1, output)
    };
    let is_record = map.record_type().is_some();
    let entries = map.iter().filter(|(_, value)| !(is_record && matches!(value, Value::Empty)));
    if !parameters.canonical && map.keys().all(|key| key.as_str().is_some()) {
        return write_list(['{', '}'], entries, depth, output, |(key, value), output| {
            write_entry(key.as_str().unwrap_or_default(), value, output)
        });
    }
    let name_of = |key: &Atomic| match parameters.canonical {
        true => key.to_str().and_then(|text| Ok(text.rewritten(output.normalize(&text)?))),
        false => key.to_str(),
    };
    let named = entries.map(|(key, value)| Ok((name_of(key)?, value)));
    let named: List<(Str, _)> = List::try_collect(named)?;
    let mut entries = List::collect(named.iter())?;
    let by_name = |a: &&(Str, _), b: &&(Str, _)| compare_as_utf16(&a.0, &b.0);
    if parameters.canonical || !parameters.allow_duplicate_names {
        sort::sort_by(&mut entries, by_name)?;
    }
    if !parameters.allow_duplicate_names
        && let Some([(name, _), _]) = entries.array_windows().find(|[a, b]| a.0 == b.0)
    {
        bail!(SERE0022, "two keys of a map both give the JSON name \"{name}\"");
    }
    if !parameters.canonical {
        entries = List::collect(named.iter())?;
    }
    write_list(['{', '}'], entries.iter(), depth, output, |(name, value), output| {
        write_entry(name, value, output)
    })
}

/// Compares by UTF-16 code units, as RFC 8785 asks. Encoding is slow, so the blocks of bytes that
/// both strings start with are skipped first.
fn compare_as_utf16(a: &str, b: &str) -> Ordering {
    let (ours, theirs) = (a.as_bytes().as_chunks::<32>().0, b.as_bytes().as_chunks::<32>().0);
    let start =
        a.floor_char_boundary(32 * ours.iter().zip(theirs).take_while(|(a, b)| a == b).count());
    a[start..].encode_utf16().cmp(b[b.floor_char_boundary(start)..].encode_utf16())
}

fn write_node(node: &Node, output: &mut Output) -> Result<()> {
    let outer = output.parameters;
    let is_bare = matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace | NodeKind::Text);
    if outer.json_bare_text && is_bare {
        return output.json_string(node.text());
    }
    let mut inherited = if outer.canonical { outer.clone() } else { Parameters::default() };
    if outer.keeps_html {
        // A caller who wants nodes as they were read also wants the control characters of XML 1.1.
        inherited.version.clone_from(&outer.version);
    }
    let parameters = Parameters {
        method: outer.json_node_output_method,
        keeps_html: outer.keeps_html,
        ..inherited
    };
    output.json_string(&Str::from(super::to_string(node.clone().into(), &parameters)?))
}

fn write_atomic(atomic: &Atomic, output: &mut Output) -> Result<()> {
    let is_canonical = output.parameters.canonical;
    match atomic {
        Atomic::String(text) => output.json_string(text)?,
        Atomic::Boolean(true) => output.push("true"),
        Atomic::Boolean(false) => output.push("false"),
        Atomic::QName(name) if name.is(namespace::FN, "null") => output.push("null"),
        _ if atomic.is_decimal() && !is_canonical => output.push(&atomic.to_str()?),
        _ if atomic.is_numeric() => match atomic.to_f64().unwrap_or(f64::NAN) {
            0.0 if is_canonical => output.push("0"),
            // In this range XPath writes a double as JSON does, and its conversion is quicker.
            number if (1e-6..1e6).contains(&number.abs()) => {
                output.push(&Atomic::Double(number).to_str()?)
            }
            number if number.is_finite() => write_double(number, &mut output.text),
            _ if is_canonical => bail!(SERE0020, "canonical JSON has no number {atomic}"),
            f64::INFINITY => output.push("1e9999"),
            f64::NEG_INFINITY => output.push("-1e9999"),
            _ => output.push("null"),
        },
        _ => output.json_string(&atomic.to_str()?)?,
    }
    Ok(())
}

/// The shortest digits that identify the number, laid out as ECMAScript does.
fn write_double(number: f64, text: &mut String) {
    if number == 0.0 || (1e-6..1e21).contains(&number.abs()) {
        let _ = write!(text, "{number}");
    } else if number.abs() < 1.0 {
        let _ = write!(text, "{number:e}");
    } else {
        text.push_str(&format!("{number:e}").replace('e', "e+"));
    }
}
