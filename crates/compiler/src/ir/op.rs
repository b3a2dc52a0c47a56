//! The operations, each with the syntax that it stands for, and the one list of their children.

use std::sync::Arc;

use smallvec::SmallVec;
use xpath4_stdlib::catalog::Entry;
use xpath4_stdlib::functions::arrange::Arrangement;
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::Comparison;
use xpath4_stdlib::operators::index::Join;
use xpath4_stdlib::operators::node_test::NodeTest;
use xpath4_vm::{Coercion, Place, Title};
use xpath4_xdm::atomic::ArithmeticOp;
use xpath4_xdm::types::{FunctionType, Shared};
use xpath4_xdm::{Axis, Str, Value};

use super::{Id, Properties, Var};

pub type Ids = SmallVec<[Id; 4]>;

/// The operation of a node. An operand called a condition is taken by its effective boolean value.
#[derive(Clone)]
pub enum Op {
    /// A value that is known at compile time, such as `42` or `()`.
    Constant(Value),
    /// `$variable`
    Variable(Var),
    /// `(parts[0], parts[1], …)`
    Sequence { parts: Ids },
    /// `value`, which is evaluated only when its items are read.
    Defer { value: Id },
    /// An *attempt*: the items of `value`, with any error put off until a reader gets to it. If
    /// `value` fails, the result is a lazy sequence of the items so far and then the error. This
    /// lets the compiler evaluate more than the query would have, without raising a new error.
    Attempt { value: Id },
    /// `let $variable := value return body`
    Let { variable: Var, value: Id, body: Id },
    /// `for $item at $position in source return body`
    For { source: Id, binding: Binding, body: Id },
    /// `source[condition]`. After each item, the condition `goes_on` says whether a later item can
    /// still pass. If none can, the loop stops.
    Filter { source: Id, binding: Binding, condition: Id, goes_on: Option<Id> },
    /// `source[bound]`, or `source[position() op bound]`. The bound is evaluated once, and
    /// only if the source has items.
    Select { source: Id, comparison: Option<Comparison>, bound: Id },
    /// The items that the index of a `join` lets through. They are some of the items of the search
    /// without an index, whose properties are `searched`. See [`crate::optimize::joins`].
    Probe { join: Arc<Join>, operands: Ids, searched: Properties },
    /// `take-while(source, fn($item, $position) { condition })`
    TakeWhile { source: Id, binding: Binding, condition: Id },
    /// `for-each-pair(source, partners, fn($item, $partner, $position) { body })`
    Pairs { source: Id, partners: Id, binding: Binding, partner: Var, body: Id },
    /// `while-do(initial, fn($state, $position) { condition }, fn($state, $position) { body })`.
    /// Unless it `tests_first`, the condition follows the body, at the same position.
    While {
        initial: Id,
        state: Var,
        position: Option<Var>,
        condition: Id,
        body: Id,
        tests_first: bool,
    },
    /// The later clauses of a FLWOR expression, for each tuple of the earlier ones:
    /// `source order by … count $position while condition return body`.
    Tuples {
        source: Id,
        /// The `order by` or `group by` that the tuples go through first.
        arrangement: Option<Arc<Arrangement>>,
        /// The variables for the values of a tuple. There is at least one.
        variables: Vec<Var>,
        position: Option<Var>,
        condition: Option<Id>,
        body: Id,
    },
    /// `for … window … in source start … when starts end … when ends return body`
    Windows { source: Id, window: Box<Window>, starts: Id, ends: Option<Id>, body: Id },
    /// `source[first to last]`
    Slice { source: Id, first: i32, last: i32 },
    /// `source[last()]`
    Last { source: Id },
    /// `count(source)`. The counting may stop once it has reached `limit`.
    Count { source: Id, limit: Option<Id> },
    /// `sum(source, ())`
    Sum { source: Id },
    /// `fold-left(source, initial, fn($accumulator, $item) { body })`
    Fold { source: Id, initial: Id, accumulator: Var, item: Var, body: Id },
    /// `sort-with(source, fn($pair[0], $pair[1]) { verdict })`
    SortWith { source: Id, pair: [Var; 2], verdict: Id },
    /// `generate(first, fn($item, $position) { step })`
    Generate { first: Id, binding: Binding, step: Id },

