//! Runs an expression in each way, and decides whether the outcomes agree.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, UNIX_EPOCH};

use xpath4::{Compiler, Limits, Query, Sequence, Value};
use xpath4_xdm::budget;

use crate::expression::{Expression, Spelling};
use crate::fixture::Fixture;
use crate::outcome::Outcome;

pub struct Oracle {
    fixture: Fixture,
    plain: Compiler,
    optimizing: Compiler,
    typed: Compiler,
    limits: Limits,
}

/// How the host gives the context value and the variables.
#[derive(Clone, Copy, Debug)]
enum Inputs {
    Stored,
    Lazy,
    /// Stored, and with their types declared.
    Typed,
}

#[derive(Clone)]
pub struct Run {
    pub query: String,
    pub is_optimized: bool,
    pub outcome: Outcome,
}

/// A run that breaks a rule, and the run that it should agree with.
pub struct Difference {
    pub reference: Run,
    pub faulty: Run,
}

pub struct Verdict {
    /// The runs. The first is the stored spelling without the optimizer.
    pub runs: Vec<Run>,
    pub has_lazy_source: bool,
    pub difference: Option<Difference>,
}

impl Oracle {
    pub fn new(fixture: Fixture) -> Oracle {
        let limits = Limits::new().timeout(Duration::from_millis(200));
        Oracle {
            plain: fixture.compiler().optimize(false),
            optimizing: fixture.compiler().optimize(true),
            typed: fixture.typed_compiler(),
            limits: limits.max_memory(16 << 20).max_call_depth(1000),
            fixture,
        }
    }

    pub fn judge(&self, expression: &Expression) -> Verdict {
        let spell = |spelling| expression.spell(spelling);
        let (stored, lazy) = (spell(Spelling::Stored), spell(Spelling::Lazy));
        let has_lazy_source = lazy != stored;
        let mut runs = vec![self.run(&stored, false), self.run(&stored, true)];
        // `identity` can change which items of a lazy sequence are read, and so which errors arise.
        let failed = matches!(runs[0].outcome, Outcome::Error { .. });
        // The plain spelling also takes nodes to be untyped.
        let keeps_spelling = failed && may_be_lazy(&stored) || self.fixture.is_validated;
        let plain = if keeps_spelling { stored.clone() } else { spell(Spelling::Plain) };
        runs.push(self.run(&plain, false));
        if has_lazy_source {
            runs.extend([self.run(&lazy, false), self.run(&lazy, true)]);
        }
        // Each pair is a reference and a run that must agree with it. An optimized run may leave an
        // error out, so it is never the reference. A run agrees with itself unless it panics.
        let pairs = [(0, 0), (0, 1), (2, 2), (2, 0), (0, 3), (3, 4), (0, 4)];
        let difference = pairs.into_iter().find_map(|(reference, other)| {
            let (reference, other) = (runs.get(reference)?, runs.get(other)?);
            (!agrees(&reference.outcome, &other.outcome))
                .then(|| Difference { reference: reference.clone(), faulty: other.clone() })
        });
        let against_first = |faulty: Run| {
            let reference = runs[0].clone();
            (!agrees(&reference.outcome, &faulty.outcome))
                .then_some(Difference { reference, faulty })
        };
        let inputs = if stored.len() % 2 == 0 { Inputs::Lazy } else { Inputs::Typed };
        let difference = difference
            .or_else(|| against_first(self.run_and_stop(&lazy)))
            .or_else(|| against_first(self.run_with(inputs, &stored)));
        Verdict { runs, has_lazy_source, difference }
    }

