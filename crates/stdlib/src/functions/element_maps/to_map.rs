//! From an element to a map.

use foldhash::HashSet;
use xpath4_formats::serialize::{self, Parameters};
use xpath4_xdm::name::{namespace, same_text};
use xpath4_xdm::{
    Array, Atomic, AtomicType, Item, List, Map, Node, NodeKind, QName, Result, Str, Value, bail,
    budget,
};

use super::plan::{ElementPlan, Layout, format_name};
use super::{
    Conversion, NameFormat, afford_name, attributes, child_elements, infer, is_significant_text,
    typed,
};

type Entries = List<(Str, Value)>;

pub fn convert(element: &Node, conversion: &Conversion) -> Result<Option<Map>> {
    let content = conversion.content(element)?;
    content.map(|content| Ok(Map::from_iter([(conversion.key(element, "")?, content)]))).transpose()
}

impl Conversion {
    /// Gives the value that represents an element, or `None` if the plan says to skip it.
    fn content(&self, element: &Node) -> Result<Option<Value>> {
        budget::tick()?;
        let plan = self.select_plan(element)?;
        if plan.layout == Layout::DeepSkip {
            return Ok(None);
        }
        budget::descend(|| self.lay_out(element, &plan)).map(Some)
    }

    /// Takes the first of these that exists: the plan's entry for the name, the layout of the
    /// element's type, the plan's fallback, and a layout inferred from the element itself.
    fn select_plan(&self, element: &Node) -> Result<ElementPlan> {
        let is_planned = || element.name().is_some_and(|it| self.plan.elements.contains_key(&it));
        if let Some(of_type) = typed::element_plan(element)?.filter(|_| !is_planned()) {
            return Ok(of_type);
        }
        let Some(planned) = element.name().and_then(|name| self.plan.for_element(&name)) else {
            return infer::element_plan(element);
        };
        let fallback = self.plan.fallback.as_ref().filter(|_| planned.layout != Layout::Error);
        match [planned].into_iter().chain(fallback).find(|plan| fits(element, plan)) {
            Some(plan) => Ok(plan.clone()),
            None => {
                let (name, layout) = (element.lexical_name(), planned.layout.name());
                bail!(FOJS0008, "<{name}> cannot be converted with the layout \"{layout}\"")
            }
        }
    }

    fn lay_out(&self, element: &Node, plan: &ElementPlan) -> Result<Value> {
        // A nilled element is laid out as if it had simple content, which is null.
        let layout = match plan.layout {
            layout if !element.is_nilled() => layout,
            Layout::Empty | Layout::List => Layout::Simple,
            Layout::EmptyPlus | Layout::ListPlus | Layout::Record => Layout::SimplePlus,
            layout => layout,
        };
        Ok(match layout {
            Layout::SimplePlus => {
                let mut entries = self.attribute_entries(element, &[])?;
                let mut key = self.content_key.clone();
                while entries.iter().any(|entry| entry.0 == key) {
                    budget::spend(entries.len())?;
                    key.prepend("#")?;
                }
                entries.push((key, content_of(element, plan.content_type)?))?;
                map_of(&entries)?
            }
            Layout::Empty | Layout::Error | Layout::DeepSkip => Str::EMPTY.into(),
            Layout::EmptyPlus => map_of(&self.attribute_entries(element, &[])?)?,
            Layout::Simple => content_of(element, plan.content_type)?,
            Layout::List => self.list(element)?,
            Layout::ListPlus => {
                let child = child_elements(element).next().and_then(|child| child.name());
                let key = child
                    .or(plan.child.clone())
                    .map(|name| self.element_key(&name, element.namespace_uri()))
                    .transpose()?;
                let list = self.list(element)?;
                self.with_attributes(element, key.map(|key| (key, list)).as_slice())?
            }
            Layout::Record => self.with_attributes(element, &self.child_entries(element)?)?,
            Layout::Sequence | Layout::Mixed => {
                self.mixed(element, plan.layout == Layout::Mixed)?
            }
            Layout::Xml => {
                serialize::to_string(element.clone().into(), &Parameters::default())?.into()
            }
        })
    }

    fn child_entries(&self, element: &Node) -> Result<Entries> {
        let mut entries = List::new();
        for child in child_elements(element) {
            if let Some(content) = self.content(&child)? {
                entries.push((self.key(&child, element.namespace_uri())?, content))?;
            }
        }
        Ok(entries)
    }

    fn list(&self, element: &Node) -> Result<Value> {
        let members = child_elements(element).filter_map(|child| self.content(&child).transpose());
        Ok(Array::collect(members)?.into())
    }

