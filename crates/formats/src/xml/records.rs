//! Streaming chosen elements out of an input of any size.

use std::io::Read;

use xpath4_xdm::name::{is_ncname, split_lexical};
use xpath4_xdm::{Node, QName, Result, bail};

use super::Options;
use super::declaration::Role;
use super::reader::Reader;
use super::window::Window;
use crate::warnings::Warnings;

/// An iterator over *records*, which are the outermost elements that have one of the given names.
///
/// Each record is the only child of a document of its own, and has the namespaces that were in
/// scope on it. The input may have any number of roots, each with a prolog. All of the input is
/// checked, and an error ends the iteration.
pub struct Records<'a> {
    reader: Reader<'a>,
    has_ended: bool,
}

pub enum Piece {
    Record(Node),
    Gap(Gap),
}

/// A stretch of the input that lies in no record. Its tags need not be balanced.
pub struct Gap {
    /// A tree of the nodes that start in the gap, in order. It may have several roots and does not
    /// show their nesting, so only each node's own name, text, attributes and declarations mean
    /// anything.
    pub nodes: Node,
    /// For each end tag, in order, the number of those nodes that come before it.
    pub ends: Vec<u32>,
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

    /// Makes [`Records::next_piece`] give the gaps too. It must be called before any reading.
    pub fn keep_gaps(&mut self) {
        self.reader.keep_gaps();
    }

    /// The next record or gap.
    pub fn next_piece(&mut self) -> Result<Option<Piece>> {
        let next = if self.has_ended { Ok(None) } else { self.reader.next_piece() };
        self.has_ended = !matches!(next, Ok(Some(_)));
        next
    }

    /// The warnings that the caller has not yet taken.
    pub fn warnings(&mut self) -> &mut Warnings {
        self.reader.warnings()
    }
}

impl Iterator for Records<'_> {
    type Item = Result<Node>;

    fn next(&mut self) -> Option<Result<Node>> {
        loop {
            match self.next_piece().transpose()? {
                Ok(Piece::Gap(_)) => {}
                Ok(Piece::Record(record)) => return Some(Ok(record)),
                Err(error) => return Some(Err(error)),
            }
        }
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

    /// Whether an element of this name starts a record at `depth`, where a root has depth 1.
    pub fn matches(&self, name: &QName, depth: usize) -> bool {
        match self {
            RecordName::ChildOfRoot => depth == 2,
            RecordName::Local(local) => name.local() == local,
            RecordName::Lexical(lexical) => name.lexical() == lexical,
            RecordName::Expanded(expanded) => name == expanded,
        }
    }
}
