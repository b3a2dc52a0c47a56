//! Changes in place, and what containers remember, never show in a value that is still in use.

use super::check;

#[test]
fn a_field_moves_only_if_nothing_reads_it_again() {
    let state = "{ 'log': (1 to count(//book)) ! (. * 2), 'n': 0 }";
    for (body, expected) in [
        ("($s?log, 0), $s?log", "2, 4, 6, 8, 0, 2, 4, 6, 8"),
        ("($s?log, 0), $s?*", "2, 4, 6, 8, 0, 2, 4, 6, 8, 0"),
        ("map:put($s, 'log', ($s?log, $s?log))?log", "2, 4, 6, 8, 2, 4, 6, 8"),
        ("map:put($s, 'n', ($s?log, 1))?*", "2, 4, 6, 8, 2, 4, 6, 8, 1"),
        ("map:put($s, 'log', ($s?log, 1))?log, $s?log", "2, 4, 6, 8, 1, 2, 4, 6, 8"),
        (
            "for $k in ('n', 'log') return map:put($s, $k, ($s('log'), 1))?log",
            "2, 4, 6, 8, 2, 4, 6, 8, 1",
        ),
        ("(1, 2) ! count($s?log)", "4, 4"),
    ] {
        check(&format!("let $s := {state} return ({body}, void($s?n)) → {expected}"));
    }
}

#[test]
fn a_map_that_is_kept_is_not_refilled() {
    check(
        "scan(1 to 3, { 'n': 0 }, fn($s, $i) { { 'n': $s?n + $i } })?*?n → 0, 1, 3, 6
         ((1 to 3) ! [., . * 2])?2 → 2, 4, 6",
    );
}

#[test]
fn a_remembered_type_does_not_outlive_a_change() {
    let size = "let $one := count(/*), $size := (fn($m as map(xs:integer, xs:integer)) { map:size($m) }, 0)[$one] return";
    let grow = |value| {
        format!(
            "{size} fold-left(1 to 50, {{}}, fn($m, $i) {{ map:put($m, $size($m), {value}) }}) => $size()"
        )
    };
    check(&format!("{} → 50", grow("$i")));
    check(&format!("{} → XPTY0004", grow("if ($i = 45) then 'x' else $i")));
    let count =
        "let $one := count(/*), $count := (fn($s as xs:integer*) { count($s) }, 0)[$one] return";
    for edit in ["$s, ITEM", "ITEM, $s", "insert-before($s, 9, ITEM)"] {
        let grow = |item| {
            format!(
                "{count} fold-left(1 to 200, (), fn($s, $i) {{ {} }}) => $count()",
                edit.replace("ITEM", item)
            )
        };
        check(&format!("{} → 200", grow("$count($s)")));
        check(&format!("{} → XPTY0004", grow("if ($count($s) = 180) then 'x' else 0")));
    }
    check("fold-left(1 to 50, [], fn($a, $i) { array:append($a, if ($a instance of array(xs:integer) and $i < 45) then $i else 'x') })
           instance of array(xs:integer) → false()");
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
        check(&format!(
            r#"{} → 3, 1, 2, 4, "new", 0, 0, 1, 2, 3, "new", 1, 3, 1, 2, 4, "new", 0"#,
            merged("")
        ));
        check(&format!(
            r#"{} → 3, 1, 2, 4, 3, 0, 0, 1, 2, 3, "new", 1, 3, 1, 2, 4, 3, 0"#,
            merged(", { 'duplicates': 'use-last' }")
        ));
        check(&format!("{} → FOJS0003", merged(", { 'duplicates': 'reject' }")));
    }
}

#[test]
fn numbers_sort_without_their_items() {
    check(
        "sort((3, -1, count(//book), 0)) → -1, 0, 3, 4
         sort-by((2e0, -1.5e0, 1 div 0e0, 0e0, -1 div 0e0), { 'order': 'descending' })
           → INF, 2, 0, -1.5, -INF
         sort((0e0, -0e0, 0e0, -1e0)) → -1, 0, -0, 0
         sort((2, xs:byte(1))) ! (. instance of xs:byte) → true(), false()",
    );
}

#[test]
fn what_is_added_to_a_converted_container_is_converted_too() {
    let are_doubles = " instance of xs:double+";
    for expr in [
        "fold-left(1 to 60, (), fn($s, $i) as xs:double* { $s, $i, [$i, $i] })",
        "fold-left(1 to 60, (), fn($s, $i) as xs:double* { $i, $s })",
        "fold-left(1 to 60, [], fn($a, $i) as array(xs:double) { array:append($a, $i) => array:put(1, $i) })?*",
        "fold-left(1 to 60, [], fn($a, $i) as array(xs:double) { array:append($a, $i) => array:insert-before(1, 0e0) })?*",
        "fold-left(1 to 60, {}, fn($m, $i) as map(xs:integer, xs:double) { map:put($m, $i, $i) => map:remove($i - 50) })?*",
        "map:keys(fold-left(1 to 60, {}, fn($m, $i) as map(xs:double, item()) { map:put($m, xs:untypedAtomic($i), 1) }))",
    ] {
        check(&format!("{expr}{are_doubles} → true()"));
    }
    check("let $as := fn($a as array(xs:double)) { $a }, $kept := array:append($as(array { 1 to 80 }), 1)
           return ($as($kept)(81) instance of xs:double, $kept(81) instance of xs:double)
           → true(), false()
         fold-left(1 to 60, [], fn($a, $i) as array(xs:double) { array:append($a, if ($i = 50) then 'x' else $i) })
           → XPTY0004");
}

#[test]
fn an_included_map_and_a_reversed_list_stay_as_they_were() {
    check(
        r#"let $m := map:build(1 to count(//book)) return ({ $m, 9: 9 }?*, $m?*)
             → 1, 2, 3, 4, 9, 1, 2, 3, 4
           let $m := map:build(1 to count(//book)) return { $m, 2: 9 } → XQDY0137
           let $s := //book ! string(@id) return (reverse(tail($s)), $s)
             → "b4", "b3", "b2", "b1", "b2", "b3", "b4"
           for $i in (-1, 0, 1, 4, 5) return string-join((//book)[position() != $i]/title, '')
             → "AntBeeCatDog", "AntBeeCatDog", "BeeCatDog", "AntBeeCat", "AntBeeCatDog""#,
    );
}

#[test]
fn an_array_around_the_items_of_another_leaves_that_alone() {
    let around = |array: &str| {
        format!(
            "let $a := if (//book) {{ {array} }}, $b := array {{ 0, 1, $a?*, 8, 9 }}
             return (array:size($b), $b?*, '|', $a?*)"
        )
    };
    check(&format!(
        r#"{} → 10, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, "|", 2, 3, 4, 5, 6, 7"#,
        around("[2, 3, 4, 5, 6, 7]")
    ));
    check(&format!(
        r#"{} → 10, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, "|", 2, 3, 4, 5, 6, 7"#,
        around("[2, (3, 4), (), 5, 6, 7]")
    ));
    check(&format!(r#"{} → 6, 0, 1, 2, 3, 8, 9, "|", 2, 3"#, around("[2], { 'k': 3 }")));
    check(&format!("{} → XPTY0004", around("1")));
}
