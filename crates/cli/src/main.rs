//! The `xpath4` command. It is written on the public Rust API alone.

mod failure;
mod folders;
mod hints;
mod input;
mod job;
mod options;
mod parallel;
mod print;
mod progress;
mod repl;
mod session;
mod settings;
mod stdout;
mod timing;
mod warnings;

use std::io::{self, IsTerminal};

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
        return Ok(describe_command(&options));
    }
    let expression = options.take_expression()?;
    let mut session = Session::new(options, expression.is_none())?;
    let options = &session.options;
    let Some(expression) = expression else { return repl::run(&session) };
    let waits_for_typing =
        !options.null_input && options.files.is_empty() && io::stdin().is_terminal();
    let has_input = !(options.null_input || options.explain || waits_for_typing);
    let query = session.limits().run(|| session.compile(&expression, has_input))?;
    if let (true, Compiled::Ready(query)) = (options.explain, &query) {
        let plan = query.explain().map_err(|error| session.failure(&error, &expression))?;
        Stdout.put(plan.as_bytes());
        return Ok(Status::Success);
    }
    if waits_for_typing {
        return Err(Failure::usage("name a FILE, pipe one in, or use -n to run without input"));
    }
    let inputs = input::list(options)?;
    progress::expect(&inputs);
    let threads = parallel::threads(options, inputs.len());
    // The cores go to the inputs, or else to the parts of each.
    session.loader = session.loader.parallel(threads == 1);
    let Outcome { worst, has_match } = match threads {
        1 => session.limits().run(|| Job::new(&session, &query, &mut Stdout).run_all(&inputs)),
        threads => parallel::run(&session, &query, &inputs, threads),
    };
    let is_miss = worst == Status::Success && options.exit_status && !has_match;
    Ok(if is_miss { Status::NoMatch } else { worst })
}

/// Prints the completions or the manual page.
fn describe_command(options: &Options) -> Status {
    let (mut command, sink): (_, &mut dyn Sink) = (Options::command(), &mut Stdout);
    match options.completions {
        Some(shell) => clap_complete::generate(shell, &mut command, "xpath4", &mut { sink }),
        // Writing to `Stdout` ends the process rather than fail.
        None => drop(clap_mangen::Man::new(command).render(&mut { sink })),
    }
    Status::Success
}
