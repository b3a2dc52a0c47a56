//! Invisible XML: grammars, the trees that they give, and their errors.

use xpath4_xdm::Limit;
use xpath4_xdm::budget::Budget;

use super::*;
use crate::serialize::{Parameters, to_string};

fn outcome(grammar: &str, input: &str) -> String {
    match Grammar::from_text(grammar).and_then(|grammar| grammar.parse_or_describe(input)) {
        Ok(document) => to_string(document.into(), &Parameters::default())
            .unwrap()
            .replace(&format!(" xmlns:ixml=\"{NAMESPACE}\""), ""),
        Err(error) => error.to_string(),
    }
}

#[test]
fn marks_aliases_and_insertions_shape_the_result() {
    for (grammar, input, expected) in [
        ("s: a, -'=', @b. a: [L]+. b: c. c: [Nd]+.", "é=12", "<s b=\"12\"><a>é</a></s>"),
        ("-s: t>u. t: v**-',', +'!'. v>w: ~[','].", "1,2", "<u><w>1</w><w>2</w>!</u>"),
        ("s = e, 'a'?, ^e. -e = +#41; 'b'.", "", "<s>A<e>A</e></s>"),
        ("s: 'a', s; 'b'.", "aab", "<s>a<s>a<s>b</s></s></s>"),
        ("s: s, 'a'; .", "aa", "<s><s><s/>a</s>a</s>"),
        ("s: 'a', s, 'a'; 'a'.", "aaa", "<s>a<s>a</s>a</s>"),
        ("{a {b}} s.: 'a'++-#a.", "\u{FEFF}a\r\na", "<s.>aa</s.>"),
    ] {
        assert_eq!(outcome(grammar, input), expected);
    }
}

#[test]
fn states_and_errors_are_named() {
    for (grammar, input, expected) in [
        ("s: s, s; 'a'.", "aaa", "ixml:state=\"ambiguous\""),
        ("s: s; 'a'.", "a", "ixml:state=\"ambiguous\""),
        ("s: a?. a: .", "", "ixml:state=\"ambiguous\""),
        ("s: 'a', s; 'a', 'b'; 'b'.", "aaab", "ixml:state=\"ambiguous\""),
        ("ixml version '9'. s: .", "", "\"version-mismatch\" ixml:version=\"1.1\""),
        (
            "s: 'a', ['0'-'9']?.",
            "ab",
            "column 2: expected '0'-'9' or the end of the input, found 'b'",
        ),
        ("s: 'ab'.", "a", "\"failed\">line 1, column 2: expected 'b', found the end"),
        ("s: 'a'", "", "FOIX0001: grammar: line 1, column 7"),
        ("s: t.", "", "S02"),
        ("s: . s: .", "", "S03"),
        ("s: #110000.", "", "S07"),
        ("s: #d800.", "", "S08"),
        ("s: ['b'-'a'].", "", "S09"),
        ("s: [Xx].", "", "S10"),
        ("s: a, a. @a: .", "", "D02"),
        ("ª: .", "", "D03"),
        ("s: +#1.", "", "D04"),
        ("@s: .", "", "D05"),
        ("-s: a, 'b'. a: .", "b", "D06"),
        ("s: @xmlns. xmlns: .", "", "D07"),
    ] {
        let outcome = outcome(grammar, input);
        assert!(outcome.contains(expected), "{grammar}: {outcome}");
    }
}

#[test]
fn a_grammar_may_be_given_as_xml() {
    let document = Grammar::of_notation().unwrap().parse("s: -'a', 'b'.").unwrap();
    assert_eq!(Grammar::from_xml(&document).unwrap().parse("ab").unwrap().text(), "b");
}

#[test]
fn long_and_deep_inputs_take_a_fixed_number_of_steps_a_character() {
    let length = 40_000;
    let (run, nested) = ("a".repeat(length), "(".repeat(length / 2) + &")".repeat(length / 2));
    for (grammar, input) in [
        ("s: 'a'*.", &run),
        ("s: s?, 'a'.", &run),
        ("s: 'a', s?.", &run),
        ("t: s, 'a'. s: 'a', s; .", &run),
        ("s: '(', s?, ')'.", &nested),
    ] {
        let grammar = Grammar::from_text(grammar).unwrap();
        let document = Budget::default().with_max_steps(50 * length).run(|| grammar.parse(input));
        assert_eq!(document.unwrap().text(), input);
    }
}

#[test]
fn limits_stop_a_costly_parse() {
    let grammar = Grammar::from_text("s: s, s; 'a'.").unwrap();
    let limit = |mut budget: Budget| {
        budget.run(|| grammar.parse_or_describe(&"a".repeat(9999))).unwrap_err().limit()
    };
    assert_eq!(limit(Budget::default().with_max_steps(100_000)), Some(Limit::Time));
    assert_eq!(limit(Budget::default().with_max_memory(100_000)), Some(Limit::Memory));
}

fn from_xml(rules: &str) -> Result<Grammar> {
    let xml = format!("<ixml>{rules}</ixml>");
    Grammar::from_xml(&crate::xml::parse_bytes(xml.as_bytes(), &Default::default())?)
}

#[test]
fn a_range_in_xml_may_end_at_an_encoded_character() {
    let range = "<inclusion><member from='a' to='#63'/></inclusion>";
    let grammar = from_xml(&format!("<rule name='s'><alt>{range}</alt></rule>")).unwrap();
    assert_eq!(["c", "d"].map(|input| grammar.parse(input).is_ok()), [true, false]);
}

#[test]
fn a_malformed_grammar_in_xml_is_explained() {
    let rule = |term: &str| format!("<rule name='s'><alt>{term}</alt></rule>");
    for (rules, cause) in [
        (String::new(), "needs a rule"),
        ("<alt/>".to_owned(), "expected <rule>, found <alt>"),
        (rule("<word/>"), "expected a term"),
        (rule("<repeat0/>"), "needs a factor"),
        (rule("<option/>"), "exactly one element"),
        (rule("<literal hex='6g'/>"), "S06"),
        (rule("<literal string='&#10;'/>"), "S11"),
        (rule("<literal string='a' tmark='@'/>"), "on a terminal"),
        (rule("<nonterminal name='s' mark='+'/>"), "expected the mark"),
        (rule("<inclusion><member from='a' to='yz'/></inclusion>"), "one character"),
    ] {
        let error = from_xml(&rules).err().expect(&rules);
        assert!(error.is("FOIX0001") && error.message().contains(cause), "{rules}: {error}");
    }
}
