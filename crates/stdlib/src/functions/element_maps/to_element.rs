//! From a map back to an element.

use foldhash::HashSet;
use xpath4_formats::xml;
use xpath4_xdm::name::{is_ncname, namespace, split_lexical};
use xpath4_xdm::{
    Array, Atomic, Item, Map, Node, NodeKind, QName, Result, Str, TreeBuilder, Value, bail, budget,
    error,
};

use super::plan::{Layout, parse_name};
use super::{Conversion, NameFormat, is_significant_text};
use crate::context::StaticContext;

pub fn convert(map: &Map, conversion: &Conversion, statics: &StaticContext) -> Result<Node> {
    let mut writer = Writer { conversion, statics, tree: TreeBuilder::new() };
    writer.tree.info.base_uri = statics.base_uri.clone();
    let (key, value) = only_entry(map)?;
    writer.element(&writer.name(key, "")?, value, "")?;
    writer.tree.finish()
}

struct Writer<'a> {
    conversion: &'a Conversion,
    statics: &'a StaticContext,
    tree: TreeBuilder,
}

/// An element's parts, gathered first because attributes may come after children.
#[derive(Default)]
struct Content {
    attributes: Vec<(QName, Str)>,
    children: Vec<Child>,
}

enum Child {
    Element(QName, Value),
    Text(Str),
    Comment(Str),
    Instruction(Str, Str),
}

