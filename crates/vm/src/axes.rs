//! The instructions that walk axes. Stored XML nodes take the quick way, through integer tests;
//! namespace nodes, JNodes, maps and arrays go to the general operators.

use xpath4_stdlib::operators::path::NodeTest;
use xpath4_xdm::tree::{Cursor, Matcher};
use xpath4_xdm::{Axis, Item, Node, Result, Value, budget};

/// For each step of the program, its test as resolved for the tree it last met.
#[derive(Default)]
pub struct Matchers(Vec<(u64, Matcher)>);

/// A step of the program, with its index.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub index: usize,
    pub axis: Axis,
    pub test: &'a NodeTest,
}

impl Step<'_> {
    #[inline(always)]
    fn stored_origin(self, origin: &Value) -> Option<&Node> {
        origin.as_item()?.as_node().filter(|node| node.is_stored() && self.axis != Axis::Namespace)
    }

    #[cold]
    fn walk_generally(self, origin: &Value) -> Result<Value> {
        origin.as_item().map_or(Ok(Value::Empty), |origin| self.test.walk(self.axis, origin))
    }
}

impl Matchers {
    pub fn new(steps: usize) -> Matchers {
        Matchers(vec![(u64::MAX, Matcher::ANY); steps])
    }

    #[inline(always)]
    fn get(&mut self, step: Step<'_>, node: &Node) -> &Matcher {
        #[cold]
        fn resolve(slot: &mut (u64, Matcher), step: Step<'_>, node: &Node) {
            *slot = (node.tree().serial(), step.test.resolve(node, step.axis));
        }
        let slot = &mut self.0[step.index];
        if slot.0 != node.tree().serial() {
            resolve(slot, step, node);
        }
        &slot.1
    }

    /// Off the quick way, `pending` gets all the nodes at once.
    #[inline]
    pub fn begin(
        &mut self,
        step: Step<'_>,
        origin: &Value,
        node: &mut Value,
    ) -> Result<(Cursor, Value)> {
        let Some(origin) = step.stored_origin(origin) else {
            return Ok((Cursor::ENDED, step.walk_generally(origin)?));
        };
        node.set_node(origin.tree(), origin.id());
        Ok((origin.tree().start(step.axis, origin.id(), self.get(step, origin)), Value::Empty))
    }

    #[inline(always)]
    pub fn advance(&mut self, step: Step<'_>, cursor: &mut Cursor, node: &mut Value) -> bool {
        let Value::Item(Item::Node(node)) = node else { return false };
        let next = node.tree().advance(cursor, self.get(step, node));
        next.inspect(|&id| node.go_to(id)).is_some()
    }

    #[inline]
    pub fn exists(&mut self, step: Step<'_>, origin: &Value) -> Result<bool> {
        match step.stored_origin(origin) {
            Some(node) => {
                Ok(node.tree().axis(step.axis, node.id(), self.get(step, node)).next().is_some())
            }
            None => Ok(!step.walk_generally(origin)?.is_empty()?),
        }
    }

    pub fn step(&mut self, step: Step<'_>, origins: &Value, target: &mut Value) -> Result<()> {
        let Some(origin) = step.stored_origin(origins) else {
            target.set(self.step_from_many(step, origins)?);
            return Ok(());
        };
        let tree = origin.tree();
        let mut nodes = tree.axis(step.axis, origin.id(), self.get(step, origin));
        let Some(first) = nodes.next() else {
            target.set(Value::Empty);
            return Ok(());
        };
        let Some(second) = nodes.next() else {
            target.set_node(tree, first);
            return Ok(());
        };
        let mut ids: Vec<u32> = [first, second].into_iter().chain(nodes).collect();
        if step.axis.is_reverse() {
            ids.reverse();
        }
        budget::spend(ids.len())?;
        target.set(Value::from_node_ids(tree, ids));
        Ok(())
    }

    fn step_from_many(&mut self, step: Step<'_>, origins: &Value) -> Result<Value> {
        let mut origins = origins.clone().force()?;
        if origins.first()?.is_some_and(|first| first.as_node().is_some()) {
            origins = origins.in_document_order()?;
        }
        match origins.node_ids() {
            Some((tree, ids)) if step.axis != Axis::Namespace => {
                let matcher = self.get(step, &Node::new(tree.clone(), 0));
                Value::from_node_ids(tree, tree.step(step.axis, ids, matcher)?).in_document_order()
            }
            _ => step.test.step(step.axis, origins),
        }
    }
}
