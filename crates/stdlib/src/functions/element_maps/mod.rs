//! Converting elements to maps and back.
//!
//! A layout is one way to represent an element, such as a list or a record, and a plan gives the
//! layout for each name. `plan` reads a plan, `infer` makes one from samples, and `typed` takes
//! layouts from a schema. Nothing here knows JSON text: writing the maps is the serializer's job.

mod infer;
mod plan;
mod to_element;
mod to_map;
mod typed;

use xpath4_xdm::name::{is_whitespace, namespace};
use xpath4_xdm::{Map, Node, NodeKind, QName, Result, Str, Value, bail, budget};

use crate::{Context, Options};
use plan::Plan;

pub fn element_to_map(_: &Context, node: Option<&Node>, options: Options) -> Result<Option<Map>> {
    let conversion = Conversion::new(&options)?;
    let element = node.and_then(|node| match node.kind() {
        NodeKind::Document => child_elements(node).next(),
        _ => Some(node.clone()),
    });
    element.map_or(Ok(None), |element| to_map::convert(&element, &conversion))
}

pub fn element_to_map_plan(_: &Context, input: Value) -> Result<Map> {
    infer::plan(input)
}

pub fn map_to_element(
    context: &Context,
    map: Option<&Map>,
    options: Options,
) -> Result<Option<Node>> {
    let conversion = Conversion::new(&options)?;
    map.map(|map| to_element::convert(map, &conversion, context.statics())).transpose()
}

/// The options, which are the same in both directions.
struct Conversion {
    plan: Plan,
    attribute_marker: Str,
    content_key: Str,
    name_format: NameFormat,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum NameFormat {
    Default,
    EqName,
    Lexical,
    Local,
}

impl Conversion {
    fn new(options: &Options) -> Result<Conversion> {
        let text = |name| options.string(name).unwrap_or_default();
        Ok(Conversion {
            plan: Plan::new(&options.get("plan"))?,
            attribute_marker: text("attribute-marker"),
            content_key: text("content-key"),
            name_format: match text("name-format").as_str() {
                "default" => NameFormat::Default,
                "eqname" => NameFormat::EqName,
                "lexical" => NameFormat::Lexical,
                "local" => NameFormat::Local,
                other => bail!(
                    XPTY0004,
                    "name-format must be default, eqname, lexical or local, not {other:?}"
                ),
            },
        })
    }
}

/// Charges the budget for the key that is about to be made from a name, which may be very long.
fn afford_name(name: &QName) -> Result<()> {
    budget::afford(name.uri().len() + name.lexical().len()).and_then(|()| budget::spend(4))
}

fn child_elements(node: &Node) -> impl Iterator<Item = Node> {
    node.children().filter(|child| child.kind() == NodeKind::Element)
}

/// Gives the attributes that take part in a conversion, which those in the `xsi` namespace do not.
fn attributes(element: &Node) -> impl Iterator<Item = Node> {
    element.attributes().filter(|attribute| attribute.namespace_uri() != namespace::XSI)
}

/// Whether this is a text node with more than whitespace.
fn is_significant_text(node: &Node) -> bool {
    node.kind() == NodeKind::Text && !node.text().chars().all(is_whitespace)
}
