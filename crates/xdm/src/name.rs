//! Qualified names and the characters that names are made of.

use std::cell::RefCell;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::budget::{self, Charge};
use crate::handle::Handle;

/// Namespace URIs that the specifications define.
pub mod namespace {
    pub const ARRAY: &str = "http://www.w3.org/2005/xpath-functions/array";
    pub const ERR: &str = "http://www.w3.org/2005/xqt-errors";
    pub const FN: &str = "http://www.w3.org/2005/xpath-functions";
    pub const LOCAL: &str = "http://www.w3.org/2005/xquery-local-functions";
    pub const MAP: &str = "http://www.w3.org/2005/xpath-functions/map";
    pub const MATH: &str = "http://www.w3.org/2005/xpath-functions/math";
    pub const OUTPUT: &str = "http://www.w3.org/2010/xslt-xquery-serialization";
    pub const XHTML: &str = "http://www.w3.org/1999/xhtml";
    pub const XML: &str = "http://www.w3.org/XML/1998/namespace";
    pub const XMLNS: &str = "http://www.w3.org/2000/xmlns/";
    pub const XQUERY: &str = "http://www.w3.org/2012/xquery";
    pub const XS: &str = "http://www.w3.org/2001/XMLSchema";
    pub const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
}

/// An expanded name with its prefix. Equality and hashing ignore the prefix.
/// An absent namespace or prefix is the empty string.
#[derive(Clone)]
pub struct QName(Handle<Parts>);

/// `text` is the URI followed by the lexical form, `prefix:local` or `local`.
struct Parts {
    text: Box<str>,
    lexical_start: usize,
    local_start: usize,
    _charge: Charge,
}

impl QName {
    pub fn new(uri: &str, prefix: &str, local: &str) -> QName {
        let colon = if prefix.is_empty() { "" } else { ":" };
        let text = [uri, prefix, colon, local].concat().into_boxed_str();
        let local_start = text.len() - local.len();
        let _charge = Charge::new(size_of::<Parts>() + text.len());
        budget::spend_bytes_unchecked(text.len());
        QName(Handle::new(Parts { text, lexical_start: uri.len(), local_start, _charge }))
    }

    /// Like [`QName::new`], for parts that may be long enough to pass the memory limit.
    pub fn within_budget(uri: &str, prefix: &str, local: &str) -> crate::Result<QName> {
        budget::reserve(uri.len() + prefix.len() + local.len())?;
        Ok(QName::new(uri, prefix, local))
    }

    /// Like [`QName::new`], but it reuses a name that this thread has made lately. Documents of one
    /// kind often come one after another, and a small one spends a third of its time on its names.
    pub(crate) fn recurring(uri: &str, prefix: &str, local: &str) -> QName {
        const SLOTS: usize = 1 << u8::BITS;
        const LONGEST_KEPT: usize = 256;
        thread_local! {
            static RECENT: RefCell<[Option<QName>; SLOTS]> = const { RefCell::new([const { None }; SLOTS]) };
        }
        let make = || QName::new(uri, prefix, local);
        if uri.len() + prefix.len() + local.len() > LONGEST_KEPT {
            return make();
        }
        let slot = (fingerprint(local).wrapping_mul(0x9E37_79B9) >> 24) as usize;
        let recent = RECENT.try_with(|recent| match &mut recent.borrow_mut()[slot] {
            Some(name) if name.has_parts((uri, prefix, local)) => name.clone(),
            other => other.insert(make()).clone(),
        });
        recent.unwrap_or_else(|_| make())
    }

    #[inline]
    pub(crate) fn has_parts(&self, (uri, prefix, local): (&str, &str, &str)) -> bool {
        self.is(uri, local) && same_text(self.prefix(), prefix)
    }

    /// Equal addresses mean the same name with the same prefix, for as long as both names live.
    #[inline]
    pub(crate) fn address(&self) -> usize {
        std::ptr::from_ref::<Parts>(&self.0).addr()
    }

    /// A name in no namespace.
    pub fn unqualified(local: &str) -> QName {
        QName::new("", "", local)
    }

    #[inline]
    pub fn uri(&self) -> &str {
        &self.0.text[..self.0.lexical_start]
    }

    #[inline]
    pub fn prefix(&self) -> &str {
        let with_colon = &self.0.text[self.0.lexical_start..self.0.local_start];
        with_colon.strip_suffix(':').unwrap_or("")
    }

    #[inline]
    pub fn local(&self) -> &str {
        &self.0.text[self.0.local_start..]
    }

    /// `prefix:local`, or `local` when there is no prefix.
    #[inline]
    pub fn lexical(&self) -> &str {
        &self.0.text[self.0.lexical_start..]
    }

    /// `Q{uri}local`.
    pub fn expanded(&self) -> String {
        ["Q{", self.uri(), "}", self.local()].concat()
    }

    /// Orders by namespace, and then by local name.
    pub fn cmp_expanded(&self, other: &QName) -> std::cmp::Ordering {
        budget::spend_bytes_unchecked(self.0.text.len());
        (self.uri(), self.local()).cmp(&(other.uri(), other.local()))
    }

    #[inline]
    pub fn is(&self, uri: &str, local: &str) -> bool {
        budget::spend_bytes_unchecked(self.0.text.len());
        same_name(self.local(), local) && same_text(self.uri(), uri)
    }
}

impl PartialEq for QName {
    #[inline]
    fn eq(&self, other: &QName) -> bool {
        self.address() == other.address() || self.is(other.uri(), other.local())
    }
}

