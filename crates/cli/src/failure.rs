//! Exit statuses, and errors as the user reads them.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use xpath4::{Error, ErrorKind, Limit};

use crate::file_uris::name_of_file;
use crate::options::Options;
use crate::{hints, schemas, warnings};

/// The most bytes of a message, or of the expression on each side of an error, that are shown.
/// Laying out an error takes many times the memory of its text.
const LONGEST_SHOWN: usize = 64 << 10;

/// An exit status. If several arise in one run, the command exits with the highest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Success = 0,
    NoMatch = 1,
    Usage = 2,
    Static = 3,
    Input = 4,
    Dynamic = 5,
    Limit = 6,
}

/// An error that is ready to print, with the exit status that it causes.
pub struct Failure {
    pub status: Status,
    pub text: String,
}

impl Failure {
    pub fn new(status: Status, message: &str) -> Failure {
        Failure { status, text: format!("error: {message}") }
    }

    pub fn usage(message: &str) -> Failure {
        Failure::new(Status::Usage, message)
    }

    pub fn timeout(options: &Options) -> Failure {
        let timeout = options.timeout.unwrap_or_default();
        let message = format!("the time limit of {timeout:?} was reached; raise it with --timeout");
        Failure { status: Status::Limit, text: format!("error[XPDY0130]: {message}") }
    }

    /// Lays out an error with its place in `expression`. `input` names what was being queried.
    pub fn of(error: &Error, expression: &str, input: Option<&str>, options: &Options) -> Failure {
        let status = match error.kind() {
            _ if error.limit() == Some(Limit::Time) => return Failure::timeout(options),
            ErrorKind::Static => Status::Static,
            ErrorKind::Input => Status::Input,
            ErrorKind::Limit => Status::Limit,
            _ => Status::Dynamic,
        };
        // Violations of a schema are listed one by one, unless the query raised the error. Then it
        // is shown at its place in the query, with only the first violation.
        if error.span().is_none()
            && let Some(text) = schemas::describe(error, input, options)
        {
            return Failure { status, text };
        }
        let message = error.message();
        let shown = &message[..message.floor_char_boundary(LONGEST_SHOWN)];
        let more = if shown.len() < message.len() { "…" } else { "" };
        let message = match input {
            Some(input) => format!("{input}: {shown}{more}"),
            None => format!("{shown}{more}"),
        };
        let module = error.module();
        let path = module
            .as_ref()
            .map(|place| place.uri().map_or_else(|| "the loaded module".to_owned(), name_of_file));
        let (expression, span) =
            module.map_or((expression, error.span()), |it| (it.source(), Some(it.span())));
        let span = span.filter(|span| expression.get(span.clone()).is_some());
        let culprit =
            span.clone().filter(|span| span.len() <= LONGEST_SHOWN).map(|span| &expression[span]);
        let hint = hints::for_error(error, culprit.unwrap_or(""), options);
        let helps = error.remedies().map(warnings::advice).chain(hint);
        let snippet = span.map(|span| {
            let start = expression.floor_char_boundary(span.start.saturating_sub(LONGEST_SHOWN));
            let end = expression.floor_char_boundary(span.start + LONGEST_SHOWN);
            let marked = span.start - start..span.end.min(end) - start;
            Snippet::source(&expression[start..end])
                .line_start(1 + expression[..start].matches('\n').count())
                .path(path)
                .fold(true)
                .annotation(AnnotationKind::Primary.span(marked))
        });
        let report = Group::with_title(Level::ERROR.primary_title(message).id(error.code()))
            .elements(snippet)
            .elements(helps.map(|help| Level::HELP.message(help)));
        Failure { status, text: render(report, options) }
    }
}

pub fn render(report: Group, options: &Options) -> String {
    let is_coloured = options.output.colours(std::io::stderr());
    let renderer = if is_coloured { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[report])
}
