//! The functions on CSV, HTML and Invisible XML, and those between elements and maps.

use crate::support::{check, check_error, check_on};

#[test]
fn csv_options_shape_the_rows() {
    let text = "string-join(('#note', ' a ;b;b', '1;2', '3;4;5;6'), char(10))";
    let on = |options: &str, then: &str, expected: &str| {
        let options = format!("{{ 'separator': ';', 'comment-marker': '#', {options} }}");
        check(&format!("parse-csv({text}, {options}) ! ({then})"), expected);
    };
    on("'header': true()", "?columns, ?column-index, ?get(2, 'b')", r#"a b b {"a":1,"b":2} 4"#);
    on("'header': true(), 'trim-rows': true()", "?rows", r#"["1","2",""] ["3","4","5"]"#);
    on("'header': 'x', 'select-columns': (4, 1)", "?get(3, 'x'), ?rows[2]", r#"6 ["","1"]"#);
    on("'trim-whitespace': true()", "?get(1, 1), ?get(9, 9) = ''", "a true");
    check("csv-to-arrays('a,''b,c''', { 'quote-character': \"'\" })", r#"["a","b,c"]"#);
    check("csv-to-xml(`a,{char(10)}1,2`, { 'header': true() })//fn:field ! (@column || .)", "a1 2");
    check_error("parse-csv('a')?get(1, 'a')", "FOCV0004");
    check_error("parse-csv('a', { 'separator': '\"' })", "FOCV0002");
    check_error("parse-csv('a', { 'header': (true(), 'a') })", "XPTY0004");
    check_error("csv-to-arrays('\"')", "FOCV0001");
    check_error("csv-doc('file:///table.csv')", "FOUT1170");
}

#[test]
#[cfg(feature = "html")]
fn html_is_parsed_from_text_and_bytes() {
    check("parse-html('<td>a<p>b')//*:p/string()", "b");
    check("string(parse-html(xs:hexBinary('C1'), { 'encoding': 'KOI8-R' }))", "а");
    check_error("parse-html('</p>', { 'fail-on-error': true() })", "FODC0011");
    check_error("html-doc('file:///page.html')", "FOUT1170");
}

#[test]
#[cfg(feature = "invisible-xml")]
fn a_grammar_gives_a_parser() {
    check("invisible-xml('s: @n. n: [N]+.')('12')", "<s n=\"12\"/>");
    check("invisible-xml(invisible-xml()('s: .')/*)('')", "<s/>");
    check("string(invisible-xml('s: .')('x')/*/@*:state)", "failed");
    check_error("invisible-xml('s: .', { 'fail-on-error': true() })('x')", "FOIX0002");
    check_error("invisible-xml('s')", "FOIX0001");
}

#[test]
fn an_element_gets_the_layout_of_its_shape() {
    for (xml, expected) in [
        ("<a/>", r#""""#),
        ("<a x='1'>1.5</a>", r##"{"@x":"1","#content":1.5}"##),
        ("<a><b>07</b> <b>true</b></a>", r#"["07",true()]"#),
        ("<a x=''><b/><b/></a>", r#"{"@x":"","b":["",""]}"#),
        ("<a><b/><c xmlns='u'/></a>", r#"{"b":"","Q{u}c":""}"#),
        ("<a><b/><c/><b/></a>", r#"[{"b":""},{"c":""},{"b":""}]"#),
        ("<a>t<b/><!--c--></a>", r##"["t",{"b":""},{"#comment":"c"}]"##),
    ] {
        check_on(xml, "element-to-map(.)?a ! serialize(., { 'method': 'adaptive' })", expected);
    }
}

#[test]
fn plans_and_options_steer_the_conversion() {
    let on = |options: &str, expected: &str| {
        check_on("<a b='1'><b>2</b></a>", &format!("element-to-map(., {{ {options} }})"), expected);
    };
    on("'attribute-marker': ''", r#"{"a":{"@b":"1","b":2}}"#);
    on(
        "'plan': { '@b': { 'type': 'skip' }, 'b': { 'layout': 'xml' } }",
        r#"{"a":{"b":"<b>2</b>"}}"#,
    );
    on("'plan': element-to-map-plan(.)", r#"{"a":{"@b":1,"b":2}}"#);
    on("'plan': { 'a': { 'layout': 'empty' }, '*': { 'layout': 'deep-skip' } }", "");
    let plan = "{ 'plan': { 'a': { 'layout': 'empty' } } }";
    check_error(&format!("element-to-map(parse-xml('<a>t</a>'), {plan})"), "FOJS0008");
}

#[test]
fn elements_survive_a_round_trip() {
    let trip = "let $options := { 'plan': element-to-map-plan(.) }
        return deep-equal(*, map-to-element(element-to-map(., $options), $options))";
    check_on(
        "<a xmlns='u' xmlns:p='v' p:x='1' xml:lang='en'><b xmlns=''/><c><d/><d/></c></a>",
        trip,
        "true",
    );
    check_on("<a><p>t<i>u</i><?p d?></p><l n='1'><m/><m/></l></a>", trip, "true");
    check_on(
        &("<a>".repeat(20_000) + &"</a>".repeat(20_000)),
        "count(map-to-element(element-to-map(.))//a)",
        "19999",
    );
    for map in ["{}", "{ 'a b': 1 }", "{ 'a': [1, 2] }", "{ 'a': { '#content': 1, 'b': 2 } }"] {
        check_error(&format!("map-to-element({map})"), "FOJS0009");
    }
}

#[test]
fn json_keeps_a_negative_zero_only_in_a_double() {
    let numbers = "parse-json('[-0e4, -0]', { 'number-format': 'adaptive' })";
    check(&format!("serialize({numbers}, {{ 'method': 'json' }})"), "[-0,0]");
}
