//! Keeping text from becoming markup where HTML has no escapes: in scripts, styles and comments.
//!
//! The specification forbids escaping there, so what a browser would misread is refused.

use xpath4_xdm::{Result, bail, budget};

use super::{Method, Open, Writer};

/// The elements whose content a browser may read as text, up to the first end tag of that name.
const TEXT_ELEMENTS: [&str; 9] =
    ["script", "style", "title", "textarea", "noscript", "iframe", "noembed", "noframes", "xmp"];

/// How a browser will read what is written within an element.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// A bit for each of the [`TEXT_ELEMENTS`] that is open.
    open: u16,
    foreign: Option<Foreign>,
}

#[derive(Clone, Copy, PartialEq)]
enum Foreign {
    Svg,
    MathMl,
}

/// In a script, `<!--` and then `<script` make a browser pass over the next end tag.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum ScriptState {
    #[default]
    Plain,
    InComment,
    InNestedScript,
}

impl Reading {
    /// The reading within a child that has this tag. It is an error if the child's end tag would
    /// end an ancestor.
    pub fn within(self, tag: &str) -> Result<Reading> {
        let is = |name: &str| tag.eq_ignore_ascii_case(name);
        let foreign = match self.foreign {
            None if is("svg") => Some(Foreign::Svg),
            None if is("math") => Some(Foreign::MathMl),
            Some(Foreign::Svg) if is("foreignObject") => None,
            unchanged => unchanged,
        };
        let bit = TEXT_ELEMENTS.iter().position(|name| is(name)).map_or(0, |index| 1 << index);
        // The two lowest bits are `script` and `style`, whose text is not escaped.
        if self.open & bit & 0b11 != 0 {
            bail!(
                SERE0014,
                "in HTML, a {tag} element cannot hold another, whose end would be its own"
            );
        }
        Ok(Reading { open: self.open | bit, foreign })
    }

    /// In SVG and MathML, a browser looks for tags and references in scripts and styles too.
    pub fn is_foreign(self) -> bool {
        self.foreign.is_some()
    }

    pub fn is_in_text_element(self) -> bool {
        self.open != 0
    }

    fn is_in_script(self) -> bool {
        self.open & 1 != 0
    }

    fn open_names(self) -> impl Iterator<Item = &'static str> {
        let names = TEXT_ELEMENTS.into_iter().enumerate();
        names.filter(move |(index, _)| self.open & 1 << index != 0).map(|(_, name)| name)
    }
}

impl Writer<'_, '_, '_> {
    /// Writes text within a script or a style.
    pub(super) fn raw_text(&mut self, text: &str, reading: Reading) -> Result<()> {
        self.check_unescaped(&self.output.normalize(text)?, reading)?;
        self.output.plain(text)
    }

    /// Writes a comment, whose text follows `start` and precedes `end`.
    pub(super) fn comment(
        &mut self,
        start: &str,
        text: &str,
        end: &str,
        parent: &Open,
    ) -> Result<()> {
        if self.syntax.method != Method::Html {
            return self.delimited(start, text, end);
        }
        budget::afford(2 * text.len())?;
        let text = &*self.output.normalize(text)?;
        if text.contains("-->") || text.contains("--!>") {
            bail!(SERE0014, "in HTML, a comment cannot hold \"-->\"");
        }
        // A browser takes `<!-->` and `<!--->` for whole comments.
        let space = if text.starts_with('>') || text.starts_with("->") { " " } else { "" };
        let start = [start, space].concat();
        self.check_unescaped(&[&start, text, end].concat(), parent.reading)?;
        self.delimited(&start, text, end)
    }

    /// Checks that the end tag of a script, which comes next, will end it.
    pub(super) fn end_script(&mut self) -> Result<()> {
        if std::mem::take(&mut self.script) == ScriptState::InNestedScript {
            bail!(
                SERE0014,
                "in HTML, a script cannot hold \"<!--\" and \"<script\" without \"-->\""
            );
        }
        Ok(())
    }

    /// Fails if text that is written without escapes would end an element around it. It also
    /// follows the [`ScriptState`] through that text.
    pub(super) fn check_unescaped(&mut self, text: &str, reading: Reading) -> Result<()> {
        if !reading.is_in_text_element() {
            return Ok(());
        }
        for offset in memchr::memchr2_iter(b'<', b'>', text.as_bytes()) {
            budget::tick()?;
            let (before, rest) = text.split_at(offset);
            let ended =
                |name: &&str| rest.strip_prefix("</").is_some_and(|rest| starts_tag(rest, name));
            use ScriptState::*;
            self.script = match (self.script, reading.open_names().find(ended)) {
                (InNestedScript, Some("script")) => InComment,
                (_, Some(name)) => bail!(
                    SERE0014,
                    "in HTML, \"</{name}\" would end the {name} element that holds this text"
                ),
                _ if !reading.is_in_script() => Plain,
                (Plain, _) if rest.starts_with("<!--") => InComment,
                (InComment, _)
                    if rest.strip_prefix('<').is_some_and(|it| starts_tag(it, "script")) =>
                {
                    InNestedScript
                }
                _ if rest.starts_with('>') && before.ends_with("--") => Plain,
                (unchanged, _) => unchanged,
            };
        }
        Ok(())
    }
}

/// Whether `text` starts with the whole of a tag's name.
fn starts_tag(text: &str, name: &str) -> bool {
    text.split_at_checked(name.len()).is_some_and(|(start, rest)| {
        start.eq_ignore_ascii_case(name)
            && rest.starts_with([' ', '\t', '\n', '\r', '\x0C', '/', '>'])
    })
}
