//! Streaming the elements of one name out of a document of any size.

use std::io::Read;

use xpath4_xdm::name::{is_ncname, split_lexical};
use xpath4_xdm::{Node, QName, Result, bail};

use super::Options;
use super::declaration::Role;
use super::reader::Reader;
use super::window::Window;

/// Each outermost element of a name, with the namespaces in scope on it, as the only child of a
/// document of its own. The whole input is checked; an error ends the iteration.
pub struct Records<'a>(Option<Reader<'a>>);

impl<'a> Records<'a> {
    /// `name` is `local` (in any namespace), `prefix:local` (as it is written) or `Q{uri}local`.
    pub fn new(input: impl Read + 'a, name: &str, options: &'a Options) -> Result<Records<'a>> {
        let name = RecordName::parse(name)?;
        let window = Window::from_reader(input, options.encoding, Role::Document, options)?;
        let mut reader = Reader::new(window, 0, options)?;
        reader.split_at(name);
        Ok(Records(Some(reader)))
    }
}

impl Iterator for Records<'_> {
    type Item = Result<Node>;

    fn next(&mut self) -> Option<Result<Node>> {
        let next = self.0.as_mut()?.next_record().transpose();
        if !matches!(next, Some(Ok(_))) {
            self.0 = None;
        }
        next
    }
}

pub(super) enum RecordName {
    Local(String),
    Lexical(String),
    Expanded(QName),
}

impl RecordName {
    fn parse(name: &str) -> Result<RecordName> {
        let expanded = name.strip_prefix("Q{").and_then(|rest| rest.split_once('}'));
        Ok(match (expanded, split_lexical(name)) {
            (Some((uri, local)), _) if is_ncname(local) => {
                RecordName::Expanded(QName::new(uri, "", local))
            }
            (_, Some(("", _))) => RecordName::Local(name.to_owned()),
            (_, Some(_)) => RecordName::Lexical(name.to_owned()),
            _ => bail!(FOCA0002, "expected the name of an element, found \"{name}\""),
        })
    }

    pub fn matches(&self, name: &QName) -> bool {
        match self {
            RecordName::Local(local) => name.local() == local,
            RecordName::Lexical(lexical) => name.lexical() == lexical,
            RecordName::Expanded(expanded) => name == expanded,
        }
    }
}
