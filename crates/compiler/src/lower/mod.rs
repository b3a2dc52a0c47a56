//! Lowering turns the syntax tree into the IR. It resolves names, raises static errors, and spells
//! out each construct in a few core operations. It knows neither the optimizer nor the
//! instructions, and it leaves the inference of properties to the passes.
//!
//! This file keeps track of the variables and the focus. `expressions` dispatches on the syntax, to
//! `bindings`, `calls`, `paths`, `predicates` and, for XQuery, `query`. `names` and `types` resolve
//! names and types, `hints` suggests spellings, and `statics` picks the static context of an
//! operation.

mod bindings;
mod calls;
mod expressions;
mod hints;
mod names;
mod paths;
mod predicates;
mod query;
mod statics;
mod types;

use std::collections::HashMap;

pub use names::Resolver;
pub use query::{library, query};
use xpath4_frontend::ast::{Module, ModuleKind};
use xpath4_stdlib::context::StaticContext;
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::query::QueryOperator;
use xpath4_vm::{Coercion, Role};
use xpath4_xdm::types::{ItemType, RecordType, SequenceType, Shared};
use xpath4_xdm::{Error, Handle, QName, Result, Value, bail, error};

use crate::ir::{Binding, Graph, Id, Items, Op, Properties, Span, Var};
use crate::{Inputs, Settings, modules};

/// Lowers an XPath expression.
pub fn expression(module: &Module<'_>, inputs: Inputs, settings: &Settings) -> Result<(Graph, Id)> {
    let ModuleKind::Main(body) = module.kind else { bail!(XPST0003, "expected an expression") };
    let statics = match inputs.first {
        None => Handle::new(modules::of_expression(settings.statics.clone(), module)?),
        Some(first) => first.statics().clone(),
    };
    let mut lowering = Lowering::new(statics, inputs, settings, 0);
    let host = lowering.focus;
    let root = lowering.expression(body)?;
    Ok((lowering.finish(host), root))
}

static ANY: SequenceType = SequenceType::ANY;

struct Lowering<'a> {
    graph: Graph,
    /// The static context at the current place.
    statics: Handle<StaticContext>,
    /// The state that only XQuery needs.
    query: Option<Box<query::Place<'a>>>,
    scope: HashMap<QName, Var>,
    /// Each name that was brought into scope, with what it meant before.
    hidden: Vec<(QName, Option<Var>)>,
    focus: Focus,
    /// For each variable, whether anything reads it. A loop sets up only the focus that is used.
    is_read: Vec<bool>,
    record_types: Vec<Shared<RecordType>>,
}

/// The variables that hold the focus at the current place.
#[derive(Clone, Copy)]
enum Focus {
    Absent,
    /// The context value is any value, and the position and the size are 1, as after `->`.
    Fixed(Var),
    /// The focus comes from outside, so it is known only at run time whether there is one.
    Host {
        is_present: Var,
        parts: ItemFocus,
    },
    Item(ItemFocus),
}

/// The focus of a predicate or of the right operand of `/` or `!`.
#[derive(Clone, Copy)]
struct ItemFocus {
    item: Var,
    position: Var,
    size: Var,
}

/// Gives an error the span where it arose, unless it has one.
pub trait At {
    fn at_span(self, span: Span) -> Self;
}

impl<T> At for Result<T> {
    fn at_span(self, span: Span) -> Result<T> {
        self.map_err(|error| error.at(span.range()))
    }
}

/// The error for XQuery syntax in a build without the feature. The parser gives no such syntax
/// then, but the check lets the code for it be left out.
fn needs_xquery() -> Error {
    error!(XPST0003, "this needs a build with the feature xquery")
}

fn absent_focus() -> Error {
    error!(XPDY0002, "there is no context value")
}

