//! Strings: short ones inline, long ones as views into a shared buffer.
//!
//! `words` works on inline strings in machine registers, and `positions` finds characters in a
//! buffer that is not ASCII. Strings know nothing of collations.
#![allow(unsafe_code)]

mod positions;
mod words;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, Range};

use positions::Positions;
pub use words::Words;

use crate::budget::{self, Charge};
use crate::function::Identity;
use crate::handle::Handle;
use crate::{AtomicType, Result};

const INLINE_CAPACITY: usize = 21;
/// A pass over fewer bytes than this is not counted against the budget by itself.
const LONG: usize = 512;

/// An `xs:string` or one of its subtypes, an `xs:anyURI` or an `xs:untypedAtomic`.
/// Equality and hashing ignore the type.
pub struct Str(Repr);

/// The layout is fixed, so that an inline string can be read and written as [`Words`].
#[repr(u8)]
enum Repr {
    /// `bytes[..len]` is UTF-8, and the other bytes are zero.
    Inline {
        kind: AtomicType,
        len: u8,
        bytes: [u8; INLINE_CAPACITY],
    },
    View {
        kind: AtomicType,
        start: u32,
        len: usize,
        buffer: Handle<TextBuffer>,
    },
}

/// Text that strings are views of, such as all the text of a document.
pub struct TextBuffer {
    text: String,
    is_ascii: bool,
    positions: Positions,
    identity: Identity,
    charge: Charge,
}

impl TextBuffer {
    pub fn new(text: String) -> Handle<TextBuffer> {
        let charge = Charge::new(text.capacity() + size_of::<TextBuffer>());
        Handle::new(TextBuffer {
            is_ascii: text.is_ascii(),
            text,
            positions: Positions::default(),
            identity: Identity::default(),
            charge,
        })
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The text at a range of bytes. For a short part of ASCII text, this does not read the text to
    /// check character boundaries, since that could cost a cache miss.
    ///
    /// All long text is reached through here, and counts as one pass over it. So a loop that
    /// compares, hashes or copies strings keeps pace with the budget without knowing their length.
    #[inline(always)]
    pub fn part(&self, range: Range<usize>) -> &str {
        #[inline(never)]
        fn checked(text: &str, range: Range<usize>) -> &str {
            budget::spend_bytes_unchecked(range.len());
            &text[range]
        }
        match self.text.as_bytes().get(range.clone()) {
            Some(bytes) if self.is_ascii && bytes.len() < LONG => {
                // SAFETY: The whole buffer is ASCII, and any run of ASCII bytes is UTF-8.
                unsafe { std::str::from_utf8_unchecked(bytes) }
            }
            _ => checked(&self.text, range),
        }
    }
}

impl Str {
    pub const EMPTY: Str =
        Str(Repr::Inline { kind: AtomicType::String, len: 0, bytes: [0; INLINE_CAPACITY] });

    #[inline(always)]
    fn of_words(Words([first, second, third]): Words, kind: AtomicType) -> Str {
        let words = [first | (kind as u64) << 8, second, third].map(u64::to_le);
        // SAFETY: `Repr` is `repr(u8)`, so an inline string is its tag, its type, its length and 21
        // bytes, without padding. `Words` has zeros in the first two bytes, which gives the tag of
        // `Inline` and leaves room for `kind`, and then a length and that much UTF-8.
        Str(unsafe { std::mem::transmute::<[u64; 3], Repr>(words) })
    }

    /// The text as words, if the string is inline.
    #[inline(always)]
    pub fn words(&self) -> Option<Words> {
        // SAFETY: The closure runs only for an inline string, all of whose 24 bytes are
        // initialized. `Repr` is aligned for words, since a view holds a pointer.
        let read =
            || unsafe { std::ptr::from_ref(&self.0).cast::<[u64; 3]>().read() }.map(u64::from_le);
        self.is_inline()
            .then(read)
            .map(|[first, second, third]| Words([first & !0xFFFF, second, third]))
    }

    /// The string of the one character that the low seven bits of `byte` give.
    #[inline(always)]
    pub fn of_ascii(byte: u8) -> Str {
        Words([1 << 16 | u64::from(byte & 0x7F) << 24, 0, 0]).into()
    }

    pub fn untyped(text: impl Into<Str>) -> Str {
        text.into().with_kind(AtomicType::UntypedAtomic)
    }

    pub fn any_uri(text: impl Into<Str>) -> Str {
        text.into().with_kind(AtomicType::AnyUri)
    }

    /// `Str::from` for text that may be long.
    #[inline(always)]
    pub fn copy_of(text: &str) -> Result<Str> {
        if text.len() >= LONG {
            budget::afford(text.len())?;
        }
        Ok(text.into())
    }

