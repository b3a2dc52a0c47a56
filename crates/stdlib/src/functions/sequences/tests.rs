//! The forms of a sequence (range, list, lazy, endless) must not change a function's result.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use xpath4_xdm::budget::Budget;
use xpath4_xdm::{Array, Atomic, Item, Limit, Value};

use crate::functions::testing::*;

/// 1, 2, 3 and so on, and how many of them were read.
fn counted_naturals() -> (Value, Arc<AtomicI64>) {
    let read = Arc::new(AtomicI64::new(0));
    let counter = read.clone();
    let next = move || Ok((counter.fetch_add(1, Ordering::Relaxed) + 1).into());
    (Value::lazy(std::iter::repeat_with(next)), read)
}

#[test]
fn only_the_needed_prefix_is_read() {
    let is_even = || function(1, |n| n % 2 == 0);
    // The other arguments, the first three items of the result, and the items read for them.
    let cases = [
        ("head", vec![], "1", 1),
        ("tail", vec![], "2 3 4", 4),
        ("trunk", vec![], "1 2 3", 4),
        ("exists", vec![], "true", 1),
        ("one-or-more", vec![], "1 2 3", 3),
        ("subsequence", vec![int(4), int(2)], "4 5", 5),
        ("slice", vec![int(2), int(0), int(3)], "2 5 8", 8),
        ("slice", vec![int(4), int(2)], "4 3 2", 4),
        ("slice", vec![int(1), int(-3)], "1 2 3", 5),
        ("items-at", vec![ints(&[5, 2, 0, 5])], "5 2 5", 5),
        ("items-at", vec![ints(&[0, 2, 2, 7])], "2 2 7", 7),
        ("insert-before", vec![int(3), int(0)], "1 2 0", 2),
        ("insert-separator", vec![int(0)], "1 0 2", 2),
        ("remove", vec![ints(&[3, 1])], "2 4 5", 5),
        ("replicate", vec![int(2)], "1 2 3", 3),
        ("distinct-values", vec![], "1 2 3", 3),
        ("all-equal", vec![], "false", 2),
        ("deep-equal", vec![ints(&[1, 2])], "false", 3),
        ("starts-with-subsequence", vec![ints(&[1, 2])], "true", 2),
        ("contains-subsequence", vec![ints(&[4, 5])], "true", 5),
        ("filter", vec![is_even()], "2 4 6", 6),
        ("index-where", vec![is_even()], "2 4 6", 6),
        ("some", vec![is_even()], "true", 2),
        ("every", vec![is_even()], "false", 1),
        ("take-while", vec![function(1, |n| n < 3)], "1 2", 3),
        ("subsequence-where", vec![is_even(), function(1, |n| n == 3)], "2 3", 3),
        ("for-each", vec![function(1, |n| ints(&[n, -n]))], "1 -1 2", 2),
        ("for-each-pair", vec![ints(&[7, 8]), function(2, |n| n)], "7 8", 2),
        ("scan", vec![int(0), function(2, |n| n)], "0 1 2", 2),
        ("partition", vec![function(2, |n| n % 2 == 0)], "1 2 3 4 5", 6),
    ];
    for (name, mut arguments, expected, needed) in cases {
        let (naturals, read) = counted_naturals();
        arguments.insert(0, naturals);
        let prefix = || shown(call(name, arguments).unwrap().slice(0..3).unwrap());
        let result = Budget::default().with_max_steps(100_000).run(prefix);
        assert_eq!((&*result, read.load(Ordering::Relaxed)), (expected, needed), "{name}");
    }
}

#[test]
fn generate_takes_a_step_only_for_an_item_that_is_read() {
    let step = function(1, |n| if n < 3 { n + 1 } else { panic!("a step too many") });
    assert_eq!(shown(call("generate", vec![int(1), step]).unwrap().slice(0..3).unwrap()), "1 2 3");
}

