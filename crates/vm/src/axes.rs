//! The instructions that walk axes.
//!
//! A node that is stored in an XML tree takes the *quick way*: the node test is *resolved* to the
//! numbers that this tree has for its names, and a cursor moves over the tree's arrays. Namespace
//! nodes, JNodes, maps and arrays go to the general operators.

use xpath4_stdlib::operators::compare::Comparison;
use xpath4_stdlib::operators::select;
use xpath4_xdm::tree::{Cursor, Matcher};
use xpath4_xdm::{Axis, Item, Node, Result, Value, budget};

use crate::evaluation::Evaluation;
use crate::operand::Register;
use crate::sieve::{Judge, Sieve};
use crate::unchecked::Registers;
use crate::{Program, numeric};

/// The steps of a program, each as resolved for the tree it last met.
pub struct Axes(Vec<Resolved>);

struct Resolved {
    /// The serial number of the tree that `matcher` is for.
    tree: u64,
    axis: Axis,
    finds_at_most_one: bool,
    matcher: Matcher,
}

/// The operands of a walk.
pub struct Walker {
    pub node: Register,
    pub cursor: Register,
    pub step: u32,
}

impl Registers<'_> {
    /// Moves the next node of a walk that is off the quick way from the cursor's register to `node`,
    /// and tells whether there was one.
    #[inline(never)]
    pub fn take_pending(mut self, node: Register, cursor: Register) -> Result<bool> {
        self.pair(node, cursor).map_or(Ok(false), |[node, pending]| pending.pop_into(node))
    }
}

impl Axes {
    pub fn new(program: &Program) -> Axes {
        Axes(
            program
                .tables
                .steps
                .iter()
                .map(|&(axis, ref test)| Resolved {
                    tree: u64::MAX,
                    axis,
                    finds_at_most_one: test.finds_at_most_one(axis),
                    matcher: Matcher::ANY,
                })
                .collect(),
        )
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    #[inline(always)]
    fn resolved(&mut self, program: &Program, step: u32, node: &Node) -> &Resolved {
        #[cold]
        #[inline(never)]
        fn resolve(slot: &mut Resolved, program: &Program, step: u32, node: &Node) {
            slot.matcher = program.tables.steps[step as usize].1.resolve(node, slot.axis);
            slot.tree = node.tree().serial();
        }
        let slot = &mut self.0[step as usize];
        if slot.tree != node.tree().serial() {
            resolve(slot, program, step, node);
        }
        slot
    }

    /// The origin as a node and the step as resolved for its tree, if they can take the quick way.
    #[inline(always)]
    fn quick_origin<'a>(
        &mut self,
        program: &Program,
        step: u32,
        origin: &'a Value,
    ) -> Option<(&'a Node, &Resolved)> {
        let Value::Item(Item::Node(node)) = origin else { return None };
        let resolved = self.resolved(program, step, node);
        (node.is_stored() && resolved.axis != Axis::Namespace).then_some((node, resolved))
    }

    /// Starts a walk, and tells whether the axis has a first node. Off the quick way, the cursor's
    /// register gets all the other nodes at once.
    #[inline(never)]
    pub fn begin(
        &mut self,
        mut r: Registers<'_>,
        program: &Program,
        place: &mut Cursor,
        Walker { node, cursor, step }: Walker,
        origin: Register,
    ) -> Result<bool> {
        if !matches!(r[cursor], Value::Empty) {
            r[cursor] = Value::Empty;
        }
        let Some([target, origin]) = r.pair(node, origin) else { return Ok(false) };
        let Some((origin, Resolved { axis, matcher, .. })) =
            self.quick_origin(program, step, origin)
        else {
            *place = Cursor::ENDED;
            r[cursor] = walk_generally(program, step, origin)?;
            return r.take_pending(node, cursor);
        };
        let tree = origin.tree();
        let first = tree.begin(*axis, origin.id(), matcher, place);
        Ok(first.map(|first| target.set_node(tree, first)).is_some())
    }

    #[inline(never)]
    pub fn count(&mut self, program: &Program, origin: &Value, step: u32) -> Result<usize> {
        match self.quick_origin(program, step, origin) {
            Some((node, Resolved { axis, matcher, .. })) => {
                Ok(node.tree().count_on(*axis, node.id(), matcher))
            }
            None => {
                let (axis, test) = &program.tables.steps[step as usize];
                match test.family(*axis, origin) {
                    Some((_, indexes)) => Ok(indexes.len()),
                    None => walk_generally(program, step, origin)?.count(),
                }
            }
        }
    }