    /// Runs a query with a limit that is reported at one step only. Code that swallows the error
    /// then goes on, and gives a wrong result.
    fn run_and_stop(&self, query: &str) -> Run {
        let checksum =
            query.bytes().fold(0_usize, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
        let (last_step, steps) = (checksum % (2 * query.len()), AtomicUsize::new(0));
        let limits = self.limits.clone().interrupt(move || {
            // This makes the next step a check too.
            budget::spend_unchecked(usize::MAX);
            steps.fetch_add(1, Relaxed) == last_step
        });
        let query = format!("{query} (: stopped at step {last_step} :)");
        self.run_within(&limits, Inputs::Stored, &query, true)
    }

    fn run_with(&self, inputs: Inputs, query: &str) -> Run {
        self.run_within(&self.limits, inputs, &format!("{query} (: {inputs:?} inputs :)"), true)
    }

    fn run(&self, query: &str, is_optimized: bool) -> Run {
        self.run_within(&self.limits, Inputs::Stored, query, is_optimized)
    }

    fn run_within(&self, limits: &Limits, inputs: Inputs, query: &str, is_optimized: bool) -> Run {
        let compiler = match inputs {
            Inputs::Typed => &self.typed,
            _ if is_optimized => &self.optimizing,
            _ => &self.plain,
        };
        let given = |value: &Value| match inputs {
            Inputs::Lazy => Sequence::lazy(value.iter().map(Ok)),
            _ => value.into(),
        };
        let evaluate = || {
            Limits::check(0)?;
            let query = compile(compiler, query)?;
            // A fixed time also fixes the seed of `random-number-generator()`.
            let now = UNIX_EPOCH + Duration::from_secs(1_700_000_000);
            let mut evaluation = query.evaluation().current_time(now).trace(|_, _| {});
            for (name, _, value) in &self.fixture.variables {
                evaluation = evaluation.variable(name, given(value));
            }
            evaluation.context(given(&self.fixture.document)).evaluate()
        };
        let outcome = limits.run(|| Outcome::of(&self.fixture.document, evaluate));
        let remark = if self.fixture.is_validated { " (: validated :)" } else { "" };
        Run { query: format!("{query}{remark}"), is_optimized, outcome }
    }
}

/// Compiles a query as XPath, or as XQuery if it needs that. XQuery has no namespace axis, so the
/// attribute axis takes its place.
fn compile(compiler: &Compiler, query: &str) -> xpath4::Result<Query> {
    match compiler.compile(query) {
        Err(error) if error.remedies().any(|remedy| remedy.setting() == "xquery") => {
            compiler.clone().xquery(true).compile(&query.replace("namespace::", "attribute::"))
        }
        outcome => outcome,
    }
}

/// Whether a query has `fn:generate`, a function that is passed to itself, or a very long range.
fn may_be_lazy(query: &str) -> bool {
    ["generate(", "generate#", "fn($f", "to 9007"].iter().any(|sign| query.contains(sign))
}

fn agrees(reference: &Outcome, other: &Outcome) -> bool {
    match (reference, other) {
        (_, Outcome::Panic(_)) => false,
        (Outcome::Value(_), Outcome::Value(_) | Outcome::Error { .. }) => reference == other,
        // The specification lets an engine skip the evaluation that would fail.
        _ => true,
    }
}

impl Difference {
    /// Whether both break the same rule, so that shrinking may go from one to the other.
    pub fn is_like(&self, other: &Difference) -> bool {
        std::mem::discriminant(&self.faulty.outcome)
            == std::mem::discriminant(&other.faulty.outcome)
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Difference { reference, faulty } = self;
        let state = |run: &Run| if run.is_optimized { "on " } else { "off" };
        writeln!(f, "  {}", reference.query)?;
        writeln!(f, "    optimizer {}: {}", state(reference), reference.outcome)?;
        if faulty.query != reference.query {
            writeln!(f, "  {}", faulty.query)?;
        }
        write!(f, "    optimizer {}: {}", state(faulty), faulty.outcome)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_value_binds_the_other_run_and_a_panic_never_agrees() {
        let value = |text: &str| Outcome::Value(text.into());
        let error = Outcome::Error { code: "FOAR0001".into(), message: String::new() };
        assert!(agrees(&value("1"), &value("1")));
        assert!(!agrees(&value("1"), &value("2")));
        assert!(!agrees(&value("1"), &error));
        assert!(agrees(&error, &value("1")));
        assert!(agrees(&value("1"), &Outcome::Limit));
        assert!(!agrees(&error, &Outcome::Panic(String::new())));
    }
}
