//! Endless sequences: only what is read is computed, and only what can be read again is kept.

use crate::{check, check_in_little_memory};

const MANUAL: &str = include_str!("../../../../docs/incremental-evaluation.md");

#[test]
fn every_row_of_the_manual_holds() {
    let rows = MANUAL.lines().filter(|line| line.starts_with("| ")).skip(1);
    let mut count = 0;
    for row in rows {
        let [_, example, result] =
            row.trim_matches(['|', ' ']).split(" | ").collect::<Vec<_>>()[..]
        else {
            panic!("{row}")
        };
        let example = example.trim_matches('`');
        let (items, prefix) = match result.strip_suffix(" …") {
            Some(items) => (items, format!("[1 to {}]", items.split(' ').count())),
            None => (result, String::new()),
        };
        let endless = "generate(1, fn { . + 1 })";
        let bound = format!("let $n := {endless} return ({example})");
        for expr in [bound, example.replace("$n", endless)] {
            check(&format!("string-join(({expr}){prefix}, ' ') → \"{items}\""));
        }
        count += 1;
    }
    assert!(count > 50);
}

#[test]
fn an_unread_item_raises_no_error() {
    check(
        "generate(2, fn { . - 1 + 0 idiv . })[3] → 0
         let $s := generate(2, fn { . - 1 }) ! (2 idiv .) return ($s[1], $s[2]) → 1, 2
         let $s := generate(2, fn { . - 1 }) ! (2 idiv .) return ($s[1], $s[3]) → FOAR0001",
    );
    for unread in
        ["tail($s)", "$s[position() gt 1]", "$s[2 to 3]", "$s ! .", "data([$s])", "($s, 1)"]
    {
        let start = "let $s := generate(1, fn { error() }) return let $t :=";
        check(&format!(
            r#"{start} {unread} return if (head($s) eq 1) then 'one' else ($t, $t) → "one""#
        ));
    }
    let three = "generate(1, fn { if (. lt 3) then . + 1 else error() })";
    check(&format!(
        "{three}[position() le 3 and . gt 1] → 2, 3
         count({three}) ge 3 → true()
         starts-with-subsequence(1 to 3, {three}) → FOER0000"
    ));
    check("count((generate(1, fn { . }) ! error())[. and position() le 0]) → 0");
}

#[test]
fn a_bound_ends_a_filter_that_no_item_passes() {
    for bound in ["3", "$o?n", "$o?n + 1", "xs:integer($o?n)", "$o?none"] {
        let filter = format!("generate(1, fn {{ . + 1 }})[. lt 0 and position() le {bound}]");
        check(&format!("fn($o) {{ count({filter}) }}({{ 'n': 3 }}) → 0"));
    }
    check("generate(1, fn { . + 1 })[. gt 1 and position() le sum(1 to 2)] → 2, 3");
}

#[test]
fn a_long_range_is_lazy_whenever_its_length_is_known() {
    let long = "(1 to count(//book) * 10000000000)";
    for made in
        ["$r ! (. * 2)", "$r[. mod 2 = 0]", "for-each($r, fn { . * 2 })", "($r, error()) ! (. * 2)"]
    {
        check(&format!("let $r := {long}, $s := {made} return ($s[2], $s[1]) → 4, 2"));
    }
    check(&format!(
        "count(reverse({long})), 3 = reverse({long}), reverse({long})[39999999999]
           → 40000000000, true(), 2
         fn($s as xs:double*) {{ $s[2], $s[1] }}({long}) → 2, 1"
    ));
}

#[test]
fn a_variable_is_evaluated_once() {
    check("let $s := generate(text { 1 }, fn { text { 2 } }) return $s[3] is $s[3] → true()");
}

