//! Positions among siblings of the same kind and name, as paths show them.

use foldhash::HashMap;

use super::Tree;
use crate::budget::{self, Charge};
use crate::{QName, Result};

/// A node this close to its parent has few siblings before it, which are counted afresh.
const FARTHEST_COUNTED: u32 = 256;

impl Tree {
    /// The position, from one, of a child among its siblings of the same kind and expanded name.
    pub fn rank(&self, id: u32) -> Result<u32> {
        let Some(parent) = self.parent(id) else { return Ok(1) };
        let class = |node: u32| (self.kind(node), self.name(node));
        if id - parent <= FARTHEST_COUNTED {
            let up_to_it = self.children(parent).take_while(|&sibling| sibling <= id);
            return Ok(up_to_it.filter(|&sibling| class(sibling) == class(id)).count() as u32);
        }
        Ok(budget::made_once(&self.ranks, || self.all_ranks())?.0[id as usize])
    }

    fn all_ranks(&self) -> Result<(Box<[u32]>, Charge)> {
        const BYTES_PER_NAME: usize = 96;
        let mut charge = Charge::default();
        charge.grow_to(self.len() * size_of::<u32>() + self.names.len() * BYTES_PER_NAME)?;
        // Names that differ only in their prefix share a number.
        let mut numbers: HashMap<&QName, usize> = HashMap::default();
        let number_of_name: Vec<usize> = self
            .names
            .iter()
            .zip(1..)
            .map(|(name, next)| *numbers.entry(name).or_insert(next))
            .collect();
        // For each name and kind: the parent that was last seen with it, and how often.
        let mut counts = vec![(u32::MAX, 0); (self.names.len() + 1) << super::KIND_BITS];
        let mut ranks = vec![1; self.len()].into_boxed_slice();
        for parent in 0..self.len() as u32 {
            for child in self.children(parent) {
                budget::tick()?;
                let name =
                    number_of_name.get((self.tags[child as usize] >> super::KIND_BITS) as usize);
                let count =
                    &mut counts[name.unwrap_or(&0) << super::KIND_BITS | self.kind(child) as usize];
                *count = (parent, if count.0 == parent { count.1 + 1 } else { 1 });
                ranks[child as usize] = count.1;
            }
        }
        charge.set(size_of_val(&*ranks));
        Ok((ranks, charge))
    }
}
