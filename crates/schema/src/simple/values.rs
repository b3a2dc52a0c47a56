//! The values of simple types, and their equality.

use std::fmt;
use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use smallvec::SmallVec;
use xpath4_xdm::atomic::string_key_hash;
use xpath4_xdm::{Atomic, AtomicType, Result, SequenceBuilder, Value};

use crate::components::TypeId;

/// The value of a text under a simple type. Equality and hashing follow "equal or identical" of
/// XSD, as fixed values, enumerations and identity constraints need it.
#[derive(Clone, Default)]
pub struct SimpleValue {
    /// Each atom is an instance of the nearest built-in type, and comes with the atomic type that
    /// accepted it. Under `xs:anySimpleType` and `xs:anyAtomicType` it is an `xs:untypedAtomic`.
    pub atoms: SmallVec<[(Atomic, TypeId); 1]>,
    pub is_list: bool,
}

impl SimpleValue {
    /// The atoms, as a test gets them in `$value`.
    pub fn to_sequence(&self) -> Result<Value> {
        let mut sequence = SequenceBuilder::new();
        self.atoms.iter().try_for_each(|(atom, _)| sequence.push(atom.clone().into()))?;
        Ok(sequence.finish())
    }

    /// The hash of the value. For a single atom it is that atom's own hash, so that an atom can be
    /// looked up without being wrapped in a value.
    fn digest(&self) -> u64 {
        let mix = |digest: u64| digest.rotate_left(23).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        self.atoms.iter().fold(0, |digest, (atom, _)| mix(digest) ^ atom.key_hash())
    }
}

/// A list of one item equals that item.
impl PartialEq for SimpleValue {
    fn eq(&self, other: &SimpleValue) -> bool {
        self.atoms.len() == other.atoms.len()
            && self.atoms.iter().zip(&other.atoms).all(|(one, other)| are_equal(&one.0, &other.0))
    }
}

impl Eq for SimpleValue {}

impl Hash for SimpleValue {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}

/// For messages: the first few atoms, without quotes.
impl fmt::Display for SimpleValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 10;
        for (index, (atom, _)) in self.atoms.iter().take(SHOWN).enumerate() {
            write!(f, "{}{atom}", if index == 0 { "" } else { " " })?;
        }
        f.write_str(if self.atoms.len() > SHOWN { " …" } else { "" })
    }
}

/// Unlike in XPath, values of different primitive types are never equal in XSD.
fn are_equal(one: &Atomic, other: &Atomic) -> bool {
    let space = |atom: &Atomic| match atom.kind() {
        AtomicType::UntypedAtomic => AtomicType::String,
        kind => kind.primitive(),
    };
    one.same_key(other) && (one.kind() == other.kind() || space(one) == space(other))
}

/// The values of an `enumeration` facet.
#[derive(Default)]
pub(super) struct Enumeration {
    /// The values, in the order in which they are written.
    pub values: Vec<SimpleValue>,
    indexes: HashTable<usize>,
}

impl Enumeration {
    pub fn add(&mut self, value: SimpleValue) {
        if !self.has(&value) {
            let Enumeration { values, indexes } = self;
            indexes.insert_unique(value.digest(), values.len(), |&index| values[index].digest());
            values.push(value);
        }
    }

    pub fn has(&self, value: &SimpleValue) -> bool {
        self.indexes.find(value.digest(), |&index| self.values[index] == *value).is_some()
    }

    /// Looks up a value of an atomic type. All the values then have the same primitive type, so
    /// their types need no comparing.
    pub fn has_atom(&self, atom: &Atomic) -> bool {
        self.has_single(atom.key_hash(), |own| own.same_key(atom))
    }

    /// [`Enumeration::has_atom`] for a type of strings.
    pub fn has_text(&self, text: &str) -> bool {
        self.has_single(string_key_hash(text), |own| own.as_str() == Some(text))
    }

    fn has_single(&self, hash: u64, is_it: impl Fn(&Atomic) -> bool) -> bool {
        let matches =
            |&index: &usize| matches!(&self.values[index].atoms[..], [(own, _)] if is_it(own));
        self.indexes.find(hash, matches).is_some()
    }
}
