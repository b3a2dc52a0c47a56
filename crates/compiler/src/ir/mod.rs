//! The intermediate representation: a tree of operations in one vector.
//!
//! The focus is gone: the context value, position and size are variables like any other, and
//! every variable is bound in exactly one place.

mod display;
mod infer;
mod properties;

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

pub use properties::{Items, Properties};
use smallvec::SmallVec;
pub use xpath4_frontend::ast::Span;
use xpath4_stdlib::catalog::Entry;
use xpath4_stdlib::context::StaticContext;
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::Comparison;
use xpath4_stdlib::operators::node_test::NodeTest;
use xpath4_vm::{Coercion, Place};
use xpath4_xdm::atomic::ArithmeticOp;
use xpath4_xdm::types::{FunctionType, Shared};
use xpath4_xdm::{Axis, Str, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Id(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Var(u32);

pub type Operands = SmallVec<[Id; 4]>;

/// An operation. Each lists its operands.
#[derive(Clone)]
pub enum Op {
    Constant(Value),
    Variable(Var),
    /// Any number of parts.
    Sequence,
    /// Value, body.
    Let(Var),
    /// Source, body.
    For(Binding),
    /// Source, condition.
    Filter(Binding),
    /// Source, bound: `source[bound]`, or `source[position() op bound]`. The bound is evaluated
    /// once, and only if the source has items.
    Select(Option<Comparison>),
    /// Index, keys: the indexed items with one of the keys, which are evaluated only if there
    /// are any items.
    Probe,
    /// Source: its items at these positions.
    Slice {
        first: i32,
        last: i32,
    },
    /// Source.
    Last,
    /// Source.
    Count,
    /// Source: `sum(source, ())`.
    Sum,
    /// Source, initial value, body.
    Fold {
        accumulator: Var,
        item: Var,
    },
    /// First item, step; the binding is the state and its position.
    Generate(Binding),

    /// Condition, then, else. A condition is taken by its effective boolean value.
    If,
    /// Conditions.
    And,
    /// Conditions.
    Or,
    /// Condition.
    Not,
    /// Source.
    Exists,
    /// Value, position: the predicate truth value.
    Selects,
    /// Left, right.
    Compare(Comparison),
    /// Text: whether it has this part, by codepoints.
    Search(Place, Str, Box<Coercion>),

    /// Left, right.
    Arithmetic(ArithmeticOp),
    /// Any number of parts: `||`.
    Join,
    /// One origin: the nodes in the direction of the axis.
    Walk(Axis, NodeTest),
    /// Origins: the nodes in document order.
    Step(Axis, NodeTest),
    /// Source, keys.
    Lookup,
    /// Value.
    Coerce(Box<Coercion>),
    /// The operator's operands.
    Apply(Box<Operator>),
    /// Coerced arguments.
    Call(&'static Entry),
    /// Body.
    Function(Box<Lambda>),
    /// Function, arguments.
    Invoke,
    /// Body: a function that is only ever entered, by the name that a `Let` gives it. It is no
    /// value, and uses no variables but its parameters.
    Routine(Var, Box<Lambda>),
    /// Arguments.
    Enter(Var),

    /// Body, for which an empty slot is made.
    Slot(Var),
    /// Value, and perhaps a tree: the value is computed only while the slot is empty, or was filled
    /// for another tree.
    Cached(Var),
}

#[derive(Clone, Copy)]
pub struct Binding {
    pub item: Var,
    pub position: Option<Var>,
}

impl Binding {
    pub fn variables(self) -> impl Iterator<Item = Var> {
        [self.item].into_iter().chain(self.position)
    }
}

#[derive(Clone)]
pub struct Lambda {
    pub parameters: Vec<Var>,
    pub signature: Option<Shared<FunctionType>>,
}

pub struct Node {
    pub op: Op,
    pub operands: Operands,
    pub span: Span,
    pub properties: Properties,
}

pub struct Variable {
    pub uses: u32,
    /// Whether a use lies in a loop or function that the binding does not lie in.
    pub is_used_repeatedly: bool,
    /// The number of loops and functions around the scope of the binding.
    pub depth: u32,
    pub properties: Properties,
}

pub struct Graph {
    nodes: Vec<Node>,
    variables: Vec<Variable>,
    /// Whether there is a context value, that value, and the external variables.
    pub parameters: Vec<Var>,
    pub statics: Arc<StaticContext>,
    /// Without one, no value can be endless, and no code for laziness is emitted.
    pub has_endless_source: bool,
}

impl Graph {
    pub fn new(statics: Arc<StaticContext>) -> Graph {
        let (nodes, variables) = (Vec::with_capacity(64), Vec::with_capacity(16));
        Graph { nodes, variables, parameters: Vec::new(), statics, has_endless_source: false }
    }

    /// Adds a node about which nothing is known yet.
    pub fn add(&mut self, op: Op, operands: &[Id], span: Span) -> Id {
        if let Op::Variable(variable) = op {
            self[variable].uses += 1;
        }
        self.nodes.push(Node {
            op,
            operands: Operands::from_slice(operands),
            span,
            properties: Properties::UNKNOWN,
        });
        Id(self.nodes.len() as u32 - 1)
    }

    /// Adds a node whose operands have their properties.
    pub fn add_typed(&mut self, op: Op, operands: &[Id], span: Span) -> Id {
        let id = self.add(op, operands, span);
        self.infer(id);
        id
    }

    pub fn add_variable(&mut self, depth: u32) -> Var {
        self.variables.push(Variable {
            uses: 0,
            is_used_repeatedly: false,
            depth,
            properties: Properties::UNKNOWN,
        });
        Var(self.variables.len() as u32 - 1)
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    /// A node's operation and operands, for matching.
    pub fn shape(&self, id: Id) -> (&Op, &[Id]) {
        (&self[id].op, &self[id].operands)
    }

    /// A copy of its operands, for a caller that changes the graph.
    pub fn operands(&self, id: Id) -> Operands {
        Operands::from_slice(&self[id].operands)
    }

    pub fn constant(&self, id: Id) -> Option<&Value> {
        if let Op::Constant(value) = &self[id].op { Some(value) } else { None }
    }

    pub fn operator(&self, id: Id) -> Option<&Operator> {
        if let Op::Apply(operator) = &self[id].op { Some(operator) } else { None }
    }

    pub fn is_variable(&self, id: Id, variable: Var) -> bool {
        matches!(self[id].op, Op::Variable(found) if found == variable)
    }

    /// The node and all below it, each before its operands.
    pub fn subtree(&self, root: Id) -> impl Iterator<Item = Id> {
        let mut pending = vec![root];
        std::iter::from_fn(move || pending.pop().inspect(|&id| pending.extend(&self[id].operands)))
    }

    /// The variables that it uses and does not bind.
    pub fn free_variables(&self, root: Id) -> Vec<Var> {
        let (mut used, mut bound) = (BTreeSet::new(), BTreeSet::new());
        for id in self.subtree(root) {
            match &self[id].op {
                Op::Variable(variable) => used.extend([*variable]),
                Op::Let(variable) => bound.extend([*variable]),
                op => bound.extend(op.loop_variables().into_iter().flatten()),
            }
        }
        used.difference(&bound).copied().collect()
    }

    /// Whether evaluating it costs nothing and cannot fail.
    pub fn is_trivial(&self, id: Id) -> bool {
        matches!(self[id].op, Op::Constant(_) | Op::Variable(_))
    }

    /// Whether its items come one by one from a loop, which a consumer can join or leave early.
    pub fn streams(&self, mut id: Id) -> bool {
        loop {
            match self.shape(id) {
                (
                    Op::For(_) | Op::Filter(_) | Op::Slice { .. } | Op::Generate(_) | Op::Walk(..),
                    _,
                ) => return true,
                (Op::Step(axis, _), &[origins]) => {
                    return self[origins].properties.walks_in_order(*axis);
                }
                (Op::Let(_) | Op::Slot(_), &[.., body]) => id = body,
                (Op::If, &[_, branch, other] | &[_, other, branch])
                    if self[other].properties.items == Items::NONE =>
                {
                    id = branch
                }
                _ => return false,
            }
        }
    }
}

impl Op {
    pub fn apply(operator: Operator) -> Op {
        Op::Apply(Box::new(operator))
    }

    /// The variables that change with each evaluation of the last operand, if it is evaluated often.
    pub fn loop_variables(&self) -> Option<SmallVec<[Var; 4]>> {
        match self {
            Op::For(binding) | Op::Filter(binding) | Op::Generate(binding) => {
                Some(match binding.position {
                    None => SmallVec::from_slice(&[binding.item]),
                    Some(position) => SmallVec::from_slice(&[binding.item, position]),
                })
            }
            Op::Fold { accumulator, item } => Some(SmallVec::from_slice(&[*accumulator, *item])),
            Op::Function(lambda) => Some(SmallVec::from_slice(&lambda.parameters)),
            _ => None,
        }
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
    Var => variables: Variable;
}
