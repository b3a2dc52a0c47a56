//! Limits reach inside the built-in functions, on a small stack.

use std::time::Duration;

use xpath4::{Cancel, Compiler, DocumentLimits, Limit, Limits, Loader, Query, Sandbox};
use xpath4_testing::{check, on_a_small_stack, show};

fn stops(expected: Limit, limits: Limits, expressions: &'static [&str]) {
    on_a_small_stack(move || {
        for expression in expressions {
            let outcome = limits.run(|| Query::compile(expression)?.evaluation().evaluate());
            assert_eq!(
                outcome.map(drop).map_err(|e| e.limit()),
                Err(Some(expected)),
                "{expression}"
            );
            assert!(limits.run(|| Query::compile(". eq 1")?.test(1)).unwrap());
        }
    });
}

/// `cancel` hands its argument on, so only the function that then gets it can notice.
#[test]
fn a_single_long_call_notices_cancellation() {
    on_a_small_stack(|| {
        for expression in [
            "sort(cancel((1 to 50000) ! (. * 7919 mod 10007)))",
            "sort(cancel((1 to 50000) ! string(. * 7919 mod 10007)))",
            "sort-with(cancel((1 to 50000) ! (. * 7919 mod 10007)), compare#2)",
            "array:sort(cancel(array { (1 to 50000) ! (. * 7919 mod 10007) }))",
            r"matches(cancel(string-join(replicate('ab', 99))), '(.+)\1c')",
            "cancel(xs:integer(string-join(replicate('7', 50000)))) ! (. * .)",
            "cancel(replicate(xs:integer(string-join(replicate('7', 9999))), 3)) ! string(.)",
            "xs:integer(cancel(string-join(replicate('7', 200000))))",
            "string-join(replicate('a', cancel(1000000)))",
            "invisible-xml('s: s, s; \"a\".')(cancel(string-join(replicate('a', 200))))",
            "parse-html(cancel(string-join(replicate('<p><b>a', 20000))))",
            "parse-xml(cancel(`<r>{ string-join(replicate('<a/>', 100000)) }</r>`))",
            "parse-json(cancel(`[{ string-join(replicate('[1],', 100000)) }1]`))",
            "parse-csv(cancel(string-join(replicate('a,b' || char(10), 100000))))",
            "data(cancel(fold-left(1 to 60, [], fn($a, $i) { [$a, $a] })))",
            "let $s := pad-string('', 999999, { 'padding': 'a' }) return sort(cancel(($s, $s, $s)))",
            "let $a := (1 to 9999) ! attribute { QName('u' || ., 'p:a') } { 1 } return element #a { cancel($a) }",
            "let $a := string-join((1 to 9999) ! ` xmlns:a{.}='u'`) return cancel(parse-xml(`<r{$a}/>`)/r) /namespace::*/string()",
            "let $n := pad-string('', 9999, { 'padding': 'n' }) return parse-xml(cancel(`<!DOCTYPE r [<!ATTLIST a {$n} CDATA ''>]><r>{ string-join(replicate('<a/>', 9)) }</r>`))",
            "xs:integer(cancel(pad-string('', 99999, { 'padding': '7' })))",
            "string(cancel(round(7.0, 0) * xs:integer(pad-string('', 50000, { 'padding': '7' }))))",
            "let $n := xs:integer(pad-string('', 50000, { 'padding': '7' })) return cancel($n * $n) idiv $n",
            "normalize-unicode(cancel(pad-string('', 99999, { 'padding': 'é' })), 'NFD')",
            "let $m := map:build(1 to 9999) return (map:put(cancel($m), 0, 0), $m)",
            "replace(cancel('a'), 'a', fn($text, $groups) { sum((1 to 99999)[. mod 7 = string-length($text)]) })",
        ] {
            let handle = Cancel::new();
            let limits = Limits::new().cancel(&handle);
            let compiler =
                Compiler::new().function("cancel", "fn(item()*) as item()*", move |given| {
                    handle.cancel();
                    Ok(given[0].clone())
                });
            let outcome =
                compiler.compile(expression).unwrap().evaluation().limits(&limits).evaluate();
            let limit = outcome.map(drop).map_err(|error| error.limit());
            assert_eq!(limit, Err(Some(Limit::Cancelled)), "{expression}");
        }
    });
}

