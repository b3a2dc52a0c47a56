//! The variable markers of a date picture, such as `[MNn,*-3]`.

use xpath4_xdm::{Result, bail, error};

/// A minimum width pads; beyond this it can only be a mistake.
const MAX_PADDING: usize = 1 << 16;

pub(super) struct Marker<'a> {
    pub component: char,
    /// The first presentation modifier; empty if absent.
    pub token: &'a str,
    /// The second presentation modifier.
    pub modifier: Option<char>,
    /// Zero if absent.
    pub min_width: usize,
    pub max_width: Option<usize>,
}

impl Marker<'_> {
    /// Reads what stands between the brackets, without its whitespace.
    pub fn parse(text: &str) -> Result<Marker<'_>> {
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
        Ok(Marker { component, token, modifier, min_width, max_width })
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
