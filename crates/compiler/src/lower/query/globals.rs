//! The definitions of the globals, each lowered in its own module.

use std::collections::BTreeMap;

use xpath4_frontend::ast::{Initializer, Span};
use xpath4_stdlib::catalog;
use xpath4_stdlib::operators::Operator;
use xpath4_vm::Role;
use xpath4_xdm::types::{ItemType, Occurrence, SequenceType, Shared};
use xpath4_xdm::{Error, QName, Result, error};

use super::link::Unit;
use super::symbols::{Body, Global, Kind};
use crate::ir::{Graph, Id, Ids, Op, Var};
use crate::lower::{Focus, Lowering, absent_focus};

impl Lowering<'_> {
    /// `body` within the bindings of the globals that it needs, and the number of circular
    /// variables.
    pub(super) fn with_globals(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<Id>,
    ) -> Result<(Id, usize)> {
        let symbols = self.place().symbols;
        let mut order: Vec<usize> = (0..symbols.globals.len()).collect();
        order.sort_by_key(|&place| symbols.globals[place].module);
        let mut units: Vec<Option<Unit>> = order.iter().map(|_| None).collect();
        for places in
            order.chunk_by(|&a, &b| symbols.globals[a].module == symbols.globals[b].module)
        {
            self.enter_module(symbols.globals[places[0]].module);
            for &place in places {
                units[place] =
                    Some(self.unit(symbols.globals[place].span, |this| this.definition(place))?);
            }
        }
        self.enter_module(0);
        let body = self.unit(Span::default(), body)?;
        self.link(units.into_iter().flatten().collect(), body)
    }

    fn enter_module(&mut self, module: usize) {
        self.place_mut().module = module;
        let place = self.place();
        let focus = place
            .symbols
            .context
            .map_or(place.host_focus, |own| Focus::Fixed(place.variables[own]));
        (self.statics, self.focus) = (place.source().statics.clone(), focus);
    }

    /// Lowers a part of the current module, and makes its spans those of the program.
    fn unit(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> Result<Id>) -> Result<Unit> {
        let (source, first) = (self.place().source(), self.graph.node_count());
        let root = self.scoped(lower).map_err(|error| source.locate(error, span))?;
        let nodes = first..self.graph.node_count();
        for id in Graph::nodes_in(nodes.clone()) {
            let Span { start, end } = self.graph[id].span;
            self.graph[id].span = Span::new(source.offset + start, source.offset + end);
        }
        Ok(Unit { root, nodes })
    }

    fn definition(&mut self, place: usize) -> Result<Id> {
        let Global { ref name, span, ref kind, .. } = self.place().symbols.globals[place];
        match kind {
            Kind::Function(_) => self.function_definition(place),
            Kind::Lookup => self.lookup_definition(),
            Kind::Context(declared, initializer) => {
                self.context_definition(declared, *initializer, span)
            }
            Kind::Variable(declared, initializer, external) => {
                let missing = error!(XPDY0002, "the variable ${name} was given no value");
                let inputs = self.inputs_of(name, *external).filter(|_| initializer.is_external);
                let value = self.initial_value(inputs, *initializer, missing, span)?;
                Ok(self.coerce(value, declared, Role::Variable(name.clone())))
            }
        }
    }

    /// The program's parameters for an external variable: whether it is given, and its value. A
    /// variable that the host declares is always given, so it lacks the first.
    fn inputs_of(&self, name: &QName, external: Option<usize>) -> Option<(Option<Var>, Var)> {
        let of_host = &self.place().host_variables;
        let Some(place) = external else { return Some((None, *of_host.get(name)?)) };
        let own = &self.graph.parameters[2 + of_host.len() + 2 * place..];
        Some((Some(own[0]), own[1]))
    }

    fn initial_value(
        &mut self,
        inputs: Option<(Option<Var>, Var)>,
        initializer: Initializer<'_>,
        missing: Error,
        span: Span,
    ) -> Result<Id> {
        let otherwise = match initializer.value {
            Some(value) => self.expression(value)?,
            None => self.apply(Operator::Fail(missing), &[], span),
        };
        let Some((is_given, value)) = inputs else { return Ok(otherwise) };
        let condition = match is_given {
            Some(is_given) => self.read(is_given, span),
            None => self.constant(true, span),
        };
        let then = self.read(value, span);
        Ok(self.add(Op::If { condition, then, otherwise }, span))
    }

    fn context_definition(
        &mut self,
        declared: &SequenceType,
        initializer: Initializer<'_>,
        span: Span,
    ) -> Result<Id> {
        let inputs = (Some(self.graph.parameters[0]), self.graph.parameters[1]);
        let value = self.initial_value(
            initializer.is_external.then_some(inputs),
            initializer,
            absent_focus(),
            span,
        )?;
        let value = self.coerce(value, declared, Role::Other("the context value"));
        // The type in a library module must hold without any coercion.
        self.place().symbols.context_types.iter().try_fold(value, |value, wanted| {
            self.bind(value, |this, value| {
                let (tested, then) = (this.read(value, span), this.read(value, span));
                let condition = this.apply(Operator::InstanceOf(wanted.clone()), &[tested], span);
                let mismatch =
                    error!(XPTY0004, "a library module needs a context value of type {wanted}");
                let otherwise = this.apply(Operator::Fail(mismatch), &[], span);
                Ok(this.add(Op::If { condition, then, otherwise }, span))
            })
        })
    }

    /// The record of `fn:load-xquery-module`.
    pub(super) fn exports(&mut self, namespace: &str) -> Result<Id> {
        let (symbols, span) = (self.place().symbols, Span::default());
        let (mut variables, mut by_name) = (Ids::new(), BTreeMap::<String, (&QName, Ids)>::new());
        for (place, global) in symbols.globals.iter().enumerate() {
            let owner = &symbols.types.sources[global.module].setters.namespace;
            match &global.kind {
                _ if !global.is_public || owner.as_deref() != Some(namespace) => {}
                Kind::Variable(..) => {
                    let name = self.constant(global.name.clone(), span);
                    variables.extend([name, self.read(self.place().variables[place], span)]);
                }
                Kind::Function(function) if !matches!(function.body, Body::External) => {
                    let (_, entries) =
                        by_name.entry(global.name.expanded()).or_insert((&global.name, Ids::new()));
                    for arity in function.arities() {
                        entries.extend([
                            self.constant(arity, span),
                            self.declared_reference(place, arity, span)?,
                        ]);
                    }
                }
                _ => {}
            }
        }
        let entry = |(name, arities): (&QName, Ids)| {
            [self.constant(name.clone(), span), self.map_of(&arities)]
        };
        let functions: Ids = by_name.into_values().flat_map(entry).collect();
        let functions = self.map_of(&functions);
        let fields = [
            self.constant("variables", span),
            self.map_of(&variables),
            self.constant("functions", span),
            functions,
        ];
        let (map, record) =
            (self.map_of(&fields), Shared::Static(&catalog::records::LOAD_XQUERY_MODULE_RECORD));
        Ok(self.coerce(
            map,
            &SequenceType::new(ItemType::Record(record), Occurrence::One),
            Role::Other("the module"),
        ))
    }

    /// A map from keys and values in turn.
    pub(super) fn map_of(&mut self, entries: &[Id]) -> Id {
        let span = entries.first().map_or(Span::default(), |&key| self.graph[key].span);
        self.apply(Operator::Map(vec![true; entries.len() / 2]), entries, span)
    }
}
