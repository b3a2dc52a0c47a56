//! Changes in place, and what containers remember, never show in a value that is still in use.

use super::check;

#[test]
fn a_field_moves_only_if_nothing_reads_it_again() {
    let state = "{ 'log': (1 to count(//book)) ! (. * 2), 'n': 0 }";
    for (body, expected) in [
        ("($s?log, 0), $s?log", "2 4 6 8 0 2 4 6 8"),
        ("($s?log, 0), $s?*", "2 4 6 8 0 2 4 6 8 0"),
        ("map:put($s, 'log', ($s?log, $s?log))?log", "2 4 6 8 2 4 6 8"),
        ("map:put($s, 'n', ($s?log, 1))?*", "2 4 6 8 2 4 6 8 1"),
        ("map:put($s, 'log', ($s?log, 1))?log, $s?log", "2 4 6 8 1 2 4 6 8"),
        ("for $k in ('n', 'log') return map:put($s, $k, ($s('log'), 1))?log", "2 4 6 8 2 4 6 8 1"),
        ("(1, 2) ! count($s?log)", "4 4"),
    ] {
        check(&format!("let $s := {state} return ({body}, void($s?n))"), expected);
    }
}

#[test]
fn a_map_that_is_kept_is_not_refilled() {
    check("scan(1 to 3, { 'n': 0 }, fn($s, $i) { { 'n': $s?n + $i } })?*?n", "0 1 3 6");
    check("((1 to 3) ! [., . * 2])?2", "2 4 6");
}

#[test]
fn a_remembered_type_does_not_outlive_a_change() {
    let size = "let $one := count(/*), $size := (fn($m as map(xs:integer, xs:integer)) { map:size($m) }, 0)[$one] return";
    let grow = |value| {
        format!(
            "{size} fold-left(1 to 50, {{}}, fn($m, $i) {{ map:put($m, $size($m), {value}) }}) => $size()"
        )
    };
    check(&grow("$i"), "50");
    check(&grow("if ($i = 45) then 'x' else $i"), "XPTY0004");
    let count =
        "let $one := count(/*), $count := (fn($s as xs:integer*) { count($s) }, 0)[$one] return";
    for edit in ["$s, ITEM", "ITEM, $s", "insert-before($s, 9, ITEM)"] {
        let grow = |item| {
            format!(
                "{count} fold-left(1 to 200, (), fn($s, $i) {{ {} }}) => $count()",
                edit.replace("ITEM", item)
            )
        };
        check(&grow("$count($s)"), "200");
        check(&grow("if ($count($s) = 180) then 'x' else 0"), "XPTY0004");
    }
    check(
        "fold-left(1 to 50, [], fn($a, $i) { array:append($a, if ($a instance of array(xs:integer) and $i < 45) then $i else 'x') })
         instance of array(xs:integer)",
        "false",
    );
}

#[test]
fn a_small_map_leads_a_large_one() {
    for size in [20, 200] {
        let merged = |options| {
            format!(
                "let $large := map:build(1 to {size}) for $k in (3, 0, 3)
                 let $m := map:merge(({{ $k: 'new' }}, $large){options})
                 return (map:keys($m)[position() le 4], $m($k), map:size($m) - {size})"
            )
        };
        check(&merged(""), "3 1 2 4 new 0 0 1 2 3 new 1 3 1 2 4 new 0");
        check(&merged(", { 'duplicates': 'use-last' }"), "3 1 2 4 3 0 0 1 2 3 new 1 3 1 2 4 3 0");
        check(&merged(", { 'duplicates': 'reject' }"), "FOJS0003");
    }
}

#[test]
fn numbers_sort_without_their_items() {
    check("sort((3, -1, count(//book), 0))", "-1 0 3 4");
    check(
        "sort-by((2e0, -1.5e0, 1 div 0e0, 0e0, -1 div 0e0), { 'order': 'descending' })",
        "INF 2 0 -1.5 -INF",
    );
    check("sort((0e0, -0e0, 0e0, -1e0))", "-1 0 -0 0");
    check("sort((2, xs:byte(1))) ! (. instance of xs:byte)", "true false");
}
