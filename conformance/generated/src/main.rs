//! The command `cargo xtask generated`, which searches for a given time. It only reads the options
//! and prints the findings, and must not know how cases are made or judged.

use std::process::ExitCode;
use std::time::{Instant, SystemTime, UNIX_EPOCH};

use xpath4_generated::Search;

const USAGE: &str = "\
usage: cargo xtask generated [--minutes N] [--seed S] [--findings N] [--case N]

  --minutes N   search for this long; the default is 1
  --seed S      make the cases from this number; the default comes from the clock
  --findings N  go on until there are this many distinct findings; the default is 1
  --case N      print and run only this case of the seed";

struct Options {
    minutes: f64,
    seed: u64,
    findings: usize,
    case: Option<u64>,
}

fn main() -> ExitCode {
    let Some(options) = options() else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };
    println!("seed {}", options.seed);
    let cases = match options.case {
        Some(case) => {
            println!("{}", Search::query(options.seed, case));
            case..=case
        }
        None => 0..=u64::MAX,
    };

    let start = Instant::now();
    let mut search = Search::default();
    let findings = cases
        .take_while(|_| start.elapsed().as_secs_f64() < options.minutes * 60.0)
        .filter_map(|case| search.run(options.seed, case))
        .take(options.findings)
        .inspect(|finding| println!("{finding}\n"))
        .count();
    for query in search.statistics.malformed.iter().take(options.findings) {
        println!("malformed: {query}\n");
    }
    println!("{}", search.statistics);
    let uncovered = search.statistics.uncovered();
    if (1..=20).contains(&uncovered.len()) {
        println!("not covered: {}", uncovered.join(", "));
    }
    println!("{findings} found");
    if findings == 0 && search.statistics.malformed.is_empty() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

fn options() -> Option<Options> {
    let seed = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs());
    let mut options = Options { minutes: 1.0, seed, findings: 1, case: None };
    let mut arguments = std::env::args().skip(1);
    while let Some(name) = arguments.next() {
        let value = arguments.next()?;
        match &*name {
            "--minutes" => options.minutes = value.parse().ok().filter(|minutes| *minutes > 0.0)?,
            "--seed" => options.seed = value.parse().ok()?,
            "--findings" => options.findings = value.parse().ok().filter(|count| *count > 0)?,
            "--case" => options.case = Some(value.parse().ok()?),
            _ => return None,
        }
    }
    Some(options)
}
