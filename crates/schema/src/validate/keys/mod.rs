//! Identity constraints, checked in one pass.
//!
//! An element whose declaration has a constraint opens a *scope*. An element that the selector
//! reaches from there is a *target*: it gathers the values of the fields while it is open, and its
//! key goes into a hash table when it ends. This folder knows only names and values, not trees.

mod paths;
mod routes;
mod tables;

pub use paths::Paths;
pub use routes::Routes;
use smallvec::SmallVec;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{List, QName, Result};

use super::reporter::{Reporter, Site};
use crate::components::{Category, Components, ConstraintId, ElementDeclaration};
use crate::content::{Name, Symbol};
use crate::simple::SimpleValue;
use paths::{NameTest, Path};
use routes::{Contexts, Route, Step};
use tables::{Key, Risen, Table, spilled_bytes};

/// What an element or an attribute has for a field.
#[derive(Clone)]
pub enum Found {
    Value(SimpleValue),
    Nil,
    /// That is already reported.
    Invalid,
    /// It has no simple type.
    Complex,
}

/// It is told only of elements that are not skipped.
pub struct Keys<'s> {
    components: &'s Components,
    routes: &'s Routes,
    /// The open elements, from the outermost scope on. A *depth* is a length of this list.
    open: List<Step>,
    scopes: Contexts<Scope<'s>>,
    targets: Contexts<Target<'s>>,
    /// The open elements that are fields, each with its depth.
    element_fields: List<(usize, Field)>,
    /// The fields that attributes of the latest element may be. Tests of one field are adjacent.
    attribute_fields: List<(&'s NameTest<Symbol>, Field)>,
    risen: Risen,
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
    /// How many problems there were before it.
    problems: usize,
}

impl<'s> Keys<'s> {
    pub fn new(components: &'s Components, routes: &'s Routes) -> Keys<'s> {
        let (open, element_fields, attribute_fields, risen) = Default::default();
        let (scopes, targets) = (Contexts::new(), Contexts::new());
        Keys { components, routes, open, scopes, targets, element_fields, attribute_fields, risen }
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
        self.find_targets(problems)?;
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
        if self.scopes.has_any_at(depth) || self.risen.has_any_at(depth) {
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
                *self.risen.referrers.entry(key).or_default() += 1;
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

    fn fill(
        &mut self,
        (target, index): Field,
        found: &Found,
        is_nillable: bool,
        attribute: Option<&QName>,
        reporter: &mut Reporter,
    ) -> Result<()> {
        let target = &mut self.targets.all[target].1;
        let constraint = &self.components[self.scopes.all[target.scope].1.id];
        let (rule, reason) = match (&target.fields[index], found) {
            (Some(Found::Invalid), _) => return Ok(()),
            (Some(_), _) => ("1|Identity-constraint Satisfied|3", "selects more than one node"),
            (None, Found::Complex) => {
                ("1|Identity-constraint Satisfied|3", "selects a node that has no simple type")
            }
            _ if is_nillable && constraint.category == Category::Key => {
                ("1|Identity-constraint Satisfied|4.2.3", "selects an element that is nillable")
            }
            _ => {
                target.fields[index] = Some(found.clone());
                return budget::tick();
            }
        };
        target.fields[index] = Some(Found::Invalid);
        let message = format!("field {} of {} {reason}", index + 1, constraint.name.local());
        reporter.report_on(attribute, rule, message)
    }

    fn close_target(&mut self, target: Target, reporter: &mut Reporter) -> Result<()> {
        let (scopes, mut key) = (&mut self.scopes.all, Key::new());
        let constraint = &self.components[scopes[target.scope].1.id];
        let name = constraint.name.local();
        for field in target.fields {
            match field {
                Some(Found::Value(value)) => key.push(value),
                // What is already wrong with the element most likely explains a missing field.
                _ if constraint.category != Category::Key || reporter.count > target.problems => {
                    return Ok(());
                }
                _ => {
                    let message = format!("field {} of the key {name} has no value", key.len() + 1);
                    return reporter.report("1|Identity-constraint Satisfied|4.2.1", message);
                }
            }
        }
        if let Category::KeyRef(_) = constraint.category {
            if !scopes[target.scope].1.referred.is_some_and(|it| scopes[it].1.keys.has(&key)) {
                let scope = &mut scopes[target.scope].1;
                scope.charge.grow_by(spilled_bytes(&key))?;
                scope.references.push((key, reporter.site(None)?))?;
            }
        } else if let Some((key, first)) =
            scopes[target.scope].1.keys.add(key, reporter.origin())?
        {
            let (key, first) = (describe(&key), reporter.on_line(first));
            let message = format!("{key} is already used{first}, and {name} needs it to be unique");
            let rule = match constraint.category {
                Category::Key => "1|Identity-constraint Satisfied|4.2.2",
                _ => "1|Identity-constraint Satisfied|4.1",
            };
            reporter.report(rule, message)?;
        }
        Ok(())
    }

    fn close_scopes(&mut self, depth: usize, reporter: &mut Reporter) -> Result<()> {
        self.risen.settle(depth)?;
        let mut keyrefs = Vec::new();
        while let Some(scope) = self.scopes.pop_at(depth) {
            if let Category::KeyRef(key) = self.components[scope.id].category {
                keyrefs.push((key, scope));
            } else if self.risen.is_referred_to(scope.id) {
                self.risen.add_own(depth, scope.id, scope.keys)?;
            }
        }
        for (referred, scope) in keyrefs.into_iter().rev() {
            let table = self.risen.get(depth, referred);
            for (key, site) in scope.references.iter() {
                budget::tick()?;
                if !table.is_some_and(|table| table.has(key)) && !reporter.is_full() {
                    let [own, referred] =
                        [scope.id, referred].map(|it| self.components[it].name.local());
                    let message =
                        format!("{own} refers to {}, which {referred} lacks", describe(key));
                    reporter.report_at(
                        site.clone(),
                        "1|Identity-constraint Satisfied|4.3",
                        message,
                    )?;
                }
            }
            *self.risen.referrers.entry(referred).or_insert(1) -= 1;
        }
        self.risen.lift(depth)
    }
}

fn describe(key: &Key) -> String {
    let values: Vec<_> = key.iter().map(|it| format!("{:?}", excerpt(&it.to_string()))).collect();
    match &values[..] {
        [only] => format!("the value {only}"),
        _ => format!("the combination ({})", values.join(", ")),
    }
}
