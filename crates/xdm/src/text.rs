//! Making and rewriting text within the budget.

use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;

use crate::Result;
use crate::budget::{self, Charge};
use crate::name::is_whitespace;

/// Long text is processed in pieces of this many bytes, with a look at the budget between them. The
/// slowest passes take a millisecond for one piece.
pub const PIECE: usize = 16 << 10;

/// A string that is charged before it grows.
#[derive(Default)]
pub struct TextBuilder {
    text: String,
    charge: Charge,
}

impl TextBuilder {
    pub fn new() -> TextBuilder {
        TextBuilder::default()
    }

    pub fn with_capacity(bytes: usize) -> Result<TextBuilder> {
        let mut builder = TextBuilder::new();
        builder.grow_to(bytes).map(|()| builder)
    }

    #[inline]
    pub fn push(&mut self, text: &str) -> Result<()> {
        if text.len() > (self.text.capacity() - self.text.len()).min(PIECE) {
            return self.push_slowly(text);
        }
        self.text.push_str(text);
        Ok(())
    }

    #[inline]
    pub fn push_char(&mut self, c: char) -> Result<()> {
        if self.text.capacity() - self.text.len() < c.len_utf8() {
            return self.push_slowly(c.encode_utf8(&mut [0; 4]));
        }
        self.text.push(c);
        Ok(())
    }

    #[inline(never)]
    fn push_slowly(&mut self, text: &str) -> Result<()> {
        let needed = self.text.len() + text.len();
        if needed > self.text.capacity() {
            self.grow_to(needed.max(2 * self.text.capacity()).max(64))?;
        }
        pieces(text).try_for_each(|piece| {
            budget::spend(piece.len() / 128).map(|()| self.text.push_str(piece))
        })
    }

    #[inline]
    fn grow_to(&mut self, capacity: usize) -> Result<()> {
        self.charge.grow_to(capacity)?;
        self.text.reserve_exact(capacity - self.text.len());
        budget::spend(capacity / 256)
    }

    /// The text. The caller must charge for it from now on.
    pub fn finish(self) -> String {
        self.text
    }
}

impl Deref for TextBuilder {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

/// `text` in parts of at most [`PIECE`] bytes.
pub fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let piece;
        (piece, text) = text.split_at(text.floor_char_boundary(PIECE));
        Some(piece).filter(|piece| !piece.is_empty())
    })
}

/// Applies `change` piece by piece, so it must treat each character by itself. The text is not
/// copied unless it changes.
#[inline]
pub fn rewrite(text: &str, mut change: impl FnMut(&str) -> Cow<'_, str>) -> Result<Cow<'_, str>> {
    if text.len() <= PIECE {
        return budget::spend(text.len() / 16).map(|()| change(text));
    }
    let (mut output, mut unchanged) = (None, 0);
    for piece in pieces(text) {
        budget::spend(piece.len() / 16)?;
        match (change(piece), &mut output) {
            (Cow::Borrowed(_), None) => unchanged += piece.len(),
            (changed, None) => {
                let output = output.insert(TextBuilder::with_capacity(text.len())?);
                output.push(&text[..unchanged]).and_then(|()| output.push(&changed))?;
            }
            (changed, Some(output)) => output.push(&changed)?,
        }
    }
    Ok(output.map_or(text.into(), |output| output.finish().into()))
}

/// Whether `holds` is true of every character.
#[inline]
pub fn all(text: &str, holds: impl Fn(char) -> bool) -> Result<bool> {
    for piece in pieces(text) {
        budget::spend(piece.len() / 16)?;
        if !piece.chars().all(&holds) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The words of `text` with one space between them.
pub fn collapse_whitespace(text: &str) -> Result<String> {
    join_words(text.split(is_whitespace))
}

/// Joins the words that are not empty with one space.
pub fn join_words<'a>(words: impl Iterator<Item = &'a str>) -> Result<String> {
    let mut collapsed = TextBuilder::new();
    for word in words {
        budget::tick()?;
        if !word.is_empty() {
            collapsed.push(if collapsed.is_empty() { "" } else { " " })?;
            collapsed.push(word)?;
        }
    }
    Ok(collapsed.finish())
}

/// The start of a text, for a message.
pub fn excerpt(text: &str) -> Cow<'_, str> {
    const SHOWN_CHARACTERS: usize = 60;
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// Formats a message. Users' text in it may have any length, so long parts are cut short.
pub fn message(arguments: fmt::Arguments) -> String {
    const LONGEST_PART: usize = 1000;
    const LONGEST_MESSAGE: usize = 8000;
    struct Clipped(String);
    impl fmt::Write for Clipped {
        fn write_str(&mut self, part: &str) -> fmt::Result {
            let shown = &part[..part.floor_char_boundary(LONGEST_PART)];
            self.0.push_str(shown);
            let is_full = self.0.len() > LONGEST_MESSAGE;
            if is_full || shown.len() < part.len() {
                self.0.push('…');
            }
            if is_full { Err(fmt::Error) } else { Ok(()) }
        }
    }
    let mut message = Clipped(String::new());
    // The only error is ours, which says that the rest is left out.
    _ = fmt::write(&mut message, arguments);
    message.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_text_is_rewritten_from_its_first_change() {
        fn shout(piece: &str) -> Cow<'_, str> {
            if piece.contains('a') { piece.replace('a', "AA").into() } else { piece.into() }
        }
        let plain = "€".repeat(PIECE);
        assert!(matches!(rewrite(&plain, shout), Ok(Cow::Borrowed(_))));
        assert_eq!(
            rewrite(&format!("{plain}a{plain}"), shout).unwrap(),
            format!("{plain}AA{plain}")
        );
    }

    #[test]
    fn a_message_keeps_its_end_after_a_long_part() {
        let (long, quotes) = ("é".repeat(9000), "\"".repeat(9000));
        assert!(message(format_args!("{long} is wrong")).ends_with("é… is wrong"));
        assert!(message(format_args!("{long} {quotes:?}")).len() < 9000);
    }
}
