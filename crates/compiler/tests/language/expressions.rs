//! Each kind of expression but paths, in its usual use.

use crate::{check, shop};

#[test]
fn arithmetic() {
    check(
        "1 + 2 * 3 - 4, 7 idiv 2, -7 mod 3, 1 div 4, 1e0 div 0 → 3, 3, -1, 0.25, INF
         for $x in 9223372036854775807 return ($x + 1, $x * 2, -$x - 2)
           → 9223372036854775808, 18446744073709551614, -9223372036854775809
         () + 1, //book[1]/@price[. = 10] * 2 → 20
         1 idiv 0 → FOAR0001
         (1, 2) + 1 → XPTY0004
         (4, error()) + 3 → FOER0000",
    );
}

#[test]
fn comparisons() {
    check(
        "1 lt 2, (1, 2) = (2, 3), (1, 2) != 1, () eq 1, 1.1 eq 1.1e0
           → true(), true(), true(), false()
         xs:double('NaN') ! (. eq ., . ne ., . lt 1) → false(), true(), false()
         //@price > 20, //title = 'Cat', 5 = (1 to 10000000000) → true(), true(), true()
         (//book)[1] << (//book)[2], (//book)[1] is //*[@id = 'b1'] → true(), true()
         1 = 'a' → XPTY0004",
    );
}

#[test]
fn guards_hold() {
    check(
        r#"for $y in (0, 2) return if ($y eq 0) then 'none' else 4 idiv $y → "none", 2
           (1 to 0) ! error(), ()[1 idiv 0], 1 otherwise error(), false() and error() → 1, false()
           for $x in 1 to 3 return ($x[. gt 5] ! (1 idiv 0)) → ()"#,
    );
}

#[test]
fn bindings() {
    check(
        r#"for $x at $i in ('a', 'b'), $y in 1 to $i return $x || $y → "a1", "b1", "b2"
           for member $m in [(1, 2), ()] return count($m) → 2, 0
           for key $k value $v in { 'a': 1, 'b': 2 } return `{$k}={$v}` → "a=1", "b=2"
           let $($a, $b) := 1 to 3, $[$c] := [4], ${$d} := { 'd': 5 } return ($b, $a, $c, $d)
             → 2, 3, 1, 4, 5
           let $x as xs:double := 1 return $x instance of xs:double → true()
           let $x := 1, $x := $x + 1 return $x → 2
           every $x in 1 to 3, $y in $x to 3 satisfies $x le $y → true()
           for $x at $x in 1 return 1 → XQST0089
           $nobody → XPST0008"#,
    );
}

#[test]
fn predicates() {
    check(
        "(10 to 15)[2], (10 to 15)[last()], (10 to 15)[4, 1] → 11, 15, 10, 13
         (10 to 15)[position() > last() - 2], (10 to 15)[position() != 1][1] → 14, 15, 11
         (3, 2, 1)[.], (1 to 3)[1.5], (1 to 3)['yes'] → 2, 1, 2, 3",
    );
}

#[test]
fn functions() {
    check(
        r#"let $k := 10, $add := fn($x) { $x + $k } return (1, 2) ! $add(.) → 11, 12
           substring('abcdef', length := 2, start := 3), substring(?, 2)('xyz') → "cd", "yz"
           (1, 4) =!> math:sqrt() => sum(), (abs#1, fn { -. })(-2) → 3, 2, 2
           { 'w': 2, 'area': fn($it, $h) { $it?w * $h } } =?> area(3) → 6
           //book[1] ! name#0(), function-name(concat(?, ?)) → "book", "book", "book", #fn:concat
           let $f as fn(xs:integer) as xs:string := fn { . } return $f(1) → XPTY0004
           fn() { . }() → XPDY0002
           count(1, 2) → XPST0017"#,
    );
}

#[test]
fn maps_and_arrays() {
    check(
        "{ 'a': 1, { 'b': 2 } }?*, [1, (2, 3)]?2, array { 4 to 5 }?(2, 1) → 1, 2, 2, 3, 5, 4
         let $r as record(x as xs:double, y) := { 'x': 1 } return ($r +:= { 'y': 2 })?* → 1, 2
         let $r as record(x) := { 'x': 1 } return $r?z → XPTY0004
         { 1: 0, 1.0: 0 } → XQDY0137
         [1]?2 → FOAY0001",
    );
}

#[test]
fn updates_in_place_never_show_in_an_older_version() {
    check("let $all := fold-left(1 to 100, {}, fn($all, $i) { $all, map:put(foot($all), $i mod 70, $i) })
           return ($all[41, 101] ! (map:size(.), ?5)) → 40, 5, 70, 75
         let $a := array { 1 to 100 } return (array:put($a, 1, 0)?1, $a?1, array:size(array:append($a, 0)), array:size($a))
           → 0, 1, 101, 100
         let $s := (1 to 4) ! . return (($s, 5)[5], (0, $s)[1], tail($s)[1], count($s)) → 5, 0, 2, 4");
}

#[test]
fn types() {
    check(
        r#"1 instance of xs:decimal, 'a' instance of enum('a'), [1] instance of array(xs:string)
             → true(), true(), false()
           count#1 instance of fn(xs:string) as item(), {} instance of (map(*) | array(*))
             → true(), true()
           '12' cast as xs:integer + 1, 'x' castable as xs:date, xs:NMTOKENS('a b')
             → 13, false(), "a", "b"
           (['1'] cast as array(xs:integer))?1 + 1 → 2
           1 treat as xs:string → XPDY0050"#,
    );
}

#[test]
fn constructors() {
    check(
        r#"serialize(element #a { attribute #b { 1, 2 }, 'x', 'y', (//title)[1] })
             → "<a b=""1 2"">x y<title xmlns:x=""urn:x"">Ant</title></a>"
           count(((1, 2) ! text { 'a' })/.) → 2
           element #a { 'x', attribute #b {} } → XQTY0024
           comment { 'a--b' } → XQDY0072"#,
    );
}

#[test]
fn xpath1_mode() {
    shop().compiler(|compiler| compiler.xpath1(true)).check(
        r#"string-length(//title), concat(//title, '!') → 3, "Ant!"
           '2' + 1, //none + 1 → 3, NaN
           '1' = 1, true() = //title → true(), true()"#,
    );
}
