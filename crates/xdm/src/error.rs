//! Errors, with the specification's code and the place in the expression.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::name::{QName, namespace};
use crate::{ModuleText, Value, text};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Builds an [`Error`] in the `err` namespace: `error!(XPTY0004, "expected {a}, found {b}")`.
#[macro_export]
macro_rules! error {
    ($code:ident, $($message:tt)+) => {
        $crate::Error::new(stringify!($code), $crate::text::message(format_args!($($message)+)))
    };
}

/// Returns an [`Error`] from the enclosing function; the arguments are those of [`error!`].
#[macro_export]
macro_rules! bail {
    ($($arguments:tt)+) => {
        return Err($crate::error!($($arguments)+))
    };
}

/// A static or dynamic error. It is one pointer wide, so that a `Result<Value>` is no larger than a
/// value.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    code: QName,
    message: String,
    span: Option<Range<usize>>,
    /// The library module in which the span lies, unless that is the query itself.
    module: Option<Arc<ModuleText>>,
    /// For an error from `fn:error`: whether the call gave no description, and the value that it
    /// gave.
    raised: Option<(bool, Value)>,
    /// How many enclosing `try` expressions must not catch the error, because it comes from an
    /// expression that is written outside them.
    tries_to_pass: u32,
    /// The line and the column in the document that was being read.
    place: Option<(usize, usize)>,
    limit: Option<Limit>,
    cause: Option<Cause>,
    remedies: Vec<Remedy>,
}

/// A setting of the loader that gets past an error or settles a doubt. Each interface spells it
/// in its own way: as a method, a flag or a keyword.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remedy {
    /// What the setting achieves, as a clause that "use SETTING" can follow in a message.
    pub purpose: &'static str,
    pub setting: &'static str,
    pub value: String,
}

impl Remedy {
    pub fn new(purpose: &'static str, setting: &'static str, value: impl ToString) -> Remedy {
        Remedy { purpose, setting, value: value.to_string() }
    }
}

/// An error of the host or the system that led to this one.
pub type Cause = Arc<dyn std::error::Error + Send + Sync>;

/// The limit that stopped the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Time,
    Cancelled,
    Memory,
    CallDepth,
    ExpressionLength,
    ExpressionNesting,
    DocumentSize,
    DocumentNesting,
    EntityExpansion,
    Backtracking,
}

impl Error {
    #[cold]
    pub fn new(code: &str, message: impl Into<String>) -> Error {
        Error::with_name(QName::new(namespace::ERR, "err", code), message)
    }

    #[cold]
    pub fn with_name(code: QName, message: impl Into<String>) -> Error {
        let (message, remedies) = (message.into(), Vec::new());
        let (span, module, raised, tries_to_pass, place, limit, cause) = Default::default();
        Error(Box::new(Details {
            code,
            message,
            span,
            module,
            raised,
            tries_to_pass,
            place,
            limit,
            cause,
            remedies,
        }))
    }

    /// A limit was reached. Code that turns errors into values must pass these on.
    #[cold]
    pub fn limit_reached(limit: Limit, message: impl Into<String>) -> Error {
        let mut error = Error::new("XPDY0130", message);
        error.0.limit = Some(limit);
        error
    }

    pub fn code(&self) -> &QName {
        &self.0.code
    }

    /// Whether this is the specification's error `code`.
    pub fn is(&self, code: &str) -> bool {
        self.0.code.is(namespace::ERR, code)
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn span(&self) -> Option<Range<usize>> {
        self.0.span.clone()
    }

    pub fn module(&self) -> Option<&Arc<ModuleText>> {
        self.0.module.as_ref()
    }

    /// The message, unless `fn:error` was given none.
    pub fn description(&self) -> Option<&str> {
        Some(self.message()).filter(|_| !matches!(self.0.raised, Some((true, _))))
    }

    /// The third argument of `fn:error`.
    pub fn value(&self) -> Value {
        self.0.raised.as_ref().map_or(Value::Empty, |(_, value)| value.clone())
    }

    pub fn raised_with(mut self, has_description: bool, value: Value) -> Error {
        self.0.raised = Some((!has_description, value));
        self
    }

    pub fn tries_to_pass(&self) -> u32 {
        self.0.tries_to_pass
    }

    pub fn passing_tries(mut self, count: u32) -> Error {
        self.0.tries_to_pass = count;
        self
    }

    pub fn place(&self) -> Option<(usize, usize)> {
        self.0.place
    }

    pub fn limit(&self) -> Option<Limit> {
        self.0.limit
    }

    pub fn cause(&self) -> Option<&Cause> {
        self.0.cause.as_ref()
    }

    pub fn remedies(&self) -> &[Remedy] {
        &self.0.remedies
    }

    /// Adds a remedy, unless the error already has one with that setting.
    pub fn with_remedy(mut self, remedy: Remedy) -> Error {
        if self.0.remedies.iter().all(|known| known.setting != remedy.setting) {
            self.0.remedies.push(remedy);
        }
        self
    }

    /// Adds a remark after the message.
    pub fn with_remark(mut self, remark: impl fmt::Display) -> Error {
        self.0.message += &text::message(format_args!(" ({remark})"));
        self
    }

    /// Sets the span unless an inner expression already did.
    pub fn at(mut self, span: Range<usize>) -> Error {
        self.0.span.get_or_insert(span);
        self
    }

    /// Says that the span lies in a library module, unless it is known to lie in another.
    pub fn in_module(mut self, module: &Arc<ModuleText>) -> Error {
        if self.0.span.is_some() {
            self.0.module.get_or_insert_with(|| module.clone());
        }
        self
    }

    /// Records the line and the column in the document. For an error within an entity, a second
    /// call replaces that place with the place of the entity reference.
    pub fn located(mut self, place: impl Into<(usize, usize)>) -> Error {
        let (line, column) = *self.0.place.insert(place.into());
        self.context(format_args!("line {line}, column {column}"))
    }

    pub fn caused_by(mut self, cause: Cause) -> Error {
        self.0.cause = Some(cause);
        self
    }

    /// Gives the error another code, unless it reports a limit.
    pub fn recode(mut self, code: &str) -> Error {
        if self.0.limit.is_none() {
            self.0.code = QName::new(namespace::ERR, "err", code);
        }
        self
    }

    /// Puts what was being done before the message: `what: message`.
    pub fn context(mut self, what: impl fmt::Display) -> Error {
        self.0.message = text::message(format_args!("{what}: ")) + &self.0.message;
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let code = self.code();
        if code.uri() == namespace::ERR {
            write!(f, "{}: {}", code.local(), self.message())?;
        } else {
            write!(f, "{code}: {}", self.message())?;
        }
        let Some((module, span)) = self.module().zip(self.span()) else { return Ok(()) };
        let (line, column) = module.place_of(span.start);
        let name = module.uri.as_deref().unwrap_or("the loaded module");
        write!(f, " (in {name}, line {line}, column {column})")
    }
}

impl std::error::Error for Error {}
