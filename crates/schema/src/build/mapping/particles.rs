//! Particles and model groups.

use xpath4_xdm::{Result, budget};

use super::{Mapper, State};
use crate::build::documents::{Part, SymbolSpace, Tag, count};
use crate::components::*;

/// The most particles in an `all` group. Groups that each refer twice to the next would otherwise
/// double in size at each step.
const MOST_IN_ALL: usize = 100_000;

impl<'a> Mapper<'a, '_> {
    /// Returns `None` if the particle has `maxOccurs="0"`, or cannot be made.
    pub(super) fn particle(&mut self, part: Part<'a>) -> Result<Option<Particle>> {
        let [least, most] = ["minOccurs", "maxOccurs"].map(|it| part.token(it).unwrap_or("1"));
        let (min, max) = (count(least).unwrap_or(1), count(most));
        // Counts may be too large to hold, so their digits are compared.
        let magnitude = |text: &'a str| {
            let digits = text.trim_start_matches(['+', '-', '0']);
            (digits.len(), digits)
        };
        if max.is_some() && magnitude(least) > magnitude(most) {
            report!(
                self.log,
                part,
                "1|Particle Correct|2.1",
                "minOccurs is {least}, which is more than maxOccurs, {most}"
            );
        }
        let term = match part.tag {
            Tag::Any => Some(Term::Wildcard(self.wildcard(part)?)),
            Tag::Element if part.has("ref") => self
                .resolve_in(SymbolSpace::Element, part, "ref")
                .map(|index| Term::Element(ElementId(index))),
            Tag::Element => {
                let id = self.announce_element(
                    part,
                    self.local_name(part, "elementFormDefault"),
                    false,
                )?;
                self.complete_element(id, part)?;
                Some(Term::Element(id))
            }
            _ => {
                let id = match part.tag {
                    Tag::Group => self.resolve_in(SymbolSpace::Group, part, "ref").map(GroupId),
                    _ => Some(self.announce_group(part)?),
                };
                match id {
                    Some(id) if max != Some(0) || part.tag != Tag::Group => {
                        self.complete_group(id, part)?.then_some(Term::Group(id))
                    }
                    _ => None,
                }
            }
        };
        Ok(term.filter(|_| max != Some(0)).map(|term| Particle { min, max, term }))
    }

    /// Announces the group of a named `xs:group`, or of an `xs:sequence`, `xs:choice` or `xs:all`.
    pub(super) fn announce_group(&mut self, part: Part<'a>) -> Result<GroupId> {
        let part =
            if part.tag == Tag::Group { part.children().next().unwrap_or(part) } else { part };
        let compositor = match part.tag {
            Tag::All => Compositor::All,
            Tag::Choice => Compositor::Choice,
            _ => Compositor::Sequence,
        };
        let id = self.add_group(compositor, Vec::new(), part)?;
        self.group_states[id.0 as usize] = State::Waiting(part);
        Ok(id)
    }

    /// Makes the particles of a group unless it has them. Returns false if `user` is within that
    /// group, and so must not contain it.
    pub(super) fn complete_group(&mut self, id: GroupId, user: Part) -> Result<bool> {
        match self.group_states[id.0 as usize] {
            State::Waiting(part) => {
                self.group_states[id.0 as usize] = State::InProgress(part);
                let particles = budget::descend(|| self.particles(part))?;
                self.fill_group(id, particles)?;
                self.group_states[id.0 as usize] = State::Complete;
                Ok(true)
            }
            State::InProgress(_) => {
                let name = user.token("ref").unwrap_or("");
                report!(
                    self.log,
                    user,
                    "1|Model Group Correct|2",
                    "the group {name} contains itself"
                );
                Ok(false)
            }
            _ => Ok(true),
        }
    }

    fn particles(&mut self, group: Part<'a>) -> Result<Vec<Particle>> {
        const RULE: &str = "1|All Group Limited|";
        let mut particles = Vec::new();
        for child in group.children() {
            budget::tick()?;
            let Some(particle) = self.particle(child)? else { continue };
            match (group.tag, self.all_group(&particle)) {
                (Tag::All, Some(nested)) if particles.len() + nested.len() > MOST_IN_ALL => {
                    report!(
                        self.log,
                        child,
                        RULE,
                        "the xs:all group has more than {MOST_IN_ALL} particles"
                    );
                    return Ok(Vec::new());
                }
                (Tag::All, Some(nested)) => particles.extend_from_slice(nested),
                (Tag::All, None) if child.tag == Tag::Group => {
                    report!(
                        self.log,
                        child,
                        RULE,
                        "an xs:all group may refer only to other xs:all groups"
                    );
                }
                (tag, Some(_)) => {
                    report!(self.log, child, RULE, "an xs:all group cannot be part of an {tag}")
                }
                _ => particles.push(particle),
            }
        }
        Ok(particles)
    }

    pub(super) fn add_group(
        &mut self,
        compositor: Compositor,
        particles: Vec<Particle>,
        part: Part,
    ) -> Result<GroupId> {
        self.charge::<(ModelGroup, State)>(1)?;
        let id = GroupId(self.components.groups.len() as u32);
        self.components.groups.push(ModelGroup {
            compositor,
            particles: Vec::new(),
            place: part.into(),
        });
        self.group_states.push(State::Complete);
        self.facts.emptiable.push(true);
        self.fill_group(id, particles).map(|()| id)
    }

    fn fill_group(&mut self, id: GroupId, particles: Vec<Particle>) -> Result<()> {
        self.charge::<Particle>(particles.len())?;
        let is_emptiable = |particle| self.facts.is_emptiable(particle);
        self.facts.emptiable[id.0 as usize] = match self.components[id].compositor {
            Compositor::Choice => particles.is_empty() || particles.iter().any(is_emptiable),
            _ => particles.iter().all(is_emptiable),
        };
        self.components[id].particles = particles;
        Ok(())
    }

    /// The particles within this one, if it is an `all` group.
    pub(super) fn all_group(&self, particle: &Particle) -> Option<&[Particle]> {
        let Term::Group(id) = particle.term else { return None };
        let group = &self.components[id];
        (group.compositor == Compositor::All).then_some(&group.particles)
    }
}
