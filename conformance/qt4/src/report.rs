//! The results as text.

use crate::judge::words;
use crate::run::{CaseResult, Status};
use crate::scope::Part;

const LONGEST_DETAIL: usize = 400;
const MOST_SURPRISES: usize = 20;

/// A line for each case, with its set, its name and its status, separated by tabs.
pub fn table(results: &[CaseResult]) -> String {
    let line = |CaseResult { case, status, .. }: &CaseResult| {
        let status = match status {
            Status::Pass => "pass",
            Status::Fail => "fail",
            Status::WrongError => "wrong-error",
            Status::Skipped => "skipped",
        };
        format!("{}\t{}\t{status}\n", case.set, case.name)
    };
    results.iter().map(line).collect()
}

/// The expression, the expectation and the outcome of each failure.
pub fn details(results: &[CaseResult]) -> String {
    let entry = |CaseResult { case, outcome, .. }: &CaseResult| match &case.test {
        Some(Ok(test)) => format!(
            "{}: {}\n  want {}\n  got  {}\n",
            case.name,
            compact(&test.expression),
            compact(&test.assertion.to_string()),
            compact(outcome)
        ),
        _ => format!("{}: {outcome}\n", case.name),
    };
    results.iter().filter(|result| result.status.is_failure()).map(entry).collect()
}

fn compact(text: &str) -> String {
    let line = words(text).collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(LONGEST_DETAIL) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}

pub fn failing_sets(results: &[CaseResult]) -> String {
    let sets = results.chunk_by(|a, b| a.case.set == b.case.set);
    let failing = sets.filter(|set| set.iter().any(|result| result.status.is_failure()));
    failing.map(|set| format!("{}: {}\n", set[0].case.set, totals(set))).collect()
}

pub fn surprises(surprises: &[&CaseResult]) -> String {
    let line = |result: &&CaseResult| match result.status {
        Status::Pass => format!("passes, but is listed as a failure: {}\n", result.case.name),
        _ => format!("fails, but is not listed: {}\n", result.case.name),
    };
    let mut text: String = surprises.iter().take(MOST_SURPRISES).map(line).collect();
    if surprises.len() > MOST_SURPRISES {
        text +=
            &format!("and {} more that differ from the list\n", surprises.len() - MOST_SURPRISES);
    }
    text
}

pub fn totals(results: &[CaseResult]) -> String {
    let (passed, failed) = counts(results.iter());
    format!("{passed} passed, {failed} failed")
}

/// A line for each part that has run.
pub fn parts(results: &[CaseResult]) -> String {
    let line = |part: Part| {
        let is_in_part =
            |result: &&CaseResult| result.case.scope.is_some_and(|own| own.part == part);
        let (passed, failed) = counts(results.iter().filter(is_in_part));
        let percent = 100.0 * passed as f64 / (passed + failed) as f64;
        (passed + failed > 0)
            .then(|| format!("{part:?} part: {passed} passed, {failed} failed, {percent:.2}%\n"))
    };
    [Part::XPath, Part::XQuery, Part::Schema].into_iter().filter_map(line).collect()
}

pub fn percent_passed(results: &[CaseResult]) -> f64 {
    let (passed, failed) = counts(results.iter());
    100.0 * passed as f64 / (passed + failed) as f64
}

fn counts<'a>(results: impl Iterator<Item = &'a CaseResult> + Clone) -> (usize, usize) {
    let passed = results.clone().filter(|result| result.status == Status::Pass).count();
    let failed = results.filter(|result| result.status.is_failure()).count();
    (passed, failed)
}
