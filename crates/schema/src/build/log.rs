//! Where the problems of a schema are written down.

use std::cell::RefCell;
use std::fmt;

use xpath4_xdm::text::message;

use crate::{Place, Problem, Problems};

/// `report!(log, place, rule, "format", arguments)`, where the place is anything that has one.
macro_rules! report {
    ($log:expr, $place:expr, $rule:expr, $($message:tt)*) => {
        $log.add($crate::Place::from($place), $rule, format_args!($($message)*))
    };
}

pub struct Log<'a>(RefCell<&'a mut Problems>);

impl<'a> Log<'a> {
    pub fn new(problems: &'a mut Problems) -> Log<'a> {
        Log(problems.into())
    }

    #[cold]
    pub fn add(&self, place: Place, rule: &'static str, text: fmt::Arguments) {
        let mut problems = self.0.borrow_mut();
        if !problems.is_full() {
            problems.add(Problem { message: message(text), rule, place, ..Problem::default() });
        }
    }

    pub fn is_clean(&self) -> bool {
        self.0.borrow().is_empty()
    }
}

impl From<&Place> for Place {
    fn from(place: &Place) -> Place {
        place.clone()
    }
}
