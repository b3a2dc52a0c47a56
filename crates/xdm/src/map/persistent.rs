//! The form of a large map that is changed while others still hold it: a trie on the bits of the
//! keys' hashes. A change copies the few small nodes on one path, and shares all the others.

use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::Relaxed;

use super::Families;
use crate::budget::{self, Counted};
use crate::handle::Handle;
use crate::{Atomic, Result, Value};

/// The bits of the hash that each level uses. Copying a branch raises the count of each child, so
/// branches are narrow.
const BITS: u32 = 3;
const WIDTH: usize = 1 << BITS;

#[derive(Clone, Default)]
pub(super) struct Persistent {
    root: Node,
    len: usize,
    first_serial: i64,
    last_serial: i64,
    pub families: Families,
}

#[derive(Clone, Default)]
enum Node {
    #[default]
    Empty,
    Leaf(Leaf),
    Branch(SharedBranch),
    /// Entries whose hashes are equal.
    Bucket(Handle<Vec<Leaf>>),
}

type SharedBranch = Handle<Counted<Branch, { WIDTH * 16 + 16 }>>;

struct Branch {
    children: [Node; WIDTH],
    /// The least serial of the entries below, once it has been asked for. It is kept because a map
    /// that serves as a worklist is asked for its first key after each change.
    earliest: AtomicI64,
}

const UNKNOWN: i64 = i64::MIN;

impl Branch {
    fn of(children: [Node; WIDTH]) -> Branch {
        Branch { children, earliest: UNKNOWN.into() }
    }

    fn children_mut(branch: &mut SharedBranch) -> &mut [Node; WIDTH] {
        let Branch { children, earliest } = &mut Handle::make_mut(branch).0;
        *earliest.get_mut() = UNKNOWN;
        children
    }
}

impl Clone for Branch {
    fn clone(&self) -> Branch {
        Branch::of(self.children.clone())
    }
}

type Leaf = Handle<Counted<Entry, { size_of::<Entry>() + 8 }>>;

#[derive(Clone)]
struct Entry {
    hash: u64,
    /// The entries of a map are in the order of their serials.
    serial: i64,
    key: Atomic,
    value: Value,
}

impl Entry {
    fn has(&self, hash: u64, key: &Atomic) -> bool {
        self.hash == hash && self.key.same_key(key)
    }
}

fn child_for(hash: u64, depth: u32) -> usize {
    (hash >> (depth * BITS)) as usize % WIDTH
}

impl Node {
    fn leaves(&self) -> &[Leaf] {
        match self {
            Node::Leaf(only) => std::slice::from_ref(only),
            Node::Bucket(several) => {
                budget::spend_unchecked(several.len());
                several
            }
            _ => &[],
        }
    }

    fn leaves_mut(&mut self) -> &mut [Leaf] {
        match self {
            Node::Leaf(only) => std::slice::from_mut(only),
            Node::Bucket(several) => Handle::make_mut(several).as_mut_slice(),
            _ => &mut [],
        }
    }

    /// The node that is empty or holds the entries with this hash. Shared branches on the path to
    /// it are copied, and a leaf with another hash is pushed down.
    fn place_for(&mut self, hash: u64) -> &mut Node {
        let (mut node, mut depth) = (self, 0);
        loop {
            if let Some(other) =
                node.leaves().first().map(|leaf| leaf.0.hash).filter(|&other| other != hash)
            {
                let mut children: [Node; WIDTH] = Default::default();
                children[child_for(other, depth)] = std::mem::take(node);
                *node = Node::Branch(Handle::new(Counted::new(Branch::of(children))));
            }
            let Node::Branch(branch) = node else { return node };
            (node, depth) = (&mut Branch::children_mut(branch)[child_for(hash, depth)], depth + 1);
        }
    }

    /// Removes the entry of `key`, which must be there. A branch goes with its last entry.
    fn remove(&mut self, hash: u64, key: &Atomic, depth: u32) {
        match self {
            Node::Branch(branch) => {
                let children = Branch::children_mut(branch);
                children[child_for(hash, depth)].remove(hash, key, depth + 1);
                if children.iter().all(|child| matches!(child, Node::Empty)) {
                    *self = Node::Empty;
                }
            }
            Node::Bucket(several) if several.len() > 1 => {
                Handle::make_mut(several).retain(|leaf| !leaf.0.has(hash, key))
            }
            _ => *self = Node::Empty,
        }
    }

    /// The least serial of its entries.
    fn earliest(&self) -> Option<i64> {
        let Node::Branch(branch) = self else {
            return self.leaves().iter().map(|leaf| leaf.0.serial).min();
        };
        let Branch { children, earliest } = &branch.0;
        if earliest.load(Relaxed) == UNKNOWN {
            budget::spend_unchecked(WIDTH);
            earliest.store(children.iter().filter_map(Node::earliest).min()?, Relaxed);
        }
        Some(earliest.load(Relaxed))
    }

    fn gather<'a>(&'a self, entries: &mut Vec<&'a Entry>) {
        match self {
            Node::Branch(branch) => {
                branch.0.children.iter().for_each(|child| child.gather(entries))
            }
            _ => entries.extend(self.leaves().iter().map(|leaf| &leaf.0)),
        }
    }
}

