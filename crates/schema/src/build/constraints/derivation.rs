//! Whether a complex type keeps the promises of its base.

use foldhash::{HashMap, HashSet};
use xpath4_xdm::{QName, Result, budget};

use super::Check;
use crate::components::*;

/// The names that a type declares for its children and its attributes, with their types. The flag is
/// set for an attribute.
type Declared<'a> = HashMap<(bool, &'a QName), TypeId>;

impl<'a> Check<'a, '_> {
    pub(super) fn derivation(&self, id: TypeId) -> Result<()> {
        let (components, definition) = (self.components, &self.components[id]);
        let pair = components.complex_type(id).zip(components.complex_type(definition.base));
        let Some((own, base)) = pair.filter(|_| definition.base != TypeId::ANY_TYPE) else {
            return Ok(());
        };
        if definition.method == Methods::RESTRICTION {
            let (label, place) = (components.type_label(definition.base), &definition.place);
            if let Some(objection) = self.content_objection(&own.content, &base.content)? {
                report!(
                    self.log,
                    place,
                    "1|Derivation Valid (Restriction, Complex)|2",
                    "the content does not restrict that of {label}, which {objection}"
                );
            }
            let [new, old] = [own, base].map(|it| (&it.attribute_uses[..], it.attribute_wildcard));
            self.attribute_restriction(new, old, &label, place)?;
        }
        self.revived_declarations(id)
    }

    /// Compares only the kinds of content.
    fn content_objection(&self, new: &Content, old: &Content) -> Result<Option<String>> {
        Ok(Some(match (new, old) {
            (Content::Simple(new), Content::Simple(old))
                if !self.components.derives(*new, *old, Methods::NONE)? =>
            {
                format!("has {}", self.components.type_label(*old))
            }
            (Content::Empty | Content::Elements { .. }, Content::Simple(_)) => "is simple".into(),
            (Content::Elements { .. }, Content::Empty) => "is empty".into(),
            (Content::Empty, Content::Elements { particle, .. })
                if !self.facts.is_emptiable(particle) =>
            {
                "cannot be empty".into()
            }
            (
                Content::Elements { is_mixed: true, .. },
                Content::Elements { is_mixed: false, .. },
            ) => "is not mixed".into(),
            _ => return Ok(None),
        }))
    }

    /// A name that a restriction has taken away may come back only with a type that fits its old one.
    fn revived_declarations(&self, id: TypeId) -> Result<()> {
        let (components, definition) = (self.components, &self.components[id]);
        let mut revived = None;
        let mut seen = HashSet::default();
        for (step, older) in
            components.lineage(definition.base).zip(components.lineage(definition.base).skip(1))
        {
            budget::tick()?;
            if components[step].method != Methods::RESTRICTION || older == TypeId::ANY_TYPE {
                continue;
            }
            let revived = match &mut revived {
                Some(revived) => revived,
                None => {
                    let mut own = self.declared(id, &mut HashSet::default())?;
                    for name in self.declared(definition.base, &mut seen)?.keys() {
                        own.remove(name);
                    }
                    revived.insert(own)
                }
            };
            if revived.is_empty() {
                break;
            }
            let blocked = if definition.method == Methods::RESTRICTION {
                Methods::EXTENSION
            } else {
                Methods::NONE
            };
            let mut pairs: Vec<_> = self
                .declared(older, &mut seen)?
                .into_iter()
                .filter_map(|(name, old)| Some((revived.remove(&name)?, old, name)))
                .collect();
            pairs.sort_by_key(|(new, old, (_, name))| (*new, *old, name.local()));
            for (new, old, (_, name)) in pairs {
                if !components.derives(new, old, blocked)? {
                    let [new, old, older] = [new, old, older].map(|id| components.type_label(id));
                    report!(
                        self.log,
                        &definition.place,
                        "1|Derivation Valid (Extension)|1.6",
                        "{} has {old} in {older}, and cannot come back with {new}",
                        name.local()
                    );
                }
            }
        }
        Ok(())
    }

    /// Leaves out the groups that have been `seen`.
    fn declared(&self, id: TypeId, seen: &mut HashSet<GroupId>) -> Result<Declared<'a>> {
        let (components, mut declared) = (self.components, Declared::default());
        let Some(complex) = components.complex_type(id) else { return Ok(declared) };
        budget::spend(complex.attribute_uses.len())?;
        let attributes = complex.attribute_uses.iter().map(|usage| &components[usage.declaration]);
        declared.extend(attributes.map(|it| ((true, &it.name), it.type_id)));
        let Content::Elements { particle, .. } = &complex.content else { return Ok(declared) };
        let mut waiting = vec![particle];
        while let Some(particle) = waiting.pop() {
            budget::tick()?;
            match particle.term {
                Term::Group(group) if seen.insert(group) => {
                    waiting.extend(&components[group].particles)
                }
                Term::Element(id) => {
                    _ = declared.insert((false, &components[id].name), components[id].type_id)
                }
                _ => {}
            }
        }
        Ok(declared)
    }
}
