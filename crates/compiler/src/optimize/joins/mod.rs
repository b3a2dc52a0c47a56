//! Joins: a loop that compares a key of each item with some other value gets its items through an
//! index, which leaves out those that are sure to fail.
//!
//! ```text
//! S[C and key = $p]              →  candidates(S, key = $p)[C and key = $p]
//! $p = preceding::a/@key         →  $p = candidates(preceding::a, @key = $p)/@key
//! S[. >> $n]                     →  (the part of S after $n)[. >> $n]
//! following::a[. << $n]          →  (following::a up to $n)[. << $n]
//! ```
//!
//! The loop itself stays as it is, and sees a part of its items in their order, so it raises no new
//! error. The keys and the sought values are computed by copies, as attempts: if one fails, nothing
//! is left out. Whether there is an index is decided at run time, by how often the same list, array
//! or tree is searched. So it does not matter how that value reaches the loop, or whether a
//! function lies between.
//!
//! `needs` finds the comparisons that an item must pass. This file decides whether they are worth
//! an index, and what to index. `search` writes the IR of the search, and `recipe` names the index.
//! None of them knows how an index is stored, which is the business of
//! `xpath4_stdlib::operators::index`.

mod needs;
mod recipe;
mod search;

use xpath4_stdlib::catalog::BuiltIn;
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_stdlib::operators::index::Domain;
use xpath4_xdm::{Axis, Result, Value};

use super::dependence::Dependences;
use crate::ir::{Binding, Graph, Id, Items, Op, Pass, Scope, Var};
pub(super) use needs::is_harmless;
use needs::{Analysis, Need, Test};
use search::{Directly, Search};

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    let compares = |op: &Op| match op {
        Op::Apply { operator, .. } => matches!(**operator, Operator::CompareNodes(_)),
        Op::Call { function, .. } => function.id == BuiltIn::ContainsToken,
        _ => matches!(op, Op::Compare { .. }),
    };
    // An index compares strings by codepoints.
    if graph.statics.default_collation.is_some() || !graph.has_any(compares) {
        return Ok(root);
    }
    let mut joiner = Joiner { graph, root, dependences: None, depth: 0, has_joined: false };
    let root = joiner.visit(root)?;
    if joiner.has_joined {
        graph.infer_all(root)?;
    }
    Ok(root)
}

struct Joiner<'a> {
    graph: &'a mut Graph,
    root: Id,
    /// Most queries have no join, so the dependences are analyzed only when the first one turns up.
    dependences: Option<Dependences>,
    /// The number of loops and functions around the current place.
    depth: usize,
    has_joined: bool,
}

impl Pass for Joiner<'_> {
    fn graph(&mut self) -> &mut Graph {
        self.graph
    }

    fn visit(&mut self, id: Id) -> Result<Id> {
        match self.graph[id].op {
            Op::Filter { .. } | Op::For { .. } => self.join_loop(id)?,
            Op::Compare { left, comparison, right }
                if comparison == Comparison::general(Relation::Equal) =>
            {
                self.join_path(left, right)?;
                self.join_path(right, left)?;
            }
            _ => {}
        }
        self.visit_children(id, |scope| scope != Scope::Repeated)?;
        self.depth += 1;
        self.visit_children(id, |scope| scope == Scope::Repeated)?;
        self.depth -= 1;
        Ok(id)
    }
}

