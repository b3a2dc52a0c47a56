//! Runs numbered cases, and keeps count.

use std::collections::BTreeSet;
use std::fmt;
use std::time::{Duration, Instant};

use crate::expression::Spelling;
use crate::fixture::Fixture;
use crate::generator::{callable_functions, generate};
use crate::oracle::{Difference, Oracle};
use crate::outcome::Outcome;
use crate::shrink::shrink;

pub struct Search {
    oracle: Oracle,
    /// A second oracle, whose document a schema has validated.
    validated: Oracle,
    start: Instant,
    /// The shrunk queries so far. Their digits are removed, so that queries which differ only in
    /// numbers count as one finding.
    seen: BTreeSet<String>,
    pub statistics: Statistics,
}

pub struct Finding {
    seed: u64,
    case: u64,
    after: Duration,
    difference: Difference,
}

#[derive(Default)]
pub struct Statistics {
    pub cases: u64,
    /// The cases that gave a value with stored sources and without the optimizer.
    pub values: u64,
    pub with_lazy_source: u64,
    /// The cases in which some run reached a limit.
    pub skipped: u64,
    /// The queries with a static error. Each is a mistake of the grammar files, or of the engine.
    pub malformed: Vec<String>,
    /// The places in the catalog of the functions in those cases that gave a value.
    covered: BTreeSet<usize>,
}

impl Default for Search {
    fn default() -> Search {
        let [oracle, validated] = [false, true].map(Fixture::new).map(Oracle::new);
        let statistics = Statistics::default();
        Search { oracle, validated, start: Instant::now(), seen: BTreeSet::new(), statistics }
    }
}

impl Search {
    /// The query of a case before shrinking, with its lazy sources.
    pub fn query(seed: u64, case: u64) -> String {
        generate(seed, case).spell(Spelling::Lazy)
    }

    /// Runs one case. It gives a finding only if no earlier case shrank to the same one.
    pub fn run(&mut self, seed: u64, case: u64) -> Option<Finding> {
        let expression = generate(seed, case);
        let verdict = self.oracle.judge(&expression);
        let after = self.start.elapsed();

        let (statistics, runs) = (&mut self.statistics, &verdict.runs);
        statistics.cases += 1;
        statistics.with_lazy_source += u64::from(verdict.has_lazy_source);
        statistics.skipped += u64::from(runs.iter().any(|run| run.outcome == Outcome::Limit));
        if let Outcome::Value(_) = runs[0].outcome {
            statistics.values += 1;
            let subexpressions = expression.subexpressions();
            statistics.covered.extend(subexpressions.iter().filter_map(|it| it.function));
        }
        if let Some(run) = runs.iter().find(|run| run.outcome.is_static_error()) {
            statistics.malformed.push(format!("{}\n    {}", run.query, run.outcome));
        }

        let (oracle, difference) = match verdict.difference {
            Some(difference) => (&self.oracle, difference),
            None if case.is_multiple_of(3) => {
                (&self.validated, self.validated.judge(&expression).difference?)
            }
            None => return None,
        };
        let difference = shrink(oracle, expression, difference);
        let outline = difference.faulty.query.replace(|it: char| it.is_ascii_digit(), "");
        self.seen.insert(outline).then_some(Finding { seed, case, after, difference })
    }
}

impl Statistics {
    /// The functions that are not left out, and yet were in no case that gave a value.
    pub fn uncovered(&self) -> Vec<String> {
        let missing =
            callable_functions().iter().filter(|(place, _)| !self.covered.contains(place));
        missing.map(|(_, entry)| format!("{}:{}", entry.prefix, entry.local)).collect()
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let share = |count: u64| 100.0 * count as f64 / self.cases.max(1) as f64;
        writeln!(
            f,
            "{} cases: {:.1}% gave a value, {:.1}% had a lazy source, {} reached a limit, {} were malformed",
            self.cases,
            share(self.values),
            share(self.with_lazy_source),
            self.skipped,
            self.malformed.len(),
        )?;
        let (covered, callable) = (self.covered.len(), callable_functions().len());
        let left_out = xpath4_stdlib::catalog::entries().len() - callable;
        write!(
            f,
            "{covered} of {callable} catalog functions covered, and {left_out} more are left out"
        )
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Finding { seed, case, after, difference } = self;
        write!(f, "seed {seed}, case {case}, after {:.1} s\n{difference}", after.as_secs_f64())
    }
}
