//! Keeps the value of an expression for as long as the values that it is computed from stay the
//! same. This serves the invariants that `hoist` cannot see: an expression that depends on a loop's
//! item but often gets the same input, or one that is the same across the calls of a function.
//!
//! ```text
//! a[price > avg(../a/price)]     →  a[price > remembered(avg(../a/price), while .. is the same)]
//! fn($id) { count($doc//a) }     →  fn($id) { remembered(count($doc//a), while $doc is the same) }
//! ```
//!
//! The expression stays in its place, so it is never evaluated earlier. Its inputs are *watched*,
//! which means compared with those of the last time. An input is a variable or an *ascent*: a path
//! that goes only upwards, and so leads from many items to one node. An ascent is evaluated a
//! second time in order to be watched, as an attempt, so that this raises no error.

use std::collections::BTreeMap;

use xpath4_stdlib::catalog::{Behaviour, BuiltIn};
use xpath4_stdlib::operators::Operator;
use xpath4_xdm::{Axis, Result};

use crate::ir::{Graph, Id, Ids, Items, Op, Pass, Scope, Usage, Var};

/// Larger expressions are remembered in parts, and none watches more values than this.
const MOST_NODES: usize = 160;
const MOST_WATCHED: usize = 4;

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    let may_apply = |op: &Op| match op {
        Op::Step { axis, .. } | Op::Walk { axis, .. } => goes_up(*axis),
        Op::Call { function, .. } => function.id == BuiltIn::Root,
        _ => matches!(op, Op::Function { .. } | Op::Routine { .. }),
    };
    if !graph.has_any(may_apply) {
        return Ok(root);
    }
    let usage = Usage::of(graph, root);
    let (variables, parents) = Default::default();
    let mut pass = Rememberer {
        graph,
        usage,
        variables,
        parents,
        depth: 0,
        function: None,
        has_changed: false,
    };
    let root = pass.visit(root)?;
    if pass.has_changed {
        graph.infer_all(root)?;
    }
    Ok(root)
}

/// Where the value of a variable comes from.
#[derive(Clone, Copy, Default)]
struct Provenance {
    /// The number of loops and functions around the variable's scope.
    depth: usize,
    /// Whether the value is the result of an ascent, and so is likely to recur.
    is_above: bool,
    /// A bit for each parameter of the innermost function that the value is computed from.
    parameters: u32,
}

struct Rememberer<'a> {
    graph: &'a mut Graph,
    usage: Usage,
    variables: BTreeMap<Var, Provenance>,
    /// The nodes around the current place, and whether the consumer of each may stop early.
    parents: Vec<(Id, bool)>,
    /// The number of loops and functions around the current place.
    depth: usize,
    /// The depth of the body of the innermost function, and the bits of its parameters.
    function: Option<(usize, u32)>,
    has_changed: bool,
}

/// What an expression is computed from, and what it does.
#[derive(Default)]
struct Survey {
    /// The variables that the expression binds itself.
    own_variables: Vec<Var>,
    /// The outer variables that the expression reads, other than through an ascent.
    variables: Vec<Var>,
    /// The ascents from outer variables.
    above: Vec<Id>,
    /// Whether the expression passes over a sequence or the children of a node.
    has_loop: bool,
    /// Whether the expression passes over a subtree, or aggregates a sequence.
    has_long_loop: bool,
    /// Whether the expression takes a sideways step, out of the subtree of a node.
    leaves_subtrees: bool,
    nodes: usize,
}

