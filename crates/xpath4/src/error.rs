//! Errors, with their codes, places and remedies.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use xpath4_xdm::{self as xdm, QName};

use crate::{ModulePlace, Remedy};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, with the specification's code and the place in the expression.
///
/// ```
/// let error = xpath4::Query::compile("1 + $x").unwrap_err();
/// assert_eq!(error.kind(), xpath4::ErrorKind::Static);
/// assert_eq!(error.code(), "XPST0008");
/// assert_eq!(error.span(), Some(4..6));
/// ```
#[derive(Clone)]
pub struct Error {
    pub(crate) inner: xdm::Error,
    kind: ErrorKind,
}

/// The stage at which an [`Error`] arose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The expression or its static context is wrong.
    Static,
    /// A document given to a [`Loader`](crate::Loader) is unreadable or malformed.
    Input,
    /// Evaluating, converting or serializing failed.
    Dynamic,
    /// A limit was reached: [`Error::limit`] says which.
    Limit,
}

/// A limit that can stop the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::timeout`](crate::Limits::timeout)
    Time,
    /// [`Limits::cancel`](crate::Limits::cancel) or [`Limits::interrupt`](crate::Limits::interrupt)
    Cancelled,
    /// [`Limits::max_memory`](crate::Limits::max_memory)
    Memory,
    /// [`Limits::max_call_depth`](crate::Limits::max_call_depth)
    CallDepth,
    /// [`Compiler::max_length`](crate::Compiler::max_length)
    ExpressionLength,
    /// [`Compiler::max_nesting`](crate::Compiler::max_nesting)
    ExpressionNesting,
    /// [`DocumentLimits::max_size`](crate::DocumentLimits::max_size)
    DocumentSize,
    /// [`DocumentLimits::max_nesting`](crate::DocumentLimits::max_nesting)
    DocumentNesting,
    /// [`DocumentLimits::max_entity_expansion`](crate::DocumentLimits::max_entity_expansion)
    EntityExpansion,
    /// The steps of a regular expression with back-references or huge counts, or the states of an
    /// intricate content model in a schema.
    Backtracking,
}

impl Error {
    /// An error for a host function or a resolver to return. Its code is `FOER0000`.
    pub fn new(message: impl Into<String>) -> Error {
        Error::dynamic(xdm::Error::new("FOER0000", message))
    }

    /// Like [`Error::new`], with a code of the specification (`FORG0001`) or `Q{uri}local`.
    pub fn with_code(code: &str, message: impl Into<String>) -> Error {
        Error::dynamic(match xdm::name::split_braced(code) {
            Some((uri, local)) => xdm::Error::with_name(QName::new(uri, "", local), message),
            None => xdm::Error::new(code, message),
        })
    }

    /// Attaches a cause, which survives the evaluation and comes back from `source()`.
    #[must_use]
    pub fn caused_by(self, cause: impl std::error::Error + Send + Sync + 'static) -> Error {
        Error { inner: self.inner.caused_by(Arc::new(cause)), kind: self.kind }
    }

    /// The stage at which the error arose.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The local name of the code, such as `XPST0003`.
    pub fn code(&self) -> &str {
        self.inner.code().local()
    }

    /// The namespace of the code.
    pub fn code_namespace(&self) -> &str {
        self.inner.code().uri()
    }

    /// What was expected and what was found. `Display` adds the code, and what the caller can do.
    pub fn message(&self) -> &str {
        self.inner.message()
    }

    /// The range of bytes in the expression that the error concerns. There is none if the error
    /// lies in a [module](Error::module).
    pub fn span(&self) -> Option<Range<usize>> {
        self.inner.span().filter(|_| self.inner.module().is_none())
    }

