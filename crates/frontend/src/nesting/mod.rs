//! The bound on the depth of a tree, which lets later phases recurse over it.
//!
//! The check walks the finished tree with a stack of its own. This file lists the children of
//! XPath's nodes, and `query` those of XQuery's. Neither knows the tokens or the parser.

mod query;

use crate::ast::*;
use crate::{ErrorKind, SyntaxError};

/// A node that counts as a level of nesting. An item type has no span of its own, so it carries
/// that of the nearest node that has one.
#[derive(Clone, Copy)]
pub enum Node<'a> {
    Expr(&'a Expr<'a>),
    Type(&'a ItemType<'a>, Span),
}

pub fn check_module(module: &Module, source: &str, max_nesting: usize) -> Result<(), SyntaxError> {
    // Each level takes at least one byte of the source.
    if source.len() <= max_nesting {
        return Ok(());
    }
    let mut roots = Vec::new();
    Visitor(|root| roots.push(root)).module(module);
    check(roots, max_nesting)
}

pub fn check<'a>(
    roots: impl IntoIterator<Item = Node<'a>>,
    max_nesting: usize,
) -> Result<(), SyntaxError> {
    let mut pending: Vec<_> = roots.into_iter().map(|root| (root, 1)).collect();
    while let Some((node, depth)) = pending.pop() {
        if depth > max_nesting {
            let message = format!("the expression nests more than {max_nesting} levels deep");
            let span = Span::new(node.span().start, node.span().start);
            return Err(SyntaxError { span, message, kind: ErrorKind::NestingLimit });
        }
        node.for_each_child(|child| pending.push((child, depth + 1)));
    }
    Ok(())
}

impl<'a> Node<'a> {
    pub fn span(self) -> Span {
        match self {
            Node::Expr(expr) => expr.span,
            Node::Type(_, span) => span,
        }
    }

    /// Visits the children in source order.
    pub fn for_each_child(self, visit: impl FnMut(Node<'a>)) {
        match self {
            Node::Expr(expr) => Visitor(visit).inside_expr(expr),
            Node::Type(item, span) => Visitor(visit).inside_type(item, span),
        }
    }
}

/// Calls its function with each direct child of a node.
struct Visitor<F>(F);

impl<'a, F: FnMut(Node<'a>)> Visitor<F> {
    fn inside_expr(&mut self, expr: &'a Expr<'a>) {
        use ExprKind as K;
        match expr.kind {
            K::Number(_) | K::String(_) | K::QName(_) | K::Variable(_) => {}
            K::ContextValue | K::Root | K::FunctionRef(..) => {}
            K::Sequence(members)
            | K::Or(members)
            | K::And(members)
            | K::Otherwise(members)
            | K::Concat(members)
            | K::RecordPut(members)
            | K::Pipeline(members)
            | K::SimpleMap(members)
            | K::Path(members)
            | K::SquareArray(members)
            | K::Template(members) => self.exprs(members),
            K::Parenthesized(operand) | K::CurlyArray(operand) | K::Unary { operand, .. } => {
                self.exprs([operand]);
            }
            K::Compare(left, _, right) | K::Range(left, right) => self.exprs([left, right]),
            K::Arithmetic(first, rest) => {
                self.exprs([first].into_iter().chain(rest.iter().map(|(_, operand)| operand)));
            }
            K::Set(first, rest) => {
                self.exprs([first].into_iter().chain(rest.iter().map(|(_, operand)| operand)));
            }
            K::InstanceOf(operand, target)
            | K::Treat(operand, target)
            | K::Castable(operand, target)
            | K::Cast(operand, target) => {
                self.exprs([operand]);
                self.types([target]);
            }
            K::Flwor(clauses, body) => {
                clauses.iter().for_each(|clause| self.clause(clause));
                self.exprs([body]);
            }
            K::Quantified { bindings, condition, .. } => {
                for binding in bindings {
                    self.variables([&binding.variable]);
                    self.exprs([binding.source]);
                }
                self.exprs([condition]);
            }
            K::If { branches, otherwise } => {
                self.exprs(branches.iter().flat_map(|b| [b.condition, b.action]).chain(otherwise));
            }
            K::Arrows(first, arrows) => {
                self.exprs([first]);
                for arrow in arrows {
                    match arrow.target {
                        ArrowTarget::Static(call) => self.arguments(call.arguments),
                        ArrowTarget::Dynamic(function, arguments) => {
                            self.exprs([function]);
                            self.arguments(arguments);
                        }
                    }
                }
            }
            K::Step(step) => {
                match &step.test {
                    NodeTest::Union(tests) => tests.iter().for_each(|test| self.node_test(test)),
                    test => self.node_test(test),
                }
                self.exprs(step.predicates);
            }
            K::Postfix(base, postfixes) => {
                self.exprs([base]);
                for postfix in postfixes {
                    match postfix.kind {
                        PostfixKind::Predicate(e) | PostfixKind::Lookup(e) => self.exprs([e]),
                        PostfixKind::Call(list) | PostfixKind::Method(_, list) => {
                            self.arguments(list)
                        }
                        PostfixKind::LookupAll => {}
                    }
                }
            }
            K::Call(call) => self.arguments(call.arguments),
            K::InlineFunction(function) => {
                self.variables(function.parameters.unwrap_or_default());
                self.types(function.return_type);
                self.exprs([function.body]);
            }
            K::Map(entries) => entries.iter().for_each(|entry| match *entry {
                MapEntry::Pair(key, value) => self.exprs([key, value]),
                MapEntry::Maps(maps) => self.exprs([maps]),
            }),
            K::Construct(
                Constructor::Element(name)
                | Constructor::Attribute(name)
                | Constructor::Namespace(NcNameSource::Computed(name))
                | Constructor::ProcessingInstruction(NcNameSource::Computed(name)),
                content,
            ) => self.exprs([name, content]),
            K::Construct(_, content) => self.exprs([content]),
            K::Query(expr) => self.query_expr(expr),
        }
    }

