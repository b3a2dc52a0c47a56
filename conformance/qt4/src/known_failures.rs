//! The list of cases that are known to fail: set, case and reason, separated by tabs.

use std::collections::BTreeMap;
use std::fmt;

use crate::run::{CaseResult, Status};

pub struct KnownFailures(BTreeMap<(String, String), String>);

impl KnownFailures {
    pub fn parse(text: &str) -> KnownFailures {
        let entry = |line: &str| {
            let mut fields = line.splitn(3, '\t').map(str::to_owned);
            Some(((fields.next()?, fields.next()?), fields.next().unwrap_or_default()))
        };
        KnownFailures(text.lines().filter_map(entry).collect())
    }

    /// The cases that fail without being listed, or pass although they are.
    pub fn surprises<'a>(&self, results: &'a [CaseResult]) -> Vec<&'a CaseResult> {
        let differs = |result: &&CaseResult| {
            result.status != Status::Skipped
                && result.status.is_failure() != self.0.contains_key(&key(result))
        };
        results.iter().filter(differs).collect()
    }

    /// Makes the list match the results. It keeps the reasons that are already there, and the
    /// entries of cases that were not run.
    pub fn update(&mut self, results: &[CaseResult]) {
        for result in results {
            if result.status.is_failure() {
                self.0.entry(key(result)).or_insert_with(|| symptom(result));
            } else {
                self.0.remove(&key(result));
            }
        }
    }
}

fn key(result: &CaseResult) -> (String, String) {
    (result.case.set.to_string(), result.case.name.clone())
}

/// The reason to list for a new failure. It quotes nothing from the suite.
fn symptom(result: &CaseResult) -> String {
    match result.outcome.split(':').next().unwrap_or_default() {
        value if value.starts_with('(') => "wrong result".to_owned(),
        kind => kind.to_owned(),
    }
}

impl fmt::Display for KnownFailures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|((set, case), reason)| writeln!(f, "{set}\t{case}\t{reason}"))
    }
}
