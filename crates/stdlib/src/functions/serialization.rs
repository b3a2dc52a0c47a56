//! `fn:serialize`, with its parameters as a map or as an element.

use xpath4_formats::serialize::{Parameters, to_string};
use xpath4_xdm::atomic::cast_to_qname;
use xpath4_xdm::name::namespace;
use xpath4_xdm::types::{ItemType, Occurrence, SequenceType};
use xpath4_xdm::{
    Atomic, AtomicType, Item, Map, Node, NodeKind, QName, Result, Value, bail, budget, error,
};

use crate::Context;

pub fn serialize(_: &Context, input: Value, options: Option<&Item>) -> Result<String> {
    let parameters = match options {
        Some(Item::Map(map)) => parameters_from_map(map)?,
        Some(Item::Node(element)) => parameters_from_element(element)?,
        _ => Parameters::default(),
    };
    to_string(input, &parameters)
}

fn parameters_from_map(map: &Map) -> Result<Parameters> {
    let mut parameters = Parameters::default();
    for (key, value) in map.iter() {
        match key {
            Atomic::String(name) => set_from_value(&mut parameters, name, value)
                .map_err(
                    |error| if error.is("SEPM0017") { error.recode("XPTY0004") } else { error },
                )
                .map_err(|error| error.context(format_args!("option \"{name}\"")))?,
            Atomic::QName(name) if !name.uri().is_empty() => {}
            _ => bail!(XPTY0004, "the name of the serialization parameter {key} must be a string"),
        }
    }
    Ok(parameters)
}

fn coerce(value: &Value, item: ItemType, occurrence: Occurrence) -> Result<Value> {
    SequenceType::new(item, occurrence).coerce(value.clone())?.force()
}

fn set_from_value(parameters: &mut Parameters, name: &str, value: &Value) -> Result<()> {
    if let Some(names) = parameters.names_mut(name) {
        for item in coerce(value, ItemType::Atomic(AtomicType::QName), Occurrence::ZeroOrMore)? {
            if let Item::Atomic(Atomic::QName(name)) = item? {
                budget::reserve(size_of_val(&names[..]))?;
                names.push(name);
            }
        }
        return Ok(());
    }
    let kind = match name {
        "use-character-maps" => return set_character_map(parameters, value),
        "method" | "json-node-output-method" => match value.as_atomic() {
            Some(Atomic::QName(method)) => bail!(SEPM0016, "there is no method {method}"),
            _ => AtomicType::String,
        },
        "html-version" => AtomicType::Decimal,
        _ if name == "standalone" || parameters.flag_mut(name).is_some() => AtomicType::Boolean,
        _ => AtomicType::String,
    };
    match coerce(value, ItemType::Atomic(kind), Occurrence::ZeroOrOne)?.as_atomic() {
        Some(atomic) => parameters.set(name, &atomic.to_str()?),
        // The empty sequence keeps the default, but the name must still be known.
        None => match Parameters::default().set(name, "") {
            Err(error) if error.is("SEPM0017") => Err(error),
            _ => Ok(()),
        },
    }
}

fn set_character_map(parameters: &mut Parameters, value: &Value) -> Result<()> {
    let string =
        |value: &Value| coerce(value, ItemType::Atomic(AtomicType::String), Occurrence::One);
    let map = coerce(value, ItemType::AnyMap, Occurrence::ZeroOrOne)?;
    for (key, replacement) in map.as_item().and_then(Item::as_map).into_iter().flat_map(Map::iter) {
        let (key, replacement) = (string(&key.clone().into())?, string(replacement)?);
        let key = key.as_str().unwrap_or_default();
        let c = key.parse().map_err(|_| error!(SEPM0016, "{key:?} is not one character"))?;
        parameters.map_character(c, replacement.as_str().unwrap_or_default())?;
    }
    Ok(())
}

/// Reads an element `output:serialization-parameters`.
pub fn parameters_from_element(root: &Node) -> Result<Parameters> {
    let mut parameters = Parameters::default();
    let mut seen = std::collections::HashSet::new();
    attributes(root, [])?;
    for child in elements(root) {
        budget::tick()?;
        let name = child.local_name();
        if !seen.insert(child.name()) {
            bail!(SEPM0019, "the serialization parameter {name} is given twice");
        }
        match child.namespace_uri() {
            namespace::OUTPUT => set_from_element(&mut parameters, &child)?,
            "" => bail!(SEPM0017, "the serialization parameter {name} is in no namespace"),
            _ => {}
        }
    }
    Ok(parameters)
}

fn set_from_element(parameters: &mut Parameters, element: &Node) -> Result<()> {
    let name = element.local_name();
    if name == "use-character-maps" {
        attributes(element, [])?;
        return elements(element).try_for_each(|entry| add_mapping(parameters, &entry));
    }
    let [value] = attributes(element, ["value"])?;
    let outcome = match parameters.names_mut(name) {
        Some(names) => value.split_ascii_whitespace().try_for_each(|lexical| {
            budget::tick()?;
            names.push(element_name(lexical, element)?);
            Ok(())
        }),
        None => parameters.set(name, value),
    };
    outcome.map_err(|error| if error.is("SESU0011") { error } else { error.recode("SEPM0017") })
}

fn add_mapping(parameters: &mut Parameters, entry: &Node) -> Result<()> {
    match (entry.namespace_uri(), entry.local_name()) {
        (namespace::OUTPUT, "character-map") => {}
        (namespace::OUTPUT | "", name) => bail!(SEPM0017, "expected character-map, found {name}"),
        _ => return Ok(()),
    }
    let [key, replacement] = attributes(entry, ["character", "map-string"])?;
    let c = key.parse().map_err(|_| error!(SEPM0017, "{key:?} is not one character"))?;
    if parameters.map_character(c, replacement)?.is_some() {
        bail!(SEPM0018, "the character {c:?} is mapped twice");
    }
    Ok(())
}

fn elements(parent: &Node) -> impl Iterator<Item = Node> {
    parent.children().filter(|child| child.kind() == NodeKind::Element)
}

/// The values of the attributes with these `names`, all of which are required. Any other attribute
/// is an error, unless it is in a foreign namespace.
fn attributes<'a, const N: usize>(element: &'a Node, names: [&str; N]) -> Result<[&'a str; N]> {
    let tag = element.lexical_name();
    let is_unknown = |attribute: &Node| match attribute.namespace_uri() {
        "" => !names.contains(&attribute.local_name()),
        uri => uri == namespace::OUTPUT,
    };
    if let Some(unknown) = element.attributes().find(is_unknown) {
        bail!(SEPM0017, "{tag} cannot have the attribute {}", unknown.lexical_name());
    }
    let mut values = [""; N];
    for (value, name) in values.iter_mut().zip(names) {
        let missing = || error!(SEPM0017, "{tag} needs the attribute {name}");
        *value = element.attribute("", name).ok_or_else(missing)?;
    }
    Ok(values)
}

fn element_name(lexical: &str, scope: &Node) -> Result<QName> {
    if let Some((uri, local)) = lexical.strip_prefix("Q{").and_then(|rest| rest.split_once('}')) {
        return Ok(QName::new(uri, "", local));
    }
    let bindings = scope.in_scope_namespaces();
    let resolve = |prefix: &str| {
        let uri = bindings.iter().find(|binding| binding.0 == prefix).map(|binding| binding.1);
        uri.or(prefix.is_empty().then_some("")).map(str::to_owned)
    };
    match cast_to_qname(lexical, &resolve)? {
        Atomic::QName(name) => Ok(name),
        _ => bail!(SEPM0017, "{lexical:?} is not the name of an element"),
    }
}
