//! The names of a page's tags and attributes, and what the parsing algorithm knows about them.

use std::borrow::Cow;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use xpath4_xdm::budget;

use super::kind::Kind;

/// A name in lower case. Equal names have the same index.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Name {
    pub index: u32,
    pub kind: Kind,
}

#[derive(Default)]
pub struct Names<'a> {
    entries: Vec<Entry<'a>>,
    table: HashTable<Name>,
    hasher: RandomState,
    /// The number of the present list of attributes. Each entry notes the last list that had its
    /// name, so a repeated attribute is found without a search.
    list: u32,
    bytes: usize,
}

struct Entry<'a> {
    text: Cow<'a, str>,
    /// The last list of attributes that had this name.
    list: u32,
}

impl<'a> Names<'a> {
    #[inline]
    pub fn intern(&mut self, text: Cow<'a, str>) -> Name {
        let hash = self.hasher.hash_one(text.as_bytes());
        match self.table.find(hash, |name| self.text(name.index) == text) {
            Some(name) => *name,
            None => self.add(hash, text),
        }
    }

    #[cold]
    fn add(&mut self, hash: u64, text: Cow<'a, str>) -> Name {
        // This covers the tables here when they are half full, and the tables that `convert` makes.
        const BYTES_PER_NAME: usize = 160;
        let name = Name { index: self.entries.len() as u32, kind: Kind::of(&text) };
        self.bytes += BYTES_PER_NAME + text.len();
        self.entries.push(Entry { text, list: 0 });
        let Names { entries, table, hasher, .. } = self;
        table.insert_unique(hash, name, |name| {
            let text = entries[name.index as usize].text.as_bytes();
            budget::spend_bytes_unchecked(text.len());
            hasher.hash_one(text)
        });
        name
    }

    #[inline]
    pub fn text(&self, index: u32) -> &str {
        &self.entries[index as usize].text
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Starts a list of attributes, for [`Names::is_new_in_list`].
    pub fn start_list(&mut self) {
        self.list += 1;
    }

    /// Adds a name to the present list, and says whether it was missing.
    pub fn is_new_in_list(&mut self, index: u32) -> bool {
        std::mem::replace(&mut self.entries[index as usize].list, self.list) != self.list
    }
}