#[test]
fn the_deadline_stops_callbacks_and_endless_work() {
    stops(
        Limit::Time,
        Limits::new().timeout(Duration::from_millis(100)),
        &[
            "sort((1, 2), (), fn($key) { generate($key, fn { . })[. lt 0] })",
            "map:build(1 to 2, fn($key) { generate($key, fn { . })[. lt 0] })",
            "while-do(1, true#0, identity#1)",
            "generate(3, fn { . * . mod xs:integer(string-join(replicate('7', 9999))) })[. lt 0]",
            r"generate(1, fn { . + 1 })[matches('é', `\w{{40}}{.}`)]",
            "invisible-xml('s: s, s; \"a\".')(string-join(replicate('a', 5000)))",
        ],
    );
}

#[test]
fn the_memory_limit_stops_what_a_short_expression_can_blow_up() {
    stops(
        Limit::Memory,
        Limits::new().max_memory(4 << 20),
        &[
            "sort(1 to 1000000000, (), fn { -. })",
            "replicate(('a', 'b'), 10000000000)",
            "array { 1 to 10000000000 }",
            "string-join(replicate('abcdefgh', 10000000000))",
            "pad-string('a', 10000000000)",
            "(1 to 9999) ! format-date(xs:date('2000-01-01') + . * xs:dayTimeDuration('P1D'), '[Y,60000]')",
            "let $s := string-join(replicate('a', 100000)) return replace($s, 'a', $s)",
            "let $big := xs:integer(string-join(replicate('7', 9999))) return (1 to 99999) ! ($big + .)",
            r"(1 to 999) ! regex(`\w{{9}}{.}`)[not(?matches('é'))]",
            "parse-html(string-join(((1 to 2000) ! `<p><b id={.}>`, replicate('<p>x', 2000))))",
            "invisible-xml('s: s, s; \"a\".')(string-join(replicate('a', 5000)))",
            "let $s := pad-string('', 99999, { 'padding': 'a' }) return array { (1 to 99) ! QName($s, 'a' || .) }",
            "let $f := function-lookup(#fn:concat, 9999) return array { (1 to 99) ! partial-apply($f, { 1: . }) }",
            "let $u := pad-string('', 99999, { 'padding': 'u' }) return parse-xml(`<r xmlns='{$u}'>{ string-join((1 to 99) ! `<a{.}/>`) }</r>`)",
            "parse-xml(`<r{ string-join(replicate(\" a=''\", 99999)) }/>`)",
            "parse-xml(`<!DOCTYPE r [{ string-join((1 to 30000) ! `<!ENTITY e{.} ''>`) }]><r/>`)",
            "parse-xml(`<!DOCTYPE r [<!ELEMENT r ({ string-join(replicate('a*,', 99999)) }a)>]><r/>`)",
            "array { (1 to 99) ! (let $m := array { . to 9999 }, $n := array:put($m, 1, .) return ($n, array:size($m), array:size(array:put($n, 2, .)))[not(. instance of xs:integer)]) }",
            "array { (1 to 99) ! (let $m := map:build(. to 999), $n := map:put($m, 0, .) return ($n, map:size($m), map:size(map:put($n, -1, .)))[not(. instance of xs:integer)]) }",
            "let $s := pad-string('', 99999, { 'padding': 'A' }) return sort(replicate($s, 99), 'http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive')[1]",
            "let $u := pad-string('', 99999, { 'padding': 'u' }) return path(parse-xml(`<a xmlns='{$u}'>{ string-join((replicate('<a>', 99), replicate('</a>', 100))) }`)//*[not(*)])",
            "normalize-unicode(pad-string('', 200000, { 'padding': char(0xFDFA) }), 'NFKD')",
            "serialize(fold-left(1 to 60, [], fn($a, $i) { [$a, $a] }), { 'method': 'json' })",
        ],
    );
}

#[test]
fn the_memory_limit_covers_compiling() {
    let limits = Limits::new().max_memory(1 << 20);
    let compile = |terms| limits.run(|| Query::compile(&vec!["."; terms].join("+")));
    assert_eq!(compile(20_000).unwrap_err().limit(), Some(Limit::Memory));
    assert!(compile(50).is_ok());
}

