//! Replacement strings, with their references to groups.

use smallvec::SmallVec;
use xpath4_xdm::text::TextBuilder;
use xpath4_xdm::{Result, bail, budget};

use super::{Regex, Subject};

pub struct Replacement<'a> {
    regex: &'a Regex,
    parts: SmallVec<[Part<'a>; 8]>,
}

enum Part<'a> {
    Text(&'a str),
    Group(usize),
}

impl<'a> Replacement<'a> {
    pub fn new(regex: &'a Regex, mut template: &'a str) -> Result<Replacement<'a>> {
        let mut parts = SmallVec::new();
        while !regex.flags.quoted
            && let Some(at) = template.bytes().position(|byte| matches!(byte, b'$' | b'\\'))
        {
            budget::tick().and_then(|()| budget::reserve(2 * size_of_val(&parts[..])))?;
            if at > 0 {
                parts.push(Part::Text(&template[..at]));
            }
            let after = &template[at + 1..];
            let (part, length) = match (template.as_bytes()[at], after.bytes().next()) {
                (b'\\', Some(b'\\' | b'$')) => (Part::Text(&after[..1]), 1),
                (b'\\', _) => bail!(FORX0004, r"expected '\' or '$' after '\' in the replacement"),
                (_, Some(b'0'..=b'9')) => numbered_group(regex, after),
                (_, Some(b'<')) => named_group(regex, after)?,
                _ => bail!(
                    FORX0004,
                    r"expected a digit or <name> after '$' in the replacement; '\$' is a dollar sign"
                ),
            };
            parts.push(part);
            template = &after[length..];
        }
        parts.push(Part::Text(template));
        Ok(Replacement { regex, parts })
    }

    /// Replaces every match. It gives `None` if there is none, so that the caller can keep its
    /// text.
    pub fn apply(&self, subject: Subject) -> Result<Option<String>> {
        let mut matches = match self.parts.iter().any(|part| matches!(part, Part::Group(1..))) {
            true => self.regex.matches_with_groups(subject),
            false => self.regex.matches(subject),
        };
        let Some(first) = matches.advance()? else { return Ok(None) };
        let text = subject.text;
        let mut output = TextBuilder::with_capacity(text.len())?;
        let (mut copied, mut next) = (0, Some(first));
        while let Some(found) = next {
            output.push(&text[copied..found.start])?;
            for part in &self.parts {
                let piece = match part {
                    Part::Text(piece) => piece,
                    Part::Group(number) => matches.group(*number).map_or("", |range| &text[range]),
                };
                output.push(piece)?;
            }
            budget::spend(self.parts.len())?;
            (copied, next) = (found.end, matches.advance()?);
        }
        output.push(&text[copied..])?;
        Ok(Some(output.finish()))
    }
}

/// Reads the number after `$`, and says how many digits it took. Digits count for as long as they
/// name a group or stay below ten.
fn numbered_group(regex: &Regex, text: &str) -> (Part<'static>, usize) {
    let (mut number, mut length) = (0, 0);
    for digit in text.bytes().take_while(u8::is_ascii_digit) {
        let longer = number * 10 + usize::from(digit - b'0');
        if longer > regex.groups().len().max(9) {
            break;
        }
        (number, length) = (longer, length + 1);
    }
    (Part::Group(number), length)
}

/// Reads `<name>`, and says how long that is.
fn named_group(regex: &Regex, text: &str) -> Result<(Part<'static>, usize)> {
    let Some((name, _)) = text[1..].split_once('>') else {
        bail!(FORX0004, "expected '>' after '$<' in the replacement");
    };
    match regex.groups().iter().position(|group| group.name.as_deref() == Some(name)) {
        Some(index) => Ok((Part::Group(index + 1), name.len() + 2)),
        None => bail!(FORX0004, "the replacement refers to $<{name}>, but no group has that name"),
    }
}
