//! The command line and the verdict that the runners of the XML, XSD, HTML and Invisible XML
//! suites share.
//!
//! An *exception* is a case that is known to fail, as a runner's `exceptions.txt` lists them. This
//! crate must not know the engine or the format of any suite.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

/// A case's ID, and why it failed if it did.
pub type Outcome = (String, Option<String>);

/// The filters of the command line.
pub struct Selection(Vec<String>);

impl Selection {
    /// Whether the case with this ID is to run.
    pub fn has(&self, id: &str) -> bool {
        self.0.is_empty() || self.0.iter().any(|filter| id.contains(filter))
    }
}

/// Runs a suite, and succeeds if exactly the cases in `exceptions` fail. Each line of that text has
/// an ID and a reason. With `--at-least PERCENT`, it is enough that this share passes.
pub fn main<E: Display>(
    task: &str,
    exceptions: &str,
    run: impl FnOnce(&Path, &Selection) -> Result<Vec<Outcome>, E>,
) -> ExitCode {
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    let at_least: Option<f64> = match arguments.iter().position(|own| own == "--at-least") {
        Some(place) if let Some(Ok(percent)) = arguments.get(place + 1).map(|it| it.parse()) => {
            arguments.drain(place..place + 2);
            Some(percent)
        }
        _ => None,
    };
    match &arguments[..] {
        [flag, suite, filters @ ..] if flag == "--suite" => {
            let selection = Selection(filters.to_vec());
            match run(Path::new(suite), &selection) {
                Ok(mut outcomes) => {
                    outcomes.retain(|outcome| selection.has(&outcome.0));
                    let listed = exceptions.lines().filter(|line| {
                        line.split_whitespace().next().is_some_and(|id| selection.has(id))
                    });
                    let listed = listed.collect::<Vec<_>>().join("\n");
                    let are_as_listed = are_as_listed(&outcomes, &listed);
                    let passed = outcomes.iter().filter(|outcome| outcome.1.is_none()).count();
                    let percent = 100.0 * passed as f64 / outcomes.len() as f64;
                    let succeeds = at_least.map_or(are_as_listed, |least| percent >= least);
                    return ExitCode::from(u8::from(!succeeds));
                }
                Err(error) => eprintln!("error: {error:#}"),
            }
        }
        _ => eprintln!("usage: cargo xtask {task} --suite DIR [--at-least PERCENT] [FILTER]..."),
    }
    ExitCode::from(2)
}

fn are_as_listed(outcomes: &[Outcome], exceptions: &str) -> bool {
    let lines = exceptions.lines().filter(|line| !line.starts_with('#'));
    let mut listed: BTreeSet<&str> =
        lines.filter_map(|line| line.split_whitespace().next()).collect();
    let (mut failed, mut surprises) = (0, 0);
    for (id, reason) in outcomes {
        let Some(reason) = reason else { continue };
        failed += 1;
        if !listed.remove(id.as_str()) {
            surprises += 1;
            println!("{id} fails: {reason}");
        }
    }
    for id in &listed {
        println!("{id} is listed in exceptions.txt, but does not fail");
    }
    println!("{} of {} cases pass", outcomes.len() - failed, outcomes.len());
    surprises == 0 && listed.is_empty() && !outcomes.is_empty()
}

#[test]
fn only_the_listed_cases_may_fail_and_they_must() {
    let outcomes = [("a".to_owned(), None), ("b".to_owned(), Some("wrong".to_owned()))];
    assert!(are_as_listed(&outcomes, "# a comment\nb the reason"));
    assert!(!are_as_listed(&outcomes, ""));
    assert!(!are_as_listed(&outcomes, "a why\nb why"));
    assert!(!are_as_listed(&[], ""));
}
