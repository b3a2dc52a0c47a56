//! What a reader skipped, repaired or had to guess.

use xpath4_xdm::Remedy;

use crate::encoding::Position;

/// How far a reader may depart from the letter of its format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tolerance {
    /// The reader does not depart at all, as the functions of the specification require.
    #[default]
    Strict,
    /// The reader accepts what the format allows a processor to accept, and warns of doubts.
    Ordinary,
    /// The reader also repairs what is malformed.
    Recover,
}

/// Warnings of one kind are counted, and only the first is described.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    BadBytes,
    CutArchive,
    CutShort,
    DoubtfulEncoding,
    ControlCharacter,
    ReplacedCharacter,
    // These arise in XML.
    Attribute,
    BrokenDtd,
    CutTag,
    Declaration,
    HtmlEntity,
    Markup,
    MissingEndTag,
    RepeatedAttribute,
    SecondRoot,
    StrayEndTag,
    SurrogatePair,
    TextOutsideRoot,
    UndeclaredEntity,
    UndeclaredPrefix,
    Unescaped,
    // This arises in HTML.
    SelfClosing,
    // These arise in JSON.
    Comment,
    Escape,
    Filler,
    Keyword,
    LeadingZero,
    MissingComma,
    RepeatedKey,
    TrailingComma,
    Unquoted,
    // These arise in CSV.
    BlankRow,
    DoubtfulDelimiter,
    DoubtfulHeader,
    DoubtfulQuote,
    LongRow,
    RepeatedColumn,
    ShortRow,
    StrayQuote,
    Title,
    UnnamedColumn,
}

#[derive(Clone, Debug)]
pub struct Warning {
    kind: Kind,
    /// The offset of the first occurrence in the reader's text, until [`Warnings::locate`] turns it
    /// into a `place`.
    offset: Option<usize>,
    pub place: Option<Position>,
    pub message: String,
    pub count: usize,
    pub remedies: Vec<Remedy>,
}

impl Warning {
    /// Adds a remedy, if this is the first occurrence.
    pub fn with_remedy(&mut self, remedy: Remedy) -> &mut Warning {
        self.with_remedy_of(|| remedy)
    }

    pub fn with_remedy_of(&mut self, make: impl FnOnce() -> Remedy) -> &mut Warning {
        if self.count == 1 {
            self.remedies.push(make());
        }
        self
    }
}

/// A warning for each kind that has occurred, so it stays small on any input.
#[derive(Clone, Debug, Default)]
pub struct Warnings(Vec<Warning>);

impl Warnings {
    /// Counts an occurrence. The reader must call [`Warnings::locate`] while it still holds the
    /// text that `offset` points into.
    #[cold]
    pub fn add(
        &mut self,
        kind: Kind,
        offset: usize,
        describe: impl FnOnce() -> String,
    ) -> &mut Warning {
        let index = self.0.iter().position(|known| known.kind == kind).unwrap_or_else(|| {
            let (offset, message, remedies) = (Some(offset), describe(), Vec::new());
            self.0.push(Warning { kind, offset, place: None, message, count: 0, remedies });
            self.0.len() - 1
        });
        self.0[index].count += 1;
        &mut self.0[index]
    }

    /// Counts something that concerns the input as a whole.
    pub fn add_without_place(&mut self, kind: Kind, message: String) -> &mut Warning {
        let warning = self.add(kind, 0, || message);
        warning.offset = None;
        warning
    }

    /// Turns the offsets of the new warnings into lines and columns.
    #[inline]
    pub fn locate(&mut self, mut position_of: impl FnMut(usize) -> Position) {
        for warning in &mut self.0 {
            if let Some(offset) = warning.offset.take() {
                warning.place = Some(position_of(offset));
            }
        }
    }

    /// Takes over warnings about a later part of the input.
    #[inline]
    pub fn absorb(&mut self, later: &mut Warnings) {
        if later.0.is_empty() {
            return;
        }
        for warning in later.0.drain(..) {
            match self.0.iter_mut().find(|known| known.kind == warning.kind) {
                Some(known) => known.count += warning.count,
                None => self.0.push(warning),
            }
        }
    }

    /// Puts the warnings in the order of their places.
    pub fn sort(&mut self) {
        self.0.sort_by_key(|warning| warning.place.map(|place| (place.line, place.column)));
    }

    pub fn as_slice(&self) -> &[Warning] {
        &self.0
    }
}

/// The remedy for input that [`Tolerance::Recover`] may read.
pub fn recovery() -> Remedy {
    Remedy::new("to repair what can be repaired, with warnings", "recover", true)
}

/// Counts a character that the data model lacks, for which the reader puts U+FFFD.
pub fn note_replaced(warnings: &mut Warnings, offset: usize, code: u32) {
    let describe = || format!("U+{code:04X} is not allowed in text, and is read as U+FFFD");
    warnings.add(Kind::ReplacedCharacter, offset, describe);
}

#[cfg(test)]
impl std::fmt::Display for Warnings {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.iter().try_for_each(|Warning { kind, place, count, .. }| {
            write!(f, " [{count} {kind:?} at {}]", place.map_or(0, |place| place.line))
        })
    }
}
