//! Recursive functions without an end.

use xpath4_compiler::{Settings, explain};

use crate::{check, check_in_little_memory};

const FROM: &str = "fn($f, $n) { $n, $f($f, $n + 1) }";

#[test]
fn a_call_after_a_comma_runs_in_constant_memory() {
    for function in [
        FROM,
        "fn($f as fn(*), $n as xs:integer) as xs:integer+ { $n, $f($f, $n + 1) }",
        "fn($f, $n) { if ($n lt 0) then () else ($n, $f($f, $n + 1)) }",
        "fn($f, $n) { $n, if ($n lt 0) then () else $f($f, $n + 1) }",
        "fn($f, $n) { let $next := $n + 2 return ($n, $n + 1, $f($f, $next)) }",
        "fn($f, $n) { $n to $n + 9, $f($f, $n + 10) }",
        "fn($f, $n) { $n, for-each($n + 1, $f($f, ?)) }",
        "fn($f, $n) { $n, ($n + 1) ! $f($f, .) }",
        "fn($f, $n) { $n, apply($f, [$f, $n + 1]) }",
        "fn($f, $n) { $n, $f($f, ?)($n + 1) }",
        "fn($f, $n) { let $g := fn($k) { $f($f, $k) } return ($n, $g($n + 1)) }",
        "fn($f, $n) { let $g := fn($k) { apply($f, [$f, $k]) } return ($n, $g($n + 1)) }",
        "fn($f, $n) { let $m := { 'g': fn { $f($f, .) } } return ($n, $m?g($n + 1)) }",
        "fn($f, $n) { let $g := partial-apply($f, { 1: $f }) return ($n, $g($n + 1)) }",
        "fn($f, $n) { $n, ($f => $f($n + 1)) treat as xs:integer* }",
        "fn($f, $n) { let $r := ($n, $f($f, $n + 1)) return $r }",
    ] {
        let expr = format!("let $f := {function} return $f($f, 1)[20000]");
        check_in_little_memory(&format!("{expr} → 20000"));
    }
}

#[test]
fn a_call_that_cannot_be_endless_does_not_wait() {
    let defers = |body: &str| {
        let query = format!("let $f := fn($f, $n, $m) {{ {body} }} return $f($f, 3, [1, 2, 3])");
        explain(&query, &Settings::default()).unwrap().0.contains("defer")
    };
    assert!(defers("if ($n) { $n, $f($f, $n - 1, $m) }"));
    assert!(!defers("if ($n) { $f($f, $n - 1, $m) ! (., $m($n)) } "));
    assert!(!defers("if ($n) { sum(($n, $f($f, $n - 1, $m))) }"));
}

#[test]
fn functions_may_call_each_other() {
    for expr in [
        "let $odd := fn($a, $b, $n) { $n, $b($a, $b, $n + 1) }
         let $even := fn($a, $b, $n) { $n, $a($a, $b, $n + 1) }
         return $odd($odd, $even, 1)[20000]",
        "let $lib := {
           'odd': fn($lib, $n) as xs:integer* { $n, $lib?even($lib, $n + 1) },
           'even': fn($lib, $n) as xs:decimal* { $n, $lib =?> odd($n + 1) }
         } return $lib?odd($lib, 1)[20000]",
        "let $step := fn($f, $n) { $f($f, $n + 1) }, $f := fn($f, $n) { $n, $step($f, $n) }
         return $f($f, 1)[20000]",
        "let $fix := fn($g) { fn($x) { $x($x) }(fn($x) { $g(fn($v) { $x($x)($v) }) }) }
         return $fix(fn($self) { fn($n) { $n, $self($n + 1) } })(1)[20000]",
    ] {
        check_in_little_memory(&format!("{expr} → 20000"));
    }
}

#[test]
fn recursion_consumes_endless_sequences() {
    let with = |function: &str, call: &str| format!("let $f := {function} return {call}");
    let sieve = "fn($f, $s) { let $p := head($s) return ($p, $f($f, tail($s)[. mod $p ne 0])) }";
    check(&format!("{} → 541", with(sieve, "$f($f, generate(2, fn { . + 1 }))[100]")));
    let double = "fn($f, $s as xs:integer*) { 2 * head($s), $f($f, tail($s)) }";
    check_in_little_memory(&with(double, "$f($f, N)[20000] → 40000"));
    let powers = "fn($f) { 1, $f($f) ! (. * 2) }";
    check(&format!("{} → 1, 2, 4, 8, 16", with(powers, "$f($f)[1 to 5]")));
    check(&format!("{} → 1, 2", with(FROM, "take-while($f($f, 1), fn { . lt 3 })")));
}

#[test]
fn an_unread_call_is_not_made() {
    let function = "let $f := fn($f, $n) { if ($n eq 3) then error() else ($n, $f($f, $n + 1)) }";
    check(&format!(
        "{function} return $f($f, 1)[2] → 2
         {function} return $f($f, 1)[3] → FOER0000"
    ));
}

#[test]
fn finite_recursion_keeps_its_order_and_needs_no_deep_stack() {
    let around = "let $f := fn($f, $n) { if ($n) then ($n, $f($f, $n - 1), -$n) else 0 }";
    check(&format!(
        "{around} return $f($f, 2) → 2, 1, 0, -1, -2
         {around} return $f($f, 40)[position() gt 78] → -38, -39, -40"
    ));
    check(
        r#"let $walk := fn($walk, $n) { $n/@id ! string(), $n/* ! $walk($walk, .) } return $walk($walk, /*)
             → "s1", "b1", "b2", "s2", "s3", "b3", "b4""#,
    );
    check(&format!("{around} return count($f($f, 50000)) → 100001"));
    check(
        "let $apply := fn($g) { fold-left(1 to 50000, (), fn($all, $x) { $all, $g($x) }) }
           return sum($apply(fn($x) { $x mod 2 })) → 25000",
    );
}

#[test]
fn a_tail_call_gives_all_parameters_their_values_at_once() {
    check("let $f := fn($f, $a, $b) { if ($b = 0) then $a else $f($f, $b, $a mod $b) } return $f($f, 84, 9 * count(//book))
           → 12
         let $k := count(//book), $f := fn($f, $a, $b, $c, $n) {
           let $old := $a return if ($n = 0) then ($a, $b, $c) else $f($f, $b, $c + $k, $old, $n - 1)
           } return $f($f, 1, 2, 3, 2) → 7, 5, 2");
}
