//! Casts to unions, lists and containers, and constructor functions as items.

use crate::check;

#[test]
fn a_cast_to_numeric_keeps_a_number_and_makes_a_double_of_the_rest() {
    check(
        "(3, '3', true()) ! ((. cast as xs:numeric) instance of xs:double) → false(), true(), true()
         'three' cast as xs:numeric → FORG0001",
    );
}

#[test]
fn only_text_with_some_tokens_can_be_cast_to_a_built_in_list() {
    check(
        r#"' ebb  flood ' cast as xs:NMTOKENS → "ebb", "flood"
           12 cast as xs:NMTOKENS → XPTY0004
           xs:anyURI('ebb') cast as xs:NMTOKENS → XPTY0004
           '  ' cast as xs:NMTOKENS → FORG0001"#,
    );
}

#[test]
fn the_target_must_be_a_type_that_has_casts() {
    check(
        "'4' cast as (xs:integer) → 4
         '4' cast as (xs:anyAtomicType) → XPST0080
         '4' cast as (xs:integer | text()) → XPST0080
         '4' cast as xs:nothing → XQST0052",
    );
}

#[test]
fn a_cast_to_an_array_casts_the_members_that_do_not_match() {
    check(
        "[4, '5', 6.5] cast as array(xs:integer) → [4,5,6]
         ([(//book)[1]] cast as array(element()))?1 → b1
         [4] cast as array(element()) → XPTY0155
         4 cast as array(xs:integer) → XPTY0004",
    );
}

#[test]
fn a_cast_to_a_map_casts_keys_and_values() {
    check(
        r#"{ '7': 1, 8: '0' } cast as map(xs:integer, xs:boolean) → {7:true(),8:false()}
           { 1: { 2: 3 } } cast as map(xs:string, map(xs:string, xs:string)) → {"1":{"2":"3"}}
           { '7': 1, '07': 2 } cast as map(xs:integer, item()) → XQDY0137
           { 'x': 1 } cast as map(xs:integer, item()) → FORG0001
           { 1: 1 } cast as map(xs:integer, text()) → XPTY0155
           [1] cast as map(xs:integer, item()) → XPTY0004
           ({}, {}) cast as map(xs:integer, item()) → XPTY0004
           ({ 'x': 1 }, { '1': 1 }) ! (. castable as map(xs:integer, item())) → false(), true()"#,
    );
}

#[test]
fn a_cast_to_a_record_fills_its_fields_and_drops_other_entries() {
    check(
        r#"{ 'wind': 3, 'depth': '12' } cast as record(depth as xs:integer, name) → {"depth":12,"name":()}
           ({ 'depth': 1 } cast as record(depth)) instance of record(depth) → true()
           {} cast as record(depth as xs:integer) → XPTY0155: depth
           { 'depth': 1 } cast as record(depth as text()) → XPTY0155
           [1] cast as record(depth) → XPTY0155"#,
    );
}

#[test]
fn a_constructor_function_has_the_name_and_the_signature_of_its_type() {
    check(
        r#"(xs:date#1, xs:IDREFS#1, xs:numeric#1, xs:error#1) ! local-name-from-QName(function-name(.))
             → "date", "IDREFS", "numeric", "error"
           xs:date#1 instance of fn(xs:anyAtomicType?) as xs:date? → true()
           xs:date#1 instance of fn(xs:anyAtomicType?) as xs:date → false()
           xs:date#1 instance of fn(item()) as xs:date? → false()
           xs:IDREFS#1 instance of fn(xs:string) as xs:IDREF* → true()
           xs:IDREFS#1 instance of fn(xs:string) as xs:IDREF? → false()"#,
    );
}

#[test]
fn references_to_one_constructor_are_the_same_function() {
    check(
        "deep-equal(xs:date#1, xs:date#1), deep-equal(xs:numeric#1, xs:numeric#1) → true(), true()
         deep-equal(xs:date#1, xs:time#1), deep-equal(xs:IDREF#1, xs:IDREFS#1) → false(), false()",
    );
}

#[test]
fn a_constructor_takes_a_keyword_or_the_context_value() {
    check(
        "xs:integer(value := '12') → 12
         let $f := '12' ! xs:integer#0 return '13' ! $f() → 12",
    );
}
