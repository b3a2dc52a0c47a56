//! `cast as`, `castable as`, `treat as` and the constructor functions.

use xpath4_xdm::atomic::{cast_to_qname, parse_double, short_decimal, short_integer};
use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::types::{
    FunctionType, ItemCheck, ItemType, Occurrence, SchemaType, SequenceType, Shared, Variety,
};
use xpath4_xdm::{
    Array, Atomic, AtomicType, Callable, Function, Item, Map, QName, Result, SequenceBuilder, Str,
    Value, bail, budget, error,
};

use super::compare::text_of;
use crate::Context;

#[derive(Clone, Debug)]
pub struct CastTarget {
    pub wanted: SequenceType,
    /// The target is the built-in list type whose items are `wanted.item`.
    pub is_list: bool,
}

impl CastTarget {
    /// `None` for the types that have no constructor function.
    pub fn of_schema_type(schema_type: SchemaType, occurrence: Occurrence) -> Option<CastTarget> {
        let is_list = matches!(schema_type, SchemaType::List(_));
        let item = match schema_type {
            SchemaType::List(kind) => ItemType::Atomic(kind),
            SchemaType::Defined(_) => ItemType::Simple(Shared::new(schema_type)),
            _ => schema_type.as_plain_item_type()?,
        };
        is_cast_target(&item)
            .then(|| CastTarget { wanted: SequenceType::new(item, occurrence), is_list })
    }

    /// Whether one atomic item may become any number of items.
    pub fn has_lists(&self) -> bool {
        self.is_list || matches!(&self.wanted.item, ItemType::Simple(simple) if simple.has_lists())
    }

    pub fn cast(&self, context: &Context, value: &Value) -> Result<Value> {
        if self.has_lists() {
            return self.cast_to_list(context, value);
        }
        match (value, &self.wanted.item) {
            (Value::Item(Item::Atomic(atom)), wanted) if wanted.is_atomic() => {
                cast_atom(context, atom, wanted).map(Value::from)
            }
            (Value::Item(Item::Node(node)), wanted)
                if wanted.is_atomic()
                    && let Some(text) = node.plain_value() =>
            {
                cast_atom(context, &text.into(), wanted).map(Value::from)
            }
            _ => cast_value(context, value, &self.wanted),
        }
    }

    /// Writes the result of one of the most common casts to `target`: from text or an integer to a
    /// number. After `None`, the caller must use [`CastTarget::cast`].
    #[inline(always)]
    pub fn cast_simply(&self, value: &Value, target: &mut Value) -> Option<()> {
        let (ItemType::Atomic(wanted), false) = (&self.wanted.item, self.is_list) else {
            return None;
        };
        match (value.as_i64(), wanted) {
            (Some(number), AtomicType::Integer) => target.set_integer(number),
            (Some(number), AtomicType::Double) => target.set_double(number as f64),
            (None, AtomicType::Integer) => {
                target.set_integer(short_integer(text_of(value.as_item()?)?)?)
            }
            (None, AtomicType::Decimal) => {
                target.set_decimal(short_decimal(text_of(value.as_item()?)?)?)
            }
            (None, AtomicType::Double) => {
                target.set_double(parse_double(text_of(value.as_item()?)?)?)
            }
            _ => return None,
        }
        Some(())
    }

    /// `castable as`
    pub fn accepts(&self, context: &Context, value: Value) -> Result<bool> {
        // An error in computing the operand is not a failed cast.
        let needed = if self.wanted.occurrence.allows_many() { usize::MAX } else { 2 };
        let value = if value.is_lazy() { value.slice(0..needed)?.force()? } else { value };
        match self.cast(context, &value) {
            Err(error) if error.limit().is_some() => Err(error),
            result => Ok(result.is_ok()),
        }
    }

    fn cast_to_list(&self, context: &Context, value: &Value) -> Result<Value> {
        let atoms = value.clone().atomize()?.force()?;
        check_count(&atoms, &self.wanted)?;
        let mut tokens = SequenceBuilder::new();
        for atom in atoms.atoms() {
            let atom = atom?;
            if let ItemType::Simple(simple) = &self.wanted.item
                && let SchemaType::Defined(defined) = &**simple
            {
                tokens.extend(defined.cast(&atom, &|prefix| uri_of(context, prefix))?)?;
                continue;
            }
            let (Atomic::String(text), ItemType::Atomic(kind)) = (atom, &self.wanted.item) else {
                bail!(XPTY0004, "only text can be cast to a list of {}", self.wanted.item);
            };
            if text.kind() == AtomicType::AnyUri {
                bail!(XPTY0004, "a URI cannot be cast to a list of {kind}");
            }
            if text.chars().all(is_whitespace) {
                bail!(FORG0001, "a list of {kind} needs at least one item");
            }
            let words = text.split(is_whitespace).filter(|word| !word.is_empty());
            for word in words {
                tokens.push(Atomic::from(Str::copy_of(word)?).cast(*kind)?.into())?;
            }
        }
        Ok(tokens.finish())
    }

    pub fn constructor_function(&self, context: &Context) -> Function {
        self.function_item(1, context)
    }

