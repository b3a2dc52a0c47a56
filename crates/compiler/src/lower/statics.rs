//! Gives an operation its static context, if it needs one at run time. Instructions and built-in
//! functions get the context of the query's body. In a library module, or under a namespace
//! attribute, an operation whose result could differ carries its own context.

use xpath4_stdlib::catalog::{Behaviour, Entry};
use xpath4_stdlib::context::StaticContext;
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::cast::CastTarget;
use xpath4_xdm::types::ItemType;
use xpath4_xdm::{AtomicType, Handle, Value};

use super::Lowering;
use crate::ir::{Id, Ids, Op};

impl Lowering<'_> {
    /// The static context for what runs at the current place, unless it is that of the query's
    /// body.
    pub(super) fn other_statics(&self) -> Option<&Handle<StaticContext>> {
        let statics = self.query.as_ref()?.caller.as_ref().unwrap_or(&self.statics);
        Some(statics).filter(|statics| statics.number != 0)
    }

    pub(super) fn has_other_collation(&self) -> bool {
        let of_body = self.graph.statics.default_collation_uri();
        self.other_statics().is_some_and(|statics| statics.default_collation_uri() != of_body)
    }

    /// `operator`, with the static context of the current place.
    pub(super) fn here(&self, operator: Operator) -> Operator {
        let Some(statics) = self.other_statics() else { return operator };
        let depends = match &operator {
            Operator::Cast(target)
            | Operator::Castable(target)
            | Operator::Constructor(target, _) => may_give_names(target),
            Operator::Reference(function, _) => self.may_tell_contexts(function),
            _ => true,
        };
        if depends { Operator::Within(statics.clone(), Box::new(operator)) } else { operator }
    }

    /// The call of a built-in function with its coerced arguments.
    pub(super) fn call_here(&self, function: &'static Entry, arguments: Ids) -> Op {
        let has_default_collation = || {
            let place = function.parameters.iter().position(|own| own.name == "collation");
            let given = place.and_then(|place| arguments.get(place));
            let given = given.and_then(|&id| self.graph.constant(self.graph.uncoerced(id)));
            matches!(given, Some(Value::Empty)) && !self.has_other_collation()
        };
        match self.other_statics() {
            Some(_) if self.may_tell_contexts(function) && !has_default_collation() => {
                Op::apply(self.here(Operator::Call(function)), &arguments)
            }
            _ => Op::Call { function, arguments },
        }
    }

    pub(super) fn cast(&mut self, target: CastTarget, value: Id, span: crate::ir::Span) -> Id {
        self.apply(self.here(Operator::Cast(target)), &[value], span)
    }

    /// Whether the result of `function` may depend on which static context it gets. A new tree
    /// takes the base URI, and several functions compare with the default collation.
    fn may_tell_contexts(&self, function: &Entry) -> bool {
        function.is_context_dependent
            || function.has(Behaviour::CreatesNodes)
            || self.has_other_collation()
    }
}

/// Whether a cast may give a QName, for which it needs the namespaces of its static context.
fn may_give_names(target: &CastTarget) -> bool {
    match target.wanted.item {
        ItemType::Atomic(kind) => kind == AtomicType::QName,
        _ => true,
    }
}