/// The rules of `fn:slice`, word for word.
fn slice_by_definition(items: Vec<i64>, start: i64, end: i64, step: i64) -> Vec<i64> {
    let count = items.len() as i64;
    let resolve = |given, default| {
        if given == 0 {
            default
        } else if given < 0 {
            count + given + 1
        } else {
            given
        }
    };
    let start = resolve(start, if step < 0 { count } else { 1 });
    let end = resolve(end, if step < 0 { 1 } else { count });
    let step = if step != 0 {
        step
    } else if end >= start {
        1
    } else {
        -1
    };
    if step < 0 && count > 0 {
        return slice_by_definition(items.into_iter().rev().collect(), -start, -end, -step);
    }
    let positions = (1..=count).filter(|at| (start..=end).contains(at) && (at - start) % step == 0);
    positions.map(|at| items[at as usize - 1]).collect()
}

#[test]
fn slices_follow_their_definition() {
    for (count, step) in (0..5).flat_map(|count| (-3..=3).map(move |step| (count, step))) {
        for (start, end) in (-7..=7).flat_map(|start| (-7..=7).map(move |end| (start, end))) {
            let expected =
                shown(ints(&slice_by_definition((1..=count).collect(), start, end, step)));
            let range = Value::range(1, count).unwrap();
            for input in [Value::lazy(range.iter()), range] {
                let result = call("slice", vec![input, int(start), int(end), int(step)]).unwrap();
                assert_eq!(shown(result), expected, "slice(1 to {count}, {start}, {end}, {step})");
            }
        }
    }
}

#[test]
fn every_kind_of_key_sorts_alike_and_stably() {
    let key = |n: i64| n * 7919 % 101 - 50;
    let mut expected: Vec<i64> = (1..=500).collect();
    expected.sort_by_key(|&n| key(n));
    let keys = [
        function(1, key),
        function(1, move |n| key(n) as f64 * if key(n) == 0 && n % 2 == 0 { -1.0 } else { 1.0 }),
        function(1, move |n| format!("a long prefix {}", key(n) + 200)),
        function(
            1,
            move |n| if n % 2 == 0 { Atomic::from(key(n)) } else { (key(n) as f64).into() },
        ),
        function(1, move |n| ints(&[0, key(n)])),
    ];
    for key in keys {
        let sorted = call("sort", vec![Value::range(1, 500).unwrap(), Value::Empty, key]).unwrap();
        assert_eq!(shown(sorted), shown(ints(&expected)));
    }
}

#[test]
fn an_inconsistent_comparator_still_gives_a_permutation() {
    let range = Value::range(1, 300).unwrap();
    let shuffled = call("sort-with", vec![range.clone(), function(2, |n| n % 3 - 1)]).unwrap();
    assert_eq!(shown(call("sort", vec![shuffled]).unwrap()), shown(range));
}

#[test]
fn endless_input_ends_at_a_limit() {
    for name in ["count", "sum", "max", "foot", "reverse", "sort", "all-different", "type-of"] {
        let consume = || call(name, vec![counted_naturals().0]);
        let error = Budget::default().with_max_steps(20_000).run(consume).unwrap_err();
        assert_eq!(error.limit(), Some(Limit::Time), "{name}");
    }
}

#[test]
fn deep_equality_survives_deep_nesting() {
    let nested =
        |leaf| (0..50_000).fold(int(leaf), |inner, _| Item::from(Array::new(vec![inner])).into());
    assert_eq!(shown(call("deep-equal", vec![nested(1), nested(1)]).unwrap()), "true");
    assert_eq!(shown(call("deep-equal", vec![nested(1), nested(2)]).unwrap()), "false");
}

#[test]
fn extremes_stop_at_the_first_nan() {
    let (nan, word) = (|| Value::from(Atomic::from(f64::NAN)), || Value::from("word"));
    for name in ["min", "max"] {
        let of = |a: Value, b| outcome(name, vec![int(1).concat(a).unwrap().concat(b).unwrap()]);
        assert_eq!(of(nan(), word()), "NaN");
        assert_eq!(of(word(), nan()), "FORG0006");
    }
}
