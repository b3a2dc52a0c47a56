//! A conversion plan, read from its map.

use foldhash::HashMap;
use xpath4_xdm::name::is_ncname;
use xpath4_xdm::{AtomicType, Item, Map, QName, Result, Value, bail, budget};

#[derive(Default)]
pub struct Plan {
    pub elements: HashMap<QName, ElementPlan>,
    /// The type for each attribute, or `None` if the plan says to skip it.
    pub attributes: HashMap<QName, Option<AtomicType>>,
    /// The entry `*`, which serves elements that have no entry or do not fit their own.
    pub fallback: Option<ElementPlan>,
}

#[derive(Clone)]
pub struct ElementPlan {
    pub layout: Layout,
    /// The name of the children, in the layouts `list` and `list-plus`.
    pub child: Option<QName>,
    pub content_type: AtomicType,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Empty,
    EmptyPlus,
    Simple,
    SimplePlus,
    List,
    ListPlus,
    Record,
    Sequence,
    Mixed,
    Xml,
    Error,
    DeepSkip,
}

const LAYOUTS: [(&str, Layout); 12] = [
    ("empty", Layout::Empty),
    ("empty-plus", Layout::EmptyPlus),
    ("simple", Layout::Simple),
    ("simple-plus", Layout::SimplePlus),
    ("list", Layout::List),
    ("list-plus", Layout::ListPlus),
    ("record", Layout::Record),
    ("sequence", Layout::Sequence),
    ("mixed", Layout::Mixed),
    ("xml", Layout::Xml),
    ("error", Layout::Error),
    ("deep-skip", Layout::DeepSkip),
];

/// The types that a plan can name. Content that it calls a string stays untyped.
const TYPES: [(&str, AtomicType); 5] = [
    ("integer", AtomicType::Integer),
    ("decimal", AtomicType::Decimal),
    ("double", AtomicType::Double),
    ("boolean", AtomicType::Boolean),
    ("string", AtomicType::UntypedAtomic),
];

impl Layout {
    pub fn name(self) -> &'static str {
        name_of(&LAYOUTS, self)
    }
}

pub fn type_name(content_type: AtomicType) -> &'static str {
    name_of(&TYPES, content_type)
}

impl Plan {
    /// Reads a plan. Coercion has made each value in the map one of the two record types of a plan,
    /// but has not checked that this type suits its key.
    pub fn new(map: &Value) -> Result<Plan> {
        let mut plan = Plan::default();
        for (key, entry) in map.as_item().and_then(Item::as_map).into_iter().flat_map(Map::iter) {
            budget::tick()?;
            let key = key.as_str().unwrap_or_default();
            let field = |name| entry.as_item()?.as_map()?.get_str(name)?.as_str();
            let layout = field("layout").and_then(|name| find_by_name(&LAYOUTS, name));
            let content_type = find_by_name(&TYPES, field("type").unwrap_or("string"));
            if let Some(name) = key.strip_prefix('@').and_then(parse_name) {
                if layout.is_some() {
                    bail!(XPTY0004, "the plan gives the attribute {key} a layout");
                }
                plan.attributes.insert(name, content_type);
            } else if key == "*" || parse_name(key).is_some() {
                let (Some(layout), Some(content_type)) = (layout, content_type) else {
                    bail!(XPTY0004, "the plan gives the element {key} no layout");
                };
                let child = field("child").and_then(parse_name);
                if let (Some(text), None) = (field("child"), &child) {
                    bail!(XPTY0004, "expected a name as the child of {key}, found {text:?}");
                }
                let element = ElementPlan { layout, child, content_type };
                match parse_name(key) {
                    Some(name) => plan.elements.extend([(name, element)]),
                    None => plan.fallback = Some(element),
                }
            }
        }
        Ok(plan)
    }

    pub fn for_element(&self, name: &QName) -> Option<&ElementPlan> {
        self.elements.get(name).or(self.fallback.as_ref())
    }
}

/// Reads `local` or `Q{uri}local`.
pub fn parse_name(text: &str) -> Option<QName> {
    let (uri, local) =
        text.strip_prefix("Q{").map_or(Some(("", text)), |rest| rest.split_once('}'))?;
    (is_ncname(local) && !uri.contains('{')).then(|| QName::new(uri, "", local))
}

pub fn format_name(name: &QName) -> String {
    if name.uri().is_empty() { name.local().into() } else { name.expanded() }
}

fn name_of<T: PartialEq>(table: &[(&'static str, T)], value: T) -> &'static str {
    table.iter().find(|entry| entry.1 == value).map_or("", |entry| entry.0)
}

fn find_by_name<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}
