//! Type annotations, and the typed values that follow from them. A typed value is not stored: it is
//! read from the node's text when it is asked for.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::{Node, NodeKind, Tree};
use crate::budget::Charge;
use crate::name::is_whitespace;
use crate::types::{Outline, SchemaType, Variety};
use crate::{Atomic, AtomicType, Item, Result, Str, Value, atomic, bail, budget};

/// A type annotation, with what its nodes need in order to read their typed values.
pub struct Annotation {
    schema_type: SchemaType,
    reading: Reading,
    /// Whether a value may have an ID or an IDREF.
    may_identify: bool,
    /// Made on first use.
    outline: OnceLock<Outline>,
}

/// How a node's text becomes its typed value.
enum Reading {
    Untyped,
    Empty,
    /// There is no typed value.
    ElementOnly,
    Simple(SchemaType),
}

impl Annotation {
    pub fn new(schema_type: SchemaType) -> Arc<Annotation> {
        let simple = match schema_type.variety() {
            Variety::Simple(content) => content,
            _ => schema_type.clone(),
        };
        let reading = match simple.variety() {
            Variety::Absent
            | Variety::Mixed
            | Variety::Atomic(AtomicType::AnyAtomic | AtomicType::UntypedAtomic) => {
                Reading::Untyped
            }
            Variety::Empty => Reading::Empty,
            Variety::ElementOnly => Reading::ElementOnly,
            _ => Reading::Simple(simple),
        };
        if !matches!(reading, Reading::Untyped) {
            crate::derived::note_typed_data();
        }
        let may_identify =
            schema_type.may_hold(AtomicType::Id) || schema_type.may_hold(AtomicType::IdRef);
        Arc::new(Annotation { schema_type, reading, may_identify, outline: OnceLock::new() })
    }

    pub fn schema_type(&self) -> &SchemaType {
        &self.schema_type
    }

    pub fn outline(&self) -> Result<&Outline> {
        budget::made_once(&self.outline, || self.schema_type.outline())
    }
}

/// The annotations of one tree.
#[derive(Default)]
pub(super) struct Annotations {
    table: Vec<Arc<Annotation>>,
    /// The place in the table, by address.
    places: HashMap<usize, u32>,
    /// For each node up to the last that has a type: zero if it has none. Otherwise the lowest bit
    /// says whether it is nilled, and the others hold its type's place in `table` plus one.
    entries: Vec<u32>,
    /// Whether some typed value is not just the text.
    pub has_typed_values: bool,
    charge: Charge,
}

impl Annotations {
    pub fn set(&mut self, id: u32, annotation: &Arc<Annotation>, is_nilled: bool) {
        const BYTES_PER_TYPE: usize = size_of::<Annotation>() + 48;
        let place = *self.places.entry(Arc::as_ptr(annotation).addr()).or_insert_with(|| {
            self.table.push(annotation.clone());
            self.table.len() as u32
        });
        if self.entries.len() <= id as usize {
            self.entries.resize((id as usize + 1).max(self.entries.len() * 3 / 2), 0);
            self.charge.set(size_of_val(&self.entries[..]) + self.table.len() * BYTES_PER_TYPE);
        }
        self.entries[id as usize] = place << 1 | u32::from(is_nilled);
        if is_nilled {
            crate::derived::note_typed_data();
        }
        self.has_typed_values |= is_nilled || !matches!(annotation.reading, Reading::Untyped);
    }
}

impl Tree {
    /// Whether the typed value of some node is not just its text.
    #[inline(always)]
    pub fn has_typed_values(&self) -> bool {
        self.has_typed_values
    }

    /// The annotation of a node that has been given one, and whether it is nilled.
    #[inline]
    pub fn annotation(&self, id: u32) -> Option<(&Arc<Annotation>, bool)> {
        let annotations = self.annotations.as_ref()?;
        let entry = *annotations.entries.get(id as usize)?;
        Some((annotations.table.get((entry >> 1).checked_sub(1)? as usize)?, entry & 1 == 1))
    }

    /// Whether the typed value of a node is just its text.
    #[inline(always)]
    pub fn has_plain_value(&self, id: u32) -> bool {
        !self.has_typed_values || self.is_read_as_text(id)
    }

    #[cold]
    fn is_read_as_text(&self, id: u32) -> bool {
        let is_plain = |own: &Annotation| matches!(own.reading, Reading::Untyped);
        self.annotation(id).is_none_or(|(own, is_nilled)| !is_nilled && is_plain(own))
    }

