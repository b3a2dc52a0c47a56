//! Library modules of XQuery: imports, `fn:load-xquery-module`, and what the host gives a prolog.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use xpath4::{Cache, Compiler, Limit, Limits, Query, Result, Sandbox, Sequence, Value};
use xpath4_testing::show;

/// Each module has the namespace `urn:NAME` and the prefix `NAME`, and lies at its namespace.
fn sandbox(modules: &[(&str, &str)]) -> Sandbox {
    modules.iter().fold(Sandbox::new(), |sandbox, (name, body)| {
        sandbox.resource(
            format!("urn:{name}"),
            format!("module namespace {name} = 'urn:{name}';\n{body}"),
        )
    })
}

fn outcome(modules: &[(&str, &str)], query: &str) -> String {
    let sandbox = sandbox(modules);
    let [optimized, plain] = [true, false].map(|optimize| {
        let compiler = Compiler::new().xquery(true).optimize(optimize).sandbox(&sandbox);
        let run = || -> Result<String> {
            show(&compiler.compile(query)?.evaluation().sandbox(&sandbox).evaluate()?)
        };
        run().unwrap_or_else(|error| error.code().into())
    });
    assert_eq!(optimized, plain, "{query}");
    plain
}

const A: &str = "import module namespace a = 'urn:a';";

#[test]
fn modules_may_import_each_other() {
    let modules = [
        (
            "a",
            "import module namespace b = 'urn:b'; declare variable $a:node := <n/>; declare function a:even($n) { $n eq 0 or b:odd($n - 1) };",
        ),
        (
            "b",
            "import module namespace a = 'urn:a'; declare variable $b:node := $a:node; declare function b:odd($n) { $n ne 0 and a:even($n - 1) };",
        ),
    ];
    let query = format!(
        "{A} import module namespace b = 'urn:b'; a:even(10), b:odd(10), $a:node is $b:node"
    );
    assert_eq!(outcome(&modules, &query), "true(), false(), true()");
    assert_eq!(outcome(&modules, &format!("{A} Q{{urn:b}}odd(1)")), "XPST0017");
}

