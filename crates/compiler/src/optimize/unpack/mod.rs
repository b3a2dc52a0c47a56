//! A small map or array that is only ever asked for fields by their constant keys is never made.
//! Each field becomes a variable, with a type of its own. In a loop's state that variable is a
//! *cell*, which each round assigns.
//!
//! ```text
//! let $p := { 'x': A, 'y': B } return $p?x       →  let $x := A, $y := B return $x
//! fold-left(S, { 'n': 0 }, fn($s, $i) { { 'n': $s?n + $i } })?n
//!   →  cell $n := 0; for each $i in S: $n := $n + $i; $n
//! ```
//!
//! The values are evaluated and coerced as before, and every key that is asked for is there. Cells
//! are the only variables that change, so no pass that moves code may follow this one.
//!
//! `layout` decides what can be unpacked, and this file rewrites it. Neither knows how the VM
//! stores a map or an array.

mod layout;

use std::collections::BTreeMap;

use xpath4_stdlib::operators::{Operator, Shape};
use xpath4_vm::Coercion;
use xpath4_xdm::types::ItemType;
use xpath4_xdm::{Item, Result, Value, budget};

use crate::ir::{Graph, Id, Ids, Op, Pass, Properties, Span, Var};
use layout::{Layout, Survey};

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    let makes_container = |op: &Op| match op {
        Op::Apply { operator, .. } => {
            matches!(**operator, Operator::Shape(_) | Operator::SquareArray)
        }
        _ => matches!(op, Op::Fold { .. } | Op::While { .. }),
    };
    // A variable would keep the items of an endless sequence for longer than its container does.
    if graph.facts.has_endless_source || !graph.has_any(makes_container) {
        return Ok(root);
    }
    let Some(survey) = Survey::of(graph, root)? else { return Ok(root) };
    let root = Unpacker { graph, survey, fields: BTreeMap::new() }.visit(root)?;
    graph.infer_all(root).map(|()| root)
}

struct Unpacker<'a> {
    graph: &'a mut Graph,
    survey: Survey,
    /// The variables that have taken the place of each one that is unpacked.
    fields: BTreeMap<Var, Vec<Var>>,
}

/// A binding that is yet to be put around the code that sees it.
enum PendingBinding {
    Let(Var, Id),
    Slot(Var),
}

impl Pass for Unpacker<'_> {
    fn graph(&mut self) -> &mut Graph {
        self.graph
    }

    fn visit(&mut self, id: Id) -> Result<Id> {
        let (mut before, span) = (Vec::new(), self.graph[id].span);
        let result = match self.graph[id].op {
            Op::Let { variable, value, body } if self.survey.unpacked.contains_key(&variable) => {
                self.bind(variable, value, &mut before)?;
                self.whole(body)?
            }
            Op::Fold { accumulator: state, .. } | Op::While { state, .. }
                if let Some(layout) = self.survey.unpacked.get(&state) =>
            {
                // The loop runs on cells, and the container is made once, from their last values.
                let operator = match layout {
                    Layout::Map(keys) => Operator::Shape(Shape(keys.clone())),
                    Layout::Array(_) => Operator::SquareArray,
                };
                let fields = self.unpack(id, &mut before)?;
                let values = self.reads(&fields, span);
                self.graph.add(Op::apply(operator, &values), span)
            }
            _ if let Some((container, place)) = self.survey.read_by(self.graph, id) => {
                let fields = self.unpack(container, &mut before)?;
                self.graph.add(Op::Variable(fields[place]), span)
            }
            _ => return self.visit_children(id, |_| true).map(|()| id),
        };
        Ok(self.enclose(before, result))
    }
}