    /// Turns the `result` of rewriting this string into an `xs:string`. A borrowed result means
    /// that nothing changed, so the text is shared.
    #[inline]
    pub fn rewritten(&self, result: std::borrow::Cow<'_, str>) -> Str {
        match result {
            std::borrow::Cow::Borrowed(_) => self.clone().with_kind(AtomicType::String),
            std::borrow::Cow::Owned(changed) => changed.into(),
        }
    }

    /// A part of `buffer`, shared unless it is short.
    #[inline(always)]
    pub fn view(buffer: &Handle<TextBuffer>, range: Range<usize>, kind: AtomicType) -> Str {
        let text = buffer.part(range.clone());
        if let Some(words) = Words::of(text) {
            return Str::of_words(words, kind);
        }
        match u32::try_from(range.start) {
            Ok(start) => Str(Repr::View { kind, start, len: text.len(), buffer: buffer.clone() }),
            _ => Str::from(text).with_kind(kind),
        }
    }

    #[inline(always)]
    pub fn as_str(&self) -> &str {
        match &self.0 {
            Repr::Inline { len, bytes, .. } => {
                // SAFETY: Inline bytes are only ever written from `Words`, whose first `len` bytes
                // are UTF-8.
                unsafe { std::str::from_utf8_unchecked(&bytes[..usize::from(*len)]) }
            }
            Repr::View { start, len, buffer, .. } => {
                buffer.part(*start as usize..*start as usize + *len)
            }
        }
    }

    #[inline(always)]
    pub fn is_inline(&self) -> bool {
        matches!(self.0, Repr::Inline { .. })
    }

    #[inline]
    pub fn kind(&self) -> AtomicType {
        let (Repr::Inline { kind, .. } | Repr::View { kind, .. }) = &self.0;
        *kind
    }

    #[inline]
    pub fn is_untyped(&self) -> bool {
        self.kind() == AtomicType::UntypedAtomic
    }

    /// Relabels the string; the caller has checked that it suits the type.
    #[inline]
    pub fn with_kind(mut self, kind: AtomicType) -> Str {
        self.set_kind(kind);
        self
    }

    #[inline]
    pub fn set_kind(&mut self, new_kind: AtomicType) {
        let (Repr::Inline { kind, .. } | Repr::View { kind, .. }) = &mut self.0;
        *kind = new_kind;
    }

    /// Whether the text is ASCII. This takes constant time when the whole buffer is.
    #[inline(always)]
    pub fn is_ascii(&self) -> bool {
        match &self.0 {
            Repr::Inline { .. } => self.words().is_some_and(Words::is_ascii),
            Repr::View { buffer, .. } => buffer.is_ascii || self.as_str().is_ascii(),
        }
    }

    /// The `xs:string` with its ASCII letters in upper or in lower case.
    #[inline]
    pub fn with_ascii_case(&self, is_upper: bool) -> Str {
        match self.words().filter(|words| words.is_ascii()) {
            Some(words) => words.with_ascii_case(is_upper).into(),
            None if is_upper => self.to_ascii_uppercase().into(),
            None => self.to_ascii_lowercase().into(),
        }
    }

    #[inline]
    pub fn char_count(&self) -> usize {
        match &self.0 {
            Repr::View { len, buffer, .. } if buffer.is_ascii => *len,
            Repr::View { start, len, buffer, .. } => {
                buffer.positions.count(&buffer.text, *start as usize..*start as usize + *len)
            }
            Repr::Inline { len, .. } if self.is_ascii() => usize::from(*len),
            Repr::Inline { .. } => self.chars().count(),
        }
    }

    /// The `xs:string` of the characters at the zero-based `positions` that the text has.
    #[inline(always)]
    pub fn substring(&self, positions: Range<usize>) -> Str {
        let end = positions.end.min(self.len());
        if positions.start >= end {
            return Str::EMPTY;
        }
        let short = self.words().filter(|words| words.is_ascii());
        match short.and_then(|words| words.part(positions.start..end)) {
            Some(part) => part.into(),
            None => self.substring_of_any(positions.start..end),
        }
    }

    #[inline(never)]
    fn substring_of_any(&self, positions: Range<usize>) -> Str {
        let end = positions.end;
        match &self.0 {
            Repr::View { start, len, buffer, .. } if !buffer.is_ascii => {
                let (text, limit) = (&buffer.text, *start as usize + *len);
                let from = buffer.positions.offset(text, *start as usize..limit, positions.start);
                let to = match text.as_bytes()[from..limit].get(..positions.len()) {
                    Some(few) if few.len() <= 8 && few.is_ascii() => from + few.len(),
                    _ => buffer.positions.offset(text, from..limit, positions.len()),
                };
                Str::view(buffer, from..to, AtomicType::String)
            }
            Repr::Inline { .. } if !self.is_ascii() => {
                let offset = |position| positions::offset_in(self.as_bytes(), position);
                self.slice(offset(positions.start)..offset(end))
            }
            _ => self.slice(positions.start..end),
        }
    }