impl Writer<'_> {
    /// Writes an element. `default_uri` is the default namespace of its parent.
    fn element(&mut self, name: &QName, value: &Value, default_uri: &str) -> Result<()> {
        budget::tick()?;
        if self.layout(name) == Some(Layout::Xml) {
            return self.tree.copy(&parse_element(&text(value)?)?);
        }
        let content = self.content(name, value)?;
        let id = self.tree.intern_name(name);
        self.tree.start_element(id)?;
        let default_uri = match name.prefix() {
            "" if name.uri() == default_uri => default_uri,
            "xml" => default_uri,
            prefix => {
                self.tree.declare(prefix, name.uri());
                if prefix.is_empty() { name.uri() } else { default_uri }
            }
        };
        self.write_attributes(name, &content.attributes)?;
        for child in content.children {
            match child {
                Child::Element(name, value) => {
                    budget::descend(|| self.element(&name, &value, default_uri))?
                }
                Child::Text(text) => self.tree.text(&text)?,
                Child::Comment(text) => self.tree.comment(&text)?,
                Child::Instruction(target, data) => {
                    self.tree.processing_instruction(&target, &data)?
                }
            }
        }
        self.tree.end();
        Ok(())
    }

    /// Writes the attributes. One in a namespace needs a prefix, and gets a made-up one if its key
    /// gives none that is free.
    fn write_attributes(&mut self, element: &QName, attributes: &[(QName, Str)]) -> Result<()> {
        let mut seen = HashSet::default();
        let mut bindings = vec![(element.prefix().to_owned(), element.uri())];
        for (name, value) in attributes {
            budget::spend(bindings.len())?;
            if !seen.insert(name) || name.is("", "xmlns") {
                bail!(FOJS0009, "<{element}> cannot have the attribute {name}, or not twice");
            }
            let known =
                bindings.iter().find(|(prefix, uri)| !prefix.is_empty() && *uri == name.uri());
            let prefix = match (name.uri(), known) {
                ("" | namespace::XML, _) => name.prefix().to_owned(),
                (_, Some((prefix, _))) => prefix.clone(),
                (uri, None) => {
                    let mut prefix = name.prefix().to_owned();
                    let mut numbered = (bindings.len()..).map(|number| format!("ns{number}"));
                    while prefix.is_empty() || bindings.iter().any(|taken| taken.0 == prefix) {
                        prefix = numbered.next().unwrap_or_default();
                    }
                    self.tree.declare(&*prefix, uri);
                    bindings.push((prefix.clone(), uri));
                    prefix
                }
            };
            let id = self.tree.intern(name.uri(), &prefix, name.local());
            self.tree.attribute(id, value)?;
        }
        Ok(())
    }

    fn layout(&self, name: &QName) -> Option<Layout> {
        self.conversion.plan.for_element(name).map(|plan| plan.layout)
    }

    fn content(&self, name: &QName, value: &Value) -> Result<Content> {
        let (mut content, value) = (Content::default(), &first_two(value)?);
        match value.as_item() {
            Some(Item::Map(map)) => self.add_entries(name, map, &mut content)?,
            Some(Item::Array(array))
                if matches!(self.layout(name), Some(Layout::List | Layout::ListPlus)) =>
            {
                let plan = self.conversion.plan.for_element(name);
                let Some(child) = plan.and_then(|plan| plan.child.as_ref()) else {
                    bail!(FOJS0009, "the plan does not name the children of the list <{name}>");
                };
                content.children.extend(
                    array.iter().map(|member| Child::Element(child.clone(), member.clone())),
                );
            }
            Some(Item::Array(array)) => self.add_members(name, array, &mut content)?,
            None if value.is_empty()? => {}
            _ => content.add_simple(value)?,
        }
        Ok(content)
    }

    fn add_entries(&self, name: &QName, map: &Map, content: &mut Content) -> Result<()> {
        for (key, value) in map.iter() {
            budget::tick()?;
            let value = &first_two(value)?;
            let Some(child) = self.add_unless_child(name, key_text(key)?, value, content)? else {
                continue;
            };
            // An array stands for one child for each member, unless the child's own layout is an
            // array.
            let is_one_child = matches!(
                self.layout(&child),
                Some(Layout::List | Layout::Sequence | Layout::Mixed)
            ) && self.layout(name) != Some(Layout::ListPlus);
            match value.as_item().and_then(Item::as_array).filter(|_| !is_one_child) {
                Some(array) => content.children.extend(
                    array.iter().map(|member| Child::Element(child.clone(), member.clone())),
                ),
                None => content.children.push(Child::Element(child, value.clone())),
            }
        }
        if content.children.len() > 1
            && content.children.iter().any(|child| matches!(child, Child::Text(_)))
        {
            bail!(FOJS0009, "<{name}> has both simple content and child elements");
        }
        Ok(())
    }

    fn add_members(&self, name: &QName, array: &Array, content: &mut Content) -> Result<()> {
        let mut follows_text = false;
        for member in array.iter() {
            budget::tick()?;
            let member = &first_two(member)?;
            let map = member.as_item().and_then(Item::as_map);
            if std::mem::replace(&mut follows_text, map.is_none()) && map.is_none() {
                bail!(FOJS0009, "<{name}> holds a list, and no plan names its children");
            }
            let child = match map.map(only_entry).transpose()? {
                None => Some(Child::Text(text(member)?)),
                Some(("#comment", value)) => Some(comment(value)?),
                Some(("#processing-instruction", value)) => Some(instruction(value)?),
                Some((key, value)) => self
                    .add_unless_child(name, key, value, content)?
                    .map(|child| Child::Element(child, value.clone())),
            };
            content.children.extend(child);
        }
        Ok(())
    }

    /// Adds an attribute or simple content, or else returns the name of the child that `key` is.
    fn add_unless_child(
        &self,
        parent: &QName,
        key: &str,
        value: &Value,
        content: &mut Content,
    ) -> Result<Option<QName>> {
        let Conversion { attribute_marker, content_key, name_format, .. } = self.conversion;
        if key == content_key.as_str() {
            content.add_simple(value)?;
        } else if attribute_marker.is_empty() {
            bail!(
                FOJS0009,
                "without an attribute marker, {key:?} could be an attribute or a child"
            );
        } else if let Some(key) = key.strip_prefix(attribute_marker.as_str()) {
            content.attributes.push((self.name(key, "")?, text(value)?));
        } else {
            let inherited = if *name_format == NameFormat::Default { parent.uri() } else { "" };
            return self.name(key, inherited).map(Some);
        }
        Ok(None)
    }

    /// Reads the name in a key. A bare local name is in the namespace `inherited`.
    fn name(&self, key: &str, inherited: &str) -> Result<QName> {
        let is_lexical = self.conversion.name_format == NameFormat::Lexical;
        let name = match split_lexical(key) {
            Some(("", local)) => Some(QName::new(inherited, "", local)),
            Some((prefix, local)) if is_lexical || prefix == "xml" => {
                self.statics.namespace_uri(prefix).map(|uri| QName::new(uri, prefix, local))
            }
            _ => parse_name(key),
        };
        match name.filter(|name| name.uri() != namespace::XMLNS) {
            Some(name) if name.uri() == namespace::XML => {
                Ok(QName::new(name.uri(), "xml", name.local()))
            }
            Some(name) => Ok(name),
            None => bail!(FOJS0009, "expected the name of an element or attribute, found {key:?}"),
        }
    }
}

