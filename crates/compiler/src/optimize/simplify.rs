//! The walk that applies local rules: inlining on the way down, and the others on the way up.
//!
//! ```text
//! let $n := 1 + 2 return if ($n gt 2) then S//a else ()  →  S/descendant::a
//! ```
//!
//! Each rule says in its own file why it is safe. On the way up, a rule sees a node whose children
//! are *final*: they are simplified, and have their properties. So one walk is enough.

use std::collections::BTreeMap;

use xpath4_xdm::{Result, Value, budget};

use super::inline::{self, Replacement};
use super::{blanks, built_ins, conditions, constants, maps, paths, positions, types};
use crate::ir::{Binding, Graph, Id, Op, Pass, Span, Usage, Var};

/// Looks at a node whose children are final, and may give a final node to replace it.
type Rule = fn(&mut Simplifier<'_>, Id) -> Option<Id>;

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    let (usage, replacements) = (Usage::of(graph, root), Vec::new());
    Simplifier { graph, usage, replacements, definitions: BTreeMap::new() }.visit(root)
}

pub(super) struct Simplifier<'a> {
    pub graph: &'a mut Graph,
    /// The uses of the variables before the walk. A rule asks only about a binding that is not
    /// simplified yet, or about a position that was never read.
    pub usage: Usage,
    /// For each variable that was inlined, what takes its place.
    replacements: Vec<Option<Replacement>>,
    /// The inline function that a variable is bound to.
    pub definitions: BTreeMap<Var, Id>,
}

impl Pass for Simplifier<'_> {
    fn graph(&mut self) -> &mut Graph {
        self.graph
    }

    fn visit(&mut self, mut id: Id) -> Result<Id> {
        loop {
            budget::tick()?;
            if let Some(inlined) = inline::expand(self, id) {
                id = inlined;
                continue;
            }
            if self.graph.is_trivial(id) {
                self.graph.infer(id);
                return Ok(id);
            }
            self.visit_operands(id)?;
            match self.bind(id) {
                Some(body) => id = body,
                None => break,
            }
        }
        if self.graph.bind(id) {
            self.visit_bodies(id)?;
        }
        Ok(self.finish(id))
    }
}

impl Simplifier<'_> {
    /// Simplifies a binding whose value is final, and returns its body if the binding is gone. A
    /// loop over one item becomes a `let`, and a `let` of a constant or a variable is inlined.
    fn bind(&mut self, id: Id) -> Option<Id> {
        if let Op::For { source, binding: Binding { item, position: None }, body } =
            self.graph[id].op
            && self.graph[source].properties.is_one()
        {
            self.graph[id].op = Op::Let { variable: item, value: source, body };
        }
        let Op::Let { variable, value, body } = self.graph[id].op else { return None };
        self.graph.is_trivial(value).then(|| {
            self.replace(variable, Replacement::Copy(value));
            body
        })
    }

    pub fn replace(&mut self, variable: Var, replacement: Replacement) {
        self.replacements.resize(self.graph.variable_count(), None);
        self.replacements[variable.index()] = Some(replacement);
    }

    pub fn replacement(&self, id: Id) -> Option<Replacement> {
        *self.replacements.get(self.graph.variable(id)?.index())?
    }

    /// Applies the first rule that replaces `id`, whose children are final.
    fn finish(&mut self, id: Id) -> Id {
        self.graph.infer(id);
        let rules: &[Rule] = match self.graph[id].op {
            Op::Constant(_) | Op::Variable(_) => &[],
            Op::Step { .. } | Op::Walk { .. } => &[paths::rewrite],
            Op::For { .. } | Op::Filter { .. } => {
                &[blanks::rewrite, types::rewrite, paths::rewrite]
            }
            Op::Select { .. } => &[maps::ask_the_map, positions::rewrite],
            Op::Call { .. } => &[built_ins::rewrite, constants::fold],
            Op::If { .. } | Op::Not { .. } | Op::Exists { .. } | Op::Compare { .. } => {
                &[maps::ask_the_map, blanks::rewrite, conditions::rewrite, constants::fold]
            }
            Op::And { .. } | Op::Or { .. } => &[blanks::rewrite, constants::fold],
            Op::Count { .. } => &[maps::ask_the_map, constants::fold],
            _ => &[types::rewrite, paths::rewrite, constants::fold, maps::rewrite],
        };
        rules.iter().find_map(|rule| rule(self, id)).unwrap_or(id)
    }

    /// Adds a node whose children are final, and applies the rules to it.
    pub fn make(&mut self, op: Op, span: Span) -> Id {
        let id = self.graph.add_untyped(op, span);
        budget::with_stack(|| self.finish(id))
    }

    pub fn constant(&mut self, value: impl Into<Value>, span: Span) -> Id {
        self.graph.add(Op::Constant(value.into()), span)
    }
}
