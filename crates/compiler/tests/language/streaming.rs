//! How many items each built-in function pulls from an endless argument that it streams.

use std::iter::repeat_with;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use xpath4::{Sequence, Value};
use xpath4_stdlib::catalog::{self, Behaviour};
use xpath4_testing::Setup;

use crate::check_in_little_memory;

/// A function and its parameter, a use with the endless 1, 2, 3, … as `$n`, and the pulls it needs.
/// `#` stands for 3 when pulls are counted, and for a large number when memory is watched.
const USES: &[(&str, &str, i64)] = &[
    ("array:build input", "array:build($n)(#)", 3),
    ("array:flatten input", "array:flatten($n)[#]", 3),
    ("array:of-members input", "array:of-members($n ! { 'value': . })(#)", 3),
    ("fn:all-different values", "all-different($n ! (. mod 2))", 3),
    ("fn:all-equal values", "all-equal($n ! (. idiv #))", 3),
    ("fn:contains-subsequence input", "contains-subsequence($n, (#, # + 1))", 4),
    ("fn:data input", "data($n)[#]", 3),
    ("fn:deep-equal input1", "deep-equal($n, 1 to #)", 4),
    ("fn:deep-equal input2", "deep-equal(1 to #, $n)", 4),
    ("fn:distinct-values values", "distinct-values($n ! (. idiv #))[2]", 3),
    ("fn:do-until input", "do-until($n, tail#1, fn { head(.) eq # })[1]", 3),
    ("fn:duplicate-values values", "duplicate-values($n ! (. mod 2))[1]", 3),
    ("fn:empty input", "empty($n)", 1),
    ("fn:every input", "every($n, fn { . lt # })", 3),
    ("fn:exists input", "exists($n)", 1),
    ("fn:filter input", "filter($n, fn { . ge # })[1]", 3),
    ("fn:for-each input", "for-each($n, fn { ., . })[2 * #]", 3),
    ("fn:for-each-pair input1", "for-each-pair($n, 1 to #, op('+'))[#]", 3),
    ("fn:for-each-pair input2", "count(for-each-pair(1 to #, $n, op('+')))", 3),
    ("fn:head input", "head($n)", 1),
    ("fn:identity input", "identity($n)[#]", 3),
    ("fn:index-of input", "index-of($n, #)[1]", 3),
    ("fn:index-where input", "index-where($n, fn { . eq # })[1]", 3),
    ("fn:insert-before input", "insert-before($n, # + 1, 0)[# + 1]", 3),
    ("fn:insert-before insert", "insert-before((0, 0), 2, $n)[# + 1]", 3),
    ("fn:insert-separator input", "insert-separator($n, 0)[2 * # - 1]", 3),
    ("fn:insert-separator separator", "insert-separator((0, 0), $n)[4]", 3),
    ("fn:items-at input", "items-at($n, (1, #))[2]", 3),
    ("fn:items-at at", "items-at(1 to #, $n)[#]", 3),
    ("fn:max values", "max($n ! (0e0 div (. - #)))", 3),
    ("fn:min values", "min($n ! (0e0 div (. - #)))", 3),
    ("fn:one-or-more input", "one-or-more($n)[#]", 3),
    ("fn:partition input", "partition($n, fn { true() })[#]", 4),
    ("fn:remove input", "remove($n, (1, 2))[#]", 5),
    ("fn:replicate input", "replicate($n, 2)[3]", 3),
    ("fn:scan input", "scan($n, 0, op('+'))[#]", 2),
    ("fn:scan-left input", "scan-left($n, 0, op('+'))[#]", 2),
    ("fn:slice input", "slice($n, start := #)[1]", 3),
    ("fn:slice input", "slice($n, start := #, end := -2)[1]", 4),
    ("fn:slice input", "slice($n, step := #)[2]", 4),
    ("fn:some input", "some($n, fn { . eq # })", 3),
    ("fn:starts-with-subsequence input", "starts-with-subsequence($n, 1 to #)", 3),
    ("fn:starts-with-subsequence subsequence", "starts-with-subsequence(1 to #, $n)", 4),
    ("fn:subsequence input", "count(subsequence($n, #, 2))", 4),
    ("fn:subsequence-where input", "count(subsequence-where($n, to := fn { . eq # }))", 3),
    ("fn:tail input", "tail($n)[#]", 4),
    ("fn:take-while input", "count(take-while($n, fn { . lt # }))", 3),
    ("fn:trace input", "trace($n)[#]", 3),
    ("fn:trunk input", "trunk($n)[#]", 4),
    ("fn:unordered input", "unordered($n)[#]", 3),
    ("fn:void input", "void($n)", 0),
    ("fn:while-do input", "while-do($n, fn { head(.) lt # }, tail#1)[1]", 3),
];

fn with_size(expr: &str, size: &str) -> String {
    expr.replace("tail#1", "TAIL").replace('#', size).replace("TAIL", "tail#1")
}

/// How many items `expr` pulls from `$n`, with the optimizer on and off.
fn pulls(expr: &str) -> [i64; 2] {
    [true, false].map(|optimize| {
        let pulls = Arc::new(AtomicI64::new(0));
        let counter = pulls.clone();
        let naturals = move |_: &[Value]| {
            let counter = counter.clone();
            Ok(Sequence::lazy(repeat_with(move || Ok(counter.fetch_add(1, Ordering::Relaxed) + 1))))
        };
        let setup = Setup::new()
            .compiler(|compiler| compiler.function("Q{}naturals", "fn() as item()*", naturals));
        let count =
            setup.outcome(&format!("let $n := Q{{}}naturals() return count({expr})"), optimize);
        assert!(count.is_ok(), "{expr} raises {count:?}");
        pulls.load(Ordering::Relaxed)
    })
}

#[test]
fn every_streamed_parameter_of_the_catalog_has_a_use() {
    let mut streamed = Vec::new();
    for entry in catalog::entries() {
        let parameters = entry.parameters.iter().enumerate();
        let parameters = parameters.filter(|(index, _)| entry.has(Behaviour::Streams(*index)));
        streamed.extend(parameters.map(|(_, parameter)| format!("{entry:?} {}", parameter.name)));
    }
    let mut used: Vec<&str> = USES.iter().map(|row| row.0).collect();
    used.dedup();
    assert_eq!(used, streamed);
}

#[test]
fn a_function_pulls_only_the_items_that_it_needs() {
    let found = USES.iter().map(|&(_, expr, needed)| (expr, needed, pulls(&with_size(expr, "3"))));
    let wrong: Vec<_> = found.filter(|(_, needed, pulls)| *pulls != [*needed; 2]).collect();
    assert_eq!(wrong, []);
}

#[test]
fn a_result_that_nobody_reads_pulls_nothing() {
    let calls =
        USES.iter().filter_map(|(_, expr, _)| Some(expr.strip_suffix(']')?.rsplit_once('[')?.0));
    // These must see an item in order to return at all.
    let looks = ["one-or-more(", "do-until(", "while-do("];
    let calls = calls.filter(|call| !looks.iter().any(|name| call.starts_with(name)));
    let unread = |call| pulls(&format!("let $r := {} return void(($r, $r))", with_size(call, "3")));
    assert_eq!(calls.filter(|call| unread(call) != [0, 0]).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_function_keeps_none_of_the_items_that_it_has_pulled() {
    for (_, expr, _) in USES {
        let expr = format!("let $n := N return count({})", with_size(expr, "20000"));
        check_in_little_memory(&format!("{expr} ge 0 → true()"));
    }
}