impl Pass for Rememberer<'_> {
    fn graph(&mut self) -> &mut Graph {
        self.graph
    }

    fn visit(&mut self, id: Id) -> Result<Id> {
        if self.graph.is_trivial(id) {
            return Ok(id);
        }
        let is_cut_short = self.parents.last().is_none_or(|&(parent, is_cut_short)| {
            self.graph.may_cut_short(parent, id, is_cut_short)
        });
        let survey = self.survey_if_worth_it(id);
        let (outer, outer_function) = (self.depth, self.function);
        if survey.is_some() {
            // What lies within is evaluated no more often than the whole.
            (self.depth, self.function) = (0, None);
        }
        self.parents.push((id, is_cut_short));
        self.visit_operands(id)?;
        self.bind(id);
        self.visit_bodies(id)?;
        self.parents.pop();
        (self.depth, self.function) = (outer, outer_function);
        let Some(Survey { variables, above, leaves_subtrees, .. }) = survey else { return Ok(id) };
        let (span, graph) = (self.graph[id].span, &mut *self.graph);
        let mut watched: Ids =
            variables.into_iter().map(|variable| graph.add(Op::Variable(variable), span)).collect();
        watched.extend(above.into_iter().map(|step| graph.attempted_copy(step)));
        let value = if is_cut_short { graph.attempted(id) } else { id };
        self.has_changed = true;
        Ok(graph.add(Op::Remembered { watched, value, leaves_subtrees }, span))
    }
}

