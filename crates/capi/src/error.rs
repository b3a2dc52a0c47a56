//! Errors, and the functions that read their parts.

use std::any::Any;
use std::fmt;
use std::mem::MaybeUninit;
use std::sync::OnceLock;

use crate::boundary::with;
use crate::text::Str;

pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong.
pub struct Error(pub xpath4::Error, OnceLock<Vec<xpath4::Violation>>);

/// The stage at which an error arose. Later releases may add more at the end.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum ErrorKind {
    /// There is no error.
    #[default]
    None,
    /// The expression or its static context is wrong.
    Static,
    /// A document is unreadable or malformed.
    Input,
    /// Evaluating, converting or serializing failed.
    Dynamic,
    /// A limit was reached: the message says which.
    Limit,
    /// The work was cancelled.
    Cancelled,
    /// The call was wrong: it had a NULL handle, or text that is not UTF-8.
    Usage,
    /// A bug in the library.
    Internal,
}

/// Makes an error for a callback to return. The code is one of the specification, such as
/// "FORG0001", or "Q{uri}local", or empty for "FOER0000".
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_error_new(code: Str, message: Str) -> Box<Error> {
    let made = code.text().and_then(|code| match code {
        "" => Ok(xpath4::Error::new(message.text()?)),
        _ => Ok(xpath4::Error::with_code(code, message.text()?)),
    });
    Box::new(made.map_or_else(|mistake| mistake, Error::from))
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_error_free(error: Option<Box<Error>>) {
    with(error, drop)
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_error_kind(error: Option<&Error>) -> ErrorKind {
    with(error, |Error(error, _)| {
        let cause = std::error::Error::source(error).and_then(|cause| cause.downcast_ref());
        match (cause, error.kind()) {
            (Some(&Cause(kind)), _) => kind,
            _ if error.limit() == Some(xpath4::Limit::Cancelled) => ErrorKind::Cancelled,
            (_, xpath4::ErrorKind::Static) => ErrorKind::Static,
            (_, xpath4::ErrorKind::Input) => ErrorKind::Input,
            (_, xpath4::ErrorKind::Limit) => ErrorKind::Limit,
            _ => ErrorKind::Dynamic,
        }
    })
}

/// The local name of the code, such as "XPST0003".
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_error_code<'a>(error: Option<&'a Error>) -> Str<'a> {
    with(error, |error| error.0.code().into())
}

/// What was expected and what was found.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_error_message<'a>(error: Option<&'a Error>) -> Str<'a> {
    with(error, |error| error.0.message().into())
}

/// Whether the error concerns a part of the expression. If so, this stores the offsets of its
/// first byte and of the byte after it; either place may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_error_span(
    error: Option<&Error>,
    start: Option<&mut MaybeUninit<usize>>,
    end: Option<&mut MaybeUninit<usize>>,
) -> bool {
    with(error.and_then(|error| error.0.span()), |span| {
        start.map(|place| place.write(span.start));
        end.map(|place| place.write(span.end));
        true
    })
}

/// The URI of the XQuery module in which the error lies, or the empty text.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_error_module<'a>(error: Option<&'a Error>) -> Str<'a> {
    with(error.and_then(|error| error.0.module()?.uri()), Str::from)
}

/// The line of the error in its XQuery module, or in the document where reading failed. It counts
/// from 1, and is zero if it is not known.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_error_line(error: Option<&Error>) -> usize {
    with(error, |error| error.0.module().map(|it| it.line()).or(error.0.line()).unwrap_or(0))
}

/// The column that goes with `xpath4_error_line`, in characters. It counts from 1, and is zero if
/// it is not known.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_error_column(error: Option<&Error>) -> usize {
    with(error, |error| error.0.module().map(|it| it.column()).or(error.0.column()).unwrap_or(0))
}

impl Error {
    pub fn usage(message: String) -> Error {
        xpath4::Error::new(message).caused_by(Cause(ErrorKind::Usage)).into()
    }

    pub fn of_panic(payload: &(dyn Any + Send)) -> Error {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref().copied()).unwrap_or("a panic");
        let error = xpath4::Error::new(format!("a bug in xpath4: {text}"));
        error.caused_by(Cause(ErrorKind::Internal)).into()
    }

    /// The violations of the error. They are stored in it, so that C can borrow their texts.
    pub fn violations(&self) -> &[xpath4::Violation] {
        self.1.get_or_init(|| self.0.violations().collect())
    }
}

impl From<xpath4::Error> for Error {
    fn from(error: xpath4::Error) -> Error {
        Error(error, OnceLock::new())
    }
}

/// A kind of error that only the C interface has. It is attached as the cause, because that
/// survives when a callback returns the error through the engine.
#[derive(Debug)]
struct Cause(ErrorKind);

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.0)
    }
}

impl std::error::Error for Cause {}
