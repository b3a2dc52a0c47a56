//! Declared functions: their definitions, calls of them, and references to them. A call starts as
//! an [`Op::Enter`], and [`super::link`] decides what becomes of it.

use std::sync::Arc;

use xpath4_stdlib::catalog::BuiltIn;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_vm::{Role, Title};
use xpath4_xdm::types::{FunctionType, Shared};
use xpath4_xdm::{QName, Result, bail, budget, error};

use super::Place;
use super::symbols::{Body, Kind};
use crate::ir::{Graph, Id, Ids, Op, Span, Var};
use crate::lower::bindings::{Binder, Binders};
use crate::lower::{Focus, ItemFocus, Lowering};

impl Place<'_> {
    pub fn declared_function(&self, name: &QName, arity: usize) -> Option<usize> {
        let named = self.symbols.views[self.module].functions.get(name)?;
        named.iter().copied().find(|&place| self.symbols.function(place).arities().contains(&arity))
    }

    pub fn function_names(&self) -> impl Iterator<Item = String> {
        self.symbols.views[self.module].functions.keys().map(|name| name.lexical().to_owned())
    }

    /// If a declared function has this name, returns the error that says why it cannot be called.
    pub fn refuse_call(&self, name: &QName, arity: usize) -> Result<()> {
        let is_named = |global: &&super::symbols::Global<'_>| {
            global.name == *name && matches!(global.kind, Kind::Function(_))
        };
        match (
            self.symbols.views[self.module].functions.get(name),
            self.symbols.globals.iter().find(is_named),
        ) {
            (Some(known), _) => {
                let counts = known.iter().flat_map(|&place| self.symbols.function(place).arities());
                let counts: Vec<String> = counts.map(|count| count.to_string()).collect();
                bail!(XPST0017, "{name} takes {} arguments, not {arity}", counts.join(" or "))
            }
            (None, Some(global)) if global.is_public => {
                bail!(XPST0017, "the module of {name} is not imported here")
            }
            (None, Some(_)) => bail!(XPST0017, "{name} is private to its module"),
            (None, None) => Ok(()),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn function_definition(&mut self, place: usize) -> Result<Id> {
        let symbols = self.place().symbols;
        let (global, function) = (&symbols.globals[place], symbols.function(place));
        let (span, arity) = (global.span, function.parameters.len());
        self.focus = Focus::Absent;
        // The static errors of a default count, although no call may need it.
        for (index, _) in function.parameters.iter().enumerate().filter(|(_, it)| it.1.is_some()) {
            self.lower_default(place, index)?;
        }
        let (parameters, mut binders) = (self.new_variables(arity), Binders::new());
        let mut arguments = Vec::new();
        for (((name, _), declared), &raw) in
            function.parameters.iter().zip(&*function.signature.parameters).zip(&parameters)
        {
            let (variable, value) = (self.new_variable(), self.read(raw, span));
            let value = self.coerce(value, declared, Role::Variable(name.clone()));
            binders.push(Binder::Let { variable, value });
            self.declare(name.clone(), variable);
            arguments.push(variable);
        }
        let mut read_all = || arguments.iter().map(|&own| self.read(own, span)).collect::<Ids>();
        let body = match &function.body {
            Body::Written(body) => self.expression(body)?,
            Body::Cast(target) => {
                let value = read_all()[0];
                self.cast(target.clone(), value, span)
            }
            Body::Record => {
                let fields = read_all().into_iter().zip(&function.parameters);
                let entries: Ids = fields
                    .flat_map(|(value, (name, _))| [self.constant(name.local(), span), value])
                    .collect();
                self.map_of(&entries)
            }
            Body::External => {
                let (arguments, name) = (read_all(), &global.name);
                let Some(of_host) = self.statics.host_function(name, arity).cloned() else {
                    bail!(
                        XPST0017,
                        "the host has no function {name}#{arity} for this external declaration"
                    );
                };
                let function = self.constant(of_host, span);
                self.add(Op::Invoke { function, arguments }, span)
            }
        };
        let body =
            self.coerce(body, &function.signature.result, Role::Other("the function's result"));
        let body = self.wrap(binders, body);
        Ok(self.add(Op::Function { parameters, signature: None, title: None, body }, span))
    }

    pub(in crate::lower) fn parameter_names(&self, function: usize) -> Vec<QName> {
        self.place()
            .symbols
            .function(function)
            .parameters
            .iter()
            .map(|(name, _)| name.clone())
            .collect()
    }

    pub(in crate::lower) fn declared_call(
        &mut self,
        function: usize,
        mut arguments: Ids,
        span: Span,
    ) -> Result<Id> {
        for index in arguments.len()..self.place().symbols.function(function).parameters.len() {
            arguments.push(self.declared_default(function, index, span)?);
        }
        Ok(self.add(Op::Enter { routine: self.place().variables[function], arguments }, span))
    }

    /// Lowers the default of a parameter for a call. It sees the names of its own module, but has
    /// the focus and the span of the call.
    pub(in crate::lower) fn declared_default(
        &mut self,
        function: usize,
        index: usize,
        span: Span,
    ) -> Result<Id> {
        let first = self.graph.node_count();
        let value = self.lower_default(function, index)?;
        Graph::nodes_in(first..self.graph.node_count()).for_each(|id| self.graph[id].span = span);
        Ok(value)
    }

    fn lower_default(&mut self, function: usize, index: usize) -> Result<Id> {
        let symbols = self.place().symbols;
        let (global, (name, default)) =
            (&symbols.globals[function], &symbols.function(function).parameters[index]);
        let default = default.ok_or_else(|| {
            error!(XPST0017, "the argument ${name} is missing in a call of {}", global.name)
        })?;
        if self.place().in_defaults.contains(&function) {
            bail!(XPST0017, "the default of ${name} needs a default of {} again", global.name);
        }
        let source = &symbols.types.sources[global.module];
        let (statics, scope) = (
            std::mem::replace(&mut self.statics, source.statics.clone()),
            std::mem::take(&mut self.scope),
        );
        let place = self.place_mut();
        let outer = (place.module, place.caller.clone(), std::mem::take(&mut place.namespaces));
        place.module = global.module;
        place.caller.get_or_insert_with(|| statics.clone());
        place.in_defaults.push(function);
        let value = self.expression(default).map_err(|error| source.locate(error, global.span));
        let place = self.place_mut();
        place.in_defaults.pop();
        (place.module, place.caller, place.namespaces) = outer;
        (self.statics, self.scope) = (statics, scope);
        value
    }

    /// `name#arity`, as a function that calls the declared one.
    pub(in crate::lower) fn declared_reference(
        &mut self,
        place: usize,
        arity: usize,
        span: Span,
    ) -> Result<Id> {
        let symbols = self.place().symbols;
        let function = symbols.function(place);
        // Two references to a function count as the same one, unless they use a default, which may
        // depend on the context of the reference.
        let definition = (arity == function.parameters.len()).then_some(1 << 62 | function.serial);
        let (name, annotations) =
            (Some(symbols.globals[place].name.clone()), function.annotations.clone());
        let parameters = function.signature.parameters[..arity].iter().cloned().collect();
        let signature = FunctionType { parameters, result: function.signature.result.clone() };
        self.named_function(
            Title { name, annotations, definition },
            signature,
            span,
            |this, arguments| this.declared_call(place, arguments, span),
        )
    }

    fn named_function(
        &mut self,
        title: Title,
        signature: FunctionType,
        span: Span,
        body: impl FnOnce(&mut Self, Ids) -> Result<Id>,
    ) -> Result<Id> {
        let parameters = self.new_variables(signature.parameters.len());
        let arguments = parameters.iter().map(|&own| self.read(own, span)).collect();
        let (body, signature, title) =
            (body(self, arguments)?, Some(Shared::new(signature)), Some(Arc::new(title)));
        Ok(self.add(Op::Function { parameters, signature, title, body }, span))
    }

    fn new_variables(&mut self, count: usize) -> Vec<Var> {
        (0..count).map(|_| self.new_variable()).collect()
    }

    pub(in crate::lower) fn sees_declared_functions(&self) -> bool {
        let sees = |place: &Place<'_>| !place.symbols.views[place.module].functions.is_empty();
        cfg!(feature = "xquery") && self.query.as_deref().is_some_and(sees)
    }

    /// `function-lookup#2`
    pub(in crate::lower) fn lookup_reference(&mut self, span: Span) -> Result<Id> {
        let entry = BuiltIn::FunctionLookup.entry();
        let title = Title { name: Some(entry.name()), annotations: [].into(), definition: None };
        let parameters = entry.parameters.iter().map(|own| own.value_type.clone()).collect();
        let signature = FunctionType { parameters, result: entry.result.clone() };
        self.named_function(title, signature, span, |this, arguments| {
            this.built_in_call(entry, arguments, span)
        })
    }

    /// `function-lookup(name, arity)`
    pub(in crate::lower) fn lookup_among_declared(
        &mut self,
        given: [Id; 2],
        span: Span,
    ) -> Result<Id> {
        let mut arguments = Ids::from(&given[..]);
        arguments.extend(self.captured_focus(span));
        if arguments.len() == 2 {
            arguments.extend([false; 4].map(|absent| self.constant(absent, span)));
        }
        let place = self.place();
        let routine = place.variables[place.symbols.views[place.module].lookup];
        Ok(self.add(Op::Enter { routine, arguments }, span))
    }

    /// The function that serves `function-lookup` in a module. It takes a name, an arity and a
    /// focus, and tries each declared function in turn. Linking drops it unless the module calls
    /// it.
    pub(super) fn lookup_definition(&mut self) -> Result<Id> {
        let (symbols, span, parameters) =
            (self.place().symbols, Span::default(), self.new_variables(6));
        let [name, arity, is_present, item, position, size] = parameters[..] else {
            unreachable!()
        };
        self.focus = Focus::Host { is_present, parts: ItemFocus { item, position, size } };
        let given = [name, arity].map(|own| self.read(own, span));
        let mut body = self.lookup_among_built_in(given[..].into(), span);
        let source = self.place().source();
        let mut places: Vec<usize> = match source.text.text.contains("function-lookup") {
            true => {
                symbols.views[self.place().module].functions.values().flatten().copied().collect()
            }
            false => Vec::new(),
        };
        places.sort_unstable();
        for place in places {
            for count in symbols.function(place).arities() {
                budget::tick()?;
                let tests = [
                    (arity, self.constant(count, span)),
                    (name, self.constant(symbols.globals[place].name.clone(), span)),
                ];
                let conditions = tests.map(|(given, right)| {
                    let (left, comparison) =
                        (self.read(given, span), Comparison::value(Relation::Equal));
                    self.add(Op::Compare { left, comparison, right }, span)
                });
                let condition = self.add(Op::And { conditions: conditions[..].into() }, span);
                let then = self.declared_reference(place, count, span)?;
                body = self.add(Op::If { condition, then, otherwise: body }, span);
            }
        }
        Ok(self.add(Op::Function { parameters, signature: None, title: None, body }, span))
    }
}
