//! What is checked when a field, a target or a scope is complete.

use xpath4_xdm::text::excerpt;
use xpath4_xdm::{QName, Result, budget};

use super::tables::{Key, spilled_bytes};
use super::{Field, Found, Keys, Target};
use crate::components::Category;
use crate::validate::reporter::Reporter;

impl Keys<'_> {
    pub(super) fn fill(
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

    pub(super) fn close_target(&mut self, target: Target, reporter: &mut Reporter) -> Result<()> {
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

    pub(super) fn close_scopes(&mut self, depth: usize, reporter: &mut Reporter) -> Result<()> {
        self.descendants.settle(depth)?;
        let mut keyrefs = Vec::new();
        while let Some(scope) = self.scopes.pop_at(depth) {
            if let Category::KeyRef(key) = self.components[scope.id].category {
                keyrefs.push((key, scope));
            } else if self.descendants.is_referred_to(scope.id) {
                self.descendants.add_own(depth, scope.id, scope.keys)?;
            }
        }
        for (referred, scope) in keyrefs.into_iter().rev() {
            let table = self.descendants.get(depth, referred);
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
            *self.descendants.referrers.entry(referred).or_insert(1) -= 1;
        }
        self.descendants.lift(depth)
    }
}

fn describe(key: &Key) -> String {
    let values: Vec<_> = key.iter().map(|it| format!("{:?}", excerpt(&it.to_string()))).collect();
    match &values[..] {
        [only] => format!("the value {only}"),
        _ => format!("the combination ({})", values.join(", ")),
    }
}
