//! Limits of time, memory and depth, and cancellation.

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
    assert!(error.to_string().ends_with("Compiler::max_length"), "{error}");
    let error = Compiler::new().max_nesting(2).compile("[[[[1]]]]").unwrap_err();
    assert!(error.to_string().ends_with("Compiler::max_nesting"), "{error}");
    for text in ["<a><a><a/></a></a>", "[[[1]]]"] {
        let error = Loader::new().limits(DocumentLimits::new().max_nesting(1)).parse_str(text);
        assert_eq!(error.unwrap_err().limit(), Some(Limit::DocumentNesting));
    }
}

#[test]
fn each_limit_on_documents_says_how_to_raise_it() {
    let xml = "<!DOCTYPE a [<!ENTITY e 'tide'>]><a><b>&e;&e;</b></a>";
    for (limits, setting) in [
        (DocumentLimits::new().max_size(9), "DocumentLimits::max_size"),
        (DocumentLimits::new().max_nesting(1), "DocumentLimits::max_nesting"),
        (DocumentLimits::new().max_entity_expansion(1), "DocumentLimits::max_entity_expansion"),
    ] {
        let error = Loader::new().limits(limits).parse_str(xml).unwrap_err();
        assert!(error.to_string().ends_with(setting), "{error}");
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

#[test]
fn long_texts_give_the_same_results_in_pieces() {
    for claim in [
        "string(xs:base64Binary($times('QUJD', 9000) || 'QQ==')) => ends-with('QUJDQQ==')",
        "not(($times('QUJD', 4095) || 'QQ==QUJD') castable as xs:base64Binary)",
        "string(xs:hexBinary($times('0aF1', 9000))) eq $times('0AF1', 9000)",
        "upper-case($times('aß', 9000)) eq $times('ASS', 9000)",
        "translate($times('abc', 9000), 'ab', 'x') eq $times('xc', 9000)",
        "decode-from-uri(encode-for-uri($times('a é', 9000))) eq $times('a é', 9000)",
        "xs:token($times(' a  b', 9000)) eq normalize-space($times(' a b', 9000))",
        "csv-to-arrays(`\"{ $times('x\"\"', 9000) }\"`)?1 eq $times('x\"', 9000)",
        "parse-json(serialize($times('é\"', 9000), { 'method': 'json' })) eq $times('é\"', 9000)",
        "substring-before($times('ab', 1200003) || 'c', $times('ab', 1200000) || 'c') eq 'ababab'",
        "compare($times('é', 9000) || 'a', $times('É', 9000) || 'B', $uca || '?strength=secondary') eq -1",
    ] {
        let helpers = "let $times := fn($text, $n) { pad-string('', $n * string-length($text), { 'padding': $text }) },
                           $uca := 'http://www.w3.org/2013/collation/UCA'";
        assert!(
            Query::compile(&format!("{helpers} return {claim}")).unwrap().test(()).unwrap(),
            "{claim}"
        );
    }
}

#[test]
fn each_fixed_bound_says_what_it_is() {
    for (expression, bound) in [
        ("format-number(1, pad-string('0', 200000))", "131072 bytes"),
        ("serialize(1, { 'item-separator': pad-string('', 200000) })", "131072 bytes"),
        ("compare('a', 'b', pad-string('a:', 70000))", "65536 bytes"),
        (
            "normalize-unicode(pad-string('a', 3000, { 'padding': char(0x301) }))",
            "2048 combining marks",
        ),
        (
            "collation-key(pad-string('', 1200000, { 'padding': '1' }), 'http://www.w3.org/2013/collation/UCA')",
            "a megabyte of digits",
        ),
    ] {
        let error = run(expression, &Limits::new()).unwrap_err();
        assert!(error.message().contains(bound), "{error}");
    }
}

#[test]
fn patterns_kept_for_reuse_leave_room_for_the_work() {
    // A text of this length makes each pattern build its automaton at once.
    let loop_of_patterns =
        r"count((1 to 70)[matches(pad-string('é é é 7', 9000), '(\w+\s){1,3}' || .)])";
    let count = run(loop_of_patterns, &Limits::new().max_memory(6 << 20)).unwrap();
    assert_eq!(i64::try_from(count).unwrap(), 1);
}