#[test]
fn a_module_keeps_its_own_context_and_its_private_parts() {
    let modules = [("a", "declare namespace p = 'urn:own'; declare base-uri 'app:/a/';
        declare %private variable $a:secret := 1; declare %private function a:hidden() { 2 };
        declare function a:f() { $a:secret + a:hidden(), namespace-uri-from-QName(xs:QName('p:x')), static-base-uri() };")];
    assert_eq!(
        outcome(&modules, &format!("{A} declare namespace p = 'urn:main'; a:f()")),
        r#"3, "urn:own", "app:/a/""#
    );
    assert_eq!(outcome(&modules, &format!("{A} $a:secret")), "XPST0008");
    assert_eq!(outcome(&modules, &format!("{A} a:hidden()")), "XPST0017");
}

#[test]
fn a_wrong_module_is_refused() {
    assert_eq!(outcome(&[], &format!("{A} 1")), "XQST0059");
    assert_eq!(outcome(&[("a", "")], "import module 'urn:b' at 'urn:a'; 1"), "XQST0059");
    assert_eq!(outcome(&[("a", "declare variable $local:v := 1;")], &format!("{A} 1")), "XQST0048");
    assert_eq!(outcome(&[("a", "declare context value := 1;")], &format!("{A} 1")), "XQST0113");
    assert_eq!(
        outcome(&[("a", "declare option output:indent 'yes';")], &format!("{A} 1")),
        "XQST0108"
    );
}

#[test]
fn an_error_in_a_module_has_its_place() {
    let sandbox = sandbox(&[("a", "declare function a:f($n) {\n  1 idiv $n };")]);
    let query =
        Compiler::new().xquery(true).sandbox(&sandbox).compile(&format!("{A} a:f(.)")).unwrap();
    let error = query.evaluate(0).unwrap_err();
    let place = error.module().unwrap();
    assert_eq!(
        (place.uri(), place.line(), place.column(), error.span()),
        (Some("urn:a"), 3, 3, None)
    );
    assert!(error.to_string().contains("in urn:a, line 3, column 3"), "{error}");
}

#[test]
fn a_cached_query_holds_its_modules() {
    let reads = Arc::new(AtomicUsize::new(0));
    let counter = reads.clone();
    let sandbox = Sandbox::new().resolver(move |_| {
        let count = counter.fetch_add(1, Relaxed) + 1;
        Ok(Some(format!("module namespace a = 'urn:a'; declare variable $a:v := {count};").into()))
    });
    let (cache, compiler) = (Cache::new(1 << 20), Compiler::new().xquery(true).sandbox(&sandbox));
    let run = || {
        i64::try_from(cache.compile(&compiler, &format!("{A} $a:v")).unwrap().evaluate(0).unwrap())
            .unwrap()
    };
    assert_eq!([run(), run()], [1, 1]);
    cache.clear();
    assert_eq!((run(), reads.load(Relaxed)), (2, 2));
}

#[test]
fn an_endless_chain_of_imports_meets_a_limit() {
    let sandbox = Sandbox::new().resolver(|uri| {
        let next = uri["urn:".len()..].parse::<u32>().unwrap() + 1;
        Ok(Some(format!("module namespace a = '{uri}'; import module 'urn:{next}';").into()))
    });
    let compiler = Compiler::new().xquery(true).sandbox(&sandbox).max_length(100_000);
    let error = compiler.compile("import module 'urn:1'; 1").unwrap_err();
    assert_eq!(error.limit(), Some(Limit::ExpressionLength), "{error}");
}

#[test]
fn an_external_variable_may_be_endless() {
    let sandbox = sandbox(&[(
        "a",
        "declare variable $a:all external; declare function a:large() { for $n in $a:all where $n gt 9 return $n };",
    )]);
    let query = Compiler::new()
        .xquery(true)
        .sandbox(&sandbox)
        .compile(&format!("{A} a:large()[2]"))
        .unwrap();
    let all = Sequence::lazy((1_i64..).map(Ok));
    let found = query
        .evaluation()
        .limits(&Limits::new().max_memory(1 << 20))
        .variable("a:all", all)
        .evaluate();
    assert_eq!(show(&found.unwrap()).unwrap(), "11");
}

#[test]
fn a_limit_cannot_be_caught() {
    let query = Compiler::new()
        .xquery(true)
        .compile("try { reverse(generate(1, fn { . + 1 })) } catch * { 0 }")
        .unwrap();
    let error =
        query.evaluation().limits(&Limits::new().max_memory(1 << 20)).evaluate().unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Memory));
}

#[test]
fn xpath_loads_a_module_with_its_options() {
    let module = "declare context value external; declare variable $a:n as xs:double external := 1;
                  declare variable $a:sum := . + $a:n; declare function a:f($x, $y := 2) { $x * $y * $a:n };";
    let sandbox = sandbox(&[("a", module), ("b", "declare variable $b:v := $none;")]);
    let run = |expression: &str| {
        let found: Result<Value> =
            Query::compile(expression).unwrap().evaluation().sandbox(&sandbox).evaluate();
        found.and_then(|value| show(&value)).unwrap_or_else(|error| error.code().into())
    };
    let load = "load-xquery-module('urn:a', { 'context-item': 5, 'variables': { #Q{urn:a}n: 3e0 }, 'xquery-version': 4.0 })";
    assert_eq!(
        run(&format!(
            "{load} ! (?variables(#Q{{urn:a}}sum), ?functions?*?1(1), ?functions?*?2(1, 1))"
        )),
        "8, 6, 3"
    );
    assert_eq!(
        run(
            "load-xquery-module('urn:c', { 'content': 'module namespace c = \"urn:c\"; declare variable $c:v := <a>1</a>;' })?variables?* + 1"
        ),
        "2"
    );
    assert_eq!(run("load-xquery-module('')"), "FOQM0001");
    assert_eq!(
        run("load-xquery-module('urn:none', { 'location-hints': 'app:/none' })"),
        "FOQM0002"
    );
    assert_eq!(run("load-xquery-module('urn:b')"), "FOQM0003");
    assert_eq!(
        run("load-xquery-module('urn:a', { 'context-item': 1, 'variables': { #Q{urn:a}n: 'x' } })"),
        "FOQM0005"
    );
}

#[test]
fn a_module_that_loads_itself_meets_a_limit() {
    let modules = [("a", "declare variable $a:v := load-xquery-module('urn:a');")];
    assert_eq!(outcome(&modules, &format!("{A} $a:v")), "XPDY0130");
}
