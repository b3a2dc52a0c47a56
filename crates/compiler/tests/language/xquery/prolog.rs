//! Declarations. The tests of the `xpath4` crate have those of modules.

use super::{check, check_in_little_memory, explained};

#[test]
fn variables_come_in_any_order() {
    check(
        "declare variable $a := $b + 1; declare variable $b as xs:double := count(//book); $a, $b instance of xs:double → 5, true()
         declare variable $unused := error(); 1 → 1
         declare variable $a := 1; declare variable $a := 2; 1 → XQST0049
         declare variable $a := f(); declare function f() { $a + 1 }; $a → XQDY0054
         declare variable $a := generate(1, fn { . + 1 }) ! $a[.]; $a[3] → XQDY0054
         declare variable $a := [generate(1, fn { . + 1 }) ! $a?1[.]]; $a?1[3] → XQDY0054
         declare variable $a := let $s := generate(1, fn { . + 1 }) ! $a()[.] return fn() { $s }; $a()[3] → XQDY0054
         declare variable $a := f(0); declare function f($n) { if ($n) then $a + 1 else 7 }; f(1) → 8",
    );
}

#[test]
fn the_context_value_can_be_declared() {
    check(
        "declare context value := 1 to 3; declare variable $n := count(.); $n, sum(.), last() → 3, 6, 1
         declare context item as document-node() external; count(//book) → 4
         declare context item as xs:date external; . → FORG0001
         declare context value := error(); position() → FOER0000
         declare function f() { . }; f() → XPDY0002",
    );
}

#[test]
fn functions_have_defaults_keywords_and_annotations() {
    check(
        r#"declare variable $y := 7; declare function f($x, $y := $y, $z := .) { $x * $y + $z }; 1 ! (f(2), f(2, z := 0, y := 1), f#1(3), f(?, 0)(9)) → 15, 2, 22, 1
           declare function local:f($x as xs:double) as xs:string { string($x) }; local:f(1), local:f#1 => function-name() → "1", #Q{http://www.w3.org/2005/xquery-local-functions}f
           declare function f($x as xs:date) { $x }; f(1) → XPTY0004
           declare function count($x) { 'own' }; count(1), fn:count(1) → "own", 1
           declare function local:f($a, $b := 2) { $a * $b }; function-lookup(#local:f, 1)(4), empty(function-lookup(#local:f, 3)) → 8, true()
           declare %Q{u}a(1, 'b') function f($a, $b) { }; (f#2, f(?, 1), (%Q{u}c(2) fn($a, $b) { })(1, ?)) ! function-annotations(.)?* → 1, "b", 1, "b", 2
           declare function f() { 1 }; declare function f($a := 1) { 2 }; 1 → XQST0034
           declare function f($a := 1, $b) { 1 }; 1 → XQST0148
           declare function f($a, $a) { 1 }; 1 → XQST0039
           declare function fn:f() { 1 }; 1 → XQST0045
           declare %public %private function f() { 1 }; 1 → XQST0106
           declare function f() external; 1 → XPST0017"#,
    );
}

#[test]
fn functions_recurse_deeply_and_in_tail_position() {
    check("declare function f($n) { if ($n) then 1 + f($n - 1) else 0 }; f(200000) → 200000");
    let mutual = "declare function even($n as xs:integer) as xs:boolean { $n eq 0 or odd($n - 1) };
                  declare function odd($n as xs:integer) as xs:boolean { if ($n eq 0) then false() else even($n - 1) };
                  even(10)";
    check_in_little_memory(&format!("{mutual} → true()"));
    let counting = "declare function f($n, $sum) { if ($n) then f($n - 1, $sum + $n) else $sum }; f(100000, 0)";
    check_in_little_memory(&format!("{counting} → 5000050000"));
    let writing = "declare function f($n) { if ($n mod 50000) then f($n - 1) else if ($n) then (<b>{ $n }</b>, f($n - 1)) else 'x' };
                   <a>{ f(100000) }</a>";
    check_in_little_memory(&format!("{writing} → <a><b>100000</b><b>50000</b>x</a>"));
}

#[test]
fn a_recursive_call_leaves_its_loop_unless_it_makes_nodes() {
    let query = |last: &str| {
        format!(
            "declare function f($n) {{ g($n - 1) }}; declare function g($n) {{ if ($n) then f($n) else {last} }};
             count((1 to 3) ! <a>{{ f(2) }}</a>), count(distinct-values((1 to 3) ! f(2) ! (if (. instance of node()) then generate-id() else 0)))"
        ).replace('\n', " ")
    };
    check(&format!("{} → 3, 3\n{} → 3, 1", query("<b/>"), query("0")));
    let is_kept = |last: &str| explained(&query(last)).contains("cached");
    assert!(is_kept("0") && !is_kept("<b/>"));
}

#[test]
fn types_and_records_have_names() {
    check(
        "declare type id as (xs:integer | enum('a')); ('a', 'b', 1) ! (. instance of id), id('2') + 1 → true(), false(), true(), 3
         declare record list(head, tail as list? := ()); list(1, list(2)) ! (?tail?head, . instance of list) → 2, true()
         declare record point(x as xs:double, 'y z' := 0); point(1)?* → 1, 0
         declare type a as array(a); 1 → XQST0140
         declare type a as xs:int; declare record a(b); 1 → XQST0146",
    );
}

#[test]
fn setters_change_the_static_context_once() {
    check(
        r#"xquery version '3.1' encoding 'UTF-8'; declare base-uri 'app:/a/'; resolve-uri('b') → "app:/a/b"
           declare default collation 'http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive'; 'a' = 'A' → true()
           declare default decimal-format decimal-separator = ',' grouping-separator = '.'; format-number(0.5, '0,0') → "0,5"
           declare default function namespace 'http://www.w3.org/2005/xpath-functions/math'; sqrt(4) → 2
           declare ordering unordered; declare construction strip; declare option local:any 'x'; 1 → 1
           xquery version '9.0'; 1 → XQST0031
           declare boundary-space strip; declare boundary-space strip; 1 → XQST0068
           declare variable $a := 1; declare namespace p = 'u'; 1 → XPST0003
           declare option output:nothing 'x'; 1 → XQST0109
           import schema namespace p = ''; 1 → XQST0057
           import schema 'u' at '%gg'; 1 → XQST0046
           import schema 'u'; 1 → XQST0059"#,
    );
}
