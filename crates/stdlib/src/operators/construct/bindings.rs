//! The namespaces that a constructed element declares.

use std::borrow::Cow;

use foldhash::HashMap;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{QName, Result, TreeBuilder};

use super::scope::Scope;

/// The prefixes that an element declares, with their URIs.
#[derive(Default)]
pub(super) struct Bindings {
    in_order: Vec<(String, String)>,
    /// The place in `in_order` of each prefix.
    by_prefix: HashMap<String, usize>,
    /// The prefix that was made up for each URI whose own was taken.
    made_up: HashMap<String, String>,
    last_number: u64,
    charge: Charge,
}

impl Bindings {
    /// Binds a prefix. Returns false if it is already bound to another URI.
    pub fn bind(&mut self, prefix: &str, uri: &str) -> Result<bool> {
        budget::tick()?;
        budget::spend_bytes_unchecked(prefix.len() + uri.len());
        if let Some(&place) = self.by_prefix.get(prefix) {
            return Ok(self.in_order[place].1 == uri);
        }
        if prefix != "xml" {
            let bytes = 4 * size_of::<String>() + 2 * (prefix.len() + uri.len());
            self.charge.grow_by(bytes)?;
            self.by_prefix.insert(prefix.to_owned(), self.in_order.len());
            self.in_order.push((prefix.to_owned(), uri.to_owned()));
        }
        Ok(true)
    }

    /// Declares the name's prefix, or another one if that is taken.
    pub fn fit<'a>(&mut self, name: &'a QName) -> Result<Cow<'a, QName>> {
        if name.uri().is_empty() || self.bind(name.prefix(), name.uri())? {
            return Ok(Cow::Borrowed(name));
        }
        while !self.made_up.contains_key(name.uri()) {
            self.last_number += 1;
            let prefix = format!("ns{}", self.last_number);
            if self.bind(&prefix, name.uri())? {
                self.made_up.insert(name.uri().to_owned(), prefix);
            }
        }
        QName::within_budget(name.uri(), &self.made_up[name.uri()], name.local()).map(Cow::Owned)
    }

    /// Declares the bindings on the element just started. If none is for the default namespace, the
    /// element does not inherit one either.
    pub fn declare_in(self, tree: &mut TreeBuilder, scope: &mut Scope) -> Result<()> {
        if !self.by_prefix.contains_key("") {
            scope.declare(tree, "", "")?;
        }
        self.in_order.iter().try_for_each(|(prefix, uri)| scope.declare(tree, prefix, uri))
    }
}
