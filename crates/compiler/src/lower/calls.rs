//! Calls, references to functions, inline functions and partial application.

use xpath4_frontend::ast::{self, Argument, Arrow, ArrowTarget, InlineFunction, Name};
use xpath4_stdlib::catalog::{self, Behaviour, BuiltIn, Entry, Fallback};
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::cast::CastTarget;
use xpath4_vm::Role;
use xpath4_xdm::name::namespace;
use xpath4_xdm::types::{FunctionType, ItemType, Occurrence, SequenceType, Shared};
use xpath4_xdm::{Function, QName, Result, bail, error};

use super::bindings::Binders;
use super::{At, Focus, Lowering, hints};
use crate::ir::{Id, Ids, Items, Op, Span};

/// The most parameters that a reference to a variadic function may have.
const LARGEST_ARITY: usize = 1 << 20;

enum Callee {
    BuiltIn(&'static Entry),
    Constructor(CastTarget),
    Host(Function),
    /// A function of the prolog, by its place among the globals.
    Declared(usize),
}

#[derive(Clone, Copy)]
enum Given {
    Value(Id),
    /// A `?`, by its place among the placeholders.
    Placeholder(usize),
}

impl Lowering<'_> {
    fn callee(&mut self, name: &Name<'_>, arity: usize) -> Result<Callee> {
        let (mut explicit, statics) = (self.names().explicit_uri(name)?, &self.statics);
        if let Some(place) = self.query.as_ref().filter(|_| cfg!(feature = "xquery")) {
            explicit = explicit.or(place.source().setters.default_function_namespace.as_deref());
            let name = QName::new(explicit.unwrap_or(""), "", name.local);
            if let Some(function) = place.declared_function(&name, arity) {
                return Ok(Callee::Declared(function));
            }
        }
        if !statics.host_functions.is_empty()
            && let Some(function) =
                statics.host_function(&self.names().expand(name, explicit.unwrap_or(""))?, arity)
        {
            let may_hold_nodes =
                |own: &SequenceType| !own.item.is_atomic() || own.item.keeps_labels();
            let signature = function.signature();
            // The host may return typed nodes, or call a function that it is given with them.
            let takes_code = signature
                .parameters
                .iter()
                .any(|own| Items::possible_in(&own.item).overlaps(Items::CONTAINER));
            self.graph.has_typed_nodes |= may_hold_nodes(&signature.result)
                || takes_code && self.graph.has_any(|op| matches!(op, Op::Function { .. }));
            return Ok(Callee::Host(function.clone()));
        }
        let uri = explicit.unwrap_or(namespace::FN);
        if let Some(entry) = catalog::find(uri, name.local) {
            if !entry.accepts_arity(arity) {
                bail!(
                    XPST0017,
                    "{entry:?} cannot take {arity} argument{}; it is {entry}",
                    if arity == 1 { "" } else { "s" }
                );
            }
            // A function that parses gives typed nodes only if its options ask for that.
            let is_untyped =
                arity < entry.parameters.len() && entry.id != BuiltIn::LoadXqueryModule;
            self.graph.has_typed_nodes |= entry.has(Behaviour::GivesTypedNodes) && !is_untyped;
            self.graph.makes_schemas |= entry.id == BuiltIn::XsdValidator;
            return Ok(Callee::BuiltIn(entry));
        }
        let written = self.names().expand(name, explicit.unwrap_or(""))?;
        let schema_type = statics.schema_type(&written).filter(|_| arity <= 1);
        if let Some(target) =
            schema_type.and_then(|named| CastTarget::of_schema_type(named, Occurrence::ZeroOrOne))
        {
            return Ok(Callee::Constructor(target));
        }
        self.query
            .as_ref()
            .map_or(Ok(()), |place| place.refuse_call(&written, arity))
            .at_span(name.span)?;
        let known = catalog::entries()
            .iter()
            .map(|entry| format!("{entry:?}").trim_start_matches("fn:").to_owned())
            .chain(self.query.iter().flat_map(|place| place.function_names()));
        let hint = hints::suggestion(written.lexical().trim_start_matches("fn:"), "", known);
        Err(error!(XPST0017, "there is no function {written}#{arity}{hint}")).at_span(name.span)
    }

