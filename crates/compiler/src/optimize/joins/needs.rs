//! Finds the *need* of a loop: comparisons that an item must pass in order to satisfy a condition,
//! or to give a result. Each compares a *key*, which is computed from the item, with a *sought*
//! value, which is not.
//!
//! ```text
//! [a = $x and f(.)]                  needs  a = $x
//! [a = $x or b > $y]                 needs  a = $x or b > $y
//! [b[@c = $x][1]]                    needs  (b ! @c) = $x
//! if (a = $x) then E else ()         needs  a = $x
//! [.. is $x]                         needs  generate-id(..) = generate-id($x)
//! [contains-token(a, $x)]            needs  a ! tokenize(.) = normalize-space($x)
//! ```
//!
//! A need may be weaker than the condition, since the condition is still asked.

use xpath4_stdlib::catalog::{Behaviour, BuiltIn};
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::Relation;
use xpath4_xdm::Value;

use crate::ir::{Binding, Effects, Graph, Id, Items, Op, Var};

/// The most nodes that are looked through for one loop, and that one key or sought value may have.
const MOST_NODES: usize = 64;

/// Tests that are combined with `and` and `or`.
pub(super) enum Need {
    All(Vec<Need>),
    Any(Vec<Need>),
    Test(Test),
}

/// `key relation sought`. Both sides share nodes with the condition, so they must be copied before
/// use.
#[derive(Clone, Copy)]
pub(super) struct Test {
    pub item: Var,
    pub key: Id,
    pub relation: Relation,
    pub sought: Id,
    /// Whether the key is the item itself, and the relation is one of document order.
    pub is_of_nodes: bool,
}

impl Need {
    /// The conjunction of the `needs`. A `None` stands for a need that every item meets.
    pub fn all(needs: impl IntoIterator<Item = Option<Need>>) -> Option<Need> {
        let parts = |need| if let Need::All(parts) = need { parts } else { vec![need] };
        let mut needs: Vec<Need> = needs.into_iter().flatten().flat_map(parts).collect();
        if needs.len() < 2 { needs.pop() } else { Some(Need::All(needs)) }
    }

    pub fn has(&self, is_wanted: &dyn Fn(&Test) -> bool) -> bool {
        match self {
            Need::All(needs) | Need::Any(needs) => needs.iter().any(|need| need.has(is_wanted)),
            Need::Test(test) => is_wanted(test),
        }
    }

    /// The weaker need that is left if the tests that are not wanted are taken to hold.
    pub fn only(&self, is_wanted: &dyn Fn(&Test) -> bool) -> Option<Need> {
        let only = |need: &Need| need.only(is_wanted);
        match self {
            Need::All(needs) => Need::all(needs.iter().map(only)),
            Need::Any(needs) => needs.iter().map(only).collect::<Option<_>>().map(Need::Any),
            Need::Test(test) => is_wanted(test).then_some(Need::Test(*test)),
        }
    }

    /// The needs that must each be met.
    pub fn into_parts(self) -> Vec<Need> {
        if let Need::All(parts) = self { parts } else { vec![self] }
    }
}

/// What an expression within the loop reads.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reads {
    /// Nothing that depends on the item, so the expression can be a sought value.
    Nothing,
    /// The item, so the expression can be a key.
    Item,
    /// Something that a copy outside the loop cannot compute, such as an inner position.
    Unknown,
}

/// A variable that is bound between the loop and the current place.
struct Binder {
    variable: Var,
    value: Id,
    is_loop: bool,
    reads: Reads,
}

/// The search for the need of one loop, whose variable is `item`.
pub(super) struct Analysis<'a> {
    graph: &'a mut Graph,
    item: Var,
    binders: Vec<Binder>,
    nodes_left: usize,
}

