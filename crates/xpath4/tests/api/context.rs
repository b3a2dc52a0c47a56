//! The focus and the typed inputs that a host gives to a query.

use xpath4::{Compiler, Document, ErrorKind, Query};
use xpath4_testing::show;

#[test]
fn the_host_sets_the_position_and_the_size() {
    for (expression, expected) in [
        ("position(), last()", "2, 5"),
        ("last()", "5"),
        ("position#0(), function-lookup(#fn:last, 0)()", "2, 5"),
        ("(7, 8) ! position(), position()", "1, 2, 2"),
        ("(7, 8, 9)[let $n := last() return position() = $n]", "9"),
        ("7 -> (position(), last()), fn { last() }(7)", "1, 1, 1"),
        ("let $at := position() return ('a', 'b', 'c')[$at]", r#""b""#),
        ("$v + position()", "12"),
    ] {
        for optimize in [true, false] {
            let query =
                Compiler::new().variable("v").optimize(optimize).compile(expression).unwrap();
            let evaluation = query.evaluation().context("x").variable("v", 10).position(2, 5);
            assert_eq!(show(&evaluation.evaluate().unwrap()).unwrap(), expected, "{expression}");
        }
    }
}

#[test]
fn a_position_needs_a_context_and_lies_within_the_size() {
    let query = Query::compile("position(), last()").unwrap();
    assert_eq!(show(&query.evaluate(()).unwrap()).unwrap(), "1, 1");
    assert_eq!(query.evaluation().position(1, 2).evaluate().unwrap_err().code(), "XPDY0002");
    for (position, size) in [(0, 1), (3, 2), (1, usize::MAX)] {
        assert!(query.evaluation().context(1).position(position, size).evaluate().is_err());
    }
}

#[test]
fn inputs_are_coerced_to_their_types() {
    let document = Document::parse_xml("<a>2</a>").unwrap();
    let compiler = Compiler::new().context_type("xs:integer").typed_variable("v", "xs:double+");
    let query = compiler.compile(". instance of xs:integer, $v instance of xs:double+").unwrap();
    let evaluation = query.evaluation().context(&document).variable("v", vec![1, 2]);
    assert_eq!(show(&evaluation.clone().evaluate().unwrap()).unwrap(), "true(), true()");
    let wrong = evaluation.clone().variable("v", ()).evaluate().unwrap_err();
    assert!(wrong.code() == "XPTY0004" && wrong.message().starts_with("$v: "), "{wrong}");
    let wrong = evaluation.context("two").iter().next().unwrap().unwrap_err();
    assert!(wrong.message().starts_with("the context value: "), "{wrong}");
}

#[test]
fn a_type_holds_for_an_unused_input() {
    let needy = Compiler::new().context_type("element()").compile("1").unwrap();
    assert_eq!(needy.evaluation().evaluate().unwrap_err().code(), "XPDY0002");
    let compiler = Compiler::new().context_type("element()?").typed_variable("v", "xs:date");
    let query = compiler.variable("v").compile("1").unwrap();
    let today = xpath4::Atomic::parse("date", "2024-01-02").unwrap();
    assert!(query.evaluation().variable("v", today).test().unwrap());
    assert_eq!(query.evaluation().variable("v", 1).test().unwrap_err().code(), "XPTY0004");
}

#[test]
fn a_wrong_type_is_a_static_error_outside_the_expression() {
    let compilers =
        [Compiler::new().typed_variable("v", "xs:nothing"), Compiler::new().context_type("(")];
    for error in compilers.map(|compiler| compiler.compile("1").unwrap_err()) {
        assert_eq!((error.kind(), error.span()), (ErrorKind::Static, None), "{error}");
    }
}

#[test]
fn a_variable_is_used_if_the_text_refers_to_it() {
    let compiler = Compiler::new().namespace("p", "urn:p").variable("p:a").variable("b");
    let query = compiler.compile("if (false()) then $p:a else let $b := 1 return $b").unwrap();
    let used = ["p:a", "Q{urn:p}a", "b", "c"].map(|name| query.uses_variable(name));
    assert_eq!(used, [true, true, false, false]);
}
