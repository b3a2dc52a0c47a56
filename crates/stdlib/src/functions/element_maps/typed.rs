//! What the conversion of an element to a map takes from its type annotations.

use xpath4_xdm::name::namespace;
use xpath4_xdm::types::{Children, SchemaType, Variety};
use xpath4_xdm::{Array, AtomicType, Node, QName, Result, Value};

use super::plan::{ElementPlan, Layout};

/// Gives the plan that follows from the element's type, unless that type allows any content.
pub fn element_plan(element: &Node) -> Result<Option<ElementPlan>> {
    let says_nothing = matches!(element.schema_type(), SchemaType::AnyType | SchemaType::Untyped);
    let Some((annotation, _)) = element.annotation().filter(|_| !says_nothing) else {
        return Ok(None);
    };
    let (outline, mut child) = (annotation.outline()?, None);
    let either = |plain, plus| if outline.has_attributes { plus } else { plain };
    let layout = match (annotation.schema_type().variety(), &outline.children) {
        _ if outline.is_zero_length => either(Layout::Empty, Layout::EmptyPlus),
        (Variety::Empty, _) => either(Layout::Empty, Layout::EmptyPlus),
        (Variety::Mixed, _) => Layout::Mixed,
        (Variety::ElementOnly, Children::Alike(name)) => {
            child = Some(name.clone());
            either(Layout::List, Layout::ListPlus)
        }
        (Variety::ElementOnly, Children::Distinct) => Layout::Record,
        (Variety::ElementOnly, Children::Any) => Layout::Sequence,
        _ => either(Layout::Simple, Layout::SimplePlus),
    };
    Ok(Some(ElementPlan { layout, child, content_type: AtomicType::UntypedAtomic }))
}

/// Gives the typed value, as an array if its type is a list, or `None` if the node has only text.
pub fn content(node: &Node) -> Result<Option<Value>> {
    let variety = match node.schema_type().variety() {
        Variety::Simple(content) => content.variety(),
        variety => variety,
    };
    Ok(match variety {
        _ if node.has_plain_value() => None,
        _ if node.is_nilled() => Some(null()),
        Variety::Empty | Variety::ElementOnly => None,
        _ => match node.typed_value()? {
            only @ Value::Item(_) if !matches!(variety, Variety::List(_)) => Some(only),
            items => Some(Array::collect(items.into_iter().map(|it| it.map(Value::from)))?.into()),
        },
    })
}

/// Gives the item that stands for the content of a nilled element.
pub fn null() -> Value {
    QName::new(namespace::FN, "fn", "null").into()
}