    /// `if (condition) then … else otherwise`
    If { condition: Id, then: Id, otherwise: Id },
    /// The *outcome* of `try { body }`: the whole value of `body`, or else its error as one item.
    Try { body: Id },
    /// `conditions[0] and conditions[1] and …`
    And { conditions: Ids },
    /// `conditions[0] or conditions[1] or …`
    Or { conditions: Ids },
    /// `not(condition)`
    Not { condition: Id },
    /// `exists(source)`
    Exists { source: Id },
    /// The predicate truth value of `value`: whether `[value]` keeps the item at `position`.
    PredicateTruth { value: Id, position: Id },
    /// `left = right`, `left lt right` and the like.
    Compare { left: Id, comparison: Comparison, right: Id },
    /// `contains(text, 'part')` and its relatives, by codepoints.
    Search { text: Id, search: Box<TextSearch> },

    /// `left + right` and the like.
    Arithmetic { left: Id, operator: ArithmeticOp, right: Id },
    /// `parts[0] || parts[1] || …`
    Concat { parts: Ids },
    /// `axis::test` from one origin, in the direction of the axis.
    Walk { origin: Id, axis: Axis, test: NodeTest },
    /// `origins/axis::test`, in document order.
    Step { origins: Id, axis: Axis, test: NodeTest },
    /// `source?(keys)`
    Lookup { source: Id, keys: Id },
    /// `value`, converted by the coercion rules.
    Coerce { value: Id, coercion: Box<Coercion> },
    /// `operator(operands…)`, for the operators that get all their operands as values and so need
    /// no operation of their own. [`Operator`] says what the operands are.
    Apply { operator: Box<Operator>, operands: Ids },
    /// `function(arguments…)` for a built-in function. The arguments are coerced already.
    Call { function: &'static Entry, arguments: Ids },
    /// `fn($parameters…) { body }`
    Function {
        parameters: Vec<Var>,
        signature: Option<Shared<FunctionType>>,
        title: Option<Arc<Title>>,
        body: Id,
    },
    /// `function(arguments…)`
    Invoke { function: Id, arguments: Ids },
    /// A *routine*: a function that is called only directly, by the `name` that a `Let` gives it.
    /// It is no function item. Once [`crate::captures`] has run, it reads no outer variables.
    Routine {
        name: Var,
        parameters: Vec<Var>,
        /// The number of real parameters. The others are outer variables that callers pass on.
        arity: usize,
        body: Id,
    },
    /// `routine(arguments…)`, a direct call of the routine with this name.
    Enter { routine: Var, arguments: Ids },

    /// `body`, with a new and empty *slot*. A slot is a place outside a loop, in which a `Cached`
    /// within the loop keeps its value for later rounds.
    Slot { slot: Var, body: Id },
    /// `value`, which is evaluated once and then read from the slot. With `tree`, which gives the
    /// number of a tree, it is evaluated again whenever that number changes.
    Cached { slot: Var, value: Id, tree: Option<Id> },
    /// `value`, which is evaluated only if one of the `watched` values differs from the last time.
    /// `leaves_subtrees` tells whether it may look beyond the subtrees of the nodes among them.
    Remembered { watched: Ids, value: Id, leaves_subtrees: bool },
    /// The value that a `Cached` has left in the slot, or `otherwise` while the slot is empty.
    Kept { slot: Var, otherwise: Id },

    /// The value of a `Let` whose `variable` is a *cell*: a variable that `Assign` may change.
    Cell { variable: Var },
    /// `$cells[0] := values[0], …`. All the values are evaluated before any cell changes. The
    /// result is the empty sequence.
    Assign { cells: Vec<Var>, values: Ids },
}

/// The variables of a loop: `$item at $position`.
#[derive(Clone, Copy)]
pub struct Binding {
    pub item: Var,
    pub position: Option<Var>,
}

/// The kind and the variables of a window clause. A variable that nothing reads is `None`.
#[derive(Clone)]
pub struct Window {
    pub is_sliding: bool,
    /// `only end`
    pub needs_end: bool,
    pub items: Option<Var>,
    pub start: Edge,
    pub end: Edge,
}

/// The variables for the item at one end of a window, its position, and the items around it.
#[derive(Clone, Copy, Default)]
pub struct Edge {
    pub item: Option<Var>,
    pub position: Option<Var>,
    pub previous: Option<Var>,
    pub next: Option<Var>,
}

#[derive(Clone)]
pub struct TextSearch {
    pub place: Place,
    pub part: Str,
    /// The coercion of the function's first argument, for a value that is not text already.
    pub coercion: Coercion,
}

/// Where a child stands in relation to the variables that its parent binds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// The child does not see the variables. Such children come first.
    Outside,
    /// The child sees the variables, and is evaluated at most once.
    Once,
    /// The child sees the variables, and is evaluated for each item or each call.
    Repeated,
}

