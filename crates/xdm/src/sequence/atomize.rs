//! Atomization.

use super::{Iter, NodeList, Rope, too_many_items};
use crate::{Atomic, Item, List, Node, Result, SequenceBuilder, Str, Value, bail, budget};

/// The atomic items of a value, computed as they are read.
pub struct Atoms {
    current: Iter,
    /// What remains of the enclosing sequences and arrays, innermost last.
    enclosing: List<Enclosing>,
}

enum Enclosing {
    Items(Iter),
    Members(crate::Array, usize),
}

impl Atoms {
    fn into_value(mut self) -> Result<Value> {
        let mut stored = SequenceBuilder::new();
        while !self.current.is_lazy() {
            let first = self.current.try_next()?;
            match self.next_from(first, true)? {
                Some(atom) => stored.push(atom.into())?,
                None if self.current.is_lazy() => {}
                None => return Ok(stored.finish()),
            }
        }
        stored.finish().concat(Value::lazy(self.map(|atom| atom.map(Item::Atomic))))
    }

    #[inline]
    fn try_next(&mut self) -> Result<Option<Atomic>> {
        match self.current.try_next()? {
            Some(Item::Atomic(atomic)) => Ok(Some(atomic)),
            None if self.enclosing.is_empty() => Ok(None),
            other => self.next_from(other, false),
        }
    }

    /// The next atomic item, starting from `first`, which `current` has just given. With
    /// `stops_at_lazy`, it returns `None` where it would have to read a lazy member.
    #[inline(never)]
    fn next_from(&mut self, first: Option<Item>, stops_at_lazy: bool) -> Result<Option<Atomic>> {
        let mut first = Some(first);
        loop {
            // This needs a tick of its own, since arrays that share their members can have 2^60
            // places and yield no item.
            budget::tick()?;
            if stops_at_lazy && self.current.is_lazy() {
                return Ok(None);
            }
            let inner = match first.take().map_or_else(|| self.current.try_next(), Ok)? {
                Some(Item::Atomic(atomic)) => return Ok(Some(atomic)),
                Some(Item::Node(node)) => match node.plain_value() {
                    Some(text) => return Ok(Some(Atomic::String(text))),
                    None => match node.typed_value()? {
                        Value::Item(Item::Atomic(atomic)) => return Ok(Some(atomic)),
                        items => Enclosing::Items(items.into_iter()),
                    },
                },
                Some(Item::Derived(derived)) => return Ok(Some(derived.datum().clone())),
                Some(Item::JNode(ref node)) if let Some(atomic) = node.value().as_atomic() => {
                    return Ok(Some(atomic.clone()));
                }
                Some(Item::JNode(node)) => Enclosing::Items(unwrapped(node.value().clone())),
                Some(Item::Array(array)) => Enclosing::Members(array, 0),
                Some(other) => bail!(FOTY0013, "{} cannot be atomized", other.describe()),
                None => {
                    match self.enclosing.pop() {
                        None => return Ok(None),
                        Some(Enclosing::Items(items)) => self.current = items,
                        Some(Enclosing::Members(mut array, index)) => {
                            if let Some(member) = array.use_up(index) {
                                self.current = unwrapped(member);
                                self.enclosing.push(Enclosing::Members(array, index + 1))?;
                            }
                        }
                    }
                    continue;
                }
            };
            let outer = std::mem::replace(&mut self.current, Value::Empty.into_iter());
            self.enclosing.push(Enclosing::Items(outer))?;
            self.enclosing.push(inner)?;
        }
    }
}

/// The items of `value`. A lazy array gives its members instead, each wrapped in an array, so that
/// they are read one at a time.
fn unwrapped(value: Value) -> Iter {
    value.lazy_array_members().unwrap_or(value).into_iter()
}

impl Iterator for Atoms {
    type Item = Result<Atomic>;

    #[inline]
    fn next(&mut self) -> Option<Result<Atomic>> {
        self.try_next().transpose()
    }
}

impl Value {
    /// Atomizes item by item.
    pub fn atoms(self) -> Atoms {
        Atoms { current: unwrapped(self), enclosing: List::new() }
    }