    fn arguments(&mut self, first: Option<Id>, written: &[Argument<'_>]) -> Result<Vec<Given>> {
        let mut placeholders = 0..;
        let rest = written.iter().map(|argument| match argument.value {
            Some(value) => self.expression(value).map(Given::Value),
            None => Ok(Given::Placeholder(placeholders.next().unwrap_or(0))),
        });
        first.map(Given::Value).map(Ok).into_iter().chain(rest).collect()
    }

    /// A static call, with the left operand of an arrow as `first`.
    pub(super) fn static_call(
        &mut self,
        call: &ast::Call<'_>,
        first: Option<Id>,
        span: Span,
    ) -> Result<Id> {
        let mut given = self.arguments(first, call.arguments)?;
        let callee = self.callee(call.name, given.len()).at_span(span)?;
        let keywords: Vec<&Name<'_>> =
            call.arguments.iter().filter_map(|argument| argument.keyword).collect();
        if !keywords.is_empty() {
            given = self.place_keywords(&callee, given, &keywords, span)?;
        }
        let values: Ids = given
            .iter()
            .filter_map(|given| if let Given::Value(id) = given { Some(*id) } else { None })
            .collect();
        let is_partial = values.len() < given.len();
        match callee {
            Callee::BuiltIn(entry) if !is_partial => self.built_in_call(entry, values, span),
            Callee::Constructor(target) if !is_partial => {
                let value = values.first().copied().unwrap_or_else(|| self.context_value(span));
                Ok(self.cast(target, value, span))
            }
            Callee::Declared(function) if !is_partial => self.declared_call(function, values, span),
            _ => {
                let function = self.function_item(callee, given.len(), span)?;
                let is_reference = given.iter().enumerate().all(
                    |(index, given)| matches!(given, Given::Placeholder(place) if *place == index),
                );
                Ok(if is_partial && is_reference {
                    function
                } else {
                    self.invoke(function, &given, span)
                })
            }
        }
    }

    /// Puts each keyword argument at its parameter, and defaults in the gaps.
    fn place_keywords(
        &mut self,
        callee: &Callee,
        mut given: Vec<Given>,
        keywords: &[&Name<'_>],
        span: Span,
    ) -> Result<Vec<Given>> {
        let names: Vec<QName> = match callee {
            Callee::BuiltIn(entry) => entry
                .parameters
                .iter()
                .map(|parameter| QName::unqualified(parameter.name))
                .collect(),
            Callee::Constructor(_) => vec![QName::unqualified("value")],
            Callee::Declared(function) => self.parameter_names(*function),
            Callee::Host(_) => Vec::new(),
        };
        let named = given.split_off(given.len() - keywords.len());
        let mut slots: Vec<Option<Given>> = given.into_iter().map(Some).collect();
        for (keyword, argument) in keywords.iter().zip(named) {
            let name: QName = self.names().expand(keyword, "")?;
            let index = names.iter().position(|parameter| name == *parameter);
            let index = index
                .ok_or_else(|| error!(XPST0017, "the function has no parameter ${name}"))
                .at_span(keyword.span)?;
            slots.resize(slots.len().max(index + 1), None);
            if slots[index].replace(argument).is_some() {
                return Err(error!(XPST0017, "the parameter ${name} is given twice"))
                    .at_span(keyword.span);
            }
        }
        let filled = slots.into_iter().enumerate().map(|(index, slot)| match (slot, callee) {
            (None, Callee::BuiltIn(entry)) => {
                self.default_argument(entry, index, span).map(Given::Value)
            }
            (None, &Callee::Declared(function)) => {
                self.declared_default(function, index, span).map(Given::Value)
            }
            _ => slot.ok_or_else(|| error!(XPST0017, "argument {} is missing", index + 1)),
        });
        filled.collect()
    }

    fn default_argument(&mut self, entry: &'static Entry, index: usize, span: Span) -> Result<Id> {
        match &entry.parameters[index].default {
            Some(Fallback::Constant(constant)) => Ok(self.constant(constant.to_value(), span)),
            Some(Fallback::ContextValue) => Ok(self.context_value(span)),
            Some(Fallback::ContextString) => {
                self.built_in_call(BuiltIn::String.entry(), Ids::new(), span)
            }
            Some(Fallback::DefaultCollation | Fallback::Omitted) => Ok(self.constant((), span)),
            Some(Fallback::ImplicitTimezone) => {
                self.built_in_call(BuiltIn::ImplicitTimezone.entry(), Ids::new(), span)
            }
            Some(Fallback::Function(function, arity)) => {
                self.function_item(Callee::BuiltIn(function.entry()), *arity, span)
            }
            None => bail!(
                XPST0017,
                "the argument ${} is missing in a call of {entry}",
                entry.parameters[index].name
            ),
        }
    }

    pub(super) fn built_in_call(
        &mut self,
        entry: &'static Entry,
        mut arguments: Ids,
        span: Span,
    ) -> Result<Id> {
        match entry.id {
            BuiltIn::Position => return Ok(self.context_number(|focus| focus.position, span)),
            BuiltIn::Last => return Ok(self.context_number(|focus| focus.size, span)),
            BuiltIn::Concat if !self.graph.statics.xpath1_compatible => {
                return Ok(self.add(Op::Concat { parts: arguments }, span));
            }
            _ => {}
        }
        for (index, parameter) in entry.parameters.iter().enumerate().skip(arguments.len()) {
            if !matches!(parameter.default, Some(Fallback::Omitted)) {
                arguments.push(self.default_argument(entry, index, span)?);
            }
        }
        if self.graph.keeps_labels
            && let BuiltIn::Data | BuiltIn::AtomicTypeAnnotation = entry.id
        {
            let occurrence = entry.parameters[0].value_type.occurrence;
            let wanted = SequenceType::new(ItemType::ANY_WITH_LABEL, occurrence);
            arguments[0] = self.coerce(arguments[0], &wanted, Role::Argument(entry, 0));
            return Ok(match entry.id {
                BuiltIn::Data => arguments[0],
                _ => self.add(self.call_here(entry, arguments), span),
            });
        }
        for (index, argument) in arguments.iter_mut().enumerate() {
            // XPath 1.0 joins the first item of each argument.
            let wanted =
                if entry.is_variadic { &ONE_ITEM } else { &entry.parameter(index).value_type };
            *argument = self.coerce(*argument, wanted, Role::Argument(entry, index));
        }
        let op = match entry.id {
            BuiltIn::FunctionLookup if self.sees_declared_functions() => {
                return self.lookup_among_declared([arguments[0], arguments[1]], span);
            }
            BuiltIn::FunctionLookup => return Ok(self.lookup_among_built_in(arguments, span)),
            BuiltIn::Concat => Op::Concat { parts: arguments },
            // The rules of incremental evaluation look for these, also without the optimizer.
            BuiltIn::Count => Op::Count { source: arguments[0], limit: None },
            BuiltIn::Not => Op::Not { condition: arguments[0] },
            _ => self.call_here(entry, arguments),
        };
        Ok(self.add(op, span))
    }

    pub(super) fn lookup_among_built_in(&mut self, mut arguments: Ids, span: Span) -> Id {
        arguments.extend(self.captured_focus(span));
        let lookup = self.here(Operator::CallWithFocus(BuiltIn::FunctionLookup.entry()));
        self.apply(lookup, &arguments, span)
    }

    pub(super) fn function_reference(
        &mut self,
        name: &Name<'_>,
        arity: &str,
        span: Span,
    ) -> Result<Id> {
        let Ok(arity) = arity.parse::<usize>() else {
            bail!(FOAR0002, "the arity {arity} is too large")
        };
        let callee = self.callee(name, arity)?;
        if arity > LARGEST_ARITY {
            bail!(XPDY0130, "a function is limited to {LARGEST_ARITY} parameters");
        }
        self.function_item(callee, arity, span)
    }

    fn function_item(&mut self, callee: Callee, arity: usize, span: Span) -> Result<Id> {
        Ok(match callee {
            Callee::Host(function) => self.constant(function, span),
            Callee::Declared(function) => self.declared_reference(function, arity, span)?,
            Callee::BuiltIn(entry)
                if entry.id == BuiltIn::FunctionLookup && self.sees_declared_functions() =>
            {
                self.lookup_reference(span)?
            }
            Callee::Constructor(target) if arity == 0 => {
                let focus = self.captured_focus(span);
                self.apply(self.here(Operator::Constructor(target, 0)), &focus, span)
            }
            Callee::Constructor(target) => {
                self.apply(self.here(Operator::Constructor(target, 1)), &[], span)
            }
            Callee::BuiltIn(entry) => {
                let mut defaults =
                    entry.parameters.iter().skip(arity).map(|parameter| &parameter.default);
                let uses_focus =
                    matches!(entry.id, BuiltIn::Position | BuiltIn::Last | BuiltIn::FunctionLookup)
                        || defaults.any(|default| {
                            matches!(
                                default,
                                Some(Fallback::ContextValue | Fallback::ContextString)
                            )
                        });
                let focus = if uses_focus { self.captured_focus(span) } else { Vec::new() };
                self.apply(self.here(Operator::Reference(entry, arity)), &focus, span)
            }
        })
    }

    pub(super) fn dynamic_call(
        &mut self,
        function: Id,
        first: Option<Id>,
        arguments: &[Argument<'_>],
        span: Span,
    ) -> Result<Id> {
        let given = self.arguments(first, arguments)?;
        Ok(self.invoke(function, &given, span))
    }

    fn invoke(&mut self, function: Id, given: &[Given], span: Span) -> Id {
        let (mut operands, mut places) = (vec![function], Vec::new());
        for argument in given {
            match *argument {
                Given::Value(value) => operands.push(value),
                Given::Placeholder(_) => {}
            }
            places.push(if let Given::Placeholder(place) = *argument { Some(place) } else { None });
        }
        let op = if operands.len() > given.len() {
            Op::Invoke { function, arguments: operands[1..].into() }
        } else {
            Op::apply(Operator::Partial(places), &operands)
        };
        self.add(op, span)
    }

    pub(super) fn method_call(
        &mut self,
        maps: Id,
        name: &str,
        arguments: &[Argument<'_>],
        span: Span,
    ) -> Result<Id> {
        let wanted = SequenceType::new(ItemType::AnyMap, Occurrence::ZeroOrMore);
        let maps = self.coerce(maps, &wanted, Role::Other("the target of a method call"));
        self.for_each(maps, |this, map| {
            let (source, keys) = (this.read(map, span), this.constant(name, span));
            let (method, first) =
                (this.add(Op::Lookup { source, keys }, span), this.read(map, span));
            this.dynamic_call(method, Some(first), arguments, span)
        })
    }

    pub(super) fn arrow(&mut self, input: Id, arrow: &Arrow<'_>) -> Result<Id> {
        let call = |this: &mut Self, first: Id| match arrow.target {
            ArrowTarget::Static(call) => this.static_call(call, Some(first), arrow.span),
            ArrowTarget::Dynamic(function, arguments) => {
                let function = this.expression(function)?;
                this.dynamic_call(function, Some(first), arguments, arrow.span)
            }
        };
        if !arrow.mapping {
            return call(self, input);
        }
        self.for_each(input, |this, item| {
            let item = this.read(item, arrow.span);
            call(this, item)
        })
    }

    pub(super) fn inline_function(
        &mut self,
        function: &InlineFunction<'_>,
        span: Span,
    ) -> Result<Id> {
        let title = self.names().title_of_inline(function.annotations)?;
        self.in_function(|this| {
            let written = function.parameters.unwrap_or_default();
            this.names().check_distinct(written.iter().map(|parameter| parameter.name))?;
            let mut parameters: Vec<_> = written.iter().map(|_| this.new_variable()).collect();
            let mut binders = Binders::new();
            for (parameter, &raw) in written.iter().zip(&parameters) {
                this.name_variable(*parameter, raw, &mut binders)?;
            }
            this.focus = Focus::Absent;
            if function.parameters.is_none() {
                parameters.push(this.new_variable());
                this.focus = Focus::Fixed(parameters[0]);
            }
            let result = this.names().declared_type(function.return_type)?;
            let body = this.expression(function.body)?;
            let body = this.coerce(body, &result, Role::Other("the function's result"));
            let signature = if binders.is_empty() && result.is_any() {
                None
            } else {
                let types = written
                    .iter()
                    .map(|parameter| this.names().declared_type(parameter.declared_type));
                Some(Shared::new(FunctionType {
                    parameters: types.collect::<Result<_>>()?,
                    result,
                }))
            };
            let body = this.wrap(binders, body);
            Ok(this.add(Op::Function { parameters, signature, title, body }, span))
        })
    }
}

static ONE_ITEM: SequenceType = SequenceType::new(ItemType::Any, Occurrence::ZeroOrOne);
