//! Reading what is nearly JSON: the forms that JavaScript and Python write, and texts that are cut
//! short.

use xpath4_xdm::Result;

use super::parser::{Handler, Parser};
use crate::warnings::{Kind, Tolerance};

#[derive(Clone, Copy)]
enum Meaning {
    Number(&'static str),
    Boolean(bool),
    Null,
}

const KEYWORDS: [(&str, Meaning); 11] = [
    ("NaN", Meaning::Number("NaN")),
    ("nan", Meaning::Number("NaN")),
    ("Infinity", Meaning::Number("INF")),
    ("+Infinity", Meaning::Number("INF")),
    ("-Infinity", Meaning::Number("-INF")),
    ("inf", Meaning::Number("INF")),
    ("-inf", Meaning::Number("-INF")),
    ("True", Meaning::Boolean(true)),
    ("False", Meaning::Boolean(false)),
    ("None", Meaning::Null),
    ("undefined", Meaning::Null),
];

impl Parser<'_, '_> {
    #[inline]
    pub(super) fn recovers(&self) -> bool {
        self.tolerance == Tolerance::Recover
    }

    /// Whether the parser may repair a fault at the position. If so, this adds the warning.
    #[cold]
    pub(super) fn repairs(&mut self, kind: Kind, message: &str) -> bool {
        if self.recovers() {
            self.input.warn(kind, || message.to_owned());
        }
        self.recovers()
    }

    /// Like [`Parser::repairs`], for the faults that the `liberal` option also allows.
    #[cold]
    pub(super) fn allows(&mut self, kind: Kind, message: &str) -> bool {
        self.repairs(kind, message) || self.options.liberal
    }

    /// Whether the parser may close what is open when the input ends too early. If so, this adds
    /// the warning.
    pub(super) fn repairs_end(&mut self) -> bool {
        self.repairs(Kind::CutShort, "the input is cut short, so what is open is ended")
    }

    /// Reads a scalar in a form that JSON lacks, and says whether there is one.
    #[cold]
    pub(super) fn foreign_scalar(&mut self, handler: &mut impl Handler) -> Result<bool> {
        if !self.recovers() {
            return Ok(false);
        } else if self.peek()? == Some(b'\'') {
            return self.single_quoted(|text| handler.string(text)).map(|()| true);
        }
        let is_in_word = |byte: &u8| byte.is_ascii_alphabetic() || b"+-".contains(byte);
        let length = self.input.scan(0, |rest| rest.iter().position(|byte| !is_in_word(byte)))?;
        let (word, is_last) = (self.input.text(0..length), length == self.input.rest().len());
        let meaning = match KEYWORDS.iter().find(|(keyword, _)| *keyword == word) {
            Some(&(keyword, meaning)) => {
                self.input.warn(Kind::Keyword, || {
                    format!("{keyword} is not JSON, and is read as what it means")
                });
                meaning
            }
            None if is_last
                && ["true", "false", "null", "-"].iter().any(|it| it.starts_with(word)) =>
            {
                self.repairs_end();
                Meaning::Null
            }
            None => return Ok(false),
        };
        self.input.position += length;
        match meaning {
            Meaning::Number(numeral) => handler.number(numeral),
            Meaning::Boolean(value) => handler.boolean(value),
            Meaning::Null => handler.null(),
        }?;
        Ok(true)
    }

    /// Passes over what may stand between the values of a stream, and says whether there was any.
    #[cold]
    pub(super) fn skip_between_values(&mut self, next: u8) -> Result<bool> {
        let is_skipped = match next {
            // Files that are joined bring their byte-order marks along.
            0xEF if self.tolerance != Tolerance::Strict => return self.keyword("\u{FEFF}"),
            b',' => self.repairs(Kind::TrailingComma, "a comma after a whole value is skipped"),
            ..b' ' => self.repairs(Kind::Filler, "a control character between values is skipped"),
            _ => false,
        };
        self.input.position += usize::from(is_skipped);
        Ok(is_skipped)
    }

    pub(super) fn single_quoted(&mut self, receive: impl FnOnce(&str) -> Result<()>) -> Result<()> {
        self.repairs(Kind::Unquoted, "single quotes are read as double ones");
        self.unescape(b'\'')?;
        receive(&self.unescaped)
    }
}
