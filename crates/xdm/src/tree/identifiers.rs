//! The index of a tree's IDs and IDREFs.

use foldhash::HashMap;
use hashbrown::HashTable;

use super::{NodeKind, Tree};
use crate::Result;
use crate::atomic::string_key_hash;
use crate::budget::{self, Charge};
use crate::name::{is_whitespace, namespace};

#[derive(Default)]
pub struct Identifiers {
    /// The first attribute with each ID.
    ids: HashTable<u32>,
    references: HashMap<Box<str>, Vec<u32>>,
    charge: Charge,
}

impl Tree {
    /// Made on first use.
    pub fn identifiers(&self) -> Result<&Identifiers> {
        Ok(budget::made_once(&self.identifiers, || Identifiers::new(self).map(Box::new))?)
    }

    /// Whether the node is `xml:id`, or an attribute that a DTD declares as an ID.
    pub fn is_id(&self, id: u32) -> bool {
        self.kind(id) == NodeKind::Attribute
            && (self.name(id).is_some_and(|name| name.is(namespace::XML, "id"))
                || self.info.id_attributes.binary_search(&id).is_ok())
    }
}

impl Identifiers {
    fn new(tree: &Tree) -> Result<Identifiers> {
        const BYTES_PER_ID: usize = 8;
        const BYTES_PER_TARGET: usize = 80;
        let mut index = Identifiers::default();
        let hash = |&attribute: &u32| string_key_hash(id_value(tree, attribute));
        for attribute in 0..tree.len() as u32 {
            budget::tick()?;
            if !tree.is_id(attribute) {
                continue;
            }
            index.charge.grow_by(BYTES_PER_ID)?;
            let is_same = |&other: &u32| id_value(tree, other) == id_value(tree, attribute);
            index.ids.entry(hash(&attribute), is_same, hash).or_insert(attribute);
        }
        for &attribute in &tree.info.idref_attributes {
            for token in tree.text(attribute).split(is_whitespace) {
                budget::tick()?;
                let referrers = index.references.entry(token.into()).or_default();
                let target = if referrers.is_empty() { BYTES_PER_TARGET + token.len() } else { 0 };
                index.charge.grow_by(target + size_of::<u32>())?;
                referrers.push(attribute);
            }
        }
        Ok(index)
    }

    /// The first element with this ID in `tree`, whose index this is.
    pub fn element(&self, tree: &Tree, id: &str) -> Option<u32> {
        tree.parent(*self.ids.find(string_key_hash(id), |&other| id_value(tree, other) == id)?)
    }

    /// The attributes that refer to this ID.
    pub fn references(&self, id: &str) -> &[u32] {
        self.references.get(id).map_or(&[], Vec::as_slice)
    }
}

fn id_value(tree: &Tree, attribute: u32) -> &str {
    tree.text(attribute).trim_matches(is_whitespace)
}
