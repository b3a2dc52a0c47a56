//! Lowers paths and axis steps.

use xpath4_frontend::ast::{self, Expr, ExprKind, NodeType, PostfixKind};
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::node_test::{KeyTest, NodeTest, Selector};
use xpath4_xdm::types::{ItemType, NamedNodeType, Occurrence, SequenceType, Shared};
use xpath4_xdm::{Axis, Error, Result, budget, error};

use super::{At, Focus, ItemFocus, Lowering};
use crate::ir::{Binding, Id, Op, Span, Var};

impl Lowering<'_> {
    /// `origins/step`
    pub(super) fn path_step(&mut self, origins: Id, step: &Expr<'_>) -> Result<Id> {
        let span = step.span;
        if let ExprKind::Step(axis_step) = step.kind {
            return self.axis_step(origins, axis_step, span);
        }
        let origins = self.apply(Operator::Origins, &[origins], self.graph[origins].span);
        let (focus, body) = self.with_item_focus(|this, focus| {
            let body = this.expression(step)?;
            Ok(if is_navigational(step) {
                body
            } else {
                this.as_key_among_jnodes(focus, body, span)
            })
        })?;
        let results = self.map_focus(focus, origins, body)?;
        Ok(self.apply(Operator::PathResult, &[results], span))
    }

    /// Lowers a step that does not only navigate. From a JNode, such a step has no focus, and its
    /// value is taken as the keys of children.
    fn as_key_among_jnodes(&mut self, focus: ItemFocus, step: Id, span: Span) -> Id {
        let uses_focus =
            [focus.item, focus.position, focus.size].iter().any(|&part| self.is_read(part));
        let origin = self.read(focus.item, span);
        if !uses_focus {
            return self.apply(Operator::KeyStep, &[origin, step], span);
        }
        let is_xml = self.apply(
            Operator::InstanceOf(SequenceType::new(ItemType::AnyNode, Occurrence::One)),
            &[origin],
            span,
        );
        let no_focus = error!(
            XPDY0002,
            "after a JNode, this step is a key and has no context value; use \"!\" instead of \"/\""
        );
        let failure = self.apply(Operator::Fail(no_focus), &[], span);
        self.add(Op::If { condition: is_xml, then: step, otherwise: failure }, span)
    }

    pub(super) fn axis_step(
        &mut self,
        origins: Id,
        step: &ast::Step<'_>,
        span: Span,
    ) -> Result<Id> {
        let axis = axis_of(step);
        if axis == Axis::Namespace && self.query.is_some() {
            let code = if step.axis.is_some() { "XPST0003" } else { "XQST0134" };
            let message = "XQuery has no namespace axis; use in-scope-namespaces";
            return Err(Error::new(code, message)).at_span(span);
        }
        let (test, exact) = without_annotations(self.node_test(&step.test, axis)?);
        if step.predicates.is_empty()
            && exact.is_none()
            && !matches!(step.test, ast::NodeTest::Dynamic(_))
        {
            return Ok(self.add(Op::Step { origins, axis, test }, span));
        }
        // The loop walks from each origin by itself, so only `Origins` can notice that XML nodes
        // and JNodes are mixed.
        let origins = match self.graph[origins].op {
            Op::Step { .. } => origins,
            _ => self.apply(Operator::Origins, &[origins], span),
        };
        let nodes = self.for_each(origins, |this, origin| {
            let origin = this.read(origin, span);
            let mut nodes = this.add(Op::Walk { origin, axis, test }, span);
            if let Some(exact) = exact {
                let item = this.new_variable();
                let (node, wanted) =
                    (this.read(item, span), SequenceType::new(exact, Occurrence::One));
                let is_instance = this.apply(Operator::InstanceOf(wanted), &[node], span);
                nodes = this.add(Op::filter(nodes, Binding::of_item(item), is_instance), span);
            }
            if let ast::NodeTest::Dynamic(names) = step.test {
                nodes = this.dynamic_node_test(nodes, axis, names)?;
            }
            step.predicates
                .iter()
                .try_fold(nodes, |nodes, predicate| this.predicate(nodes, predicate))
        })?;
        Ok(self.apply(Operator::DocumentOrder, &[nodes], span))
    }

    fn dynamic_node_test(&mut self, nodes: Id, axis: Axis, names: &Expr<'_>) -> Result<Id> {
        let span = names.span;
        let names = self.scoped(|this| {
            this.focus = Focus::Absent;
            this.expression(names)
        })?;
        let filter = |this: &mut Self, names: Var| {
            let item = this.new_variable();
            let operands = [this.read(item, span), this.read(names, span)];
            let test = this.apply(Operator::HasName(axis.principal_kind()), &operands, span);
            Ok(this.add(Op::filter(nodes, Binding::of_item(item), test), span))
        };
        self.bind(names, filter)
    }

    fn node_test(&self, written: &ast::NodeTest<'_>, axis: Axis) -> Result<NodeTest> {
        let alternatives = if let ast::NodeTest::Union(alternatives) = written {
            alternatives
        } else {
            std::slice::from_ref(written)
        };
        let kind = axis.principal_kind();
        let selectors = alternatives.iter().map(|alternative| match alternative {
            ast::NodeTest::Name(test) => {
                let key = match test {
                    ast::NameTest::Any => KeyTest::Any,
                    ast::NameTest::Name(ast::Name { uri: None, prefix: None, .. }) => KeyTest::Text,
                    _ => KeyTest::Name,
                };
                Ok(Selector::Name { kind, name: self.names().name_test(test, kind)?, key })
            }
            ast::NodeTest::Type(wanted) => self.names().node_type(wanted).map(Selector::Type),
            ast::NodeTest::Union(_) | ast::NodeTest::Dynamic(_) => {
                Ok(Selector::Type(ItemType::GNode))
            }
        });
        selectors.collect::<Result<_>>().map(NodeTest::new)
    }
}