#[test]
fn memory_is_constant_when_nothing_can_look_back() {
    for expr in [
        "N[20000]",
        "N[2e4]",
        "(N ! (. + 0))[. ge 20000][1]",
        "for-each-pair(N, N, fn($a, $b) { $a })[20000]",
        "let $s := N return for-each-pair($s ! (. + 0), $s, fn($a, $b) { $a })[20000]",
        "let $f := (fn($s as xs:integer*) as xs:integer* { $s ! (. + 0) }, abs#1) return $f[1](N)[20000]",
        "let $s := N return $s[head($s) * 20000]",
        "let $s := N, $h := head($s) return $s[20000] * $h",
        "let $s := N, $t := tail($s) return if (exists($s)) { $t[19999] }",
        "let $s := N return if (head($s) eq 1) then tail($s)[19999] else $s",
        "let $s := N, $t := subsequence($s, 20000) return head($s) * $t[1] + 0 * $t[2]",
        "((N ! [.])?1)[20000]",
        "(0, N)[20001]",
        "let $s := N return ((0, $s) ! (. + 0))[20001]",
        "let $s := N return if (exists($s) and $s = 20000) { 20000 }",
        "let $s := N return if (exists($s) and 20000 = $s) { 20000 }",
        "let $s := N return if (count($s) gt 20000) { 20000 }",
        "if (subsequence(N, 1, 20000) instance of xs:integer+) { 20000 }",
        "count(subsequence(N, 1, 20000))",
        "(N treat as xs:integer+)[20000]",
        "(N cast as xs:string*)[20000] cast as xs:integer",
        "(N otherwise 0)[20000]",
        "let $($a, $rest) := N return $rest[19999]",
        "slice(N, 20000, 19999)[1]",
        "op('=')(N, 20000)[.] ! 20000",
        "array:flatten(array:build(N))[20000]",
        "array:build(N)?20000",
        "array:build(N)(20000)",
        "array:get(array:build(N), 20000)",
        "array:subarray(array:build(N), 20000)(1)",
        "array:subarray(array:build(N), 20000, 1)(1)",
        "(array:build(N)?*)[20000]",
        "for $a in array:build(N) return $a(20000)",
        "let $a as array(xs:double) := array:build(N) return $a(20000)",
        "fn($a as item()) as fn(*) { $a }(array:build(N))(20000)",
        "(for member $m in array:build(N) return $m)[20000]",
        "[N]?1[20000]",
        "([N]?*)[20000]",
        "array:head([N])[20000]",
        "{ 'a': N }?a[20000]",
        "{ 'a': N }('a')[20000]",
        "map:get({ 'a': N }, 'a')[20000]",
        "data([N])[20000]",
        "data([0, [N], 0])[20001]",
        "subsequence(N, ?, ?)(20000, 1)",
        "items-at(N, ?)(20000)",
        "items-at(?, 20000)(N)",
        "partial-apply(items-at#2, { 1: N })(20000)",
        "apply(items-at#2, [N, 20000])",
        "let $s := N, $f := (fn($i) { $s[$i] }, 0)[1] return $f(20000)",
        "let $f := fn($f, $s as xs:integer*) { if (head($s) ge 20000) then head($s) else $f($f, tail($s)) } return $f($f, N)",
        "let $f := fn($f, $s) { if (head($s) ge 20000) then head($s) else $f($f, tail($s) treat as xs:integer*) } return $f($f, N)",
        "let $r := 1 to xs:integer('10000000000') return foot(for $i in (1, 2) return ($r ! (. + 0))[. = $i * 10000][1])",
        "let $n := string-length('a') * 10000000000, $s := (1 to $n) ! (. + 0) return if (exists($s)) { $s[20000] }",
    ] {
        check_in_little_memory(&format!("{expr} → 20000"));
    }
}

#[test]
fn a_long_remembered_sequence_is_dropped_in_a_loop() {
    check("let $s := generate(1, fn { . + 1 }) return ($s[300000], $s[1], $s[2]) → 300000, 1, 2");
}

#[test]
fn nothing_on_the_left_reads_no_item_on_the_right() {
    check(
        "(1, 2)[. gt 5][1] < generate(1, fn { . + 1 }) ! (1 idiv (. - 1)) → false()
         parse-xml('<a/>')/*/@k = generate(1, fn { . + 1 })[. lt 0] → false()",
    );
}

#[test]
fn a_fiber_that_has_served_a_callback_starts_without_its_result() {
    check(
        "let $step := (fn { . + 1 }, true#0)[1], $numbers := generate(1, $step)
           return (sort((2, 1), (), fn { sum(for-each(subsequence($numbers, 1, .), $step)) }),
           count((take-while($numbers, fn { . le 0 }) ! parse-xml('<a/>')) | ())) → 1, 2, 0",
    );
}
