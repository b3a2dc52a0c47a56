//! `--repl`: expressions one after the other, on an input that stays loaded.

use std::cell::OnceCell;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};
use xpath4::{Limit, Value};

use crate::describe::describe;
use crate::failure::{Failure, Status};
use crate::job::Job;
use crate::print::{Place, Printer};
use crate::session::Session;
use crate::stdout::{Sink, Stdout};
use crate::{input, progress};

const MOST_SHOWN: usize = 50;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn run(session: &Session) -> Result<Status, Failure> {
    let mut context = None;
    if !session.options.files.is_empty() {
        let (inputs, identity, mut sink) =
            (input::list(&session.options)?, session.compile(".", false)?, Stdout);
        progress::start(&inputs);
        let mut job = Job::new(session, &identity, &mut sink);
        context = Some(session.limits().run(|| job.slurp(&inputs)));
        progress::finish();
        if job.outcome().worst != Status::Success {
            return Ok(job.outcome().worst);
        }
    }
    ctrlc::set_handler(|| IS_INTERRUPTED.store(true, Ordering::Relaxed))
        .map_err(terminal_failure)?;
    let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true);
    let mut editor =
        Editor::<Names, FileHistory>::with_config(config.build()).map_err(terminal_failure)?;
    editor.set_helper(Some(Names { session, context: context.as_ref(), all: OnceCell::new() }));
    // The history is a convenience: the prompt works without its file.
    let history = history_file();
    let _ = history.as_ref().map(|path| editor.load_history(path));
    loop {
        match editor.readline("xpath4> ") {
            Ok(line) if line.trim().is_empty() => {}
            Ok(line) => {
                let _ = history.as_ref().map(|path| editor.append_history(path));
                match line.trim().strip_prefix(':') {
                    Some(command) => run_command(command),
                    None => answer(session, &line, context.as_ref()),
                }
            }
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => return Ok(Status::Success),
            Err(error) => return Err(terminal_failure(error)),
        }
    }
}

/// Runs a command, which is a line that starts with a colon. No expression starts that way.
fn run_command(command: &str) {
    let outcome = match command.split_once(char::is_whitespace).unwrap_or((command, "")) {
        ("describe", name) => describe(name),
        _ => Err(Failure::usage("the only command is :describe NAME; Ctrl-D ends the prompt")),
    };
    match outcome {
        Ok(text) => {
            Stdout.put(text.as_bytes());
            Stdout.send();
        }
        Err(failure) => Stdout.report(&failure.text),
    }
}

fn answer(session: &Session, expression: &str, context: Option<&Value>) {
    IS_INTERRUPTED.store(false, Ordering::Relaxed);
    let mut limits = session.limits().interrupt(|| IS_INTERRUPTED.load(Ordering::Relaxed));
    if let Some(timeout) = session.options.timeout {
        limits = limits.timeout(timeout);
    }
    let outcome = limits.run(|| {
        let query = session.compiler_for(context).compile(expression)?;
        let mut result = session.evaluation(&query, context).iter();
        let mut printer = Printer::new(&session.options);
        for item in result.by_ref().take(MOST_SHOWN) {
            printer.print_item(item?, Place::default(), &mut Stdout)?;
        }
        result.next().transpose().map(|further| further.is_some())
    });
    match outcome {
        Ok(false) => Stdout.send(),
        Ok(true) => Stdout.report(&format!("… only the first {MOST_SHOWN} items are shown")),
        Err(error) if error.limit() == Some(Limit::Cancelled) => Stdout.report("stopped"),
        Err(error) => Stdout.report(&session.failure(&error, expression).text),
    }
}

/// The file of the history. There is none unless the input is typed at a terminal.
fn history_file() -> Option<PathBuf> {
    let variable = std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty());
    let state =
        variable.map(PathBuf::from).or_else(|| Some(std::env::home_dir()?.join(".local/state")));
    let folder = state.filter(|_| io::stdin().is_terminal())?.join("xpath4");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

fn terminal_failure(error: impl std::fmt::Display) -> Failure {
    Failure::new(Status::Input, &format!("cannot use the terminal: {error}"))
}

/// Completes the names of functions, and those in the document.
struct Names<'a> {
    session: &'a Session,
    context: Option<&'a Value>,
    all: OnceCell<Vec<String>>,
}

impl Names<'_> {
    fn collect(&self) -> Vec<String> {
        const IN_DOCUMENT: &str = "distinct-values(. ! (
            if (. instance of node()) then (.//* ! local-name(), .//@* ! ('@' || name()))
            else .//* ! jkey(.)[. instance of xs:string]))";
        let query = self.session.compiler.compile(IN_DOCUMENT);
        let found =
            query.and_then(|query| self.session.evaluation(&query, self.context).evaluate());
        let mut names = found.and_then(Vec::<String>::try_from).unwrap_or_default();
        let functions = xpath4::built_in_functions();
        names.extend(functions.map(|(name, _)| format!("{}(", name.trim_start_matches("fn:"))));
        names.sort();
        names
    }
}

impl rustyline::completion::Completer for Names<'_> {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let is_name_part = |c: char| c.is_alphanumeric() || "_-:@".contains(c);
        let word = line[..cursor].rsplit(|c| !is_name_part(c)).next().unwrap_or("");
        let word = word.rsplit("::").next().unwrap_or(word);
        let names = self.all.get_or_init(|| self.collect()).iter();
        Ok((cursor - word.len(), names.filter(|name| name.starts_with(word)).cloned().collect()))
    }
}

impl rustyline::hint::Hinter for Names<'_> {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Names<'_> {}
impl rustyline::validate::Validator for Names<'_> {}
impl rustyline::Helper for Names<'_> {}