impl Lowering<'_> {
    /// Starts a graph. `externals` is the number of external variables that only the query
    /// declares. Each gets two parameters after the host's variables: whether it is given, and its
    /// value.
    fn new(
        statics: Handle<StaticContext>,
        inputs: Inputs,
        settings: &Settings,
        externals: usize,
    ) -> Self {
        let from_host = |declared| Properties::from_host(declared, inputs.may_be_lazy);
        let types = settings.variables.iter().map(|(_, declared)| declared);
        let known = std::iter::once(&settings.context_type).chain(types).map(from_host);
        let of_external = |_| [Properties::one(Items::BOOLEAN), from_host(&ANY)];
        let mut graph =
            Graph::new(statics.clone(), known.chain((0..externals).flat_map(of_external)));
        (graph.has_typed_nodes, graph.keeps_labels) = (inputs.may_be_typed, inputs.may_be_typed);
        let [position, size] =
            [(); 2].map(|()| graph.add_variable(Properties::one(Items::INTEGER)));
        let (is_present, item) = (graph.parameters[0], graph.parameters[1]);
        let names = settings.variables.iter().map(|(name, _)| name.clone());
        Lowering {
            scope: names.zip(graph.parameters[2..].iter().copied()).collect(),
            graph,
            statics,
            query: None,
            hidden: Vec::new(),
            focus: Focus::Host { is_present, parts: ItemFocus { item, position, size } },
            is_read: Vec::with_capacity(32),
            record_types: Vec::new(),
        }
    }

    /// Notes which parameters are read. `host` is the focus that lowering has started with.
    fn finish(mut self, host: Focus) -> Graph {
        self.graph.uses_context = self.is_read(self.graph.parameters[1]);
        let variables = &self.graph.parameters[2..];
        self.graph.uses_variable = variables.iter().map(|&it| self.is_read(it)).collect();
        if let Focus::Host { parts: ItemFocus { position, size, .. }, .. } = host
            && (self.is_read(position) || self.is_read(size))
        {
            self.graph.parameters.extend([position, size]);
        }
        self.graph
    }

    fn names(&self) -> Resolver<'_> {
        Resolver {
            statics: &self.statics,
            declared: self.query.as_ref().map(|place| place.types()),
            keeps_labels: self.graph.keeps_labels,
        }
    }

    fn add(&mut self, op: Op, span: Span) -> Id {
        self.graph.add_untyped(op, span)
    }

    fn apply(&mut self, operator: Operator, operands: &[Id], span: Span) -> Id {
        self.add(Op::apply(operator, operands), span)
    }

    fn constant(&mut self, value: impl Into<Value>, span: Span) -> Id {
        self.graph.add(Op::Constant(value.into()), span)
    }

    fn coerce(&mut self, value: Id, wanted: &SequenceType, role: Role) -> Id {
        if wanted.is_any() {
            return value;
        }
        let span = self.graph[value].span;
        let value = match self.graph.statics.xpath1_compatible {
            true => self.apply(Operator::Xpath1Argument(wanted.clone()), &[value], span),
            false => value,
        };
        let coercion = Box::new(Coercion::new(self.shared(wanted), role));
        self.add(Op::Coerce { value, coercion }, span)
    }

    /// Record types that are written alike become one, so that a record is known by its address.
    fn shared(&mut self, wanted: &SequenceType) -> SequenceType {
        const MOST_SHARED: usize = 32;
        let ItemType::Record(record) = &wanted.item else { return wanted.clone() };
        if let Some(known) = self.record_types.iter().find(|known| known.is_same(record)) {
            return SequenceType::new(ItemType::Record(known.clone()), wanted.occurrence);
        } else if self.record_types.len() < MOST_SHARED {
            self.record_types.push(record.clone());
        }
        wanted.clone()
    }

    fn new_variable(&mut self) -> Var {
        self.graph.add_variable(Properties::UNKNOWN)
    }

    fn read(&mut self, variable: Var, span: Span) -> Id {
        self.is_read.resize(self.graph.variable_count(), false);
        self.is_read[variable.index()] = true;
        self.add(Op::Variable(variable), span)
    }

    fn is_read(&self, variable: Var) -> bool {
        self.is_read.get(variable.index()) == Some(&true)
    }

    fn declare(&mut self, name: QName, variable: Var) {
        let before = self.scope.insert(name.clone(), variable);
        self.hidden.push((name, before));
    }

    /// Runs `lower`, and then forgets the variables and the focus that it opened.
    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (declared, focus) = (self.hidden.len(), self.focus);
        let result = lower(self);
        for (name, before) in self.hidden.drain(declared..).rev() {
            match before {
                Some(variable) => self.scope.insert(name, variable),
                None => self.scope.remove(&name),
            };
        }
        self.focus = focus;
        result
    }

    /// `let $v := value return body($v)`
    fn bind(&mut self, value: Id, body: impl FnOnce(&mut Self, Var) -> Result<Id>) -> Result<Id> {
        let variable = self.new_variable();
        let body = body(self, variable)?;
        Ok(self.add(Op::Let { variable, value, body }, self.graph[body].span))
    }

    /// `for $v in source return body($v)`
    fn for_each(
        &mut self,
        source: Id,
        body: impl FnOnce(&mut Self, Var) -> Result<Id>,
    ) -> Result<Id> {
        let item = self.new_variable();
        let body = body(self, item)?;
        Ok(self
            .add(Op::For { source, binding: Binding::of_item(item), body }, self.graph[body].span))
    }

    /// Lowers the body of a loop that sets the focus.
    fn with_item_focus(
        &mut self,
        body: impl FnOnce(&mut Self, ItemFocus) -> Result<Id>,
    ) -> Result<(ItemFocus, Id)> {
        self.scoped(|this| {
            let [size, item, position] = [(); 3].map(|()| this.new_variable());
            let focus = ItemFocus { item, position, size };
            this.focus = Focus::Item(focus);
            Ok((focus, body(this, focus)?))
        })
    }

    fn binding_of(&self, focus: ItemFocus) -> Binding {
        Binding {
            item: focus.item,
            position: Some(focus.position).filter(|&position| self.is_read(position)),
        }
    }

    /// `source ! body`
    fn map_focus(&mut self, focus: ItemFocus, source: Id, body: Id) -> Result<Id> {
        let (binding, span) = (self.binding_of(focus), self.graph[body].span);
        self.with_size(focus, source, span, |source| Op::For { source, binding, body })
    }

    /// An operation on `source`, with the context size counted first if anything reads it.
    fn with_size(
        &mut self,
        focus: ItemFocus,
        source: Id,
        span: Span,
        op: impl FnOnce(Id) -> Op,
    ) -> Result<Id> {
        if !self.is_read(focus.size) {
            return Ok(self.add(op(source), span));
        }
        self.bind(source, |this, items| {
            let (counted, source) = (this.read(items, span), this.read(items, span));
            let size = this.add(Op::Count { source: counted, limit: None }, span);
            let body = this.add(op(source), span);
            Ok(this.add(Op::Let { variable: focus.size, value: size, body }, span))
        })
    }

    fn context_value(&mut self, span: Span) -> Id {
        self.focus_part(span, |this, focus| match focus {
            Focus::Item(parts) | Focus::Host { parts, .. } => this.read(parts.item, span),
            Focus::Fixed(value) => this.read(value, span),
            Focus::Absent => this.constant((), span),
        })
    }

    /// The context position or size, as `pick` says.
    fn context_number(&mut self, pick: fn(ItemFocus) -> Var, span: Span) -> Id {
        self.focus_part(span, |this, focus| match focus {
            Focus::Item(parts) | Focus::Host { parts, .. } => this.read(pick(parts), span),
            // There is no position unless the declared context value can be computed.
            Focus::Fixed(value) if this.query.as_ref().is_some_and(|it| it.is_context(value)) => {
                let value = this.read(value, span);
                this.apply(Operator::Query(QueryOperator::FixedPosition), &[value], span)
            }
            _ => this.constant(1_i64, span),
        })
    }

    /// A part of the focus, or the error for its absence.
    fn focus_part(&mut self, span: Span, part: impl FnOnce(&mut Self, Focus) -> Id) -> Id {
        let part = part(self, self.focus);
        match self.focus {
            Focus::Absent => self.apply(Operator::Fail(absent_focus()), &[], span),
            Focus::Host { is_present, .. } => {
                let is_present = self.read(is_present, span);
                let failure = self.apply(Operator::Fail(absent_focus()), &[], span);
                self.add(Op::If { condition: is_present, then: part, otherwise: failure }, span)
            }
            _ => part,
        }
    }

    /// The focus as operands for a function that keeps it: present, value, position and size.
    fn captured_focus(&mut self, span: Span) -> Vec<Id> {
        let variables = match self.focus {
            Focus::Absent => return Vec::new(),
            Focus::Fixed(value) => [None, Some(value), None, None],
            Focus::Host { is_present, parts: ItemFocus { item, position, size } } => {
                [is_present, item, position, size].map(Some)
            }
            Focus::Item(ItemFocus { item, position, size }) => {
                [None, Some(item), Some(position), Some(size)]
            }
        };
        let defaults: [Value; 4] =
            [true.into(), Value::Empty, Value::integer(1), Value::integer(1)];
        let operand = |(variable, default)| match variable {
            Some(variable) => self.read(variable, span),
            None => self.constant(default, span),
        };
        variables.into_iter().zip(defaults).map(operand).collect()
    }
}
