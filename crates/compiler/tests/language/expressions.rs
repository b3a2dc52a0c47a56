use xpath4_compiler::Settings;

use crate::{SHOP, check, outcome};

#[test]
fn arithmetic() {
    check("1 + 2 * 3 - 4, 7 idiv 2, -7 mod 3, 1 div 4, 1e0 div 0", "3 3 -1 0.25 INF");
    check(
        "for $x in 9223372036854775807 return ($x + 1, $x * 2, -$x - 2)",
        "9223372036854775808 18446744073709551614 -9223372036854775809",
    );
    check("() + 1, //book[1]/@price[. = 10] * 2", "20");
    check("1 idiv 0", "FOAR0001");
    check("(1, 2) + 1", "XPTY0004");
    check("(4, error()) + 3", "FOER0000");
}

#[test]
fn comparisons() {
    check("1 lt 2, (1, 2) = (2, 3), (1, 2) != 1, () eq 1, 1.1 eq 1.1e0", "true true true false");
    check("xs:double('NaN') ! (. eq ., . ne ., . lt 1)", "false true false");
    check("//@price > 20, //title = 'Cat', 5 = (1 to 10000000000)", "true true true");
    check("(//book)[1] << (//book)[2], (//book)[1] is //*[@id = 'b1']", "true true");
    check("1 = 'a'", "XPTY0004");
}

#[test]
fn guards_hold() {
    check("for $y in (0, 2) return if ($y eq 0) then 'none' else 4 idiv $y", "none 2");
    check("(1 to 0) ! error(), ()[1 idiv 0], 1 otherwise error(), false() and error()", "1 false");
    check("for $x in 1 to 3 return ($x[. gt 5] ! (1 idiv 0))", "");
}

#[test]
fn bindings() {
    check("for $x at $i in ('a', 'b'), $y in 1 to $i return $x || $y", "a1 b1 b2");
    check("for member $m in [(1, 2), ()] return count($m)", "2 0");
    check("for key $k value $v in { 'a': 1, 'b': 2 } return `{$k}={$v}`", "a=1 b=2");
    check(
        "let $($a, $b) := 1 to 3, $[$c] := [4], ${$d} := { 'd': 5 } return ($b, $a, $c, $d)",
        "2 3 1 4 5",
    );
    check("let $x as xs:double := 1 return $x instance of xs:double", "true");
    check("let $x := 1, $x := $x + 1 return $x", "2");
    check("every $x in 1 to 3, $y in $x to 3 satisfies $x le $y", "true");
    check("for $x at $x in 1 return 1", "XQST0089");
    check("$nobody", "XPST0008");
}

#[test]
fn predicates() {
    check("(10 to 15)[2], (10 to 15)[last()], (10 to 15)[4, 1]", "11 15 10 13");
    check("(10 to 15)[position() > last() - 2], (10 to 15)[position() != 1][1]", "14 15 11");
    check("(3, 2, 1)[.], (1 to 3)[1.5], (1 to 3)['yes']", "2 1 2 3");
}

#[test]
fn functions() {
    check("let $k := 10, $add := fn($x) { $x + $k } return (1, 2) ! $add(.)", "11 12");
    check("substring('abcdef', length := 2, start := 3), substring(?, 2)('xyz')", "cd yz");
    check("(1, 4) =!> math:sqrt() => sum(), (abs#1, fn { -. })(-2)", "3 2 2");
    check("{ 'w': 2, 'area': fn($it, $h) { $it?w * $h } } =?> area(3)", "6");
    check("//book[1] ! name#0(), function-name(concat(?, ?))", "book book book fn:concat");
    check("let $f as fn(xs:integer) as xs:string := fn { . } return $f(1)", "XPTY0004");
    check("fn() { . }()", "XPDY0002");
    check("count(1, 2)", "XPST0017");
}

#[test]
fn maps_and_arrays() {
    check("{ 'a': 1, { 'b': 2 } }?*, [1, (2, 3)]?2, array { 4 to 5 }?(2, 1)", "1 2 2 3 5 4");
    check("let $r as record(x as xs:double, y) := { 'x': 1 } return ($r +:= { 'y': 2 })?*", "1 2");
    check("let $r as record(x) := { 'x': 1 } return $r?z", "XPTY0004");
    check("{ 1: 0, 1.0: 0 }", "XQDY0137");
    check("[1]?2", "FOAY0001");
}

#[test]
fn updates_in_place_never_show_in_an_older_version() {
    check(
        "let $all := fold-left(1 to 100, {}, fn($all, $i) { $all, map:put(foot($all), $i mod 70, $i) })
         return ($all[41, 101] ! (map:size(.), ?5))",
        "40 5 70 75",
    );
    check(
        "let $a := array { 1 to 100 } return (array:put($a, 1, 0)?1, $a?1, array:size(array:append($a, 0)), array:size($a))",
        "0 1 101 100",
    );
    check(
        "let $s := (1 to 4) ! . return (($s, 5)[5], (0, $s)[1], tail($s)[1], count($s))",
        "5 0 2 4",
    );
}

#[test]
fn types() {
    check(
        "1 instance of xs:decimal, 'a' instance of enum('a'), [1] instance of array(xs:string)",
        "true true false",
    );
    check(
        "count#1 instance of fn(xs:string) as item(), {} instance of (map(*) | array(*))",
        "true true",
    );
    check(
        "'12' cast as xs:integer + 1, 'x' castable as xs:date, xs:NMTOKENS('a b')",
        "13 false a b",
    );
    check("(['1'] cast as array(xs:integer))?1 + 1", "2");
    check("1 treat as xs:string", "XPDY0050");
}

#[test]
fn constructors() {
    check(
        "serialize(element #a { attribute #b { 1, 2 }, 'x', 'y', (//title)[1] })",
        r#"<a b="1 2">x y<title xmlns:x="urn:x">Ant</title></a>"#,
    );
    check("count(((1, 2) ! text { 'a' })/.)", "2");
    check("element #a { 'x', attribute #b {} }", "XQTY0024");
    check("comment { 'a--b' }", "XQDY0072");
}

#[test]
fn xpath1_mode() {
    let mut settings = Settings::default();
    settings.statics.xpath1_compatible = true;
    let expr = "string-length(//title), '2' + 1, //none + 1, '1' = 1, true() = //title, concat(//title, '!')";
    assert_eq!(outcome(expr, SHOP, &settings), "3 3 NaN true true Ant!");
}
