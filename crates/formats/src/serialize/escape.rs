//! Escaping for XML, HTML and JSON. Runs of ordinary bytes are found by table and copied whole.

use std::fmt::Write;

use xpath4_xdm::{Result, bail, budget};

use super::output::Output;
use super::{Method, Parameters};

/// Where a string stands in markup.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Text,
    Attribute,
    HtmlAttribute,
}

const IN_TEXT: u8 = 1;
const IN_ATTRIBUTE: u8 = 2;
const IN_JSON: u8 = 4;
const BEYOND_ASCII: u8 = 8;

/// For each byte, the places in which a character that starts with it may need an escape. Such a
/// character is called a *suspect*.
static SUSPECTS: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = match byte as u8 {
            b'\t' | b'\n' | b'"' => IN_ATTRIBUTE | IN_JSON,
            b'<' | b'>' | b'&' => IN_TEXT | IN_ATTRIBUTE,
            b'\\' | b'/' => IN_JSON,
            0..0x20 | 0x7F => IN_TEXT | IN_ATTRIBUTE | IN_JSON,
            // These start the C1 controls and the line separator.
            0xC2 => IN_TEXT | IN_ATTRIBUTE | IN_JSON | BEYOND_ASCII,
            0xE2 => IN_TEXT | IN_ATTRIBUTE | BEYOND_ASCII,
            0xC0.. => BEYOND_ASCII,
            _ => 0,
        };
        byte += 1;
    }
    table
};

const BLOCK: usize = 16;

#[inline(always)]
fn find_suspect(bytes: &[u8], class: u8, mask: u8) -> Option<usize> {
    let is_suspect = |byte: &u8| SUSPECTS[usize::from(*byte)] & mask != 0;
    let Some(last) = bytes.last_chunk() else { return bytes.iter().position(is_suspect) };
    let mut from = 0;
    while from < bytes.len() {
        // The last block overlaps the one before it.
        let block = bytes[from..].first_chunk().unwrap_or(last);
        if may_have_suspect(block, class)
            && let Some(offset) = bytes[from..].iter().take(BLOCK).position(is_suspect)
        {
            return Some(from + offset);
        }
        from += BLOCK;
    }
    None
}

/// A quick test of a whole block, which may give false alarms. It uses comparisons without branches
/// because the compiler vectorizes those, and not lookups in a table.
#[inline(always)]
fn may_have_suspect(block: &[u8; BLOCK], class: u8) -> bool {
    let ([first, second, third, fourth], harmless) = match class {
        IN_TEXT => (*b"<>&&", b'\n'),
        IN_ATTRIBUTE => (*b"<>&\"", b' '),
        _ => (*b"\\//\"", b' '),
    };
    block.iter().fold(false, |found, &byte| {
        let is_listed = (byte == first) | (byte == second) | (byte == third) | (byte == fourth);
        found | is_listed | !(b' '..0x7F).contains(&byte) & (byte != harmless)
    })
}

