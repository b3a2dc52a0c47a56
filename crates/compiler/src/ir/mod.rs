//! The intermediate representation (IR): a tree of operations, stored in one vector.
//!
//! The IR has no focus: the context value, position and size are variables like any other. Every
//! variable is bound in exactly one place, so code can move without a clash of names. The IR knows
//! neither the syntax tree, apart from its spans, nor registers and instructions.
//!
//! - `op` defines the operations, and the terms *attempt*, *slot*, *cell* and *routine*.
//! - `properties`, `items` and `effects` say what is known about one node, and `facts` what is
//!   known about the whole query.
//! - `infer` computes the properties, with the help of `calls` and `tuples`.
//! - `scopes` and `streaming` answer the questions of the passes and the emitter.
//! - `pass` and `copy` are the tools for rewriting, and `verify` and `display` those for debugging.

mod calls;
mod copy;
mod display;
mod effects;
mod facts;
mod infer;
mod items;
mod op;
mod pass;
mod properties;
mod scopes;
mod streaming;
#[cfg(test)]
mod tests;
mod tuples;
mod verify;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Index, IndexMut, Range};
use std::sync::Arc;

pub use effects::Effects;
pub use facts::Facts;
pub use items::Items;
pub use op::{Binding, Edge, Ids, Op, Scope, TextSearch, Window};
pub use pass::Pass;
pub use properties::Properties;
pub use scopes::Usage;
pub use xpath4_frontend::ast::Span;
use xpath4_stdlib::context::StaticContext;
use xpath4_stdlib::modules::Prolog;
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::node_test::NodeTest;
use xpath4_xdm::budget::Charge;
use xpath4_xdm::{Axis, Handle, Value};

/// A node of a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Id(u32);

/// A variable of a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Var(u32);

pub struct Node {
    pub op: Op,
    pub span: Span,
    pub properties: Properties,
}

/// The nodes and variables of one query. A node that a pass has replaced stays in the vector, but
/// can no longer be reached from the root.
pub struct Graph {
    nodes: Vec<Node>,
    /// What is known of the value of each variable.
    variables: Vec<Properties>,
    /// The inputs of the program, in this order: whether there is a context value, that value, the
    /// external variables, and then the context position and size if either is read.
    pub parameters: Vec<Var>,
    /// For each external variable, whether the expression refers to it.
    pub uses_variable: Vec<bool>,
    pub uses_context: bool,
    /// The properties of the variables whose values may depend on themselves, such as the state of
    /// a loop. The pass `refine` finds them. The name of a routine stands for its result.
    pub assumed: BTreeMap<Var, Properties>,
    pub statics: Handle<StaticContext>,
    /// What an XQuery program keeps of its declarations. XPath has none.
    pub prolog: Option<Arc<Prolog>>,
    /// The calls of declared functions that may lead back to their caller.
    pub recursive_calls: BTreeSet<Id>,
    /// The routines of each group of declared functions that are recursive together. A group comes
    /// after the groups that it calls.
    pub recursive_groups: Vec<Vec<Id>>,
    /// Whether [`crate::captures`] has run, so that no routine reads an outer variable.
    pub has_closed_routines: bool,
    pub facts: Facts,
    /// Whether a node may have a type, and so a typed value that is not just its text.
    pub has_typed_nodes: bool,
    /// Whether the types that the query declares keep the labels of atomic items. A *label* is the
    /// user-defined type of such an item.
    pub keeps_labels: bool,
    /// Whether the query names `fn:xsd-validator`.
    pub makes_schemas: bool,
    charge: Charge,
}

impl Graph {
    /// `inputs` describe the context value and the external variables.
    pub fn new(statics: Handle<StaticContext>, inputs: impl Iterator<Item = Properties>) -> Graph {
        let mut variables = Vec::with_capacity(inputs.size_hint().0 + 16);
        variables.push(Properties::one(Items::BOOLEAN));
        variables.extend(inputs);
        let parameters = (0..variables.len() as u32).map(Var).collect();
        let nodes = Vec::with_capacity(64);
        Graph {
            nodes,
            variables,
            parameters,
            uses_variable: Vec::new(),
            uses_context: false,
            assumed: BTreeMap::new(),
            statics,
            prolog: None,
            recursive_calls: BTreeSet::new(),
            recursive_groups: Vec::new(),
            has_closed_routines: false,
            facts: Facts::default(),
            has_typed_nodes: false,
            keeps_labels: false,
            makes_schemas: false,
            charge: Charge::default(),
        }
    }

