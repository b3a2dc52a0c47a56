//! Choosing layouts and types from samples.

use foldhash::{HashMap, HashSet};
use xpath4_xdm::atomic::parse_double;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::name::{is_whitespace, namespace};
use xpath4_xdm::{AtomicType, Map, Node, NodeKind, QName, Result, Value};

use super::plan::{ElementPlan, Layout, format_name, type_name};
use super::{afford_name, attributes, child_elements, is_significant_text};
use crate::catalog::{record, records};

/// Makes a plan for all the elements and attributes in and below the nodes of `input`.
pub fn plan(input: Value) -> Result<Map> {
    let (mut elements, mut values) = (ByName::<Shape>::default(), ByName::<TextShape>::default());
    for item in input.iter() {
        let item = item?;
        let Some(top) = item.as_node() else { continue };
        let tree = top.tree();
        for id in top.id()..tree.end(top.id()) {
            budget::tick()?;
            let (NodeKind::Element, Some(name)) = (tree.kind(id), tree.name(id)) else { continue };
            let (element, shape) = (top.at(id), elements.entry(name)?);
            let nil = element.attribute(namespace::XSI, "nil");
            if matches!(nil.map(|nil| nil.trim_matches(is_whitespace)), Some("true" | "1")) {
                continue;
            }
            shape.add(&element)?;
            for attribute in attributes(&element) {
                if let Some(name) = attribute.name() {
                    values.entry(&name)?.add(attribute.text())?;
                }
            }
        }
    }
    let mut plan = Map::new();
    for (name, shape) in elements.entries {
        afford_name(&name)?;
        let ElementPlan { layout, child, content_type } = shape.plan();
        let content_type =
            (content_type != AtomicType::UntypedAtomic).then(|| type_name(content_type));
        let fields = [
            ("layout", layout.name().into()),
            ("child", child.as_ref().map(format_name).into()),
            ("type", content_type.into()),
        ];
        plan.insert(format_name(&name), record(&records::ELEMENT_CONVERSION_PLAN_RECORD, fields));
    }
    for (name, texts) in values.entries {
        afford_name(&name)?;
        if texts.content_type() != AtomicType::UntypedAtomic {
            let fields = [("type", type_name(texts.content_type()).into())];
            let entry = record(&records::ATTRIBUTE_CONVERSION_PLAN_RECORD, fields);
            plan.insert(format!("@{}", format_name(&name)), entry);
        }
    }
    Ok(plan)
}

/// Chooses the layout for an element from that element alone.
pub fn element_plan(element: &Node) -> Result<ElementPlan> {
    let mut shape = Shape::default();
    shape.add(element)?;
    Ok(shape.plan())
}

/// What is known about each name, in the order in which the names first appear.
#[derive(Default)]
struct ByName<T> {
    entries: Vec<(QName, T)>,
    places: HashMap<QName, usize>,
    charge: Charge,
}

impl<T: Default> ByName<T> {
    fn entry(&mut self, name: &QName) -> Result<&mut T> {
        let place = *self.places.entry(name.clone()).or_insert_with(|| {
            self.entries.push((name.clone(), T::default()));
            self.entries.len() - 1
        });
        self.charge.grow_to(self.entries.capacity() * size_of::<(QName, T, QName, usize)>())?;
        budget::tick().map(|()| &mut self.entries[place].1)
    }
}

/// What the sample elements of one name look like. A flag is set if it holds for any of them.
#[derive(Default)]
struct Shape {
    has_samples: bool,
    has_attributes: bool,
    has_text: bool,
    has_significant_text: bool,
    first_child: Option<QName>,
    has_other_children: bool,
    has_repeated_children: bool,
    content: TextShape,
}

impl Shape {
    fn add(&mut self, element: &Node) -> Result<()> {
        self.has_samples = true;
        self.has_attributes |= attributes(element).next().is_some();
        for child in element.children() {
            budget::tick()?;
            self.has_text |= child.kind() == NodeKind::Text;
            self.has_significant_text |= is_significant_text(&child);
        }
        let mut seen = HashSet::default();
        for name in child_elements(element).filter_map(|child| child.name()) {
            self.has_other_children |=
                *self.first_child.get_or_insert_with(|| name.clone()) != name;
            self.has_repeated_children |= !seen.insert(name);
            budget::tick().and_then(|()| budget::reserve(seen.capacity() * size_of::<QName>()))?;
        }
        if self.first_child.is_none() {
            self.content.add(element.text())?;
        }
        Ok(())
    }

    fn plan(self) -> ElementPlan {
        let by_attributes = |plain, plus| if self.has_attributes { plus } else { plain };
        let (mut child, mut content_type) = (None, AtomicType::UntypedAtomic);
        let layout = match self.first_child {
            _ if !self.has_samples => Layout::Mixed,
            None if !self.has_text => by_attributes(Layout::Empty, Layout::EmptyPlus),
            None => {
                content_type = self.content.content_type();
                by_attributes(Layout::Simple, Layout::SimplePlus)
            }
            _ if self.has_significant_text => Layout::Mixed,
            _ if !self.has_repeated_children => Layout::Record,
            _ if self.has_other_children => Layout::Sequence,
            name => {
                child = name;
                by_attributes(Layout::List, Layout::ListPlus)
            }
        };
        ElementPlan { layout, child, content_type }
    }
}

/// What the sample strings of one name look like. A flag is set if it holds for any of them, so
/// each sample can only rule types out.
#[derive(Default)]
struct TextShape {
    not_number: bool,
    not_decimal: bool,
    not_integer: bool,
    not_boolean: bool,
    has_leading_zero: bool,
}

impl TextShape {
    fn add(&mut self, text: &str) -> Result<()> {
        let text = text.trim_matches(is_whitespace);
        let digits = text.trim_start_matches(['+', '-']);
        let is_number = || parse_double(text).is_some_and(f64::is_finite);
        self.not_number |=
            !digits.starts_with(|c: char| c.is_ascii_digit() || c == '.') || !is_number();
        self.not_decimal |= text.contains(['e', 'E']);
        self.not_integer |= text.contains(['.', 'e', 'E']);
        self.not_boolean |= !matches!(text, "0" | "1" | "false" | "true");
        self.has_leading_zero |= digits.len() > 1 && digits.starts_with('0');
        budget::spend(text.len() / 16)
    }

    fn content_type(&self) -> AtomicType {
        match self {
            TextShape { not_number: true, not_boolean: false, .. } => AtomicType::Boolean,
            TextShape { not_number: true, .. } => AtomicType::UntypedAtomic,
            TextShape { not_decimal: true, .. } => AtomicType::Double,
            TextShape { not_integer: true, .. } => AtomicType::Decimal,
            // Leading zeros may matter, as in a telephone number, and an integer would lose them.
            TextShape { has_leading_zero: true, .. } => AtomicType::UntypedAtomic,
            _ => AtomicType::Integer,
        }
    }
}
