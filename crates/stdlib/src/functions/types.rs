//! Processing types.

use xpath4_xdm::name::namespace;
use xpath4_xdm::types::{ItemType, SchemaType};
use xpath4_xdm::{Atomic, AtomicType, Function, Item, Map, Node, NodeKind, QName, Result, Value};

use super::function_items::constructor;
use crate::Context;
use crate::catalog::{self, records::SCHEMA_TYPE_RECORD};

pub fn type_of(_: &Context, value: Value) -> Result<String> {
    let value = if matches!(value, Value::Range { .. }) { value.slice(0..2)? } else { value };
    let (mut names, mut count) = (Vec::new(), 0_usize);
    for item in value {
        let name = match item? {
            Item::Atomic(atomic) => ["xs:", atomic.kind().name()],
            Item::Node(node) => [node.kind().keyword(), "()"],
            Item::JNode(_) => ["jnode", "()"],
            Item::Map(_) => ["map", "(*)"],
            Item::Array(_) => ["array", "(*)"],
            Item::Function(_) => ["fn", "(*)"],
        };
        if !names.contains(&name) {
            names.push(name);
        }
        count += 1;
    }
    let choice = names.iter().map(|name| name.concat()).collect::<Vec<_>>().join("|");
    Ok(match (count, names.len()) {
        (0, _) => "empty-sequence()".to_owned(),
        (1, _) => choice,
        (_, 1) => format!("{choice}+"),
        _ => format!("({choice})+"),
    })
}

pub fn schema_type(context: &Context, name: &QName) -> Result<Option<Map>> {
    let named = SchemaType::from_name(name.local()).filter(|_| name.uri() == namespace::XS);
    Ok(named.map(|named| describe(context, named)))
}

pub fn atomic_type_annotation(context: &Context, value: &Atomic) -> Result<Map> {
    Ok(describe(context, SchemaType::Atomic(value.kind())))
}

pub fn node_type_annotation(context: &Context, node: &Node) -> Result<Map> {
    Ok(match node.kind() {
        NodeKind::Element => describe(context, SchemaType::Untyped),
        _ => describe(context, SchemaType::Atomic(AtomicType::UntypedAtomic)),
    })
}

fn describe(context: &Context, described: SchemaType) -> Map {
    use AtomicType::{AnyAtomic, Decimal, Double, Float};
    use SchemaType::{AnySimpleType, AnyType, Atomic, Error, List, Numeric, Untyped};
    let (base, variety) = match described {
        AnyType => (None, Some("mixed")),
        Untyped => (Some(AnyType), Some("mixed")),
        AnySimpleType => (Some(AnyType), None),
        Atomic(AnyAtomic) => (Some(AnySimpleType), Some("atomic")),
        Atomic(kind) => (Some(Atomic(kind.base())), Some("atomic")),
        List(_) => (Some(AnySimpleType), Some("list")),
        Numeric | Error => (Some(AnySimpleType), Some("union")),
    };
    let primitive = match described {
        Atomic(kind) if kind != AnyAtomic => Some(vec![Atomic(kind.primitive())]),
        _ => None,
    };
    let members = match described {
        List(item) => Some(vec![Atomic(item)]),
        Numeric => Some(vec![Atomic(Double), Atomic(Float), Atomic(Decimal)]),
        Error => Some(Vec::new()),
        _ => None,
    };
    let related = |field, types: Option<Vec<SchemaType>>| {
        let context = context.clone();
        let Some(types) = types else { return (field, Value::Empty) };
        function_field(field, move |_| {
            Ok(types.iter().map(|&other| describe(&context, other)).collect())
        })
    };
    let matches = match described {
        Atomic(_) | Numeric | Error => function_field("matches", move |arguments| {
            let is_instance =
                |value: &xpath4_xdm::Atomic| Atomic(value.kind()).derives_from(described);
            Ok(arguments[0].as_atomic().is_some_and(is_instance).into())
        }),
        _ => ("matches", Value::Empty),
    };
    let is_namespace_sensitive = described == Atomic(AtomicType::QName);
    let fields = [
        ("name", QName::new(namespace::XS, "xs", described.name()).into()),
        ("is-simple", described.derives_from(AnySimpleType).into()),
        ("variety", variety.into()),
        related("base-type", Some(Vec::from_iter(base))),
        related("primitive-type", primitive),
        related("members", members),
        matches,
        ("constructor", constructor(context, described).filter(|_| !is_namespace_sensitive).into()),
    ];
    catalog::record(&SCHEMA_TYPE_RECORD, fields)
}

/// A field that holds a function, with the signature that the record type declares for it.
fn function_field(
    name: &'static str,
    body: impl Fn(&mut [Value]) -> Result<Value> + Send + Sync + 'static,
) -> (&'static str, Value) {
    match SCHEMA_TYPE_RECORD.field(name).map(|field| &field.value.item) {
        Some(ItemType::Function(signature)) => {
            (name, Function::native(signature.clone(), body).into())
        }
        _ => (name, Value::Empty),
    }
}
