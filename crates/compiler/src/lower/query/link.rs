//! Binds the globals that the body needs, each after those that it needs in turn.
//!
//! A function that cannot reach itself becomes an inline function in a `let`, which the optimizer
//! may inline. Functions that reach each other become routines. A variable among those is
//! *circular*: its initializer becomes a routine too, which runs on first use and notices if it is
//! used again before it has ended.

use std::collections::BTreeMap;
use std::ops::Range;

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::query::QueryOperator;
use xpath4_xdm::{Result, Value, budget};

use super::symbols::Kind;
use crate::ir::{Graph, Id, Ids, Op, Var};
use crate::lower::Lowering;
use crate::lower::bindings::{Binder, Binders};

/// The lowered definition of a global, or the body.
pub(super) struct Unit {
    pub root: Id,
    /// The range of the nodes that were added for it.
    pub nodes: Range<usize>,
}

impl Lowering<'_> {
    /// Binds the `units`, one for each global, around the body. Returns the root and the number of
    /// circular variables.
    pub(super) fn link(&mut self, units: Vec<Unit>, body: Unit) -> Result<(Id, usize)> {
        let (symbols, variables) = (self.place().symbols, self.place().variables.clone());
        let places: BTreeMap<Var, usize> = variables.iter().copied().zip(0..).collect();
        // A mention is a node that refers to a global, together with the place of that global.
        let mentions = |unit: &Unit| -> Vec<(Id, usize)> {
            let mention = |id: Id| match self.graph[id].op {
                Op::Variable(global) | Op::Enter { routine: global, .. } => {
                    Some((id, *places.get(&global)?))
                }
                _ => None,
            };
            self.graph.subtree(unit.root).filter_map(mention).collect()
        };
        let mentions: Vec<_> = units.iter().chain([&body]).map(mentions).collect();
        let needs: Vec<Vec<usize>> =
            mentions.iter().map(|own| own.iter().map(|it| it.1).collect()).collect();
        let groups = groups_needed_by(units.len(), &needs)?;
        let mut group_of = vec![None; needs.len()];
        for (number, group) in groups.iter().enumerate() {
            group.iter().for_each(|&place| group_of[place] = Some(number));
        }
        let is_recursive = |group: &[usize]| group.len() > 1 || needs[group[0]].contains(&group[0]);
        let are_recursive: Vec<bool> = groups.iter().map(|group| is_recursive(group)).collect();
        let is_variable = |place: usize| {
            matches!(symbols.globals[place].kind, Kind::Variable(..) | Kind::Context(..))
        };
        let getters: Vec<Var> = variables.iter().map(|_| self.new_variable()).collect();

        // A call of a function that is not recursive becomes a dynamic call of its `let` variable.
        // Within its own group, a circular variable is read through its getter.
        for (from, own) in mentions.into_iter().enumerate() {
            if group_of[from].is_none() && from < units.len() {
                // An unused unit is blanked, so that it does not count among the facts of the
                // query.
                Graph::nodes_in(units[from].nodes.clone())
                    .for_each(|id| self.graph[id].op = Op::Constant(Value::Empty));
                continue;
            }
            for (id, to) in own {
                let (span, is_within) = (self.graph[id].span, group_of[from] == group_of[to]);
                match self.graph[id].op.clone() {
                    Op::Variable(_) if is_within => {
                        self.graph[id].op =
                            Op::Enter { routine: getters[to], arguments: Ids::new() }
                    }
                    Op::Enter { .. } if is_within => _ = self.graph.recursive_calls.insert(id),
                    Op::Enter { routine, arguments }
                        if group_of[to].is_some_and(|it| !are_recursive[it]) =>
                    {
                        self.graph[id].op =
                            Op::Invoke { function: self.read(routine, span), arguments }
                    }
                    _ => {}
                }
            }
        }

        let (mut binders, mut circulars) = (Binders::new(), 0);
        for (group, is_recursive) in groups.iter().zip(are_recursive) {
            for &place in group {
                let (mut variable, mut value) = (variables[place], units[place].root);
                if is_recursive && is_variable(place) {
                    variable = getters[place];
                    value = self.getter(variable, place, circulars, value);
                    circulars += 1;
                } else if let (true, Op::Function { parameters, body, .. }) =
                    (is_recursive, self.graph[value].op.clone())
                {
                    self.graph[value].op =
                        Op::Routine { name: variable, arity: parameters.len(), parameters, body };
                }
                binders.push(Binder::Let { variable, value });
            }
            if is_recursive && !group.iter().any(|&place| is_variable(place)) {
                self.graph
                    .recursive_groups
                    .push(group.iter().map(|&place| units[place].root).collect());
            }
            for &place in group.iter().filter(|&&place| is_recursive && is_variable(place)) {
                let call = Op::Enter { routine: getters[place], arguments: Ids::new() };
                let value = self.add(call, self.graph[units[place].root].span);
                binders.push(Binder::Let { variable: variables[place], value });
            }
        }
        Ok((self.wrap(binders, body.root), circulars))
    }

    /// The routine that gives the value of a circular variable.
    fn getter(&mut self, name: Var, place: usize, number: usize, initializer: Id) -> Id {
        let (span, title) =
            (self.graph[initializer].span, self.place().symbols.globals[place].name.clone());
        let mut apply =
            |operator, operands: &[Id]| self.apply(Operator::Query(operator), operands, span);
        let condition = apply(QueryOperator::BeginCircular(number, title), &[]);
        let then = apply(QueryOperator::SetCircular(number), &[initializer]);
        let otherwise = apply(QueryOperator::GetCircular(number), &[]);
        let body = self.add(Op::If { condition, then, otherwise }, span);
        self.add(Op::Routine { name, parameters: Vec::new(), arity: 0, body }, span)
    }
}