    /// The items of the typed value, if some may be IDs or IDREFs.
    pub(super) fn identifying_items(&self, id: u32) -> Result<Vec<Atomic>> {
        match self.annotation(id) {
            Some((own, false)) if own.may_identify => {
                let text = || Str::copy_of(self.text(id));
                self.read(id, own, text)?.atoms().collect()
            }
            _ => Ok(Vec::new()),
        }
    }

    fn read(&self, id: u32, own: &Annotation, text: impl Fn() -> Result<Str>) -> Result<Value> {
        let prefixes = |prefix: &str| {
            let element = if self.kind(id) == NodeKind::Element { id } else { self.parent(id)? };
            let bindings = self.in_scope_namespaces(element);
            bindings.iter().find(|binding| binding.0 == prefix).map(|binding| binding.1.to_owned())
        };
        match &own.reading {
            Reading::Untyped => Ok(text()?.with_kind(AtomicType::UntypedAtomic).into()),
            Reading::Empty => Ok(Value::Empty),
            Reading::ElementOnly => {
                let name = self.name(id).map_or("", |name| name.lexical());
                bail!(FOTY0012, "{name} has element-only content, and so no typed value")
            }
            Reading::Simple(SchemaType::Defined(defined)) => {
                defined.value(self.text(id), &prefixes)
            }
            Reading::Simple(SchemaType::Atomic(AtomicType::QName)) => {
                atomic::cast_to_qname(self.text(id), &prefixes).map(Value::from)
            }
            Reading::Simple(SchemaType::Atomic(kind)) => {
                Atomic::from(text()?).cast(*kind).map(Value::from)
            }
            Reading::Simple(SchemaType::List(kind)) => {
                let words = self.text(id).split(is_whitespace).filter(|word| !word.is_empty());
                Value::collect(words.map(|word| Atomic::from(Str::copy_of(word)?).cast(*kind)))
            }
            Reading::Simple(_) => Atomic::from(text()?).cast(AtomicType::Double).map(Value::from),
        }
    }
}

impl Node {
    /// Whether the typed value is just the text, as it is unless a schema has given the node a type.
    #[inline(always)]
    pub fn has_plain_value(&self) -> bool {
        self.tree().has_plain_value(self.id()) || !self.is_stored()
    }

    /// The typed value, if it is just the text.
    #[inline]
    pub fn plain_value(&self) -> Option<Str> {
        self.has_plain_value().then(|| self.string_value().with_kind(self.plain_value_kind()))
    }

    /// Whether the typed value is one `xs:untypedAtomic`.
    #[inline]
    pub fn is_untyped(&self) -> bool {
        self.plain_value_kind() == AtomicType::UntypedAtomic && self.has_plain_value()
    }

    /// The type of the [plain value](Node::plain_value).
    #[inline]
    pub fn plain_value_kind(&self) -> AtomicType {
        match self.kind() {
            NodeKind::Comment | NodeKind::ProcessingInstruction | NodeKind::Namespace => {
                AtomicType::String
            }
            _ => AtomicType::UntypedAtomic,
        }
    }

    /// The typed value. Its items keep their [labels](crate::Derived).
    pub fn typed_value(&self) -> Result<Value> {
        match self.annotation() {
            None => Ok(self.string_value().with_kind(self.plain_value_kind()).into()),
            Some((_, true)) => Ok(Value::Empty),
            Some((own, false)) => {
                budget::tick()?;
                self.tree().read(self.id(), own, || Ok(self.string_value()))
            }
        }
    }

    #[inline]
    pub fn annotation(&self) -> Option<(&Arc<Annotation>, bool)> {
        self.tree().annotation(self.id()).filter(|_| self.is_stored())
    }

    /// The type annotation of an element or an attribute.
    pub fn schema_type(&self) -> &SchemaType {
        static OF_ATTRIBUTE: SchemaType = SchemaType::Atomic(AtomicType::UntypedAtomic);
        match (self.annotation(), self.kind()) {
            (Some((own, _)), _) => &own.schema_type,
            (None, NodeKind::Element) => &SchemaType::Untyped,
            _ => &OF_ATTRIBUTE,
        }
    }

    pub fn is_nilled(&self) -> bool {
        self.annotation().is_some_and(|(_, is_nilled)| is_nilled)
    }

    /// Whether the typed value holds a QName or a NOTATION, which depends on the node's namespaces.
    pub fn is_namespace_sensitive(&self) -> Result<bool> {
        let is_name =
            |item: &Item| matches!(item.datum(), Some(Atomic::QName(_) | Atomic::Notation(_)));
        Ok(self.annotation().is_some_and(|(own, _)| own.schema_type.is_namespace_sensitive())
            && self.typed_value()?.to_vec()?.iter().any(is_name))
    }
}
