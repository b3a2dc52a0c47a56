//! The chains that `substitutionGroup` makes.

use xpath4_xdm::{Result, budget};

use super::Mapper;
use crate::components::ElementId;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Never,
    Begun,
    Ended,
}

impl Mapper<'_, '_> {
    /// Hands types down from heads to members, and finds circles.
    pub(super) fn link_substitution_groups(&mut self) -> Result<()> {
        let mut visits = vec![Visit::Never; self.components.elements.len()];
        (0..visits.len() as u32)
            .try_for_each(|index| self.link_member(ElementId(index), &mut visits))
    }

    fn link_member(&mut self, id: ElementId, visits: &mut [Visit]) -> Result<()> {
        budget::tick()?;
        let element = &self.components[id];
        match visits[id.0 as usize] {
            Visit::Never if !element.affiliations.is_empty() => {
                visits[id.0 as usize] = Visit::Begun;
                for head in element.affiliations.clone() {
                    budget::descend(|| self.link_member(head, visits))?;
                }
                self.inherit_type(id);
                visits[id.0 as usize] = Visit::Ended;
            }
            Visit::Begun => {
                let name = element.name.local();
                report!(
                    self.log,
                    &element.place,
                    "1|Element Declaration Properties Correct|5",
                    "the element {name} is in its own substitution group"
                );
            }
            _ => {}
        }
        Ok(())
    }
}
