//! The criterion benchmarks: one part of the engine each, compared with the run before.

use std::hint::black_box;
use std::time::Duration;

use criterion::Criterion;
use xpath4::{Cache, Compiler, Document, Format, Loader};
use xpath4_frontend::Bump;

use crate::Result;

const EXPRESSION: &str = "for $p in //person[@id = 'p1' and age > 30] let $n := count($p/watch) \
                          return if ($n gt 2) then { 'name': string($p/name), 'n': $n } else ()";

/// `$n` is 10,000. It is a variable so that the optimizer leaves the work to the VM.
const EVALUATIONS: &[(&str, &str)] = &[
    ("dispatch/integers", "fold-left(1 to $n, 1, fn($a, $i) { ($a * 31 + $i) mod 1000003 })"),
    ("dispatch/doubles", "sum((1 to $n) ! (1e0 div . + 0.5e0 * .))"),
    ("dispatch/branches", "count((1 to $n)[. mod 3 eq 0 or . gt 9000])"),
    (
        "calls/recursive",
        "let $f := fn($f, $i) { if ($i) then 1 + $f($f, $i - 1) else 0 } return $f($f, $n)",
    ),
    (
        "calls/dynamic",
        "let $f := (abs#1, fn { . + $n }) return sum(for $i in 1 to $n return $f[$i mod 2 + 1]($i))",
    ),
    ("calls/built-in", "sum((1 to $n) ! string-length(string(.)))"),
    ("axes/child", "count(/rows/row/name[text()])"),
    ("axes/descendant", "count(//name[text()])"),
    ("axes/attribute", "count(//row[@id mod 2 = 0])"),
    ("axes/ancestor", "count(//name/ancestor::*)"),
    ("axes/sibling", "count(//row/following-sibling::row[1])"),
    ("maps/put", "map:size(fold-left(1 to $n, {}, fn($m, $i) { map:put($m, $i, $i) }))"),
    ("maps/get", "let $m := map:build(1 to 100) return sum((1 to $n) ! $m(. mod 100))"),
    ("maps/records", "sum((1 to $n) ! { 'a': ., 'b': 2 }[?a gt 5]?b)"),
];

pub fn run(filter: &str) -> Result<()> {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2))
        .sample_size(40)
        .with_filter(filter);
    compiling(&mut criterion);
    evaluating(&mut criterion)?;
    reading(&mut criterion);
    Ok(())
}

fn compiling(criterion: &mut Criterion) {
    let (cache, optimizing, plain) =
        (Cache::default(), Compiler::new(), Compiler::new().optimize(false));
    bench(criterion, "lexer", || xpath4_frontend::count_tokens(&Bump::new(), EXPRESSION));
    bench(criterion, "parser", || {
        xpath4_frontend::parse(&Bump::new(), EXPRESSION, 100)
            .map(|module| _ = black_box(module))
            .unwrap()
    });
    bench(criterion, "optimizer/off", || plain.compile(EXPRESSION).unwrap());
    bench(criterion, "optimizer/on", || optimizing.compile(EXPRESSION).unwrap());
    bench(criterion, "cache/hit", || cache.compile(&optimizing, EXPRESSION).unwrap());
}

fn evaluating(criterion: &mut Criterion) -> Result<()> {
    let document = Document::parse_xml(&xml())?;
    for (name, expression) in EVALUATIONS {
        let query = Compiler::new().variable("n").compile(expression)?;
        let evaluation = query.evaluation().context(&document).variable("n", 10_000);
        bench(criterion, name, || evaluation.clone().evaluate().unwrap());
    }
    Ok(())
}

fn reading(criterion: &mut Criterion) {
    let json = rows(|id| format!(r#"{{"id": {id}, "name": "row {id}", "price": 1.25}},"#));
    for (name, format, text) in [
        ("xml", Format::Xml, xml()),
        ("html", Format::Html, rows(|id| format!("<p id={id}>row &amp; <b>{id}</b>"))),
        ("json", Format::Json, format!("[{json} null]")),
        ("csv", Format::Csv, format!("id,name\n{}", rows(|id| format!("{id},\"row, {id}\"\n")))),
    ] {
        let loader = Loader::new().format(format);
        bench(criterion, &format!("readers/{name}"), || {
            loader.parse_bytes(text.as_bytes()).unwrap()
        });
    }
}

fn bench<T>(criterion: &mut Criterion, name: &str, work: impl Fn() -> T) {
    criterion.bench_function(&format!("micro/{name}"), |bencher| bencher.iter(&work));
}

fn xml() -> String {
    format!("<rows>{}</rows>", rows(|id| format!("<row id='{id}'><name>row {id}</name></row>\n")))
}

fn rows(row: impl Fn(usize) -> String) -> String {
    (0..5_000).map(row).collect()
}
