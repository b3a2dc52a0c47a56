//! What an error suggests, and whom it blames.

use crate::{check, shop};

#[test]
fn a_misspelled_name_gets_the_nearest_one() {
    check(
        "strng-length('a') → XPST0017: did you mean string-length
         let $total := 1 return $totl → XPST0008: did you mean $total?",
    );
}

#[test]
fn a_name_that_is_near_to_none_gets_no_suggestion() {
    for expr in ["let $total := 1 return $tomato", "let $a := 1 return $b", "strawberry-jam()"] {
        let error = shop().outcome(expr, true).unwrap_err();
        assert!(!error.message().contains("did you mean"), "{expr}: {error}");
    }
}

#[test]
fn an_argument_is_blamed_for_its_type_but_not_for_an_error_of_its_own() {
    check("abs(name(*)) → XPTY0004: $value of fn:abs");
    for optimize in [true, false] {
        let lazy = "abs(generate(1, fn { error((), 'its own') }))";
        assert_eq!(shop().outcome(lazy, optimize).unwrap_err().message(), "its own");
    }
}
