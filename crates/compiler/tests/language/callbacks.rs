//! Callbacks that the optimizer evaluates in place, although their function carries a state.

use crate::{bytecode, check};

/// Each expression must also compile to code without a function item.
#[track_caller]
fn check_in_place(table: &str) {
    check(table);
    for case in xpath4_testing::cases(table) {
        assert!(!bytecode(&case.expression).contains("Closure"), "{}", case.expression);
    }
}

#[test]
fn scans() {
    check_in_place(
        r#"scan(1 to 3, 0, fn($a, $x, $i) { $a + $x * $i })?* → 0, 1, 5, 14
           scan-left(//book, (), fn($a, $b) { $b, $a })[3]?* → b2, b1
           scan-right(1 to 3, '', fn($x, $a) { $a || $x }) ! `<{?*}>` → "<321>", "<32>", "<3>", "<>"
           count(scan(//none, 7, fn($a, $x) { error() })) → 1
           scan(1 to 2, 0, fn($a, $x) as xs:string { $x }) → XPTY0004"#,
    );
}

#[test]
fn partitions() {
    let parts = |rule: &str| format!("partition((3, 4, 1, 2, 0), {rule}) ! string-join(?*)");
    check_in_place(&format!(
        r#"{} → "34", "12", "0""#,
        parts("fn($part, $next) { $next lt foot($part) }")
    ));
    check_in_place(&format!(r#"{} → "3", "4120""#, parts("fn($part, $next, $at) { $at eq 2 }")));
    check_in_place(&format!(r#"{} → "34120""#, parts("fn() { () }")));
    check_in_place(&format!("{} → XPTY0004", parts("fn($part) { 1 }")));
    check_in_place("count(partition(//none, fn($part) { true() })) → 0");
}

#[test]
fn a_subsequence_ends_at_its_first_match() {
    check_in_place(
        "subsequence-where(1 to 9, fn { . mod 3 = 0 }, fn { . mod 2 = 1 }) → 3
         subsequence-where(1 to 5, fn($x, $at) { $at eq 4 }) → 4, 5
         subsequence-where(//book, (), fn { @price > 20 }) → b1, b2
         count(subsequence-where(//title[. = 'Dog']/preceding::book, fn { @id = 'b2' })) → 2",
    );
}

#[test]
fn the_best_items() {
    check_in_place(
        r#"highest(//book[@price], (), fn { @price }) → b2
           lowest(//book, (), fn { @price }) → b4
           highest(1 to 9, (), fn { . mod 3, . mod 2 }) → 5
           lowest((3, 'ab', 12, 'c'), (), fn { string-length(string()) }) → 3, "c"
           highest((1, 'a'), (), fn { . }) → XPTY0004"#,
    );
}

#[test]
fn sorts() {
    let by_last_digit = "fn($a, $b) { $a mod 10 - $b mod 10 }";
    check_in_place(&format!(
        "sort-with((21, 13, 11, 2), {by_last_digit}) → 21, 11, 2, 13
         sort-with((21, 13, 11), ({by_last_digit}, compare#2)) → 11, 21, 13"
    ));
    check_in_place(
        "sort-with(//book, fn($a, $b) { compare($b/title, $a/title) }) → b4, b3, b2, b1
         sort-with(//book, fn($a, $b) { () }) → XPTY0004",
    );
    let members = "[(1, 2), (), 3]";
    let by_size = "fn($a, $b) { count($a) - count($b) }";
    check_in_place(&format!(
        "array:sort-with({members}, {by_size})?* → 3, 1, 2
         array:sort({members}, (), fn($m) {{ count($m) }})?2 → 3
         array:sort-by({members}, {{ 'key': fn($m) {{ -sum($m) }} }})?3 → ()"
    ));
}

#[test]
fn a_long_range_is_read_only_as_far_as_needed() {
    for (call, expected) in [
        ("scan($all, 0, fn($a, $x) { $a + $x })", "6"),
        ("partition($all, fn($part) { count($part) eq 2 })", "7, 8"),
        ("subsequence-where($all, fn { . gt 5 }) ! [.]", "9"),
    ] {
        let expr = format!(
            "let $all := 1 to count(//book) * 1000000000000, $r := {call} return ($r[4]?*, $r[0])"
        );
        check_in_place(&format!("{expr} → {expected}"));
    }
}
