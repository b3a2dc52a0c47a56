//! Writing what the parser recognizes into a tree.

use std::collections::VecDeque;
use std::sync::Arc;

use smallvec::SmallVec;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::tree::NameId;
use xpath4_xdm::{Node, Result, TreeBuilder, sort};

use super::declaration::Version;
use super::dtd::ValueType;
use super::names::{MASKS, Names, RawName, Use};
use super::records::{Gap, RecordName};
use super::tags::Attribute;
use super::{Options, malformed};
use crate::simd::WIDTH;

/// Up to this many attributes are compared pair by pair.
const FEW_ATTRIBUTES: usize = 16;

pub struct Writer<'a> {
    pub tree: TreeBuilder,
    options: &'a Options,
    version: Version,
    names: Names,
    open: Vec<Open>,
    open_charge: Charge,
    /// The names of open elements that are too long for their `head`, one after another.
    long_names: String,
    /// Depth and value of each `xml:space` in scope, if whitespace is stripped.
    preserving: Vec<(usize, bool)>,
    /// Which elements become trees of their own. What lies between them is written and dropped.
    pub record_names: Vec<RecordName>,
    record_depth: Option<usize>,
    pub finished_record: Option<Node>,
    /// Whether what lies between records goes to `gaps` instead of being dropped.
    pub keeps_gaps: bool,
    pub gaps: VecDeque<Gap>,
    /// The end tags of the gap that is being written.
    gap_ends: Vec<u32>,
}

/// The name of an open element, as its first sixteen bytes and its length. Most end tags are
/// checked against these alone.
struct Open {
    head: u128,
    length: usize,
}

impl Open {
    /// Whether this element has the name. If its own name is long, `long_names` must end with it.
    fn is_named(&self, name: RawName, long_names: &str) -> bool {
        (self.head, self.length) == (name.head, name.text.len())
            && (self.length <= WIDTH || long_names.ends_with(name.text))
    }
}

