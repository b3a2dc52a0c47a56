//! Taking a start tag apart when its quotes and spaces cannot be trusted.

use xpath4_xdm::name::split_lexical;
use xpath4_xdm::{List, Result, budget};

use crate::xml::scanner::{Scanner, is_name_char};

/// A start tag as it is written.
pub struct Tag<'t> {
    pub name: &'t str,
    /// Names, and values without their quotes.
    pub attributes: List<(&'t str, &'t str)>,
    pub is_empty: bool,
    /// The first thing that is wrong with its punctuation.
    pub fault: Option<&'static str>,
}

pub enum Found<'t> {
    Tag(Tag<'t>),
    /// The `<` starts no tag.
    Text,
    /// The tag may go on in the next window.
    TooLittle,
}

/// Reads what follows a `<`.
pub fn read_tag<'t>(scanner: &mut Scanner<'t>, is_whole: bool) -> Result<Found<'t>> {
    let name = take_word(scanner, b"</>");
    if split_lexical(name).is_none_or(|(prefix, _)| prefix == "xmlns") {
        return Ok(Found::Text);
    }
    let mut tag = Tag { name, attributes: List::new(), is_empty: false, fault: None };
    let mut has_value = false;
    loop {
        budget::tick()?;
        let has_space = !take_while(scanner, |byte| byte <= b' ').is_empty();
        tag.is_empty = scanner.eat("/>");
        let fault = match scanner.peek() {
            _ if tag.is_empty || scanner.eat(">") => return Ok(Found::Tag(tag)),
            None if !is_whole => return Ok(Found::TooLittle),
            // Words without any value are prose, as in `a <b and c`.
            None | Some(b'<') if !has_value => return Ok(Found::Text),
            None | Some(b'<') => {
                tag.fault.get_or_insert("the missing \">\" is supplied");
                return Ok(Found::Tag(tag));
            }
            Some(b'/') => {
                scanner.position += 1;
                Some("a stray \"/\" is skipped")
            }
            Some(_) => {
                let name = take_word(scanner, b"</>=");
                let Some((value, fault)) = read_value(scanner, is_whole) else {
                    return Ok(Found::TooLittle);
                };
                has_value |= value.is_some();
                // A word that is no name is kept whole as the value.
                let word = if split_lexical(name).is_some() { "" } else { name };
                tag.attributes.push((name, value.unwrap_or(word)))?;
                fault.or((!has_space).then_some("a missing space is supplied"))
            }
        };
        tag.fault = tag.fault.or(fault);
    }
}

/// Reads what follows an attribute's name, and returns any value and any fault. Returns `None` if
/// the value may go on in the next window.
fn read_value<'t>(
    scanner: &mut Scanner<'t>,
    is_whole: bool,
) -> Option<(Option<&'t str>, Option<&'static str>)> {
    let after_name = scanner.position;
    scanner.skip_space();
    if !scanner.eat("=") {
        scanner.position = after_name;
        return Some((None, Some("an attribute without a value is read as empty")));
    }
    scanner.skip_space();
    let Some(quote @ (b'"' | b'\'')) = scanner.peek() else {
        let word = take_word(scanner, b"<>");
        let value = word.strip_suffix('/').filter(|_| scanner.peek() == Some(b'>')).unwrap_or(word);
        scanner.position -= word.len() - value.len();
        return Some((Some(value), Some("a value without quotes is read up to the next space")));
    };
    scanner.position += 1;
    let rest = scanner.rest();
    let (length, fault) = match closing_quote(rest, quote) {
        Closing::First(length) => (length, None),
        Closing::Later(length) => (length, Some("a quote within a value is read as text")),
        Closing::Absent if !is_whole => return None,
        Closing::Absent | Closing::OfLaterTag => {
            let before_next = &rest[..rest.find('<').unwrap_or(rest.len())];
            let value = &before_next[..before_next.rfind('>').unwrap_or(before_next.len())];
            let value = value
                .strip_suffix('/')
                .filter(|_| value.len() < before_next.len())
                .unwrap_or(value);
            scanner.position += value.len();
            return Some((Some(value), Some("a missing quote is supplied")));
        }
    };
    scanner.position += length + 1;
    Some((Some(&rest[..length]), fault))
}

enum Closing {
    First(usize),
    Later(usize),
    /// The next quote belongs to another tag, so this value has lost its own.
    OfLaterTag,
    Absent,
}

/// Finds the quote that ends a value: the first one after which the tag makes sense.
fn closing_quote(text: &str, quote: u8) -> Closing {
    const MOST_INNER_QUOTES: usize = 32;
    let Some(first) = memchr::memchr(quote, text.as_bytes()) else { return Closing::Absent };
    let ends_value = |offset: usize| {
        let rest = text[offset + 1..].trim_ascii_start();
        let after_name = rest.trim_start_matches(is_name_char);
        rest.starts_with('>')
            || rest.starts_with("/>")
            || after_name.len() < rest.len() && after_name.trim_ascii_start().starts_with('=')
    };
    if ends_value(first) || text.len() == first + 1 {
        return Closing::First(first);
    }
    let mut marks = memchr::memchr2_iter(quote, b'<', text.as_bytes()).take(MOST_INNER_QUOTES);
    match marks.find(|&offset| text.as_bytes()[offset] == b'<' || ends_value(offset)) {
        Some(offset) if offset < first => Closing::OfLaterTag,
        // An equals sign on the way shows that another attribute has started.
        Some(offset) if text.as_bytes()[offset] == quote && !text[first..offset].contains('=') => {
            Closing::Later(offset)
        }
        _ => Closing::First(first),
    }
}

/// Takes the text before the next space, control character or one of the `stops`.
fn take_word<'t>(scanner: &mut Scanner<'t>, stops: &[u8]) -> &'t str {
    take_while(scanner, |byte| byte > b' ' && !stops.contains(&byte))
}

fn take_while<'t>(scanner: &mut Scanner<'t>, is_taken: impl Fn(u8) -> bool) -> &'t str {
    let rest = scanner.rest();
    let length = rest.bytes().take_while(|&byte| is_taken(byte)).count();
    scanner.position += length;
    &rest[..length]
}