impl Analysis<'_> {
    pub fn new(graph: &mut Graph, item: Var) -> Analysis<'_> {
        Analysis { graph, item, binders: Vec::new(), nodes_left: MOST_NODES }
    }

    /// The need for the effective boolean value of `id` to be true.
    pub fn for_truth(&mut self, id: Id) -> Option<Need> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        match self.graph[id].op.clone() {
            Op::Compare { left, comparison, right } => {
                self.test(left, comparison.relation, right, false)
            }
            Op::Apply { operator, operands }
                if let Operator::CompareNodes(relation) = *operator =>
            {
                self.test(operands[0], relation, operands[1], true)
                    .or_else(|| self.same_node(operands[0], relation, operands[1]))
            }
            Op::Call { function, arguments } if function.id == BuiltIn::ContainsToken => {
                self.has_token(arguments[0], arguments[1], arguments[2])
            }
            Op::And { conditions } => {
                Need::all(conditions.iter().map(|&part| self.for_truth(part)))
            }
            Op::Or { conditions } if !conditions.is_empty() => conditions
                .iter()
                .map(|&part| self.for_truth(part))
                .collect::<Option<_>>()
                .map(Need::Any),
            Op::Let { variable, value, body } => {
                self.with_let(variable, value, |this| this.for_truth(body))
            }
            Op::Exists { source } => self.for_items(source),
            _ if self.graph[id].properties.items.is_within(Items::GNODE) => self.for_items(id),
            _ => None,
        }
    }

    /// The need for `id` to give an item, or to do anything that shows.
    pub fn for_items(&mut self, id: Id) -> Option<Need> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        let is_empty = |graph: &Graph, id: Id| matches!(graph.constant(id), Some(Value::Empty));
        // An item must not be skipped if it sends a message before it reaches the conditions.
        // Creating nodes is harmless, since an item that gives no result drops them.
        let acts_first = match self.graph[id].op {
            _ if !self.graph.facts.reports => false,
            Op::If { condition: first, .. }
            | Op::Let { value: first, .. }
            | Op::For { source: first, .. } => !self.graph.can_share(first),
            _ => !self.graph.can_share(id),
        };
        match self.graph[id].op {
            _ if acts_first => None,
            Op::If { condition, then, otherwise } if is_empty(self.graph, otherwise) => {
                Need::all([self.for_truth(condition), self.for_items(then)])
            }
            Op::If { condition, then, otherwise } if is_empty(self.graph, then) => {
                let unless = match self.graph[condition].op {
                    Op::Not { condition } => self.for_truth(condition),
                    _ => None,
                };
                Need::all([unless, self.for_items(otherwise)])
            }
            Op::Let { variable, value, body } => {
                self.with_let(variable, value, |this| this.for_items(body))
            }
            Op::For { source, binding, body } => Need::all([
                self.for_items(source),
                self.with_loop(binding, source, |this| this.for_items(body)),
            ]),
            Op::Filter { source, binding, condition, .. } => Need::all([
                self.for_items(source),
                self.with_loop(binding, source, |this| this.for_truth(condition)),
            ]),
            Op::Step { origins: source, .. } | Op::Lookup { source, .. } => self.for_items(source),
            _ => self.for_items(some_of(self.graph, id)?),
        }
    }

    fn with_let(
        &mut self,
        variable: Var,
        value: Id,
        find: impl FnOnce(&mut Self) -> Option<Need>,
    ) -> Option<Need> {
        let reads = self.reads(value);
        self.binders.push(Binder { variable, value, is_loop: false, reads });
        let need = find(self);
        self.binders.pop();
        need
    }

    fn with_loop(
        &mut self,
        binding: Binding,
        mut source: Id,
        find: impl FnOnce(&mut Self) -> Option<Need>,
    ) -> Option<Need> {
        // The predicates of the source are dropped, since they may read what is sought. That only
        // gives an item more keys, which does no harm.
        while let Some(all) = some_of(self.graph, source) {
            source = all;
        }
        let outer = self.binders.len();
        let reads = if self.reads(source) == Reads::Item { Reads::Item } else { Reads::Unknown };
        let binder = |variable, reads| Binder { variable, value: source, is_loop: true, reads };
        self.binders.push(binder(binding.item, reads));
        self.binders.extend(binding.position.map(|position| binder(position, Reads::Unknown)));
        let need = find(self);
        self.binders.truncate(outer);
        need
    }

    fn reads(&self, id: Id) -> Reads {
        if !is_harmless(self.graph, id) {
            return Reads::Unknown;
        } else if self.graph.constant(id).is_some() {
            return Reads::Nothing;
        }
        let of_variable =
            |variable: Var| match self.binders.iter().find(|binder| binder.variable == variable) {
                Some(binder) => binder.reads,
                None if variable == self.item => Reads::Item,
                None => Reads::Nothing,
            };
        let variables = self.graph.subtree(id).filter_map(|id| self.graph.variable(id));
        variables.map(of_variable).max().unwrap_or(Reads::Nothing)
    }

    /// The need for `left relation right`, if one side is a key and the other a sought value.
    fn test(&mut self, left: Id, relation: Relation, right: Id, is_of_nodes: bool) -> Option<Need> {
        let (key, relation, sought) = match (self.reads(left), self.reads(right)) {
            _ if relation == Relation::NotEqual => return None,
            (Reads::Item, Reads::Nothing) => (left, relation, right),
            (Reads::Nothing, Reads::Item) => (right, relation.mirrored(), left),
            _ => return None,
        };
        if is_of_nodes && self.graph.variable(key) != Some(self.item) {
            return None;
        }
        let (key, sought) = (self.closed(key), self.closed(sought));
        // A key that changes with what is sought would need a new index for each search.
        let of_sought = self.graph.free_variables(sought);
        let is_steady =
            !self.graph.free_variables(key).iter().any(|variable| of_sought.contains(variable));
        is_steady.then_some(Need::Test(Test {
            item: self.item,
            key,
            relation,
            sought,
            is_of_nodes,
        }))
    }

    /// The need for `left is right`, as an equality of generated ids.
    fn same_node(&mut self, left: Id, relation: Relation, right: Id) -> Option<Need> {
        let are_nodes = |id: Id| self.graph[id].properties.items.is_within(Items::GNODE);
        (relation == Relation::Equal && (are_nodes(left) || are_nodes(right))).then_some(())?;
        let [left, right] = [left, right].map(|nodes| self.of_each(nodes, BuiltIn::GenerateId, []));
        self.test(left, relation, right, false)
    }

    /// The need for `contains-token`, as an equality of the token with one of the words.
    fn has_token(&mut self, texts: Id, token: Id, collation: Id) -> Option<Need> {
        let are_strings = |id: Id| self.graph[id].properties.items.is_within(Items::STRING);
        let has_collation = !matches!(self.graph.constant(collation), Some(Value::Empty));
        (are_strings(texts) && are_strings(token) && !has_collation).then_some(())?;
        let words = self.of_each(texts, BuiltIn::Tokenize, [Value::Empty, "".into()]);
        let token = self.of_each(token, BuiltIn::NormalizeSpace, []);
        self.test(words, Relation::Equal, token, false)
    }

    /// `source ! function(., others)`
    fn of_each<const N: usize>(&mut self, source: Id, function: BuiltIn, others: [Value; N]) -> Id {
        let (span, graph) = (self.graph[source].span, &mut *self.graph);
        let item = graph.add_variable(graph.item_of(graph[source].properties));
        let arguments = [Op::Variable(item)].into_iter().chain(others.map(Op::Constant));
        let arguments = arguments.map(|argument| graph.add(argument, span)).collect();
        let body = graph.add(Op::Call { function: function.entry(), arguments }, span);
        graph.add(Op::For { source, binding: Binding::of_item(item), body }, span)
    }

    /// Wraps `id` in the bindings of the inner variables that it reads, so that it can stand
    /// outside the loop's body. The key under an inner loop thus gives its values for all rounds.
    fn closed(&mut self, id: Id) -> Id {
        self.binders.iter().rfold(id, |body, &Binder { variable, value, is_loop, .. }| {
            let op = match is_loop {
                _ if !self.graph.mentions(body, variable) => return body,
                true => Op::For { source: value, binding: Binding::of_item(variable), body },
                false => Op::Let { variable, value, body },
            };
            self.graph.add(op, self.graph[body].span)
        })
    }
}

