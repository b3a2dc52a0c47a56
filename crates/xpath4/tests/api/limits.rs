use std::time::Duration;

use xpath4::{Cancel, Compiler, DocumentLimits, Function, Limit, Limits, Loader, Query, Value};

const ENDLESS: &str = "generate(1, fn { . + 1 })";

fn run(expression: &str, limits: &Limits) -> xpath4::Result<Value> {
    Query::compile(expression)?.evaluation().limits(limits).evaluate()
}

fn brief() -> Limits {
    Limits::new().timeout(Duration::from_millis(50))
}

#[test]
fn each_limit_stops_its_runaway_and_says_how_to_raise_it() {
    let recursion = "let $f := fn($f, $n) { 1 + $f($f, $n + 1) } return $f($f, 0)";
    for (expression, limits, setting) in [
        (ENDLESS, brief(), "Limits::timeout"),
        (ENDLESS, Limits::new().max_memory(1 << 20), "Limits::max_memory"),
        (recursion, Limits::new().max_call_depth(100), "Limits::max_call_depth"),
    ] {
        let error = run(expression, &limits).unwrap_err();
        assert!(error.to_string().ends_with(setting), "{error}");
    }
    let error = Compiler::new().max_length(2).compile("1 + 1").unwrap_err();
    assert_eq!(error.limit(), Some(Limit::ExpressionLength));
    for text in ["<a><a><a/></a></a>", "[[[1]]]"] {
        let error = Loader::new().limits(DocumentLimits::new().max_nesting(1)).parse_str(text);
        assert_eq!(error.unwrap_err().limit(), Some(Limit::DocumentNesting));
    }
}

#[test]
fn another_thread_can_cancel() {
    let cancel = Cancel::new();
    let limits = Limits::new().cancel(&cancel);
    let work = std::thread::spawn(move || run(&format!("{ENDLESS}[. lt 0]"), &limits));
    cancel.cancel();
    assert_eq!(work.join().unwrap().unwrap_err().limit(), Some(Limit::Cancelled));
}

#[test]
fn the_deadline_spans_all_pulls() {
    let query = Query::compile(ENDLESS).unwrap();
    let last = query.evaluation().limits(&brief()).iter().last().unwrap();
    assert_eq!(last.unwrap_err().limit(), Some(Limit::Time));
}

#[test]
fn a_result_keeps_the_limits_of_its_evaluation() {
    let function = run(&format!("fn($n) {{ {ENDLESS}[. lt $n] }}"), &brief()).unwrap();
    let error = Function::try_from(function).unwrap().call([0]).unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Time));
}

#[test]
fn an_evaluation_is_part_of_the_enclosing_run() {
    let error = brief().run(|| run(ENDLESS, &Limits::new())).unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Time));
}

#[test]
fn a_stream_pays_for_the_items_that_the_host_keeps_and_no_others() {
    let query = Query::compile(&format!("{ENDLESS} ! pad-string(., 1000)")).unwrap();
    let stream = || query.evaluation().limits(&Limits::new().max_memory(1 << 20)).iter().take(5000);
    assert!(stream().zip(stream()).all(|(one, other)| one.is_ok() && other.is_ok()));
    let kept: xpath4::Result<Vec<_>> = stream().collect();
    assert_eq!(kept.unwrap_err().limit(), Some(Limit::Memory));
}
