//! The children of modules, and of the expressions and clauses that only XQuery has.

use super::{Node, Visitor};
use crate::ast::*;

impl<'a, F: FnMut(Node<'a>)> Visitor<F> {
    pub(super) fn module(&mut self, module: &Module<'a>) {
        module.declarations.iter().for_each(|declaration| self.declaration(declaration.kind));
        if let ModuleKind::Main(body) = module.kind {
            self.exprs([body]);
        }
    }

    fn declaration(&mut self, declaration: &'a DeclarationKind<'a>) {
        match declaration {
            DeclarationKind::ContextValue(declared, initializer) => {
                self.types([*declared]);
                self.exprs(initializer.value);
            }
            DeclarationKind::Variable(_, variable, initializer) => {
                self.variables([variable]);
                self.exprs(initializer.value);
            }
            DeclarationKind::Function(_, function) => {
                self.variables(function.parameters.iter().map(|(variable, _)| variable));
                self.exprs(function.parameters.iter().filter_map(|(_, default)| *default));
                self.types(function.return_type);
                self.exprs(function.body);
            }
            DeclarationKind::Type(_, _, declared) => self.types([*declared]),
            DeclarationKind::Record(_, _, fields) => {
                self.types(fields.iter().filter_map(|(field, _)| field.declared_type));
                self.exprs(fields.iter().filter_map(|(_, default)| *default));
            }
            _ => {}
        }
    }

    pub(super) fn query_expr(&mut self, expr: &'a QueryExpr<'a>) {
        match *expr {
            QueryExpr::Switch { comparand, cases, default } => {
                self.exprs(comparand);
                cases.iter().for_each(|case| self.exprs(case.operands.iter().chain([case.action])));
                self.exprs([default]);
            }
            QueryExpr::Typeswitch(operand, cases) => {
                self.exprs([operand]);
                for case in cases {
                    self.types(case.types.iter().copied());
                    self.exprs([case.action]);
                }
            }
            QueryExpr::Try { body, catches, finally } => {
                self.exprs([body].into_iter().chain(catches.iter().map(|catch| catch.action)));
                self.exprs(finally);
            }
            QueryExpr::Element { attributes, content, .. } => {
                let parts = attributes.iter().flat_map(|attribute| attribute.value).chain(content);
                self.exprs(parts.filter_map(|part| match *part {
                    Content::Enclosed(expr) | Content::Node(expr) => Some(expr),
                    Content::Text(_) | Content::BoundarySpace(_) => None,
                }));
            }
            QueryExpr::Comment(_) | QueryExpr::ProcessingInstruction(..) => {}
            QueryExpr::Extension(_, operand) => self.exprs(operand),
            QueryExpr::Validate(_, operand) => self.exprs([operand]),
        }
    }

    pub(super) fn query_clause(&mut self, clause: &'a QueryClause<'a>) {
        match clause {
            QueryClause::ForAllowingEmpty { variable, source, .. } => {
                self.variables([variable]);
                self.exprs([*source]);
            }
            QueryClause::Window(window) => {
                self.variables([&window.variable]);
                self.exprs([window.source]);
                self.exprs([window.start, window.end].into_iter().filter_map(|it| it?.condition));
            }
            QueryClause::Where(expr) | QueryClause::While(expr) | QueryClause::Trace(expr) => {
                self.exprs([*expr])
            }
            QueryClause::Count(_) => {}
            QueryClause::GroupBy(specs) => {
                self.variables(specs.iter().map(|spec| &spec.variable));
                self.exprs(specs.iter().filter_map(|spec| spec.value));
            }
            QueryClause::OrderBy(specs) => self.exprs(specs.iter().map(|spec| spec.key)),
        }
    }
}