impl Content {
    fn add_simple(&mut self, value: &Value) -> Result<()> {
        if first_two(value)?.as_atomic().is_some_and(is_null) {
            self.attributes.push((QName::new(namespace::XSI, "xsi", "nil"), "true".into()));
        } else {
            self.children.push(Child::Text(text(value)?));
        }
        Ok(())
    }
}

fn is_null(atomic: &Atomic) -> bool {
    matches!(atomic, Atomic::QName(name) if name.is(namespace::FN, "null"))
}

/// Cuts a lazy value, which may be endless, to two items. That is enough to tell whether it is a
/// single item.
fn first_two(value: &Value) -> Result<Value> {
    if value.is_lazy() { value.clone().slice(0..2)?.force() } else { Ok(value.clone()) }
}

fn text(value: &Value) -> Result<Str> {
    let value = first_two(value)?;
    let wrong =
        || error!(FOJS0009, "expected one atomic item other than null, found {}", value.describe());
    value
        .as_item()
        .and_then(Item::datum)
        .filter(|atomic| !is_null(atomic))
        .ok_or_else(wrong)?
        .to_str()
}

fn key_text(key: &Atomic) -> Result<&str> {
    key.as_str().ok_or_else(|| error!(FOJS0009, "expected a string as a key, found {key}"))
}

fn only_entry(map: &Map) -> Result<(&str, &Value)> {
    match map.iter().next().filter(|_| map.len() == 1) {
        Some((key, value)) => Ok((key_text(key)?, value)),
        None => bail!(FOJS0009, "expected a map with one entry, found one with {}", map.len()),
    }
}

fn comment(value: &Value) -> Result<Child> {
    let text = text(value)?;
    if text.contains("--") || text.ends_with('-') {
        bail!(FOJS0009, "a comment cannot contain \"--\" or end in \"-\"");
    }
    Ok(Child::Comment(text))
}

fn instruction(value: &Value) -> Result<Child> {
    let value = first_two(value)?;
    let part = |key| value.as_item()?.as_map()?.get_str(key);
    let Some(target) = part("#target").map(text).transpose()? else {
        bail!(FOJS0009, "a processing instruction needs a map with #target and #data");
    };
    let data = part("#data").map(text).transpose()?.unwrap_or_default();
    if !is_ncname(&target) || target.eq_ignore_ascii_case("xml") || data.contains("?>") {
        bail!(FOJS0009, "<?{target} {data}?> is not a well-formed processing instruction");
    }
    Ok(Child::Instruction(target, data))
}

fn parse_element(text: &str) -> Result<Node> {
    let fragment = xml::parse_fragment(text, &xml::Options::default())
        .map_err(|error| error.recode("FOJS0009"))?;
    let mut content = fragment
        .children()
        .filter(|child| child.kind() == NodeKind::Element || is_significant_text(child));
    match (content.next(), content.next()) {
        (Some(element), None) if element.kind() == NodeKind::Element => Ok(element),
        _ => bail!(FOJS0009, "the layout \"xml\" needs the text of exactly one element"),
    }
}
