//! Sorting and choosing, whose quick forms must agree with plain comparisons.

use super::check;

#[test]
fn each_form_of_key_sorts_as_its_items_compare() {
    for key in [
        "$n mod 3, 'k' || $n mod 7",
        "'k' || $n mod 2, $n mod 5 div 4, -$n * 1e0",
        "$n mod 2, ($n mod 5)[. gt 1]",
        "($n mod 9 - 4)[. ne 2]",
        "(9223372036854775807, -9223372036854775808, 0)[$n mod 4]",
        "(xs:double('NaN'), -0e0, 0e0, xs:double('-INF'))[$n mod 5]",
        "(1.5, -2, 0.25)[$n mod 4]",
        "xs:date('2020-01-01' || ('Z', '+14:00', '-12:00')[$n mod 4]) + seconds($n mod 3 * 86400)",
        "(xs:dateTime('1969-12-31T23:59:59Z') + seconds($n mod 9 div 4))[$n mod 5 gt 0]",
        "xs:dateTime('9000-01-01T00:00:00') + seconds($n mod 9 div 4)",
    ] {
        let query = format!(
            "let $key := fn($n) {{ {key} }}, $all := (1 to 60) ! (. * 37 mod 61),
                 $order := fn($a, $b) {{
                     (for-each-pair($key($a), $key($b), compare#2), count($key($a)) - count($key($b)))
                         [. ne 0][1] otherwise 0
                 }}
             return (
                 deep-equal(sort($all, (), $key), sort-with($all, $order)),
                 deep-equal(
                     sort-by($all, {{ 'key': $key, 'order': 'descending' }}),
                     sort-with($all, fn($a, $b) {{ $order($b, $a) }})
                 )
             )"
        );
        check(&format!("{query} → true(), true()"));
    }
}

#[test]
fn only_the_parts_of_a_key_that_decide_must_be_comparable() {
    check(
        "sort((2, 1), (), fn { ., if (. = 1) then 'a' else 0 }) → 1, 2
         sort((2, 1), (), fn { 0, if (. = 1) then 'a' else 0 }) → XPTY0004
         sort((xs:date('2020-01-01'), xs:time('12:00:00'))) → XPTY0004",
    );
}

#[test]
fn the_extreme_of_a_few_operands_takes_any_values() {
    for (operands, expected) in [
        ("$n, $n + 3, $n - 1", "3, 7"),
        ("$n * 1e0, 9e0, -1e0, 2e0", "-1, 9"),
        ("$n, 5, 4.5", "4, 5"),
        ("$n, (), 2, (//book)[2]/@price", "2, 25.5"),
        ("$n * 1e0, xs:double('NaN'), 1e0", "NaN, NaN"),
        ("string($n), 'b', 'a'", r#""4", "b""#),
        ("$n, 5, 'a'", "FORG0006"),
    ] {
        check(&format!(
            "let $n := count(//book) return (min(({operands})), max(({operands}))) → {expected}"
        ));
    }
    check("fold-left(1 to 4, 3, fn($a, $i) { max(($i, 2, $a)) + $a }) → 48");
}

#[test]
fn doubles_have_a_remainder_whether_or_not_they_are_whole() {
    check(
        "for $a in (7e0, -7e0, 7.5e0, -0e0, 6e0, 1e10) return $a mod (count(//book) - 1)
           → 1, -1, 1.5, -0, 0, 1
         for $b in (0e0, -2e0, 2.5e0) return (count(//book) + 3) mod $b → NaN, 1, 2",
    );
}

#[test]
fn strings_with_a_long_common_start_sort_by_their_ends() {
    let texts =
        "(for $n in 0 to 60, $end in ('', 'b', 'a') return string-join((1 to $n) ! 'a') || $end)";
    check(&format!("deep-equal(sort({texts}), sort-with({texts}, compare#2)) → true()
         deep-equal(sort-by({texts}, {{ 'order': 'descending' }}), reverse(sort({texts}))) → true()"));
}

#[test]
fn keys_that_the_compiler_can_see_sort_as_any_others() {
    check(
        r#"sort(//book, (), fn { @price ! number(), title }) → XPTY0004
           sort(//book, (), fn { @price ! number() }), sort((), (), fn { error() }) → b4, b3, b1, b2
           sort(('bb', 'a', 'ccc'), (), string-length#1) → "a", "bb", "ccc"
           let $by-id := (fn { @id }, true#0)[1]
             return sort-by(//book, ({ 'key': fn { count(*) } }, { 'order': 'descending', 'key': $by-id }))
             → b4, b3, b1, b2
           reverse(//book ! title)[1], map:keys-where(map:build(//@price), fn($k) { $k > 8 })
             → <title xmlns:x="urn:x">Dog</title>, "10", "25.5""#,
    );
}

#[test]
fn a_loop_feeds_the_extremes_and_the_duplicates() {
    check(
        r#"highest(//book ! string(@id), (), fn { . = ('b2', 'b4') }) → "b2", "b4"
           lowest(for $b in //book[@price] return $b, (), fn { @price }) → b3
           duplicate-values((1 to 9) ! (. * . mod 5)) → 4, 1"#,
    );
}
