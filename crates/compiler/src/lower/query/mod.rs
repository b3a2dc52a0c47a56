//! What XQuery adds to lowering. The declarations of all modules become `let` bindings around the
//! body, so the optimizer sees one expression.
//!
//! `symbols` and `named_types` collect the declarations. `globals` and `functions` lower them, and
//! `link` puts them in order. `clauses`, `choices`, `constructors` and `annotations` lower the
//! syntax that XPath lacks. Nothing here reads a module: `crate::modules` has done that.

mod annotations;
mod choices;
mod clauses;
mod constructors;
mod functions;
mod globals;
mod link;
mod named_types;
mod symbols;

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

pub(super) use clauses::Stage;
pub(super) use named_types::NamedTypes;
use symbols::Symbols;
use xpath4_frontend::ast::{Expr, ModuleKind, QueryExpr, ValidationMode};
use xpath4_stdlib::context::StaticContext;
use xpath4_stdlib::modules::Prolog;
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::query::QueryOperator;
use xpath4_stdlib::schemas::{self, Validation};
use xpath4_xdm::budget::Charge;
use xpath4_xdm::{Handle, QName, Result, bail, error};

use super::{At, Focus, Lowering};
use crate::ir::{Graph, Id, Span, Var};
use crate::modules::{self, Source};
use crate::{Inputs, Settings};

/// Where lowering stands in a query.
pub(super) struct Place<'a> {
    symbols: &'a Symbols<'a>,
    module: usize,
    /// The IR variable for each global.
    variables: Vec<Var>,
    host_variables: HashMap<QName, Var>,
    host_focus: Focus,
    /// The static context of the call, while the default of a parameter is being lowered.
    pub caller: Option<Handle<StaticContext>>,
    /// The functions whose defaults are being lowered.
    in_defaults: Vec<usize>,
    /// The namespace attributes of the direct constructors around the current place.
    namespaces: Vec<(Arc<str>, Arc<str>)>,
    /// For each enclosing `try` in the current function, the number of variables that were made
    /// before it. A variable with a lower index is bound outside that `try`.
    tries: Vec<usize>,
    /// The number of static contexts so far.
    contexts: usize,
    /// The memory of what can grow faster than the nodes: static contexts, and the variables of
    /// tuples.
    charge: RefCell<Charge>,
}

impl<'a> Place<'a> {
    pub fn source(&self) -> &'a Source<'a> {
        &self.symbols.types.sources[self.module]
    }

    /// A variable of the prolog, or else of the host.
    pub fn variable(&self, name: &QName) -> Option<Var> {
        let declared = self.symbols.views[self.module].variables.get(name);
        declared
            .map(|&global| self.variables[global])
            .or_else(|| self.host_variables.get(name).copied())
    }

    pub fn variable_names(&self) -> impl Iterator<Item = &QName> {
        self.symbols.views[self.module].variables.keys().chain(self.host_variables.keys())
    }

    /// Whether this is the variable of a declared context value, whose definition may fail.
    pub fn is_context(&self, variable: Var) -> bool {
        self.symbols.context.is_some_and(|own| self.variables[own] == variable)
    }

    fn hold(&self, bytes: usize) -> Result<()> {
        self.charge.borrow_mut().grow_by(bytes)
    }

    pub fn types(&self) -> (&'a NamedTypes<'a>, usize) {
        (self.symbols.types, self.module)
    }
}

