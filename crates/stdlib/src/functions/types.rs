//! Processing types.

use xpath4_xdm::name::namespace;
use xpath4_xdm::types::{
    FunctionType, ItemType, Occurrence, SchemaType, SequenceType, Shared, Variety,
};
use xpath4_xdm::{AtomicType, Function, Item, Map, Node, QName, Result, Value, budget};

use super::function_items::constructor;
use crate::Context;
use crate::catalog::{self, records::SCHEMA_TYPE_RECORD};

pub fn type_of(_: &Context, value: Value) -> Result<String> {
    // A range may be very long, and two of its items give the same answer as all.
    let value = if matches!(value, Value::Range { .. }) { value.slice(0..2)? } else { value };
    let (mut names, mut count) = (Vec::<String>::new(), 0_usize);
    for item in value {
        let named;
        // A name is in two parts, so that no string is made for a type that was met before.
        let [start, end] = match item? {
            Item::Atomic(atomic) => ["xs:", atomic.kind().name()],
            Item::Derived(derived) => {
                budget::spend(names.len())?;
                named = nearest_name(derived.label());
                [&named[..], ""]
            }
            Item::Node(node) => [node.kind().keyword(), "()"],
            Item::JNode(_) => ["jnode", "()"],
            Item::Map(_) => ["map", "(*)"],
            Item::Array(_) => ["array", "(*)"],
            Item::Function(_) => ["fn", "(*)"],
        };
        if !names.iter().any(|name| name.strip_prefix(start) == Some(end)) {
            names.push([start, end].concat());
        }
        count += 1;
    }
    let choice = names.join("|");
    Ok(match (count, names.len()) {
        (0, _) => "empty-sequence()".to_owned(),
        (1, _) => choice,
        (_, 1) => format!("{choice}+"),
        _ => format!("({choice})+"),
    })
}

/// Gives the name of the type, or else of its nearest ancestor that has one.
fn nearest_name(label: &SchemaType) -> String {
    match std::iter::successors(Some(label.clone()), SchemaType::base).find_map(|it| it.name()) {
        Some(name) if name.uri() == namespace::XS => format!("xs:{}", name.local()),
        name => name.map_or(String::new(), |name| format!("Q{{{}}}{}", name.uri(), name.local())),
    }
}

pub fn schema_type(context: &Context, name: &QName) -> Result<Option<Map>> {
    Ok(context.statics().schema_type(name).map(|named| describe(context, &named)))
}

pub fn atomic_type_annotation(context: &Context, value: &Item) -> Result<Option<Map>> {
    Ok(value.atomic_type().map(|annotation| describe(context, &annotation)))
}

pub fn node_type_annotation(context: &Context, node: &Node) -> Result<Map> {
    Ok(describe(context, node.schema_type()))
}

static MATCHES: FunctionType = FunctionType {
    parameters: Shared::Static(&[SequenceType::new(ItemType::ANY_WITH_LABEL, Occurrence::One)]),
    result: SequenceType::atomic(AtomicType::Boolean),
};

/// Makes the `schema-type-record` of a type.
fn describe(context: &Context, described: &SchemaType) -> Map {
    let (mut primitive, mut members, mut content) = (None, None, None);
    let variety = match described.variety() {
        Variety::Absent => None,
        Variety::Atomic(kind) => {
            primitive =
                (kind != AtomicType::AnyAtomic).then(|| vec![SchemaType::Atomic(kind.primitive())]);
            Some("atomic")
        }
        Variety::List(item) => {
            members = Some(vec![item]);
            Some("list")
        }
        Variety::Union { members: all, .. } => {
            members = Some(all);
            Some("union")
        }
        Variety::Empty => Some("empty"),
        Variety::Simple(simple) => {
            content = Some(vec![simple]);
            Some("simple")
        }
        Variety::ElementOnly => Some("element-only"),
        Variety::Mixed => Some("mixed"),
    };
    // A field for related types holds a function, so those are described only on demand.
    let related = |field, types: Option<Vec<SchemaType>>| {
        let context = context.clone();
        let Some(types) = types else { return (field, Value::Empty) };
        function_field(field, move |_| {
            Ok(types.iter().map(|other| describe(&context, other)).collect())
        })
    };
    let matches = described.is_generalized_atomic().then(|| {
        let wanted = ItemType::Simple(Shared::new(described.clone()));
        Function::native(Shared::Static(&MATCHES), move |arguments| {
            arguments[0].as_item().map_or(Ok(false), |item| wanted.matches(item)).map(Value::from)
        })
    });
    let constructor =
        constructor(context, described.clone()).filter(|_| !described.is_namespace_sensitive());
    let fields = [
        ("name", described.name().into()),
        ("is-simple", described.is_simple().into()),
        ("variety", variety.into()),
        related("base-type", Some(Vec::from_iter(described.base()))),
        related("primitive-type", primitive),
        related("members", members),
        related("simple-content-type", content),
        ("matches", matches.into()),
        ("constructor", constructor.into()),
    ];
    catalog::record(&SCHEMA_TYPE_RECORD, fields)
}

/// Makes a field that holds a function, with the signature that the record type declares for it.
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
