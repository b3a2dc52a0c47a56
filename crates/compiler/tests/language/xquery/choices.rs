//! `switch`, `typeswitch`, `try`, string constructors and pragmas.

use super::{check, check_in_little_memory};

#[test]
fn switch_takes_the_first_case_that_matches() {
    check(
        r#"(1, 2, 3, 'x') ! (switch (.) case 1 return 'a' case 2 case 3, 1 return 'b' default return 'c') → "a", "b", "b", "c"
           switch (//none) case 1 return 1 case () return 2 default return 3 → 2
           switch (number('x')) case 0e0 div 0 return 'NaN' default return 0 → "NaN"
           switch () { case 1 gt 2 return 1 case 2 gt 1 return 2 default return 3 } → 2
           switch (//book) case 1 return 1 default return 2 → XPTY0004
           switch (1) case 1 return 1 case error() return 2 default return error() → 1"#,
    );
}

#[test]
fn typeswitch_binds_the_value_with_its_type() {
    check(
        r#"(1, 'a', /, 2.5) ! (typeswitch (.) case $i as xs:integer return $i + 1 case xs:string | node() return 's' default $d return -$d) → 2, "s", "s", -2.5
           typeswitch (//book) case element(book) return 1 case $all as element(book)+ return count($all) default return 0 → 4
           typeswitch (1) case $a as xs:string return 1 default return $a → XPST0008"#,
    );
}

#[test]
fn try_catches_by_code_and_shows_the_error() {
    check(
        r#"try { 1 idiv count(//none) } catch err:FORG0001 { 1 } catch err:* { $err:code, $err:line-number, $err:column-number } → #Q{http://www.w3.org/2005/xqt-errors}FOAR0001, 1, 7
           try { error(#Q{u}e, 'why', (1, 2)) } catch Q{u}* { $err:description, $err:value, $err:map?code } → "why", 1, 2, #Q{u}e
           try { try { error() } catch err:FOAR0001 { 1 } } catch * { 2 } → 2
           try { error() } catch * { 1 idiv 0 } catch * { 2 } → FOAR0001
           try { 1, 2, error() } catch * { 3 } → 3
           head(try { 1, 2, error() } catch * { 3 }) → 3
           try { 1 } finally { 2 } → XQTY0153
           try { error() } catch * { 1 } finally { 1 idiv count(//none) } → FOAR0001"#,
    );
}

#[test]
fn try_catches_only_what_is_written_in_it() {
    check(
        "let $x := 1 idiv count(//none) return try { $x } catch * { 0 } → FOAR0001
         let $x := generate(2, fn { . - 1 }) ! (4 idiv .) return try { $x[5] } catch * { 0 } → FOAR0001
         declare variable $x := error(); try { $x } catch * { 0 } → FOER0000
         let $zero := count(//none) for $i in 1 to 2 return try { 1 idiv $zero } catch * { $i } → 1, 2
         let $f := try { fn() { error() } } catch * { 0 } return $f() → FOER0000",
    );
}

#[test]
fn a_failed_try_leaves_nothing_behind() {
    check(
        r#"fold-left(1 to 3, {}, fn($m, $i) { try { map:put($m, $i, 0), if ($i eq 2) { error() } } catch * { $m } }) => map:keys() → 1, 3
           serialize(<a>{ try { <b><c/>{ error() }</b> } catch * { <d/> } }</a>) → "<a><d/></a>"
           declare function f($n) { if ($n) then 1 + f($n - 1) else error() }; (try { f(50000) } catch * { 1 }, 2) → 1, 2"#,
    );
    let many =
        "count((1 to 50000) ! (try { (1 to 3) ! (. + xs:integer('x' || .)) } catch * { 1 }))";
    check_in_little_memory(&format!("{many} → 50000"));
}

#[test]
fn strings_have_references_and_constructors() {
    check(
        r#"'&lt;&#x41;&#66;''' → "<AB'"
           '&nope;' → XPST0003
           '&#0;' → XQST0090
           ``[a{&lt;`{ 1 to 2 }``{}`'b]`` → "a{&lt;1 2'b"
           (# Q{u}hint any text #) { 1 }, ordered { 2 }, unordered { 3 } → 1, 2, 3
           (# Q{u}hint #) { } → XQST0079
           validate type none { <a/> } → XQST0104"#,
    );
    // A table would not keep these line ends as they are.
    let ends = "string-to-codepoints('\r\n\r\u{85}\u{2028}&#13;')";
    assert_eq!(crate::agreed_result(&super::xquery(crate::shop()), ends), "10, 10, 10, 13");
}
