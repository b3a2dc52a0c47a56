//! The lists that a fiber is building.
//!
//! A loop pushes its items to the *current list*, and need not know what becomes of them. A list may
//! keep them, or hand them on at once to an aggregate function or a new tree, so that no sequence of
//! them all is ever made. Where a method meets the wrong kind of list, which the compiler never
//! causes, it does nothing rather than panic.

use xpath4_stdlib::functions::arrange::Arranger;
use xpath4_stdlib::operators::query::failed_outcome;
use xpath4_stdlib::operators::{Operator, Writer, lookup};
use xpath4_stdlib::reducer::{self, Reducer, Sorter};
use xpath4_xdm::{Array, Error, Item, Result, SequenceBuilder, Value, error, push_made};

use crate::evaluation::Evaluation;
use crate::fiber::Checkpoint;

/// The open lists. The last one is the current list.
#[derive(Default)]
pub struct Lists(Vec<List>);

enum List {
    /// Collects a sequence.
    Kept(SequenceBuilder),
    /// Collects a sequence, and after an error resumes at the checkpoint with the items so far.
    Attempted(SequenceBuilder, Box<Checkpoint>),
    /// Holds no items. It marks where the body of a `try` has begun.
    Tried(Checkpoint),
    /// Groups or orders the tuples of a FLWOR expression.
    Arranged(Box<dyn Arranger>),
    /// Collects the members of an array.
    Members(xpath4_xdm::List<Value>),
    /// Feeds a function such as `string-join` or `max`.
    Reduced(Box<dyn Reducer>),
    /// Holds a sort whose comparisons are made by bytecode.
    Sorted(Box<Sorter>),
    /// Writes the content of a new tree.
    Written(Box<Writer>),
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

    #[inline(never)]
    pub fn begin_try(&mut self, checkpoint: Checkpoint) {
        push_made(&mut self.0, || List::Tried(checkpoint));
    }

    #[inline(never)]
    pub fn end_try(&mut self, value: &mut Value) -> Result<()> {
        if let Value::Lazy(_) = value {
            *value = value.take().force()?;
        }
        self.0.truncate(self.0.len().saturating_sub(1));
        Ok(())
    }

    /// Ends the lists up to the innermost attempt or `try`, and gives what that one makes of `error`.
    /// The error of a limit is never caught.
    pub fn catch(&mut self, error: Error) -> Result<(Value, Checkpoint)> {
        while let Some(list) = self.0.pop() {
            match list {
                _ if error.limit().is_some() => {}
                List::Attempted(items, checkpoint) => {
                    return Ok((items.finish().then_fail(error)?, *checkpoint));
                }
                List::Tried(checkpoint) => return Ok((failed_outcome(error), checkpoint)),
                _ => {}
            }
        }
        Err(error)
    }

    #[inline(never)]
    pub fn begin_tuples(&mut self, evaluation: &Evaluation, operator: u32) {
        match &evaluation.program.tables.operators[operator as usize] {
            Operator::Arrange(clause) => {
                self.0.push(List::Arranged(clause.begin(&evaluation.context)))
            }
            _ => self.begin_array(),
        }
    }

    #[inline(never)]
    pub fn begin(&mut self) {
        push_made(&mut self.0, || List::Kept(SequenceBuilder::new()));
    }

    #[inline(never)]
    pub fn begin_array(&mut self) {
        push_made(&mut self.0, || List::Members(Default::default()));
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
        let reducer = begin(&evaluation.context, others)?;
        push_made(&mut self.0, || List::Reduced(reducer));
        Ok(())
    }

    #[inline(never)]
    pub fn begin_sort(&mut self, items: &mut Value) -> Result<()> {
        self.0.push(List::Sorted(Box::new(Sorter::new(items.take())?)));
        Ok(())
    }

    #[inline(never)]
    pub fn next_pair(&mut self, was_in_order: bool) -> Option<[&Value; 2]> {
        if let Some(List::Sorted(sorter)) = self.0.last_mut() {
            sorter.next_pair(was_in_order)
        } else {
            None
        }
    }

    /// The common case stands alone here: it calls nothing, so it need not save machine registers.
    #[inline(never)]
    pub fn push(&mut self, source: &mut Value) -> Result<()> {
        if let Some(List::Kept(list)) = self.0.last_mut()
            && list.push_if_simple(source)
        {
            return Ok(());
        }
        self.push_any(source)
    }