/// A walk knows only names and kinds. If `test` asks for more, this gives a wider test, and the
/// type that the nodes must then have.
fn without_annotations(test: NodeTest) -> (NodeTest, Option<ItemType>) {
    let asks = |own: &Selector| matches!(own, Selector::Type(it) if it.tests_annotations());
    if !test.selectors.iter().any(asks) {
        return (test, None);
    }
    let named = |kind, names| {
        ItemType::Named(Shared::new(NamedNodeType {
            kind,
            names,
            annotation: None,
            nillable: false,
        }))
    };
    let exact: Vec<ItemType> = (test.selectors.into_iter())
        .flat_map(|selector| match selector {
            Selector::Type(ItemType::Choice(members)) => members.to_vec(),
            Selector::Type(wanted) => vec![wanted],
            Selector::Name { kind, name, .. } => vec![named(kind, [name].into_iter().collect())],
        })
        .collect();
    let wider = exact.iter().map(|wanted| match wanted {
        ItemType::Named(own) => Selector::Type(named(own.kind, own.names.clone())),
        _ => Selector::Type(wanted.clone()),
    });
    (NodeTest::new(wider.collect()), Some(ItemType::Choice(exact.into_iter().collect())))
}

fn axis_of(step: &ast::Step<'_>) -> Axis {
    match (step.axis, step.test) {
        // Both enums list the axes in the order of the grammar.
        (Some(axis), _) => Axis::ALL[axis as usize],
        (None, ast::NodeTest::Type(NodeType::Attribute { .. } | NodeType::SchemaAttribute(_))) => {
            Axis::Attribute
        }
        (None, ast::NodeTest::Type(NodeType::Namespace)) => Axis::Namespace,
        (None, _) => Axis::Child,
    }
}

/// Whether a step only navigates from the context node, so that it means the same from a JNode.
fn is_navigational(expr: &Expr<'_>) -> bool {
    budget::with_stack(|| match expr.kind {
        ExprKind::ContextValue | ExprKind::Step(_) => true,
        ExprKind::Set(first, rest) => {
            is_navigational(first) && rest.iter().all(|(_, operand)| is_navigational(operand))
        }
        ExprKind::Path(operands) | ExprKind::Sequence(operands) => {
            !operands.is_empty() && operands.iter().all(is_navigational)
        }
        ExprKind::Postfix(base, suffixes) => {
            is_navigational(base)
                && suffixes.iter().all(|suffix| matches!(suffix.kind, PostfixKind::Predicate(_)))
        }
        ExprKind::Flwor(_, inner) | ExprKind::Parenthesized(inner) => is_navigational(inner),
        _ => false,
    })
}