    /// The constructor function as a function item. With arity zero, it casts the context value of
    /// `context`.
    pub fn function_item(&self, arity: usize, context: &Context) -> Function {
        Function::new(Constructor { target: self.clone(), arity, context: context.clone() })
    }
}

pub fn is_cast_target(item: &ItemType) -> bool {
    match item {
        ItemType::Atomic(kind) => !matches!(kind, AtomicType::AnyAtomic | AtomicType::Notation),
        ItemType::Simple(simple) => match simple.as_plain_item_type() {
            Some(plain) => is_cast_target(&plain),
            None => simple.is_simple(),
        },
        ItemType::Choice(alternatives) => match &**alternatives {
            [only] => is_cast_target(only),
            _ => item.is_atomic() && alternatives.iter().all(is_cast_target),
        },
        ItemType::Array(_) | ItemType::Map(_) | ItemType::Record(_) | ItemType::Link(_) => true,
        _ => item.is_atomic(),
    }
}

fn check_count(value: &Value, wanted: &SequenceType) -> Result<()> {
    match value.known_len() {
        Some(count) if !wanted.occurrence.allows(count) => {
            bail!(XPTY0004, "{} cannot be cast to {wanted}", value.describe())
        }
        _ => Ok(()),
    }
}

fn cast_value(context: &Context, value: &Value, wanted: &SequenceType) -> Result<Value> {
    if let ItemType::Link(link) = &wanted.item {
        return cast_value(context, value, &SequenceType::new(link.target(), wanted.occurrence));
    }
    let container = match wanted.item {
        ItemType::Array(_) => ItemType::AnyArray,
        ItemType::Map(_) | ItemType::Record(_) => ItemType::AnyMap,
        // An instance of a member of a union stays as it is, with its label.
        ItemType::Simple(_) | ItemType::Choice(_) => ItemType::ANY_WITH_LABEL,
        _ => ItemType::Atomic(AtomicType::AnyAtomic),
    };
    let is_record = matches!(wanted.item, ItemType::Record(_));
    let items = SequenceType::new(container, Occurrence::ZeroOrMore).coerce(value.clone());
    let items = items.map_err(|error| if is_record { error.recode("XPTY0155") } else { error })?;
    let items = if wanted.occurrence.allows_many() { items } else { items.slice(0..2)?.force()? };
    check_count(&items, wanted)?;
    let (context, target) = (context.clone(), wanted.item.clone());
    let lazily = items.is_lazy() && (wanted.occurrence.allows_none() || !items.is_empty()?);
    let cast = Value::stream(
        lazily,
        items.into_iter().map(move |item| budget::descend(|| cast_item(&context, &item?, &target))),
    )?;
    check_count(&cast, wanted)?;
    Ok(cast)
}

fn cast_item(context: &Context, item: &Item, wanted: &ItemType) -> Result<Item> {
    let part = |value: &Value, wanted: &SequenceType| match wanted.matches(value)? {
        true => Ok(value.clone()),
        false if is_cast_target(&wanted.item) && wanted.occurrence != Occurrence::Zero => {
            cast_value(context, value, wanted)
        }
        false => {
            bail!(XPTY0155, "{} is not a {wanted} and cannot be cast to that", value.describe())
        }
    };
    match (item, wanted) {
        (Item::Atomic(atom), _) => cast_atom(context, atom, wanted),
        (Item::Derived(derived), _) => match is_union(wanted) && !is_text(derived.datum()) {
            true if wanted.matches(item)? => Ok(item.clone()),
            _ => cast_atom(context, derived.datum(), wanted),
        },
        (Item::Array(array), ItemType::Array(member)) => {
            Array::collect(array.iter().map(|value| part(value, member))).map(Item::Array)
        }
        (Item::Map(map), ItemType::Map(wanted)) => {
            let (mut cast, key_type) =
                (Map::new(), SequenceType::new(wanted.key.clone(), Occurrence::One));
            for (key, value) in map.iter() {
                let Value::Item(Item::Atomic(key)) =
                    part(&key.clone().into(), &key_type)?.atomize()?
                else {
                    continue;
                };
                super::lookup::insert_new(&mut cast, key, part(value, &wanted.value)?)?;
            }
            Ok(cast.into())
        }
        (Item::Map(map), ItemType::Record(record)) => {
            let values = record.fields.iter().map(|field| match map.get_str(&field.name) {
                Some(value) => part(value, &field.value),
                None if field.value.occurrence.allows_none() => Ok(Value::Empty),
                None => bail!(XPTY0155, "the map has no entry for the field \"{}\"", &*field.name),
            });
            Ok(Map::record(record.clone(), values.collect::<Result<_>>()?).into())
        }
        _ => bail!(XPTY0004, "{} cannot be cast to {wanted}", item.describe()),
    }
}

