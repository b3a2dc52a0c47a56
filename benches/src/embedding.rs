//! Costs of a few microseconds: compiling, a hit in the cache, and testing rules on a small
//! message.

use std::fs;
use std::hint::black_box;
use std::time::{Duration, Instant};

use xpath4::{Cache, Compiler, Format, Loader, Query};

use crate::{Measurement, Result, median, timed};

pub fn compile(span: Duration, expression: &str) -> Result<Measurement> {
    let (cache, compiler) = (Cache::default(), Compiler::new());
    let compiling = typical_time(span, || compiler.compile(expression))?;
    let hit = typical_time(span, || cache.compile(&compiler, expression))?;
    Ok(Measurement { figures: vec![compiling, hit], answer: String::new() })
}

pub fn message(span: Duration, file: &str, rules: &str) -> Result<Measurement> {
    let (message, rules) = (fs::read(file)?, fs::read_to_string(rules)?);
    let rules = rules.lines().map(Query::compile).collect::<xpath4::Result<Vec<_>>>()?;
    let loader = Loader::new().format(Format::Xml);
    let route = || {
        let document = loader.parse_bytes(&message)?;
        let mut verdicts = String::with_capacity(rules.len());
        for rule in &rules {
            verdicts.push(if rule.test(&document)? { '1' } else { '0' });
        }
        Ok(verdicts)
    };
    Ok(Measurement { figures: vec![typical_time(span, route)?], answer: route()? })
}

/// The median time of `work`. It is timed in batches, so that the cost of reading the clock does
/// not show.
fn typical_time<T>(span: Duration, work: impl Fn() -> xpath4::Result<T>) -> Result<f64> {
    const BATCH: u32 = 20;
    let (begun, mut times) = (Instant::now(), Vec::new());
    while times.is_empty() || begun.elapsed() < span {
        let (time, outcome) = timed(|| (0..BATCH).try_for_each(|_| black_box(work()).map(drop)));
        outcome?;
        times.push(time / f64::from(BATCH));
    }
    Ok(median(times))
}
