//! Opens an input: decompresses it, settles its format, and explains a failure to read it.

use std::io::Read;

use xpath4_formats::encoding::Encoding;
use xpath4_formats::packing::{self, CutShort, Peek};
use xpath4_formats::warnings::{self, Kind, Tolerance, Warnings};
use xpath4_xdm::{Error, Remedy, Result, bail};

use super::detect::detect;
use super::{Format, Loader};

/// What is known about an input besides its content.
pub struct Reading {
    pub format: Format,
    /// Whether the format was detected from the content alone.
    is_guessed: bool,
    recovers: bool,
    /// The flag that a decompressor sets if its data breaks off. Only recovery has one.
    cut_short: Option<CutShort>,
}

impl Loader {
    /// Decompresses an input, and finds its format.
    pub(super) fn open<'a>(&self, reader: impl Read + 'a) -> Result<(Reading, Peek<'a>)> {
        let cut_short = (self.xml.tolerance == Tolerance::Recover).then(CutShort::default);
        let mut input = packing::unpack(Peek::new(reader), cut_short.clone())?;
        if self.format != Some(Format::Text) {
            packing::refuse_binary(&mut input, self.xml.encoding)?;
        }
        let reading = self.recognize(&mut input, self.xml.encoding)?;
        if matches!(reading.format, Format::Xml | Format::Json) && input.look_ahead(1)?.is_empty() {
            bail!(FODC0002, "the input is empty");
        }
        Ok((Reading { cut_short, ..reading }, input))
    }

    /// Finds the format of an input that is known to be text and is all in memory.
    pub(super) fn recognize_text(&self, bytes: &[u8], is_decoded: bool) -> Result<Reading> {
        match self.format {
            Some(format) => Ok(self.reading(format, false)),
            None => {
                self.recognize(&mut Peek::new(bytes), self.xml.encoding.filter(|_| !is_decoded))
            }
        }
    }

    fn recognize(&self, input: &mut Peek, encoding: Option<Encoding>) -> Result<Reading> {
        let mut detect = || detect(input, encoding, self.xml.tolerance);
        Ok(match (self.format, self.format_of_name) {
            // Many files of JSON Lines are named `.json`.
            (None, Some(Format::Json)) if matches!(detect()?, Ok(Format::JsonLines)) => {
                self.reading(Format::JsonLines, false)
            }
            (Some(format), _) | (None, Some(format)) => self.reading(format, false),
            (None, None) => self.reading(detect()??, true),
        })
    }

    fn reading(&self, format: Format, is_guessed: bool) -> Reading {
        let recovers = self.xml.tolerance == Tolerance::Recover;
        Reading { format, is_guessed, recovers, cut_short: None }
    }
}

impl Reading {
    /// Adds to a reader's error the remedies that may avoid it.
    pub fn explain(&self, mut error: Error) -> Error {
        // This code refuses an external resource. The four below report malformed XML, JSON and
        // CSV, and bytes that cannot be decoded.
        if error.is("FODC0016") {
            return error.with_remedy(Remedy::new(
                "if you trust the file",
                "external_entities",
                true,
            ));
        } else if !["FODC0006", "FOJS0001", "FOCV0001", "FOUT1190"]
            .iter()
            .any(|code| error.is(code))
        {
            return error;
        }
        // Bytes that cannot be decoded say nothing against the guess.
        if self.is_guessed && error.remedies().iter().all(|remedy| remedy.setting != "encoding") {
            let remedy = match self.format {
                Format::Xml => Remedy::new("if it is HTML", "format", "html"),
                _ => Remedy::new("if the guess is wrong", "format", "FORMAT"),
            };
            let remark = format!("the format was guessed as {}", self.format.title());
            error = error.with_remark(remark).with_remedy(remedy);
        }
        let may_help = !self.recovers && self.format != Format::Text && !error.is("FOCV0001");
        if may_help { error.with_remedy(warnings::recovery()) } else { error }
    }

    /// Warns, once, if compressed data has broken off.
    pub fn note_cut(&self, warnings: &mut Warnings) {
        if self.cut_short.as_ref().is_some_and(|flag| flag.take()) {
            let message = "the compressed data breaks off, and is read as far as it goes";
            warnings.add_without_place(Kind::CutArchive, message.into());
        }
    }
}
