//! Document order, and the set operators that rest on it.

use std::cmp::Ordering;

use crate::handle::Handle;
use crate::{Item, List, Result, Value, bail, budget, sort};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetOperator {
    Union,
    Intersect,
    Except,
}

/// Orders two GNodes. XML nodes come before JNodes; other items are all equal.
pub fn document_order(a: &Item, b: &Item) -> Ordering {
    match (a, b) {
        (Item::Node(a), Item::Node(b)) => a.cmp(b),
        (Item::JNode(a), Item::JNode(b)) => a.cmp(b),
        _ => a.as_node().is_none().cmp(&b.as_node().is_none()),
    }
}

impl Value {
    /// The GNodes in document order without duplicates; any other item is a type error.
    pub fn in_document_order(self) -> Result<Value> {
        match self.force()? {
            Value::Nodes(nodes) if nodes.is_in_order() => {
                budget::tick().map(|()| Value::Nodes(nodes))
            }
            few @ (Value::Empty | Value::Item(Item::Node(_) | Item::JNode(_))) => Ok(few),
            Value::Items(items) if is_in_order(&items) => {
                budget::tick().map(|()| Value::Items(items))
            }
            Value::Nodes(nodes) => {
                budget::reserve(size_of_val(nodes.ids()))?;
                let (tree, mut ids) = nodes.into_parts();
                budget::spend(ids.len())?;
                sort_ids(&mut ids, tree.len());
                Ok(Value::from_node_ids(&tree, ids))
            }
            value => {
                let items = List::try_collect(value.into_iter().map(|item| match item? {
                    node if node.is_gnode() => Ok(node),
                    other => bail!(XPTY0004, "expected a node, found {}", other.describe()),
                }))?;
                let mut sorted = List::collect(items.iter())?;
                sort::sort_by(&mut sorted, |a, b| document_order(a, b))?;
                let duplicates =
                    sorted.chunk_by(|a, b| budget::may_go_on(1) && document_order(a, b).is_eq());
                Value::collect(duplicates.map(|same| Ok(same[0].clone())))
            }
        }
    }

    /// `self union other`, `self intersect other` or `self except other`.
    pub fn combine(self, operator: SetOperator, other: Value) -> Result<Value> {
        let (left, right) = (self.in_document_order()?, other.in_document_order()?);
        match (operator, &left, &right) {
            (SetOperator::Union, Value::Empty, _) | (SetOperator::Intersect, _, Value::Empty) => {
                return Ok(right);
            }
            (_, Value::Empty, _) | (_, _, Value::Empty) => return Ok(left),
            _ => {}
        }
        if let (Some((tree, a)), Some((other_tree, b))) = (left.node_ids(), right.node_ids())
            && Handle::ptr_eq(tree, other_tree)
        {
            let (few, many) = match operator {
                SetOperator::Intersect if b.len() < a.len() => (b, a),
                _ => (a, b),
            };
            if operator != SetOperator::Union && few.len() < many.len() / 16 {
                budget::spend(few.len())?;
                let is_wanted = operator == SetOperator::Intersect;
                let kept = few.iter().filter(|id| many.binary_search(id).is_ok() == is_wanted);
                return Ok(Value::from_node_ids(tree, kept.copied().collect()));
            }
            budget::spend((a.len() + b.len()) / 8)?;
            return Ok(Value::from_node_ids(tree, merge(operator, a, b, |a, b| Ok(a.cmp(b)))?));
        }
        let (left, right) = (List::try_collect(left)?, List::try_collect(right)?);
        let compare = |a: &Item, b: &Item| budget::tick().map(|()| document_order(a, b));
        Value::collect(merge(operator, &left, &right, compare)?.into_iter().map(Ok))
    }
}

fn is_in_order(items: &[Item]) -> bool {
    items.iter().all(Item::is_gnode)
        && items.is_sorted_by(|a, b| budget::may_go_on(1) && document_order(a, b).is_lt())
}

/// Sorts node ids and removes duplicates. It uses a bitmap when the ids are dense in their tree.
pub fn sort_ids(ids: &mut Vec<u32>, tree_len: usize) {
    if ids.len() < tree_len / 512 + 32 {
        ids.sort_unstable();
        ids.dedup();
        return;
    }
    let mut present = vec![0_u64; tree_len.div_ceil(64)];
    for id in ids.drain(..) {
        present[id as usize / 64] |= 1 << (id % 64);
    }
    for (index, mut word) in present.into_iter().enumerate() {
        while word != 0 {
            ids.push(index as u32 * 64 + word.trailing_zeros());
            word &= word - 1;
        }
    }
}

fn merge<T: Clone>(
    operator: SetOperator,
    mut a: &[T],
    mut b: &[T],
    compare: impl Fn(&T, &T) -> Result<Ordering>,
) -> Result<Vec<T>> {
    let keeps_left = operator != SetOperator::Intersect;
    let keeps_right = operator == SetOperator::Union;
    let most = a.len() + if keeps_right { b.len() } else { 0 };
    budget::reserve(most * size_of::<T>())?;
    let mut merged = Vec::with_capacity(most);
    while let ([x, after_x @ ..], [y, after_y @ ..]) = (a, b) {
        let (kept, item) = match compare(x, y)? {
            Ordering::Less => {
                a = after_x;
                (keeps_left, x)
            }
            Ordering::Greater => {
                b = after_y;
                (keeps_right, y)
            }
            Ordering::Equal => {
                (a, b) = (after_x, after_y);
                (operator != SetOperator::Except, x)
            }
        };
        if kept {
            merged.push(item.clone());
        }
    }
    merged.extend_from_slice(if keeps_left { a } else { &[] });
    merged.extend_from_slice(if keeps_right { b } else { &[] });
    Ok(merged)
}
