//! Functions of the host that have optional parameters or stream their items.

use xpath4::{Compiler, Function, Query, Sequence, Value};
use xpath4_testing::show;

#[test]
fn a_function_with_optional_parameters_fits_each_arity() {
    let count = Function::new("fn(item()*) as item()*", |arguments| Ok(arguments.len())).unwrap();
    let count = count.with_arities(0..=3).unwrap();
    for (expression, expected) in [
        ("$f(), $f(1), $f(1, 2), $f(1, 2, 3)", Ok("0, 1, 2, 3")),
        ("$f(1, 2, 3, 4)", Err("XPTY0004")),
        ("$f(?, 0)(0), $f(?)(0), partial-apply($f, { 2: 0 })(0)", Ok("2, 1, 2")),
        ("apply($f, []), apply($f, [1, 2]), apply($f, [1, 2, 3, 4])", Ok("0, 2, 3")),
        ("fold-left(1, 0, $f), for-each-pair(1, 1, $f), map:for-each({ 1: 1 }, $f)", Ok("2, 2, 2")),
        ("for-each(1, $f), array:for-each([1], $f)?*, replace('a', 'a', $f)", Ok(r#"1, 1, "1""#)),
        ("fn($g as fn(item(), xs:integer) as item()) { $g(1, 2) }($f)", Ok("2")),
        ("fn($g as fn() as item()) { $g() }($f)", Ok("0")),
        ("map:merge(({ 1: 0 }, { 1: 0 }), { 'duplicates': $f })?1, ($f, $f)(1, 2)", Ok("2, 2, 2")),
        ("function-arity($f)", Ok("1")),
    ] {
        for optimize in [true, false] {
            let query =
                Compiler::new().variable("f").optimize(optimize).compile(expression).unwrap();
            let result = query.evaluation().variable("f", &count).evaluate();
            let shown = result.and_then(|value| show(&value));
            assert_eq!(shown.as_deref().map_err(|it| it.code()), expected, "{expression}");
        }
    }
}

#[test]
fn only_a_function_of_the_host_gets_more_arities() {
    let built_in = Query::compile("abs#1").unwrap().evaluation().evaluate().unwrap();
    assert!(Function::try_from(built_in).unwrap().with_arities(0..=2).is_err());
    let unary = Function::new("fn(item()) as item()*", |_| Ok(())).unwrap();
    assert!(unary.with_arities(2..=3).is_err());
}

#[test]
fn a_streaming_function_reads_coerced_items_on_demand() {
    let compiler = Compiler::new().streaming_function(
        "zip",
        "fn(xs:double*, item()*) as item()*",
        |mut arguments| {
            let pairs = arguments.remove(0).zip(arguments.remove(0));
            Ok(Sequence::flatten(pairs.map(|(a, b)| Ok(Value::from(vec![a?, b?])))))
        },
    );
    let run = |text| show(&compiler.compile(text)?.evaluation().evaluate()?);
    let endless = "zip(generate(1, fn { . + 1 }), ('a', 'b')) ! (. instance of xs:double)";
    assert_eq!(run(endless).unwrap(), "true(), false(), true(), false()");
    assert_eq!(run("zip(generate(1, fn { 'x' }), 1 to 9)[1 to 2]").unwrap(), "1, 1");
    assert_eq!(run("zip(generate(1, fn { 'x' }), 1 to 9)").unwrap_err().code(), "XPTY0004");
}
