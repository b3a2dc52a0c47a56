//! The cost of each built-in function, with the arguments that the sweep derives from its signature.

use std::time::{Duration, Instant};

use xpath4::{Compiler, Query, Value};
use xpath4_stdlib::catalog::{self, Entry};
use xpath4_sweep::calls::{self, CONTEXT};

use crate::{Measurement, Result, counting, timed};

/// A time in nanoseconds, and a number of allocations.
type Cost = [f64; 2];

/// The name under which the loop is measured without a call. Every figure includes that cost.
const LOOP: &str = "loop";

/// The large arguments, each as the name of a unit and an expression that gives `$n` such units. A
/// function gets the first one that it accepts.
const LARGE: &[(&str, &str)] = &[
    ("integer", "(1 to $n) ! (. * 7919 mod $n + 32)"),
    ("string", "(1 to $n) ! `w{ . * 7919 mod $n }`"),
    ("map", "(1 to $n) ! { .: ., 'value': . }"),
    ("array", "(1 to $n) ! [., .]"),
    ("character", "$text('Some words, a line and 12 digits' || char(10), 33)"),
    ("character of JSON", r#"`[{ $text('{"id":12,"tags":["a"]},', 23) }0]`"#),
    ("character of XML", r#"`<r>{ $text('<a id="12">text</a>', 19) }</r>`"#),
    ("entry", "map:build(1 to $n)"),
    ("member", "array { (1 to $n) ! (. * 7919 mod $n) }"),
    ("node", "$tree()/r/*"),
    ("element within", "$tree()"),
    ("element within", "$tree()/r"),
    ("element of JSON", "json-to-xml(serialize(array { 1 to $n }, { 'method': 'json' }))"),
];

const HELPERS: &str = r#"
    let $text := fn($piece, $length) { string-join(replicate($piece, $n idiv $length)) },
        $tree := fn() { parse-xml(`<r>{ string-join((1 to $n) ! `<a id="{ . }">t</a>`) }</r>`) }
    return "#;

/// The figures are the [`Cost`] of a call with small arguments, and that of a unit of a large first
/// argument if the function takes one. The answer is the call, and the unit on a second line.
pub fn cost(span: Duration, size: usize, name: &str) -> Result<Measurement> {
    let entry = catalog::entries().iter().find(|entry| calls::name(entry) == name);
    let (small, call) = match entry {
        Some(entry) if calls::may_fail(entry) => {
            return Ok(Measurement {
                figures: Vec::new(),
                answer: "needs a resource, or fails".into(),
            });
        }
        // A direct call without arguments would be a constant.
        Some(entry) => calls::call_on_first(entry).unwrap_or((format!("{name}#0"), "$a()".into())),
        None if name == LOOP => ("1".into(), "$a".into()),
        None => return Err(format!("there is no function {name}").into()),
    };
    // The optimizer cannot know that the members are equal, so it has to leave each call in place.
    let each = format!("for $i in 1 to array:size($members) let $a := $members($i) return {call}");
    let query = Compiler::new().variable("members").variable("b").compile(&each)?;
    let argument = Query::compile(&small)?.evaluate(&*CONTEXT)?;
    let mut figures = cost_of_call(&query, [&argument; 2], size / 10 + 1, span)?.to_vec();
    let large = entry.map(|entry| cost_of_unit(entry, &query, size, span)).transpose()?.flatten();
    figures.extend(large.into_iter().flat_map(|(cost, _)| cost));
    let answer = format!(
        "{}\n{}",
        call.replace("$a", &small).replace("$b", &small),
        large.map_or("", |(_, unit)| unit)
    );
    Ok(Measurement { figures, answer })
}

fn cost_of_unit(
    entry: &Entry,
    query: &Query,
    size: usize,
    span: Duration,
) -> Result<Option<(Cost, &'static str)>> {
    let Some(first) = entry.parameters.first() else { return Ok(None) };
    let suits =
        Compiler::new().variable("a").compile(&format!("$a instance of {}", first.value_type))?;
    for (unit, expression) in LARGE {
        let maker = Compiler::new().variable("n").compile(&format!("{HELPERS}{expression}"))?;
        let make = |size: usize| maker.evaluation().variable("n", size as i64).evaluate();
        // A sample shows whether the function takes such a value, as `parse-json` takes only JSON.
        let sample = make(100)?;
        if suits.evaluation().variable("a", sample.clone()).test()?
            && cost_of_call(query, [&sample; 2], 1, Duration::ZERO).is_ok()
        {
            let cost = cost_of_call(query, [&make(size)?, &make(size)?], 1, span)?;
            return Ok(Some((cost.map(|whole| whole / size as f64), unit)));
        }
    }
    Ok(None)
}

/// The cost of one of `count` calls in the quickest evaluation within `span`. Whatever else
/// the machine does can only add to a time.
fn cost_of_call(query: &Query, [a, b]: [&Value; 2], count: usize, span: Duration) -> Result<Cost> {
    let members =
        Compiler::new().variable("a").compile(&format!("array:join(replicate([$a], {count}))"))?;
    let members = members.evaluation().variable("a", a.clone()).evaluate()?;
    let (start, mut best, mut blocks) = (Instant::now(), f64::INFINITY, 0);
    while best.is_infinite() || start.elapsed() < span {
        let evaluation = query.evaluation().context(&*CONTEXT).trace(|_, _| {});
        let evaluation = evaluation.variable("members", members.clone()).variable("b", b.clone());
        let before = counting::blocks();
        let (milliseconds, outcome) = timed(|| evaluation.evaluate().map(drop));
        blocks = counting::blocks() - before;
        best = best.min(outcome.map(|()| milliseconds)?);
    }
    Ok([best * 1e6, blocks as f64].map(|whole| whole / count as f64))
}
