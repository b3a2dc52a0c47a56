//! Where the characters go: character maps, normalization, line endings and encoding.

use std::borrow::Cow;
use std::io;
use std::sync::Arc;

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::text::{PIECE, pieces, rewrite};
use xpath4_xdm::{Error, Result, bail, error};

use super::Parameters;
use super::encoding::Encoding;

/// This much text gathers between two checks of the budget, and before it is written.
const BLOCK_BYTES: usize = 32 << 10;

pub struct Output<'a> {
    pub parameters: &'a Parameters,
    pub encoding: Encoding,
    /// The text that has not been passed to the writer yet. Without a writer, it is the whole
    /// result.
    pub text: String,
    writer: Option<&'a mut dyn io::Write>,
    /// The length of `text` at which the present block is full.
    block_end: usize,
    charge: Charge,
    /// What went wrong in the middle of a long text, which the next step reports.
    failure: Option<Error>,
}

impl<'a> Output<'a> {
    pub fn new(
        parameters: &'a Parameters,
        writer: Option<&'a mut dyn io::Write>,
    ) -> Result<Output<'a>> {
        let label = parameters.encoding.as_deref();
        let encoding = label.map_or(Ok(Encoding::Utf8), Encoding::from_label)?;
        let mut text = String::with_capacity(128);
        if parameters.byte_order_mark && encoding.is_unicode() && writer.is_some() {
            text.push('\u{FEFF}');
        }
        let charge = Charge::default();
        Ok(Output {
            parameters,
            encoding,
            text,
            writer,
            block_end: BLOCK_BYTES,
            charge,
            failure: None,
        })
    }

    #[inline(always)]
    pub fn push(&mut self, text: &str) {
        if text.len() > PIECE {
            self.push_in_pieces(pieces(text))
        } else {
            self.text.push_str(text)
        }
    }

    #[cold]
    pub fn push_in_pieces<'t>(&mut self, mut pieces: impl Iterator<Item = &'t str>) {
        let pushed = pieces.try_for_each(|piece| {
            self.push(piece);
            self.step()
        });
        if let Err(error) = pushed {
            (self.failure, self.block_end) = (Some(error), 0);
        }
    }

    /// Appends the parts. This is inlined, so that a constant part is stored without a call to copy
    /// it.
    #[inline(always)]
    pub fn push_all<const N: usize>(&mut self, parts: [&str; N]) {
        for part in parts {
            self.push(part);
        }
    }

    /// Starts a line at `depth` levels of indentation.
    pub fn new_line(&mut self, depth: usize) {
        let unit = self.parameters.indent_unit.as_deref().unwrap_or("  ");
        self.text.push('\n');
        let units = std::iter::repeat_n(unit, depth);
        if unit.len() * depth > PIECE {
            self.push_in_pieces(units)
        } else {
            self.text.extend(units)
        }
    }

    /// Writes text that is not escaped.
    pub fn plain(&mut self, text: &str) -> Result<()> {
        self.expand(text, |output, run| {
            output.push(run);
            output.step()
        })
    }

    /// Substitutes the mapped characters, and hands the normalized runs between them to `escape`.
    #[inline]
    pub fn expand(
        &mut self,
        text: &str,
        mut escape: impl FnMut(&mut Self, &str) -> Result<()>,
    ) -> Result<()> {
        let Parameters { character_map, .. } = self.parameters;
        let mut start = 0;
        if !character_map.is_empty() {
            for (index, c) in text.char_indices() {
                budget::tick()?;
                if let Some(replacement) = character_map.get(&c) {
                    escape(self, &self.normalize(&text[start..index])?)?;
                    self.push(replacement);
                    self.step()?;
                    start = index + c.len_utf8();
                }
            }
        }
        escape(self, &self.normalize(&text[start..])?)
    }

    #[inline]
    pub fn normalize<'t>(&self, text: &'t str) -> Result<Cow<'t, str>> {
        self.parameters.normalization_form.map_or(Ok(text.into()), |form| form.apply(text))
    }

    /// Counts a step in the budget, and passes a full block on. Every loop of an output method must
    /// call this.
    #[inline]
    pub fn step(&mut self) -> Result<()> {
        if self.text.len() >= self.block_end { self.end_block() } else { budget::tick() }
    }

    /// Ends an item of the outermost sequence. If that is lazy, the next item may be long in
    /// coming, so this one is passed on at once.
    pub fn end_item(&mut self, is_lazy: bool) -> Result<()> {
        if is_lazy {
            self.flush()?;
        }
        self.step()
    }

    #[cold]
    fn end_block(&mut self) -> Result<()> {
        self.flush()?;
        self.block_end = self.text.len() + BLOCK_BYTES;
        self.charge.grow_to(self.text.len())?;
        budget::check()
    }

    /// Passes everything so far to the writer, if there is one.
    fn flush(&mut self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)?;
        if self.writer.is_some() {
            self.complete()?;
        }
        let Some(writer) = &mut self.writer else { return Ok(()) };
        writer.write_all(&self.encoding.encode(&self.text)).map_err(|cause| {
            error!(FOER0000, "the output cannot be written: {cause}").caused_by(Arc::new(cause))
        })?;
        self.text.clear();
        Ok(())
    }

    /// Ends the output. Returns the whole text if there is no writer, and an empty string
    /// otherwise.
    pub fn finish(mut self) -> Result<String> {
        self.flush()?;
        if self.writer.is_none() {
            self.complete()?;
        }
        Ok(self.text)
    }

    /// Adjusts the line endings, and refuses the characters that no method could escape.
    fn complete(&mut self) -> Result<()> {
        if let Some(ending) = &self.parameters.line_ending {
            self.text = rewrite(&self.text, |piece| piece.replace('\n', ending).into())?.into();
        }
        for piece in pieces(&self.text).filter(|_| !self.encoding.is_unicode()) {
            budget::spend(piece.len() / 4)?;
            if let Some(c) = piece.chars().find(|&c| !self.encoding.has(c)) {
                let label = self.parameters.encoding_label();
                bail!(SERE0008, "{label} lacks the character {c:?}, which cannot be escaped here");
            }
        }
        Ok(())
    }
}
