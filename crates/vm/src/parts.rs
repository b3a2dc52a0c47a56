//! Loops over what a map or an array holds, without a list of it all.

use xpath4_stdlib::operators::Operator;
use xpath4_xdm::{Item, Result, Value};

use crate::evaluation::Evaluation;
use crate::operand::{Block, Register};
use crate::unchecked::Registers;

impl Registers<'_> {
    /// Sets `index` to zero if `source` can be read in place. Otherwise `source` becomes the result
    /// of the operator.
    #[inline(never)]
    pub fn begin_parts(
        mut self,
        evaluation: &Evaluation,
        source: Register,
        index: Register,
        operator: u32,
    ) -> Result<()> {
        let is_in_place =
            match (&evaluation.program.tables.operators[operator as usize], self[source].as_item())
            {
                (Operator::LookupAll, Some(Item::Array(array))) => array.has_single_items(),
                (Operator::Members, Some(Item::Array(_))) => true,
                (Operator::Entries, Some(Item::Map(map))) => map.entry_at(0).is_some(),
                _ => false,
            };
        self[index].set(is_in_place.then_some(0_i64).into());
        if is_in_place {
            return Ok(());
        }
        let result = evaluation.program.tables.operators[operator as usize]
            .apply(&evaluation.context, self.block(Block { first: source.0, count: 1 }));
        self[source].set_result(result)
    }

    /// `source` is one array of the values of all tuples, and `values` has room for one tuple.
    #[inline(never)]
    pub fn next_tuple(mut self, values: Block, source: Register, index: Register) -> bool {
        let first = self[index].as_i64().unwrap_or(0) as usize;
        for (place, target) in (first..).zip(values.range()) {
            let Some([target, source]) = self.pair(Register(target as u32), source) else { break };
            match source {
                Value::Item(Item::Array(array)) if place < array.len() => {
                    match array.take_member(place) {
                        Some(member) => target.set(member),
                        None => target.assign(array.get(place).unwrap_or(&Value::Empty)),
                    }
                }
                _ => {
                    source.release();
                    return false;
                }
            }
        }
        self[index].set_integer((first + values.count as usize) as i64);
        true
    }

    /// Fetches the next part, and tells whether there was one. If `index` is empty, `source` holds
    /// the result of the operator. That wraps each member or entry in an array, which `unwraps` opens.
    #[inline(never)]
    pub fn next_part(
        mut self,
        [item, second]: [Register; 2],
        source: Register,
        index: Register,
        unwraps: bool,
    ) -> Result<bool> {
        let Some(place) = self[index].as_i64() else {
            let is_found = self
                .pair(item, source)
                .map_or(Ok(false), |[item, source]| source.pop_into(item))?;
            if is_found
                && unwraps
                && let Value::Item(Item::Array(parts)) = self[item].take()
            {
                parts
                    .iter()
                    .zip([item, second])
                    .for_each(|(part, target)| self[target].assign(part));
            }
            return Ok(is_found);
        };
        self[index].set_integer(place + 1);
        for (target, is_key) in [(item, true), (second, false)] {
            let Some([target, source]) = self.pair(target, source) else { break };
            match source.as_item() {
                Some(Item::Array(array)) if let Some(member) = array.get(place as usize) => {
                    array.prefetch(place as usize);
                    target.assign(member);
                    break;
                }
                Some(Item::Map(map)) if let Some((key, value)) = map.entry_at(place as usize) => {
                    if is_key {
                        target.assign_atomic(key)
                    } else {
                        target.assign(value)
                    }
                }
                _ => {
                    source.release();
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
