//! Inputs that the host supplies item by item.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use xpath4::{Cache, Compiler, Error, Limit, Limits, Loader, Query, Sequence, Value};
use xpath4_testing::show;

fn compile(expression: &str, optimize: bool) -> Query {
    Compiler::new().variable("n").optimize(optimize).compile(expression).unwrap()
}

fn naturals() -> Sequence {
    Sequence::lazy((1_i64..).map(Ok))
}

#[test]
fn a_lazy_input_is_read_once_and_no_further_than_needed() {
    for (expression, expected, reads) in [
        ("1", "1", 0),
        ("$n[3], $n[2], $n[3]", "3, 2, 3", 3),
        ("(for $i in 1 to 3 return $n[. gt $i][1])", "2, 3, 4", 4),
        ("(for $i in 1 to 40 return ($n ! (. * 2))[. = 2 * $i][1]) => sum()", "1640", 40),
        ("count($n) gt 2", "true()", 3),
        ("$n = 4", "true()", 4),
        ("array:build($n)(2)", "2", 2),
        ("{ 'a': $n }?a[2]", "2", 2),
    ] {
        for (optimize, is_context) in [(true, true), (true, false), (false, false)] {
            let count = Arc::new(AtomicUsize::new(0));
            let counter = count.clone();
            let input =
                Sequence::lazy((1..).map(move |_: u64| Ok(counter.fetch_add(1, Relaxed) + 1)));
            let result = if is_context {
                let query = compile(&format!("let $n := . return ({expression})"), optimize);
                query.evaluation().variable("n", ()).context(input).evaluate()
            } else {
                compile(expression, optimize).evaluation().variable("n", input).evaluate()
            };
            let found = (show(&result.unwrap()).unwrap(), count.load(Relaxed));
            assert_eq!(found, (expected.to_owned(), reads), "{expression}");
        }
    }
}

#[test]
fn an_element_is_made_from_lazy_entries() {
    let map = "{ 'a': $n ! { '@k': $n, 'b': $n ! [$n, [{ '#comment': $n }, $n]] } }";
    let query = compile(&format!("map-to-element({map})"), true);
    let result = query.evaluation().variable("n", Sequence::lazy([Ok(1)].into_iter())).evaluate();
    assert_eq!(show(&result.unwrap()).unwrap(), r#"<a k="1"><b>1</b><b><!--1-->1</b></a>"#);
}

#[test]
fn a_lazy_input_needs_constant_memory() {
    let limits = Limits::new().max_memory(200_000);
    let compiler =
        Compiler::new().streaming_function("pass", "fn(item()*) as item()*", |mut all| {
            Ok(Sequence::lazy(all.remove(0)))
        });
    for compiler in [compiler.clone().variable("n"), compiler.typed_variable("n", "xs:integer+")] {
        for expression in [
            "count($n)",
            "count($n[. gt 0] ! string())",
            "fold-left($n, 0, fn($count) { $count + 1 })",
            "sum(for $x in $n return 1)",
            "count(pass($n))",
        ] {
            let query = compiler.compile(expression).unwrap();
            let input = Sequence::lazy((1..=50_000).map(Ok));
            let result = query.evaluation().variable("n", input).limits(&limits).evaluate();
            assert_eq!(i64::try_from(result.expect(expression)).unwrap(), 50_000);
        }
    }
}

#[test]
fn an_error_of_the_input_is_raised_only_if_it_is_reached() {
    let input = || Sequence::lazy([Ok(1), Err(Error::with_code("FOER0001", "no"))].into_iter());
    let run = |text| compile(text, true).evaluation().variable("n", input()).evaluate();
    assert!(run("head($n), (1 to 3)[. gt 5] ! count($n)").is_ok());
    assert_eq!(run("count($n)").unwrap_err().code(), "FOER0001");
}

#[test]
fn limits_stop_an_endless_input() {
    let brief = Limits::new().timeout(Duration::from_millis(10));
    let query = compile("count($n)", true);
    let nothing = Sequence::flatten(std::iter::repeat_with(|| Ok(())));
    for input in [naturals(), nothing] {
        let error = query.evaluation().variable("n", input).limits(&brief).evaluate().unwrap_err();
        assert_eq!(error.limit(), Some(Limit::Time));
    }
    let own = compile("$n", true).evaluation().variable("n", naturals()).limits(&brief).iter();
    let error = query.evaluation().variable("n", own).evaluate().unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Time));
}

#[test]
fn one_query_takes_stored_and_lazy_inputs_in_turn() {
    let query = compile("$n[2]", true);
    let long = Value::range(1, i64::MAX).unwrap();
    for input in [vec![1, 2].into(), naturals(), long.into(), vec![1, 2].into()] {
        let result = query.evaluation().variable("n", input).evaluate().unwrap();
        assert_eq!(i64::try_from(result).unwrap(), 2);
    }
}

#[test]
fn the_cache_counts_the_program_for_lazy_inputs() {
    let cache = Cache::default();
    let query = cache.compile(&Compiler::new().variable("n"), "$n[2]").unwrap();
    let before = cache.statistics().bytes;
    query.evaluation().variable("n", naturals()).evaluate().unwrap();
    assert!(cache.statistics().bytes > before);
    assert_eq!(cache.statistics().evictions, 0);
}

#[test]
fn records_are_an_input_whose_errors_keep_their_place() {
    let sum = |xml: &'static str| {
        let rows = Loader::new().record_element("r").into_records(xml.as_bytes()).unwrap();
        compile("sum($n/number(@k))", true)
            .evaluation()
            .variable("n", Sequence::flatten(rows))
            .evaluate()
    };
    assert_eq!(i64::try_from(sum("<a><r k='1'/><r k='2'/></a>").unwrap()).unwrap(), 3);
    assert_eq!(sum("<a><r k='1'/>\n<r k=2/></a>").unwrap_err().line(), Some(2));
}