    fn inside_type(&mut self, item: &'a ItemType<'a>, span: Span) {
        use ItemType as T;
        match *item {
            T::Any | T::Named(_) | T::Enum(_) => {}
            T::AnyFunction | T::AnyMap | T::AnyArray | T::AnyRecord => {}
            T::Node(node) => self.node_type(node),
            T::Function(parameters, result) => {
                self.types(parameters.iter().map(|p| p.declared_type).chain([result]));
            }
            T::Map(key, value) => {
                self.0(Node::Type(key, span));
                self.types([value]);
            }
            T::Asserted(_, function) => self.0(Node::Type(function, span)),
            T::Array(member) => self.types([member]),
            T::Record(fields) => self.types(fields.iter().filter_map(|field| field.declared_type)),
            T::Choice(choices) => choices.iter().for_each(|item| self.0(Node::Type(item, span))),
        }
    }

    fn clause(&mut self, clause: &'a Clause<'a>) {
        match clause {
            Clause::For { binding, source, .. } => {
                match binding {
                    ForBinding::Item(variable) | ForBinding::Member(variable) => {
                        self.variables([variable]);
                    }
                    ForBinding::Entry { key, value } => self.variables(key.iter().chain(value)),
                }
                self.exprs([*source]);
            }
            Clause::Let { variable, value } => {
                self.variables([variable]);
                self.exprs([*value]);
            }
            Clause::Destructure { variables, declared_type, value, .. } => {
                self.variables(*variables);
                self.types(*declared_type);
                self.exprs([*value]);
            }
            Clause::Return => {}
            Clause::Query(clause) => self.query_clause(clause),
        }
    }

    fn node_test(&mut self, test: &'a NodeTest<'a>) {
        match *test {
            NodeTest::Type(node) => self.node_type(node),
            NodeTest::Dynamic(selector) => self.exprs([selector]),
            NodeTest::Name(_) | NodeTest::Union(_) => {}
        }
    }

    fn node_type(&mut self, node: &'a NodeType<'a>) {
        if let NodeType::JNode(_, content) = *node {
            self.types(content);
        }
    }

    fn arguments(&mut self, arguments: &'a [Argument<'a>]) {
        self.exprs(arguments.iter().filter_map(|argument| argument.value));
    }

    fn variables(&mut self, variables: impl IntoIterator<Item = &'a Variable<'a>>) {
        self.types(variables.into_iter().filter_map(|variable| variable.declared_type));
    }

    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr<'a>>) {
        exprs.into_iter().for_each(|expr| self.0(Node::Expr(expr)));
    }

    fn types(&mut self, types: impl IntoIterator<Item = &'a SequenceType<'a>>) {
        for declared in types {
            if let Some(item) = &declared.item {
                self.0(Node::Type(item, declared.span));
            }
        }
    }
}