impl Eq for QName {}

impl Hash for QName {
    fn hash<H: Hasher>(&self, state: &mut H) {
        budget::spend_bytes_unchecked(self.0.text.len());
        (self.uri(), self.local()).hash(state);
    }
}

/// For messages: the lexical form, or the expanded one where that would hide the namespace.
impl fmt::Display for QName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.prefix().is_empty() && !self.uri().is_empty() {
            write!(f, "Q{{{}}}{}", self.uri(), self.local())
        } else {
            f.write_str(self.lexical())
        }
    }
}

impl fmt::Debug for QName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Whether Namespaces in XML forbids this binding.
pub fn is_reserved(prefix: &str, uri: &str) -> bool {
    prefix == "xmlns" || uri == namespace::XMLNS || (prefix == "xml") != (uri == namespace::XML)
}

/// Whether the character may stand in the public identifier of a document type.
pub fn is_public_id_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(c)
}

/// Whether Unicode sets the codepoint aside, never to be a character.
pub fn is_noncharacter(c: char) -> bool {
    matches!(c, '\u{FDD0}'..='\u{FDEF}') || u32::from(c) & 0xFFFE == 0xFFFE
}

/// Splits `Q{uri}rest` into its two parts.
pub fn split_braced(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix("Q{")?.split_once('}')
}

/// Splits a lexical QName into prefix and local part, if it is one.
pub fn split_lexical(text: &str) -> Option<(&str, &str)> {
    if is_ascii_ncname(text) {
        return Some(("", text));
    }
    match text.split_once(':') {
        Some((prefix, local)) => (is_ncname(prefix) && is_ncname(local)).then_some((prefix, local)),
        None => is_ncname(text).then_some(("", text)),
    }
}

/// A quick test that most names pass.
#[inline]
fn is_ascii_ncname(text: &str) -> bool {
    static IS_IN_NAMES: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte.is_ascii() {
            table[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
            byte += 1;
        }
        table
    };
    text.bytes().next().is_some_and(|byte| byte.is_ascii_alphabetic() || byte == b'_')
        && text.bytes().all(|byte| IS_IN_NAMES[usize::from(byte)])
}

pub fn is_ncname(text: &str) -> bool {
    budget::spend_unchecked(text.len() / 16);
    let mut characters = text.chars();
    is_ascii_ncname(text)
        || characters.next().is_some_and(is_ncname_start) && characters.all(is_ncname_char)
}

/// XML's `NameStartChar` without the colon.
#[inline]
pub fn is_ncname_start(c: char) -> bool {
    matches!(c,
        'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
        | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
        | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

/// XML's `NameChar` without the colon.
#[inline]
pub fn is_ncname_char(c: char) -> bool {
    is_ncname_start(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// Space, tab, line feed or carriage return.
#[inline]
pub fn is_whitespace(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// A quick hash that tells most local names apart. It is made of the length and three of the bytes.
#[inline]
pub(crate) fn fingerprint(local: &str) -> u32 {
    let byte = |at: usize| local.as_bytes().get(at).copied().unwrap_or(0);
    let len = local.len();
    u32::from_le_bytes([len as u8, byte(0), byte(len / 2), byte(len.wrapping_sub(1))])
}

/// `a == b`, without a call for the lengths that most names have.
#[inline(always)]
pub fn same_name(a: &str, b: &str) -> bool {
    fn ends<const N: usize>(text: &str) -> Option<([u8; N], [u8; N])> {
        Some((*text.as_bytes().first_chunk()?, *text.as_bytes().last_chunk()?))
    }
    a.len() == b.len()
        && match a.len() {
            4..8 => ends::<4>(a) == ends::<4>(b),
            8..=16 => ends::<8>(a) == ends::<8>(b),
            _ => same_text(a, b),
        }
}

/// `a == b`, for strings that are often empty. An empty string may have a dangling pointer, and on
/// such an address the C library's vectorized comparison takes a slow path of the processor.
#[inline(always)]
pub fn same_text(a: &str, b: &str) -> bool {
    a.len() == b.len() && (a.is_empty() || a == b)
}

/// A character that a string may hold: those of XML 1.1.
#[inline]
pub fn is_permitted_char(c: char) -> bool {
    !matches!(c, '\0' | '\u{FFFE}' | '\u{FFFF}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equality_ignores_the_prefix() {
        assert_eq!(QName::new("u", "a", "x"), QName::new("u", "", "x"));
        assert_ne!(QName::new("u", "a", "x"), QName::new("v", "a", "x"));
        let name = QName::new("u", "a", "x");
        assert_eq!((name.uri(), name.prefix(), name.lexical()), ("u", "a", "a:x"));
    }

    #[test]
    fn splits_only_lexical_names() {
        assert_eq!(split_lexical("a:b"), Some(("a", "b")));
        assert_eq!(split_lexical("é"), Some(("", "é")));
        for text in ["", ":a", "a:", "a:b:c", "1a", "a b"] {
            assert_eq!(split_lexical(text), None, "{text}");
        }
    }

    #[test]
    fn names_that_differ_in_one_place_are_told_apart() {
        for len in 0..20 {
            let name = "a".repeat(len);
            assert!(same_name(&name, &name.clone()) && !same_name(&name, &"a".repeat(len + 1)));
            assert!(
                (0..len)
                    .all(|at| !same_name(&name, &format!("{}b{}", &name[..at], &name[at + 1..])))
            );
        }
    }
}
