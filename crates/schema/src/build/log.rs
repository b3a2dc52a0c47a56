//! Where the problems of a schema are written down.

use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use foldhash::HashSet;
use xpath4_xdm::text::message;

use crate::{Place, Problem, Problems};

/// Logs a problem, as in `report!(log, place, rule, "format", arguments)`. The place is anything
/// that converts to a [`Place`].
macro_rules! report {
    ($log:expr, $place:expr, $rule:expr, $($message:tt)*) => {
        $log.add($crate::Place::from($place), $rule, format_args!($($message)*))
    };
}

/// The URI, the line and the column, and the message.
type ProblemKey = (Option<Arc<str>>, [u32; 2], String);

pub struct Log<'a> {
    problems: RefCell<&'a mut Problems>,
    /// The problems logged so far. A default of a document is applied many times, but what is wrong
    /// with it should be said once.
    logged: RefCell<HashSet<ProblemKey>>,
}

impl<'a> Log<'a> {
    pub fn new(problems: &'a mut Problems) -> Log<'a> {
        Log { problems: problems.into(), logged: RefCell::default() }
    }

    #[cold]
    pub fn add(&self, place: Place, rule: &'static str, text: fmt::Arguments) {
        let mut problems = self.problems.borrow_mut();
        if problems.is_full() {
            return;
        }
        let message = message(text);
        if self.logged.borrow_mut().insert((
            place.uri.clone(),
            [place.line, place.column],
            message.clone(),
        )) {
            problems.add(Problem { message, rule, place, ..Problem::default() });
        }
    }

    pub fn is_clean(&self) -> bool {
        self.problems.borrow().is_empty()
    }
}

impl From<&Place> for Place {
    fn from(place: &Place) -> Place {
        place.clone()
    }
}
