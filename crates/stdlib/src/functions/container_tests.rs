//! The functions on maps and arrays.

use xpath4_xdm::{Array, Value};

use super::testing::*;

fn array(members: &[i64]) -> Value {
    members.iter().copied().map(int).collect::<Array>().into()
}

#[test]
fn each_policy_resolves_duplicate_keys() {
    let maps = |lazily: bool| {
        let value = |n| if lazily { Value::lazy(int(n).into_iter()) } else { int(n) };
        (1..=3).map(|n| option("k", value(n))).try_fold(Value::Empty, Value::concat).unwrap()
    };
    let policies = [
        (Value::Empty, "1"),
        ("use-last".into(), "3"),
        ("combine".into(), "1 2 3"),
        (call("op", vec!["-".into()]).unwrap(), "-4"),
    ];
    for (policy, expected) in policies {
        for lazily in [false, true] {
            let merged =
                call("map:merge", vec![maps(lazily), option("duplicates", policy.clone())]);
            assert_eq!(outcome("map:items", vec![merged.unwrap()]), expected);
        }
    }
    assert_eq!(outcome("map:merge", vec![maps(false), option("duplicates", "reject")]), "FOJS0003");
}

#[test]
fn building_a_map_combines_by_default() {
    let built = call("map:build", vec![ints(&[1, 2, 3, 4]), function(1, |n| n % 2)]).unwrap();
    assert_eq!(outcome("map:items", vec![built]), "1 3 2 4");
}

#[test]
fn array_functions_check_their_bounds() {
    let cases = [
        ("array:get", vec![int(4)], "FOAY0001"),
        ("array:get", vec![int(4), Value::Empty], ""),
        ("array:put", vec![int(3), int(0)], "7 8 0"),
        ("array:insert-before", vec![int(4), int(0)], "7 8 9 0"),
        ("array:insert-before", vec![int(5), int(0)], "FOAY0001"),
        ("array:remove", vec![ints(&[3, 1, 3])], "8"),
        ("array:remove", vec![ints(&[1, 0])], "FOAY0001"),
        ("array:subarray", vec![int(4)], ""),
        ("array:subarray", vec![int(2), int(3)], "FOAY0001"),
        ("array:subarray", vec![int(2), int(-1)], "FOAY0002"),
        ("array:slice", vec![int(-1), int(2)], "9 8"),
        ("array:trunk", vec![], "7 8"),
    ];
    for (name, mut arguments, expected) in cases {
        arguments.insert(0, array(&[7, 8, 9]));
        assert_eq!(outcome(name, arguments), expected, "{name}");
    }
    assert_eq!(outcome("array:tail", vec![array(&[])]), "FOAY0001");
}