    /// Atomizes without copying the items. A lazy sequence is moved out of `self`, so that it need
    /// not keep the items that are read.
    #[inline]
    pub fn visit_atoms(&mut self, mut visit: impl FnMut(&Atomic) -> Result<()>) -> Result<()> {
        let items = match self {
            Value::Item(item) => std::slice::from_ref(item),
            Value::Items(items) => items,
            Value::Nodes(nodes) if !nodes.tree().has_typed_values() => {
                return visit_plain_values(nodes, &mut visit);
            }
            Value::Rope(rope) => return visit_leaves(rope, &mut visit),
            _ => return visit_all(self.take(), &mut visit),
        };
        for run in items.chunks(1024) {
            budget::spend(run.len())?;
            for item in run {
                match item {
                    Item::Atomic(atomic) => {
                        // Other items may be long. Without a tick for each, the work that `visit`
                        // notes for them would go unchecked until the end of the run.
                        if !matches!(atomic, Atomic::Integer(..) | Atomic::Double(_)) {
                            budget::tick()?;
                        }
                        visit(atomic)?
                    }
                    _ => visit_item(item, &mut visit)?,
                }
            }
        }
        Ok(())
    }

    /// The result of `fn:data`, without labels. It becomes lazy at the point where the value, or a
    /// member of an array in it, is lazy.
    pub fn atomize(self) -> Result<Value> {
        match &self {
            Value::Empty | Value::Item(Item::Atomic(_)) | Value::Range { .. } => Ok(self),
            Value::Item(Item::Node(node)) if let Some(text) = node.plain_value() => Ok(text.into()),
            Value::Items(items) if items.iter().all(|item| item.as_atomic().is_some()) => {
                budget::spend(items.len() / 16).map(|()| self)
            }
            _ => self.atoms().into_value(),
        }
    }

    /// The only atomic item, if any; more than one is a type error that names `role`.
    #[inline]
    pub fn atomize_optional(&self, role: &str) -> Result<Option<Atomic>> {
        match self {
            Value::Empty => Ok(None),
            Value::Item(Item::Atomic(atomic)) => Ok(Some(atomic.clone())),
            Value::Item(Item::Node(node)) if let Some(text) = node.plain_value() => {
                Ok(Some(Atomic::String(text)))
            }
            Value::Item(Item::JNode(node)) if let Some(atomic) = node.value().as_atomic() => {
                Ok(Some(atomic.clone()))
            }
            _ => {
                let mut atoms = self.clone().atoms();
                let first = atoms.try_next()?;
                if atoms.try_next()?.is_some() { Err(too_many_items(role)) } else { Ok(first) }
            }
        }
    }
}

type Visitor<'a> = &'a mut dyn FnMut(&Atomic) -> Result<()>;

fn visit_item(item: &Item, visit: Visitor<'_>) -> Result<()> {
    budget::tick()?;
    match item {
        Item::Node(node) if let Some(text) = node.plain_value() => visit(&text.into()),
        _ => visit_all(item.clone().into(), visit),
    }
}

fn visit_leaves(rope: &Rope, visit: Visitor<'_>) -> Result<()> {
    rope.visit_leaves(&mut |mut leaf| leaf.visit_atoms(&mut *visit))
}

fn visit_all(value: Value, visit: Visitor<'_>) -> Result<()> {
    value.atoms().try_for_each(|atom| visit(&atom?))
}

fn visit_plain_values(nodes: &NodeList, visit: Visitor<'_>) -> Result<()> {
    let (tree, ids) = (nodes.tree(), nodes.ids());
    let (mut node, mut atom) = (Node::new(tree.clone(), 0), Atomic::String(Str::EMPTY));
    for (place, &id) in ids.iter().enumerate() {
        budget::tick()?;
        tree.prefetch(&ids[place..]);
        node.go_to(id);
        if let Atomic::String(text) = &mut atom {
            node.write_text(text, node.plain_value_kind());
        }
        visit(&atom)?;
    }
    Ok(())
}
