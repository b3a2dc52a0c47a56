//! Identity constraints, checked in one pass.
//!
//! An element whose declaration has a constraint opens a *scope*. An element that the selector
//! reaches from there is a *target*: it gathers the values of the fields while it is open, and its
//! key goes into a hash table when it ends.
//!
//! `paths` parses selectors and fields, and `routes` matches them against the open elements.
//! `tables` holds the keys, and `verdicts` reports what is wrong. This folder knows only names and
//! values, not trees.

mod paths;
mod routes;
mod tables;
mod verdicts;

pub use paths::Paths;
pub use routes::Routes;
use smallvec::SmallVec;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{List, Result};

use super::reporter::{Reporter, Site};
use crate::components::{Category, Components, ConstraintId, ElementDeclaration};
use crate::content::{Name, Symbol};
use crate::simple::SimpleValue;
use paths::{NameTest, Path};
use routes::{Contexts, Route, Step};
use tables::{DescendantTables, Key, Table};

/// What an element or an attribute has for a field.
#[derive(Clone)]
pub enum Found {
    Value(SimpleValue),
    Nil,
    /// The value is not valid, which has already been reported.
    Invalid,
    /// The node has no simple type.
    Complex,
}

/// The state of all identity constraints. It is told only of elements that are not skipped.
pub struct Keys<'s> {
    components: &'s Components,
    routes: &'s Routes,
    /// The open elements, from the outermost scope on. A *depth* is a length of this list.
    open: List<Step>,
    scopes: Contexts<Scope<'s>>,
    targets: Contexts<Target<'s>>,
    /// The open elements that are fields, each with its depth.
    element_fields: List<(usize, Field)>,
    /// The fields that an attribute of the latest element may fill, each with its name test. The
    /// tests of one field are adjacent.
    attribute_fields: List<(&'s NameTest<Symbol>, Field)>,
    descendants: DescendantTables,
}

/// The index of a target, and that of one of its fields.
type Field = (usize, usize);

struct Scope<'s> {
    id: ConstraintId,
    route: &'s Route,
    keys: Table,
    /// The index of the scope that a keyref refers to, if that is on the same element.
    referred: Option<usize>,
    /// The keys of a keyref that were not found at once.
    references: List<(Key, Site)>,
    charge: Charge,
}

struct Target<'s> {
    scope: usize,
    route: &'s Route,
    fields: SmallVec<[Option<Found>; 1]>,
    /// How many problems had been reported before the target started.
    problems: usize,
}

impl<'s> Keys<'s> {
    pub fn new(components: &'s Components, routes: &'s Routes) -> Keys<'s> {
        let (open, element_fields, attribute_fields, descendants) = Default::default();
        let (scopes, targets) = (Contexts::new(), Contexts::new());
        Keys {
            components,
            routes,
            open,
            scopes,
            targets,
            element_fields,
            attribute_fields,
            descendants,
        }
    }

    #[inline]
    pub fn enter(
        &mut self,
        name: Name,
        declaration: Option<&ElementDeclaration>,
        problems: usize,
    ) -> Result<()> {
        let constraints = declaration.map_or(&[][..], |it| &it.identity_constraints);
        if self.open.is_empty() && constraints.is_empty() {
            return Ok(());
        }
        self.open.push((name.symbol, self.routes.needs_names.then(|| name.full.clone())))?;
        if !constraints.is_empty() {
            self.open_scopes(constraints)?;
        }
        if self.routes.may_select(name.symbol) {
            self.find_targets(problems)?;
        }
        self.find_fields()
    }

    /// Whether the innermost element is a field.
    #[inline]
    pub fn wants_element(&self) -> bool {
        self.element_fields.last().is_some_and(|last| last.0 == self.open.len())
    }

    #[inline]
    pub fn wants_attribute(&self, name: Name) -> bool {
        self.attribute_fields.iter().any(|(test, _)| test.matches(name.symbol, Some(name.full)))
    }

    pub fn attribute(&mut self, name: Name, found: &Found, reporter: &mut Reporter) -> Result<()> {
        let mut last = None;
        for index in 0..self.attribute_fields.len() {
            let (test, field) = self.attribute_fields[index];
            if test.matches(name.symbol, Some(name.full)) && last.replace(field) != Some(field) {
                self.fill(field, found, false, Some(name.full), reporter)?;
            }
        }
        Ok(())
    }

    #[inline]
    pub fn leave(
        &mut self,
        found: &Found,
        is_nillable: bool,
        reporter: &mut Reporter,
    ) -> Result<()> {
        let depth = self.open.len();
        if depth == 0 {
            return Ok(());
        }
        self.attribute_fields.clear();
        while self.wants_element()
            && let Some((_, field)) = self.element_fields.pop()
        {
            self.fill(field, found, is_nillable, None, reporter)?;
        }
        while let Some(target) = self.targets.pop_at(depth) {
            self.close_target(target, reporter)?;
        }
        if self.scopes.has_any_at(depth) || self.descendants.has_any_at(depth) {
            self.close_scopes(depth, reporter)?;
        }
        self.open.pop();
        Ok(())
    }

    fn open_scopes(&mut self, constraints: &[ConstraintId]) -> Result<()> {
        let first = self.scopes.all.len();
        for &id in constraints {
            let (route, mut referred) = (self.routes.of(id), None);
            if let Category::KeyRef(key) = self.components[id].category {
                budget::spend(constraints.len() / 8)?;
                *self.descendants.referrers.entry(key).or_default() += 1;
                referred = constraints.iter().position(|&it| it == key).map(|it| first + it);
            }
            let (keys, references, charge) = Default::default();
            let scope = Scope { id, route, keys, referred, references, charge };
            self.scopes.push(self.open.len(), route.has_deep_selector, scope)?;
        }
        Ok(())
    }

    #[inline]
    fn find_targets(&mut self, problems: usize) -> Result<()> {
        let (depth, mut steps) = (self.open.len(), 0);
        for scope in self.scopes.in_reach(depth, self.routes.longest) {
            let &(start, Scope { route, .. }) = &self.scopes.all[scope];
            steps += route.selector.len();
            if route.selector.iter().any(|path| path.reaches(&self.open[start..])) {
                let fields = route.fields.iter().map(|_| None).collect();
                self.targets.push(
                    depth,
                    route.has_deep_field,
                    Target { scope, route, fields, problems },
                )?;
            }
        }
        budget::spend(steps / 4)
    }

    #[inline]
    fn find_fields(&mut self) -> Result<()> {
        let depth = self.open.len();
        self.attribute_fields.clear();
        for target in self.targets.in_reach(depth, self.routes.longest) {
            let &(start, Target { route, .. }) = &self.targets.all[target];
            for (index, paths) in route.fields.iter().enumerate() {
                budget::spend(paths.len())?;
                let mut is_field = false;
                for Path { attribute, .. } in
                    paths.iter().filter(|it| it.reaches(&self.open[start..]))
                {
                    match attribute {
                        Some(test) => self.attribute_fields.push((test, (target, index)))?,
                        None => is_field = true,
                    }
                }
                if is_field {
                    self.element_fields.push((depth, (target, index)))?;
                }
            }
        }
        Ok(())
    }
}
