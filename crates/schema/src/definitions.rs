//! A schema as the data model sees it.

use std::any::Any;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use xpath4_xdm::types::{
    Declared, Definition, Definitions, Outline, Prefixes, SchemaType, Variety,
};
use xpath4_xdm::{Atomic, AtomicType, NodeKind, QName, Result, bail};

use crate::components::{self, Content, TypeId, TypeKind};
use crate::{Compiled, Schema, outline, simple};

impl Schema {
    pub fn definitions(&self) -> Arc<dyn Definitions> {
        self.0.clone()
    }

    /// The schema that has given these [definitions](Schema::definitions).
    pub fn of_definitions(definitions: &Arc<dyn Definitions>) -> Option<Schema> {
        (definitions.clone() as Arc<dyn Any + Send + Sync>).downcast().ok().map(Schema)
    }
}

// Nothing in a schema changes, apart from its caches, which a panic leaves intact.
impl RefUnwindSafe for Compiled {}

impl Definitions for Compiled {
    fn built_in(&self, number: u32) -> Option<SchemaType> {
        Some(match TypeId(number) {
            id if id >= TypeId::FIRST_DEFINED => return None,
            TypeId::ANY_TYPE => SchemaType::AnyType,
            TypeId::ANY_SIMPLE_TYPE => SchemaType::AnySimpleType,
            TypeId::ERROR => SchemaType::Error,
            TypeId::NMTOKENS => SchemaType::List(AtomicType::NmToken),
            TypeId::IDREFS => SchemaType::List(AtomicType::IdRef),
            TypeId::ENTITIES => SchemaType::List(AtomicType::Entity),
            _ => {
                let place = number - TypeId::of_atomic(AtomicType::ALL[0]).0;
                SchemaType::Atomic(AtomicType::ALL[place as usize])
            }
        })
    }

    fn definition(&self, number: u32) -> Definition<'_> {
        let own = &self.components[TypeId(number)];
        let variety = match &own.kind {
            TypeKind::Simple(simple) => match &simple.variety {
                components::Variety::Absent => Variety::Absent,
                components::Variety::Atomic(kind) => Variety::Atomic(*kind),
                components::Variety::List(item) => Variety::List(item.0),
                components::Variety::Union(members) => Variety::Union {
                    members: members.iter().map(|member| member.0).collect(),
                    has_facets: !simple.facets.is_empty(),
                },
            },
            TypeKind::Complex(complex) => match complex.content {
                Content::Empty => Variety::Empty,
                Content::Simple(content) => Variety::Simple(content.0),
                Content::Elements { is_mixed: true, .. } => Variety::Mixed,
                Content::Elements { .. } => Variety::ElementOnly,
            },
        };
        Definition { name: own.name.as_ref(), owner: own.owner.as_ref(), base: own.base.0, variety }
    }

    fn outline(&self, number: u32) -> Result<Outline> {
        outline::of_type(&self.components, TypeId(number))
    }

    fn find_type(&self, name: &QName) -> Option<u32> {
        self.components.global_types.get(name).map(|id| id.0)
    }

    fn find_declarations(&self, kind: NodeKind, name: &QName) -> Option<Vec<Declared>> {
        let components = &self.components;
        if kind == NodeKind::Attribute {
            let type_number = components[*components.global_attributes.get(name)?].type_id.0;
            return Some(vec![Declared { name: name.clone(), type_number, is_nillable: false }]);
        }
        let head = components.global_elements.get(name)?;
        let group = std::iter::once(head).chain(&components[*head].substitutes);
        let concrete = group.map(|&id| &components[id]).filter(|element| !element.is_abstract);
        let declared = concrete.map(|element| Declared {
            name: element.name.clone(),
            type_number: element.type_id.0,
            is_nillable: element.is_nillable,
        });
        Some(declared.collect())
    }

    fn value(&self, number: u32, text: &str, prefixes: Prefixes) -> Result<Vec<(Atomic, u32)>> {
        let value = match simple::value(&self.components, TypeId(number), text, prefixes)? {
            Ok(value) => value,
            Err(fault) => bail!(FORG0001, "{}", fault.message),
        };
        let is_notation = |id: TypeId| {
            let wanted = AtomicType::Notation;
            matches!(&self.components[id].kind, TypeKind::Simple(simple)
                if matches!(simple.variety, components::Variety::Atomic(kind) if kind == wanted))
        };
        let item = |(atom, id): (Atomic, TypeId)| match atom {
            Atomic::QName(name) if is_notation(id) => (Atomic::Notation(name), id.0),
            atom => (atom, id.0),
        };
        Ok(value.atoms.into_iter().map(item).collect())
    }
}