#[test]
fn a_message_shows_only_the_start_of_a_long_value() {
    let long = "pad-string('', 999, { 'padding': '7' })";
    let error =
        Query::compile(&format!("[](xs:integer({long}))")).unwrap().evaluate(()).unwrap_err();
    assert!(error.message().len() < 200 && error.message().contains("777…"), "{error}");
    check(&format!("string-length(build-uri({{ 'path': {long} }})) → 999"));
}

#[test]
fn nested_choices_are_compared_in_polynomial_time() {
    let nest = |start: &str, wrap: fn(String) -> String| {
        (0..40).fold(start.to_owned(), |inner, _| wrap(inner))
    };
    let ours = nest("xs:time", |inner| format!("(xs:date | {inner})"));
    let theirs = nest("xs:int", |inner| format!("({inner} | xs:byte)"));
    check(&format!("fn($a as {ours}) {{ 1 }} instance of fn({theirs}) as item()* → false()"));
}

#[test]
fn a_comparison_of_large_types_stops_with_the_limit_and_not_with_an_answer() {
    let values: Vec<String> = (0..500).map(|number| format!("'{number}'")).collect();
    let wide = format!("enum({})", values.join(", "));
    let text = format!("cancel(fn($a as {wide}) {{ 1 }}) instance of fn({wide}) as item()*");
    let handle = Cancel::new();
    let limits = Limits::new().cancel(&handle);
    let compiler = Compiler::new().function("cancel", "fn(item()*) as item()*", move |given| {
        handle.cancel();
        Ok(given[0].clone())
    });
    let query = compiler.compile(&text).unwrap();
    assert_eq!(show(&query.evaluation().evaluate().unwrap()).unwrap(), "true()");
    let outcome = query.evaluation().limits(&limits).evaluate();
    assert_eq!(outcome.unwrap_err().limit(), Some(Limit::Cancelled));
}

#[test]
fn recursion_through_a_callback_reaches_the_depth_limit() {
    stops(
        Limit::CallDepth,
        Limits::new().max_call_depth(500),
        &[
            "let $f := fn($f) { sort((1, 2), (), fn($key) { $f($f) }) } return $f($f)",
            "let $f := fn($f) { replace('a', 'a', fn($text, $groups) { $f($f) }) } return $f($f)",
        ],
    );
}

#[test]
fn backtracking_has_a_limit_of_its_own() {
    stops(
        Limit::Backtracking,
        Limits::new(),
        &[r"matches(string-join(replicate('a', 60)), '^(a|aa)+\1b')"],
    );
}

#[test]
fn entities_cannot_blow_a_document_up() {
    let levels =
        (1..12).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10)));
    let text = "x".repeat(1000);
    let bomb = format!("<!DOCTYPE a [<!ENTITY e0 '{text}'>{}]>", String::from_iter(levels));
    let by_default = Loader::new().parse_str(&format!("{bomb}<a>&e11;</a>"));
    assert_eq!(by_default.unwrap_err().limit(), Some(Limit::EntityExpansion));

    let modest = format!("{bomb}<a b='&e1;'/>");
    let strict = Loader::new().limits(DocumentLimits::new().max_entity_expansion(5000));
    assert!(Loader::new().parse_str(&modest).is_ok());
    assert_eq!(strict.parse_str(&modest).unwrap_err().limit(), Some(Limit::EntityExpansion));
}

#[test]
fn the_size_limit_holds_in_every_format_and_inside_expressions() {
    let limits = DocumentLimits::new().max_size(8);
    for text in ["<a>12345</a>", "<!DOCTYPE html>", "[1, 2, 3, 4]", "a,b\n1,2\n3,4\n"] {
        let error = Loader::new().limits(limits).read(text.as_bytes()).unwrap_err();
        assert_eq!(error.limit(), Some(Limit::DocumentSize), "{text}");
    }
    let (query, sandbox) =
        (Query::compile("parse-xml(.)").unwrap(), Sandbox::new().document_limits(limits));
    let outcome = query.evaluation().context("<a>12345</a>").sandbox(&sandbox).evaluate();
    assert_eq!(outcome.unwrap_err().limit(), Some(Limit::DocumentSize));
}