impl Rememberer<'_> {
    fn provenance(&self, variable: Var) -> Provenance {
        self.variables.get(&variable).copied().unwrap_or_default()
    }

    /// Enters the scope of the variables of `id`.
    fn bind(&mut self, id: Id) {
        let graph = &*self.graph;
        if let Op::Let { variable, value, .. } = graph[id].op {
            let read = graph.subtree(value).take(MOST_NODES).filter_map(|id| graph.variable(id));
            let parameters =
                read.fold(0, |bits, variable| bits | self.provenance(variable).parameters);
            let is_above = self.start_of_ascent(value).is_some();
            self.variables.insert(variable, Provenance { depth: self.depth, is_above, parameters });
        } else if graph[id].op.children().iter().any(|child| child.1 == Scope::Repeated) {
            self.depth += 1;
            let (is_function, mut all) =
                (matches!(graph[id].op, Op::Function { .. } | Op::Routine { .. }), 0);
            for (place, variable) in graph[id].op.variables().into_iter().enumerate() {
                // A parameter through which a function calls itself never changes.
                let is_data =
                    is_function && self.usage.get(variable).is_none_or(|uses| uses.calls == 0);
                let parameters = u32::from(is_data) << place.min(31);
                self.variables.insert(
                    variable,
                    Provenance { depth: self.depth, is_above: false, parameters },
                );
                all |= parameters;
            }
            self.function = is_function.then_some((self.depth, all)).or(self.function);
        }
    }

    /// The variable at which `id` starts, if `id` is an ascent.
    fn start_of_ascent(&self, mut id: Id) -> Option<Var> {
        let (graph, top, mut has_ascended) = (&*self.graph, id, false);
        for _ in 0..MOST_WATCHED * 4 {
            let (operand, ascends) = match (&graph[id].op, graph.application(id)) {
                (Op::Variable(variable), _) => return has_ascended.then_some(*variable),
                (Op::Step { origins, axis, .. } | Op::Walk { origin: origins, axis, .. }, _)
                    if goes_up(*axis) =>
                {
                    // With the origin itself among them, the nodes are never the same twice.
                    (*origins, *axis != Axis::AncestorOrSelf || id != top)
                }
                (Op::Call { function, arguments }, _) if function.id == BuiltIn::Root => {
                    (arguments[0], true)
                }
                // In a loop, a slot already watches the tree.
                (_, Some((Operator::Root, &[origin]))) => (origin, self.function.is_some()),
                (
                    Op::Slice { source, .. }
                    | Op::Last { source }
                    | Op::Coerce { value: source, .. },
                    _,
                ) => (*source, false),
                (_, Some((Operator::Origins | Operator::DocumentOrder, &[nodes]))) => {
                    (nodes, false)
                }
                _ => return None,
            };
            (id, has_ascended) = (operand, has_ascended || ascends);
        }
        None
    }

    /// Surveys `id`, if it may be remembered, has a loop to save, and is likely to get the same
    /// inputs again.
    fn survey_if_worth_it(&self, id: Id) -> Option<Survey> {
        let (graph, known) = (&*self.graph, self.graph[id].properties);
        let may_be_endless = graph.facts.has_endless_source
            && (known.may_be_lazy
                || known.items.overlaps(Items::CONTAINER) && reads_lazy(graph, id));
        // A slot is quicker to ask, and a function item is made without running its body.
        let is_quick = matches!(
            graph[id].op,
            Op::Cached { .. } | Op::Function { .. } | Op::Attempt { .. } | Op::Defer { .. }
        );
        let is_walked = self.parents.last().is_some_and(|&(parent, _)| graph.walks_for(parent, id));
        if self.depth == 0 || is_quick || is_walked || may_be_endless || !graph.can_share(id) {
            return None;
        }
        let mut survey = Survey::default();
        self.survey(id, &mut survey)?;
        let inputs = || survey.variables.iter().map(|&variable| self.provenance(variable));
        // In a loop, the inputs recur if all that changes is reached through an ascent.
        let recurs_in_loop = (!survey.above.is_empty() || inputs().any(|input| input.is_above))
            && inputs().all(|input| input.is_above || input.depth < self.depth);
        // In a function, the inputs recur if they all come from outside it. For a long loop, it is
        // enough that some parameter is not among them.
        let recurs_in_function = self.function.is_some_and(|(depth, all)| {
            let read = inputs().fold(0, |bits, input| bits | input.parameters);
            survey.above.is_empty()
                && (inputs().all(|input| input.depth < depth)
                    || survey.has_long_loop
                        && read & all != all
                        && inputs().all(|input| input.depth <= depth))
        });
        (survey.has_loop && (recurs_in_loop || recurs_in_function)).then_some(survey)
    }

    /// Adds `id` to the survey. The answer is `None` if the expression cannot be remembered.
    fn survey(&self, id: Id, survey: &mut Survey) -> Option<()> {
        let (graph, op) = (&*self.graph, &self.graph[id].op);
        survey.nodes += 1;
        if survey.nodes > MOST_NODES || survey.variables.len() + survey.above.len() > MOST_WATCHED {
            return None;
        } else if self
            .start_of_ascent(id)
            .is_some_and(|start| !survey.own_variables.contains(&start))
        {
            survey.above.push(id);
            return Some(());
        }
        match op {
            Op::Kept { .. } => return None,
            // The lists of a tree answer these at once.
            Op::Count { source, .. } | Op::Exists { source } | Op::Last { source }
                if let Some((origin, ..)) = graph.as_walk(*source) =>
            {
                return self.survey(origin, survey);
            }
            Op::Variable(variable)
                if !survey.own_variables.contains(variable)
                    && !survey.variables.contains(variable) =>
            {
                survey.variables.push(*variable)
            }
            Op::Step { axis, .. } | Op::Walk { axis, .. } if axis.without_self().has_span() => {
                survey.has_loop = true;
                survey.has_long_loop |= *axis != Axis::Child;
                survey.leaves_subtrees |=
                    !matches!(axis.without_self(), Axis::Child | Axis::Descendant);
            }
            Op::Call { function, arguments } => {
                let takes_many =
                    arguments.first().is_some_and(|&input| graph[input].properties.may_be_many);
                let sums_up = takes_many && function.has(Behaviour::AtomizesInput);
                let calls = function.has_callbacks();
                let makes_many =
                    graph[id].properties.may_be_many && !function.has(Behaviour::GivesItemsOfInput);
                survey.has_loop |=
                    sums_up || takes_many && calls || makes_many && function.id != BuiltIn::MapGet;
                survey.has_long_loop |= sums_up && graph.is_trivial(arguments[0]);
            }
            Op::Apply { operator, .. } => {
                survey.has_loop |= matches!(**operator, Operator::LookupAll)
            }
            Op::For { source, .. } | Op::Filter { source, .. }
                if self.start_of_ascent(*source).is_some() => {}
            _ => survey.has_loop |= op.children().iter().any(|child| child.1 == Scope::Repeated),
        }
        survey.own_variables.extend(op.variables());
        op.children().into_iter().try_for_each(|(child, _)| {
            xpath4_xdm::budget::with_stack(|| self.survey(child, survey))
        })
    }
}

fn goes_up(axis: Axis) -> bool {
    matches!(axis, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf)
}

fn reads_lazy(graph: &Graph, id: Id) -> bool {
    graph.subtree(id).take(MOST_NODES).any(|id| graph[id].properties.may_be_lazy)
}
