//! The index of a tree's IDs and IDREFs.

use foldhash::HashMap;
use hashbrown::HashTable;

use super::{NodeKind, Tree};
use crate::atomic::string_key_hash;
use crate::budget::{self, Charge};
use crate::name::{is_whitespace, namespace};
use crate::{AtomicType, Result};

#[derive(Default)]
pub struct Identifiers {
    /// The first attribute or element with each ID.
    ids: HashTable<u32>,
    references: HashMap<Box<str>, Vec<u32>>,
    charge: Charge,
}

impl Tree {
    /// The index of IDs and IDREFs, which is made on first use.
    pub fn identifiers(&self) -> Result<&Identifiers> {
        Ok(budget::made_once(&self.identifiers, || Identifiers::new(self).map(Box::new))?)
    }

    /// Whether the node is `xml:id`, or a DTD or a schema makes it an ID.
    pub fn is_id(&self, id: u32) -> Result<bool> {
        let is_declared = self.kind(id) == NodeKind::Attribute
            && (self.name(id).is_some_and(|name| name.is(namespace::XML, "id"))
                || self.info.id_attributes.binary_search(&id).is_ok());
        Ok(is_declared
            || self.has_typed_values
                && matches!(&self.identifying_items(id)?[..], [it] if it.kind() == AtomicType::Id))
    }

    /// Whether a DTD or a schema makes some of the node's words references to IDs.
    pub fn is_idrefs(&self, id: u32) -> Result<bool> {
        Ok(self.info.idref_attributes.binary_search(&id).is_ok()
            || self.identifying_items(id)?.iter().any(|item| item.kind() == AtomicType::IdRef))
    }
}

impl Identifiers {
    fn new(tree: &Tree) -> Result<Identifiers> {
        const BYTES_PER_ID: usize = 8;
        const BYTES_PER_TARGET: usize = 80;
        let mut index = Identifiers::default();
        let hash = |&node: &u32| string_key_hash(id_value(tree, node));
        for node in 0..tree.len() as u32 {
            budget::tick()?;
            if !tree.is_id(node)? {
                continue;
            }
            index.charge.grow_by(BYTES_PER_ID)?;
            let is_same = |&other: &u32| id_value(tree, other) == id_value(tree, node);
            index.ids.entry(hash(&node), is_same, hash).or_insert(node);
        }
        let typed = 0..if tree.has_typed_values { tree.len() as u32 } else { 0 };
        for node in typed.chain(tree.info.idref_attributes.iter().copied()) {
            if !tree.is_idrefs(node)? {
                continue;
            }
            for token in tree.text(node).split(is_whitespace) {
                budget::tick()?;
                let referrers = index.references.entry(token.into()).or_default();
                let target = if referrers.is_empty() { BYTES_PER_TARGET + token.len() } else { 0 };
                index.charge.grow_by(target + size_of::<u32>())?;
                referrers.push(node);
            }
        }
        Ok(index)
    }

    /// The first attribute or element with this ID. `tree` must be the tree that this index was
    /// made of.
    pub fn find(&self, tree: &Tree, id: &str) -> Option<u32> {
        self.ids.find(string_key_hash(id), |&other| id_value(tree, other) == id).copied()
    }

    /// The nodes that refer to this ID.
    pub fn references(&self, id: &str) -> &[u32] {
        self.references.get(id).map_or(&[], Vec::as_slice)
    }
}

fn id_value(tree: &Tree, node: u32) -> &str {
    tree.text(node).trim_matches(is_whitespace)
}
