//! Writes the IR of a search through an index. `xpath4_stdlib::operators::index` has its stages.
//!
//! ```text
//! S  →  let $found := find(S) return
//!         if (empty($found)) then S
//!         else probe(S, if ($found is true) then make(S, domain(S) ! keys) else $found, sought…)
//! ```
//!
//! `find` gives the index, or `true` if it is time to make one, or nothing.

use std::sync::Arc;

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::index::{Domain, Join, Plan, Stage};
use xpath4_xdm::types::SequenceType;
use xpath4_xdm::{AtomicType, Map, Value};

use super::needs::Need;
use super::recipe::Recipe;
use crate::ir::{Binding, Graph, Id, Ids, Op, Properties, Span, Var};

/// The keys and the sought values of a need, as copies that stand by themselves.
pub(super) struct Search {
    /// The one variable that all the keys read their item from.
    item: Var,
    /// Each distinct key, which is one column of the index, with its recipe.
    keys: Vec<(Id, String)>,
    sought: Ids,
    plan: Option<Plan>,
    /// Whether the index may serve later evaluations too.
    pub is_lasting: bool,
}

/// When the array or the tree is indexed directly, in place of the list of the items.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Directly {
    Never,
    /// A test at run time decides, by the form of the subject.
    WhereItSuits,
    Always,
}

impl Search {
    pub fn new(graph: &mut Graph, need: &Need, items: Properties) -> Search {
        let item = graph.add_variable(graph.item_of(items));
        let mut search =
            Search { item, keys: Vec::new(), sought: Ids::new(), plan: None, is_lasting: true };
        search.plan = Some(search.plan_for(graph, need));
        search
    }

    fn plan_for(&mut self, graph: &mut Graph, need: &Need) -> Plan {
        let mut each =
            |needs: &[Need]| needs.iter().map(|need| self.plan_for(graph, need)).collect();
        let test = match need {
            Need::All(needs) => return Plan::All(each(needs)),
            Need::Any(needs) => return Plan::Any(each(needs)),
            Need::Test(test) => test,
        };
        let recipe = Recipe::of_key(graph, test.key, test.item);
        self.is_lasting &= recipe.is_lasting;
        let column = self.keys.iter().position(|key| key.1 == recipe.text).unwrap_or_else(|| {
            self.keys.push((graph.copy_with(test.key, test.item, self.item), recipe.text));
            self.keys.len() - 1
        });
        self.sought.push(graph.attempted_copy(test.sought));
        Plan::Test { column, relation: test.relation, sought: self.sought.len() - 1 }
    }