    /// The identity of the buffer that the string is a view of, and the offset at which it starts
    /// there.
    pub(crate) fn place(&self) -> Option<(u64, u32)> {
        let Repr::View { start, buffer, .. } = &self.0 else { return None };
        Some((buffer.identity.get(), *start))
    }

    /// The length in bytes. Unlike `as_str().len()`, this does not count as a pass over the text.
    #[inline(always)]
    pub fn len(&self) -> usize {
        match &self.0 {
            Repr::Inline { len, .. } => usize::from(*len),
            Repr::View { len, .. } => *len,
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The `xs:string` at a range of bytes, without copying if it is long.
    #[inline(always)]
    pub fn slice(&self, range: Range<usize>) -> Str {
        match &self.0 {
            Repr::Inline { .. } => Words::of(&self.as_str()[range]).map_or(Str::EMPTY, Str::from),
            Repr::View { start, buffer, .. } => {
                let start = *start as usize;
                Str::view(buffer, start + range.start..start + range.end, AtomicType::String)
            }
        }
    }

    /// Appends in place when nothing else holds the buffer.
    #[inline]
    pub fn push_str(&mut self, suffix: &str) -> Result<()> {
        if self.push_words(Words::of(suffix)) { Ok(()) } else { self.push_to_buffer(suffix) }
    }

    /// [`Str::push_str`] for a string, which may be at hand as words.
    #[inline(always)]
    pub fn push(&mut self, suffix: &Str) -> Result<()> {
        if self.push_words(suffix.words()) { Ok(()) } else { self.push_str(suffix) }
    }

    /// Appends short text to an inline string if the result is inline too, and says whether it did.
    #[inline(always)]
    pub fn push_words(&mut self, suffix: Option<Words>) -> bool {
        let Some(joined) = self.words().zip(suffix).and_then(|(own, suffix)| own.joined(suffix))
        else {
            return false;
        };
        // An inline string has nothing to drop.
        std::mem::forget(std::mem::replace(self, Str::of_words(joined, self.kind())));
        true
    }

    #[inline(never)]
    fn push_to_buffer(&mut self, suffix: &str) -> Result<()> {
        if let Repr::View { start, len, buffer, .. } = &mut self.0
            && let Some(buffer) = Handle::get_mut(buffer)
        {
            buffer.text.truncate(*start as usize + *len);
            budget::reserve(suffix.len())?;
            buffer.text.push_str(suffix);
            buffer.is_ascii &= suffix.is_ascii();
            (buffer.positions, buffer.identity) = Default::default();
            buffer.charge.set(buffer.text.capacity());
            *len += suffix.len();
            return Ok(());
        }
        let len = self.len() + suffix.len();
        budget::reserve(len)?;
        budget::spend(len / 256)?;
        // A short text that is being joined is likely to grow further.
        let mut joined = String::with_capacity(len.max(64));
        joined.extend([self.as_str(), suffix]);
        *self = Str::from(joined).with_kind(self.kind());
        Ok(())
    }

    /// Prepends, keeping spare room in front so that doing so in a loop is linear.
    pub fn prepend(&mut self, prefix: &str) -> Result<()> {
        if let Repr::View { start, len, buffer, .. } = &mut self.0
            && let Some(buffer) = Handle::get_mut(buffer)
            && let Some(new_start) = (*start as usize).checked_sub(prefix.len())
            && buffer.text.is_char_boundary(new_start)
        {
            buffer.text.replace_range(new_start..*start as usize, prefix);
            buffer.is_ascii &= prefix.is_ascii();
            (buffer.positions, buffer.identity) = Default::default();
            (*start, *len) = (new_start as u32, *len + prefix.len());
            return Ok(());
        }
        let len = prefix.len() + self.len();
        budget::reserve(len * 2)?;
        budget::spend(len / 256)?;
        let room = (len / 2).min(u32::MAX as usize);
        let buffer = TextBuffer::new([&" ".repeat(room), prefix, self].concat());
        *self = Str::view(&buffer, room..room + len, self.kind());
        Ok(())
    }

    /// Copies `other`, without touching the reference count if both view one buffer.
    #[inline]
    pub fn assign(&mut self, other: &Str) {
        if let Repr::View { kind, start, len, buffer } = &mut self.0
            && let Repr::View { kind: to_kind, start: to_start, len: to_len, buffer: to } = &other.0
            && Handle::ptr_eq(buffer, to)
        {
            (*kind, *start, *len) = (*to_kind, *to_start, *to_len);
        } else {
            *self = other.clone();
        }
    }

    /// Becomes [`Str::view`], without touching the reference count if it views `to` already.
    #[inline]
    pub fn assign_view(&mut self, to: &Handle<TextBuffer>, range: Range<u32>, to_kind: AtomicType) {
        if let Repr::View { kind, start, len, buffer } = &mut self.0
            && Handle::ptr_eq(buffer, to)
        {
            (*kind, *start, *len) = (to_kind, range.start, range.len());
        } else {
            *self = Str::view(to, range.start as usize..range.end as usize, to_kind);
        }
    }
}

impl Clone for Str {
    /// Copies whole words, where the derived code would copy field by field.
    #[inline(always)]
    fn clone(&self) -> Str {
        if let Repr::View { buffer, .. } = &self.0 {
            std::mem::forget(Handle::clone(buffer));
        }
        // SAFETY: A string owns nothing but a count of its buffer, and one has just been added for
        // the copy.
        unsafe { std::ptr::read(self) }
    }
}

impl From<Words> for Str {
    #[inline(always)]
    fn from(words: Words) -> Str {
        Str::of_words(words, AtomicType::String)
    }
}

impl From<i64> for Str {
    #[inline(always)]
    fn from(number: i64) -> Str {
        #[inline(never)]
        fn of_any(number: i64) -> Str {
            itoa::Buffer::new().format(number).into()
        }
        Words::of_number(number).map_or_else(|| of_any(number), Str::from)
    }
}

impl From<&str> for Str {
    #[inline]
    fn from(text: &str) -> Str {
        match Words::of(text) {
            Some(words) => Str::of_words(words, AtomicType::String),
            None => Str::from(text.to_owned()),
        }
    }
}

impl From<String> for Str {
    fn from(text: String) -> Str {
        if text.len() <= INLINE_CAPACITY {
            return Str::from(text.as_str());
        }
        let len = text.len();
        Str(Repr::View { kind: AtomicType::String, start: 0, len, buffer: TextBuffer::new(text) })
    }
}

impl From<std::borrow::Cow<'_, str>> for Str {
    fn from(text: std::borrow::Cow<'_, str>) -> Str {
        match text {
            std::borrow::Cow::Borrowed(text) => text.into(),
            std::borrow::Cow::Owned(text) => text.into(),
        }
    }
}

impl From<char> for Str {
    #[inline(always)]
    fn from(character: char) -> Str {
        match character.is_ascii() {
            true => Str::of_ascii(character as u8),
            false => Str::from(&*character.encode_utf8(&mut [0; 4])),
        }
    }
}

impl Default for Str {
    fn default() -> Str {
        Str::EMPTY
    }
}

impl Deref for Str {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl PartialEq for Str {
    #[inline(always)]
    fn eq(&self, other: &Str) -> bool {
        match self.words().zip(other.words()) {
            Some((own, other)) => own == other,
            None => self.len() == other.len() && self.as_str() == other.as_str(),
        }
    }
}

impl Eq for Str {}

/// Hashes text as the [`Str`] of it.
#[inline]
pub(crate) fn hash_text(text: &str, state: &mut impl Hasher) {
    match Words::of(text) {
        Some(words) => words.hash(state),
        None => text.hash(state),
    }
}

impl Hash for Str {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.words() {
            Some(words) => words.hash(state),
            None => hash_text(self, state),
        }
    }
}

impl fmt::Display for Str {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

impl fmt::Debug for Str {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn appending_never_changes_another_holder() {
        let mut text = Str::from("é".repeat(8));
        let mut copies = Vec::new();
        for _ in 0..20 {
            copies.push(text.clone());
            text.push_str("ab").unwrap();
        }
        for (count, copy) in copies.iter().enumerate() {
            assert_eq!(copy.as_str(), "é".repeat(8) + &"ab".repeat(count));
            assert_eq!(copy.char_count(), 8 + 2 * count);
        }
    }

    #[test]
    fn prepending_reuses_only_whole_characters() {
        let mut text = Str::from("é".repeat(40)).slice(20..80);
        for count in 1..100 {
            text.prepend("a").unwrap();
            assert_eq!(text.as_str(), "a".repeat(count) + &"é".repeat(30));
        }
    }

    #[test]
    fn appending_to_a_slice_drops_what_followed_it() {
        let mut slice = Str::from("x".repeat(30) + "tail").slice(2..30);
        slice.push_str("é").unwrap();
        assert_eq!(slice.as_str(), "x".repeat(28) + "é");
        assert!(!slice.is_ascii());
    }
}
