//! Streaming chosen elements out of an input of any size.

use std::io::Read;

use xpath4_xdm::name::{is_ncname, split_lexical};
use xpath4_xdm::{Node, QName, Result, bail};

use super::Options;
use super::declaration::Role;
use super::reader::Reader;
use super::window::Window;
use crate::warnings::Warnings;

/// Each outermost element that has one of the names, with the namespaces in scope on it, as the
/// only child of a document of its own. The input may have any number of roots, each with a prolog.
/// All of it is checked; an error ends the iteration.
pub struct Records<'a> {
    reader: Reader<'a>,
    has_ended: bool,
}

impl<'a> Records<'a> {
    /// A name is `local` (in any namespace), `prefix:local` (as it is written), `Q{uri}local`, or
    /// `*` for the children of a root.
    pub fn new(
        input: impl Read + 'a,
        names: &[impl AsRef<str>],
        options: &'a Options,
    ) -> Result<Records<'a>> {
        let names = names.iter().map(|name| RecordName::parse(name.as_ref()));
        let names = names.collect::<Result<_>>()?;
        let window = Window::from_reader(input, options.encoding, Role::Document, options)?;
        let mut reader = Reader::new(window, 0, options)?;
        reader.split_at(names);
        Ok(Records { reader, has_ended: false })
    }

    /// The warnings that nobody has taken yet.
    pub fn warnings(&mut self) -> &mut Warnings {
        self.reader.warnings()
    }
}

impl Iterator for Records<'_> {
    type Item = Result<Node>;

    fn next(&mut self) -> Option<Result<Node>> {
        let next = (!self.has_ended).then(|| self.reader.next_record())?.transpose();
        self.has_ended = !matches!(next, Some(Ok(_)));
        next
    }
}

pub(super) enum RecordName {
    ChildOfRoot,
    Local(String),
    Lexical(String),
    Expanded(QName),
}

impl RecordName {
    fn parse(name: &str) -> Result<RecordName> {
        let expanded = name.strip_prefix("Q{").and_then(|rest| rest.split_once('}'));
        Ok(match (expanded, split_lexical(name)) {
            _ if name == "*" => RecordName::ChildOfRoot,
            (Some((uri, local)), _) if is_ncname(local) => {
                RecordName::Expanded(QName::new(uri, "", local))
            }
            (_, Some(("", _))) => RecordName::Local(name.to_owned()),
            (_, Some(_)) => RecordName::Lexical(name.to_owned()),
            _ => bail!(FOCA0002, "expected the name of an element, found \"{name}\""),
        })
    }

    /// A root has the `depth` 1.
    pub fn matches(&self, name: &QName, depth: usize) -> bool {
        match self {
            RecordName::ChildOfRoot => depth == 2,
            RecordName::Local(local) => name.local() == local,
            RecordName::Lexical(lexical) => name.lexical() == lexical,
            RecordName::Expanded(expanded) => name == expanded,
        }
    }
}
