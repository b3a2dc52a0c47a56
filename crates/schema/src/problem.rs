//! What is wrong with a schema or with a document.

use std::fmt;
use std::sync::Arc;

use xpath4_xdm::{Error, Node};

/// Where something is written. A line or column of zero is unknown.
#[derive(Clone, Debug, Default)]
pub struct Place {
    pub uri: Option<Arc<str>>,
    pub line: u32,
    pub column: u32,
}

impl Place {
    /// The place of a node, or else of the nearest element around it that has one.
    pub fn of(node: &Node) -> Place {
        let (tree, info) = (node.tree(), node.tree().info());
        let (line, column) = std::iter::successors(Some(node.id()), |&id| tree.parent(id))
            .take_while(|_| !info.locations.is_empty())
            .find_map(|id| info.location(id))
            .unwrap_or_default();
        // A constructed tree has no lines, and its base URI is only that of the query.
        let base_uri = info.base_uri.as_deref().filter(|_| line > 0);
        let uri = info.document_uri.as_deref().or(base_uri).map(Arc::from);
        Place { uri, line, column }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// Says in plain words what was expected and what was found. It names no place.
    pub message: String,
    /// The part of XSD, the name of the rule and its clause, as in `2|Datatype Valid|2.1`.
    pub rule: &'static str,
    pub place: Place,
    /// The path of the node in a document, as in `/order/item[2]/@price`. It is empty for a problem
    /// of a schema.
    pub path: String,
    /// The node that is not valid, if it is in a tree.
    pub node: Option<Node>,
    /// The node that revealed the problem, such as a child that the content model does not allow.
    pub culprit: Option<Node>,
}

/// The first problems, in the order in which they were found.
#[derive(Debug)]
pub struct Problems {
    found: Vec<Problem>,
    most: usize,
}

impl Problems {
    /// Makes a list that keeps up to `most` problems, but at least one.
    pub fn new(most: usize) -> Problems {
        Problems { found: Vec::new(), most: most.max(1) }
    }

    pub fn add(&mut self, problem: Problem) {
        if !self.is_full() {
            self.found.push(problem);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// Whether no more are kept, so that looking for them can stop.
    pub fn is_full(&self) -> bool {
        self.found.len() >= self.most
    }

    pub fn into_vec(self) -> Vec<Problem> {
        self.found
    }
}

/// The place, the path and the message.
impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.place.uri, self.place.line) {
            (None, 0) => {}
            (None, line) => write!(f, "line {line}: ")?,
            (Some(uri), 0) => write!(f, "{uri}: ")?,
            (Some(uri), line) => write!(f, "{uri}:{line}: ")?,
        }
        if !self.path.is_empty() {
            write!(f, "{}: ", self.path)?;
        }
        f.write_str(&self.message)
    }
}

/// The cause of an error that says that a schema or a document is not valid.
#[derive(Debug)]
pub struct Report(pub Vec<Problem>);

impl Report {
    /// An error whose message tells the first problem, and which carries them all.
    pub fn into_error(self, code: &str) -> Error {
        let mut error = Error::new(code, self.to_string());
        if let Some(Place { line: line @ 1.., column, .. }) = self.0.first().map(|it| &it.place) {
            error = error.located((*line as usize, *column as usize));
        }
        error.caused_by(Arc::new(self))
    }

    /// The problems that an error carries.
    pub fn of(error: &Error) -> &[Problem] {
        error.cause().and_then(|cause| cause.downcast_ref::<Report>()).map_or(&[], |it| &it.0)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0[..] {
            [] => Ok(()),
            [only] => write!(f, "{only}"),
            [first, others @ ..] => write!(f, "{first} (and {} more)", others.len()),
        }
    }
}

impl std::error::Error for Report {}

/// Joins choices for a message, as in "a, b or c". Returns `None` if there are none.
pub fn one_of(choices: &[String]) -> Option<String> {
    Some(match choices.split_last()? {
        (only, []) => only.clone(),
        (last, others) => format!("{} or {last}", others.join(", ")),
    })
}
