//! The instructions that do too much to be inline. Keeping them out of the interpreter's loop
//! leaves its few variables in machine registers.

use xpath4_stdlib::Context;
use xpath4_stdlib::catalog::{BuiltIn, Entry};
use xpath4_stdlib::operators::compare::Comparison;
use xpath4_stdlib::operators::{Operator, arithmetic, call, lookup, select};
use xpath4_xdm::Handle;
use xpath4_xdm::{Array, Atomic, AtomicType, Item, Map, Result, Value, Words, budget};

use crate::closure::Closure;
use crate::evaluation::Evaluation;
use crate::numeric::number_in_node;
use crate::operand::{Block, Register};
use crate::unchecked::Registers;

impl Registers<'_> {
    /// Stores the result of a call. Its arguments let go of containers, which could otherwise
    /// not be changed in place later; nodes and text stay, to be overwritten cheaply.
    #[inline(always)]
    fn finish_call(
        mut self,
        target: Register,
        arguments: Block,
        result: Result<Value>,
    ) -> Result<()> {
        self.release_containers(arguments);
        self[target].set_result(result)
    }

    #[inline(always)]
    fn release_containers(&mut self, arguments: Block) {
        for argument in self.block(arguments) {
            if argument.as_atomic().is_none() && argument.is_container() {
                argument.release();
            }
        }
    }

    #[inline(never)]
    pub fn call(
        mut self,
        context: &Context,
        target: Register,
        entry: &'static Entry,
        arguments: Block,
    ) -> Result<()> {
        match self.target_and_block(target, arguments) {
            (Some(place), given) => {
                let outcome = (entry.body)(context, given, place);
                self.release_containers(arguments);
                outcome
            }
            (None, given) => {
                let result = entry.call(context, given);
                self.finish_call(target, arguments, result)
            }
        }
    }

    #[inline(never)]
    pub fn apply(
        mut self,
        evaluation: &Evaluation,
        target: Register,
        operator: u32,
        operands: Block,
    ) -> Result<()> {
        let operator = &evaluation.program.tables.operators[operator as usize];
        if let Operator::Cast(wanted) = operator
            && let (Some(place), [operand]) = self.target_and_block(target, operands)
            && wanted.cast_simply(operand, place).is_some()
        {
            return Ok(());
        }
        let result = operator.apply(&evaluation.context, self.block(operands));
        self.finish_call(target, operands, result)
    }

    /// Calls anything but a closure of this evaluation.
    #[inline(never)]
    pub fn invoke_natively(
        mut self,
        target: Register,
        function: Register,
        arguments: Block,
        is_last: bool,
    ) -> Result<()> {
        if arguments.count == 1 && self.copy_part(target, function, Register(arguments.first)) {
            return Ok(());
        }
        self.invoke_any(target, function, arguments, is_last)
    }

    /// Copies the value for `key` from a map or an array, and tells whether it could. It cannot if
    /// the key is missing or `target` is one of the other two registers.
    #[inline(always)]
    fn copy_part(&mut self, target: Register, container: Register, key: Register) -> bool {
        let Some((target, [container, key])) = self.one_and_others(target, [container, key]) else {
            return false;
        };
        let Some(found) = lookup::peek(container, key) else { return false };
        target.assign(found);
        true
    }

    #[inline(never)]
    fn invoke_any(
        mut self,
        target: Register,
        function: Register,
        arguments: Block,
        is_last: bool,
    ) -> Result<()> {
        let result = if is_last {
            let function = self[function].take();
            call::call_once(function, self.block(arguments))
        } else {
            let (function, given) = self.function_and_arguments(function, arguments);
            call::call(function, given)
        };
        self.finish_call(target, arguments, result)
    }

    #[inline(never)]
    pub fn join(mut self, target: Register, parts: Block) -> Result<()> {
        let Some((first, others)) = self.block(parts).split_first_mut() else {
            return self[target].set_result(Ok("".into()));
        };
        arithmetic::concatenate(first, others)?;
        if let Some([target, joined]) = self.pair(target, Register(parts.first)) {
            target.move_from(joined);
        }
        self.release_containers(parts);
        Ok(())
    }

    #[inline(never)]
    pub fn compare(
        mut self,
        evaluation: &Evaluation,
        target: Register,
        left: Register,
        comparison: Comparison,
        right: Register,
    ) -> Result<()> {
        let result = comparison.evaluate(&evaluation.context, &self[left], &self[right])?;
        self[target].set(result.into());
        Ok(())
    }

    #[inline(never)]
    pub fn concatenate(mut self, target: Register, source: Register) -> Result<()> {
        self.pair(target, source).map_or(Ok(()), |[target, source]| target.append(source))
    }

    #[inline(never)]
    pub fn lookup(
        mut self,
        target: Register,
        source: Register,
        key: Register,
        is_last: bool,
    ) -> Result<()> {
        if !is_last && self.copy_part(target, source, key) {
            return Ok(());
        }
        match self.pair(source, key).and_then(|[source, key]| Found::within(source, key, is_last)) {
            Some(found) => found.store(&mut self[target]),
            None => {
                let key = self[key].clone();
                self.lookup_any(target, source, &key, is_last)
            }
        }
    }

    #[inline(never)]
    fn lookup_any(
        mut self,
        target: Register,
        source: Register,
        key: &Value,
        is_last: bool,
    ) -> Result<()> {
        let found = match self[source] {
            Value::Lazy(_) => lookup::lookup_each(self.operand(source, is_last), key.clone()),
            _ => lookup::lookup(&self[source], key),
        };
        self[target].set_result(found)
    }

    /// The value of an operand. A lazy one is taken if this is its last use.
    #[inline(always)]
    fn operand(&mut self, source: Register, is_last: bool) -> Value {
        match &mut self[source] {
            lazy @ Value::Lazy(_) if is_last => lazy.take(),
            value => value.clone(),
        }
    }

    #[inline(never)]
    pub fn lookup_constant(
        mut self,
        target: Register,
        source: Register,
        key: &Value,
        is_last: bool,
        takes: bool,
    ) -> Result<()> {
        if let Some([target, source]) = self.pair(target, source)
            && let Some(found) = lookup::peek(source, key)
            && !(takes && found.can_change_in_place())
        {
            target.assign(found);
            return Ok(());
        }
        self.take_part(target, source, key, is_last, takes)
    }

    /// The rest of [`Self::lookup_constant`]: the value moves out, or the lookup is a general one.
    #[inline(never)]
    fn take_part(
        mut self,
        target: Register,
        source: Register,
        key: &Value,
        is_last: bool,
        takes: bool,
    ) -> Result<()> {
        match Found::within(&mut self[source], key, takes) {
            Some(found) => found.store(&mut self[target]),
            None => self.lookup_any(target, source, key, is_last),
        }
    }

    #[inline(never)]
    pub fn fetch(
        mut self,
        target: Register,
        source: Register,
        key: Register,
        replaced: Option<Register>,
    ) -> bool {
        let is_replaced = |replaced: Register| {
            self[key]
                .as_atomic()
                .zip(self[replaced].as_atomic())
                .is_some_and(|(a, b)| a.same_key(b))
        };
        let takes = replaced.is_some_and(is_replaced);
        let found =
            self.pair(source, key).and_then(|[source, key]| Found::within(source, key, takes));
        found.is_some_and(|found| found.store(&mut self[target]).is_ok())
    }

    #[inline(never)]
    pub fn make(
        mut self,
        evaluation: &Evaluation,
        target: Register,
        operator: u32,
        operands: Block,
    ) -> Result<()> {
        let (old, operands_now) = self.target_and_block(target, operands);
        match (&evaluation.program.tables.operators[operator as usize], old) {
            (Operator::Shape(keys), Some(place)) => {
                let map = if let Value::Item(Item::Map(map)) = place { Some(map) } else { None };
                if !map.is_some_and(|map| map.refill(&keys.0, operands_now)) {
                    place.release();
                    place.store(Map::with_keys(keys.0.clone(), Value::gather(operands_now)));
                }
            }
            (Operator::SquareArray, Some(place)) => {
                let array = if let Value::Item(Item::Array(it)) = place { Some(it) } else { None };
                if !array.is_some_and(|array| array.refill(operands_now)) {
                    place.release();
                    place.store(Array::new(Value::gather(operands_now)));
                }
            }
            _ => return self.apply(evaluation, target, operator, operands),
        }
        Ok(())
    }

    #[inline(never)]
    pub fn select(
        mut self,
        context: &Context,
        target: Register,
        source: Register,
        position: Register,
        is_last: bool,
    ) -> Result<()> {
        let index = self[position]
            .as_i64()
            .and_then(|position| usize::try_from(position).ok()?.checked_sub(1));
        if let Some((index, [target, source])) = index.zip(self.pair(target, source)) {
            match source {
                Value::Items(items) if let Some(item) = items.get(index) => {
                    target.assign_item(item);
                    return Ok(());
                }
                Value::Nodes(nodes) if let Some(&id) = nodes.ids().get(index) => {
                    target.set_node(nodes.tree(), id);
                    return Ok(());
                }
                Value::Item(item) if index == 0 && !is_last => {
                    target.assign_item(item);
                    return Ok(());
                }
                _ => {}
            }
        }
        let position = self[position].quick_clone();
        let found = select::select(context, self.operand(source, is_last), position);
        self[target].set_result(found)
    }

    #[inline(never)]
    pub fn count(mut self, target: Register, source: Register, is_last: bool) -> Result<()> {
        let count =
            self[source].known_len().map_or_else(|| self.operand(source, is_last).count(), Ok)?;
        self[target].store(count);
        Ok(())
    }

    #[inline(never)]
    pub fn range(mut self, target: Register, first: Register, last: Register) -> Result<()> {
        if let Some((first, last)) = self[first].as_i64().zip(self[last].as_i64())
            && let Some(len @ 2..) = last.checked_sub(first).and_then(|span| span.checked_add(1))
        {
            self[target].set(Value::Range { first, len: len as usize });
            return Ok(());
        }
        let range = arithmetic::range(&self[first], &self[last]);
        self[target].set_result(range)
    }

    #[inline(never)]
    pub fn coerce(
        mut self,
        evaluation: &Evaluation,
        target: Register,
        source: Register,
        coercion: u32,
    ) -> Result<()> {
        let coercion = &evaluation.program.tables.coercions[coercion as usize];
        match self.pair(target, source) {
            Some([target, source]) => coercion.apply(target, source),
            None => coercion.apply_in_place(&mut self[target]),
        }
    }

    #[inline(never)]
    pub fn has_type(
        self,
        evaluation: &Evaluation,
        source: Register,
        operator: u32,
    ) -> Result<bool> {
        match &evaluation.program.tables.operators[operator as usize] {
            Operator::InstanceOf(wanted) => wanted.matches(&self[source]),
            _ => Ok(false),
        }
    }

    #[inline(never)]
    pub fn access(
        mut self,
        evaluation: &Evaluation,
        target: Register,
        function: u32,
        source: Register,
    ) -> bool {
        let Some([target, source]) = self.pair(target, source) else { return false };
        let function = evaluation.program.tables.functions[function as usize].id;
        let Value::Item(Item::Node(node)) = &*source else {
            let digits = source.as_i64().filter(|_| function == BuiltIn::String);
            return digits.and_then(Words::of_number).map(|it| target.set_words(it)).is_some();
        };
        // Copying a name is not charged to the budget, so a long one goes the general way.
        let is_short = |name: &str| name.len() < 1024;
        match function {
            BuiltIn::String => target.set_text_of(node, AtomicType::String),
            BuiltIn::Name if is_short(node.lexical_name()) => target.set_text(node.lexical_name()),
            BuiltIn::LocalName if is_short(node.local_name()) => target.set_text(node.local_name()),
            BuiltIn::Number if let Some(number) = number_in_node(source) => {
                target.set_double(number)
            }
            _ => return false,
        }
        true
    }

    #[inline(never)]
    pub fn make_closure(
        mut self,
        evaluation: &Handle<Evaluation>,
        target: Register,
        routine: u32,
        captures: Block,
    ) {
        self[target] = Closure::create(evaluation, routine, self.block(captures));
    }

    #[inline(never)]
    pub fn next_whole(mut self, item: Register, source: Register) -> Result<bool> {
        match self.pair(item, source) {
            Some([item, Value::Lazy(lazy)]) => {
                item.set(lazy.pull_whole()?);
                Ok(!matches!(item, Value::Empty))
            }
            Some([item, source]) => source.pop_into(item),
            None => Ok(false),
        }
    }

    #[cold]
    #[inline(never)]
    pub fn check(self, evaluation: &Evaluation, source: Register, claim: u32) {
        let (claim, value) = (&evaluation.program.tables.claims[claim as usize], &self[source]);
        budget::spend_unchecked(1);
        assert!((claim.holds)(value), "the compiler inferred {}, but it is {value:?}", claim.text);
    }
}

