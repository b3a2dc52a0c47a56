//! `--timing` and `--repeat`.

use std::time::{Duration, Instant};

use xpath4::{Compiler, Query, Result, Value};

use crate::options::Options;
use crate::session::Session;

pub struct Timing {
    pub parse: Duration,
    repetitions: usize,
    compile: Vec<Duration>,
    /// For each repetition, the sum over all the inputs.
    evaluate: Vec<Duration>,
}

impl Timing {
    pub fn new(options: &Options) -> Option<Timing> {
        (options.timing || options.repeat.is_some()).then(|| Timing {
            parse: Duration::ZERO,
            repetitions: options.repeat.map_or(1, usize::from),
            compile: Vec::new(),
            evaluate: Vec::new(),
        })
    }

    /// Evaluates once for each repetition, and returns the last result. On the first input, each
    /// repetition also compiles afresh.
    pub fn measure(
        &mut self,
        session: &Session,
        compiler: &Compiler,
        query: &Query,
        context: Option<&Value>,
    ) -> Result<Value> {
        let mut result = Value::empty();
        for repetition in 0..self.repetitions {
            drop(result);
            let mut query = query.clone();
            if self.compile.len() == repetition {
                let start = Instant::now();
                let fresh = compiler.compile(query.source())?;
                self.compile.push(start.elapsed());
                self.evaluate.push(Duration::ZERO);
                query = fresh;
            }
            let start = Instant::now();
            result = session.evaluation(&query, context).evaluate()?;
            self.evaluate[repetition] += start.elapsed();
        }
        Ok(result)
    }

    pub fn summary(self) -> String {
        let first = self.evaluate.first().copied().unwrap_or_default();
        let phases = [
            ("parse", self.parse),
            ("compile", median(self.compile)),
            ("evaluate", median(self.evaluate)),
            ("first", first),
        ];
        phases
            .map(|(phase, time)| format!("{phase}: {:.3} ms", time.as_secs_f64() * 1e3))
            .join("\n")
    }
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort_unstable();
    match times.len() {
        0 => Duration::ZERO,
        count => (times[(count - 1) / 2] + times[count / 2]) / 2,
    }
}
