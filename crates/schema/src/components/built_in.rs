//! The types and the attributes that every schema has.

use xpath4_xdm::name::namespace;
use xpath4_xdm::{AtomicType, QName, Result};

use super::*;
use crate::Place;
use crate::simple::Facets;

impl Components {
    pub fn built_in() -> Result<Components> {
        let mut components = Components::default();
        let any_type = TypeKind::Complex(components.any_content());
        components.define(Some("anyType"), TypeId::ANY_TYPE, any_type);
        let any_simple = SimpleType::without_facets(Variety::Absent, Yields::default());
        components.define(Some("anySimpleType"), TypeId::ANY_TYPE, TypeKind::Simple(any_simple));
        let nothing = SimpleType::without_facets(Variety::Union(Vec::new()), Yields::default());
        components.define(Some("error"), TypeId::ANY_SIMPLE_TYPE, TypeKind::Simple(nothing));
        components[TypeId::ERROR].final_for = Methods::DERIVATIONS;
        for (name, item) in [
            ("NMTOKENS", AtomicType::NmToken),
            ("IDREFS", AtomicType::IdRef),
            ("ENTITIES", AtomicType::Entity),
        ] {
            let list = SimpleType::list(TypeId::of_atomic(item), Yields::of(item));
            let list = SimpleType { facets: list.facets.never_empty(), ..list };
            components.define(Some(name), TypeId::ANY_SIMPLE_TYPE, TypeKind::Simple(list));
        }
        for &kind in AtomicType::ALL {
            let base = match kind {
                AtomicType::AnyAtomic => TypeId::ANY_SIMPLE_TYPE,
                _ => TypeId::of_atomic(kind.base()),
            };
            let (variety, facets) = (Variety::Atomic(kind), Facets::built_in(kind));
            let simple = SimpleType { variety, facets, yields: Yields::of(kind) };
            components.define(Some(kind.name()), base, TypeKind::Simple(simple));
        }
        components.global_types.remove(&QName::new(namespace::XS, "", "untypedAtomic"));
        components.declare_instance_attributes();
        components.charge.grow_by(components.types.capacity() * size_of::<TypeDefinition>())?;
        Ok(components)
    }

    fn any_content(&mut self) -> ComplexType {
        let wildcard = WildcardId(self.wildcards.len() as u32);
        self.wildcards.push(Wildcard {
            namespaces: Namespaces::Not(Vec::new()),
            disallowed_names: Vec::new(),
            disallows_defined: false,
            disallows_siblings: false,
            process: ProcessContents::Lax,
        });
        let group = GroupId(self.groups.len() as u32);
        self.groups.push(ModelGroup {
            compositor: Compositor::Sequence,
            particles: vec![Particle { min: 0, max: None, term: Term::Wildcard(wildcard) }],
            place: Place::default(),
        });
        let particle = Particle { min: 1, max: Some(1), term: Term::Group(group) };
        ComplexType {
            is_abstract: false,
            prohibited_substitutions: Methods::NONE,
            attribute_uses: Vec::new(),
            attribute_wildcard: Some(wildcard),
            content: Content::Elements { is_mixed: true, particle, open: None },
            assertions: Vec::new(),
        }
    }

    fn declare_instance_attributes(&mut self) {
        let uri = TypeId::of_atomic(AtomicType::AnyUri);
        let uris = TypeKind::Simple(SimpleType::list(uri, Yields::default()));
        let uris = self.define(None, TypeId::ANY_SIMPLE_TYPE, uris);
        self[uris].owner = Some(QName::new(namespace::XSI, "xsi", "schemaLocation"));
        for (local, type_id) in [
            ("type", TypeId::of_atomic(AtomicType::QName)),
            ("nil", TypeId::of_atomic(AtomicType::Boolean)),
            ("schemaLocation", uris),
            ("noNamespaceSchemaLocation", uri),
        ] {
            let name = QName::new(namespace::XSI, "xsi", local);
            self.global_attributes.insert(name.clone(), AttributeId(self.attributes.len() as u32));
            let (value, is_inheritable) = (None, false);
            let declaration = AttributeDeclaration { name, type_id, value, is_inheritable };
            self.attributes.push(declaration);
        }
    }

    fn define(&mut self, local: Option<&str>, base: TypeId, kind: TypeKind) -> TypeId {
        let id = TypeId(self.types.len() as u32);
        let name = local.map(|local| QName::new(namespace::XS, "xs", local));
        self.global_types.extend(name.clone().map(|name| (name, id)));
        let (method, final_for, place) = (Methods::RESTRICTION, Methods::NONE, Place::default());
        self.types.push(TypeDefinition { name, owner: None, base, method, final_for, kind, place });
        id
    }
}

impl SimpleType {
    pub fn without_facets(variety: Variety, yields: Yields) -> SimpleType {
        SimpleType { variety, facets: Facets::default(), yields }
    }

    pub fn list(item: TypeId, of_item: Yields) -> SimpleType {
        let yields = Yields { lists: true, ..of_item };
        SimpleType { variety: Variety::List(item), facets: Facets::collapsing_whitespace(), yields }
    }
}
