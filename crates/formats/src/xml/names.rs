//! From a name as it is written to its place in the tree's table.
//!
//! A small cache answers for most names. Its key is the name's *head*, which is its first sixteen
//! bytes as one number, so a short name is recognized without comparing strings.

use std::sync::Arc;

use foldhash::HashMap;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::name::{is_reserved, namespace, split_lexical};
use xpath4_xdm::tree::NameId;
use xpath4_xdm::{List, Result, TreeBuilder, sort};

use super::declaration::Version;
use super::malformed;
use super::scanner::Scanner;
use crate::simd::{self, WIDTH};

/// The number of neighbouring slots of the cache in which a name may be.
const WAYS: usize = 4;

/// For each length, the mask that keeps so many bytes of a head.
pub static MASKS: [u128; WIDTH + 1] = {
    let (mut masks, mut length) = ([u128::MAX; WIDTH + 1], 0);
    while length < WIDTH {
        masks[length] = (1 << (8 * length)) - 1;
        length += 1;
    }
    masks
};

/// The text that stands where a name should. It is checked only if the cache does not know it.
#[derive(Clone, Copy)]
pub struct RawName<'t> {
    pub text: &'t str,
    /// The first bytes, filled up with zeros.
    pub head: u128,
}

impl<'t> RawName<'t> {
    pub fn new(text: &'t str) -> RawName<'t> {
        RawName { text, head: u128::from_le_bytes(simd::load(text.as_bytes(), 0)) }
    }

    #[inline(always)]
    pub fn scan(scanner: &mut Scanner<'t>) -> RawName<'t> {
        let head = u128::from_le_bytes(simd::load(scanner.text.as_bytes(), scanner.position));
        let text = scanner.take_until(|block| {
            block.at_most(b' ').or(block.is(b'>')).or(block.is(b'/')).or(block.is(b'='))
        });
        RawName { text, head: head & MASKS[text.len().min(WIDTH)] }
    }

    /// The prefix that an attribute of this name declares.
    #[inline]
    pub fn declared_prefix(&self) -> Option<&'t str> {
        match self.text.strip_prefix("xmlns")? {
            "" => Some(""),
            rest => rest.strip_prefix(':').filter(|prefix| !prefix.is_empty()),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Element,
    Attribute,
}

/// The namespaces in scope, and a cache of the names resolved under them.
pub struct Names {
    default: Option<Arc<str>>,
    /// An empty URI unbinds its prefix.
    bindings: HashMap<Arc<str>, Arc<str>>,
    shadowed: Vec<Shadowed>,
    cache: Vec<Cached>,
    /// A number that grows whenever a name may have come to mean something else, which outdates the
    /// whole cache at once. It is even, so that a [`Use`] can be added to it.
    epoch: u64,
    charge: Charge,
}

/// What a prefix was bound to before the element at `depth` declared it.
struct Shadowed {
    depth: usize,
    prefix: Arc<str>,
    uri: Option<Arc<str>>,
}

#[derive(Clone, Copy)]
struct Cached {
    head: [u64; 2],
    /// The epoch, plus the [`Use`].
    stamp: u64,
    id: NameId,
}

impl Names {
    pub fn new(input_size: usize) -> Names {
        let slots = if (1..16 << 10).contains(&input_size) { 64 } else { 1024 };
        Names {
            default: None,
            bindings: HashMap::default(),
            shadowed: Vec::new(),
            cache: vec![Cached { head: [0; 2], stamp: 0, id: NameId::NONE }; slots],
            epoch: 2,
            charge: Charge::default(),
        }
    }

    #[inline(always)]
    pub fn resolve(&mut self, name: RawName, usage: Use, tree: &mut TreeBuilder) -> Result<NameId> {
        let (head, slot) = self.key(name);
        let cached = &self.cache[slot];
        if (cached.head, cached.stamp) == (head, self.epoch + usage as u64)
            && name.text.len() < WIDTH
        {
            return Ok(cached.id);
        }
        self.search(name, usage, tree)
    }

    /// The head as the cache holds it, and the first slot that it may take.
    #[inline(always)]
    fn key(&self, name: RawName) -> ([u64; 2], usize) {
        let head = [name.head as u64, (name.head >> 64) as u64];
        let mixed = head[0] ^ head[1].rotate_left(29) ^ name.text.len() as u64;
        let hash = (mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 54) as usize;
        (head, hash & (self.cache.len() - 1))
    }

    #[inline(never)]
    fn search(&mut self, name: RawName, usage: Use, tree: &mut TreeBuilder) -> Result<NameId> {
        let ((head, mut slot), stamp) = (self.key(name), self.epoch + usage as u64);
        for probe in 1..=WAYS {
            let cached = self.cache[slot];
            if (cached.head, cached.stamp) == (head, stamp)
                && tree.name(cached.id).lexical() == name.text
            {
                return Ok(cached.id);
            } else if cached.stamp < self.epoch || probe == WAYS {
                break;
            }
            slot = (slot + 1) & (self.cache.len() - 1);
        }
        let id = self.intern(name.text, usage, tree)?;
        self.cache[slot] = Cached { head, stamp, id };
        Ok(id)
    }

    fn intern(&self, name: &str, usage: Use, tree: &mut TreeBuilder) -> Result<NameId> {
        let Some((prefix, local)) = split_lexical(name) else {
            malformed!("expected a name, found \"{name:.60}\"; in text, write \"<\" as &lt;");
        };
        let uri = match prefix {
            "" if usage == Use::Attribute => "",
            "" => self.default.as_deref().unwrap_or(""),
            _ => match self.namespace_of(prefix) {
                Some(uri) => uri,
                None => malformed!("the prefix of {name} is not declared"),
            },
        };
        budget::reserve(uri.len() + name.len())?;
        Ok(tree.intern(uri, prefix, local))
    }

    /// What a prefix is bound to.
    pub fn namespace_of(&self, prefix: &str) -> Option<&str> {
        let declared = || self.bindings.get(prefix).map(|uri| &**uri).filter(|uri| !uri.is_empty());
        if prefix == "xml" { Some(namespace::XML) } else { declared() }
    }

    /// Empties the cache.
    pub fn forget(&mut self) {
        self.epoch += 2;
    }

    /// Binds a prefix for the element at `depth`.
    pub fn declare(
        &mut self,
        prefix: &str,
        uri: &str,
        depth: usize,
        version: Version,
    ) -> Result<()> {
        check_binding(prefix, uri, version)?;
        let current =
            if prefix.is_empty() { self.default.as_ref() } else { self.bindings.get(prefix) };
        if prefix != "xml" && current.map_or("", |uri| uri) != uri {
            budget::reserve(prefix.len() + uri.len()).and_then(|()| budget::tick())?;
            let prefix: Arc<str> = if prefix.is_empty() { Arc::default() } else { prefix.into() };
            let uri = self.bind(prefix.clone(), Some(uri.into()));
            self.shadowed.push(Shadowed { depth, prefix, uri });
            let bindings = self.bindings.capacity() * size_of::<[Arc<str>; 2]>();
            self.charge.set(bindings + self.shadowed.capacity() * size_of::<Shadowed>());
        }
        Ok(())
    }

    /// Ends the bindings of the element at `depth`.
    #[inline(always)]
    pub fn leave(&mut self, depth: usize) {
        while let Some(shadowed) = self.shadowed.pop_if(|shadowed| shadowed.depth == depth) {
            self.bind(shadowed.prefix, shadowed.uri);
        }
    }

    /// Gives the element just started the bindings that were made at `depth`.
    #[inline(always)]
    pub fn write_new(&self, depth: usize, tree: &mut TreeBuilder) {
        let outer = self.shadowed.iter().rposition(|shadowed| shadowed.depth != depth);
        for Shadowed { prefix, .. } in &self.shadowed[outer.map_or(0, |last| last + 1)..] {
            let uri =
                if prefix.is_empty() { self.default.as_ref() } else { self.bindings.get(prefix) };
            tree.declare(prefix.clone(), uri.cloned().unwrap_or_default());
        }
    }

    /// Gives the element just started all the bindings in scope.
    pub fn write_all(&self, tree: &mut TreeBuilder) -> Result<()> {
        let no_prefix = Arc::default();
        let default = self.default.as_ref().map(|uri| (&no_prefix, uri));
        let mut bindings = List::collect(self.bindings.iter().chain(default))?;
        sort::sort_by(&mut bindings, Ord::cmp)?;
        for &(prefix, uri) in bindings.iter().filter(|(_, uri)| !uri.is_empty()) {
            tree.declare(prefix.clone(), uri.clone());
        }
        Ok(())
    }

    /// Binds or unbinds the prefix, and returns the URI that it had before.
    #[inline(never)]
    fn bind(&mut self, prefix: Arc<str>, uri: Option<Arc<str>>) -> Option<Arc<str>> {
        self.forget();
        match uri {
            _ if prefix.is_empty() => std::mem::replace(&mut self.default, uri),
            Some(uri) => self.bindings.insert(prefix, uri),
            None => self.bindings.remove(&prefix),
        }
    }
}

/// Checks that XML allows the binding.
pub fn check_binding(prefix: &str, uri: &str, version: Version) -> Result<()> {
    if !prefix.is_empty() && !xpath4_xdm::name::is_ncname(prefix) {
        malformed!("\"{prefix}\" cannot be a prefix");
    }
    if is_reserved(prefix, uri) {
        malformed!("the prefixes xml and xmlns and their namespaces are reserved");
    }
    if uri.is_empty() && !prefix.is_empty() && version == Version::Xml10 {
        malformed!("XML 1.0 cannot undeclare the prefix {prefix}");
    }
    Ok(())
}
