//! Shortcuts that must not show: in positions, guards, identity and the comparison of text.

use crate::check;

const N: &str = "generate(1, fn { . + 1 })";

#[test]
fn a_number_of_any_type_selects_by_position() {
    for position in ["4 div 2", "2e0", "xs:float(2)", "2.0", "xs:byte(2)"] {
        check(&format!("let $x := {N}[{position}] return ($x, $x) → 2, 2"));
    }
    for position in ["2.5", "0e0", "-1.0", "xs:double('NaN')", "xs:double('INF')", "1e30"] {
        check(&format!("let $x := {N}[{position}] return count(($x, $x)) → 0"));
    }
    check(&format!("{N}[3e0, 1.0, 2.5] → 1, 3"));
}

#[test]
fn positions_are_exact_beyond_the_doubles() {
    let long = "(1 to 9007199254740999)";
    for test in ["position() = 9007199254740993", "9007199254740993.0"] {
        check(&format!("{long}[{test}] → 9007199254740993"));
    }
    check(&format!(
        "{long}[position() gt 9007199254740992.5][1] → 9007199254740993
         count({long}[position() lt 9007199254740994]) → 9007199254740993
         subsequence({long}, 9007199254740993.0, 1) → 9007199254740993"
    ));
}

#[test]
fn nothing_is_evaluated_before_its_guard() {
    check(
        "for $n in ('all', 2) return (7, 8, 9)[$n instance of xs:integer and position() le $n]
           → 7, 8
         for $n in (0, 1) return (7, 8, 9)[$n ne 0 and position() le 2 idiv $n] → 7, 8
         for $d in (0, 1), $x in (1, 2) return if ($d) then $x + 1 idiv $d else 0 → 0, 0, 2, 3
         (7, 8)[1][true() and position() = (1, 'a')] → 7
         count(//none[count((1 to 10000000000)[. lt 0])]) → 0
         for $p in (1, 2) return (0, 1, 2)[. ne 0 and 2 idiv . = $p] → 2, 1",
    );
}

#[test]
fn a_kept_invariant_or_index_raises_no_error_that_the_loop_does_not_reach() {
    let each = |search: &str| format!("for $p in (1, 2) return {search}");
    check(&format!("{} → true(), true()", each("some $x in (1, 2, 0) satisfies 2 idiv $x = $p")));
    check(&format!("{} → true(), true()", each("some $x in (2, 1, 'a') satisfies $x eq $p")));
    check(&format!(
        "{} → true(), true()",
        each("some $x in (1, 2, 0) ! (2 idiv .) satisfies $x le $p")
    ));
    check(&format!("{} → true(), true()", each("$p = (2, 1, 0) ! (2 idiv .)")));
    check(&format!(
        "{} → true(), true()",
        each("some $x in (1, 2) satisfies ($x, 0) ! (2 idiv .) = 2 * $p idiv $p")
    ));
    check(&format!("{} → FOAR0001", each("some $x in (1, 0, 2) satisfies 2 idiv $x = $p")));
    check(&format!("{} → FOAR0001", each("count(((1, 2, 0) ! (2 idiv .))[. = $p])")));
    check(&format!("{} → FOAR0001", each("count(array:build((1, 0) ! (2 idiv .), fn { $p }))")));
    check(&format!("{} → FOAR0001", each("count(array:build((1, 2, 0)[2 idiv . = $p]))")));
}

#[test]
fn fusing_a_lazy_sequence_with_its_reader_raises_no_new_error() {
    check(&format!(
        "let $s := {N} ! (., error()) return ($s ! (. + 1))[1] → 2
         let $s := ({N}[1][..], 2) ! string() return void(($s, $s)) → XPTY0004"
    ));
    check(
        "() = generate(1, fn { error() }), generate(1, fn { error() }) = //none → false(), false()",
    );
}

#[test]
fn a_step_refuses_mixed_origins_also_with_a_predicate() {
    check("(/*, [1])/..[. -> true()] → XPTY0004");
}

#[test]
fn functions_keep_their_identity() {
    let distinct =
        |items: &str| format!("count(distinct-values(({items}) ! function-identity(.)))");
    check(&format!("let $f := fn($x) {{ $x }} return {} → 1", distinct("(1 to 3) ! $f")));
    check(
        "let $f := fn() { 1 } return count(distinct-values((1 to 3) ! function-identity($f))) → 1",
    );
    check(&format!("{} → 3", distinct("(1 to 3) ! fn($x) { $x }")));
    check(
        "let $f := fn($x) { $x }, $get := fn() { [$f] } return deep-equal($get(), $get()) → true()
         count(((1 to 3) ! { 'a': 1 })/a) → 3",
    );
}

#[test]
fn each_call_makes_its_own_nodes() {
    for call in [
        "apply($f, [])",
        "for-each(1, $f)",
        "(fn() { $f }, 0)[1]()()",
        "array:for-each([1], fn { $f })(1)()",
        "{ 'f': $f }?f()",
        "array:for-each([1], $f)?*",
        "map:merge(({ 1: 1 }, { 1: 2 }), { 'duplicates': $f })?1",
        "function-lookup(#fn:parse-xml, 1)('<a/>')",
        "csv-to-xml('a')",
    ] {
        check(&format!(
            "let $f := fn() {{ text {{ 1 }} }} return count(((1 to 3) ! {call}, $f())/.) → 4"
        ));
    }
}

#[test]
fn untyped_text_is_cast_when_it_meets_a_uri() {
    let with = |test: &str| format!("let $a := parse-xml('<a h=\" u \"/>')/a return {test}");
    for test in [
        "$a/@h = xs:anyURI('u')",
        "xs:anyURI('u') = data($a/@h)",
        "not($a/@h != xs:anyURI('u'))",
        "every $i in (1, 2) satisfies $a[$i gt 0]/@h = ('a', 'b', 'c', 'd', 'u') ! xs:anyURI(.)",
        "every $u in ('u', 'u') ! xs:anyURI(.) satisfies ($a, $a)[@h = $u]",
        "every $h in ($a/@h, $a/@h) satisfies exists((('u', 'v') ! xs:anyURI(.))[. = $h])",
        "not($a/@h eq xs:anyURI('u') or $a/@h = 'u')",
    ] {
        check(&format!("{} → true()", with(test)));
    }
}

#[test]
fn a_comparison_meets_the_same_errors_whether_its_right_operand_is_lazy_or_stored() {
    let late_error = "((1 to 3) ! (if (. lt 3) then . * 10 else error(#err:FOER0001)))";
    let early_error = "((1 to 3) ! error(#err:FOER0001))";
    let mixed = "((1 to 2) ! (if (. eq 1) then 30 else 'a'))";
    for (left, last, expected) in [
        (late_error, 30, "true()"),
        (late_error, 9, "FOER0001"),
        (early_error, 0, "FOER0001"),
        (mixed, 30, "true()"),
        (mixed, 29, "XPTY0004"),
    ] {
        check(&format!("{left} = (1 to {last}) → {expected}"));
        let lazy = format!("take-while(generate(1, fn {{ . + 1 }}), fn {{ . le {last} }})");
        check(&format!("{left} = {lazy} → {expected}"));
    }
    check(&format!("{late_error} = take-while(generate(1, fn {{ . }}), false#0) → false()"));
    check("('a', 'b') = generate(1, fn { . + 1 }) → XPTY0004");
}

#[test]
fn an_empty_path_is_as_eager_whether_or_not_its_type_is_known() {
    let nothing = "take-while(generate(1, fn { . }), false#0)";
    let path = format!("$doc/*/({nothing} ! exactly-one($doc/*))");
    let unread = format!("(0, error(#err:FOER0001))[. eq 0] ! ({path})");
    check(&format!("let $doc := parse-xml('<a/>'), $x := {unread} return $x[$x[0]] → FOER0001"));
}

#[test]
fn min_and_max_read_no_further_than_a_nan() {
    let failing = "generate(1, fn { if (. lt 5) then . + 1 else error() }) ! (0e0 div (. - 3))";
    for input in ["S", "(1, S, error())", "[S]", "(1, [2, S])", "(1 to 2) ! [S]", "jtree([S])/*"] {
        let input = input.replace('S', failing);
        check(&format!("min({input}), max({input}) → NaN, NaN"));
    }
}

#[test]
fn a_variadic_function_takes_its_keyword() {
    check(
        r#"concat(values := ('a', 'b')), concat(values := ?)(('c', 'd')) → "ab", "cd"
           concat('a', values := 'b') → XPST0017"#,
    );
}

#[test]
fn a_comparison_stops_early_when_its_loop_has_gone() {
    check(
        "(true() ! (1, 2, error())) < 4 → true()
         4 > (//book[1] ! (if (title) then (1, error()) else 2)) → true()",
    );
}

#[test]
fn an_invariant_within_another_raises_no_error_that_the_loops_do_not_reach() {
    check(
        "for $p in (1, 2), $q in (1, 2)
         return some $x in (1, 0) ! (2 idiv .) ! (. + $p) satisfies $x gt $q
           → true(), true(), true(), true()
         for $p in (1, 2), $q in (1, 2)
         return some $x in ((1, 0) ! (2 idiv .))[. ne $p - 1] satisfies $x ge $q
           → true(), true(), true(), true()",
    );
}
