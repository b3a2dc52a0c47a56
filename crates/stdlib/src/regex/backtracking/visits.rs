//! The places that a search has tried. A second visit would fail as the first did, so leaving it out
//! makes the time linear in the length of the text.

use foldhash::HashMap;
use xpath4_xdm::Result;
use xpath4_xdm::budget::Charge;

/// The first visits go unrecorded, since most searches are over before a record would save time.
const FREE_VISITS: usize = 1024;
const FREE_VISITS_PER_START: usize = 8;

pub(super) struct Visits {
    unrecorded: usize,
    /// The key is an instruction and a block of 64 positions, and the value has a bit for each
    /// position.
    seen: Option<HashMap<(usize, usize), u64>>,
    furthest: usize,
    charge: Charge,
}

impl Visits {
    #[inline]
    pub(super) fn new() -> Visits {
        Visits { unrecorded: FREE_VISITS, seen: None, furthest: 0, charge: Charge::default() }
    }

    /// Says that the search starts anew at `position`, so that what lies before is of no more use.
    #[inline]
    pub(super) fn start_at(&mut self, position: usize) {
        if self.seen.is_none() {
            self.unrecorded += FREE_VISITS_PER_START;
        } else if self.furthest < position {
            *self = Visits::new();
        }
    }

    /// How many more visits need no record.
    #[inline]
    pub(super) fn free(&self) -> usize {
        if self.seen.is_none() { self.unrecorded } else { 0 }
    }

    #[inline]
    pub(super) fn use_free(&mut self, count: usize) {
        self.unrecorded = self.unrecorded.saturating_sub(count);
    }

    #[inline]
    pub(super) fn is_first(&mut self, instruction: usize, position: usize) -> Result<bool> {
        if self.seen.is_none() && self.unrecorded > 0 {
            self.unrecorded -= 1;
            return Ok(true);
        }
        self.record(instruction, position)
    }

    fn record(&mut self, instruction: usize, position: usize) -> Result<bool> {
        let seen = self.seen.get_or_insert_default();
        self.furthest = self.furthest.max(position);
        self.charge.grow_to(seen.capacity() * 32)?;
        let (bits, bit) =
            (seen.entry((instruction, position / 64)).or_default(), 1 << (position % 64));
        Ok(std::mem::replace(bits, *bits | bit) & bit == 0)
    }
}
