//! Content models: their automata, and the constraints on them.
//!
//! A `shape` is a particle with its groups written out. A `model` adds the tables that take it from
//! one child to the next, by the `symbols` of their names, and `counters` keeps track of
//! repetitions without unrolling them. `attribution`, `consistency` and `restriction` check the
//! constraints. This folder knows nothing of trees or schema documents.

mod attribution;
mod consistency;
mod counters;
mod model;
mod restriction;
mod shape;
mod symbols;

use std::sync::OnceLock;

pub use counters::Counters;
pub use model::{Cursor, Match, Model};
pub use symbols::{Name, Symbol, Symbols};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Error, Limit, Result};

use crate::components::{
    Components, Content, ElementId, GroupId, OpenContent, Particle, Term, TypeId, TypeKind,
};
use crate::{Place, Problem, Problems};
use consistency::Census;
use shape::Shape;

pub struct Models {
    pub symbols: Symbols,
    /// The model of each type. Most documents need few of them, so each is made on first use.
    models: Box<[OnceLock<Box<Model>>]>,
    _charge: Charge,
}

/// What is wrong with a content model.
struct Flaw {
    message: String,
    rule: &'static str,
}

impl Models {
    /// Prepares the models, and checks Unique Particle Attribution, Element Declarations
    /// Consistent, and that each restriction of element content accepts no more than its base.
    pub fn checked(components: &Components, problems: &mut Problems) -> Result<Models> {
        let models: Box<[_]> = components.types.iter().map(|_| OnceLock::new()).collect();
        let _charge = Charge::new(size_of_val(&*models));
        let models = Models { symbols: Symbols::new(components)?, models, _charge };
        models.check_particles(components, problems)?;
        // Comparing two models relies on each having only one way to match a child.
        if problems.is_empty() {
            models.check_derivations(components, problems)?;
        }
        Ok(models)
    }

    /// The model of a type that has element content.
    pub fn of(&self, components: &Components, id: TypeId) -> Result<Option<&Model>> {
        let Some((particle, open)) = element_content(components, id) else { return Ok(None) };
        let make = || Model::new(components, &self.symbols, particle, open).map(Box::new);
        Ok(Some(budget::made_once(&self.models[id.0 as usize], make)?))
    }

    /// The declaration that gives a child its "locally declared type". It is the one of that name
    /// in the content of the type, or else in that of the nearest ancestor that has one.
    pub fn local_declaration(
        &self,
        components: &Components,
        mut id: TypeId,
        symbol: Symbol,
    ) -> Result<Option<ElementId>> {
        while id != TypeId::ANY_TYPE && symbol != Symbol::UNKNOWN {
            budget::tick()?;
            if let Some(found) = self.of(components, id)?.and_then(|it| it.declaration(symbol)) {
                return Ok(Some(found));
            }
            id = components[id].base;
        }
        Ok(None)
    }

    fn check_particles(&self, components: &Components, problems: &mut Problems) -> Result<()> {
        let mut census = Census::new(components, &self.symbols);
        let mut is_covered = vec![false; components.groups.len()];
        for id in components.defined_types() {
            let Some((particle, open)) = element_content(components, id) else { continue };
            let shape = Shape::new(components, particle, |it| is_covered[it.0 as usize] = true)?;
            let flaw = match census.take(&shape, open)? {
                None => attribution::check(components, &self.symbols, &shape, &census)?,
                flaw => flaw,
            };
            if let Some(flaw) = flaw {
                let subject = format!("the content of {}", components.type_label(id));
                problems.add(flaw.into_problem(&subject, &components[id].place));
            }
        }
        // A group that no type uses is no content model, but its declarations must still agree.
        for (index, group) in components.groups.iter().enumerate().rev() {
            if !is_covered[index] {
                let particle = once(GroupId(index as u32));
                let shape =
                    Shape::new(components, particle, |it| is_covered[it.0 as usize] = true)?;
                if let Some(flaw) = census.take(&shape, None)? {
                    problems.add(flaw.into_problem("the group", &group.place));
                }
            }
        }
        Ok(())
    }

    fn check_derivations(&self, components: &Components, problems: &mut Problems) -> Result<()> {
        for id in components.defined_types() {
            if !problems.is_full()
                && let Some(flaw) = restriction::check_type(components, self, id)?
            {
                let [own, base] = [id, components[id].base].map(|it| components.type_label(it));
                let subject = format!("{own} cannot be derived from {base}: it");
                problems.add(flaw.into_problem(&subject, &components[id].place));
            }
        }
        for &(new, old) in &components.restricting_groups {
            let model = |group| Model::new(components, &self.symbols, once(group), None);
            if let Some(flaw) = restriction::check(components, self, &model(new)?, &model(old)?)? {
                let subject = "the group does not restrict the one that it redefines: it";
                problems.add(flaw.into_problem(subject, &components[new].place));
            }
        }
        Ok(())
    }
}

impl Flaw {
    fn into_problem(self, subject: &str, place: &Place) -> Problem {
        let message = format!("{subject} {}", self.message);
        Problem { message, rule: self.rule, place: place.clone(), ..Problem::default() }
    }
}

fn element_content(components: &Components, id: TypeId) -> Option<(Particle, Option<OpenContent>)> {
    let TypeKind::Complex(complex) = &components[id].kind else { return None };
    let Content::Elements { particle, open, .. } = complex.content else { return None };
    Some((particle, open))
}

fn once(group: GroupId) -> Particle {
    Particle { min: 1, max: Some(1), term: Term::Group(group) }
}

/// The error that ends work which would take too long, even where the host has set no limit.
fn too_complex(what: &str) -> Error {
    Error::limit_reached(Limit::Backtracking, format!("a content model is too complex: {what}"))
}
