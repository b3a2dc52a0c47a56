//! What is a million levels deep gives a result or a clear refusal, on a small stack.

use xpath4::{Document, Limit, Query, Value};
use xpath4_testing::{on_a_small_stack, show};

const DEPTH: usize = 1_000_000;

fn nest(open: &str, middle: &str, close: &str) -> String {
    [&open.repeat(DEPTH), middle, &close.repeat(DEPTH)].concat()
}

fn answer(context: impl Into<Value>, expression: &str) -> String {
    show(&Query::compile(expression).unwrap().evaluate(context).unwrap()).unwrap()
}

#[test]
fn xml_is_read_searched_compared_and_written() {
    on_a_small_stack(|| {
        let document = Document::parse_xml(&nest("<a>", "x", "</a>")).unwrap();
        assert_eq!(answer(&document, "count(//text()/ancestor::a), string()"), r#"1000000, "x""#);
        assert_eq!(answer(&document, "deep-equal(/a, /a/a)"), "false()");
        assert_eq!(answer(&document, "string-length(serialize(/a))"), "7000001");
    });
}

#[test]
fn html_is_refused() {
    on_a_small_stack(|| {
        let error = Document::parse_html(&nest("<span>", "x", "")).unwrap_err();
        assert_eq!(error.limit(), Some(Limit::DocumentNesting));
    });
}

#[test]
fn json_is_read_written_and_dropped() {
    on_a_small_stack(|| {
        for text in [nest("[", "1", "]"), nest("{\"a\":", "1", "}")] {
            let document = Document::parse_json(&text).unwrap();
            let length = answer(document, "string-length(serialize(., { 'method': 'json' }))");
            assert_eq!(length, text.len().to_string());
        }
    });
}

#[test]
fn arrays_are_built_flattened_compared_and_dropped() {
    on_a_small_stack(|| {
        let expression = "let $a := fold-left(1 to ., 7, fn($a, $i) { [$a] })
                          return (data($a), array:flatten($a), deep-equal($a, $a?1))";
        assert_eq!(answer(DEPTH, expression), "7, 7, false()");
    });
}

#[test]
fn a_chain_through_any_kind_of_owner_is_dropped() {
    on_a_small_stack(|| {
        for link in [
            "$s ! position#0",
            "jtree([$s])/*",
            "{ 1: $s }",
            "([$s], 1)",
            "fn() { $s }",
            "op(',')($s, ?)",
            "[insert-separator((generate(1, fn { . }), $s), 0)]",
            "map:put(map:build(1 to 1 + 40 * xs:integer($i eq 7)), 1, $s)",
        ] {
            let chain = format!("fold-left(1 to ., 1, fn($s, $i) {{ {link} }})");
            assert_eq!(answer(DEPTH / 10, &format!("exists({chain})")), "true()", "{link}");
        }
    });
}

#[test]
fn expressions_are_refused() {
    on_a_small_stack(|| {
        for expression in [nest("[", "1", "]"), nest("f(", "", ")"), nest("(-", "1", ")")] {
            let error = Query::compile(&expression).unwrap_err();
            assert_eq!(error.limit(), Some(Limit::ExpressionNesting));
        }
    });
}

#[test]
fn recursion_works_by_default() {
    on_a_small_stack(|| {
        let expression =
            "let $f := fn($f, $n) { if ($n) then 1 + $f($f, $n - 1) else 0 } return $f($f, .)";
        assert_eq!(answer(DEPTH, expression), "1000000");
    });
}
