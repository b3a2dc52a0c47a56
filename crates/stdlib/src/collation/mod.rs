//! Collations, which order strings, give them sort keys and find substrings in them.
//!
//! A collation is made from an absolute URI. This folder knows nothing of the context, which
//! resolves relative URIs and chooses the default.

mod caseless;
#[cfg(test)]
mod tests;
#[cfg(feature = "uca")]
mod uca;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;

use xpath4_xdm::name::same_text;
use xpath4_xdm::{Result, bail, budget};

use crate::cache::Weighed;
use caseless::Caseless;

pub const CODEPOINT_URI: &str = "http://www.w3.org/2005/xpath-functions/collation/codepoint";
pub const HTML_ASCII_CASE_INSENSITIVE_URI: &str =
    "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive";
pub const UNICODE_CASE_INSENSITIVE_URI: &str =
    "http://www.w3.org/2005/xpath-functions/collation/unicode-case-insensitive";
pub const UCA_URI: &str = "http://www.w3.org/2013/collation/UCA";

const LONGEST_URI: usize = 64 << 10;

/// A way to compare strings. It is cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Collation(Kind);

#[derive(Clone, Debug, Default)]
enum Kind {
    #[default]
    Codepoint,
    Caseless(Caseless),
    #[cfg(feature = "uca")]
    Uca(std::sync::Arc<uca::Uca>),
}

/// Where in the text a substring has to lie.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Start,
    End,
    Anywhere,
}

impl Collation {
    pub const CODEPOINT: Collation = Collation(Kind::Codepoint);

    pub fn from_uri(absolute_uri: &str) -> Result<Collation> {
        if absolute_uri.len() > LONGEST_URI {
            bail!(FOCH0002, "the URI of a collation has at most {LONGEST_URI} bytes");
        }
        Ok(Collation(match absolute_uri {
            CODEPOINT_URI => Kind::Codepoint,
            HTML_ASCII_CASE_INSENSITIVE_URI => Kind::Caseless(Caseless::Ascii),
            UNICODE_CASE_INSENSITIVE_URI => Kind::Caseless(Caseless::Unicode),
            _ => match absolute_uri.split_once('?').unwrap_or((absolute_uri, "")) {
                #[cfg(feature = "uca")]
                (UCA_URI, query) => Kind::Uca(uca::Uca::new(query)?.into()),
                #[cfg(not(feature = "uca"))]
                (UCA_URI, _) => bail!(FOCH0002, "UCA collations need the cargo feature `uca`"),
                _ => bail!(FOCH0002, "unknown collation \"{absolute_uri}\""),
            },
        }))
    }

    #[inline]
    pub fn is_codepoint(&self) -> bool {
        matches!(self.0, Kind::Codepoint)
    }

    #[inline]
    pub fn compare(&self, left: &str, right: &str) -> Result<Ordering> {
        match &self.0 {
            Kind::Codepoint => Ok(left.cmp(right)),
            Kind::Caseless(caseless) => caseless.compare(left, right),
            #[cfg(feature = "uca")]
            Kind::Uca(uca) => uca.compare(left, right),
        }
    }

    #[inline]
    pub fn equals(&self, left: &str, right: &str) -> Result<bool> {
        Ok(same_text(left, right) || (!self.is_codepoint() && self.compare(left, right)?.is_eq()))
    }

    /// Bytes that are ordered as [`Collation::compare`] orders the strings.
    #[inline]
    pub fn key<'a>(&self, text: &'a str) -> Result<Cow<'a, [u8]>> {
        match &self.0 {
            Kind::Codepoint => Ok(Cow::Borrowed(text.as_bytes())),
            Kind::Caseless(caseless) => caseless.key(text),
            #[cfg(feature = "uca")]
            Kind::Uca(uca) => Ok(Cow::Owned(uca.key(text)?.bytes)),
        }
    }

    /// The range of bytes of the first minimal match of `part`. It is `0..0` if all of `part` is
    /// ignorable.
    #[inline]
    pub fn find(&self, text: &str, part: &str) -> Result<Option<Range<usize>>> {
        self.search(text, part, Place::Anywhere)
    }

    #[inline]
    pub fn contains(&self, text: &str, part: &str) -> Result<bool> {
        if self.is_codepoint() && text.len() < SHORT_TEXT {
            return Ok(text.contains(part));
        }
        Ok(self.find(text, part)?.is_some())
    }

    #[inline]
    pub fn starts_with(&self, text: &str, part: &str) -> Result<bool> {
        Ok(self.search(text, part, Place::Start)?.is_some())
    }

    #[inline]
    pub fn ends_with(&self, text: &str, part: &str) -> Result<bool> {
        Ok(self.search(text, part, Place::End)?.is_some())
    }

    #[inline]
    fn search(&self, text: &str, part: &str, place: Place) -> Result<Option<Range<usize>>> {
        match &self.0 {
            Kind::Codepoint => search_codepoints(text, part, place),
            Kind::Caseless(caseless) => caseless.search(text, part, place),
            #[cfg(feature = "uca")]
            Kind::Uca(uca) => uca.search(text, part, place),
        }
    }
}

impl Weighed for Collation {
    fn bytes(&self) -> usize {
        // The tables of the UCA are part of the program, and its two collators only refer to them.
        const COLLATORS: usize = 2 << 10;
        if self.is_codepoint() { 0 } else { COLLATORS }
    }
}

/// Below this length `memmem` spends longer preparing than searching.
const SHORT_TEXT: usize = 512;
/// Preparing a search for a longer part takes too long for a deadline to wait.
const LONG_PART: usize = 2 << 20;

#[inline]
fn search_codepoints(text: &str, part: &str, place: Place) -> Result<Option<Range<usize>>> {
    let start = match (place, part.as_bytes()) {
        (Place::Start, _) => text.starts_with(part).then_some(0),
        (Place::End, _) => text.strip_suffix(part).map(str::len),
        (Place::Anywhere, &[byte]) => memchr::memchr(byte, text.as_bytes()),
        (Place::Anywhere, bytes) if bytes.len() > LONG_PART => find_long(text.as_bytes(), bytes)?,
        (Place::Anywhere, bytes) => memchr::memmem::find(text.as_bytes(), bytes),
    };
    Ok(start.map(|start| start..start + part.len()))
}

/// Looks for the start of the part, and compares the rest wherever that is found.
#[cold]
fn find_long(text: &[u8], part: &[u8]) -> Result<Option<usize>> {
    let (finder, mut from) = (memchr::memmem::Finder::new(&part[..LONG_PART]), 0);
    while let Some(offset) =
        finder.find(&text[from..]).filter(|offset| from + offset + part.len() <= text.len())
    {
        budget::spend((offset + part.len()) / 128)?;
        if text[from + offset..].starts_with(part) {
            return Ok(Some(from + offset));
        }
        from += offset + 1;
    }
    Ok(None)
}
