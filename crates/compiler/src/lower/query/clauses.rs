//! The clauses of a FLWOR expression beyond `for` and `let`.
//!
//! `count`, `while`, `order by` and `group by` are *stages*. The clauses before a stage give it
//! tuples, and those after it see new variables for the same names. A tuple holds only the
//! variables that those clauses read.

use std::collections::HashSet;
use std::sync::Arc;

use xpath4_frontend::ast::{
    self, Expr, GroupingSpec, Name, OrderSpec, QueryClause, Text, WindowEdge,
};
use xpath4_stdlib::catalog::BuiltIn;
use xpath4_stdlib::collation::Collation;
use xpath4_stdlib::functions::arrange::{Arrangement, Key};
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::query::QueryOperator;
use xpath4_vm::Role;
use xpath4_xdm::types::{Occurrence, SequenceType};
use xpath4_xdm::{QName, Result, budget, error};

use super::choices::OPTIONAL_ATOM;
use crate::ir::{Binding, Edge, Id, Ids, Op, Span, Var, Window};
use crate::lower::bindings::{Binder, Binders, leading_lets, same_name};
use crate::lower::{At, Lowering};
use crate::modules;

#[derive(Default)]
pub(in crate::lower) struct Stage {
    span: Span,
    arrangement: Option<Arc<Arrangement>>,
    keys: Ids,
    /// The variables for the keys of a group.
    key_variables: Vec<Var>,
    /// Pairs of variables for one name: the variable before the stage, and the one after it.
    carried: Vec<(Var, Var)>,
    position: Option<Var>,
    condition: Option<Id>,
}

