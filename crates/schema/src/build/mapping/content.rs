//! The content of a complex type that has no simple content.

use xpath4_xdm::Result;

use super::Mapper;
use super::complex_types::REPRESENTATION;
use crate::build::documents::{Part, Tag};
use crate::components::*;

const EXTENSION: &str = "1|Derivation Valid (Extension)|1.4";

impl<'a> Mapper<'a, '_> {
    pub(super) fn complex_content(
        &mut self,
        body: Part<'a>,
        base: TypeId,
        is_mixed: bool,
    ) -> Result<Option<Content>> {
        let Some(inherited) = self.components.complex_type(base).map(|base| base.content.clone())
        else {
            let label = self.components.type_label(base);
            report!(
                self.log,
                body,
                REPRESENTATION,
                "complex content needs a complex base type, but {label} is simple"
            );
            return Ok(None);
        };
        let explicit = self.explicit_content(body)?;
        let content = match inherited {
            Content::Simple(_) if body.tag == Tag::Extension => {
                let label = self.components.type_label(base);
                report!(
                    self.log,
                    body,
                    EXTENSION,
                    "{label} has simple content, so it can be extended only in xs:simpleContent"
                );
                return Ok(None);
            }
            Content::Elements { .. }
                if body.tag == Tag::Extension && explicit.is_none() && !is_mixed =>
            {
                inherited
            }
            Content::Elements { is_mixed: was_mixed, particle, open }
                if body.tag == Tag::Extension =>
            {
                if is_mixed != was_mixed {
                    let (label, state) = (
                        self.components.type_label(base),
                        if was_mixed { "mixed" } else { "not mixed" },
                    );
                    report!(
                        self.log,
                        body,
                        EXTENSION,
                        "the content of {label} is {state}, and an extension cannot change that"
                    );
                }
                let extended =
                    explicit.map(|added| self.extended(particle, added, body)).transpose()?;
                Content::Elements { is_mixed, particle: extended.unwrap_or(particle), open }
            }
            _ => match explicit {
                Some(particle) => Content::Elements { is_mixed, particle, open: None },
                None if is_mixed => {
                    Content::Elements { is_mixed, particle: self.empty_sequence(body)?, open: None }
                }
                None => Content::Empty,
            },
        };
        self.with_open_content(content, body).map(Some)
    }

    /// The particle that a type has of its own, unless that plainly stands for no elements.
    fn explicit_content(&mut self, body: Part<'a>) -> Result<Option<Particle>> {
        let Some(part) = body.child(&[Tag::Sequence, Tag::Choice, Tag::All, Tag::Group]) else {
            if body.tag == Tag::Restriction && body.child(&[Tag::OpenContent]).is_some() {
                report!(
                    self.log,
                    body,
                    "1|Schema for Schema Documents|",
                    "xs:openContent in a restriction needs a group after it, even an empty one"
                );
            }
            return Ok(None);
        };
        let Some(particle) = self.particle(part)? else { return Ok(None) };
        if self.all_group(&particle).is_some() && particle.max != Some(1) {
            report!(
                self.log,
                part,
                "1|All Group Limited|1.2",
                "an xs:all group cannot be repeated"
            );
        }
        let is_childless = part.tag != Tag::Group && part.children().next().is_none();
        Ok(Some(particle).filter(|_| !is_childless || part.tag == Tag::Choice && particle.min > 0))
    }

    fn extended(&mut self, inherited: Particle, added: Particle, body: Part) -> Result<Particle> {
        let (compositor, particles, min) =
            match (self.all_group(&inherited), self.all_group(&added)) {
                (None, None) => (Compositor::Sequence, vec![inherited, added], 1),
                (Some(first), Some(second)) => {
                    if inherited.min != added.min {
                        let min = inherited.min;
                        report!(
                            self.log,
                            body,
                            "1|Particle Valid (Extension)|3.1",
                            "the xs:all of the base type has minOccurs {min}, and so must this one"
                        );
                    }
                    (Compositor::All, [first, second].concat(), added.min)
                }
                _ => {
                    report!(
                        self.log,
                        body,
                        "1|All Group Limited|1",
                        "an xs:all group can only extend, or be extended by, another xs:all group"
                    );
                    return Ok(inherited);
                }
            };
        Ok(Particle {
            min,
            max: Some(1),
            term: Term::Group(self.add_group(compositor, particles, body)?),
        })
    }

    /// Adds the open content that a type has of its own or from its document.
    fn with_open_content(&mut self, content: Content, body: Part<'a>) -> Result<Content> {
        let applies =
            |default: &Part| !matches!(content, Content::Empty) || default.is("appliesToEmpty");
        let part = body
            .child(&[Tag::OpenContent])
            .or_else(|| body.host.default_open_content().filter(applies));
        let Some(part) = part else { return Ok(content) };
        let (mode, any) = (part.token("mode").unwrap_or("interleave"), part.child(&[Tag::Any]));
        if (mode == "none") == any.is_some() {
            let verb = if any.is_some() { "cannot have" } else { "needs" };
            report!(
                self.log,
                part,
                REPRESENTATION,
                "open content in the mode {mode} {verb} an xs:any"
            );
        }
        let Some(any) = any else { return Ok(content) };
        let (is_mixed, particle, inherited) = match content {
            Content::Elements { is_mixed, particle, open } => (is_mixed, particle, open),
            _ => (false, self.empty_sequence(body)?, None),
        };
        let is_suffix = mode == "suffix";
        if is_suffix && inherited.is_some_and(|inherited| !inherited.is_suffix) {
            report!(
                self.log,
                body,
                EXTENSION,
                "the base type interleaves open content, and an extension cannot make it a suffix"
            );
        }
        let own = Some(self.wildcard(any)?);
        let wildcard = self.combine(own, inherited.map(|it| it.wildcard), Wildcard::union)?;
        let open = wildcard.map(|wildcard| OpenContent { is_suffix, wildcard });
        Ok(Content::Elements { is_mixed, particle, open })
    }

    fn empty_sequence(&mut self, body: Part) -> Result<Particle> {
        let term = Term::Group(self.add_group(Compositor::Sequence, Vec::new(), body)?);
        Ok(Particle { min: 1, max: Some(1), term })
    }
}