    /// The nodes at a `position` on the axis, or else the last one.
    #[inline(never)]
    pub fn select(
        &mut self,
        mut r: Registers<'_>,
        Evaluation { program, context, .. }: &Evaluation,
        target: Register,
        origin: Register,
        step: u32,
        position: Option<Register>,
    ) -> Result<()> {
        // This is `None` for the last node, and `Some(None)` for any position but a positive integer.
        let index =
            position.map(|position| usize::try_from(r[position].as_i64()?).ok()?.checked_sub(1));
        if index != Some(None)
            && let Some([target, origin]) = r.pair(target, origin)
            && let Some((origin, Resolved { axis, matcher, .. })) =
                self.quick_origin(program, step, origin)
        {
            let (tree, id) = (origin.tree(), origin.id());
            match index.flatten().map_or_else(
                || tree.last_on(*axis, id, matcher),
                |index| tree.nth_on(*axis, id, matcher, index),
            ) {
                Some(found) => target.set_node(tree, found),
                None => target.clear(),
            }
            return Ok(());
        }
        let (axis, test) = &program.tables.steps[step as usize];
        if index != Some(None)
            && let Some((parent, mut indexes)) = test.family(*axis, &r[origin])
        {
            // The last node is the first from the far end.
            let (is_from_end, nth) =
                (index.is_none() != axis.is_reverse(), index.flatten().unwrap_or(0));
            let found = if is_from_end { indexes.nth_back(nth) } else { indexes.nth(nth) };
            r[target] = found.and_then(|index| parent.child_at(index)).into();
            return Ok(());
        }
        let nodes = walk_generally(program, step, &r[origin])?;
        r[target] = match position {
            Some(position) => select::select(context, nodes, r[position].clone())?.force()?,
            None => nodes.into_iter().try_fold(None, |_, node| node.map(Some))?.into(),
        };
        Ok(())
    }

    #[inline(never)]
    pub fn advance(
        &mut self,
        program: &Program,
        place: &mut Cursor,
        node: &mut Value,
        step: u32,
    ) -> bool {
        let Value::Item(Item::Node(node)) = node else { return false };
        let next = node.tree().advance(place, &self.resolved(program, step, node).matcher);
        next.inspect(|&id| node.go_to(id)).is_some()
    }

    /// A step as it was last resolved.
    #[inline(always)]
    pub fn last_resolved(&self, step: u32) -> (Axis, &Matcher) {
        let Resolved { axis, matcher, .. } = &self.0[step as usize];
        (*axis, matcher)
    }

    /// Moves `node` on to the first one that the sieve does not reject. The result is `Some(true)`
    /// if that node passes, `None` if the sieve cannot judge it, and `Some(false)` at the end of the
    /// walk. With `passed`, the nodes that pass are counted there, and the walk goes on past them.
    #[inline(never)]
    pub fn sift(
        &mut self,
        program: &Program,
        place: &mut Cursor,
        node: &mut Value,
        sieve: u32,
        advances: bool,
        mut passed: Option<&mut i64>,
    ) -> Option<bool> {
        let Sieve { walk, steps, condition } = &program.tables.sieves[sieve as usize];
        let node = match node {
            Value::Item(Item::Node(node)) if node.is_stored() => node,
            _ => return advances.then_some(false),
        };
        // Only the sieve takes its steps, so they are all resolved for the same tree.
        if !steps.is_empty() && self.0[steps.start as usize].tree != node.tree().serial() {
            steps.clone().for_each(|step| _ = self.resolved(program, step, node));
        }
        self.resolved(program, *walk, node);
        let (judge, matcher) =
            (Judge { program, axes: self, tree: node.tree() }, self.last_resolved(*walk).1);
        let mut given = Some(node.id()).filter(|_| !advances);
        while let Some(id) = given.take().or_else(|| judge.tree.advance(place, matcher)) {
            let mut verdict = judge.verdict(condition, id);
            if let (Some(true), Some(passed)) = (verdict, &mut passed) {
                (**passed, verdict) = (**passed + 1, Some(false));
            }
            // At a limit the node is left to the bytecode, whose next tick raises the error.
            if verdict != Some(false) || !budget::may_go_on(1) {
                node.go_to(id);
                return verdict.filter(|&passes| passes);
            }
        }
        *place = Cursor::ENDED;
        Some(false)
    }

    #[inline(never)]
    pub fn exists(&mut self, program: &Program, origin: &Value, step: u32) -> Result<bool> {
        match self.quick_origin(program, step, origin) {
            Some((node, Resolved { axis, matcher, .. })) => {
                Ok(node.tree().first(*axis, node.id(), matcher).is_some())
            }
            None => self.exists_from_any(program, step, origin),
        }
    }

    #[inline(never)]
    fn exists_from_any(&mut self, program: &Program, step: u32, origins: &Value) -> Result<bool> {
        let axis = program.tables.steps[step as usize].0;
        match origins {
            Value::Empty => Ok(false),
            Value::Item(_) => Ok(!walk_generally(program, step, origins)?.is_empty()?),
            Value::Nodes(nodes) if axis != Axis::Namespace && nodes.ids().is_sorted() => {
                let matcher =
                    &self.resolved(program, step, &Node::new(nodes.tree().clone(), 0)).matcher;
                nodes.tree().finds_any(axis, nodes.ids(), matcher)
            }
            _ => Ok(!self.step_from_any(program, step, origins)?.is_empty()?),
        }
    }