/// The operand of which `id` gives some items, or all of them in another order.
fn some_of(graph: &Graph, id: Id) -> Option<Id> {
    match (&graph[id].op, graph.application(id)) {
        (
            Op::Filter { source, .. }
            | Op::Slice { source, .. }
            | Op::Select { source, .. }
            | Op::Last { source },
            _,
        ) => Some(*source),
        (_, Some((Operator::DocumentOrder | Operator::PathResult, &[nodes]))) => Some(nodes),
        _ => None,
    }
}

/// Whether `id` is small, and evaluating it where the query would not can at worst raise an error.
pub(in crate::optimize) fn is_harmless(graph: &Graph, id: Id) -> bool {
    let is_bounded = |id: Id| match &graph[id].op {
        Op::Generate { .. }
        | Op::While { .. }
        | Op::Defer { .. }
        | Op::Kept { .. }
        | Op::Invoke { .. } => {
            // Calling a map is a lookup.
            matches!(graph[id].op, Op::Invoke { function, .. } if !graph[function].properties.items.overlaps(Items::FUNCTION))
        }
        Op::Call { function, .. } => {
            !function.has(Behaviour::MayBeLong) && !function.has(Behaviour::MayBeEndless)
        }
        Op::Apply { operator, .. } => !matches!(**operator, Operator::Range),
        Op::Constant(value) => !value.is_lazy(),
        // Reading more of an endless sequence than the query does may never end.
        Op::Variable(variable) => {
            !(graph.facts.has_endless_source && graph[*variable].may_hold_lazy())
        }
        _ => true,
    };
    graph.can_share(id)
        && !graph[id].properties.effects.includes(Effects::RECURSES)
        && graph.is_within_size(id, MOST_NODES)
        && (graph.is_trivial(id) || graph.subtree(id).all(is_bounded))
}