/// A value on its way from a container to a register. It ends the borrow of the container, which may
/// be that same register, and lets a number travel in a machine register.
enum Found {
    Integer(i64),
    Double(f64),
    Other(Value),
}

impl Found {
    /// The value for `key` in a map or an array. With `takes`, nothing reads that entry again, so a
    /// value that can be changed in place moves out and stays with one holder.
    #[inline(always)]
    fn within(container: &mut Value, key: &Value, takes: bool) -> Option<Found> {
        let found = lookup::peek(container, key)?;
        if !(takes && found.can_change_in_place()) {
            return Some(Found::of(found));
        }
        let taken = lookup::take(container, key);
        taken.map(Found::Other).or_else(|| lookup::peek(container, key).map(Found::of))
    }

    #[inline(always)]
    fn of(value: &Value) -> Found {
        if let Value::Item(item) = value {
            Found::of_item(item)
        } else {
            Found::Other(value.quick_clone())
        }
    }

    #[inline(always)]
    fn of_item(item: &Item) -> Found {
        match *item {
            Item::Atomic(Atomic::Integer(value, AtomicType::Integer)) => Found::Integer(value),
            Item::Atomic(Atomic::Double(value)) => Found::Double(value),
            _ => Found::Other(item.quick_clone().into()),
        }
    }

    #[inline(always)]
    fn store(self, target: &mut Value) -> Result<()> {
        match self {
            Found::Integer(value) => target.set_integer(value),
            Found::Double(value) => target.set_double(value),
            Found::Other(value) => target.set(value),
        }
        Ok(())
    }
}