    /// The place of the error, if it lies in a library module of XQuery. `Display` shows that too.
    pub fn module(&self) -> Option<ModulePlace<'_>> {
        Some(ModulePlace::new(self.inner.module()?, self.inner.span()?))
    }

    /// The line of the document where reading failed, counted from 1. An error in an entity has the
    /// line of the reference to that entity.
    ///
    /// ```
    /// let error = xpath4::Document::parse_json("[1,\n 2 3]").unwrap_err();
    /// assert_eq!((error.line(), error.column()), (Some(2), Some(4)));
    /// ```
    pub fn line(&self) -> Option<usize> {
        Some(self.inner.place()?.0)
    }

    /// The column that goes with [`Error::line`], in characters counted from 1.
    pub fn column(&self) -> Option<usize> {
        Some(self.inner.place()?.1)
    }

    /// The settings that may avoid the error. Most belong to the [`Loader`](crate::Loader);
    /// `xquery` belongs to the [`Compiler`](crate::Compiler), and `catalog` to the
    /// [`Sandbox`](crate::Sandbox).
    pub fn remedies(&self) -> impl Iterator<Item = Remedy<'_>> {
        let applies = |remedy: &Remedy<'_>| match (self.kind, remedy.owner()) {
            (ErrorKind::Static, "Compiler") | (_, "Sandbox") => true,
            (kind, _) => kind == ErrorKind::Input,
        };
        self.inner.remedies().iter().map(Remedy).filter(applies)
    }

    /// The limit that was reached.
    pub fn limit(&self) -> Option<Limit> {
        Some(match self.inner.limit()? {
            xdm::Limit::Time => Limit::Time,
            xdm::Limit::Cancelled => Limit::Cancelled,
            xdm::Limit::Memory => Limit::Memory,
            xdm::Limit::CallDepth => Limit::CallDepth,
            xdm::Limit::ExpressionLength => Limit::ExpressionLength,
            xdm::Limit::ExpressionNesting => Limit::ExpressionNesting,
            xdm::Limit::DocumentSize => Limit::DocumentSize,
            xdm::Limit::DocumentNesting => Limit::DocumentNesting,
            xdm::Limit::EntityExpansion => Limit::EntityExpansion,
            xdm::Limit::Backtracking => Limit::Backtracking,
        })
    }

    pub(crate) fn compiling(inner: xdm::Error) -> Error {
        Error::of_kind(inner, ErrorKind::Static)
    }

    pub(crate) fn input(inner: xdm::Error) -> Error {
        Error::of_kind(inner, ErrorKind::Input)
    }

    pub(crate) fn dynamic(inner: xdm::Error) -> Error {
        Error::of_kind(inner, ErrorKind::Dynamic)
    }

    fn of_kind(inner: xdm::Error, kind: ErrorKind) -> Error {
        let kind = if inner.limit().is_some() { ErrorKind::Limit } else { kind };
        Error { inner, kind }
    }
}

impl Limit {
    /// The method that raises this limit, if there is one.
    fn setting(self) -> Option<&'static str> {
        Some(match self {
            Limit::Time => "Limits::timeout",
            Limit::Memory => "Limits::max_memory",
            Limit::CallDepth => "Limits::max_call_depth",
            Limit::ExpressionLength => "Compiler::max_length",
            Limit::ExpressionNesting => "Compiler::max_nesting",
            Limit::DocumentSize => "DocumentLimits::max_size",
            Limit::DocumentNesting => "DocumentLimits::max_nesting",
            Limit::EntityExpansion => "DocumentLimits::max_entity_expansion",
            Limit::Cancelled | Limit::Backtracking => return None,
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.limit().and_then(Limit::setting) {
            Some(setting) => write!(f, "{}; raise it with {setting}", self.inner),
            None => {
                write!(f, "{}", self.inner)?;
                self.remedies().try_for_each(|remedy| write!(f, "; {remedy}"))
            }
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} error {self}", self.kind)?;
        self.span().map_or(Ok(()), |span| write!(f, " (at {span:?})"))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.inner.cause().map(|cause| &**cause as _)
    }
}

/// Lets `?` pass through conversions that cannot fail.
impl From<std::convert::Infallible> for Error {
    fn from(never: std::convert::Infallible) -> Error {
        match never {}
    }
}
