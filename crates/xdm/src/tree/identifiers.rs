//! The index of a tree's IDs and IDREFs.

use foldhash::HashMap;
use hashbrown::HashTable;

use super::{NodeKind, Tree};
use crate::atomic::string_key_hash;
use crate::name::{is_whitespace, namespace};

#[derive(Default)]
pub struct Identifiers {
    /// The first attribute with each ID.
    ids: HashTable<u32>,
    references: HashMap<Box<str>, Vec<u32>>,
}

impl Tree {
    /// Made on first use.
    pub fn identifiers(&self) -> &Identifiers {
        self.identifiers.get_or_init(|| Box::new(Identifiers::new(self)))
    }

    /// Whether the node is `xml:id`, or an attribute that a DTD declares as an ID.
    pub fn is_id(&self, id: u32) -> bool {
        self.kind(id) == NodeKind::Attribute
            && (self.name(id).is_some_and(|name| name.is(namespace::XML, "id"))
                || self.info.id_attributes.binary_search(&id).is_ok())
    }
}

impl Identifiers {
    fn new(tree: &Tree) -> Identifiers {
        let mut index = Identifiers::default();
        let hash = |&attribute: &u32| string_key_hash(id_value(tree, attribute));
        for attribute in (0..tree.len() as u32).filter(|&id| tree.is_id(id)) {
            let is_same = |&other: &u32| id_value(tree, other) == id_value(tree, attribute);
            index.ids.entry(hash(&attribute), is_same, hash).or_insert(attribute);
        }
        for &attribute in &tree.info.idref_attributes {
            for token in tree.text(attribute).split(is_whitespace) {
                index.references.entry(token.into()).or_default().push(attribute);
            }
        }
        index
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