impl Output<'_> {
    /// Copies `text`, but lets `write` handle each suspect. `write` also gets the text after the
    /// suspect.
    #[inline(always)]
    fn escape(
        &mut self,
        mut text: &str,
        class: u8,
        write: impl Fn(&mut Self, char, &str) -> Result<()>,
    ) -> Result<()> {
        let mask = if self.encoding.is_unicode() { class } else { class | BEYOND_ASCII };
        while let Some(index) = find_suspect(text.as_bytes(), class, mask) {
            self.push(&text[..index]);
            let mut rest = text[index..].chars();
            if let Some(suspect) = rest.next() {
                write(self, suspect, rest.as_str())?;
            }
            text = rest.as_str();
            self.step()?;
        }
        self.push(text);
        Ok(())
    }

    /// Writes the value of a text or attribute node.
    #[inline]
    pub fn content(&mut self, text: &str, place: Place) -> Result<()> {
        self.expand(text, |output, run| output.escape_markup(run, place))
    }

    #[inline]
    pub fn escape_markup(&mut self, text: &str, place: Place) -> Result<()> {
        let class = if place == Place::Text { IN_TEXT } else { IN_ATTRIBUTE };
        self.escape(text, class, |output, c, rest| output.markup_character(c, rest, place))
    }

    fn markup_character(&mut self, c: char, rest: &str, place: Place) -> Result<()> {
        let is_html = self.parameters.method == Method::Html;
        let is_canonical = self.parameters.canonical && !is_html;
        match c {
            '<' if place == Place::HtmlAttribute => self.push("<"),
            '&' if place == Place::HtmlAttribute && rest.starts_with('{') => self.push("&"),
            '>' if is_canonical && place != Place::Text => self.push(">"),
            '<' => self.push("&lt;"),
            '>' => self.push("&gt;"),
            '&' => self.push("&amp;"),
            '"' => self.push("&quot;"),
            '\u{A0}' if is_html => self.push("&nbsp;"),
            '\x7F'.. if is_canonical => self.text.push(c),
            // An HTML parser takes references to the C1 controls for windows-1252.
            '\u{80}'..='\u{9F}' if is_html && self.encoding.has(c) => {
                self.check_control(c)?;
                self.text.push(c);
            }
            _ if needs_reference(c) || !self.encoding.has(c) => self.reference(c)?,
            _ => self.text.push(c),
        }
        Ok(())
    }

    fn reference(&mut self, c: char) -> Result<()> {
        self.check_control(c)?;
        let _ = match self.parameters.method {
            Method::Html => write!(self.text, "&#{};", u32::from(c)),
            _ => write!(self.text, "&#x{:X};", u32::from(c)),
        };
        Ok(())
    }

    /// Refuses a control character that the version of XML or HTML forbids even as a reference.
    fn check_control(&self, c: char) -> Result<()> {
        let parameters = self.parameters;
        match parameters.method {
            _ if !c.is_control() || matches!(c, '\t' | '\n' | '\r') => {}
            Method::Html if parameters.requested_html_version() < 5.0 => {
                bail!(SERE0014, "HTML before version 5 cannot hold the character {c:?}");
            }
            Method::Xml | Method::Xhtml if c < ' ' && parameters.xml_version() == "1.0" => {
                bail!(SERE0006, "XML 1.0 cannot hold the character {c:?}");
            }
            _ => {}
        }
        Ok(())
    }

    /// Writes the content of a comment or processing instruction, where nothing can be escaped.
    pub fn verbatim(&mut self, text: &str) -> Result<()> {
        let is_xml_1_1 = self.parameters.xml_version() == "1.1";
        let characters = text.chars().take_while(|_| budget::may_go_on(1));
        for c in characters.filter(|c| c.is_control() && !"\t\n\r".contains(*c)) {
            self.check_control(c)?;
            if is_xml_1_1 && c != '\u{85}' {
                bail!(SERE0006, "the character {c:?} cannot be escaped here");
            }
        }
        self.push(&self.normalize(text)?);
        self.step()
    }

    pub fn cdata(&mut self, text: &str) -> Result<()> {
        let encoding = self.encoding;
        let is_outside = |c: char| {
            !budget::may_go_on(1) || needs_reference(c) && !"\t\n".contains(c) || !encoding.has(c)
        };
        for run in self.normalize(text)?.split_inclusive(is_outside) {
            let inside = budget::guarded(|| run.strip_suffix(is_outside).unwrap_or(run))?;
            if !inside.is_empty() {
                self.push("<![CDATA[");
                self.replacing(inside, "]]>", "]]]]><![CDATA[>", |output, run| {
                    output.push(run);
                    Ok(())
                })?;
                self.push("]]>");
            }
            run[inside.len()..].chars().try_for_each(|c| self.reference(c))?;
            self.step()?;
        }
        Ok(())
    }

    /// Hands `write` the runs of `text` between the occurrences of `from`, and `to` for each of those.
    pub fn replacing(
        &mut self,
        text: &str,
        from: &str,
        to: &str,
        write: impl Fn(&mut Self, &str) -> Result<()>,
    ) -> Result<()> {
        let mut start = 0;
        for at in memchr::memmem::find_iter(text.as_bytes(), from) {
            write(self, &text[start..at]).and_then(|()| write(self, to))?;
            start = at + from.len();
            self.step()?;
        }
        write(self, &text[start..])
    }

    #[inline]
    pub fn json_string(&mut self, text: &str) -> Result<()> {
        self.push("\"");
        self.expand(text, |output, run| {
            output.escape(run, IN_JSON, |output, c, _| {
                output.json_character(c);
                Ok(())
            })
        })?;
        self.push("\"");
        Ok(())
    }

    fn json_character(&mut self, c: char) {
        let Parameters { canonical, escape_solidus, .. } = *self.parameters;
        match c {
            '"' => self.push("\\\""),
            '\\' => self.push("\\\\"),
            '/' if escape_solidus => self.push("\\/"),
            '\x08' => self.push("\\b"),
            '\x0C' => self.push("\\f"),
            '\n' => self.push("\\n"),
            '\r' => self.push("\\r"),
            '\t' => self.push("\\t"),
            ..' ' if canonical => _ = write!(self.text, "\\u{:04x}", u32::from(c)),
            _ if canonical || !c.is_control() && self.encoding.has(c) => self.text.push(c),
            _ => {
                for unit in c.encode_utf16(&mut [0; 2]) {
                    let _ = write!(self.text, "\\u{unit:04X}");
                }
            }
        }
    }
}

/// Whether an XML parser would refuse or change the character if it stood as itself.
fn needs_reference(c: char) -> bool {
    c.is_control() || c == '\u{2028}'
}

#[test]
fn blocks_find_what_the_table_marks() {
    for class in [IN_TEXT, IN_ATTRIBUTE, IN_JSON] {
        for (byte, mask) in (0..=255).flat_map(|byte| [(byte, class), (byte, class | BEYOND_ASCII)])
        {
            for (length, at) in [(5, 4), (16, 0), (16, 15), (40, 17), (40, 30), (40, 39)] {
                let mut bytes = vec![b'a'; length];
                bytes[at] = byte;
                let expected = (SUSPECTS[usize::from(byte)] & mask != 0).then_some(at);
                assert_eq!(find_suspect(&bytes, class, mask), expected, "{byte} in {class}");
            }
        }
    }
}