    #[inline(never)]
    fn push_any(&mut self, source: &mut Value) -> Result<()> {
        match (self.0.last_mut(), &*source) {
            (None | Some(List::Sorted(_) | List::Tried(_)), _) => Ok(()),
            (Some(List::Arranged(arranger)), tuples) => {
                tuples.iter().try_for_each(|tuple| match tuple? {
                    Item::Array(values) => {
                        arranger.add(&mut Vec::from_iter(values.iter().cloned()))
                    }
                    _ => Ok(()),
                })
            }
            (Some(List::Kept(list) | List::Attempted(list, _)), value) => match value {
                Value::Item(item) => list.push_copy(item),
                _ => list.extend(source.take()),
            },
            (Some(List::Members(members)), Value::Item(_)) => members.push_copy(source),
            (Some(List::Members(members)), _) => {
                source.take().into_iter().try_for_each(|item| members.push(item?.into()))
            }
            (Some(List::Reduced(reducer)), _) => reducer.add(source),
            (Some(List::Written(writer)), _) => writer.add(source),
        }
    }

    #[inline(never)]
    pub fn push_all(&mut self, values: &mut [Value]) -> Result<()> {
        match self.0.last_mut() {
            Some(List::Reduced(reducer)) => {
                values.iter_mut().try_for_each(|value| reducer.take(value))
            }
            Some(List::Arranged(arranger)) => arranger.add(values),
            Some(List::Members(members)) => {
                values.iter_mut().try_for_each(|value| members.push_from(value))
            }
            _ => values.iter_mut().try_for_each(|value| self.push(value)),
        }
    }

    #[inline(never)]
    pub fn push_content(&mut self, source: &Value) -> Result<()> {
        match (self.0.last_mut(), source) {
            (Some(List::Members(members)), Value::Item(Item::Array(array)))
                if let Some(flat) = array.as_flat().filter(|_| array.has_single_items()) =>
            {
                members.copy_from(flat.iter())
            }
            _ => self.push(&mut lookup::all(source.clone())?),
        }
    }

    #[inline(never)]
    pub fn push_members(&mut self, arrays: &Value) -> Result<()> {
        let Some(List::Members(members)) = self.0.last_mut() else { return Ok(()) };
        arrays.iter().try_for_each(|array| match array? {
            Item::Array(array) => members.copy_from(array.iter()),
            _ => Ok(()),
        })
    }

    #[inline(never)]
    pub fn begin_tree(&mut self) {
        self.0.push(List::Written(Box::default()));
    }

    #[inline(never)]
    pub fn write_node(
        &mut self,
        evaluation: &Evaluation,
        operator: u32,
        operands: &mut [Value],
    ) -> Result<()> {
        match (self.0.last_mut(), &evaluation.program.tables.operators[operator as usize]) {
            (Some(List::Written(writer)), Operator::Construct(kind, setting)) => {
                writer.write(&evaluation.context, *kind, setting, operands)
            }
            _ => Ok(()),
        }
    }

    #[inline(never)]
    pub fn end_element(&mut self) -> Result<()> {
        if let Some(List::Written(writer)) = self.0.last_mut() {
            writer.end_element()
        } else {
            Ok(())
        }
    }

    #[inline(never)]
    pub fn end_tree(&mut self, target: &mut Value) -> Result<()> {
        if let Some(List::Written(writer)) = self.0.pop() {
            target.set_result(writer.finish())
        } else {
            Ok(())
        }
    }

    #[inline(never)]
    pub fn push_entry(&mut self, entry: &mut [Value]) -> Result<()> {
        match (self.0.last_mut(), entry) {
            (Some(List::Reduced(reducer)), [key, value]) => match key.as_atomic() {
                Some(key) => reducer.add_entry(key, value),
                None => reducer.add_entry(&lookup::key_of_entry(key)?, value),
            },
            _ => Ok(()),
        }
    }

    #[inline(never)]
    pub fn is_settled(&self) -> bool {
        matches!(self.0.last(), Some(List::Reduced(reducer)) if reducer.is_settled())
    }

    #[inline(never)]
    pub fn end(&mut self, target: &mut Value) -> Result<()> {
        // The list ends in its place, since moving it would take longer than the rest.
        let outcome = match self.0.last_mut() {
            None | Some(List::Written(_) | List::Tried(_)) => target.set_result(Ok(Value::Empty)),
            Some(List::Arranged(arranger)) => target.set_result(arranger.finish().map(Value::from)),
            Some(List::Kept(list) | List::Attempted(list, _)) => {
                list.finish_into(target);
                Ok(())
            }
            Some(List::Members(members)) => {
                target.set(Array::new(std::mem::take(members).into_vec()).into());
                Ok(())
            }
            Some(List::Reduced(reducer)) => target.set_result(reducer.finish()),
            Some(List::Sorted(sorter)) => target.set_result(sorter.finish()),
        };
        self.0.truncate(self.0.len().saturating_sub(1));
        outcome
    }
}