    /// Adds a node about which nothing is known yet.
    pub fn add_untyped(&mut self, op: Op, span: Span) -> Id {
        // A node also has lists of children, entries in the tables of the passes, and its code.
        const BYTES_PER_NODE: usize = size_of::<Node>() + 32;
        if self.nodes.len() == self.nodes.capacity() {
            self.charge.set(2 * self.nodes.len() * BYTES_PER_NODE);
        }
        self.nodes.push(Node { op, span, properties: Properties::UNKNOWN });
        Id(self.nodes.len() as u32 - 1)
    }

    /// Adds a node, and infers its properties. Those of its children must be inferred already.
    pub fn add(&mut self, op: Op, span: Span) -> Id {
        let id = self.add_untyped(op, span);
        self.infer(id);
        id
    }

    pub fn add_variable(&mut self, properties: Properties) -> Var {
        self.variables.push(properties);
        Var(self.variables.len() as u32 - 1)
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The nodes that were added while the count of nodes was in this range.
    pub fn nodes_in(counts: Range<usize>) -> impl Iterator<Item = Id> {
        counts.map(|index| Id(index as u32))
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    /// Whether any node passes `test`, even one that has been replaced. This is a quick way to skip
    /// a pass.
    pub fn has_any(&self, test: impl Fn(&Op) -> bool) -> bool {
        self.nodes.iter().any(|node| test(&node.op))
    }

    pub fn constant(&self, id: Id) -> Option<&Value> {
        if let Op::Constant(value) = &self[id].op { Some(value) } else { None }
    }

    pub fn variable(&self, id: Id) -> Option<Var> {
        if let Op::Variable(variable) = self[id].op { Some(variable) } else { None }
    }

    /// The operator that `id` applies, and its operands.
    pub fn application(&self, id: Id) -> Option<(&Operator, &[Id])> {
        match &self[id].op {
            Op::Apply { operator, operands } => Some((operator, operands)),
            _ => None,
        }
    }

    /// The origin, axis and test of `id`, if it is a step from at most one origin whose nodes come
    /// in the direction of its axis.
    pub fn as_walk(&self, id: Id) -> Option<(Id, Axis, &NodeTest)> {
        match self[id].op {
            Op::Walk { origin, axis, ref test } => Some((origin, axis, test)),
            Op::Step { origins, axis, ref test }
                if !self[origins].properties.may_be_many && !axis.is_reverse() =>
            {
                Some((origins, axis, test))
            }
            _ => None,
        }
    }

    /// Whether evaluating `id` needlessly does no harm, since it is quick and has no effects.
    pub fn is_cheap(&self, id: Id) -> bool {
        match self[id].op {
            Op::Arithmetic { left, right, .. } => {
                self[id].properties.effects == Effects::NONE
                    && self.is_trivial(left)
                    && self.is_trivial(right)
            }
            _ => self.is_trivial(id),
        }
    }

    /// Whether `id` is a constant or a variable, whose evaluation costs nothing and cannot fail.
    pub fn is_trivial(&self, id: Id) -> bool {
        matches!(self[id].op, Op::Constant(_) | Op::Variable(_))
    }
}

impl Id {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

macro_rules! indexed_by {
    ($($key:ty => $field:ident: $output:ty;)*) => {$(
        impl Index<$key> for Graph {
            type Output = $output;

            fn index(&self, key: $key) -> &$output {
                &self.$field[key.index()]
            }
        }

        impl IndexMut<$key> for Graph {
            fn index_mut(&mut self, key: $key) -> &mut $output {
                &mut self.$field[key.index()]
            }
        }
    )*};
}

indexed_by! {
    Id => nodes: Node;
    Var => variables: Properties;
}
