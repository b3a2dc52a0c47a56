//! The lists that a fiber is building.

use xpath4_stdlib::operators::lookup;
use xpath4_stdlib::reducer::{self, Reducer};
use xpath4_xdm::{Result, SequenceBuilder, Value, error};

use crate::evaluation::Evaluation;
use crate::fiber::Checkpoint;

/// Innermost last.
#[derive(Default)]
pub struct Lists(Vec<List>);

enum List {
    Kept(SequenceBuilder),
    Attempted(SequenceBuilder, Box<Checkpoint>),
    Reduced(Box<dyn Reducer>),
}

impl Lists {
    #[inline(always)]
    pub fn is_open(&self) -> bool {
        !self.0.is_empty()
    }

    #[inline(never)]
    pub fn begin_attempt(&mut self, checkpoint: Checkpoint) {
        self.0.push(List::Attempted(SequenceBuilder::new(), Box::new(checkpoint)));
    }

    /// Ends the lists up to the innermost attempt, and gives what that one has gathered.
    pub fn end_attempt(&mut self) -> Option<(Value, Checkpoint)> {
        std::iter::from_fn(|| self.0.pop()).find_map(|list| match list {
            List::Attempted(items, checkpoint) => Some((items.finish(), *checkpoint)),
            _ => None,
        })
    }

    #[inline(never)]
    pub fn begin(&mut self) {
        self.0.push(List::Kept(SequenceBuilder::new()));
    }

    #[inline(never)]
    pub fn begin_reduce(
        &mut self,
        evaluation: &Evaluation,
        function: u32,
        others: &[Value],
    ) -> Result<()> {
        let entry = evaluation.program.tables.functions[function as usize];
        let begin = reducer::of(entry)
            .ok_or_else(|| error!(FOER0000, "internal error: {entry:?} is no reducer"))?;
        self.0.push(List::Reduced(begin(&evaluation.context, others)?));
        Ok(())
    }

    #[inline(never)]
    pub fn push(&mut self, source: &mut Value) -> Result<()> {
        match (self.0.last_mut(), &*source) {
            (None, _) => Ok(()),
            (Some(List::Kept(list) | List::Attempted(list, _)), value) => match value {
                Value::Item(item) => list.push_copy(item),
                _ => list.extend(source.take()),
            },
            (Some(List::Reduced(reducer)), _) => reducer.add(source),
        }
    }

    #[inline(never)]
    pub fn push_entry(&mut self, entry: &mut [Value]) -> Result<()> {
        match (self.0.last_mut(), entry) {
            (Some(List::Reduced(reducer)), [key, value]) => {
                reducer.add_entry(lookup::key_of_entry(key)?, value.take())
            }
            _ => Ok(()),
        }
    }

    #[inline(never)]
    pub fn is_settled(&self) -> bool {
        matches!(self.0.last(), Some(List::Reduced(reducer)) if reducer.is_settled())
    }

    #[inline(never)]
    pub fn end(&mut self, target: &mut Value) -> Result<()> {
        target.set(match self.0.pop() {
            None => Value::Empty,
            Some(List::Kept(list) | List::Attempted(list, _)) => list.finish(),
            Some(List::Reduced(mut reducer)) => reducer.finish()?,
        });
        Ok(())
    }
}