impl Persistent {
    pub fn of<'a>(entries: impl Iterator<Item = (&'a Atomic, &'a Value)>) -> Result<Persistent> {
        let mut all = Persistent::default();
        for (key, value) in entries {
            budget::spend(4)?;
            all.insert(key.clone(), value.clone());
        }
        Ok(all)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(never)]
    pub fn get(&self, key: &Atomic) -> Option<&Value> {
        self.entry(key).map(|(_, value)| value)
    }

    #[inline(always)]
    pub fn entry(&self, key: &Atomic) -> Option<(&Atomic, &Value)> {
        let (hash, mut node, mut depth) = (key.key_hash(), &self.root, 0);
        while let Node::Branch(branch) = node {
            (node, depth) = (&branch.0.children[child_for(hash, depth)], depth + 1);
        }
        let leaf = node.leaves().iter().find(|leaf| leaf.0.has(hash, key))?;
        Some((&leaf.0.key, &leaf.0.value))
    }

    pub fn get_mut(&mut self, key: &Atomic) -> Option<&mut Value> {
        let hash = self.get(key).map(|_| key.key_hash())?;
        let leaf =
            self.root.place_for(hash).leaves_mut().iter_mut().find(|leaf| leaf.0.has(hash, key))?;
        Some(&mut Handle::make_mut(leaf).0.value)
    }

    pub fn first_key(&self) -> Option<&Atomic> {
        let (serial, mut node) = (self.root.earliest()?, &self.root);
        while let Node::Branch(branch) = node {
            node = branch.0.children.iter().find(|child| child.earliest() == Some(serial))?;
        }
        node.leaves().iter().find(|leaf| leaf.0.serial == serial).map(|leaf| &leaf.0.key)
    }

    /// The entries in order. The trie is ordered by hash, so this first sorts all the entries: by
    /// placing them directly if their serials are dense, or else by comparing.
    pub fn iter(&self) -> impl Iterator<Item = (&Atomic, &Value)> {
        let mut entries = Vec::with_capacity(self.len);
        self.root.gather(&mut entries);
        budget::spend_unchecked(2 * self.len);
        let serials = (self.last_serial - self.first_serial) as usize + 1;
        let in_order = if serials <= 2 * self.len {
            let mut places = vec![None; serials];
            for entry in entries {
                places[(entry.serial - self.first_serial) as usize] = Some(entry);
            }
            places
        } else {
            entries.sort_by_cached_key(|entry| entry.serial);
            entries.into_iter().map(Some).collect()
        };
        in_order.into_iter().flatten().map(|entry| (&entry.key, &entry.value))
    }

    pub fn insert(&mut self, key: Atomic, value: Value) {
        let (next, len) = (self.last_serial + 1, self.len);
        self.put(key, value, |former| former.unwrap_or(next));
        self.last_serial += (self.len - len) as i64;
    }

    /// Puts `count` entries before all others, in place of any that have their keys.
    pub fn lead_with<'a>(
        &mut self,
        count: usize,
        entries: impl Iterator<Item = (&'a Atomic, &'a Value)>,
    ) {
        self.first_serial -= count as i64;
        for (serial, (key, value)) in (self.first_serial..).zip(entries) {
            self.put(key.clone(), value.clone(), |_| serial);
        }
    }

    /// Adds or replaces an entry. `serial` gives its serial, from that of the entry that it
    /// replaces, if any.
    fn put(&mut self, key: Atomic, value: Value, serial: impl FnOnce(Option<i64>) -> i64) {
        self.families = self.families.with(&key);
        let hash = key.key_hash();
        let place = self.root.place_for(hash);
        let former = place.leaves().iter().position(|leaf| leaf.0.has(hash, &key));
        let serial = serial(former.map(|index| place.leaves()[index].0.serial));
        let leaf = Handle::new(Counted::new(Entry { hash, serial, key, value }));
        match (former, &mut *place) {
            (Some(index), _) => place.leaves_mut()[index] = leaf,
            (None, Node::Bucket(several)) => Handle::make_mut(several).push(leaf),
            (None, Node::Leaf(only)) => {
                *place = Node::Bucket(Handle::new(vec![only.clone(), leaf]))
            }
            (None, _) => *place = Node::Leaf(leaf),
        }
        self.len += usize::from(former.is_none());
    }

    pub fn remove(&mut self, key: &Atomic) {
        if self.get(key).is_some() {
            self.root.remove(key.key_hash(), key, 0);
            self.len -= 1;
        }
    }
}

#[test]
fn each_version_keeps_its_entries_in_order() {
    // A fraction has the hash of the integer with its bits, so these keys also fill buckets.
    let key = |n: i64| match (n % 3, (n % 101) as f64 + 0.5) {
        (0, fraction) => Atomic::Double(fraction),
        (_, fraction) => Atomic::from(fraction.to_bits() as i64),
    };
    let (mut map, mut model, mut versions) =
        (Persistent::default(), Vec::<(Atomic, i64)>::new(), Vec::new());
    for step in 0..2000 {
        let key = key(step * 7919 % 1009);
        let place = model.iter().position(|(own, _)| own.same_key(&key));
        match (step % 4, place) {
            (0, _) => {
                map.remove(&key);
                model.retain(|(own, _)| !own.same_key(&key));
            }
            (1, Some(place)) => {
                *map.get_mut(&key).unwrap() = step.into();
                model[place].1 = step;
            }
            _ => {
                map.insert(key.clone(), step.into());
                match place {
                    Some(place) => model[place].1 = step,
                    None => model.push((key, step)),
                }
            }
        }
        let first = map.first_key().and_then(|key| map.get(key)).and_then(Value::as_i64);
        assert_eq!(first, model.first().map(|entry| entry.1));
        versions.push((map.clone(), model.clone()));
    }
    for (map, model) in versions {
        assert_eq!(map.len(), model.len());
        assert!(
            map.iter().map(|(_, value)| value.as_i64()).eq(model.iter().map(|entry| Some(entry.1)))
        );
        assert!(
            model.iter().all(|(key, value)| map.get(key).and_then(Value::as_i64) == Some(*value))
        );
    }
}
