//! How XPath 1.0 compatibility mode converts operands and arguments.

use crate::shop;

#[track_caller]
fn check(table: &str) {
    shop().compiler(|compiler| compiler.xpath1(true)).check(table);
}

#[test]
fn a_parameter_for_one_number_takes_the_number_of_the_first_item() {
    check(
        r#"substring('harbour', ('4', '1')) → "bour"
           substring('harbour', 'x') → ""
           count(//book) → 4"#,
    );
}

#[test]
fn equality_with_a_string_compares_strings() {
    check(
        "xs:gYear('2020') = ('2019', '2020') → true()
         xs:gYear('2020') = ('2019', '2021') → false()",
    );
}

#[test]
fn dates_and_durations_keep_their_arithmetic() {
    check(r#"string(xs:date('2020-03-01') - xs:dayTimeDuration('P1D')) → "2020-02-29""#);
}