/// Calls `$visit` with a reference to each child of `$op`, and the child's scope. It is a macro so
/// that one list serves both reading and replacing the children.
macro_rules! each_child {
    ($op:expr, $visit:expr) => {{
        use Scope::*;
        let mut visit = $visit;
        match $op {
            Op::Constant(_) | Op::Variable(_) | Op::Cell { .. } => {}
            Op::Defer { value: only }
            | Op::Attempt { value: only }
            | Op::Try { body: only }
            | Op::Slice { source: only, .. }
            | Op::Last { source: only }
            | Op::Sum { source: only }
            | Op::Not { condition: only }
            | Op::Exists { source: only }
            | Op::Search { text: only, .. }
            | Op::Walk { origin: only, .. }
            | Op::Step { origins: only, .. }
            | Op::Coerce { value: only, .. }
            | Op::Kept { otherwise: only, .. } => visit(only, Outside),
            Op::Select { source: first, bound: second, .. }
            | Op::PredicateTruth { value: first, position: second }
            | Op::Compare { left: first, right: second, .. }
            | Op::Arithmetic { left: first, right: second, .. }
            | Op::Lookup { source: first, keys: second } => {
                visit(first, Outside);
                visit(second, Outside);
            }
            Op::Count { source: first, limit: second }
            | Op::Cached { value: first, tree: second, .. } => {
                visit(first, Outside);
                second.into_iter().for_each(|second| visit(second, Outside));
            }
            Op::If { condition, then, otherwise } => {
                [condition, then, otherwise].into_iter().for_each(|child| visit(child, Outside));
            }
            Op::Sequence { parts: all }
            | Op::And { conditions: all }
            | Op::Or { conditions: all }
            | Op::Concat { parts: all }
            | Op::Apply { operands: all, .. }
            | Op::Probe { operands: all, .. }
            | Op::Assign { values: all, .. }
            | Op::Call { arguments: all, .. }
            | Op::Enter { arguments: all, .. } => {
                all.into_iter().for_each(|child| visit(child, Outside));
            }
            Op::Invoke { function, arguments } => {
                visit(function, Outside);
                arguments.into_iter().for_each(|argument| visit(argument, Outside));
            }
            Op::Remembered { watched, value, .. } => {
                visit(value, Outside);
                watched.into_iter().for_each(|watched| visit(watched, Outside));
            }
            Op::Let { value, body, .. } => {
                visit(value, Outside);
                visit(body, Once);
            }
            Op::Slot { body, .. } => visit(body, Once),
            Op::For { source, body, .. }
            | Op::TakeWhile { source, condition: body, .. }
            | Op::SortWith { source, verdict: body, .. }
            | Op::Generate { first: source, step: body, .. } => {
                visit(source, Outside);
                visit(body, Repeated);
            }
            Op::Filter { source, condition, goes_on, .. } => {
                visit(source, Outside);
                visit(condition, Repeated);
                goes_on.into_iter().for_each(|goes_on| visit(goes_on, Repeated));
            }
            Op::Fold { source, initial: second, body, .. }
            | Op::Pairs { source, partners: second, body, .. } => {
                visit(source, Outside);
                visit(second, Outside);
                visit(body, Repeated);
            }
            Op::Tuples { source, condition, body, .. } => {
                visit(source, Outside);
                condition.into_iter().chain([body]).for_each(|child| visit(child, Repeated));
            }
            Op::Windows { source, starts, ends, body, .. } => {
                visit(source, Outside);
                visit(starts, Repeated);
                ends.into_iter().chain([body]).for_each(|child| visit(child, Repeated));
            }
            Op::While { initial, condition, body, .. } => {
                visit(initial, Outside);
                visit(condition, Repeated);
                visit(body, Repeated);
            }
            Op::Function { body, .. } | Op::Routine { body, .. } => visit(body, Repeated),
        }
    }};
}

