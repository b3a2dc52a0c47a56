//! Stamps, which tell that a value is the same as one seen before without holding on to it. Holding
//! the value would keep its owner from changing it in place.

use crate::{Atomic, Item, Str, Value};

/// The longest text that is compared, in bytes. A longer one is known by its place in its buffer.
const LONGEST_TEXT: usize = 128;

/// Two values with equal stamps are the same in every way. The converse does not hold.
#[derive(Clone, PartialEq)]
pub enum Stamp {
    Empty,
    /// The type, as a number, and the text.
    Text(u8, Str),
    /// The type, as a number, and the identity of a buffer with the start and the length of a part.
    LongText(u8, (u64, u32), usize),
    /// The type, as a number, and the bits of a boolean or a number.
    Number(u8, u64),
    Range(i64, usize),
    /// The tree's serial number, the number of nodes, and up to four ids, padded with the last.
    Nodes(u64, u8, [u32; 4]),
    /// The root of the tree of the map or array with this identity.
    Root(u64),
    /// The identity of a function, map or array.
    Item(u64),
    /// The identity of a buffer, and the start and the length of a part.
    Part(u64, u32, u32),
}

impl Value {
    /// The stamp, or `None` for a value that has no identity, such as a lazy one.
    pub fn stamp(&self) -> Option<Stamp> {
        if let Some((tree, ids @ [.., last])) = self.node_ids()
            && ids.len() <= 4
        {
            let padded = std::array::from_fn(|at| *ids.get(at).unwrap_or(last));
            return Some(Stamp::Nodes(tree.serial(), ids.len() as u8, padded));
        }
        Some(match self {
            Value::Empty => Stamp::Empty,
            Value::Range { first, len } => Stamp::Range(*first, *len),
            Value::Item(Item::Atomic(atomic)) => match *atomic {
                Atomic::String(ref text) if text.len() <= LONGEST_TEXT => {
                    Stamp::Text(text.kind() as u8, text.as_str().into())
                }
                Atomic::String(ref text) => {
                    Stamp::LongText(text.kind() as u8, text.place()?, text.len())
                }
                Atomic::Integer(number, kind) => Stamp::Number(kind as u8, number as u64),
                Atomic::Double(number) => Stamp::Number(atomic.kind() as u8, number.to_bits()),
                Atomic::Boolean(truth) => Stamp::Number(atomic.kind() as u8, truth.into()),
                _ => return None,
            },
            Value::Item(Item::JNode(node)) if node.depth() == 0 => Stamp::Root(node.tree()),
            Value::Item(Item::Map(map)) => Stamp::Item(map.identity()),
            Value::Item(Item::Array(array)) => Stamp::Item(array.identity()),
            Value::Item(Item::Function(function)) => Stamp::Item(function.identity()),
            _ => {
                let (notes, view) = self.notes()?;
                Stamp::Part(notes.identity(), view.start as u32, view.len() as u32)
            }
        })
    }
}