/// Lowers a query. Its main module is the first of the sources.
pub fn query(sources: &[Source<'_>], inputs: Inputs, settings: &Settings) -> Result<(Graph, Id)> {
    let ModuleKind::Main(body) = sources[0].module.kind else {
        bail!(XPST0003, "expected a query")
    };
    program(sources, inputs, settings, |this| this.expression(body))
}

/// Lowers the record that `fn:load-xquery-module` returns for the modules with this namespace.
pub fn library(
    sources: &[Source<'_>],
    namespace: &str,
    settings: &Settings,
) -> Result<(Graph, Id)> {
    // The caller may hand the module's functions any value that there is.
    let inputs = Inputs { may_be_typed: xpath4_xdm::typed_data_exists(), ..Inputs::default() };
    let has_schema = sources.iter().any(|source| source.statics.schema.is_some());
    crate::lower_for(inputs, has_schema, |inputs| {
        program(sources, inputs, settings, |this| this.exports(namespace))
    })
}

fn program(
    sources: &[Source<'_>],
    inputs: Inputs,
    settings: &Settings,
    body: impl FnOnce(&mut Lowering<'_>) -> Result<Id>,
) -> Result<(Graph, Id)> {
    let types = NamedTypes::of(sources, settings.max_nesting, inputs.may_be_typed)?;
    let symbols = Symbols::of(&types, settings)?;
    let mut this =
        Lowering::new(sources[0].statics.clone(), inputs, settings, symbols.externals.len());
    let host_focus = this.focus;
    this.query = Some(Box::new(Place {
        variables: symbols.globals.iter().map(|_| this.new_variable()).collect(),
        symbols: &symbols,
        module: 0,
        host_variables: std::mem::take(&mut this.scope),
        host_focus,
        caller: None,
        in_defaults: Vec::new(),
        namespaces: Vec::new(),
        tries: Vec::new(),
        contexts: sources.len(),
        charge: RefCell::default(),
    }));
    let (root, circular_variables) = this.with_globals(body)?;
    this.graph.prolog = Some(Arc::new(Prolog {
        libraries: sources[1..].iter().map(|it| (it.offset as usize, it.text.clone())).collect(),
        schemas: sources[1..].iter().map(|it| it.statics.schema.clone()).collect(),
        externals: symbols.externals.clone(),
        context_types: symbols.context_types.clone(),
        output: match inputs.first {
            None => modules::declared_output(sources, settings)?,
            Some(_) => None,
        },
        named_types: types.all(),
        circular_variables,
    }));
    Ok((this.finish(host_focus), root))
}

impl<'a> Lowering<'a> {
    fn place(&self) -> &Place<'a> {
        self.query.as_ref().expect("only XQuery has this syntax")
    }

    fn place_mut(&mut self) -> &mut Place<'a> {
        self.query.as_mut().expect("only XQuery has this syntax")
    }

    pub(super) fn query_expression(&mut self, expr: &QueryExpr<'_>, span: Span) -> Result<Id> {
        match *expr {
            QueryExpr::Switch { comparand, cases, default } => {
                self.switch(comparand, cases, default, span)
            }
            QueryExpr::Typeswitch(operand, cases) => self.typeswitch(operand, cases),
            QueryExpr::Try { body, catches, finally } => {
                self.try_catch(body, catches, finally, span)
            }
            QueryExpr::Element { name, attributes, content } => {
                self.direct_element(name, attributes, content, false, span)
            }
            QueryExpr::Comment(text) => self.direct_leaf(None, text, span),
            QueryExpr::ProcessingInstruction(target, text) => {
                self.direct_leaf(Some(target), text, span)
            }
            QueryExpr::Extension(pragmas, operand) => {
                pragmas.iter().try_for_each(|name| self.names().explicit_uri(name).map(drop))?;
                match operand {
                    Some(operand) => self.expression(operand),
                    None => {
                        bail!(XQST0079, "no pragma is known here, so the braces need an expression")
                    }
                }
            }
            QueryExpr::Validate(mode, operand) => self.validate(mode, operand, span),
        }
    }

    fn validate(&mut self, mode: ValidationMode<'_>, operand: &Expr<'_>, span: Span) -> Result<Id> {
        if !schemas::IS_BUILT {
            bail!(XQST0075, "validate needs a build with the feature schema");
        }
        let validation = match mode {
            ValidationMode::Strict => Validation::Strict,
            ValidationMode::Lax => Validation::Lax,
            ValidationMode::Type(written) => match self.names().type_name(written)? {
                name if self.statics.schema_type(&name).is_some() => Validation::Type(name),
                name => {
                    return Err(error!(XQST0104, "there is no schema type {name}"))
                        .at_span(written.span);
                }
            },
        };
        self.graph.has_typed_nodes = true;
        let operand = self.expression(operand)?;
        let operator = self.here(Operator::Query(QueryOperator::Validate(validation)));
        Ok(self.apply(operator, &[operand], span))
    }
}