    /// Compares the text of the nodes where it lies, without making items of them.
    #[inline(never)]
    pub fn compare(
        &mut self,
        evaluation: &Evaluation,
        origin: &Value,
        step: u32,
        comparison: Comparison,
        right: &Value,
    ) -> Result<bool> {
        let Some(((node, resolved), text)) = (self.quick_origin(&evaluation.program, step, origin))
            .filter(|(node, _)| !node.tree().has_typed_values())
            .zip(right.as_str())
        else {
            return self.compare_any(evaluation, origin, step, comparison, right);
        };
        let (tree, Resolved { axis, matcher, .. }) = (node.tree(), resolved);
        let holds = |id: u32| comparison.holds_for_text(tree.text(id), text);
        if resolved.finds_at_most_one {
            return Ok(tree.first(*axis, node.id(), matcher).is_some_and(holds));
        }
        let mut cursor = Cursor::ENDED;
        let mut next = tree.begin(*axis, node.id(), matcher, &mut cursor);
        while next.is_some_and(|id| !holds(id)) {
            budget::tick()?;
            next = tree.advance(&mut cursor, matcher);
        }
        Ok(next.is_some())
    }

    #[inline(never)]
    fn compare_any(
        &mut self,
        Evaluation { program, context, .. }: &Evaluation,
        origin: &Value,
        step: u32,
        comparison: Comparison,
        right: &Value,
    ) -> Result<bool> {
        let nodes = match origin {
            Value::Empty | Value::Item(_) => walk_generally(program, step, origin)?,
            _ => self.step_from_any(program, step, origin)?,
        };
        numeric::compare_with_text(context, &nodes, comparison, right)
    }

    /// Takes a step. One that finds at most one node, such as `@name` or `..`, is by far the most
    /// common, so that case stands alone here.
    #[inline(never)]
    pub fn step(
        &mut self,
        mut r: Registers<'_>,
        program: &Program,
        target: Register,
        origins: Register,
        step: u32,
    ) -> Result<()> {
        if self.0[step as usize].finds_at_most_one
            && let Some([target, origins]) = r.pair(target, origins)
            && let Some((origin, Resolved { axis, matcher, .. })) =
                self.quick_origin(program, step, origins)
        {
            match origin.tree().first(*axis, origin.id(), matcher) {
                Some(found) => target.set_node(origin.tree(), found),
                None => target.clear(),
            }
            return Ok(());
        }
        self.step_to_any(r, program, target, origins, step)
    }

    #[inline(never)]
    fn step_to_any(
        &mut self,
        mut r: Registers<'_>,
        program: &Program,
        target: Register,
        origins: Register,
        step: u32,
    ) -> Result<()> {
        if let Some([target, origins]) = r.pair(target, origins)
            && let Some((origin, Resolved { axis, matcher, .. })) =
                self.quick_origin(program, step, origins)
        {
            let tree = origin.tree();
            let mut cursor = Cursor::ENDED;
            let Some(first) = tree.begin(*axis, origin.id(), matcher, &mut cursor) else {
                target.clear();
                return Ok(());
            };
            match tree.advance(&mut cursor, matcher) {
                None => target.set_node(tree, first),
                Some(second) => {
                    let mut ids = Vec::with_capacity(16);
                    ids.extend([first, second]);
                    return collect(origin, ids, cursor, matcher, target);
                }
            }
            return Ok(());
        }
        r[target] = self.step_from_any(program, step, &r[origins])?;
        Ok(())
    }

    #[inline(never)]
    fn step_from_any(&mut self, program: &Program, step: u32, origins: &Value) -> Result<Value> {
        let (axis, test) = &program.tables.steps[step as usize];
        let mut origins = origins.clone().force()?;
        if origins.first()?.is_some_and(|first| first.as_node().is_some()) {
            origins = origins.in_document_order()?;
        }
        match origins.node_ids() {
            Some((tree, ids)) if *axis != Axis::Namespace => {
                let matcher = &self.resolved(program, step, &Node::new(tree.clone(), 0)).matcher;
                Value::from_node_ids(tree, tree.step(*axis, ids, matcher)?).in_document_order()
            }
            _ => test.step(*axis, origins),
        }
    }
}

/// Adds the rest of an axis to its first two nodes, and stores them in document order.
#[inline(never)]
fn collect(
    origin: &Node,
    mut ids: Vec<u32>,
    cursor: Cursor,
    matcher: &Matcher,
    target: &mut Value,
) -> Result<()> {
    origin.tree().drain(cursor, matcher, &mut ids)?;
    // A reverse axis gives its nodes against document order.
    if ids[0] > ids[1] {
        ids.reverse();
    }
    budget::spend(ids.len())?;
    target.set(Value::from_node_ids(origin.tree(), ids));
    Ok(())
}

#[cold]
fn walk_generally(program: &Program, step: u32, origin: &Value) -> Result<Value> {
    let (axis, test) = &program.tables.steps[step as usize];
    // One origin is lazy only if it is an endless array.
    origin.first()?.map_or(Ok(Value::Empty), |origin| test.walk(*axis, &origin))
}
