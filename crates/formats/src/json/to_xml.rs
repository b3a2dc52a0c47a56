//! Builds the XML representation of JSON.

use foldhash::HashSet;
use xpath4_xdm::budget::Charge;
use xpath4_xdm::name::namespace;
use xpath4_xdm::{List, Node, Result, Str, TreeBuilder};

use super::parser::Handler;
use super::values::duplicate_key;
use super::{Duplicates, Options};

pub struct XmlBuilder<'a> {
    options: &'a Options,
    tree: TreeBuilder,
    /// The key of the next element.
    key: Option<Str>,
    /// The keys of each open object, unless duplicates are retained.
    seen: List<(HashSet<Str>, Charge)>,
    /// This is set while the value of a duplicate key is skipped, and counts the open elements
    /// within that value.
    skipped_depth: Option<usize>,
}

impl<'a> XmlBuilder<'a> {
    pub fn new(base_uri: Option<&str>, options: &'a Options) -> Result<XmlBuilder<'a>> {
        let mut tree = TreeBuilder::new();
        tree.info.base_uri = base_uri.map(str::to_owned);
        tree.start_document()?;
        Ok(XmlBuilder { options, tree, key: None, seen: List::new(), skipped_depth: None })
    }

    pub fn finish(self) -> Result<Node> {
        self.tree.finish()
    }

    fn start(&mut self, local: &str) -> Result<()> {
        if let Some(depth) = &mut self.skipped_depth {
            *depth += 1;
            return Ok(());
        }
        let is_root = self.tree.next_id() == 1;
        let name = self.tree.intern(namespace::FN, "", local);
        self.tree.start_element(name)?;
        if is_root {
            self.tree.declare("", namespace::FN);
        }
        let Some(key) = self.key.take() else { return Ok(()) };
        self.attribute("key", &key)?;
        self.mark_escapes("escaped-key", &key)
    }

    fn end(&mut self) {
        match self.skipped_depth {
            Some(depth) => self.skipped_depth = Some(depth - 1).filter(|depth| *depth > 0),
            None => self.tree.end(),
        }
    }

    fn leaf(&mut self, local: &str, text: &str) -> Result<()> {
        self.start(local)?;
        if self.skipped_depth.is_none() {
            self.mark_escapes("escaped", text)?;
            self.tree.text(text)?;
        }
        self.end();
        Ok(())
    }

    fn mark_escapes(&mut self, attribute: &str, text: &str) -> Result<()> {
        if self.options.escape && text.contains('\\') {
            self.attribute(attribute, "true")?;
        }
        Ok(())
    }

    fn attribute(&mut self, local: &str, value: &str) -> Result<()> {
        let name = self.tree.intern("", "", local);
        self.tree.attribute(name, value)
    }
}

impl Handler for XmlBuilder<'_> {
    fn start_object(&mut self) -> Result<()> {
        if self.options.duplicates != Duplicates::Retain {
            self.seen.push(Default::default())?;
        }
        self.start("map")
    }

    fn key(&mut self, key: &str) -> Result<()> {
        let duplicates = self.options.duplicates;
        let (key, mut is_repeated) = (Str::copy_of(key)?, false);
        if let Some((seen, charge)) = self.seen.last_mut() {
            is_repeated = !seen.insert(key.clone());
            charge.set(seen.capacity() * size_of::<(Str, u8)>());
        }
        match self.skipped_depth {
            Some(_) => {}
            None if !is_repeated => self.key = Some(key),
            None if duplicates == Duplicates::Reject => return Err(duplicate_key(&key)),
            None => self.skipped_depth = Some(0),
        }
        Ok(())
    }

    fn end_object(&mut self) -> Result<()> {
        self.seen.pop();
        self.end_array()
    }

    fn start_array(&mut self) -> Result<()> {
        self.start("array")
    }

    fn end_array(&mut self) -> Result<()> {
        self.end();
        Ok(())
    }

    fn string(&mut self, text: &str) -> Result<()> {
        self.leaf("string", text)
    }

    fn number(&mut self, numeral: &str) -> Result<()> {
        self.leaf("number", numeral)
    }

    fn boolean(&mut self, value: bool) -> Result<()> {
        self.leaf("boolean", if value { "true" } else { "false" })
    }

    fn null(&mut self) -> Result<()> {
        self.leaf("null", "")
    }
}
