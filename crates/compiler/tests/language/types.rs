//! Which values match a type, and which can be coerced to it.

use crate::check;

#[test]
fn a_map_or_an_array_matches_a_function_type_by_its_content() {
    check(
        "{ 1: 'a' } ! (. instance of fn(xs:date) as xs:string?, . instance of fn(xs:date) as xs:string) → true(), false()
         { 1: 'a', 2: 2 } instance of fn(xs:integer) as xs:string? → false()
         ['a'] ! (. instance of fn(xs:integer) as xs:string, . instance of fn(xs:integer) as xs:date) → true(), false()
         { 1: 'a', 'b': 'c' } instance of map(xs:integer, xs:string) → false()",
    );
}

#[test]
fn only_a_map_with_an_annotation_is_a_record() {
    check(
        "{ 'a': 1 } instance of record(*) → false()
         let $r as record(a) := { 'a': 1 } return $r instance of record(*) → true()",
    );
}

#[test]
fn a_document_matches_an_element_type_only_if_that_is_all_its_content() {
    check(
        "('<a/><!--c-->', '<a/><a/>', '<a/>t', '') ! (parse-xml-fragment(.) instance of document-node(a))
           → true(), false(), false(), false()",
    );
}

#[test]
fn a_processing_instruction_matches_by_its_target() {
    check(
        "parse-xml('<a><?go?><?stop?></a>')/a/node() ! (. instance of processing-instruction(' go ')) → true(), false()
         1 instance of processing-instruction('a:b') → XPTY0004",
    );
}

#[test]
fn a_jnode_matches_by_its_key() {
    check(
        "jtree([5]) ! (., child::*) ! (. instance of jnode(())) → true(), false()
         { -2: 0, 2: 0 }/* ! (. instance of jnode(-2)) → true(), false()
         { true(): 0, 'true': 0 }/* ! (. instance of jnode(true())) → true(), false()
         { #xml:id: 0, #id: 0 }/* ! (. instance of jnode(#xml:id)) → true(), false()",
    );
}

#[test]
fn a_type_that_makes_no_sense_is_a_static_error() {
    check(
        "1 instance of map(text(), item()) → XPST0152
         1 instance of record(a, b, 'a') → XPST0021",
    );
}

#[test]
fn untyped_values_and_uris_are_coerced_to_an_enumeration() {
    check(
        "let $e as enum('Ant', 'Bee') := (//title)[1] return ($e, $e instance of xs:string) → \"Ant\", true()
         let $e as enum('Ant') := xs:anyURI('Ant') return $e instance of xs:string → true()",
    );
}

#[test]
fn an_untyped_value_cannot_be_coerced_to_a_name() {
    check("let $name as xs:QName := (//title)[1] return $name → XPTY0117");
}

#[test]
fn the_changes_to_a_record_must_be_a_map() {
    check(
        "let $r as record(a as xs:integer) := { 'a': 1 } return ($r +:= { 'a': 2 })?a → 2
         let $r as record(a as xs:integer) := { 'a': 1 } return $r +:= [2] → XPTY0004",
    );
}
