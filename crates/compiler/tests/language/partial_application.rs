//! Calls with placeholders, and with arguments that are named or left out.

use crate::check;

#[test]
fn placeholders_become_the_parameters_in_their_order() {
    check(
        r#"let $f := fn($a, $b, $c) { $a || $b || $c } return ($f(?, 'x', ?)('1', '2'), $f('x', ?, 'y')('1')) → "1x2", "x1y"
           let $f := fn($a, $b) { $a - $b } return (1 to 3) ! $f(?, .)(10) → 9, 8, 7
           let $f := fn($a, $b) { $a - $b } return for-each(1 to 2, $f(10, ?)) → 9, 8
           let $f := fn($a, $b) { $a - $b } return (function-arity($f(?, ?)), $f(5, 1)) → 2, 4"#,
    );
}

#[test]
fn a_fixed_argument_is_evaluated_once() {
    check(
        "let $f := fn($node, $unused) { $node }, $g := $f(parse-xml('<a/>'), ?) return ($g(1) is $g(2), $f(1, 2)) → true(), 1",
    );
}

#[test]
fn a_partial_application_keeps_the_declared_types_and_the_arity() {
    check(
        "let $f := fn($a, $b as xs:integer) { $b } return ($f(0, 1), $f(0, ?)('x')) → XPTY0004
         let $f := fn($a, $b as xs:double) { $b } return ($f(0, ?)(1), $f(0, 1)) instance of xs:double+ → true()
         let $f := fn($a, $b) { $b } return ($f(0, 1), $f(?)) → XPTY0004",
    );
}

#[test]
fn keywords_cannot_leave_out_a_required_argument() {
    check("substring('tide', length := 2) → XPST0017: $start");
}
