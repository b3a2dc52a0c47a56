//! Named types and records, and assertions on function types.

use xpath4_testing::Setup;

use super::{check, xquery};
use crate::subtypes::check_relations;

const CHAIN: &str = "declare record local:chain(weight as xs:integer, rest as local:chain?);";

#[test]
fn a_named_type_stands_for_its_definition() {
    check_relations(
        &xquery(Setup::new()),
        "declare type local:row as array(xs:byte); \
         declare type local:index as map(xs:string, local:row); \
         declare type local:reader as fn(local:index) as jnode(*, local:row);",
        "local:row = array(xs:byte)
         local:index < map(xs:string, array(xs:short))
         local:reader < (fn(map(xs:token, local:row)) as jnode())",
    );
}

#[test]
fn a_recursive_record_is_unrelated_to_one_with_other_fields_at_any_depth() {
    check_relations(
        &xquery(Setup::new()),
        &format!(
            "{CHAIN} declare record local:rope(rest as local:rope?, weight as xs:date); \
             declare record local:knot(rest as xs:date?, weight as xs:integer);"
        ),
        "local:chain = local:chain
         local:chain >< local:rope
         local:chain >< local:knot
         array(local:chain) < array(local:chain?)",
    );
}

#[test]
fn a_map_is_coerced_or_cast_to_a_recursive_record_at_every_depth() {
    check(&format!(
        "{CHAIN} let $c as local:chain := {{ 'weight': 1, 'rest': {{ 'weight': 2 }} }} return $c?rest instance of local:chain → true()
         {CHAIN} let $c as local:chain := {{ 'weight': 1, 'rest': {{ 'weight': 'x' }} }} return $c → XPTY0004
         {CHAIN} ({{ 'weight': 1, 'rest': {{ 'weight': '2' }} }} cast as local:chain)?rest?weight → 2
         {CHAIN} local:chain(1, local:chain(2, ()))?rest?weight → 2"
    ));
}

#[test]
fn a_type_that_is_huge_when_spelled_out_is_refused() {
    let doubled = |n| format!("declare type t{} as fn(t{n}) as t{n}; ", n + 1);
    let prolog: String = (0..40).map(doubled).collect();
    check(&format!(
        "declare type t0 as text(); {prolog} 1 instance of t40 → XPDY0130: spelled out"
    ));
}

#[test]
fn an_assertion_may_not_be_in_a_reserved_namespace() {
    check(
        "1 instance of %Q{urn:a}fast fn(*) → false()
         1 instance of %xs:fast fn(*) → XQST0045",
    );
}

#[test]
fn a_record_type_that_only_another_one_names_lives_as_long_as_the_query() {
    let types = "declare record local:a(b as local:b?, n as xs:integer?);
                 declare record local:b(a as local:a?, n as xs:integer?);";
    for (outer, inner) in [("a", "b"), ("b", "a")] {
        let wrong = format!("{{ '{inner}': {{ '{outer}': {{ 'n': name(*) }} }} }}");
        check(&format!(
            "{types} let $x as local:{outer} := {wrong} return map:size($x) → XPTY0004"
        ));
    }
}
