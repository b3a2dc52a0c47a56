//! Optimizations whose loss no result would show. Each case names an instruction that its bytecode
//! must have or lack, and so stays true when the code around that changes.

use xpath4_testing::cases;

use crate::xquery::{check, explained};

#[track_caller]
fn check_with(instruction: &str, table: &str) {
    check_presence(instruction, true, table);
}

#[track_caller]
fn check_without(instruction: &str, table: &str) {
    check_presence(instruction, false, table);
}

#[track_caller]
fn check_presence(instruction: &str, is_wanted: bool, table: &str) {
    check(table);
    for case in cases(table) {
        let text = explained(&case.expression);
        let is_there = text.contains(&format!(" {instruction}"));
        assert_eq!(is_there, is_wanted, "{instruction} in {}:\n{text}", case.expression);
    }
}

#[test]
fn counting_looks_into_sequences_conditions_and_bindings() {
    check_without(
        "Count ",
        "count((//book, //shelf)) → 7
         count(if (/shop) then //book else //shelf) → 4
         count(let $n := exists(*) return ($n, 0, $n)) → 3",
    );
}

#[test]
fn nodes_that_are_only_counted_are_not_sorted() {
    check_without(
        "Step ",
        "count(//shelf/book) → 4
         count(//shelf/book[@price or @ref]) → 4
         exists(//shelf/book[@ref]) → true()",
    );
}

#[test]
fn a_tuple_goes_to_its_clause_without_an_array() {
    check_without(
        "Tuple (",
        "for $a in 1 to 2, $b in 3 to 4 count $n return $a * $b + $n → 4, 6, 9, 12
         for $a in 1 to 2, $b in 3 to 4 order by -$b return $a * $b → 4, 8, 3, 6",
    );
}

#[test]
fn a_small_function_is_inlined_at_each_of_its_calls() {
    let table = "let $f := fn($x) { $x * 2 } return $f(count(//book)) + $f(count(//shelf)) → 14";
    for call in ["Enter", "Invoke"] {
        check_without(call, table);
    }
}

#[test]
fn a_comparator_knows_what_it_compares() {
    check_without("Coerce", "sort-with((1 to 3) ! (. mod 3), fn($a, $b) { $b - $a }) → 2, 1, 0");
}

#[test]
fn a_key_function_of_another_arity_is_left_to_the_sort() {
    check(
        "sort((3, 1, 2), (), fn() { 0 }) → 3, 1, 2
         sort((3, 1, 2), (), fn($a, $b) { $a }) → XPTY0004",
    );
    check_without("PushAll", "sort(//book/title/string(), (), data#1)[1] → \"Ant\"");
}

#[test]
fn a_value_is_remembered_only_if_its_inputs_recur() {
    check_with(
        "Watch",
        "let $f := fn($f, $all, $n) { if ($n) then sum($all) + $f($f, $all, $n - 1) else 0 }
         return $f($f, //@price, 2) → 85",
    );
    check_without(
        "Watch",
        "let $f := fn($f, $all) { if ($all) then sum($all) + $f($f, tail($all)) else 0 }
         return $f($f, //@price) → 82
         let $f := fn($f, $all) {
           let $rest := tail($all)
           return if ($all) then sum($rest, count($all)) + $f($f, $rest) else 0
         }
         return $f($f, //@price) → 40.5",
    );
}

#[test]
fn a_bound_that_reads_the_item_makes_no_slice() {
    // The list is read twice, so that it is stored and could be sliced.
    let all = "let $all := //book ! count(*) return if (exists($all))";
    check(&format!(
        "{all} {{ $all[position() le . and . gt 0] }} → 1, 2
         {all} {{ $all[position() ge . + 1 and position() le 3] }} → 1
         {all} {{ $all[position() gt position() - 1 and position() le 2] }} → 1, 2"
    ));
}

#[test]
fn a_position_stops_its_source_unless_that_makes_nodes() {
    let nth = |item: &str| format!("let $n := count(*) return (//book ! {item})[$n]/string()");
    check_with("CountLimit", &(nth("title") + r#" → "Ant""#));
    check_without("CountLimit", &(nth("text { title }") + r#" → "Ant""#));
}

#[test]
fn the_items_of_an_aggregate_are_not_atomized_beforehand() {
    check_without(
        "Coerce",
        "string-join(([1], //title[. = 'Ant'])), generate(1, fn { . })[1] → \"1Ant\", 1",
    );
}

#[test]
fn only_a_step_to_any_node_is_half_of_a_double_slash() {
    check(
        "/descendant-or-self::book/*[@id] → ()
         /descendant-or-self::book/*[1]/name() => distinct-values() → \"title\"
         /descendant-or-self::title/book → ()",
    );
}

#[test]
fn the_string_of_several_nodes_fails_also_within_a_test_for_blanks() {
    check(
        "//shelf[normalize-space(string(book))] → XPTY0004
         (1, 2)[normalize-space(string(.))] → 1, 2
         ([' ', ''], [])[normalize-space(string(.))] → FOTY0014",
    );
}