impl Joiner<'_> {
    /// Whether `id` is the same on each round of the loop around the current place.
    fn is_invariant(&mut self, id: Id) -> Result<bool> {
        if self.dependences.is_none() {
            self.dependences.insert(Dependences::default()).analyze(self.graph, self.root)?;
        }
        let level = self.dependences.as_ref().and_then(|found| found.level_in_slot(self.graph, id));
        Ok(level.is_some_and(|(level, _)| level < self.depth))
    }

    /// If `id` is a loop that ignores positions, returns its source, and what an item needs in
    /// order to contribute to the result.
    fn need_of(&mut self, id: Id) -> Option<(Id, Option<Need>)> {
        let (source, item, body, is_filter) = match self.graph[id].op {
            Op::Filter { source, binding: Binding { item, position: None }, condition, .. } => {
                (source, item, condition, true)
            }
            Op::For { source, binding: Binding { item, position: None }, body } => {
                (source, item, body, false)
            }
            _ => return None,
        };
        // Skipping an item would also skip the messages that the condition sends about it.
        let can_skip = !self.graph.facts.reports || self.graph.can_share(body);
        let mut analysis = Analysis::new(self.graph, item);
        match is_filter {
            true => can_skip.then(|| (source, analysis.for_truth(body))),
            false => Some((source, analysis.for_items(body))),
        }
    }

    /// Narrows the source of a loop, or of the chain of filters that the loop reads.
    fn join_loop(&mut self, mut id: Id) -> Result<()> {
        const LONGEST_CHAIN: usize = 8;
        // A loop whose body only gives nodes is typically a step with positions. Its origins are
        // seldom many, and their keys are many, so it is not worth an index of the whole tree.
        let indexes_list_only = matches!(self.graph[id].op, Op::For { body, .. } if self.graph[body].properties.items.is_within(Items::GNODE) && !matches!(self.graph[body].op, Op::If { .. } | Op::Let { .. }));
        let Some((mut source, mut need @ Some(_))) = self.need_of(id) else { return Ok(()) };
        // The needs of a chain of filters add up, and narrow the innermost source. The chain ends
        // at an invariant filter, whose result is better kept whole.
        for _ in 0..LONGEST_CHAIN {
            if !matches!(self.graph[source].op, Op::Filter { .. }) || self.is_invariant(source)? {
                break;
            }
            let Some((inner, more)) = self.need_of(source) else { break };
            (id, source, need) = (source, inner, Need::all([need, more]));
        }
        if let Some(need) = need
            && let Some(narrowed) = self.narrow(source, need, indexes_list_only)?
        {
            self.graph[id].op.set_children([narrowed]);
            self.has_joined = true;
        }
        Ok(())
    }

    /// Narrows `path` in `sought = path`, if it starts with a step that may pass a large part of
    /// the tree. That step is `far`, and the child and attribute steps after it are the key.
    fn join_path(&mut self, path: Id, sought: Id) -> Result<()> {
        let mut steps = Vec::new();
        let mut far = path;
        loop {
            let Op::Step { origins, axis, .. } = self.graph[far].op else { return Ok(()) };
            if !matches!(axis, Axis::Child | Axis::Attribute) {
                break;
            }
            steps.push(std::mem::replace(&mut far, origins));
        }
        let is_worth_it =
            self.depth > 0 && self.graph.constant(sought).is_none() && steps.len() < 8;
        if !is_worth_it || !is_harmless(self.graph, sought) || self.is_invariant(far)? {
            return Ok(());
        }
        let (span, graph) = (self.graph[far].span, &mut *self.graph);
        let item: Var = graph.add_variable(graph.item_of(graph[far].properties));
        let key = steps.iter().rfold(graph.add(Op::Variable(item), span), |origins, &step| {
            let mut op = graph[step].op.clone();
            op.set_children([origins]);
            graph.add(op, span)
        });
        let test = Test { item, key, relation: Relation::Equal, sought, is_of_nodes: false };
        // The step moves to a node of its own, so that the narrowed one can take its place.
        let step = graph.add(graph[far].op.clone(), span);
        if let Some(narrowed) = self.narrow(step, Need::Test(test), false)? {
            self.graph[far].op = self.graph[narrowed].op.clone();
            self.has_joined = true;
        }
        Ok(())
    }

    /// The part of a need that is likely to repay an index. In a loop, that is the tests whose
    /// sought value is no constant, and equalities are preferred to ranges.
    fn worth_an_index(&self, source: Id, need: &Need) -> Option<Need> {
        let varies = |test: &Test| self.graph.constant(test.sought).is_none();
        let is_equality = |test: &Test| test.relation == Relation::Equal && !test.is_of_nodes;
        let varying = |need: Need| {
            Need::all(need.into_parts().into_iter().map(|part| part.has(&varies).then_some(part)))
        };
        let equalities = need.only(&is_equality);
        if self.depth > 0 {
            return equalities
                .and_then(varying)
                .or_else(|| varying(need.only(&|test| !test.is_of_nodes)?));
        }
        // Outside all loops the search runs once, so only later evaluations can gain from an index.
        let searches_all = matches!(self.graph[source].op, Op::Step { axis: Axis::Descendant, .. });
        if searches_all { equalities } else { varying(equalities?) }
    }

    /// An expression for some of the items of `source`, among them all those that meet the need.
    fn narrow(&mut self, source: Id, need: Need, indexes_list_only: bool) -> Result<Option<Id>> {
        if !self.graph[source].properties.may_be_many {
            return Ok(None);
        }
        let Some(keyed) = self.worth_an_index(source, &need) else {
            return self.narrow_by_order(source, need);
        };
        let Some((domain, directly)) = self.domain_of(source, indexes_list_only)? else {
            return Ok(None);
        };
        let search = Search::new(self.graph, &keyed, self.graph[source].properties);
        if self.depth == 0 && !search.is_lasting {
            return Ok(None);
        }
        let (span, graph) = (self.graph[source].span, &mut *self.graph);
        Ok(Some(match graph[source].op {
            // Each origin gets a search of its own, so that the origins need no list.
            Op::Step { origins, .. }
                if directly == Directly::Always && graph[origins].properties.may_be_many =>
            {
                let item = graph.add_variable(graph.item_of(graph[origins].properties));
                let origin = graph.add(Op::Variable(item), span);
                graph[source].op.set_children([origin]);
                graph.infer(source);
                let body = search.narrow(graph, source, domain, directly);
                graph.add(Op::For { source: origins, binding: Binding::of_item(item), body }, span)
            }
            _ => search.narrow(graph, source, domain, directly),
        }))
    }

    /// Chooses what to index: the tree of a step, the array of a `?*`, or else the list of the
    /// items. The *subject* is the value that is searched: the origins, the array or the list.
    fn domain_of(
        &mut self,
        source: Id,
        indexes_list_only: bool,
    ) -> Result<Option<(Domain, Directly)>> {
        let graph = &*self.graph;
        let (domain, subject) = match (&graph[source].op, graph.application(source)) {
            (Op::Step { origins, axis, test } | Op::Walk { origin: origins, axis, test }, _)
                if axis.has_span() && graph[*origins].properties.items.overlaps(Items::XNODE) =>
            {
                let is_reversed = axis.is_reverse() && matches!(graph[source].op, Op::Walk { .. });
                (Domain::Axis { axis: *axis, test: test.clone(), is_reversed }, *origins)
            }
            (_, Some((Operator::LookupAll, &[arrays]))) => (Domain::Members, arrays),
            _ => (Domain::Items, source),
        };
        if indexes_list_only
            || matches!(domain, Domain::Items)
            || !self.can_be_held(subject)
            || graph.may_fail_midway(subject)
        {
            return Ok(self.is_lasting_list(source)?.then_some((Domain::Items, Directly::Never)));
        }
        let is_axis = matches!(domain, Domain::Axis { .. });
        let (is_single, streams) = (!graph[subject].properties.may_be_many, graph.streams(source));
        let varies = self.depth > 0 && !self.is_invariant(subject)?;
        let always = if is_axis { is_single || varies && streams } else { varies };
        Ok(Some((domain, if always { Directly::Always } else { Directly::WhereItSuits })))
    }

    /// Whether `id` can be bound to a variable without keeping more of an endless sequence alive.
    fn can_be_held(&self, id: Id) -> bool {
        let is_endless =
            self.graph.facts.has_endless_source && self.graph[id].properties.may_be_lazy;
        !is_endless || self.graph.is_trivial(id) || matches!(self.graph[id].op, Op::Lookup { .. })
    }

    /// Whether the same list may be searched again, and is worth an index.
    fn is_lasting_list(&mut self, id: Id) -> Result<bool> {
        let is_range = matches!(self.graph.constant(id), Some(Value::Range { .. }))
            || matches!(self.graph.application(id), Some((Operator::Range, _)));
        let is_stored = match self.graph[id].op {
            Op::Lookup { source, .. } => self.graph.is_trivial(source),
            _ => self.graph.is_trivial(id),
        };
        Ok(!is_range && self.can_be_held(id) && (is_stored || self.is_invariant(id)?))
    }

    /// Stops a loop over nodes in document order at the sought node, if no later node can pass.
    fn stop_at_node(&mut self, source: Id, test: &Test) -> Option<Id> {
        let (span, graph) = (self.graph[source].span, &mut *self.graph);
        let (nodes, limit) = (graph[source].properties, graph[test.sought].properties);
        let suits =
            matches!(test.relation, Relation::Less | Relation::LessOrEqual | Relation::Equal)
                && nodes.is_sorted()
                && graph.streams(source)
                && graph.is_trivial(test.sought)
                && limit.items.is_within(Items::GNODE)
                && !limit.may_be_many;
        suits.then(|| {
            let item = graph.add_variable(graph.item_of(nodes));
            let pair = [graph.add(Op::Variable(item), span), graph.copy(test.sought)];
            let order = Operator::CompareNodes(Relation::LessOrEqual);
            let condition = graph.add(Op::apply(order, &pair), span);
            graph.add(Op::TakeWhile { source, binding: Binding::of_item(item), condition }, span)
        })
    }

    /// Narrows `source` by the tests of document order, such as `. << $n`, which need no index.
    fn narrow_by_order(&mut self, source: Id, need: Need) -> Result<Option<Id>> {
        let of_nodes = |need| {
            if let Need::Test(test @ Test { is_of_nodes: true, .. }) = need {
                Some(test)
            } else {
                None
            }
        };
        let tests: Vec<Test> = need.into_parts().into_iter().filter_map(of_nodes).collect();
        if tests.is_empty() || self.depth == 0 {
            return Ok(None);
        } else if !self.is_lasting_list(source)? {
            return Ok(tests.iter().find_map(|test| self.stop_at_node(source, test)));
        }
        let (span, graph) = (self.graph[source].span, &mut *self.graph);
        Ok(Some(tests.into_iter().fold(graph.attempted(source), |nodes, test| {
            let other = graph.attempted_copy(test.sought);
            graph.add(Op::apply(Operator::NodesWhere(test.relation), &[nodes, other]), span)
        })))
    }
}
