//! Higher-order functions that carry a state from one item to the next become loops. The state is
//! in *cells*, which are variables that can be assigned.
//!
//! ```text
//! scan(S, I, fn($a, $x) { B })  →  cell $a := I; [$a], for $x in S return ($a := B; [$a])
//! sort-with(S, fn($a, $b) { B })  →  a sort that evaluates B in place for each pair
//! ```
//!
//! Each loop asks its callback what the function would, in the same order, and turns lazy with its
//! source. Since cells change, no pass that moves code may follow this one.

use std::cmp::Ordering;

use xpath4_stdlib::catalog::{BuiltIn as F, Entry};
use xpath4_stdlib::operators::Operator;
use xpath4_vm::{Coercion, Role};
use xpath4_xdm::types::{ItemType, SequenceType};
use xpath4_xdm::{Result, Value};

use super::code::Code;
use super::literal::Literal;
use crate::ir::{Binding, Graph, Id, Op, Var};

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    const EXPANDED: [F; 9] = [
        F::Scan,
        F::ScanLeft,
        F::ScanRight,
        F::Partition,
        F::SubsequenceWhere,
        F::Highest,
        F::Lowest,
        F::SortWith,
        F::ArraySortWith,
    ];
    let may_apply =
        |op: &Op| matches!(op, Op::Call { function, .. } if EXPANDED.contains(&function.id));
    // A cell would keep the items of an endless sequence for longer than the function does.
    if graph.facts.has_endless_source {
        return Ok(root);
    }
    graph.rewrite_where(root, may_apply, expand)
}

fn expand(graph: &mut Graph, id: Id) -> Option<Id> {
    let Op::Call { function, arguments } = graph[id].op.clone() else { return None };
    // If the callback acts, its messages or nodes would come between those of the source and of the
    // consumer.
    if graph.acts(id) {
        return None;
    }
    let callbacks = |place: usize| Callback::all_in(graph, function, place, arguments[place]);
    let single = |place: usize| callbacks(place).filter(|all| all.len() == 1)?.pop();
    let (source, span) = (arguments[0], graph[id].span);
    Some(match function.id {
        F::Scan | F::ScanLeft | F::ScanRight => {
            let action = single(2)?;
            Code { graph, span }.scan(source, arguments[1], action, function.id == F::ScanRight)
        }
        F::Partition => {
            let split_when = single(1)?;
            Code { graph, span }.partition(source, split_when)
        }
        F::SubsequenceWhere => {
            let optional =
                |place| callbacks(place).filter(|all| all.len() < 2).map(|mut all| all.pop());
            let (from, to) = (optional(1)?, optional(2)?);
            Code { graph, span }.subsequence_where(source, from, to)
        }
        F::Highest | F::Lowest => {
            // The function has a quicker way with its default key.
            let is_default = |key: &Callback| matches!(key.literal, Literal::BuiltIn(own, ..) if own.id == F::Data);
            let key = single(2).filter(|key| !is_default(key))?;
            matches!(graph.constant(arguments[1])?, Value::Empty).then_some(())?;
            let better = if function.id == F::Highest { Ordering::Greater } else { Ordering::Less };
            Code { graph, span }.best(source, key, better)
        }
        _ => {
            let comparators = callbacks(1).filter(|all| !all.is_empty())?;
            Code { graph, span }.sort_with(source, comparators, function.id == F::ArraySortWith)
        }
    })
}

/// A function that the compiler can see, and the type to which its result is coerced.
struct Callback {
    literal: Literal,
    result: SequenceType,
}

impl Callback {
    /// The functions that make up an argument, if the compiler can see them all.
    fn all_in(
        graph: &Graph,
        function: &Entry,
        place: usize,
        argument: Id,
    ) -> Option<Vec<Callback>> {
        let ItemType::Function(expected) = &function.parameters[place].value_type.item else {
            return None;
        };
        // `hoist` may have put the function in a slot, which a loop in its place does not need.
        let bare = |mut id: Id| loop {
            id = match &graph[id].op {
                Op::Cached { value, tree: None, .. } => *value,
                Op::Coerce { value, coercion } if matches!(coercion.role, Role::Argument(own, _) if own.id == function.id) => {
                    *value
                }
                _ => return id,
            }
        };
        let callback = |&id: &Id| {
            let literal = Literal::at(graph, bare(id))?;
            (literal.arity(graph) <= expected.parameters.len())
                .then(|| Callback { literal, result: expected.result.clone() })
        };
        match &graph[bare(argument)].op {
            Op::Constant(Value::Empty) => Some(Vec::new()),
            Op::Sequence { parts } => parts.iter().map(callback).collect(),
            _ => Some(vec![callback(&argument)?]),
        }
    }
}