impl Unpacker<'_> {
    /// Rewrites `id` where its value is needed as a whole.
    fn whole(&mut self, id: Id) -> Result<Id> {
        budget::descend(|| self.visit(id))
    }

    fn bind(&mut self, variable: Var, value: Id, before: &mut Vec<PendingBinding>) -> Result<()> {
        if self.survey.unpacked.contains_key(&variable) {
            let fields = self.unpack(value, before)?;
            self.fields.insert(variable, fields);
        } else {
            before.push(PendingBinding::Let(variable, self.whole(value)?));
        }
        Ok(())
    }

    /// Returns a variable for each field of `id`, and adds their bindings to `before`.
    fn unpack(&mut self, id: Id, before: &mut Vec<PendingBinding>) -> Result<Vec<Var>> {
        budget::tick()?;
        let (id, span) = (self.past_bindings(id, before)?, self.graph[id].span);
        budget::descend(|| match self.graph[id].op.clone() {
            Op::Variable(variable) => Ok(self.fields[&variable].clone()),
            Op::If { .. } => self.cells(id, before),
            Op::Fold { accumulator: state, initial, body, .. }
            | Op::While { state, initial, body, .. } => {
                let cells = self.cells(initial, before)?;
                self.fields.insert(state, cells.clone());
                let mut children = Ids::new();
                for (child, _) in self.graph[id].op.children() {
                    children.push(match child {
                        _ if child == initial => self.graph.add(Op::Constant(Value::Empty), span),
                        _ if child == body => self.assign(body, &cells)?,
                        _ => self.whole(child)?,
                    });
                }
                self.graph[id].op.set_children(children);
                self.name(id, before);
                Ok(cells)
            }
            Op::Coerce { value, coercion } => {
                let mut fields = self.unpack(value, before)?;
                let ItemType::Record(record) = &coercion.wanted.item else { return Ok(fields) };
                for (field, declared) in fields.iter_mut().zip(&*record.fields) {
                    let value = self.graph.add(Op::Variable(*field), span);
                    let coercion =
                        Box::new(Coercion::new(declared.value.clone(), coercion.role.clone()));
                    let coerced = self.graph.add(Op::Coerce { value, coercion }, span);
                    *field = self.name(coerced, before);
                }
                Ok(fields)
            }
            // The only calls with a layout are `map:put` and `array:put`, which replace one field.
            Op::Call { arguments, .. } => {
                let mut fields = self.unpack(arguments[0], before)?;
                let value = self.whole(arguments[2])?;
                if let Some(place) = self.layout(id).place(self.graph, arguments[1]) {
                    fields[place] = self.name(value, before);
                }
                Ok(fields)
            }
            _ => Ok(self
                .values(id, before)?
                .into_iter()
                .map(|value| self.name(value, before))
                .collect()),
        })
    }

    /// Moves the bindings that `id` starts with to `before`, and gives what they enclose.
    fn past_bindings(&mut self, mut id: Id, before: &mut Vec<PendingBinding>) -> Result<Id> {
        loop {
            id = match self.graph[id].op {
                Op::Let { variable, value, body } => {
                    budget::descend(|| self.bind(variable, value, before)).map(|()| body)?
                }
                Op::Slot { slot, body } => {
                    before.push(PendingBinding::Slot(slot));
                    body
                }
                _ => return Ok(id),
            }
        }
    }

    /// An expression for each field of `id`, which does not start with a binding.
    fn values(&mut self, id: Id, before: &mut Vec<PendingBinding>) -> Result<Ids> {
        let span = self.graph[id].span;
        let op = self.graph[id].op.clone();
        let mut constant = |value: &Value| self.graph.add(Op::Constant(value.clone()), span);
        match op {
            Op::Constant(Value::Item(Item::Map(map))) => {
                Ok(map.values().map(&mut constant).collect())
            }
            Op::Constant(Value::Item(Item::Array(array))) => {
                Ok(array.iter().map(&mut constant).collect())
            }
            Op::Apply { operands, .. } => {
                operands.into_iter().map(|operand| self.whole(operand)).collect()
            }
            Op::Cached { .. } => {
                let (layout, value) = (self.layout(id), self.whole(id)?);
                let container = self.name(value, before);
                let lookup = |place: usize| {
                    let source = self.graph.add(Op::Variable(container), span);
                    let keys = self.graph.add(Op::Constant(layout.key(place).into()), span);
                    self.graph.add(Op::Lookup { source, keys }, span)
                };
                Ok((0..layout.len()).map(lookup).collect())
            }
            _ => self.unpack(id, before).map(|fields| self.reads(&fields, span)),
        }
    }

    /// New cells, which get the fields of `id`.
    fn cells(&mut self, id: Id, before: &mut Vec<PendingBinding>) -> Result<Vec<Var>> {
        let (mut cells, span) = (Vec::new(), self.graph[id].span);
        for _ in 0..self.layout(id).len() {
            let variable = self.graph.add_variable(Properties::UNKNOWN);
            before.push(PendingBinding::Let(variable, self.graph.add(Op::Cell { variable }, span)));
            cells.push(variable);
        }
        let assignment = self.assign(id, &cells)?;
        self.name(assignment, before);
        Ok(cells)
    }

    /// Code that puts the fields of `id` into the cells, as the last thing that it does.
    fn assign(&mut self, id: Id, cells: &[Var]) -> Result<Id> {
        let mut before = Vec::new();
        let id = self.past_bindings(id, &mut before)?;
        let op = budget::descend(|| {
            Ok(match self.graph[id].op {
                Op::If { condition, then, otherwise } => Op::If {
                    condition: self.whole(condition)?,
                    then: self.assign(then, cells)?,
                    otherwise: self.assign(otherwise, cells)?,
                },
                _ => Op::Assign { cells: cells.to_vec(), values: self.values(id, &mut before)? },
            })
        })?;
        let assignment = self.graph.add(op, self.graph[id].span);
        Ok(self.enclose(before, assignment))
    }

    fn layout(&self, id: Id) -> Layout {
        self.survey.layout(id).cloned().expect("only what has a layout is unpacked")
    }

    /// Binds `value` to a new variable.
    fn name(&mut self, value: Id, before: &mut Vec<PendingBinding>) -> Var {
        let variable = self.graph.add_variable(Properties::UNKNOWN);
        before.push(PendingBinding::Let(variable, value));
        variable
    }

    fn reads(&mut self, fields: &[Var], span: Span) -> Ids {
        fields.iter().map(|&field| self.graph.add(Op::Variable(field), span)).collect()
    }

    fn enclose(&mut self, before: Vec<PendingBinding>, body: Id) -> Id {
        let span = self.graph[body].span;
        before.into_iter().rfold(body, |body, binding| match binding {
            PendingBinding::Let(variable, value) => {
                self.graph.add(Op::Let { variable, value, body }, span)
            }
            PendingBinding::Slot(slot) => self.graph.add(Op::Slot { slot, body }, span),
        })
    }
}
