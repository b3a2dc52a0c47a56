//! Calls of declared functions, and looking them up.

use super::check;

#[test]
fn a_wrong_call_says_what_is_declared() {
    check(
        "declare function local:f($a, $b := 1) { $a }; local:f() → XPST0017: 1 or 2 arguments, not 0
         declare function local:f($a, $b := 1) { $a }; local:f(b := 2) → XPST0017: $a is missing
         declare function local:moor() { 1 }; local:mooor() → XPST0017: local:moor",
    );
}

#[test]
fn keywords_may_skip_a_parameter_with_a_default() {
    check("declare function local:f($a := 1, $b := 2) { $a, $b }; local:f(b := 5) → 1, 5");
}

#[test]
fn a_default_cannot_need_itself() {
    check("declare function local:f($a := local:f()) { $a }; local:f() → XPST0017");
}

#[test]
fn a_reference_to_function_lookup_finds_declared_functions() {
    check(
        "declare function local:f() { 7 }; for-each-pair(#local:f, 0, function-lookup#2)() → 7
         declare function local:f() { 7 }; function-lookup#2(#fn:abs, 1)(-3), function-lookup#2(#local:f, 1) → 3
         declare function local:f() { function-lookup(#local:g, 0)() }; declare function local:g() { 8 }; local:f() → 8",
    );
}

#[test]
fn a_coerced_function_keeps_its_annotations() {
    check(
        "let $f as fn(xs:integer) as xs:integer := %Q{urn:a}cost(3) fn($n) { $n } return function-annotations($f)?* → 3",
    );
}

#[test]
fn the_type_of_a_result_is_checked_for_elements_that_go_straight_into_a_parent() {
    check(
        "declare function local:f() as element(b) { <b/> }; <a>{ local:f() }</a> → <a><b/></a>
         declare function local:f() as element(c) { <b/> }; <a>{ local:f() }</a> → XPTY0004
         declare function local:f() as attribute(b) { <b/> }; <a>{ local:f() }</a> → XPTY0004
         declare function local:f() as element(b, xs:integer) { <b/> }; <a>{ local:f() }</a> → XPTY0004
         declare function local:f() as text() { <b/> }; <a>{ local:f() }</a> → XPTY0004
         declare function local:f($n) as element(b)? { if ($n) { <b>{ local:f($n - 1) }</b> } }; <a>{ local:f(2) }</a> → <a><b><b/></b></a>
         declare function local:f($n) as element(b)* { if ($n) then (<b/>, local:f($n - 1)) else () }; <a>{ local:f(2) }</a> → <a><b/><b/></a>
         declare function local:f() as element(b)* { for $n in (2, 1) order by $n return <b>{ $n }</b> }; <a>{ local:f() }</a> → <a><b>1</b><b>2</b></a>",
    );
}
