//! The picture of a date or time: text, and variable markers such as `[MNn,*-3]`.

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::{Result, bail, error};

use super::super::integer::Numbering;
use crate::cache::Weighed;

/// A greater minimum width can only be a mistake, and would fill the memory with padding.
const MAX_PADDING: usize = 1 << 16;

pub(in crate::functions::formatting) struct DatePicture {
    /// Each marker, with the literal text that precedes it.
    pub(super) markers: Vec<(String, Marker)>,
    pub(super) last_text: String,
    charge: Charge,
}

impl DatePicture {
    pub fn parse(picture: &str) -> Result<DatePicture> {
        let (mut markers, mut text, mut rest) = (Vec::new(), String::new(), picture);
        let mut charge = Charge::new(size_of::<DatePicture>() + 2 * picture.len());
        while let Some(index) = rest.find(['[', ']']) {
            budget::spend(8 + index / 16)?;
            text.push_str(&rest[..index]);
            let (bracket, after) = rest[index..].split_at(1);
            if let Some(after) = after.strip_prefix(bracket) {
                text.push_str(bracket);
                rest = after;
                continue;
            }
            let Some((marker, after)) = after.split_once(']').filter(|_| bracket == "[") else {
                bail!(FOFD1340, "the picture {picture:?} has an unmatched {bracket}");
            };
            let marker = Marker::parse(&marker.replace(is_whitespace, ""))?;
            let owned = marker.numbering.as_ref().map_or(0, Numbering::owned_bytes);
            charge.grow_by(size_of::<(String, Marker)>() * 3 / 2 + owned)?;
            markers.push((std::mem::take(&mut text), marker));
            rest = after;
        }
        Ok(DatePicture { markers, last_text: text + rest, charge })
    }
}

impl Weighed for DatePicture {
    fn bytes(&self) -> usize {
        self.charge.bytes()
    }
}

/// One variable marker. In `[D1o,2-3]`, the component is `D`, the token `1` and the modifier `o`.
pub(super) struct Marker {
    pub component: char,
    /// The first presentation modifier, such as `01` or `Nn`. It is empty if the marker has none.
    pub token: Box<str>,
    /// The numbering that `token` asks for. Timezones and fractions have none, since they read the
    /// token in their own ways.
    pub numbering: Option<Numbering>,
    /// The second presentation modifier, such as `o` for an ordinal.
    pub modifier: Option<char>,
    /// The minimum width, or zero if the marker gives none.
    pub min_width: usize,
    pub max_width: Option<usize>,
}

impl Marker {
    /// Reads what stands between the brackets, without its whitespace.
    fn parse(text: &str) -> Result<Marker> {
        let mut characters = text.chars();
        let Some(component) = characters.next() else {
            bail!(FOFD1340, "a variable marker must name a component");
        };
        let rest = characters.as_str();
        let (modifiers, width) = rest.rsplit_once(',').unwrap_or((rest, "*"));
        let (token, modifier) = match modifiers.strip_suffix(['a', 't', 'c', 'o']) {
            Some(token) if !token.is_empty() => (token, modifiers.chars().next_back()),
            _ => (modifiers, None),
        };
        let (min, max) = width.split_once('-').unwrap_or((width, "*"));
        let (min_width, max_width) = (parse_width(min)?.unwrap_or(0), parse_width(max)?);
        if min_width > max_width.unwrap_or(usize::MAX).min(MAX_PADDING) {
            bail!(FOFD1340, "the minimum width in [{text}] exceeds the maximum, or {MAX_PADDING}");
        }
        let numbering = match component {
            'Z' | 'z' | 'f' => None,
            _ => Numbering::parse(token).map_err(|error| error.recode("FOFD1340"))?,
        };
        Ok(Marker { component, token: token.into(), numbering, modifier, min_width, max_width })
    }
}

fn parse_width(text: &str) -> Result<Option<usize>> {
    let is_positive = text.bytes().all(|b| b.is_ascii_digit()) && text.bytes().any(|b| b != b'0');
    match text {
        "*" => Ok(None),
        _ if is_positive => Ok(Some(text.parse().unwrap_or(usize::MAX))),
        _ => Err(error!(FOFD1340, "a width must be * or a positive integer, found {text:?}")),
    }
}
