//! Which loops each expression depends on. A function's body counts as a loop.
//!
//! A loop is known by its *depth*: the outermost has depth 1, a loop in its body has depth 2, and
//! depth 0 stands for the code outside all loops. The *level* of an expression is the depth of the
//! innermost loop whose variables it reads, directly or through `let`.
//!
//! ```text
//! for $a in A return for $b in B return ($b + 1, $a + 1, count(C))
//!     depth 1            depth 2         level 2  level 1  level 0
//! ```

use xpath4_stdlib::operators::Operator;
use xpath4_xdm::{Result, budget};

use crate::ir::{Graph, Id, Items, Op, Scope, Var};

/// A set of loops: bit `n` stands for the loop at depth `n`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Loops(u64);

impl Loops {
    /// All the loops from this depth on share one bit. What depends on them is never kept.
    const DEEPEST: usize = u64::BITS as usize - 1;

    fn at(depth: usize) -> Loops {
        Loops(1 << depth.min(Loops::DEEPEST))
    }

    fn and(self, other: Loops) -> Loops {
        Loops(self.0 | other.0)
    }

    /// The loops of the set that are no deeper than `depth`.
    fn up_to(self, depth: usize) -> Loops {
        if depth >= Loops::DEEPEST { self } else { Loops(self.0 & (Loops::at(depth + 1).0 - 1)) }
    }

    fn innermost(self) -> usize {
        self.0.checked_ilog2().unwrap_or(0) as usize
    }
}

/// What one expression or variable depends on.
#[derive(Clone, Copy, Default)]
struct Dependence {
    /// The loops whose variables the expression reads.
    on_items: Loops,
    /// The loops from whose item the expression takes only the root, as `/a` does in a predicate.
    on_roots: Loops,
    /// Whether the expression, or any part of it, may be a lazy sequence.
    involves_lazy: bool,
}

impl Dependence {
    fn on(depth: usize) -> Dependence {
        Dependence { on_items: Loops::at(depth), ..Dependence::default() }
    }

    fn and(self, other: Dependence) -> Dependence {
        Dependence {
            on_items: self.on_items.and(other.on_items),
            on_roots: self.on_roots.and(other.on_roots),
            involves_lazy: self.involves_lazy || other.involves_lazy,
        }
    }

    fn up_to(self, depth: usize) -> Dependence {
        Dependence {
            on_items: self.on_items.up_to(depth),
            on_roots: self.on_roots.up_to(depth),
            ..self
        }
    }

    fn all(self) -> Loops {
        self.on_items.and(self.on_roots)
    }
}

/// The dependence of every node and variable.
#[derive(Default)]
pub(super) struct Dependences {
    of_node: Vec<Dependence>,
    of_variable: Vec<Dependence>,
    /// For each loop around the current place, outermost first, the variable of its item.
    pub loops: Vec<Option<Var>>,
    /// Whether any expression lies in a loop that it does not depend on. Most paths have none.
    pub has_invariants: bool,
}

impl Dependences {
    /// Analyzes `root`, which lies in the current `loops`, and everything below it.
    pub fn analyze(&mut self, graph: &Graph, root: Id) -> Result<()> {
        self.of_node.resize(graph.node_count(), Dependence::default());
        self.of_variable.resize(graph.variable_count(), Dependence::default());
        self.analyze_node(graph, root).map(drop)
    }

    /// Analyzes a constant or a variable. Half of all nodes are such leaves, so they get a short
    /// path.
    #[inline]
    fn analyze_leaf(&mut self, graph: &Graph, id: Id) -> Dependence {
        let mut found = graph
            .variable(id)
            .map_or_else(Dependence::default, |own| self.of_variable[own.index()]);
        found.involves_lazy |= graph[id].properties.may_be_lazy;
        self.of_node[id.index()] = found;
        found
    }

    fn analyze_node(&mut self, graph: &Graph, id: Id) -> Result<Dependence> {
        budget::tick()?;
        let (op, depth) = (&graph[id].op, self.loops.len());
        let mut found = match *op {
            Op::Variable(variable) => self.of_variable[variable.index()],
            // A slot of an earlier pass must be filled and read on the very round where it stands.
            Op::Cached { .. } | Op::Kept { .. } => Dependence::on(depth),
            _ => Dependence::default(),
        };
        for (child, scope) in op.children() {
            if scope == Scope::Repeated {
                let variables = op.variables();
                variables
                    .iter()
                    .for_each(|own| self.of_variable[own.index()] = Dependence::on(depth + 1));
                self.loops.push(variables.first().copied());
            } else if let (Scope::Once, &Op::Let { variable, value, .. }) = (scope, op) {
                // A value that cannot be shared is a new one on each round of the loop around it.
                let is_new = if graph.can_share(value) { 0 } else { depth };
                self.of_variable[variable.index()] = found.and(Dependence::on(is_new));
            }
            // Seen from outside, a loop does not depend on itself.
            let of_child = match graph.is_trivial(child) {
                true => self.analyze_leaf(graph, child),
                false => budget::descend(|| self.analyze_node(graph, child))?,
            };
            found = found.and(of_child.up_to(depth));
            self.loops.truncate(depth);
        }
        if self.is_root_of_item(graph, id, found.on_items.innermost()) {
            found = Dependence { on_items: Loops::default(), on_roots: found.on_items, ..found };
        }
        found.involves_lazy |= graph[id].properties.may_be_lazy;
        self.of_node[id.index()] = found;
        self.has_invariants |= !graph.is_trivial(id) && found.on_items.innermost() < depth;
        Ok(found)
    }

    /// Whether `id` is `/` from the item of the loop at `depth`.
    fn is_root_of_item(&self, graph: &Graph, id: Id, depth: usize) -> bool {
        let Some((Operator::Root, &[origin])) = graph.application(id) else { return false };
        let item = depth.checked_sub(1).and_then(|outer| *self.loops.get(outer)?);
        item.is_some() && graph.variable(origin) == item && graph[origin].properties.is_one()
    }

    /// The level at which a slot can keep `id`, or `None` if `id` must not be kept.
    ///
    /// A slot can *watch* the tree of one loop's item, and is filled anew when that tree changes.
    /// If `id` uses only the root of such an item, that loop does not count for the level, and its
    /// depth is returned as the second value.
    pub fn level_in_slot(&self, graph: &Graph, id: Id) -> Option<(usize, Option<usize>)> {
        let Dependence { on_items, on_roots, .. } = self.of_keepable(graph, id)?;
        let watched = on_roots.innermost();
        let level = on_items.and(on_roots.up_to(watched.saturating_sub(1))).innermost();
        Some((level, Some(watched).filter(|&watched| watched > level)))
    }

    /// The dependence of `id`, if its value may be kept for later rounds.
    fn of_keepable(&self, graph: &Graph, id: Id) -> Option<Dependence> {
        let (found, known) = (*self.of_node.get(id.index())?, graph[id].properties);
        // Keeping such a value might hold on to all that is read of an endless sequence, or compute
        // items that its reader would have left alone.
        let may_be_endless = graph.facts.has_endless_source
            && found.involves_lazy
            && (known.may_be_many || known.items.overlaps(Items::CONTAINER));
        let is_too_deep = found.all().innermost() == Loops::DEEPEST;
        (graph.can_share(id) && !may_be_endless && !is_too_deep).then_some(found)
    }
}
