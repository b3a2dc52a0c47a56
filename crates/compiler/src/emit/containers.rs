//! Emits lookups in maps and arrays, and the calls that change them.
//!
//! In `map:put($m, $k, ($m?$k, 1))`, the lookup reads a value that is about to be replaced. Such a
//! lookup becomes a `Fetch`, which `fields` may allow to move the value out of the map.

use xpath4_stdlib::catalog::{BuiltIn, Entry};
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::Register;
use xpath4_xdm::Value;

use super::fields::Replaced;
use super::{Emitter, Label};
use crate::ir::{Id, Op};

/// A call of `map:put` or `array:put` whose new value is being emitted.
pub(super) struct Put {
    container: Register,
    key: Register,
    constant_key: Option<Value>,
    /// The addresses of the lookups in the container so far.
    fetches: Vec<usize>,
}

impl Emitter<'_> {
    pub(super) fn lookup(&mut self, source: Id, keys: Id, target: Register) {
        if let Some(source) = self.loose_part(source, keys) {
            return self.emit(I::Copy { target, source });
        }
        let (source, is_last) = (self.operand(source), false);
        let constant = self.graph.constant(keys);
        let is_replaced = self.put_into(source).is_some_and(|put| {
            let keys = [constant, put.constant_key.as_ref()].map(|key| key?.as_atomic());
            !matches!(keys, [Some(own), Some(other)] if !own.same_key(other))
        });
        let key = (constant.is_none() || is_replaced).then(|| self.operand(keys));
        self.with_end(|this, found| {
            if let (Some(key), true) = (key, is_replaced) {
                this.fetch(target, source, key, found);
            }
            let instruction = match (constant, key) {
                (None, Some(key)) => I::Lookup { target, source, key, is_last },
                _ => {
                    let key = this.constant(constant.unwrap_or(&Value::Empty));
                    I::LookupConstant { target, source, key, is_last, takes: false }
                }
            };
            this.emit(instruction);
        });
    }

    pub(super) fn invoke(&mut self, function: Id, arguments: &[Id], target: Register) {
        let (function, arguments) = (self.operand(function), self.arguments(arguments));
        self.with_end(|this, found| {
            if arguments.count == 1 && this.put_into(function).is_some() {
                this.fetch(target, function, Register(arguments.first), found);
            }
            this.emit(I::Invoke { target, function, arguments, is_last: false });
        });
    }

    fn put_into(&self, container: Register) -> Option<&Put> {
        self.draft.puts.last().filter(|put| put.container == container)
    }

    fn fetch(&mut self, target: Register, source: Register, key: Register, to: Label) {
        let address = self.draft.code.len();
        let replaced =
            self.draft.puts.last_mut().filter(|put| put.container == source).map_or(key, |put| {
                put.fetches.push(address);
                put.key
            });
        self.emit(I::Fetch { target, source, key, replaced, takes: false, to });
    }

    /// Emits a call of `get` or `put` on a map or an array in a variable. Returns false, and emits
    /// nothing, for any other call.
    pub(super) fn access(
        &mut self,
        function: &'static Entry,
        arguments: &[Id],
        target: Register,
    ) -> bool {
        let graph = self.graph;
        let Some(variable) =
            arguments.first().and_then(|&first| graph.variable(graph.uncoerced(first)))
        else {
            return false;
        };
        let container = self.draft.homes[&variable];
        match (function.id, arguments) {
            (BuiltIn::MapPut | BuiltIn::ArrayPut, &[first, key, value])
                if graph.mentions(value, variable) =>
            {
                let block = self.block(3);
                let places = [0, 1, 2].map(|place| Register(block.first + place));
                self.value(key, places[1]);
                let constant_key = graph.constant(key).cloned();
                self.draft.puts.push(Put {
                    container,
                    key: places[1],
                    constant_key,
                    fetches: Vec::new(),
                });
                self.value(value, places[2]);
                let (put, copy) = (self.draft.puts.pop(), self.draft.code.len());
                self.draft.replaced.extend(
                    put.into_iter()
                        .flat_map(|put| put.fetches)
                        .map(|fetch| Replaced { fetch, copy }),
                );
                self.value(first, places[0]);
                self.call(function, block, target);
            }
            (BuiltIn::MapGet | BuiltIn::ArrayGet, &[first, key, ref default @ ..])
                if default.iter().all(|&default| graph.is_trivial(default)) =>
            {
                // If the container is of the right kind and has the key, no copy or call is needed.
                let is_checked = matches!(graph[first].op, Op::Coerce { .. });
                let block = self.block(arguments.len());
                let place = |index: u32| Register(block.first + index);
                self.value(key, place(1));
                self.with_end(|this, found| {
                    this.with_end(|this, is_other| {
                        if is_checked {
                            this.emit(I::JumpIfMap {
                                when: function.id == BuiltIn::ArrayGet,
                                source: container,
                                to: is_other,
                            });
                        }
                        this.fetch(target, container, place(1), found);
                    });
                    default.iter().for_each(|&default| this.value(default, place(2)));
                    this.value(first, place(0));
                    this.call(function, block, target);
                });
            }
            _ => return false,
        }
        true
    }
}
