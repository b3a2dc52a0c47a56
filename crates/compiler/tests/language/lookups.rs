//! Lookups, iteration and map constructors, on JNodes and on operands of the wrong kind.

use crate::check;

#[test]
fn a_lookup_in_a_jnode_looks_in_its_value() {
    check(
        "{ 'a': [7, 8, 9] }/a ! (?2, ?(3, 1), ?*) → 8, 9, 7, 7, 8, 9
         { 'a': 7 }/a ! ?1 → XPTY0004",
    );
}

#[test]
fn the_key_of_an_array_is_coerced_to_an_integer() {
    check(
        "([7, 8], [5, 6])?(xs:untypedAtomic('2')) → 8, 6
         ([7, 8], [5, 6])?('2') → XPTY0004
         array { 11 to 5000 }?(3, 1) → 13, 11",
    );
}

#[test]
fn only_maps_and_arrays_can_be_looked_in() {
    check(
        "([7, 8], //book)?(1, 2) → XPTY0004
         ([7, 8], abs#1)?* → XPTY0004",
    );
}

#[test]
fn for_member_and_for_key_take_a_jnode_for_its_container() {
    check(
        r#"for member $m in { 'a': [7, (8, 9)] }/a return count($m) → 1, 2
           for key $k value $v in [{ 'x': 1 }]/* return ($k, $v) → "x", 1"#,
    );
}

#[test]
fn a_map_constructor_includes_a_jnode_as_an_entry_and_a_root_as_its_map() {
    check(
        r#"{ { 'a': 1, 'b': 2 }/b, 'c': 3 } → {"b":2,"c":3}
           { jtree({ 'a': 1 }), 'c': 3 } → {"a":1,"c":3}
           { { 'a': 1 }/a, 'a': 3 } → XQDY0137
           { [1] } → XPTY0004
           { //missing: 1 } → XPTY0004"#,
    );
}
