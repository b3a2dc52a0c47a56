//! How components relate to each other.

use foldhash::HashSet;
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Result, budget};

use super::{
    ComplexType, Components, Content, ElementId, Methods, SimpleType, TypeId, TypeKind, Variety,
    Yields,
};

impl Components {
    #[inline]
    pub fn simple_type(&self, id: TypeId) -> Option<&SimpleType> {
        if let TypeKind::Simple(simple) = &self[id].kind { Some(simple) } else { None }
    }

    #[inline]
    pub fn complex_type(&self, id: TypeId) -> Option<&ComplexType> {
        if let TypeKind::Complex(complex) = &self[id].kind { Some(complex) } else { None }
    }

    /// A simple type itself, or the type of the simple content of a complex one.
    #[inline]
    pub fn type_of_text(&self, id: TypeId) -> Option<TypeId> {
        match &self[id].kind {
            TypeKind::Simple(_) => Some(id),
            TypeKind::Complex(ComplexType { content: Content::Simple(simple), .. }) => {
                Some(*simple)
            }
            TypeKind::Complex(_) => None,
        }
    }

    /// The [`Yields`] of a simple type. A complex type yields nothing.
    #[inline]
    pub fn yields(&self, id: TypeId) -> Yields {
        self.simple_type(id).map_or_else(Yields::default, |simple| simple.yields)
    }

    /// All types but the built-in ones.
    pub fn defined_types(&self) -> impl Iterator<Item = TypeId> {
        (TypeId::FIRST_DEFINED.0..self.types.len() as u32).map(TypeId)
    }

    /// The type, its base, and so on up to `xs:anyType`.
    pub fn lineage(&self, id: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(id), |&id| (id != TypeId::ANY_TYPE).then(|| self[id].base))
    }

    /// Whether `derived` is derived from `base` by steps of which none uses a `blocked` method.
    /// These are the rules Type Derivation OK, for simple and for complex types.
    pub fn derives(&self, derived: TypeId, base: TypeId, blocked: Methods) -> Result<bool> {
        if derived == base {
            return Ok(true);
        }
        // A member counts as a restriction of its union.
        let members = match self.open_members(base) {
            [_, ..] if !blocked.includes(Methods::RESTRICTION) => Some(self.membership(base)?),
            _ => None,
        };
        for step in self.lineage(derived) {
            budget::tick()?;
            if step == base || members.as_ref().is_some_and(|members| members.contains(&step)) {
                return Ok(true);
            } else if self[step].method.overlaps(blocked) {
                break;
            }
        }
        Ok(false)
    }

    /// Whether `derived` is "validly substitutable" for `base`. This is like
    /// [`Components::derives`], but what `base` itself blocks counts too.
    pub fn may_replace(&self, derived: TypeId, base: TypeId, blocked: Methods) -> Result<bool> {
        let by_type = self.complex_type(base).filter(|_| self.complex_type(derived).is_some());
        let by_type = by_type.map_or(Methods::NONE, |base| base.prohibited_substitutions);
        self.derives(derived, base, blocked.with(by_type))
    }

    /// The members of a union, if no facet narrows it. Only then is each value of a member also a
    /// value of the union.
    fn open_members(&self, id: TypeId) -> &[TypeId] {
        match self.simple_type(id) {
            Some(SimpleType { variety: Variety::Union(members), facets, .. })
                if facets.is_empty() =>
            {
                members
            }
            _ => &[],
        }
    }

    fn membership(&self, union: TypeId) -> Result<HashSet<TypeId>> {
        let (mut found, mut waiting) = (HashSet::default(), vec![union]);
        while let Some(next) = waiting.pop() {
            let members = self.open_members(next);
            budget::spend(members.len())?;
            waiting.extend(members.iter().filter(|member| found.insert(**member)));
        }
        Ok(found)
    }

    /// Whether the two elements have no type tables, or equivalent ones.
    pub fn have_equivalent_tables(&self, one: ElementId, other: ElementId) -> bool {
        match (&self[one].type_table, &self[other].type_table) {
            (Some(one), Some(other)) => {
                one.tests_in_context == other.tests_in_context && one.types().eq(other.types())
            }
            (one, other) => one.is_none() && other.is_none(),
        }
    }

    /// Names a type in a message: `xs:int`, `Address`, or "the type of price" if it is anonymous.
    pub fn type_label(&self, id: TypeId) -> String {
        match (&self[id].name, &self[id].owner) {
            (Some(name), _) => excerpt(name.lexical()).into_owned(),
            (None, Some(owner)) => format!("the type of {}", excerpt(owner.lexical())),
            (None, None) => "an anonymous type".to_owned(),
        }
    }
}
