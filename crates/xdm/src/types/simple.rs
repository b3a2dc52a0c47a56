//! Coercing and casting to schema types.

use super::{DefinedType, ItemType, Occurrence, Prefixes, SchemaType, SequenceType, Variety};
use crate::{Atomic, AtomicType, Item, Result, Value, bail, budget, error};

impl SchemaType {
    /// The item type with the same instances that does not keep labels, if this one is built in.
    pub fn as_plain_item_type(&self) -> Option<ItemType> {
        match self {
            SchemaType::Atomic(kind) => Some(ItemType::Atomic(*kind)),
            SchemaType::Numeric => Some(ItemType::Numeric),
            SchemaType::Error => Some(ItemType::Error),
            _ => None,
        }
    }

    /// Whether the item is an instance of this generalized atomic type.
    pub fn matches(&self, item: &Item) -> bool {
        match item {
            Item::Atomic(atomic) => SchemaType::Atomic(atomic.kind()).derives_from(self),
            Item::Derived(derived) => derived.label().derives_from(self),
            _ => false,
        }
    }

    /// Coercion to `wanted`, which is the [`ItemType::Simple`] of this type.
    pub(super) fn coerce(&self, wanted: &ItemType, item: Item) -> Result<Value> {
        let any_number = || SequenceType::new(wanted.clone(), Occurrence::ZeroOrMore);
        let inner = match &item {
            Item::Atomic(datum) => return self.convert(datum, &item),
            Item::Derived(derived) => return self.convert(derived.datum(), &item),
            Item::Node(node) => node.typed_value()?,
            Item::JNode(node) => node.value().clone(),
            Item::Array(array) => array.items()?,
            _ => bail!(FOTY0013, "{} cannot be atomized", item.describe()),
        };
        budget::descend(|| any_number().coerce(inner))
    }

    /// Coerces an atomic item that is not an instance of this type.
    fn convert(&self, datum: &Atomic, item: &Item) -> Result<Value> {
        let SchemaType::Defined(defined) = self else {
            return self
                .as_plain_item_type()
                .unwrap_or(ItemType::Error)
                .coerce(datum.clone().into());
        };
        if datum.is_untyped() && self.is_namespace_sensitive() {
            bail!(
                XPTY0117,
                "an untyped value cannot be converted to {self}, which needs namespaces"
            );
        } else if datum.is_untyped() {
            return defined.cast(datum, &|_| None);
        }
        for member in self.atomic_members() {
            let converted = match (&member, member.variety()) {
                (SchemaType::Defined(member), Variety::Atomic(kind))
                    if kind.primitive() == datum.kind().primitive() =>
                {
                    let is_same = |cast: &Value| {
                        cast.as_item().and_then(Item::datum).is_some_and(|it| it.same_key(datum))
                    };
                    unless_limit(member.cast(datum, &|_| None))?.filter(is_same)
                }
                (SchemaType::Defined(_), _) => None,
                _ => unless_limit(member.convert(datum, item))?,
            };
            if let Some(converted) = converted {
                return Ok(converted);
            }
        }
        bail!(XPTY0004, "expected {self}, found {}", item.describe())
    }
}

impl DefinedType {
    /// Casts to this simple type. `prefixes` are for a name that is cast from text.
    pub fn cast(&self, datum: &Atomic, prefixes: Prefixes) -> Result<Value> {
        let this = SchemaType::Defined(self.clone());
        if let Some(text) = datum.as_str().filter(|_| datum.kind() != AtomicType::AnyUri) {
            return self.value(text, prefixes);
        }
        match this.variety() {
            Variety::Atomic(kind) => self.restrict(&datum.cast_within_schema(kind)?),
            Variety::Union { has_facets, .. } => {
                let item = self.cast_to_member(datum, prefixes)?;
                if let (true, Some(datum)) = (has_facets, item.datum()) {
                    self.restrict(datum)?;
                }
                Ok(item.into())
            }
            _ => bail!(XPTY0004, "only text can be cast to {this}, and not an {}", datum.kind()),
        }
    }

    fn cast_to_member(&self, datum: &Atomic, prefixes: Prefixes) -> Result<Item> {
        let (this, item) = (SchemaType::Defined(self.clone()), Item::from(datum.clone()));
        if this.atomic_members().any(|member| member.matches(&item)) {
            return Ok(item);
        }
        for member in this.atomic_members() {
            let cast = match &member {
                SchemaType::Defined(member) => member.cast(datum, prefixes),
                SchemaType::Atomic(kind) => datum.cast(*kind).map(Value::from),
                _ => continue,
            };
            if let Some(Value::Item(cast)) = unless_limit(cast)? {
                return Ok(cast);
            }
        }
        Err(error!(FORG0001, "{} cannot be cast to {this}", item.describe()))
    }

    /// Applies the facets to a value, whose canonical form stands in for its text.
    fn restrict(&self, datum: &Atomic) -> Result<Value> {
        let own_prefix = |_: &str| match datum {
            Atomic::QName(name) | Atomic::Notation(name) => Some(name.uri().to_owned()),
            _ => None,
        };
        let text = canonical_form(datum)?;
        self.value(&text, &own_prefix).or_else(|error| match datum {
            // In XSD 1.0, for which many patterns are written, a whole decimal ends in ".0".
            Atomic::Decimal(_) | Atomic::BigDecimal(_)
                if error.limit().is_none() && !text.contains('.') =>
            {
                unless_limit(self.value(&format!("{text}.0"), &own_prefix))?.ok_or(error)
            }
            _ => Err(error),
        })
    }
}

impl Atomic {
    /// [`Atomic::cast`], which also reaches the abstract `xs:NOTATION`.
    pub fn cast_within_schema(&self, to: AtomicType) -> Result<Atomic> {
        match self {
            Atomic::QName(name) if to == AtomicType::Notation => Ok(Atomic::Notation(name.clone())),
            _ => self.cast(to),
        }
    }
}

/// XSD, unlike a cast to a string, always writes a floating-point number with an exponent.
fn canonical_form(datum: &Atomic) -> Result<String> {
    let scientific = match datum {
        Atomic::Double(number) if number.is_finite() => format!("{number:E}"),
        Atomic::Float(number) if number.is_finite() => format!("{number:E}"),
        _ => return Ok(datum.to_str()?.to_string()),
    };
    Ok(if scientific.contains('.') { scientific } else { scientific.replace('E', ".0E") })
}

/// Turns an error into `None`, unless it reports a limit.
fn unless_limit(outcome: Result<Value>) -> Result<Option<Value>> {
    match outcome {
        Err(error) if error.limit().is_some() => Err(error),
        outcome => Ok(outcome.ok()),
    }
}