impl Lowering<'_> {
    /// Lowers one clause. The tuple has the variables that are declared from the index `first_name`
    /// of `hidden` on.
    pub(in crate::lower) fn query_clause(
        &mut self,
        clause: &QueryClause<'_>,
        first_name: usize,
        binders: &mut Binders,
    ) -> Result<()> {
        let stage = match *clause {
            QueryClause::ForAllowingEmpty { variable, position, source } => {
                return self.for_allowing_empty(variable, position, source, binders);
            }
            QueryClause::Window(window) => return self.window(window, binders),
            QueryClause::Where(condition) => return self.where_clause(condition, binders),
            QueryClause::Trace(value) => return self.trace_clause(value, binders),
            QueryClause::Count(name) => {
                let (carried, position) =
                    (self.carry(first_name, Some(binders))?, self.new_variable());
                self.declare(self.names().expand(name, "")?, position);
                Stage { span: name.span, carried, position: Some(position), ..Stage::default() }
            }
            QueryClause::While(condition) => {
                let (span, carried) = (condition.span, self.carry(first_name, Some(binders))?);
                Stage {
                    span,
                    carried,
                    condition: Some(self.expression(condition)?),
                    ..Stage::default()
                }
            }
            QueryClause::OrderBy(specs) => self.order_by(specs, first_name, binders)?,
            QueryClause::GroupBy(specs) => self.group_by(specs, first_name, binders)?,
        };
        binders.push(Binder::Stage(Box::new(stage)));
        Ok(())
    }

    /// Gives each name of the tuple a new variable. With `binders`, the variables of their leading
    /// `let` clauses stay as they are.
    fn carry(&mut self, first_name: usize, binders: Option<&Binders>) -> Result<Vec<(Var, Var)>> {
        let last_steady = binders.and_then(|all| match all[..leading_lets(all)] {
            [.., Binder::Let { variable, .. }] => Some(variable),
            _ => None,
        });
        let (names, mut carried) = (self.names_of_tuple(first_name)?, Vec::new());
        self.place().hold(names.len() * 64)?;
        for name in names {
            let before = self.scope[&name];
            if Some(before) > last_steady {
                let after = self.new_variable();
                // The entry that hides the outer meaning of the name is there already.
                self.scope.insert(name, after);
                carried.push((before, after));
            }
        }
        Ok(carried)
    }

    fn names_of_tuple(&self, first_name: usize) -> Result<Vec<QName>> {
        let (declared, mut seen) = (&self.hidden[first_name..], HashSet::new());
        budget::spend(declared.len())?;
        Ok(declared
            .iter()
            .map(|(name, _)| name)
            .filter(|&name| seen.insert(name))
            .cloned()
            .collect())
    }

    /// The tuple that goes into a stage, and the stage around `body`, which still lacks its source.
    pub(in crate::lower) fn split_at_stage(&mut self, stage: Stage, body: Id) -> (Id, Id) {
        let Stage {
            span,
            arrangement,
            keys: mut values,
            key_variables: mut variables,
            position,
            condition,
            ..
        } = stage;
        for (before, after) in stage.carried {
            if self.is_read(after) {
                values.push(self.read(before, span));
                variables.push(after);
            }
        }
        if variables.is_empty() {
            values.push(self.constant((), span));
            variables.push(self.new_variable());
        }
        let source = self.apply(Operator::Tuple, &values, span);
        (
            source,
            self.add(
                Op::Tuples { source, arrangement, variables, position, condition, body },
                span,
            ),
        )
    }

    fn order_by(
        &mut self,
        specs: &[OrderSpec<'_>],
        first_name: usize,
        binders: &Binders,
    ) -> Result<Stage> {
        let (mut values, mut keys) = (Ids::new(), Vec::new());
        for spec in specs {
            let value = self.expression(spec.key)?;
            values.push(self.coerce(value, &OPTIONAL_ATOM, Role::Other("the key of order by")));
            keys.push(Key {
                collation: self.collation(spec.collation)?,
                is_descending: spec.is_descending,
                is_empty_greatest: spec
                    .is_empty_greatest
                    .unwrap_or(self.place().source().setters.is_empty_greatest),
            });
        }
        let (arrangement, carried) =
            (Arrangement { is_grouping: false, keys }, self.carry(first_name, Some(binders))?);
        Ok(Stage {
            span: specs[0].key.span,
            arrangement: Some(Arc::new(arrangement)),
            keys: values,
            carried,
            ..Stage::default()
        })
    }

    fn group_by(
        &mut self,
        specs: &[GroupingSpec<'_>],
        first_name: usize,
        binders: &mut Binders,
    ) -> Result<Stage> {
        const ROLE: Role = Role::Other("the key of group by");
        for spec in specs {
            if let Some(value) = spec.value {
                let value = self.expression(value)?;
                let atoms = SequenceType::new(OPTIONAL_ATOM.item.clone(), Occurrence::ZeroOrMore);
                let wanted =
                    if spec.variable.declared_type.is_some() { &atoms } else { &OPTIONAL_ATOM };
                let value = self.coerce(value, wanted, ROLE);
                self.let_variable(spec.variable, value, binders)?;
            }
        }
        let (of_tuple, mut names) =
            (HashSet::<QName>::from_iter(self.names_of_tuple(first_name)?), Vec::new());
        let (mut values, mut keys) = (Ids::new(), Vec::new());
        for spec in specs {
            let (name, span) =
                (self.names().expand(spec.variable.name, "")?, spec.variable.name.span);
            if !of_tuple.contains(&name) {
                return Err(error!(XQST0094, "${name} is no variable of this FLWOR expression"))
                    .at_span(span);
            }
            let value = self.read(self.scope[&name], span);
            values.push(self.coerce(value, &OPTIONAL_ATOM, ROLE));
            keys.push(Key {
                collation: self.collation(spec.collation)?,
                is_descending: false,
                is_empty_greatest: false,
            });
            names.push(name);
        }
        let carried = self.carry(first_name, None)?;
        let key_variables: Vec<Var> = names.iter().map(|_| self.new_variable()).collect();
        self.scope.extend(names.into_iter().zip(key_variables.iter().copied()));
        let arrangement = Some(Arc::new(Arrangement { is_grouping: true, keys }));
        Ok(Stage {
            span: specs[0].variable.name.span,
            arrangement,
            keys: values,
            key_variables,
            carried,
            ..Stage::default()
        })
    }

    fn collation(&self, written: Option<&Text<'_>>) -> Result<Collation> {
        let Some(written) = written else { return Ok(self.statics.default_collation()) };
        modules::collation(&self.statics, *written)
            .map(|(_, found)| found)
            .map_err(|it| it.recode("XQST0076"))
    }

    /// Right after a `for`, the condition filters its source, as a predicate would.
    fn where_clause(&mut self, condition: &Expr<'_>, binders: &mut Binders) -> Result<()> {
        let (span, condition) = (condition.span, self.expression(condition)?);
        match (binders.last_mut(), self.hidden.last()) {
            (
                Some(Binder::For { source, binding: binding @ Binding { position: None, .. } }),
                Some((name, _)),
            ) if self.scope.get(name) == Some(&binding.item) => {
                let (name, item) = (name.clone(), self.new_variable());
                let filtered = std::mem::replace(binding, Binding::of_item(item));
                *source = self.add(Op::filter(*source, filtered, condition), span);
                self.scope.insert(name, item);
            }
            _ => binders.push(Binder::Where(condition)),
        }
        Ok(())
    }

    fn trace_clause(&mut self, traced: &Expr<'_>, binders: &mut Binders) -> Result<()> {
        let outcome = self.tried(traced)?;
        let report = self.apply(Operator::Query(QueryOperator::Report), &[outcome], traced.span);
        let value =
            self.built_in_call(BuiltIn::Message.entry(), [report][..].into(), traced.span)?;
        binders.push(Binder::Let { variable: self.new_variable(), value });
        Ok(())
    }

    /// Lowers `for … allowing empty`. An empty source is replaced by one dummy item, for which the
    /// variable is empty and the position is zero.
    fn for_allowing_empty(
        &mut self,
        variable: ast::Variable<'_>,
        position: Option<&Name<'_>>,
        source: &Expr<'_>,
        binders: &mut Binders,
    ) -> Result<()> {
        let names = self.names().check_distinct([variable.name].into_iter().chain(position));
        names.map_err(|error| if error.is("XQST0039") { same_name(error) } else { error })?;
        let (span, value) = (source.span, self.expression(source)?);
        let [all, has_items, item, counter] = [(); 4].map(|()| self.new_variable());
        let tested = self.read(all, span);
        let exists = self.add(Op::Exists { source: tested }, span);
        let mut unless_empty = |then: Var, otherwise: xpath4_xdm::Value| {
            let (condition, then, otherwise) =
                (self.read(has_items, span), self.read(then, span), self.constant(otherwise, span));
            self.add(Op::If { condition, then, otherwise }, span)
        };
        let (source, own, number) = (
            unless_empty(all, 0_i64.into()),
            unless_empty(item, ().into()),
            unless_empty(counter, 0_i64.into()),
        );
        binders.extend([
            Binder::Let { variable: all, value },
            Binder::Let { variable: has_items, value: exists },
            Binder::For {
                source,
                binding: Binding { item, position: position.and(Some(counter)) },
            },
        ]);
        if let Some(name) = position {
            self.let_variable(ast::Variable { name, declared_type: None }, number, binders)?;
        }
        self.let_variable(variable, own, binders)
    }

    fn window(&mut self, written: &ast::Window<'_>, binders: &mut Binders) -> Result<()> {
        let edges = [written.start, written.end].into_iter().flatten();
        let names = edges.flat_map(|edge| edge.variables).flatten().chain([written.variable.name]);
        self.names().check_distinct(names).map_err(|error| match error.is("XQST0039") {
            true => error!(XQST0103, "the variables of a window must have distinct names")
                .at(error.span().unwrap_or_default()),
            false => error,
        })?;
        let (span, source) = (written.source.span, self.expression(written.source)?);
        let (start, starts) = self.window_edge(written.start, span)?;
        let (end, ends) = self.window_edge(written.end, span)?;
        let (items, ends) = (self.new_variable(), written.end.and(Some(ends)));
        let window = Window {
            is_sliding: written.is_sliding,
            needs_end: written.needs_end,
            items: Some(items),
            start,
            end,
        };
        binders.push(Binder::Windows { source, window: Box::new(window), starts, ends });
        self.name_variable(written.variable, items, binders)
    }

    /// Declares the variables, and gives them with the condition.
    fn window_edge(&mut self, written: Option<&WindowEdge<'_>>, span: Span) -> Result<(Edge, Id)> {
        let mut variables = [None; 4];
        for (variable, name) in
            variables.iter_mut().zip(written.map_or([None; 4], |edge| edge.variables))
        {
            if let Some(name) = name {
                let (name, own) = (self.names().expand(name, "")?, self.new_variable());
                self.declare(name, *variable.insert(own));
            }
        }
        let condition = match written.and_then(|edge| edge.condition) {
            Some(condition) => self.expression(condition)?,
            None => self.constant(true, span),
        };
        let [item, position, previous, next] = variables;
        Ok((Edge { item, position, previous, next }, condition))
    }

    /// Drops the variables that nothing reads. An unread `next` must not make the window wait for
    /// another item.
    pub(in crate::lower) fn without_unread(&self, mut window: Box<Window>) -> Box<Window> {
        let Window { items, start, end, .. } = &mut *window;
        let edges = [start, end]
            .map(|Edge { item, position, previous, next }| [item, position, previous, next]);
        edges
            .into_iter()
            .flatten()
            .chain([items])
            .for_each(|own| _ = own.take_if(|own| !self.is_read(*own)));
        window
    }
}
