//! The XML declaration, and the detection of the encoding.

use xpath4_xdm::name::{is_permitted_char, is_whitespace};
use xpath4_xdm::{Remedy, Result, error};

use super::malformed;
use super::scanner::Scanner;
use crate::encoding::{Encoding, Position};

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd)]
pub enum Version {
    #[default]
    Xml10,
    Xml11,
}

impl Version {
    /// Whether a character reference may name `c`.
    pub fn allows(self, c: char) -> bool {
        is_permitted_char(c) && (c >= ' ' || is_whitespace(c) || self == Version::Xml11)
    }
}

/// What a text is read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Document,
    Fragment,
    /// An external entity or DTD of a document in this version.
    Entity(Version),
}

#[derive(Clone, Copy, Default)]
pub struct Declaration {
    pub version: Version,
    pub encoding: Option<Encoding>,
    pub is_standalone: bool,
}

/// Reads the declaration, if there is one.
pub fn read(scanner: &mut Scanner, role: Role) -> Result<Declaration> {
    let mut declaration = Declaration::default();
    if let Role::Entity(version) = role {
        declaration.version = version;
    }
    if !starts_declaration(scanner.rest().as_bytes()) {
        return Ok(declaration);
    }
    scanner.expect("<?xml")?;
    match field(scanner, "version")? {
        Some("1.1") if role == Role::Entity(Version::Xml10) => {
            malformed!("an XML 1.0 document may not use an XML 1.1 entity")
        }
        Some("1.1") => declaration.version = Version::Xml11,
        Some(number) if !is_version_number(number) => malformed!("there is no XML \"{number}\""),
        None if role == Role::Document => {
            malformed!("the XML declaration must start with a version")
        }
        _ => {}
    }
    match field(scanner, "encoding")? {
        Some(label) if !is_encoding_name(label) => {
            malformed!("\"{label}\" is no name of an encoding")
        }
        None if role != Role::Document => malformed!("a text declaration must name the encoding"),
        label => declaration.encoding = label.and_then(Encoding::for_label),
    }
    if role == Role::Document {
        declaration.is_standalone = match field(scanner, "standalone")? {
            Some("yes") => true,
            Some("no") | None => false,
            Some(other) => {
                malformed!("expected \"yes\" or \"no\" for standalone, found \"{other}\"")
            }
        };
    }
    scanner.skip_space();
    scanner.expect("?>")?;
    Ok(declaration)
}

/// The encoding of an XML text that starts with `head`, from its first bytes and its declaration.
///
/// Tools convert files to and from UTF-16 and leave the declaration as it was. The bytes leave no
/// doubt then, and are believed.
pub fn detect_encoding(head: &[u8]) -> Result<Encoding> {
    let (marked, mark) = Encoding::from_bom(head).unzip();
    if let Some(wide) = marked.or(Encoding::from_zeros(head)).filter(|found| found.is_wide()) {
        return Ok(wide);
    }
    let Some(label) = declared_label(&head[mark.unwrap_or(0)..]) else { return Ok(Encoding::Utf8) };
    match Encoding::for_label(label) {
        None => {
            let error = error!(FODC0006, "the encoding \"{label}\" is not supported")
                .located(Position::START);
            Err(error.with_remedy(Remedy::new("to name the one that it has", "encoding", "LABEL")))
        }
        Some(declared) if declared.is_wide() => Ok(Encoding::Utf8),
        Some(Encoding::Utf8 | Encoding::Ascii) if marked.is_some() => Ok(Encoding::Utf8),
        Some(_) if marked.is_some() => Err(error!(
            FODC0006,
            "the byte-order mark says UTF-8 and the declaration {label}; name the encoding"
        )
        .located(Position::START)),
        Some(declared) => Ok(declared),
    }
}

/// What a tolerant reader makes of the start of a text.
pub struct Detected {
    pub encoding: Encoding,
    /// The single-byte encoding that the declaration names, which the bytes may yet contradict.
    pub doubted: Option<Encoding>,
}

/// Like [`detect_encoding`], but takes UTF-8 where the declaration is likely wrong: after UTF-8's
/// byte-order mark, and in place of ASCII. With `recovers`, the declaration need not come first.
pub fn detect_tolerantly(head: &[u8], recovers: bool) -> Result<Detected> {
    let is_marked = matches!(Encoding::from_bom(head), Some((Encoding::Utf8, _)));
    let start = match recovers {
        true => memchr::memmem::find(&head[..head.len().min(1024)], b"<?xml").unwrap_or(0),
        false => usize::from(is_marked) * '\u{FEFF}'.len_utf8(),
    };
    let declared = detect_encoding(&head[start..])?;
    let is_utf8 = is_marked || declared == Encoding::Ascii;
    let encoding = if is_utf8 { Encoding::Utf8 } else { declared };
    Ok(Detected { encoding, doubted: declared.is_single_byte().then_some(declared) })
}

/// Whether `head` stops within a declaration.
pub fn is_cut_short(head: &[u8]) -> bool {
    starts_declaration(head) && !head.contains(&b'>')
}

pub fn starts_declaration(head: &[u8]) -> bool {
    matches!(head.strip_prefix(b"<?xml"), Some([b' ' | b'\t' | b'\n' | b'\r', ..]))
}

fn declared_label(head: &[u8]) -> Option<&str> {
    if !starts_declaration(head) {
        return None;
    }
    let text = head[..memchr::memchr(b'>', head)?].utf8_chunks().next()?.valid();
    let mut scanner = Scanner::new(text, "<?xml".len());
    field(&mut scanner, "version").ok()?;
    field(&mut scanner, "encoding").ok()?
}

fn field<'t>(scanner: &mut Scanner<'t>, name: &str) -> Result<Option<&'t str>> {
    let start = scanner.position;
    if !(scanner.skip_space() && scanner.eat(name)) {
        scanner.position = start;
        return Ok(None);
    }
    scanner.skip_space();
    scanner.expect("=")?;
    scanner.skip_space();
    scanner.quoted().map(Some)
}

fn is_version_number(text: &str) -> bool {
    let is_number = |minor: &str| !minor.is_empty() && minor.bytes().all(|b| b.is_ascii_digit());
    text.strip_prefix("1.").is_some_and(is_number)
}

fn is_encoding_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
}
