//! Whether a complex type keeps the promises of its base.

use foldhash::{HashMap, HashSet};
use xpath4_xdm::{QName, Result, budget};

use super::Check;
use crate::components::*;

/// The types that a complex type gives to its children and its attributes. The key is a flag that
/// is set for an attribute, and the name.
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
        self.check_redeclared_names(id)
    }

    /// Why the `new` content cannot restrict the `old`. This compares only the kinds of content,
    /// and leaves the particles to `content`.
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

    /// Checks the names that an ancestor declares, a restriction has taken away, and this type
    /// declares again. Each must have a type that is derived from the one that it had.
    fn check_redeclared_names(&self, id: TypeId) -> Result<()> {
        let (components, definition) = (self.components, &self.components[id]);
        if !self.facts.narrowed.contains(&definition.base) {
            return Ok(());
        }
        let blocked = match definition.method {
            Methods::RESTRICTION => Methods::EXTENSION,
            _ => Methods::NONE,
        };
        let (mut unmatched, mut seen) =
            (self.declared(id, &mut HashSet::default())?, HashSet::default());
        for ancestor in components.lineage(definition.base) {
            let older = self.declared(ancestor, &mut seen)?.into_iter();
            let mut pairs: Vec<_> = older
                .filter_map(|(key, old)| Some((key.1.local(), unmatched.remove(&key)?, old)))
                .collect();
            pairs.sort_unstable();
            // The declarations of the base itself are compared elsewhere: its attributes have been,
            // and its children will be with the content models.
            for (name, new, old) in pairs.into_iter().filter(|_| ancestor != definition.base) {
                if !components.derives(new, old, blocked)? {
                    let [new, old, ancestor] =
                        [new, old, ancestor].map(|id| components.type_label(id));
                    report!(
                        self.log,
                        &definition.place,
                        "1|Derivation Valid (Extension)|1.6",
                        "{name} has {old} in {ancestor}, and cannot come back with {new}"
                    );
                }
            }
            if unmatched.is_empty() || !self.facts.narrowed.contains(&ancestor) {
                break;
            }
        }
        Ok(())
    }

    /// The children and attributes that a type declares, without those in groups that have been
    /// `seen`.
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
