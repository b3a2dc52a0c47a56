//! The parts of a page before its body, and pages of frames.

use crate::html::{Options, parse_str};
use crate::serialize::{Parameters, to_string};

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (html, expected) in cases {
        let document = parse_str(&format!("<!DOCTYPE html>{html}"), &Options::default()).unwrap();
        let xml = to_string(document.into(), &Parameters::default()).unwrap();
        assert_eq!(xml.replace(" xmlns=\"http://www.w3.org/1999/xhtml\"", ""), *expected, "{html}");
    }
}

#[test]
fn comments_stay_where_they_are_written() {
    check(&[(
        "<!--1--><html><!--2--><head><!--3--></head><!--4--><body>",
        "<!--1--><html><!--2--><head><!--3--></head><!--4--><body/></html>",
    )]);
}

#[test]
fn noscript_in_the_head_holds_only_what_belongs_there() {
    check(&[
        (
            "<noscript><!--c--></p><!DOCTYPE x><link></noscript><meta>",
            "<html><head><noscript><!--c--><link/></noscript><meta/></head><body/></html>",
        ),
        ("<noscript></br>", "<html><head><noscript/></head><body><br/></body></html>"),
    ]);
}

#[test]
fn a_template_may_begin_with_a_column() {
    check(&[(
        "<template><col><p><col></template>",
        "<html><head><template><col/><col/></template></head><body/></html>",
    )]);
}

#[test]
fn a_frameset_takes_the_place_of_the_body() {
    check(&[
        (
            "<head></head><frameset><frameset><frame></frameset><!--c--></p><p>t<frame></frameset>",
            "<html><head/><frameset><frameset><frame/></frameset><!--c--><frame/></frameset></html>",
        ),
        (
            "<frameset></frameset><noframes><p></noframes><frame></html> <!--c-->",
            "<html><head/><frameset/><noframes>&lt;p&gt;</noframes> </html><!--c-->",
        ),
    ]);
}