/// Calls `$visit` with a reference to each variable that `$op` binds.
macro_rules! each_variable {
    ($op:expr, $visit:expr, $unbox:path) => {{
        let mut visit = $visit;
        match $op {
            Op::Let { variable, .. } | Op::Slot { slot: variable, .. } => visit(variable),
            Op::For { binding: Binding { item, position }, .. }
            | Op::Filter { binding: Binding { item, position }, .. }
            | Op::TakeWhile { binding: Binding { item, position }, .. }
            | Op::Generate { binding: Binding { item, position }, .. }
            | Op::While { state: item, position, .. } => {
                [item].into_iter().chain(position).for_each(visit)
            }
            Op::Pairs { binding: Binding { item, position }, partner, .. } => {
                [item, partner].into_iter().chain(position).for_each(visit)
            }
            Op::Fold { accumulator, item, .. } => [item, accumulator].into_iter().for_each(visit),
            Op::Tuples { variables, position, .. } => {
                variables.into_iter().chain(position).for_each(visit)
            }
            Op::Windows { window, .. } => {
                let Window { items, start, end, .. } = $unbox(window);
                let edges = [start, end].map(|Edge { item, position, previous, next }| {
                    [item, position, previous, next]
                });
                edges.into_iter().flatten().chain([items]).flatten().for_each(visit)
            }
            Op::SortWith { pair, .. } => pair.into_iter().for_each(visit),
            Op::Function { parameters, .. } | Op::Routine { parameters, .. } => {
                parameters.into_iter().for_each(visit)
            }
            _ => {}
        }
    }};
}

impl Op {
    pub fn apply(operator: Operator, operands: &[Id]) -> Op {
        Op::Apply { operator: Box::new(operator), operands: operands.into() }
    }

    pub fn filter(source: Id, binding: Binding, condition: Id) -> Op {
        Op::Filter { source, binding, condition, goes_on: None }
    }

    #[inline(always)]
    pub fn for_each_child(&self, mut visit: impl FnMut(Id, Scope)) {
        each_child!(self, |child: &Id, scope| visit(*child, scope))
    }

    #[inline(always)]
    pub fn children(&self) -> SmallVec<[(Id, Scope); 4]> {
        let mut children = SmallVec::new();
        self.for_each_child(|child, scope| children.push((child, scope)));
        children
    }

    /// Whether the operation has a *body*: a child that sees variables which the operation binds.
    #[inline]
    pub fn has_body(&self) -> bool {
        let mut has_body = false;
        self.for_each_child(|_, scope| has_body |= scope != Scope::Outside);
        has_body
    }

    /// Replaces the children in the order of [`Op::children`]. If there are fewer new ones than old
    /// ones, the rest stay.
    pub fn set_children(&mut self, children: impl IntoIterator<Item = Id>) {
        let mut children = children.into_iter();
        each_child!(self, |child: &mut Id, _| *child = children.next().unwrap_or(*child))
    }

    /// The variables that the operation binds. The variable for a loop's item comes first.
    pub fn variables(&self) -> SmallVec<[Var; 4]> {
        let mut variables = SmallVec::new();
        each_variable!(self, |variable: &Var| variables.push(*variable), Box::as_ref);
        variables
    }

    pub fn for_each_variable(&mut self, visit: impl FnMut(&mut Var)) {
        each_variable!(self, visit, Box::as_mut)
    }
}

impl Binding {
    pub fn of_item(item: Var) -> Binding {
        Binding { item, position: None }
    }

    pub fn variables(self) -> impl Iterator<Item = Var> {
        [self.item].into_iter().chain(self.position)
    }
}
