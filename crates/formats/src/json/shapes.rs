//! The key lists of the objects read so far, as a trie, so that like objects share one list.
//!
//! Such a list is a *shape*. Each shape remembers the key that followed it last time, so that the
//! usual key costs one comparison and no hashing.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use xpath4_xdm::Handle;
use xpath4_xdm::map::Keys;
use xpath4_xdm::{Atomic, Str};

/// Beyond these limits, keys are taken to be data, which no other object will repeat.
const MOST_KEYS: u32 = 256;
const MOST_SHAPES: usize = 1 << 16;

/// A list of distinct keys.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ShapeId(u32);

impl ShapeId {
    pub const EMPTY: ShapeId = ShapeId(0);
}

#[derive(Default)]
struct Shape {
    last_key: Str,
    /// The shape without the last key.
    parent: ShapeId,
    len: u32,
    /// The extension of this shape that was seen last, and is tried first.
    likely_next: Option<ShapeId>,
    /// The first key of the object that was last seen within the value of `last_key`.
    likely_inner: Option<ShapeId>,
    keys: Option<Handle<Keys>>,
}

pub struct Shapes {
    shapes: Vec<Shape>,
    /// Every shape but the empty one, by its parent and last key.
    extensions: HashTable<ShapeId>,
    hasher: RandomState,
    /// The memory that the shapes may hold, with a list of keys for each.
    bytes: usize,
}

impl Shapes {
    pub fn new() -> Shapes {
        let (extensions, hasher) = Default::default();
        Shapes { shapes: vec![Shape::default()], extensions, hasher, bytes: 0 }
    }

    #[inline]
    fn get(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0 as usize]
    }

    /// The shape with one more key, or `None` if the key is a duplicate or a limit is reached. A
    /// first key is guessed from `outer`, the shape of the object around this one.
    #[inline]
    pub fn extend(&mut self, id: ShapeId, key: &str, outer: ShapeId) -> Option<ShapeId> {
        let likely = *self.guess(id, outer);
        likely.filter(|next| self.get(*next).last_key.as_str() == key).or_else(|| {
            let next = self.find_or_add(id, key)?;
            *self.guess(id, outer) = Some(next);
            Some(next)
        })
    }

    /// Whether the shapes are small enough to be kept for the next value, although no budget is
    /// charged for them.
    pub fn are_few(&self) -> bool {
        self.bytes < 256 << 10
    }

    #[inline]
    fn guess(&mut self, id: ShapeId, outer: ShapeId) -> &mut Option<ShapeId> {
        match id {
            ShapeId::EMPTY => &mut self.shapes[outer.0 as usize].likely_inner,
            _ => &mut self.shapes[id.0 as usize].likely_next,
        }
    }

    fn find_or_add(&mut self, parent: ShapeId, key: &str) -> Option<ShapeId> {
        let hash = self.hasher.hash_one((parent, key));
        let is_wanted = |id: &ShapeId| identity(&self.shapes, *id) == (parent, key);
        if let Some(found) = self.extensions.find(hash, is_wanted) {
            return Some(*found);
        }
        let len = self.get(parent).len + 1;
        if len > MOST_KEYS
            || self.shapes.len() >= MOST_SHAPES
            || self.keys_backwards(parent).any(|earlier| earlier.as_str() == key)
        {
            return None;
        }
        let id = ShapeId(self.shapes.len() as u32);
        self.bytes += size_of::<Shape>() + key.len() + len as usize * size_of::<Atomic>();
        self.shapes.push(Shape { last_key: key.into(), parent, len, ..Shape::default() });
        let Shapes { shapes, extensions, hasher, .. } = self;
        extensions.insert_unique(hash, id, |id| hasher.hash_one(identity(shapes, *id)));
        Some(id)
    }

    fn keys_backwards(&self, id: ShapeId) -> impl Iterator<Item = &Str> {
        std::iter::successors(Some(self.get(id)), |shape| Some(self.get(shape.parent)))
            .take_while(|shape| shape.len > 0)
            .map(|shape| &shape.last_key)
    }

    /// A new list of the shape's keys, which the caller may extend.
    pub fn own_keys(&self, id: ShapeId) -> Keys {
        let backwards: Vec<&Str> = self.keys_backwards(id).collect();
        backwards.into_iter().rev().map(|key| Atomic::from(key.clone())).collect()
    }

    #[inline]
    pub fn shared_keys(&mut self, id: ShapeId) -> Handle<Keys> {
        if let Some(keys) = &self.get(id).keys {
            return keys.clone();
        }
        let keys = Handle::new(self.own_keys(id));
        self.shapes[id.0 as usize].keys.insert(keys).clone()
    }
}

fn identity(shapes: &[Shape], id: ShapeId) -> (ShapeId, &str) {
    let shape = &shapes[id.0 as usize];
    (shape.parent, &shape.last_key)
}
