//! Maps, arrays and trees that the compiler takes apart, or fills without a list in between.

use crate::{bytecode, check};

#[test]
fn a_state_that_is_only_read_by_field_is_never_made() {
    for (expr, expected) in [
        (
            "fold-left(1 to 4, { 'n': 0, 'm': 1 }, fn($s, $i) { { 'n': $s?n + $i, 'm': $s?m * $s?n + 1 } })?m",
            "43",
        ),
        ("fold-left(1 to 5, [0, 1], fn($s, $i) { [$s?2, $s(1) + $s?2] })?1", "5"),
        ("fold-left(1 to 3, { 'a': 1, 'b': 2 }, fn($s, $i) { { 'a': $s?b, 'b': $s?a } })?a", "2"),
        (
            "fold-left(1 to 3, [1, 2], fn($s, $i) { let $a := $s?1, $b := $s?2 return [$b * $b, $a + $a] })?2",
            "8",
        ),
        (
            "fold-left(1 to 6, { 'odd': (), 'n': 0 }, fn($s, $i) { if ($i mod 2) then map:put($s, 'odd', ($s?odd, $i)) else $s })?odd",
            "1, 3, 5",
        ),
        ("while-do({ 'i': 0 }, fn { ?i lt 9 }, fn { { 'i': map:get(., 'i') + 2 } })?i", "10"),
        ("do-until([1], fn { [?1 * 2] }, fn { ?1 gt 9 })?1", "16"),
        (
            "fold-left(1 to 2, [0], fn($s, $i) { fold-left(1 to 3, $s, fn($t, $j) { [$t?1 + $s?1 + $j] }) })?1",
            "30",
        ),
        (
            "(1 to 3) ! (let $p := if (. = 2) then { 'x': . } else { 'x': -. } return $p?x + $p?x)",
            "-2, 4, -6",
        ),
        (
            "(1, 2) ! (let $p as record(x as xs:double) := { 'x': . } return ($p?x div 0, $p?x))",
            "INF, 1, INF, 2",
        ),
        (
            "(1, 'a') ! (let $p as record(x as xs:double) := { 'x': . } return ($p?x, $p?x))",
            "XPTY0004",
        ),
        ("(1, 0) ! { 'read': ., 'unread': 1 idiv . }?read", "FOAR0001"),
    ] {
        check(&format!("{expr} → {expected}"));
        assert!(!bytecode(expr).contains("Lookup"), "{expr}");
    }
}

#[test]
fn a_state_that_is_needed_whole_keeps_its_order_and_its_type() {
    let count = |start: &str, step: &str| {
        format!("fold-left(1 to count(//book), {start}, fn($s, $i) {{ {step} }})")
    };
    check(&format!(
        "{} → 0, 19",
        count("{ 'b': 0, 'a': 9 }", "map:put($s, 'a', $s?a + $i)") + "?*"
    ));
    check(&format!("{} → 9, 4", count("{ 'b': 0, 'a': 9 }", "{ 'a': $s?a, 'b': $i }") + "?*"));
    check(&format!("{} → 4", count("{ 'a': 0 }", "{ 'a': $s?a + map:size($s) }") + "?a"));
    check(&format!("{} → ()", count("{ 'a': 0 }", "{ 'a': $s?a + 1 }") + "?other"));
    check(&format!("{} → FOAY0001", count("[0]", "[$s?1 + 1]") + "?2"));
    let record = "let $r as record(a) := { 'a': $s?a + 1 } return $r";
    check(&format!("{} → XPTY0004", count("{ 'a': 0 }", record) + "?other"));
    check(&format!(
        "{} → 0, 1, 3, 6",
        count("[0, ()]", "[$s?1 + $i, ($s?2, fn() { $s?1 })]") + "?2 ! .()"
    ));
}

