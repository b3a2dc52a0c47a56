//! The `xpath4` command. It uses the engine only through the public `xpath4` crate, and must not
//! know the crates behind that.
//!
//! `options` parses the command line, and `settings` and `session` turn it into a compiler, a
//! loader and limits. `input` and `folders` list the inputs. A `job` runs the query on them, or
//! `parallel` runs several jobs at once, or `repl` asks for expressions. `print` lays out the
//! results, `failure`, `warnings` and `hints` word the messages, and `stdout` writes both.

mod describe;
mod failure;
mod file_uris;
mod folders;
mod hints;
mod input;
mod job;
mod options;
mod parallel;
mod print;
mod progress;
mod query_file;
mod repl;
mod schemas;
mod session;
mod settings;
mod stdout;
mod timing;
mod warnings;

use std::io::{self, BufRead, IsTerminal};

use clap::{CommandFactory, Parser};
use xpath4_allocator::Allocator;

use failure::{Failure, Status};
use job::{Job, Outcome};
use options::Options;
use session::{Compiled, Session};
use stdout::{Sink, Stdout};

#[global_allocator]
static ALLOCATOR: xpath4::Backstop<Allocator> = xpath4::Backstop::new(Allocator);

fn main() {
    let status = run(Options::parse()).unwrap_or_else(|failure| {
        Stdout.report(&failure.text);
        failure.status
    });
    progress::finish();
    Stdout.send();
    xpath4_allocator::exit_without_cleanup(status as u8)
}

fn run(mut options: Options) -> Result<Status, Failure> {
    if options.man || options.completions.is_some() {
        return Ok(print_man_or_completions(&options));
    }
    if let Some(name) = &options.describe {
        Stdout.put(describe::describe(name)?.as_bytes());
        return Ok(Status::Success);
    }
    let expression = options.take_expression()?;
    let mut session = Session::new(options, expression.is_none())?;
    let Some(expression) = expression else { return repl::run(&session) };
    let Options { null_input, explain, xquery, .. } = session.options;
    let reads_standard_input = !null_input && session.options.files.is_empty();
    let waits_for_typing = reads_standard_input && io::stdin().is_terminal();
    let compile = |has_input| session.limits().run(|| session.compile(&expression, has_input));
    let mut query = compile(!(null_input || explain || waits_for_typing))?;
    if let (true, Compiled::Ready(query)) = (explain, &query) {
        let plan = query.explain().map_err(|error| session.failure(&error, &expression))?;
        Stdout.put(plan.as_bytes());
        return Ok(Status::Success);
    }
    let is_empty = || io::stdin().lock().fill_buf().is_ok_and(|start| start.is_empty());
    // An XQuery often opens its own documents. So if standard input is a terminal or is empty, the
    // query runs without input.
    if xquery && reads_standard_input && (waits_for_typing || is_empty()) {
        if !matches!(query, Compiled::Ready(_)) {
            query = compile(false)?;
        }
        session.options.null_input = true;
    } else if waits_for_typing {
        return Err(Failure::usage("name a FILE, pipe one in, or use -n to run without input"));
    }
    let options = &session.options;
    let inputs = input::list(options)?;
    progress::start(&inputs);
    let threads = parallel::thread_count(options, inputs.len());
    // Either several inputs are read at once, or each input is read in parallel parts.
    session.loader = session.loader.parallel(threads == 1);
    // A query that ignores its context needs no typed copy of it, and validating is much quicker
    // without one.
    if matches!(&query, Compiled::Ready(query) if !query.uses_context()) {
        session.loader = session.loader.typed(false);
    }
    let Outcome { worst, has_match } = match threads {
        1 => session.limits().run(|| Job::new(&session, &query, &mut Stdout).run_all(&inputs)),
        threads => parallel::run(&session, &query, &inputs, threads),
    };
    let is_miss = worst == Status::Success && options.exit_status && !has_match;
    Ok(if is_miss { Status::NoMatch } else { worst })
}

fn print_man_or_completions(options: &Options) -> Status {
    let (mut command, sink): (_, &mut dyn Sink) = (Options::command(), &mut Stdout);
    match options.completions {
        Some(shell) => clap_complete::generate(shell, &mut command, "xpath4", &mut { sink }),
        // The result can be ignored, because a failure to write to `Stdout` ends the process.
        None => drop(clap_mangen::Man::new(command).render(&mut { sink })),
    }
    Status::Success
}
