//! Substring matching by codepoints, against a constant that is prepared once.

use std::fmt;

use memchr::memmem::Finder;
use xpath4_stdlib::operators::compare::text_of;
use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::{Atomic, Result, Value};

use crate::Coercion;

/// A call of `contains`, `starts-with` or `ends-with` whose second argument is a constant.
pub struct Search {
    place: Place,
    finder: Box<Finder<'static>>,
    /// Converts a value that is not already text, or raises the error that the function would.
    coercion: Coercion,
}

/// Where in the text the constant must stand.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    Start,
    Anywhere,
    End,
    /// No constant is sought, but any character that is not whitespace.
    NotBlank,
}

impl Search {
    pub fn new(place: Place, part: &str, coercion: Coercion) -> Search {
        Search { place, finder: Box::new(Finder::new(part).into_owned()), coercion }
    }

    pub(crate) fn held_bytes(&self) -> usize {
        size_of::<Finder>() + self.finder.needle().len()
    }

    #[inline(never)]
    pub(crate) fn succeeds(&self, value: &Value) -> Result<bool> {
        match value.as_item().and_then(text_of) {
            Some(text) => Ok(self.finds(text)),
            None => {
                let text = self.coercion.convert(value.clone())?.as_atomic().map(Atomic::to_str);
                Ok(self.finds(&text.transpose()?.unwrap_or_default()))
            }
        }
    }

    #[inline]
    pub(crate) fn finds(&self, text: &str) -> bool {
        let (text, part) = (text.as_bytes(), self.finder.needle());
        match self.place {
            // Most texts differ in their first byte, and then need no call to compare the rest.
            Place::Start => {
                text.first() == part.first() && text.starts_with(part) || part.is_empty()
            }
            Place::Anywhere => self.finder.find(text).is_some(),
            Place::End => text.ends_with(part),
            Place::NotBlank => text.iter().any(|&byte| !is_whitespace(byte.into())),
        }
    }
}

impl fmt::Display for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}({:?})", self.place, String::from_utf8_lossy(self.finder.needle()))
    }
}