fn cast_atom(context: &Context, atom: &Atomic, wanted: &ItemType) -> Result<Item> {
    let invalid =
        || error!(FORG0001, "{} cannot be cast to {wanted}", Item::from(atom.clone()).describe());
    match (atom, wanted) {
        (Atomic::String(text), ItemType::Atomic(AtomicType::QName)) if is_text(atom) => {
            to_qname(context, text).map(Item::from)
        }
        (_, ItemType::Atomic(kind)) => atom.cast(*kind).map(Item::from),
        (_, ItemType::Numeric) if atom.is_numeric() => Ok(atom.clone().into()),
        (_, ItemType::Numeric) => atom.cast(AtomicType::Double).map(Item::from),
        (_, ItemType::Simple(simple)) => match (&**simple, simple.as_plain_item_type()) {
            (SchemaType::Defined(defined), _) => {
                defined.cast(atom, &|prefix| uri_of(context, prefix))?.first()?.ok_or_else(invalid)
            }
            (_, plain) => cast_atom(context, atom, &plain.ok_or_else(invalid)?),
        },
        (_, ItemType::Enum(_)) => {
            let text = Item::from(atom.to_str()?);
            if wanted.matches(&text)? { Ok(text) } else { Err(invalid()) }
        }
        (_, ItemType::Choice(alternatives)) => {
            if !is_text(atom) && wanted.matches(&atom.clone().into())? {
                return Ok(atom.clone().into());
            }
            let attempt = |alternative| budget::descend(|| cast_atom(context, atom, alternative));
            let mut attempts = alternatives.iter().map(attempt);
            attempts
                .find(|result| result.as_ref().err().is_none_or(|error| error.limit().is_some()))
                .unwrap_or_else(|| Err(invalid()))
        }
        _ => Err(invalid()),
    }
}

fn is_text(atom: &Atomic) -> bool {
    atom.as_str().is_some() && atom.kind() != AtomicType::AnyUri
}

fn is_union(wanted: &ItemType) -> bool {
    match wanted {
        ItemType::Simple(simple) => matches!(simple.variety(), Variety::Union { .. }),
        _ => matches!(wanted, ItemType::Choice(_)),
    }
}

pub(super) fn to_qname(context: &Context, text: &Str) -> Result<Atomic> {
    cast_to_qname(text, &|prefix| uri_of(context, prefix))
}

fn uri_of(context: &Context, prefix: &str) -> Option<String> {
    match prefix {
        "" => Some(context.statics().element_namespace().to_owned()),
        _ => context.statics().namespace_uri(prefix).map(str::to_owned),
    }
}

pub fn treat(value: Value, wanted: &SequenceType) -> Result<Value> {
    if matches!(wanted.item, ItemType::AnyArray) && value.lazy_array_members().is_some() {
        return Ok(value);
    }
    if value.known_len().is_none() && wanted.occurrence.allows_many() {
        if wanted.occurrence.allows_none() || !value.is_empty()? {
            return Ok(value.checked_lazily(ItemCheck::Treat(wanted.item.clone())));
        }
    } else if wanted.matches(&value)? {
        return value.force();
    }
    bail!(XPDY0050, "\"treat as {wanted}\" found {}", value.describe())
}

struct Constructor {
    target: CastTarget,
    arity: usize,
    context: Context,
}

impl Callable for Constructor {
    fn name(&self) -> Option<QName> {
        let schema_type = match self.target.wanted.item {
            ItemType::Simple(ref simple) => return simple.name(),
            ItemType::Atomic(kind) if self.target.is_list => SchemaType::List(kind),
            ItemType::Atomic(kind) => SchemaType::Atomic(kind),
            ItemType::Numeric => SchemaType::Numeric,
            _ => SchemaType::Error,
        };
        schema_type.name()
    }

    fn signature(&self) -> Shared<FunctionType> {
        let parameter =
            SequenceType::new(ItemType::Atomic(AtomicType::AnyAtomic), Occurrence::ZeroOrOne);
        let occurrence =
            if self.target.has_lists() { Occurrence::ZeroOrMore } else { Occurrence::ZeroOrOne };
        let item = match &self.target.wanted.item {
            ItemType::Simple(simple) if !simple.is_generalized_atomic() => match simple.variety() {
                Variety::List(item) if item.is_generalized_atomic() => {
                    ItemType::Simple(Shared::new(item))
                }
                _ => ItemType::ANY_WITH_LABEL,
            },
            item => item.clone(),
        };
        let result = SequenceType::new(item, occurrence);
        Shared::new(FunctionType {
            parameters: std::iter::repeat_n(parameter, self.arity).collect(),
            result,
        })
    }

    fn arity(&self) -> usize {
        self.arity
    }

    fn definition(&self) -> Option<u64> {
        let kind = match self.target.wanted.item {
            // Without a parameter it captures a focus, so each reference is another function.
            _ if self.arity == 0 => return None,
            ItemType::Atomic(AtomicType::QName) | ItemType::Simple(_) => return None,
            ItemType::Atomic(kind) => kind as u64 + 2,
            ItemType::Numeric => 1,
            _ => 0,
        };
        // Bit 62 keeps these numbers apart from those of the catalog's functions.
        Some(1 << 62 | kind << 1 | u64::from(self.target.is_list))
    }

    fn call(&self, arguments: &mut [Value]) -> Result<Value> {
        match arguments {
            [value] => self.target.cast(&self.context, value),
            _ => self.target.cast(&self.context, &self.context.focus()?.value),
        }
    }
}
