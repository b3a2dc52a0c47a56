//! Runaway queries stop at a limit, and large ones need no native stack.

use std::time::Duration;

use xpath4_compiler::{Settings, compile};
use xpath4_testing::on_a_small_stack;
use xpath4_vm::{Input, evaluate};
use xpath4_xdm::Limit;
use xpath4_xdm::budget::Budget;

use crate::check;

#[track_caller]
fn stops(expr: &str, budget: impl Fn() -> Budget, expected: Limit) {
    for optimize in [true, false] {
        let program = compile(expr, &Settings { optimize, ..Settings::default() }).unwrap();
        let result = budget()
            .run(|| evaluate(&program, Input { max_call_depth: 100_000, ..Input::default() }));
        assert_eq!(result.unwrap_err().limit(), Some(expected), "{expr}");
    }
}

#[test]
fn runaway_loops_reach_the_time_limit() {
    let soon = || Budget::default().with_timeout(Duration::from_millis(20));
    stops("count(generate(1, fn { . }))", soon, Limit::Time);
    stops("let $f := fn($f) { $f($f) } return $f($f)", soon, Limit::Time);
    stops("some $x in 1 to 1000000000000 satisfies $x lt 0", soon, Limit::Time);
}

#[test]
fn runaway_growth_reaches_the_memory_limit() {
    let small = || Budget::default().with_max_memory(4 << 20);
    stops("generate(1, fn { . })", small, Limit::Memory);
    stops("fold-left(1 to 99, 'x', fn($s, $i) { $s || $s })", small, Limit::Memory);
    stops("fold-left(1 to 99, 1, fn($s, $i) { $s, $s })", small, Limit::Memory);
    stops("fold-left(1 to 99999999, {}, fn($m, $i) { map:put($m, $i, $i) })", small, Limit::Memory);
    stops("fold-left(1 to 99999999, [], fn($a, $i) { [$a] })", small, Limit::Memory);
}

#[test]
fn runaway_recursion_reaches_the_depth_limit() {
    stops("let $f := fn($f) { 1 + $f($f) } return $f($f)", Budget::default, Limit::CallDepth);
}

#[test]
fn deep_recursion_needs_no_native_stack() {
    on_a_small_stack(|| {
        check("let $f := fn($f, $n) { if ($n) then 1 + $f($f, $n - 1) else 0 } return $f($f, 1000000)
               → 1000000
             let $f := fn($f, $n) { if ($n) then for-each($n - 1, $f($f, ?)) else 0 } return $f($f, 3000)
               → 0");
    });
}

#[test]
fn deeply_nested_values_are_read_and_dropped() {
    on_a_small_stack(|| {
        check(
            "data(fold-left(1 to 100000, 7, fn($a, $i) { [$a] })) → 7
             count(fold-left(1 to 100000, {}, fn($m, $i) { { 'a': $m } })//a) → 100000
             fold-left(1 to 100000, fn() { 0 }, fn($f, $i) { fn() { $f() + 1 } })() → 100000",
        );
    });
}

#[test]
fn very_long_expressions_compile() {
    on_a_small_stack(|| {
        let repeat = |first: &str, link: &str| format!("{first}{}", link.repeat(10_000));
        check(&format!("{} → 10001", repeat("count(*)", " + 1")));
        check(&format!("{} → false()", repeat("false()", " or //none")));
        check(&format!("{} → s1, s2", repeat("shop/shelf", "/.")));
        check(&format!("{} → s1, s2", repeat("shop/shelf", "[@id]")));
        check(&format!(
            "{} → 1",
            repeat("let $x := count(*)", ", $x := $x + $x - $x") + " return $x"
        ));
    });
}

#[test]
fn the_registers_of_deep_recursion_count_as_memory() {
    // The records of 100,000 callers alone would fit.
    let small = || Budget::default().with_max_memory(6 << 20);
    stops("let $f := fn($f, $n) { $n * $f($f, $n + 1) } return $f($f, 1)", small, Limit::Memory);
}

#[test]
fn the_size_of_a_program_includes_its_code() {
    let program = compile(&format!("count(*){}", " + 1".repeat(1000)), &Settings::default());
    assert!(program.unwrap().table_bytes() > 1000 * size_of::<xpath4_vm::Instruction>());
}
