//! The *recipe* of a key is a text that two keys share only if they are computed in the same way. A
//! container finds its indexes by their recipes, so different searches can share one index.

use std::fmt::Write;

use xpath4_stdlib::catalog::{Behaviour, Fallback};
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::node_test::{NodeTest, Selector};
use xpath4_xdm::types::ItemType;
use xpath4_xdm::{AtomicType, Value};

use crate::ir::{Graph, Id, Op, Var};

pub(super) struct Recipe {
    pub text: String,
    /// Whether the text means the same in every query and evaluation.
    pub is_lasting: bool,
}

impl Recipe {
    /// The recipe of `key`. A key that cannot be spelled out is named by the number of its node,
    /// which holds only within this program.
    pub fn of_key(graph: &Graph, key: Id, item: Var) -> Recipe {
        let mut recipe = Recipe { text: String::with_capacity(48), is_lasting: true };
        // Each node comes before its children, whose number follows from what it is.
        for id in graph.subtree(key) {
            if recipe.add_node(&graph[id].op, item).is_none() {
                return Recipe { text: format!("#{}", key.index()), is_lasting: false };
            }
            recipe.text.push(' ');
        }
        recipe
    }

    fn add_node(&mut self, op: &Op, item: Var) -> Option<()> {
        let text = &mut self.text;
        match op {
            Op::Variable(variable) if *variable == item => write!(text, "."),
            Op::Variable(variable) => {
                self.is_lasting = false;
                write!(text, "${}", variable.index())
            }
            Op::Constant(Value::Empty) => write!(text, "()"),
            Op::Constant(value) => {
                match (value.as_str(), value.as_i64(), value.as_atomic()?.kind()) {
                    (Some(string), _, AtomicType::String) => write!(text, "{string:?}"),
                    (_, Some(number), AtomicType::Integer) => write!(text, "{number}"),
                    _ => return None,
                }
            }
            Op::Step { axis, test, .. } | Op::Walk { axis, test, .. } => {
                write!(text, "{axis}::").ok()?;
                return self.add_test(test);
            }
            Op::Lookup { .. } => write!(text, "?"),
            Op::Concat { parts } => write!(text, "||{}", parts.len()),
            Op::Coerce { coercion, .. } if is_plain(&coercion.wanted.item) => {
                write!(text, "as {}", coercion.wanted)
            }
            Op::Apply { operator, .. } => match &**operator {
                Operator::Cast(target) if is_plain(&target.wanted.item) && !target.is_list => {
                    write!(text, "cast {}", target.wanted)
                }
                Operator::LookupAll => write!(text, "?*"),
                _ => return None,
            },
            Op::Call { function, arguments } if arguments.len() == 1 => {
                let reads_only_focus = matches!(
                    function.parameters.first()?.default,
                    Some(Fallback::ContextValue | Fallback::ContextString)
                );
                self.is_lasting &= function.has(Behaviour::MayBeFolded)
                    && (reads_only_focus || !function.is_context_dependent);
                write!(text, "{function:?}")
            }
            _ => return None,
        }
        .ok()
    }

    pub fn add_test(&mut self, test: &NodeTest) -> Option<()> {
        for selector in &test.selectors {
            match selector {
                Selector::Name { key, .. } => write!(self.text, "{}", *key as u8).ok()?,
                Selector::Type(wanted) if is_plain(wanted) => {}
                Selector::Type(_) => return None,
            }
        }
        write!(self.text, "{test:?}").ok()
    }
}

/// Whether the name of a type says all about it, whatever namespaces a query declares.
fn is_plain(wanted: &ItemType) -> bool {
    match wanted {
        ItemType::Atomic(kind) => *kind != AtomicType::QName,
        _ => matches!(
            wanted,
            ItemType::Any
                | ItemType::Numeric
                | ItemType::GNode
                | ItemType::AnyNode
                | ItemType::Kind(_)
        ),
    }
}
