//! The place of an error in a library module.

use std::ops::Range;

use xpath4_xdm::ModuleText;

/// Where an [`Error`](crate::Error) lies in a library module of XQuery.
///
/// ```
/// use xpath4::{Compiler, Sandbox};
///
/// let module = "module namespace m = 'urn:m';\ndeclare variable $m:v := $w;";
/// let compiler = Compiler::new().xquery(true).sandbox(&Sandbox::new().resource("app:/m", module));
/// let error = compiler.compile("import module 'urn:m' at 'app:/m'; 1").unwrap_err();
/// let place = error.module().expect("the error is in the module");
/// assert_eq!((place.uri(), place.line(), place.column()), (Some("app:/m"), 2, 26));
/// assert_eq!(&place.source()[place.span()], "$w");
/// ```
#[derive(Clone, Debug)]
pub struct ModulePlace<'a> {
    module: &'a ModuleText,
    span: Range<usize>,
}

impl<'a> ModulePlace<'a> {
    /// Where the module was read from. A module that `load-xquery-module` got as text has no URI.
    pub fn uri(&self) -> Option<&'a str> {
        self.module.uri.as_deref()
    }

    /// The text of the module.
    pub fn source(&self) -> &'a str {
        &self.module.text
    }

    /// The bytes of that text that the error concerns.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The line where the span starts, counted from 1.
    pub fn line(&self) -> usize {
        self.module.place_of(self.span.start).0
    }

    /// The column where the span starts, in characters counted from 1.
    pub fn column(&self) -> usize {
        self.module.place_of(self.span.start).1
    }

    pub(crate) fn new(module: &'a ModuleText, span: Range<usize>) -> ModulePlace<'a> {
        // A rule of the optimizer may have joined the spans of two places.
        let [start, end] = [span.start, span.end].map(|at| module.text.floor_char_boundary(at));
        ModulePlace { module, span: start..end.max(start) }
    }
}
