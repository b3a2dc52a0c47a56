//! The *probe*, which makes the measurements that need Rust. `cargo xtask bench` runs it and checks
//! its answers. The probe must not know the peers or the targets.
//!
//! Each measurement prints a line of figures, and then its answer. Times are in milliseconds unless
//! the usage says otherwise.

mod counting;
mod embedding;
mod functions;
mod micro;
mod service;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use xpath4_allocator::Allocator;

use crate::counting::Counting;

#[global_allocator]
static ALLOCATOR: xpath4::Backstop<Counting<Allocator>> =
    xpath4::Backstop::new(Counting(Allocator));

const USAGE: &str = "\
usage: xpath4-probe MEASUREMENT

  compile SECONDS EXPR                  the time to compile, and of a cache hit
  message SECONDS FILE RULES            the time to parse FILE and test each line of RULES
  throughput SECONDS FILE EXPR THREADS  evaluations a second, once a line of input arrives
  soak COUNT                            resident megabytes after each tenth of the evaluations
  overshoot SECONDS EXPR                how long after that deadline EXPR stops
  checks SECONDS FILE|- EXPR            the time with no limit set, and with all
  function SECONDS SIZE NAME            ns and allocations for a call, and for a unit of an argument of SIZE
  micro FILTER                          the criterion benchmarks";

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

struct Measurement {
    figures: Vec<f64>,
    answer: String,
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match run(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &[&str]) -> Result<()> {
    let seconds = |text: &str| Result::Ok(Duration::try_from_secs_f64(text.parse()?)?);
    let Measurement { figures, answer } = match *arguments {
        ["compile", span, expression] => embedding::compile(seconds(span)?, expression)?,
        ["message", span, file, rules] => embedding::message(seconds(span)?, file, rules)?,
        ["throughput", span, file, expression, threads] => {
            service::throughput(seconds(span)?, file, expression, threads.parse()?)?
        }
        ["soak", count] => service::soak(count.parse()?)?,
        ["overshoot", deadline, expression] => service::overshoot(seconds(deadline)?, expression)?,
        ["checks", span, file, expression] => service::checks(seconds(span)?, file, expression)?,
        ["function", span, size, name] => functions::cost(seconds(span)?, size.parse()?, name)?,
        ["micro", filter] => return micro::run(filter),
        _ => return Err(USAGE.into()),
    };
    println!("{}\n{answer}", figures.iter().map(f64::to_string).collect::<Vec<_>>().join(" "));
    Ok(())
}

/// The milliseconds that `work` takes, and what it gives.
fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let outcome = std::hint::black_box(work());
    (start.elapsed().as_secs_f64() * 1e3, outcome)
}

fn median(mut figures: Vec<f64>) -> f64 {
    figures.sort_by(f64::total_cmp);
    figures[figures.len() / 2]
}
