//! The path of an element in a stream, which cannot be looked up in a tree afterwards.

use std::fmt::Write;
use std::sync::Arc;

use foldhash::HashMap;
use xpath4_xdm::budget::Charge;
use xpath4_xdm::{List, QName, Result, Tree};

use crate::Place;

const BYTES_PER_COUNT: usize = 48;

#[derive(Default)]
pub struct Trail {
    pub uri: Option<Arc<str>>,
    /// The open elements, each with its index in `kept` once it has one.
    open: List<(Step, Option<u32>)>,
    /// For each depth, how many children of each name the open element there has had.
    counts: List<HashMap<QName, u64>>,
    /// The elements that may be asked for after they have ended, each with the index of its parent.
    kept: List<(Step, Option<u32>)>,
    charge: Charge,
}

#[derive(Clone)]
struct Step {
    name: QName,
    /// The position among the siblings of the same name, from 1 on.
    position: u64,
    line: u32,
    column: u32,
}

impl Trail {
    pub fn enter(&mut self, tree: &Tree, id: u32, name: &QName) -> Result<()> {
        let mut position = 1;
        if let Some(parent) = self.open.len().checked_sub(1) {
            if self.counts.len() == parent {
                self.counts.push(HashMap::default())?;
            }
            if let Some(count) = self.counts[parent].get_mut(name) {
                *count += 1;
                position = *count;
            } else {
                self.charge.grow_by(BYTES_PER_COUNT)?;
                self.counts[parent].insert(name.clone(), 1);
            }
        }
        let (line, column) = tree.info().location(id).unwrap_or_default();
        self.open.push((Step { name: name.clone(), position, line, column }, None))
    }

    pub fn leave(&mut self) {
        const MOST_REUSED: usize = 64;
        self.open.pop();
        if let Some(counts) = self.counts.get_mut(self.open.len()).filter(|it| !it.is_empty()) {
            self.charge.set(self.charge.bytes() - counts.len() * BYTES_PER_COUNT);
            counts.clear();
            counts.shrink_to(MOST_REUSED);
        }
    }

    /// The line of the current element.
    pub fn line(&self) -> u32 {
        self.open.last().map_or(0, |entry| entry.0.line)
    }

    /// Remembers the current element, and gives its index.
    pub fn keep(&mut self) -> Result<u32> {
        let known = self.open.iter().rposition(|entry| entry.1.is_some());
        let mut parent = known.and_then(|depth| self.open[depth].1);
        for (step, index) in &mut self.open[known.map_or(0, |depth| depth + 1)..] {
            *index = Some(self.kept.len() as u32);
            self.kept.push((step.clone(), std::mem::replace(&mut parent, *index)))?;
        }
        Ok(parent.unwrap_or(0))
    }

    /// The place and the path of an element that is kept.
    pub fn describe(&self, index: u32) -> Result<(Place, String)> {
        let at = |index: u32| &self.kept[index as usize];
        let steps = List::collect(std::iter::successors(Some(at(index)), |it| it.1.map(at)))?;
        let mut path = String::new();
        for (step, parent) in steps.iter().rev() {
            push_step(&mut path, &step.name, parent.map(|_| step.position));
        }
        let Step { line, column, .. } = at(index).0;
        Ok((Place { uri: self.uri.clone(), line, column }, path))
    }
}

/// Adds an element to a path. A root has no position.
pub fn push_step(path: &mut String, name: &QName, position: Option<u64>) {
    path.extend(["/", name.lexical()]);
    if let Some(position) = position {
        _ = write!(path, "[{position}]");
    }
}
