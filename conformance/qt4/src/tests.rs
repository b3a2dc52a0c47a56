//! Tests the runner itself, on small suites of our own.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use crate::known_failures::KnownFailures;
use crate::run::Status::{self, Fail, Pass, Skipped, WrongError};
use crate::run::{self, CaseResult, Configuration};
use crate::{catalog, markup, report};

fn run_set(cases: &str, timeout: Duration) -> Vec<CaseResult> {
    let text = format!("<test-set>{cases}</test-set>");
    let suite = Path::new(env!("CARGO_MANIFEST_DIR"));
    let shared = catalog::Surroundings { suite: suite.into(), environments: HashMap::new() };
    let cases = catalog::read_set("set", &text, &suite.join("set.xml"), &shared).unwrap();
    run::all(cases, Configuration { timeout, ..Configuration::default() })
}

fn case(name: &str, setup: &str, expression: &str, assertion: &str) -> String {
    format!(
        "<test-case name='{name}'>{setup}<test><![CDATA[{expression}]]></test>\
         <result>{assertion}</result></test-case>"
    )
}

fn status(setup: &str, expression: &str, assertion: &str) -> Status {
    run_set(&case("case", setup, expression, assertion), Duration::from_secs(60))[0].status
}

#[test]
fn each_assertion_accepts_the_right_result_and_refuses_a_near_one() {
    for (assertion, right, wrong) in [
        ("<assert-true/>", "1 = 1", "1"),
        ("<assert-false/>", "1 = 2", "()"),
        ("<assert-empty/>", "()", "[]"),
        ("<assert-count>2</assert-count>", "1, 2", "[1, 2]"),
        ("<assert-eq>1</assert-eq>", "1e0", "'1'"),
        ("<assert-eq>1</assert-eq>", "1", "1, 1"),
        ("<assert-eq>[1]</assert-eq>", "[1]", "[1, 1]"),
        ("<assert-type>xs:integer</assert-type>", "1", "1.0"),
        ("<assert>$result[2] = 3</assert>", "2, 3", "3"),
        ("<assert-deep-eq>[1, {2: 3}]</assert-deep-eq>", "[1, {2: 3}]", "[1, {2: (3, 3)}]"),
        ("<assert-permutation>1, 1, 2</assert-permutation>", "2, 1, 1", "2, 2, 1"),
        ("<assert-string-value>a b</assert-string-value>", "'a', 'b'", "'a b '"),
        ("<assert-string-value normalize-space='1'>a b</assert-string-value>", "' a  b'", "'ab'"),
        ("<assert-xml>a&lt;b/></assert-xml>", "'a', element #b {}", "'a<b/>'"),
        ("<serialization-matches flags='i'>^A</serialization-matches>", "'ab'", "'ba'"),
        ("<assert-serialization-error code='SENR0001'/>", "{}", "[]"),
        ("<error code='FOAR0001'/>", "1 div 0", "1"),
        ("<error code='*'/>", "1 +", "error((), 'this is not implemented')"),
        ("<all-of><assert-count>1</assert-count><assert-true/></all-of>", "1 = 1", "1"),
        ("<any-of><assert>1 +</assert><assert-true/></any-of>", "1 = 1", "1"),
        ("<not><assert-empty/></not>", "1", "()"),
        ("<not><assert-empty/></not>", "1", "1 div 0"),
        ("<not><assert>$result + 1 = 0</assert></not>", "1", "'a'"),
    ] {
        assert_eq!(status("", right, assertion), Pass, "{right} for {assertion}");
        assert_eq!(status("", wrong, assertion), Fail, "{wrong} for {assertion}");
    }
}

#[test]
fn other_errors_and_unknown_assertions_do_not_pass() {
    assert_eq!(status("", "1 div 0", "<error code='XPTY0004'/>"), WrongError);
    assert_eq!(status("", "1", "<assert-anything/>"), Fail);
    assert_eq!(status("<environment ref='missing'/>", "1", "<assert-eq>1</assert-eq>"), Fail);
    let endless = case("endless", "", "count(generate(0, fn { . }))", "<error code='*'/>");
    assert_eq!(run_set(&endless, Duration::from_millis(20))[0].status, Fail);
}

#[test]
fn dependencies_decide_the_scope() {
    let with = |dependency| status(&format!("<dependency {dependency}/>"), "()", "<assert-empty/>");
    assert_eq!(with("type='spec' value='XQ10+ XP30+'"), Pass);
    assert_eq!(with("type='spec' value='XP31 XQ40+'"), Pass);
    assert_eq!(with("type='spec' value='XP31 XQ31'"), Skipped);
    assert_eq!(with("type='feature' value='staticTyping' satisfied='false'"), Pass);
    assert_eq!(with("type='feature' value='typedData'"), Pass);
    assert_eq!(with("type='feature' value='typedData' satisfied='false'"), Skipped);
}

#[test]
fn the_environment_reaches_the_expression() {
    let environment = "<environment><namespace prefix='p' uri='urn:p'/>\
        <param name='p:x' select='2'/><context-item select='3'/></environment>";
    assert_eq!(status(environment, ". * $Q{urn:p}x", "<assert-eq>6</assert-eq>"), Pass);
}

#[test]
fn the_host_unpacks_doubles() {
    let unpack = |offset: u8| {
        let binary = "xs:hexBinary('00C004000000000000')";
        let call = format!("Q{{http://expath.org/ns/binary}}unpack-double({binary}, {offset})");
        status("", &call, "<assert-eq>-2.5</assert-eq>")
    };
    assert_eq!([unpack(0), unpack(1), unpack(2)], [Fail, Pass, Fail]);
}

#[test]
fn a_missing_source_is_a_failure_even_if_its_error_is_expected() {
    let environment = "<environment><source role='.' file='absent.xml'/></environment>";
    assert_eq!(status(environment, "/a", "<error code='*'/>"), Fail);
}

#[test]
fn xml_is_compared_as_trees() {
    let same = |found, expected| markup::same(found, expected, false).unwrap();
    assert!(same("<a x='1' y='2'/>", "<a y=\"2\" x=\"1\"></a>"));
    assert!(!same("<a><b/></a>", "<a/><b/>"));
    assert!(!same("<a> </a>", "<a/>"));
    assert!(!same("<a><!--c--></a>", "<a/>"));
    assert!(!same("<p:a xmlns:p='u'/>", "<a xmlns='u'/>"));
    assert!(markup::same("<p:a xmlns:p='u'/>", "<a xmlns='u'/>", true).unwrap());
}

#[test]
fn the_list_of_known_failures_must_be_exact() {
    let cases = [("good", "()"), ("bad", "1"), ("new", "1")];
    let cases = cases.map(|(name, expression)| case(name, "", expression, "<assert-empty/>"));
    let results = run_set(&cases.concat(), Duration::from_secs(60));
    assert_eq!(report::table(&results), "set\tgood\tpass\nset\tbad\tfail\nset\tnew\tfail\n");
    assert_eq!(report::percent_passed(&results).round(), 33.0);
    let mut known = KnownFailures::parse("other\tcase\twhy\nset\tbad\tbecause\nset\tgood\tonce\n");
    let surprises: Vec<&str> = known.surprises(&results).iter().map(|r| &*r.case.name).collect();
    assert_eq!(surprises, ["good", "new"]);
    known.update(&results);
    assert_eq!(known.to_string(), "other\tcase\twhy\nset\tbad\tbecause\nset\tnew\twrong result\n");
}
