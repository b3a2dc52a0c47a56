//! IDs and the references to them.

use foldhash::HashMap;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{List, QName, Result};

use super::reporter::{Origin, Reporter, Site};

const BYTES_PER_ID: usize = 64;

#[derive(Default)]
pub struct Ids {
    /// Each ID, with the serial number of the element that it identifies.
    owners: HashMap<Box<str>, (u64, Origin)>,
    /// The references that came before their IDs.
    references: List<(Box<str>, Site)>,
    charge: Charge,
}

impl Ids {
    /// Records an ID, and reports it if another element has it. One element may have the same ID
    /// several times.
    pub fn define(
        &mut self,
        id: &str,
        owner: u64,
        attribute: Option<&QName>,
        reporter: &mut Reporter,
    ) -> Result<()> {
        self.charge.grow_by(BYTES_PER_ID + id.len())?;
        let &mut (first, origin) =
            self.owners.entry(id.into()).or_insert((owner, reporter.origin()));
        if first == owner {
            return Ok(());
        }
        let message =
            format!("the ID \"{}\" is already used{}", excerpt(id), reporter.on_line(origin));
        reporter.report_on(attribute, "1|Validation Root Valid (ID/IDREF)|2", message)
    }

    pub fn refer(
        &mut self,
        id: &str,
        attribute: Option<&QName>,
        reporter: &mut Reporter,
    ) -> Result<()> {
        if self.owners.contains_key(id) {
            return Ok(());
        }
        self.charge.grow_by(id.len())?;
        self.references.push((id.into(), reporter.site(attribute)?))
    }

    /// Reports the references that are still without a target at the end of the root.
    pub fn finish(self, reporter: &mut Reporter) -> Result<()> {
        for (id, site) in self.references.iter() {
            budget::tick()?;
            if !self.owners.contains_key(id) && !reporter.is_full() {
                let message = format!("no element has the ID \"{}\"", excerpt(id));
                reporter.report_at(
                    site.clone(),
                    "1|Validation Root Valid (ID/IDREF)|1",
                    message,
                )?;
            }
        }
        Ok(())
    }
}
