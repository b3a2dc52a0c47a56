//! A test for blank text becomes a search, which stops at the first character that is no
//! whitespace.
//!
//! ```text
//! S[normalize-space(E)]      →  S[a search in E]
//! normalize-space(E) = ''    →  not(a search in E)
//! ```
//!
//! The search coerces `E` as the function would.

use xpath4_stdlib::catalog::BuiltIn;
use xpath4_stdlib::operators::compare::Relation;
use xpath4_vm::{Coercion, Place, Role};
use xpath4_xdm::Str;

use super::simplify::Simplifier;
use crate::ir::{Id, Ids, Op, TextSearch};

pub(super) fn rewrite(simplifier: &mut Simplifier<'_>, id: Id) -> Option<Id> {
    let (graph, span) = (&*simplifier.graph, simplifier.graph[id].span);
    let conditions: Ids = match graph[id].op {
        Op::Filter { condition, .. } | Op::If { condition, .. } | Op::Not { condition } => {
            [condition][..].into()
        }
        Op::And { ref conditions } | Op::Or { ref conditions } => conditions.clone(),
        Op::Compare { left, comparison, right } => {
            let is_by_codepoints = graph.statics.default_collation.is_none();
            (graph.constant(right)?.as_words()? == Str::EMPTY.words()? && is_by_codepoints)
                .then_some(())?;
            let search = search_for(simplifier, left)?;
            let graph = &mut *simplifier.graph;
            return match comparison.relation {
                Relation::NotEqual => Some(graph.add(search, span)),
                Relation::Equal => {
                    let condition = graph.add(search, span);
                    Some(graph.add(Op::Not { condition }, span))
                }
                _ => None,
            };
        }
        _ => return None,
    };
    // A condition is replaced in place, so the node around it stays.
    for condition in conditions {
        if let Some(search) = search_for(simplifier, condition) {
            let graph = &mut *simplifier.graph;
            graph[condition].op = search;
            graph.infer(condition);
            graph.infer(id);
        }
    }
    None
}

/// A search that gives the effective boolean value of `id`, if `id` calls `normalize-space`.
fn search_for(simplifier: &Simplifier<'_>, id: Id) -> Option<Op> {
    let graph = &*simplifier.graph;
    let argument_of = |id: Id, wanted: BuiltIn| match graph[id].op {
        Op::Call { function, ref arguments } if function.id == wanted => {
            Some(simplifier.graph.argument_as_written(function, arguments[0]))
        }
        _ => None,
    };
    let (given, known) = (argument_of(id, BuiltIn::NormalizeSpace)?, |id: Id| graph[id].properties);
    let node = argument_of(given, BuiltIn::String);
    let text = node.filter(|&node| known(node).is_one() && known(node).is_text()).unwrap_or(given);
    let function = BuiltIn::NormalizeSpace.entry();
    let wanted = function.parameters[0].value_type.clone();
    let coercion = Coercion::new(wanted, Role::Argument(function, 0));
    let search = Box::new(TextSearch { place: Place::NotBlank, part: Str::EMPTY, coercion });
    Some(Op::Search { text, search })
}
