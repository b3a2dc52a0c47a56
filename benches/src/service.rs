//! Threads, memory over time, deadlines, and the cost of limits.

use std::time::{Duration, Instant};
use std::{fs, io, thread};

use xpath4::{Cache, Cancel, Compiler, Document, Limit, Limits, Query, Value};

use crate::{Measurement, Result, median, timed};

pub fn throughput(
    span: Duration,
    file: &str,
    expression: &str,
    threads: usize,
) -> Result<Measurement> {
    let (document, query) = (Document::load(file)?, Query::compile(expression)?);
    let answer = text(&query.evaluate(&document)?)?;
    println!("ready");
    io::stdin().read_line(&mut String::new())?;
    let work = || {
        let (begun, mut count) = (Instant::now(), 0.0);
        while begun.elapsed() < span {
            query.evaluate(&document)?;
            count += 1.0;
        }
        xpath4::Result::Ok(count / begun.elapsed().as_secs_f64())
    };
    let rate: xpath4::Result<f64> = thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        workers.into_iter().map(|worker| worker.join().expect("no worker panics")).sum()
    });
    Ok(Measurement { figures: vec![rate?], answer })
}

/// Samples the memory during `count` evaluations. No query, name, namespace, pattern, picture or
/// document comes twice, so anything that is kept for one of them shows as growth.
pub fn soak(count: u64) -> Result<Measurement> {
    let (cache, compiler) = (Cache::new(4 << 20), Compiler::new().variable("n"));
    let limits = Limits::new().timeout(Duration::from_secs(60));
    let mut figures = Vec::new();
    for n in 1..=count {
        let (document, expression) = match n % 4 {
            0 => {
                (format!("<e{n} xmlns='urn:{n}' a{n}='{n}'/>"), format!("//Q{{urn:{n}}}e{n}/@a{n}"))
            }
            1 => (format!(r#"{{"k{n}": [{{"v{n}": {n}}}]}}"#), format!("?k{n}?*?v{n}")),
            2 => (format!("<t>p{n}x</t>"), "replace(/t, `^p({$n})x+`, '$1')".to_string()),
            _ => (
                format!("<!DOCTYPE html><x-{n} data-{n}=1>"),
                format!("format-number(//*:x-{n}/@data-{n} * $n, '0;minus{n}')"),
            ),
        };
        let document = xpath4::Loader::new().parse_str(&document)?;
        let query = cache.compile(&compiler, &expression)?;
        let evaluation = query.evaluation().context(&document).variable("n", n).limits(&limits);
        let found = text(&evaluation.evaluate()?)?;
        if found != n.to_string() {
            return Err(format!("{expression} gave {found}, not {n}").into());
        }
        if n.is_multiple_of(count.div_ceil(10)) {
            figures.push(resident_megabytes()?);
        }
    }
    Ok(Measurement { figures, answer: String::new() })
}

pub fn overshoot(deadline: Duration, expression: &str) -> Result<Measurement> {
    let (query, limits) = (Query::compile(expression)?, Limits::new().timeout(deadline));
    match timed(|| query.evaluation().limits(&limits).evaluate()) {
        (time, Err(error)) if error.limit() == Some(Limit::Time) => {
            let figures = vec![time - deadline.as_secs_f64() * 1e3];
            Ok(Measurement { figures, answer: String::new() })
        }
        (_, Err(error)) => Err(error.into()),
        (_, Ok(_)) => Err("it finished before the deadline".into()),
    }
}

/// Times an expression with no limit set, and with all. The two take turns, so that both meet the
/// same noise.
pub fn checks(span: Duration, file: &str, expression: &str) -> Result<Measurement> {
    let context = if file == "-" { Value::empty() } else { Document::load(file)?.into() };
    let query = Query::compile(expression)?;
    let all = Limits::new().timeout(Duration::from_secs(3600)).cancel(&Cancel::new());
    let settings = [Limits::new(), all.max_memory(1 << 30).max_call_depth(1000)];
    let (begun, mut times, mut answer) = (Instant::now(), [vec![], vec![]], String::new());
    while times[0].is_empty() || begun.elapsed() < span {
        for (limits, times) in settings.iter().zip(&mut times) {
            let evaluation = query.evaluation().context(context.clone()).limits(limits);
            let (time, result) = timed(|| evaluation.evaluate());
            times.push(time);
            answer = text(&result?)?;
        }
    }
    Ok(Measurement { figures: times.map(median).into(), answer })
}

fn text(result: &Value) -> Result<String> {
    Ok(result.first().ok_or("the result is empty")?.string_value()?)
}

fn resident_megabytes() -> Result<f64> {
    let status = fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
    let kibibytes = line.ok_or("the system does not tell VmRSS")?.trim_end_matches("kB").trim();
    Ok(kibibytes.parse::<f64>()? * 1024.0 / 1e6)
}
