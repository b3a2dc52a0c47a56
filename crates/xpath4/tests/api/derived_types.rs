//! Casts, coercion and subtyping with the simple types that a schema derives.

use xpath4_testing::Setup;

use crate::validation::schema;

#[track_caller]
fn check(table: &str) {
    let restriction = |name: &str, base: &str, facet: &str| {
        format!(
            "<x:simpleType name='{name}'><x:restriction base='{base}'>{facet}</x:restriction></x:simpleType>"
        )
    };
    let types = [
        restriction("depth", "x:int", "<x:minInclusive value='0'/>"),
        restriction("price", "x:decimal", r"<x:pattern value='\d\.\d'/>"),
        restriction("rough", "x:double", r"<x:pattern value='\d\.\dE\d'/>"),
        restriction("coarse", "x:float", r"<x:pattern value='\d\.\dE\d'/>"),
        "<x:simpleType name='depths'><x:list itemType='depth'/></x:simpleType>
         <x:simpleType name='mark'><x:union memberTypes='depth x:time'/></x:simpleType>
         <x:simpleType name='label'><x:union memberTypes='x:time x:string'/></x:simpleType>"
            .to_owned(),
        restriction("short-mark", "mark", r"<x:pattern value='\d|.*:00'/>"),
    ];
    Setup::new().compiler(|compiler| compiler.schema(&schema(&types.concat()))).check(table);
}

#[test]
fn a_pattern_applies_to_the_canonical_form_of_a_number() {
    check(
        "(1500e0, 2000e0, 1250e0) ! (. castable as rough) → true(), true(), false()
         (xs:float(1500), xs:float(1250)) ! (. castable as coarse) → true(), false()
         (2.5, 2.25, 25.0) ! (. castable as price) → true(), false(), false()",
    );
}

#[test]
fn a_cast_to_a_restricted_union_needs_a_member_and_the_facets() {
    check(
        "(7, 70, -7) ! (. castable as short-mark) → true(), false(), false()
         (xs:time('06:30:00'), xs:time('06:30:15')) ! (. castable as short-mark) → true(), false()
         xs:gYear('2020') castable as short-mark → false()",
    );
}

#[test]
fn a_derived_value_is_cast_and_coerced_like_its_base() {
    check(
        r#"depth(7) cast as xs:string → "7"
           depth(7) instance of xs:int, depth(7) instance of xs:short → true(), false()
           let $v as (xs:date | xs:double) := depth(7) return $v instance of xs:double → true()"#,
    );
}

#[test]
fn arrays_and_jnodes_are_atomized_for_a_derived_type() {
    check(
        "let $d as depth* := [1, 2] return $d instance of depth+ → true()
         let $d as depth := { 'a': 3 }/a return ($d, $d instance of depth) → 3, true()
         let $d as depth* := [1, -2] return $d → XPTY0004",
    );
}

#[test]
fn a_derived_type_is_within_its_base_and_a_union_is_the_choice_of_its_members() {
    let is_within =
        |(narrow, wide)| format!("fn($x as {wide}) {{ 1 }} instance of fn({narrow}) as item()*");
    for (narrow, wide, is_same) in [
        ("depth", "xs:long", false),
        ("depth", "xs:numeric", false),
        ("depth", "mark", false),
        ("enum('ebb')", "label", false),
        ("mark", "(xs:time | depth)", true),
    ] {
        let [forth, back] = [(narrow, wide), (wide, narrow)].map(is_within);
        check(&format!("{forth}, {back} → true(), {is_same}()"));
    }
}

#[test]
fn the_constructor_of_a_list_gives_any_number_of_its_items() {
    check(
        "depths#1 instance of fn(xs:string) as depth* → true()
         depths#1 instance of fn(xs:string) as depth? → false()
         depth#1 instance of fn(xs:string) as depth? → true()",
    );
}