#[test]
fn a_callback_on_members_or_entries_becomes_a_loop() {
    for (call, expected) in [
        ("array:for-each($a, fn($m, $i) { count($m) * $i })?*", "1, 0, 6"),
        ("array:filter($a, fn($m) { count($m) ne 1 }) ! (array:size(.), ?2)", "2, 2, 3"),
        ("array:filter($a, fn($m) { $m })", "XPTY0004"),
        ("array:index-where($a, exists#1)", "1, 3"),
        ("array:fold-left($a, 9, fn($all, $m) { $all, count($m) })", "9, 1, 0, 2"),
        ("array:fold-right($a, 9, fn($m, $all) { $all, count($m) })", "9, 2, 0, 1"),
        ("array:for-each-pair($a, [5, 6], fn($m, $n, $i) { sum(($m, $n)) * $i })?*", "6, 12"),
        ("array:build($a?*, fn($x, $i) { 1 to $x + $i }) ! (array:size(.), ?2)", "3, 1, 2, 3, 4"),
        (
            "map:filter({ 'a': $a?1, 'b': (), 'c': 3 }, fn($k, $v, $i) { $v = 1 or $i = 3 }) => map:keys()",
            r#""a", "c""#,
        ),
        ("map:for-each({ 'a': $a?3, 'b': 1 }, fn($k, $v) { $k, $v })", r#""a", 2, 3, "b", 1"#),
        ("array:join($a?* ! (if (. = 2) then $a else [., ()])) => array:size()", "7"),
        ("array { 0, $a?*, $a?3 } ! (array:size(.), ?6)", "6, 3"),
    ] {
        let expr = format!("let $a := [count(/*), (), (2, 3)] return {call}");
        check(&format!("{expr} → {expected}"));
        assert!(!bytecode(&expr).contains("Closure"), "{call}");
    }
}

#[test]
fn members_and_entries_are_read_in_any_form() {
    check(
        "for member $m in ([1, (2, 3)], [count(//book)]) return count($m) → 1, 2, 1
         (for member $m in [count(/*), 2] return fn() { $m }) ! .() → 1, 2
         let $all := map:build(1 to 100), $less := map:remove($all, 2 to 98)
           return (for key $k value $v in $less return $k + $v, map:size($all)) → 2, 198, 200, 100",
    );
}

#[test]
fn an_array_is_cut_in_place_only_for_its_last_holder() {
    let array = "let $a := array { 1 to 96 + count(//book) } return";
    check(&format!(
        "{array} (array:size(array:subarray($a, 1, 80)), $a(100)) → 80, 100
         {array} array:append(array:subarray($a, 1, 98), $a(99) + $a(100))?(98, 99) → 98, 199
         {array} array:subarray($a, 98)?* → 98, 99, 100"
    ));
}

#[test]
fn nested_constructors_build_what_separate_ones_do() {
    let book = |content: &str| format!("serialize(element #shelf {{ {content} }})");
    check(&format!(
        r#"{} → "<shelf><n v=""1"">1 1</n><n v=""2"">2 2</n></shelf>""#,
        book("(1, 2) ! element #n { attribute #v { . }, ., . }")
    ));
    check(&format!(
        r#"{} → "<shelf>1<n/>234<title xmlns:x=""urn:x"">Ant</title></shelf>""#,
        book("1, element #n {}, 2, text { 3 }, 4, (//title)[1]")
    ));
    check(&format!("{} → XQTY0024", book("element #n {}, attribute #late { 1 }")));
    check(&format!("{} → XQDY0025", book("(1, 2) ! attribute #twice { . }")));
}

#[test]
fn decimals_and_integers_sort_together() {
    check(
        "sort((2.5, 1, -0.25, 2.50, 3, 1.001)) → -0.25, 1, 1.001, 2.5, 2.5, 3
         sort((9223372036854775807, 0.5, -9223372036854775807))
           → -9223372036854775807, 0.5, 9223372036854775807",
    );
}

#[test]
fn a_merge_that_is_only_looked_into_is_never_made() {
    let with = |options: &str, body: &str| {
        format!(
            "let $m := map:merge(({{ 'a': count(//book), 'c': () }}, {{ 'a': 1, 'b': 2, 'c': 3 }}){options}) return {body}"
        )
    };
    let fields = "($m?a, $m?b, $m?c, $m?d)";
    for (options, expected) in [("", "4, 2"), (", { 'duplicates': 'use-last' }", "1, 2, 3")] {
        check(&format!("{} → {expected}", with(options, fields)));
        assert!(!bytecode(&with(options, fields)).contains("map:merge"));
    }
    check(&format!("{} → 4, 1", with(", { 'duplicates': 'combine' }", "$m?a")));
    check(&format!(r#"{} → 4, "a", "c", "b""#, with("", "($m?a, map:keys($m))")));
}

#[test]
fn the_first_key_follows_the_changes_of_a_large_map() {
    let firsts = "scan(1 to 3, map:build(1 to 99), fn($m, $i) { if ($i = 2) then map:merge(({ 0: 0 }, $m)) else map:remove($m, map:keys($m)[1]) })";
    check(&format!("{firsts} ! head(map:keys(?1)) → 1, 2, 0, 2"));
    check("count(map:keys(map:build(//none))[1]) → 0");
}

#[test]
fn a_key_is_sought_as_a_comparison_would() {
    let has = |sought: &str, keys: &str| {
        format!(
            "let $m := map:build(({keys})[current-date() gt xs:date('2000-01-01')]) return {sought} = map:keys($m)"
        )
    };
    check(&format!("{} → true()", has("2e0", "1, 2")));
    check(&format!("{} → true()", has("exactly-one(//@price[. = 7])", "7, 8")));
    check(&format!("{} → false()", has("exactly-one(//@price[. = 7])", "'07', '8'")));
    check(&format!("{} → true()", has("7", "xs:untypedAtomic('07')")));
    check(&format!("{} → false()", has("xs:double('NaN')", "xs:double('NaN')")));
    check(&format!("{} → XPTY0004", has("'a'", "1, 2")));
}
