use xpath4_compiler::compile;
use xpath4_vm::{Input, evaluate};
use xpath4_xdm::budget::Budget;

use crate::{both_settings, check, show};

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
        check(&format!("let $n := generate(1, fn {{ . + 1 }}) return ({example}){prefix}"), items);
        check(&format!("({}){prefix}", example.replace("$n", "generate(1, fn { . + 1 })")), items);
        count += 1;
    }
    assert!(count > 50);
}

#[test]
fn the_worked_examples_run() {
    let examples: Vec<&str> =
        MANUAL.split("```xpath").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    check(examples[0], "1 1 2 3 5 8 13 21");
    check(&format!("({}) ge 10", examples[1]), "true");
    check(examples[2], "true");
}

#[test]
fn an_unread_item_raises_no_error() {
    check("generate(2, fn { . - 1 + 0 idiv . })[3]", "0");
    check("let $s := generate(2, fn { . - 1 }) ! (2 idiv .) return ($s[1], $s[2])", "1 2");
    check("let $s := generate(2, fn { . - 1 }) ! (2 idiv .) return ($s[1], $s[3])", "FOAR0001");
}

#[test]
fn a_variable_is_evaluated_once() {
    check("let $s := generate(text { 1 }, fn { text { 2 } }) return $s[3] is $s[3]", "true");
}

#[test]
fn memory_is_constant_when_nothing_can_look_back() {
    for expr in [
        "N[100000]",
        "(N ! (. + 0))[. ge 100000][1]",
        "for-each-pair(N, N, fn($a, $b) { $a })[100000]",
        "let $f := (fn($s as xs:integer*) as xs:integer* { $s ! (. + 0) }, abs#1) return $f[1](N)[100000]",
        "let $s := N return $s[head($s) * 100000]",
        "((N ! [.])?1)[100000]",
        "(0, N)[100001]",
        "let $s := N return if (exists($s) and $s = 100000) { 100000 }",
        "count(subsequence(N, 1, 100000))",
    ] {
        for settings in both_settings() {
            let program =
                compile(&expr.replace('N', "generate(1, fn { . + 1 })"), &settings).unwrap();
            let result = Budget::default()
                .with_max_memory(200_000)
                .run(|| show(evaluate(&program, Input::default())?));
            assert_eq!(
                result.map_err(|error| error.to_string()),
                Ok("100000".to_owned()),
                "{expr} (optimize: {})",
                settings.optimize
            );
        }
    }
}

#[test]
fn a_long_remembered_sequence_is_dropped_in_a_loop() {
    check("let $s := generate(1, fn { . + 1 }) return ($s[300000], $s[1], $s[2])", "300000 1 2");
}