    fn mixed(&self, element: &Node, keeps_whitespace: bool) -> Result<Value> {
        let single = |entry: (Str, Value)| Value::from(Map::from_iter([entry]));
        let mut members =
            List::collect(self.attribute_entries(element, &[])?.iter().cloned().map(single))?;
        if element.is_nilled() {
            members.push(single((self.content_key.clone(), typed::null())))?;
        }
        for child in element.children() {
            budget::tick()?;
            let member = match child.kind() {
                NodeKind::Element => {
                    let key = self.key(&child, element.namespace_uri())?;
                    self.content(&child)?.map(|content| single((key, content)))
                }
                NodeKind::Comment => Some(single(("#comment".into(), child.string_value().into()))),
                NodeKind::ProcessingInstruction => {
                    let target = Str::from(child.local_name()).with_kind(AtomicType::NcName);
                    let parts =
                        Map::from_iter([("#target", target), ("#data", child.string_value())]);
                    Some(single(("#processing-instruction".into(), parts.into())))
                }
                _ => keeps_whitespace.then(|| untyped(&child).into()),
            };
            member.map_or(Ok(()), |member| members.push(member))?;
        }
        Ok(Array::new(members.into_vec()).into())
    }

    fn with_attributes(&self, element: &Node, children: &[(Str, Value)]) -> Result<Value> {
        let mut entries = self.attribute_entries(element, children)?;
        children.iter().try_for_each(|child| entries.push(child.clone()))?;
        map_of(&entries)
    }

    /// Gives an entry for each attribute. The marker becomes `@` if the one asked for would give an
    /// attribute the key of one of the `children`.
    fn attribute_entries(&self, element: &Node, children: &[(Str, Value)]) -> Result<Entries> {
        let marked = |marker: &Str| -> Result<Entries> {
            let mut entries = List::new();
            for attribute in attributes(element) {
                let Some(name) = attribute.name() else { continue };
                let planned = self.plan.attributes.get(&name).copied();
                let Some(content_type) = planned.unwrap_or(Some(AtomicType::UntypedAtomic)) else {
                    continue;
                };
                let mut key = marker.clone();
                match name.uri() {
                    namespace::XML => key.push_str(name.lexical())?,
                    _ => key.push_str(&self.element_key(&name, "")?)?,
                }
                entries.push((
                    key.with_kind(AtomicType::String),
                    content_of(&attribute, content_type)?,
                ))?;
            }
            Ok(entries)
        };
        let entries = marked(&self.attribute_marker)?;
        if entries.is_empty() || children.is_empty() {
            return Ok(entries);
        }
        let keys: HashSet<&Str> = entries.iter().map(|entry| &entry.0).collect();
        if children.iter().any(|child| keys.contains(&child.0)) {
            marked(&"@".into())
        } else {
            Ok(entries)
        }
    }

    fn key(&self, element: &Node, parent_uri: &str) -> Result<Str> {
        element.name().map_or(Ok(Str::EMPTY), |name| self.element_key(&name, parent_uri))
    }

    fn element_key(&self, name: &QName, parent_uri: &str) -> Result<Str> {
        afford_name(name)?;
        Ok(match self.name_format {
            NameFormat::Lexical => name.lexical().into(),
            NameFormat::EqName => format_name(name).into(),
            NameFormat::Default if !same_text(name.uri(), parent_uri) => name.expanded().into(),
            NameFormat::Default | NameFormat::Local => name.local().into(),
        })
    }
}

/// Whether the layout can represent the element without losing a child element or text.
fn fits(element: &Node, plan: &ElementPlan) -> bool {
    let has_text = || element.children().any(|child| is_significant_text(&child));
    let mut names = child_elements(element).filter_map(|child| child.name());
    match plan.layout {
        Layout::Empty | Layout::EmptyPlus => names.next().is_none() && !has_text(),
        Layout::Simple | Layout::SimplePlus => names.next().is_none(),
        Layout::List | Layout::ListPlus => {
            let expected = plan.child.clone().or_else(|| names.next());
            names.all(|name| Some(name) == expected) && !has_text()
        }
        Layout::Record | Layout::Sequence => !has_text(),
        Layout::Mixed | Layout::Xml | Layout::DeepSkip => true,
        Layout::Error => false,
    }
}

/// Gives the content of an attribute or a simple element as an item of `content_type`. Text that
/// cannot be cast to that stays untyped, and a validated node keeps its typed value.
fn content_of(node: &Node, content_type: AtomicType) -> Result<Value> {
    if let Some(content) = typed::content(node)? {
        return Ok(content);
    }
    let untyped = Atomic::from(untyped(node));
    if content_type == AtomicType::UntypedAtomic {
        return Ok(untyped.into());
    }
    match untyped.cast(content_type) {
        Err(error) if error.limit().is_some() => Err(error),
        cast => Ok(cast.unwrap_or(untyped).into()),
    }
}

fn untyped(node: &Node) -> Str {
    node.string_value().with_kind(AtomicType::UntypedAtomic)
}

/// Makes a map of the entries, in which the values of a repeated key form an array.
fn map_of(entries: &[(Str, Value)]) -> Result<Value> {
    // A single value may be an array too, so `repeated` tells which arrays were made here.
    let (mut map, mut repeated) = (Map::new(), HashSet::default());
    for (key, value) in entries {
        budget::tick()?;
        match map.get_mut(&key.clone().into()) {
            None => map.insert(key.clone(), value.clone()),
            Some(Value::Item(Item::Array(values))) if repeated.contains(key) => {
                values.push(value.clone())?
            }
            Some(first) => {
                *first = Array::new(vec![first.take(), value.clone()]).into();
                repeated.insert(key);
            }
        }
    }
    Ok(map.into())
}