impl Code<'_> {
    fn scan(&mut self, mut source: Id, initial: Id, action: Callback, is_from_right: bool) -> Id {
        let [so_far, item, position] = self.variables();
        if is_from_right {
            source = self.call(F::Reverse, source);
        }
        let next = match is_from_right {
            true => self.ask(action, &[item, so_far]),
            false => self.ask(action, &[so_far, item, position]),
        };
        let [first, result] = [(); 2].map(|()| self.apply(Operator::SquareArray, &[so_far]));
        let body = self.after(&[(so_far, next)], result);
        let rest = self.add(Op::For { source, binding: counted(item, position), body });
        let mut all = self.sequence(first, rest);
        if is_from_right {
            all = self.call(F::Reverse, all);
        }
        self.with_cell(so_far, initial, all)
    }

    /// `fn:partition`. The cell `part` holds the items of the partition that is still open.
    fn partition(&mut self, source: Id, split_when: Callback) -> Id {
        let [part, item, position, complete] = self.variables();
        let conditions = [self.exists(part), self.ask(split_when, &[part, item, position])];
        let condition = self.add(Op::And { conditions: conditions[..].into() });

        let value = self.apply(Operator::CurlyArray, &[part]);
        let (first, result) = (self.read(item), self.read(complete));
        let body = self.after(&[(part, first)], result);
        let then = self.add(Op::Let { variable: complete, value, body });
        let otherwise = self.append(part, item);
        let body = self.add(Op::If { condition, then, otherwise });
        let each = self.add(Op::For { source, binding: counted(item, position), body });

        let (condition, then) = (self.exists(part), self.apply(Operator::CurlyArray, &[part]));
        let [otherwise, nothing] = [(); 2].map(|()| self.constant(()));
        let last = self.add(Op::If { condition, then, otherwise });
        let all = self.sequence(each, last);
        self.with_cell(part, nothing, all)
    }

    fn subsequence_where(
        &mut self,
        source: Id,
        from: Option<Callback>,
        to: Option<Callback>,
    ) -> Id {
        let [has_begun, has_ended, item, position] = self.variables();
        let [from, to] = [(from, true), (to, false)].map(|(callback, default)| match callback {
            Some(callback) => self.ask(callback, &[item, position]),
            None => self.constant(default),
        });
        let conditions = [self.read(has_begun), from];
        let is_within = self.add(Op::Or { conditions: conditions[..].into() });
        let [begins, passes, fails, not_begun, not_ended] =
            [true, true, false, false, false].map(|value| self.constant(value));
        let then = self.after(&[(has_begun, begins), (has_ended, to)], passes);
        let condition = self.add(Op::If { condition: is_within, then, otherwise: fails });
        let ended = self.read(has_ended);
        let goes_on = Some(self.add(Op::Not { condition: ended }));
        let kept =
            self.add(Op::Filter { source, binding: counted(item, position), condition, goes_on });
        let kept = self.with_cell(has_ended, not_ended, kept);
        self.with_cell(has_begun, not_begun, kept)
    }

    /// `fn:highest` or `fn:lowest`. Two cells hold the best key so far and the items that have it.
    fn best(&mut self, source: Id, key: Callback, better: Ordering) -> Id {
        let [items, best_key, item, own_key, order, accumulator] = self.variables();
        let (condition, then) =
            (self.exists(items), self.apply(Operator::CompareKeys, &[own_key, best_key]));
        let otherwise = self.constant(better as i64);
        let verdict = self.add(Op::If { condition, then, otherwise });

        let [nothing, initial, no_items, no_key] = [(); 4].map(|()| self.constant(()));
        let (condition, then) = (self.equals(order, 0), self.append(items, item));
        let otherwise = self.add(Op::If { condition, then, otherwise: nothing });
        let (condition, values) = (self.equals(order, better as i64), self.reads(&[item, own_key]));
        let then = self.add(Op::Assign { cells: vec![items, best_key], values });
        let body = self.add(Op::If { condition, then, otherwise });
        let body = self.add(Op::Let { variable: order, value: verdict, body });
        let value = self.ask(key, &[item]);
        let body = self.add(Op::Let { variable: own_key, value, body });

        let search = self.add(Op::Fold { source, initial, accumulator, item, body });
        let found = self.read(items);
        let found = self.then(search, found);
        let found = self.with_cell(best_key, no_key, found);
        self.with_cell(items, no_items, found)
    }

    /// `fn:sort-with` or `array:sort-with`. A comparator is asked only if the earlier ones give
    /// zero.
    fn sort_with(&mut self, mut source: Id, comparators: Vec<Callback>, is_array: bool) -> Id {
        let pair: [Var; 2] = self.variables();
        let compared = if is_array { self.variables() } else { pair };
        let mut verdict = None;
        for comparator in comparators.into_iter().rev() {
            let value = self.ask(comparator, &compared);
            verdict = Some(verdict.map_or(value, |then| {
                let [variable] = self.variables();
                let (condition, otherwise) = (self.equals(variable, 0), self.read(variable));
                let body = self.add(Op::If { condition, then, otherwise });
                self.add(Op::Let { variable, value, body })
            }));
        }
        let mut verdict = verdict.unwrap_or_else(|| self.constant(0_i64));
        if !is_array {
            return self.add(Op::SortWith { source, pair, verdict });
        }
        // Each member is sorted as an array of its own.
        source = self.add(Op::apply(Operator::Members, &[source]));
        for (variable, wrapped) in compared.into_iter().zip(pair) {
            let (source, keys) = (self.read(wrapped), self.constant(1_i64));
            let value = self.add(Op::Lookup { source, keys });
            verdict = self.add(Op::Let { variable, value, body: verdict });
        }
        let sorted = self.add(Op::SortWith { source, pair, verdict });
        self.call(F::ArrayJoin, sorted)
    }

    /// The coerced result of a callback, which gets as many of the `arguments` as it takes.
    fn ask(&mut self, Callback { literal, result }: Callback, arguments: &[Var]) -> Id {
        let given = self.reads(&arguments[..literal.arity(self.graph)]);
        let value = literal.called_with(self.graph, &given);
        let coercion = Box::new(Coercion::new(result, Role::Other("the function's result")));
        self.graph.add(Op::Coerce { value, coercion }, self.graph[value].span)
    }
}

/// A binding with a position. Such a loop takes its items in order, which a state needs.
fn counted(item: Var, position: Var) -> Binding {
    Binding { item, position: Some(position) }
}