    /// The search that takes the place of `source`. Unless the domain is [`Domain::Items`],
    /// `source` is a step or a `?*`, and its only operand is the subject that is searched.
    pub fn narrow(self, graph: &mut Graph, source: Id, domain: Domain, directly: Directly) -> Id {
        let Search { item, keys, sought, plan, is_lasting } = self;
        let span = graph[source].span;
        let mut recipe =
            Recipe { text: keys.iter().flat_map(|key| [&key.1, ", "]).collect(), is_lasting };
        let is_named = if let Domain::Axis { test, .. } = &domain {
            recipe.add_test(test).is_some()
        } else {
            true
        };
        if !is_named {
            recipe = Recipe { text: format!("#{}", source.index()), is_lasting: false };
        }
        let (plan, columns) = (plan.unwrap_or(Plan::All(Vec::new())), keys.len());
        let join = Arc::new(Join {
            domain,
            plan,
            columns,
            recipe: recipe.text.into(),
            is_lasting: recipe.is_lasting,
        });
        let mut code = Code { graph, span, bindings: Vec::new() };

        let operand = if directly == Directly::Never {
            source
        } else {
            code.graph[source].op.children()[0].0
        };
        let operand = code.graph.attempted(operand);
        let base = code.bind(operand);
        // This is the search without an index.
        let unnarrowed = |code: &mut Code<'_>| {
            let base = code.read(base);
            let mut op = code.graph[source].op.clone();
            op.set_children([base]);
            if directly == Directly::Never { base } else { code.add(op) }
        };
        let (subject, suits) = if directly == Directly::WhereItSuits {
            let operands = [code.read(base)];
            let suits = code.add(Op::apply(Operator::Join(Stage::Suits, join.clone()), &operands));
            let suits = code.bind(suits);
            let (condition, then, otherwise) =
                (code.read(suits), code.read(base), unnarrowed(&mut code));
            let subject = code.add(Op::If { condition, then, otherwise });
            (code.bind(subject), Some(suits))
        } else {
            (base, None)
        };
        // Each further stage starts with the subject, and with whether that is indexed directly.
        let operands = |code: &mut Code<'_>, first: Option<Id>, variables: &[Var]| -> Ids {
            let is_direct =
                suits.map_or(Op::Constant((directly == Directly::Always).into()), Op::Variable);
            let mut operands = Ids::from_slice(&[code.read(subject), code.add(is_direct)]);
            operands.extend(
                first.into_iter().chain(variables.iter().map(|&variable| code.read(variable))),
            );
            operands
        };
        let stage = |code: &mut Code<'_>, stage: Stage, first: Option<Id>, variables: &[Var]| {
            let operands = operands(code, first, variables);
            code.add(Op::apply(Operator::Join(stage, join.clone()), &operands))
        };

        // The index is valid only for the same values of the outer variables that the keys read.
        let mut inputs: Vec<Var> =
            keys.iter().flat_map(|key| code.graph.free_variables(key.0)).collect();
        inputs.retain(|&variable| variable != item);
        let found = stage(&mut code, Stage::Find, None, &inputs);
        let found = code.bind(found);

        // The keys of all items form one sequence, in which a map ends each column of each item.
        let end = Value::from(Map::new());
        let parts =
            keys.iter().flat_map(|key| [key.0, code.add(Op::Constant(end.clone()))]).collect();
        let (body, items) =
            (code.add(Op::Sequence { parts }), stage(&mut code, Stage::Domain, None, &[]));
        let all_keys = code.add(Op::For { source: items, binding: Binding::of_item(item), body });
        let all_keys = code.add(Op::Attempt { value: all_keys });
        let then = stage(&mut code, Stage::Make, Some(all_keys), &inputs);
        let (is_due, otherwise) = ([code.read(found)], code.read(found));
        let condition = code.add(Op::apply(
            Operator::InstanceOf(SequenceType::atomic(AtomicType::Boolean)),
            &is_due,
        ));
        let index = code.add(Op::If { condition, then, otherwise });

        let (otherwise, mut operands) =
            (unnarrowed(&mut code), operands(&mut code, Some(index), &[]));
        operands.extend(sought);
        let then =
            code.add(Op::Probe { join, operands, searched: code.graph[otherwise].properties });
        let has_index = code.read(found);
        let condition = code.add(Op::Exists { source: has_index });
        let narrowed = code.add(Op::If { condition, then, otherwise });
        code.finish(narrowed)
    }
}

/// An expression that is being written, with the `let`s around it.
struct Code<'a> {
    graph: &'a mut Graph,
    span: Span,
    bindings: Vec<(Var, Id)>,
}

impl Code<'_> {
    fn add(&mut self, op: Op) -> Id {
        self.graph.add(op, self.span)
    }

    fn read(&mut self, variable: Var) -> Id {
        self.add(Op::Variable(variable))
    }

    /// A variable with this value. A value that is a variable already needs no new one.
    fn bind(&mut self, value: Id) -> Var {
        self.graph.variable(value).unwrap_or_else(|| {
            let variable = self.graph.add_variable(self.graph[value].properties);
            self.bindings.push((variable, value));
            variable
        })
    }

    fn finish(self, body: Id) -> Id {
        let Code { graph, span, bindings } = self;
        bindings.into_iter().rfold(body, |body, (variable, value)| {
            graph.add(Op::Let { variable, value, body }, span)
        })
    }
}
