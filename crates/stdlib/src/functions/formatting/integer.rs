//! The picture of `fn:format-integer`, whose tokens the date formatters share.

use xpath4_xdm::atomic::{self, Exact};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Atomic, Result, bail, error};

use super::digits::DigitPattern;
use super::language::{Case, Form, Language};
use super::sequences::Sequence;
use crate::cache::Weighed;

/// The way of writing numbers that a format token asks for. The token is the part of a picture
/// before its modifier.
pub(super) enum Numbering {
    Digits(DigitPattern),
    Words(Case),
    Sequence(Sequence),
}

impl Numbering {
    /// Parses a format token, and gives `None` for a numbering that is not supported.
    pub fn parse(token: &str) -> Result<Option<Numbering>> {
        Ok(match token {
            "w" => Some(Numbering::Words(Case::Lower)),
            "W" => Some(Numbering::Words(Case::Upper)),
            "Ww" => Some(Numbering::Words(Case::Title)),
            _ => match DigitPattern::decimal(token)? {
                Some(pattern) => Some(Numbering::Digits(pattern)),
                None => token.parse().ok().and_then(Sequence::starting_with).map(Self::Sequence),
            },
        })
    }

    pub fn owned_bytes(&self) -> usize {
        if let Numbering::Digits(pattern) = self { pattern.owned_bytes() } else { 0 }
    }

    /// Writes a number given as ASCII digits. Only a digit pattern pads it to `min_width`.
    pub fn write(
        &self,
        out: &mut String,
        digits: &str,
        min_width: usize,
        form: Form,
        language: &Language,
    ) {
        let text = match self {
            Numbering::Words(case) => {
                digits.parse().ok().map(|number| case.apply(&(language.words)(number, form)))
            }
            Numbering::Sequence(sequence) => {
                if digits.parse().is_ok_and(|number| sequence.write(out, number)) {
                    return;
                }
                None
            }
            Numbering::Digits(_) => None,
        };
        match (text, self) {
            (Some(text), _) => return out.push_str(&text),
            (None, Numbering::Digits(pattern)) => pattern.write(out, digits, min_width),
            (None, _) => out.push_str(digits),
        }
        if form.is_ordinal {
            out.push_str((language.ordinal_suffix)(digits, form));
        }
    }
}

pub(super) struct IntegerPicture {
    numbering: Numbering,
    /// The radix, if the picture names one, and whether its letters are in upper case.
    radix: Option<(u32, bool)>,
    is_ordinal: bool,
    variation: Box<str>,
    charge: Charge,
}

impl IntegerPicture {
    pub fn parse(picture: &str) -> Result<IntegerPicture> {
        budget::spend(picture.len())?;
        let (token, modifier) = picture.rsplit_once(';').unwrap_or((picture, ""));
        if token.is_empty() {
            bail!(FODF1310, "the picture {picture:?} has no format token");
        }
        let Form { is_ordinal, variation } = parse_modifier(modifier).ok_or_else(|| {
            error!(
                FODF1310,
                "expected a format modifier such as \"o\" or \"o(-e)\", found {modifier:?}"
            )
        })?;
        let (numbering, radix) = match split_radix(token) {
            Some((radix, token)) => {
                let sign = if token.contains('X') { 'X' } else { 'x' };
                let pattern = DigitPattern::parse(token, '0', |c| c == sign)?;
                (Numbering::Digits(pattern), Some((radix, sign == 'X')))
            }
            None => (
                Numbering::parse(token)?.unwrap_or(Numbering::Digits(DigitPattern::plain(1))),
                None,
            ),
        };
        let charge =
            Charge::new(size_of::<IntegerPicture>() + variation.len() + numbering.owned_bytes());
        Ok(IntegerPicture { numbering, radix, is_ordinal, variation: variation.into(), charge })
    }

    pub fn format(&self, integer: &Atomic, language: &Language) -> Result<String> {
        let mut out = String::with_capacity(24);
        if integer.is_sign_negative() {
            out.push('-');
        }
        let form = Form { is_ordinal: self.is_ordinal, variation: &self.variation };
        if let Some((radix, is_upper)) = self.radix {
            let value = Exact::of(integer).map(|exact| exact.mantissa).unwrap_or_default();
            let mut digits = atomic::digits(&value, radix)?;
            if is_upper {
                digits.make_ascii_uppercase();
            }
            self.numbering.write(&mut out, &digits, 0, Form::default(), language);
        } else {
            let digits = integer.to_str()?;
            budget::afford(digits.len())?;
            self.numbering.write(
                &mut out,
                digits.strip_prefix('-').unwrap_or(&digits),
                0,
                form,
                language,
            );
        }
        budget::spend(out.len() + self.variation.len()).map(|()| out)
    }
}

impl Weighed for IntegerPicture {
    fn bytes(&self) -> usize {
        self.charge.bytes()
    }
}

/// Splits a token such as `16^xx` into its radix and its pattern. Without a valid radix before it
/// and an `x` after it, a circumflex is only a separator.
fn split_radix(token: &str) -> Option<(u32, &str)> {
    let (radix, pattern) = token.split_once('^')?;
    let is_radix = radix.starts_with(|c| matches!(c, '1'..='9')) && pattern.contains(['x', 'X']);
    Some((radix.parse().ok().filter(|radix| is_radix && (2..=36).contains(radix))?, pattern))
}

/// Reads `([co](\(.+\))?)?[at]?`.
fn parse_modifier(modifier: &str) -> Option<Form<'_>> {
    let modifier = modifier.strip_suffix(['a', 't']).unwrap_or(modifier);
    if modifier.is_empty() {
        return Some(Form::default());
    }
    let variation = match modifier.strip_prefix(['c', 'o'])? {
        "" => "",
        rest => rest.strip_prefix('(')?.strip_suffix(')').filter(|inner| !inner.is_empty())?,
    };
    // The name of a CLDR rule set says whether it is ordinal, and that overrides the letter before
    // it.
    let is_ordinal = variation.starts_with("%spellout-ordinal")
        || modifier.starts_with('o') && !variation.starts_with("%spellout-cardinal");
    Some(Form { is_ordinal, variation })
}
