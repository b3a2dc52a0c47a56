//! The lists that a fiber is building.

use xpath4_stdlib::reducer::{self, Reducer};
use xpath4_xdm::{Result, SequenceBuilder, Value, error};

use crate::evaluation::Evaluation;

/// Innermost last.
#[derive(Default)]
pub struct Lists(Vec<List>);

enum List {
    Kept(SequenceBuilder),
    Reduced(Box<dyn Reducer>),
}

impl Lists {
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
            (Some(List::Kept(list)), Value::Item(item)) => list.push_copy(item),
            (Some(List::Kept(list)), _) => list.extend(source.take()),
            (Some(List::Reduced(reducer)), _) => reducer.add(source),
        }
    }

    #[inline(never)]
    pub fn end(&mut self, target: &mut Value) -> Result<()> {
        target.set(match self.0.pop() {
            None => Value::Empty,
            Some(List::Kept(list)) => list.finish(),
            Some(List::Reduced(mut reducer)) => reducer.finish()?,
        });
        Ok(())
    }
}
