//! The *sweep*, run as `cargo xtask sweep`, gives hostile inputs to all parts of the engine and
//! checks that the limits hold. The README defines its terms.
//!
//! A case pairs one piece of `work` with one of the `inputs`. `run` watches it, and `judge` gives
//! the verdict. The sweep must not read the engine's own count of memory, since that is what it
//! checks.

mod inputs;
mod judge;
mod run;
mod work;

use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use xpath4::Query;
use xpath4_stdlib::catalog;
use xpath4_sweep::{allocator, calls, table};

use inputs::Inputs;
use judge::Case;

#[global_allocator]
static ALLOCATOR: allocator::Counting = allocator::Counting;

const USAGE: &str = "\
usage: cargo xtask sweep [--waits MS [--scale N]] [FILTER]...

  FILTER      run the cases whose name contains one of these
  --waits MS  measure the longest wait for a check instead, and list the cases above MS
  --scale N   make the inputs N times as large";

/// The items of a long sequence. A long text has twenty times as many bytes.
const ITEMS: usize = 200_000;

fn main() -> ExitCode {
    let Some(Options { filters, waits, scale }) = options() else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };
    let (inputs, works) = (Inputs::new(ITEMS * scale), work::all());
    let mut cases: Vec<Case> = Vec::new();
    for (kind, work) in &works {
        cases.extend(inputs.of_kind(kind).into_iter().map(|input| Case {
            name: format!("{work} with {}", input.name),
            prepare: Box::new(|| work.prepare(input)),
        }));
    }
    cases.retain(|case| {
        filters.is_empty() || filters.iter().any(|filter| case.name.contains(filter))
    });
    let failures = match waits {
        Some(threshold) => measure_waits(&cases, threshold, scale),
        None => check_ordinary_calls() + judge(&cases),
    };
    println!("{} cases, {failures} failed", cases.len());
    if failures == 0 && !cases.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Counts the functions that refuse their ordinary arguments. They would pass the sweep without
/// doing anything.
fn check_ordinary_calls() -> usize {
    let calls =
        catalog::entries().iter().filter(|entry| !calls::may_fail(entry)).map(calls::ordinary_call);
    let failures = calls.filter_map(|call| {
        let error =
            Query::compile(&call).and_then(|query| query.evaluate(&*calls::CONTEXT)).err()?;
        Some(format!("{call}: it needs a line in cases/arguments.txt: {error}"))
    });
    failures.inspect(|failure| println!("{failure}")).count()
}

fn judge(cases: &[Case]) -> usize {
    let (next, failures) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let take_turns = || {
        while let Some(case) = cases.get(next.fetch_add(1, Relaxed)) {
            if let Err(failure) = case.judge() {
                println!("{}: {failure}", case.name);
                failures.fetch_add(1, Relaxed);
            }
        }
    };
    let workers = thread::available_parallelism().map_or(1, |cores| cores.get().min(8));
    thread::scope(|scope| (0..workers).for_each(|_| drop(scope.spawn(take_turns))));
    failures.into_inner()
}

/// Measures the longest wait for a check. It runs one case at a time, so that they do not slow each
/// other down.
fn measure_waits(cases: &[Case], threshold: Duration, scale: usize) -> usize {
    let (mut failures, mut worst) = (0, (Duration::ZERO, String::new()));
    for case in cases {
        // A long wait is measured again, since other work on the machine may have caused it.
        let wait = case.longest_wait(scale).and_then(|wait| {
            if wait > threshold / 2 { Ok(wait.min(case.longest_wait(scale)?)) } else { Ok(wait) }
        });
        match wait {
            Ok(wait) if wait > threshold => println!("{}: {} ms", case.name, wait.as_millis()),
            Ok(_) => {}
            Err(ref failure) => println!("{}: {failure}", case.name),
        }
        failures += usize::from(wait.is_err());
        worst = worst.max((wait.unwrap_or_default(), case.name.clone()));
    }
    println!("longest wait: {:.1} ms, by {}", worst.0.as_secs_f64() * 1e3, worst.1);
    failures
}

struct Options {
    filters: Vec<String>,
    waits: Option<Duration>,
    scale: usize,
}

fn options() -> Option<Options> {
    let mut options = Options { filters: Vec::new(), waits: None, scale: 1 };
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match &*argument {
            "--waits" => {
                options.waits = Some(Duration::from_millis(arguments.next()?.parse().ok()?))
            }
            "--scale" => {
                options.scale = arguments.next()?.parse().ok().filter(|scale| *scale > 0)?
            }
            _ if argument.starts_with("--") => return None,
            _ => options.filters.push(argument),
        }
    }
    // The bounds on allocation are made for inputs of the usual size.
    (options.scale == 1 || options.waits.is_some()).then_some(options)
}
