//! A large map that was changed while another variable held it is stored in another way. It must
//! behave like any other.

use crate::check;

/// `$old` maps "k1" to 1 and so on up to 500, and `$new` has "extra" as well.
#[track_caller]
fn check_both(body: &str, outcome: &str) {
    check(&format!(
        "let $old := map:build(1 to 500, fn {{ 'k' || . }}), $new := map:put($old, 'extra', 0)
         return ({body}, map:size($old)) → {outcome}, 500"
    ));
}

#[test]
fn paths_find_its_entries_in_their_order() {
    check_both("$new/extra/preceding-sibling::*[1] ! jkey(.)", r#""k500""#);
    check_both("$new/k3/preceding-sibling-or-self::* ! jvalue(.)", "1, 2, 3");
    check_both("count($new//*), count($new/absent)", "501, 0");
}

#[test]
fn its_keys_can_be_searched() {
    check_both("'extra' = map:keys($new), 'extra' = map:keys($old)", "true(), false()");
}

#[test]
fn coercion_and_casts_convert_its_values() {
    check_both(
        "let $m as map(xs:string, xs:double) := $new return $m?k7 instance of xs:double",
        "true()",
    );
    check_both("($new cast as record(k7 as xs:string))?k7", r#""7""#);
}

#[test]
fn further_changes_leave_the_earlier_maps_alone() {
    let doubled = "fold-left(1 to 3, $new, fn($m, $i) { map:put($m, 'k7', $m?k7 * 2) })";
    check_both(&format!("{doubled}?k7, $new?k7, $old?k7"), "56, 7, 7");
    check_both(
        "map:merge(($new, { 'k7': 1, 'more': 2 }), { 'duplicates': 'combine' })?('k7', 'more')",
        "7, 1, 2",
    );
}