impl<'a> Writer<'a> {
    pub fn new(size: usize, version: Version, options: &'a Options) -> Result<Writer<'a>> {
        Ok(Writer {
            tree: new_document(size, options)?,
            options,
            version,
            names: Names::new(size),
            open: Vec::with_capacity(16),
            open_charge: Charge::default(),
            long_names: String::new(),
            preserving: Vec::new(),
            record_names: Vec::new(),
            record_depth: None,
            finished_record: None,
            keeps_gaps: false,
            gaps: VecDeque::new(),
            gap_ends: Vec::new(),
        })
    }

    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Whether the input is read as records.
    #[inline(always)]
    pub fn is_split(&self) -> bool {
        !self.record_names.is_empty()
    }

    /// Whether the records are all the children of the root.
    pub fn splits_root(&self) -> bool {
        matches!(self.record_names[..], [RecordName::ChildOfRoot])
    }

    pub fn namespace_of(&self, prefix: &str) -> Option<&str> {
        self.names.namespace_of(prefix)
    }

    /// Starts an element with its attributes, and returns its id.
    #[inline(always)]
    pub fn start_element(&mut self, name: RawName, attributes: &[Attribute]) -> Result<u32> {
        if self.depth() >= self.options.limits.max_depth {
            return Err(self.options.limits.too_deep());
        }
        if self.open.len() == self.open.capacity() {
            self.deepen()?;
        }
        self.open.push(Open { head: name.head, length: name.text.len() });
        if name.text.len() > WIDTH {
            budget::reserve(self.long_names.len() + name.text.len())?;
            self.long_names.push_str(name.text);
        }
        if attributes.is_empty() && (!self.is_split() || self.record_depth.is_some()) {
            let (id, name) =
                (self.tree.next_id(), self.names.resolve(name, Use::Element, &mut self.tree)?);
            return self.tree.start_element(name).map(|()| id);
        }
        self.start_with_attributes(name, attributes)
    }

    #[cold]
    fn deepen(&mut self) -> Result<()> {
        self.open_charge.grow_to(2 * size_of_val(&self.open[..]) + self.long_names.capacity())?;
        self.open.reserve_exact(self.open.len());
        Ok(())
    }

    fn start_with_attributes(&mut self, name: RawName, attributes: &[Attribute]) -> Result<u32> {
        let depth = self.depth();
        let mut declared = SmallVec::<[&str; 8]>::new();
        for Attribute { name, value, .. } in attributes {
            if let Some(prefix) = name.declared_prefix() {
                self.names.declare(prefix, value, depth, self.version)?;
                declared.push(name.text);
            }
        }
        if declared.len() > 1 {
            sort::sort_by(&mut declared, Ord::cmp)?;
            if let Some([name, _]) = declared.array_windows().find(|[a, b]| a == b) {
                malformed!("the attribute {name} appears twice");
            }
        }
        let starts_record = self.is_split() && self.prepare_record(name)?;
        let (id, name) =
            (self.tree.next_id(), self.names.resolve(name, Use::Element, &mut self.tree)?);
        self.tree.start_element(name)?;
        if starts_record {
            self.names.write_all(&mut self.tree)?;
        } else if !declared.is_empty() {
            self.names.write_new(depth, &mut self.tree);
        }
        let mut written = SmallVec::<[NameId; FEW_ATTRIBUTES]>::new();
        for Attribute { name, value, value_type } in attributes {
            if !declared.is_empty() && name.declared_prefix().is_some() {
                continue;
            }
            let id = self.tree.next_id();
            match value_type {
                ValueType::Id => self.tree.info.id_attributes.push(id),
                ValueType::Idref | ValueType::Idrefs => self.tree.info.idref_attributes.push(id),
                _ => {}
            }
            if self.options.strip_space && name.text == "xml:space" {
                self.preserving.push((depth, value.trim() == "preserve"));
            }
            let name = self.names.resolve(*name, Use::Attribute, &mut self.tree)?;
            self.tree.attribute(name, value)?;
            written.push(name);
        }
        if written.len() > 1 {
            self.check_distinct(&written)?;
        }
        Ok(id)
    }

    fn check_distinct(&self, attributes: &[NameId]) -> Result<()> {
        let name = |id: &NameId| self.tree.name(*id);
        let repeated = if attributes.len() > FEW_ATTRIBUTES {
            let mut seen = foldhash::HashSet::default();
            budget::guarded(|| {
                attributes.iter().find(|id| !budget::may_go_on(1) || !seen.insert(name(id)))
            })?
        } else {
            let is_repeated = |(index, id): &(usize, &NameId)| match name(id) {
                plain if plain.uri().is_empty() => attributes[..*index].contains(id),
                prefixed => attributes[..*index].iter().any(|other| name(other) == prefixed),
            };
            attributes.iter().enumerate().skip(1).find(is_repeated).map(|(_, id)| id)
        };
        match repeated {
            Some(id) => malformed!("the attribute {} appears twice", name(id)),
            None => Ok(()),
        }
    }

    /// The length of the innermost element's name, if `bytes` start with that name and `>`.
    #[inline(always)]
    pub fn match_innermost(&self, bytes: [u8; WIDTH]) -> Option<usize> {
        let &Open { head, length } = self.open.last()?;
        (*bytes.get(length)? == b'>' && u128::from_le_bytes(bytes) & MASKS[length] == head)
            .then_some(length)
    }

    pub fn is_innermost(&self, name: RawName) -> bool {
        self.open.last().is_some_and(|open| open.is_named(name, &self.long_names))
    }

    /// The depth of the innermost open element with this name that is deeper than `floor`. Only the
    /// nearest ones count, so that many stray end tags in a deep tree take linear time.
    pub fn depth_of(&self, name: RawName, floor: usize) -> Result<Option<usize>> {
        const MOST_SEARCHED: usize = 256;
        let mut long_names = self.long_names.as_str();
        for (index, open) in self.open.iter().enumerate().skip(floor).rev().take(MOST_SEARCHED) {
            budget::tick()?;
            if open.is_named(name, long_names) {
                return Ok(Some(index + 1));
            } else if open.length > WIDTH {
                long_names = &long_names[..long_names.len() - open.length];
            }
        }
        Ok(None)
    }

    /// The name of the innermost open element.
    pub fn innermost(&self) -> Option<String> {
        let Open { head, length } = *self.open.last()?;
        Some(match head.to_le_bytes().get(..length) {
            Some(bytes) => String::from_utf8_lossy(bytes).into_owned(),
            None => self.long_names[self.long_names.len() - length..].to_owned(),
        })
    }

    #[inline(always)]
    pub fn end_element(&mut self) -> Result<()> {
        let depth = self.depth();
        self.tree.end();
        self.names.leave(depth);
        self.preserving.pop_if(|scope| scope.0 == depth);
        if let Some(open) = self.open.pop().filter(|open| open.length > WIDTH) {
            self.long_names.truncate(self.long_names.len() - open.length);
        }
        if self.record_depth == Some(depth) { self.finish_record() } else { Ok(()) }
    }

    /// Notes an end tag in the present gap, if gaps are kept. It is called before the element ends.
    pub fn note_end(&mut self) {
        if self.keeps_gaps && self.record_depth.is_none() {
            self.gap_ends.push(self.tree.next_id());
        }
    }

    /// Drops the text just written if it is whitespace that is not wanted.
    pub fn strip_space(&mut self, is_ignorable: bool) {
        let is_preserved = self.preserving.last().is_some_and(|scope| scope.1);
        if is_ignorable || self.options.strip_space && !is_preserved {
            self.tree.drop_blank_text();
        }
    }

    /// Notes that node `id` is at the top of the external entity at `uri`.
    pub fn set_base(&mut self, id: u32, uri: &Arc<str>) {
        self.tree.info.entity_bases.push((id, uri.clone()));
    }

    /// Begins a new tree if this element starts a record, and says whether it does.
    fn prepare_record(&mut self, name: RawName) -> Result<bool> {
        if self.record_depth.is_some() {
            return Ok(false);
        }
        let name = self.names.resolve(name, Use::Element, &mut self.tree)?;
        let (name, depth) = (self.tree.name(name), self.depth());
        let is_record = self.record_names.iter().any(|wanted| wanted.matches(name, depth));
        if is_record {
            self.record_depth = Some(self.depth());
            self.clear_tree()?;
            begin_document(&mut self.tree, self.options)?;
        } else if !self.tree.is_small() {
            self.clear_tree()?;
        }
        Ok(is_record)
    }

    /// Frees what has been written since the last record, unless another has begun.
    pub fn drop_between_records(&mut self) -> Result<()> {
        if self.is_split() && self.record_depth.is_none() {
            self.clear_tree()?;
        }
        Ok(())
    }

    /// Hands out the record that has just ended. Records tend to be alike, so the next tree takes
    /// over this one's names, which keeps the cache of names valid.
    #[cold]
    fn finish_record(&mut self) -> Result<()> {
        self.record_depth = None;
        self.finished_record = Some(self.take_tree()?.at(1));
        Ok(())
    }

    fn take_tree(&mut self) -> Result<Node> {
        let next = if self.tree.is_small() { self.tree.successor() } else { self.fresh_tree() };
        std::mem::replace(&mut self.tree, next).finish()
    }

    fn clear_tree(&mut self) -> Result<()> {
        if self.keeps_gaps {
            // A tree needs a node, and empty text makes one only where there is none.
            self.tree.text("")?;
            let gap = Gap { nodes: self.take_tree()?, ends: std::mem::take(&mut self.gap_ends) };
            self.gaps.push_back(gap);
        } else if self.tree.is_small() {
            self.tree.clear();
        } else {
            self.tree = self.fresh_tree();
        }
        Ok(())
    }

    fn fresh_tree(&mut self) -> TreeBuilder {
        self.names.forget();
        TreeBuilder::for_markup(1 << 10)
    }
}

pub fn new_document(size: usize, options: &Options) -> Result<TreeBuilder> {
    let mut tree = TreeBuilder::for_markup(size);
    begin_document(&mut tree, options)?;
    Ok(tree)
}

fn begin_document(tree: &mut TreeBuilder, options: &Options) -> Result<()> {
    tree.info.base_uri.clone_from(&options.base_uri);
    tree.info.document_uri.clone_from(&options.document_uri);
    tree.info.is_html = options.is_html;
    tree.start_document()
}