/// Groups the units that `root` needs, so that units which reach each other are in one group. A
/// group follows the groups that it needs, and otherwise the units keep their order. This is
/// Tarjan's algorithm for strongly connected components, without recursion.
fn groups_needed_by(root: usize, needs: &[Vec<usize>]) -> Result<Vec<Vec<usize>>> {
    let (mut is_needed, mut pending) = (vec![false; needs.len()], needs[root].clone());
    while let Some(unit) = pending.pop() {
        if !std::mem::replace(&mut is_needed[unit], true) {
            pending.extend(&needs[unit]);
        }
    }
    const GROUPED: usize = usize::MAX;
    // `lowest` is the lowest place on the stack that each unit is known to reach. Places count from
    // 1, and 0 marks a unit that has not been visited.
    let (mut lowest, mut stack, mut groups) = (vec![0; needs.len()], Vec::new(), Vec::new());
    for start in (0..needs.len()).filter(|&unit| is_needed[unit]) {
        // Each unit on the way, with its own place on the stack and the needs that are left.
        let (mut way, mut next) = (Vec::new(), Some(start));
        loop {
            budget::tick()?;
            if let Some(unit) = next.filter(|&unit| lowest[unit] == 0) {
                stack.push(unit);
                lowest[unit] = stack.len();
                way.push((unit, stack.len(), &needs[unit][..]));
            }
            let Some((unit, own_place, left)) = way.last_mut() else { break };
            next = left.first().copied();
            match next {
                Some(needed) if lowest[needed] == 0 => {}
                Some(needed) => {
                    (lowest[*unit], *left) = (lowest[*unit].min(lowest[needed]), &left[1..])
                }
                None => {
                    if lowest[*unit] == *own_place {
                        let group = stack.split_off(*own_place - 1);
                        group.iter().for_each(|&member| lowest[member] = GROUPED);
                        groups.push(group);
                    }
                    way.pop();
                }
            }
        }
    }
    Ok(groups)
}

#[test]
fn groups_follow_what_they_need() {
    let needs = [vec![1], vec![2, 3], vec![1], vec![3], vec![0], vec![], vec![5, 0]];
    assert_eq!(groups_needed_by(6, &needs).unwrap(), [vec![3], vec![1, 2], vec![0], vec![5]]);
}
