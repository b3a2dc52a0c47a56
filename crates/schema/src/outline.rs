//! What the instances of a type have, in the terms of `fn:element-to-map`.

use foldhash::HashMap;
use xpath4_xdm::types::{Children, Outline};
use xpath4_xdm::{QName, Result, budget};

use crate::components::{
    Components, Compositor, Content, GroupId, Particle, Term, TypeId, TypeKind,
};

pub fn of_type(components: &Components, id: TypeId) -> Result<Outline> {
    let complex = match &components[id].kind {
        TypeKind::Simple(simple) => {
            return Ok(Outline {
                is_zero_length: simple.facets.is_zero_length(),
                ..Outline::default()
            });
        }
        TypeKind::Complex(complex) => complex,
    };
    let content = match &complex.content {
        Content::Simple(simple) => of_type(components, *simple)?,
        Content::Elements { particle, open: None, .. } => {
            let names = Counter { components, known: HashMap::default() }.names(particle)?;
            Outline { children: names.map_or(Children::Any, children), ..Outline::default() }
        }
        _ => Outline::default(),
    };
    let has_attributes = !complex.attribute_uses.is_empty() || complex.attribute_wildcard.is_some();
    Ok(Outline { has_attributes, ..content })
}

fn children(names: Names) -> Children {
    match names.iter().find(|(_, may_repeat)| **may_repeat) {
        None => Children::Distinct,
        Some((name, _)) if names.len() == 1 => Children::Alike(name.clone()),
        Some(_) => Children::Any,
    }
}

/// For each name, whether it may occur more than once.
type Names = HashMap<QName, bool>;

struct Counter<'a> {
    components: &'a Components,
    /// Groups are shared, so a walk that met each anew could take exponential time.
    known: HashMap<GroupId, Option<Names>>,
}

impl Counter<'_> {
    /// The names that a particle allows, or `None` if it has a wildcard.
    fn names(&mut self, particle: &Particle) -> Result<Option<Names>> {
        let components = self.components;
        let mut names = match particle.term {
            Term::Wildcard(_) => None,
            Term::Element(id) => Some(Names::from_iter([(components[id].name.clone(), false)])),
            Term::Group(id) if let Some(known) = self.known.get(&id) => known.clone(),
            Term::Group(id) => {
                let names = budget::descend(|| self.names_in_group(id))?;
                self.known.insert(id, names.clone());
                names
            }
        };
        let count = names.as_ref().map_or(0, Names::len);
        budget::spend(count + 1)?;
        budget::afford(self.known.len() * count * size_of::<(QName, bool)>())?;
        if particle.max != Some(1) {
            names.iter_mut().flat_map(Names::values_mut).for_each(|may_repeat| *may_repeat = true);
        }
        Ok(names)
    }

    fn names_in_group(&mut self, id: GroupId) -> Result<Option<Names>> {
        let (group, mut all) = (&self.components[id], Names::default());
        let adds_up = group.compositor != Compositor::Choice;
        for particle in &group.particles {
            let Some(names) = self.names(particle)? else { return Ok(None) };
            for (name, may_repeat) in names {
                all.entry(name).and_modify(|it| *it |= may_repeat || adds_up).or_insert(may_repeat);
            }
        }
        Ok(Some(all))
    }
}
