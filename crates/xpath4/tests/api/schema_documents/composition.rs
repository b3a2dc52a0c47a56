//! Schemas of several documents.

use xpath4::{Document, SchemaBuilder};

use super::{check, check_instances, compile, sandbox};

const INCLUDE: &str = "<include schemaLocation='1'/>";
const NUMBER: &str =
    "<simpleType name='n'><restriction base='int'/></simpleType><element name='a' type='t:n'/>";

fn redefine(location: usize, content: &str) -> String {
    format!("<redefine schemaLocation='{location}'>{content}</redefine>")
}

fn overriding(location: usize, content: &str) -> String {
    format!("<override schemaLocation='{location}'>{content}</override>")
}

fn number(base: &str, facet: &str) -> String {
    format!("<simpleType name='n'><restriction base='{base}'>{facet}</restriction></simpleType>")
}

#[test]
fn a_document_is_included_once_and_in_its_namespace() {
    check_instances(
        &[&INCLUDE.repeat(2), "<include schemaLocation='0'/><element name='a'/>"],
        &["<t:a/>"],
        &["<a/>"],
    );
    check(&[INCLUDE, "- targetNamespace='urn:o'>"], "found one with the target namespace urn:o");
    check(
        &[&format!("{INCLUDE}<element name='a'/>"), "<element name='a'/>"],
        "already defined on line 1 in app:/0",
    );
    check(&[INCLUDE, "<unclosed>"], "the xs:include of \"1\" has failed");
    check(
        &[
            "<include xml:base='x/y/' schemaLocation='../../1'/><element name='b' type='t:n'/>",
            NUMBER,
        ],
        "",
    );
}

#[test]
fn a_document_without_a_namespace_takes_that_of_each_includer() {
    let chameleon = "-><simpleType name='n'><restriction base='int'/></simpleType>
        <x:element xmlns:x='http://www.w3.org/2001/XMLSchema' xmlns='' name='a' type='n'/>";
    let main = format!("{INCLUDE}<import namespace='urn:o' schemaLocation='2'/>");
    let other = format!("- targetNamespace='urn:o'>{INCLUDE}");
    check_instances(
        &[&main, chameleon, &other],
        &["<t:a>1</t:a>", "<o:a>1</o:a>"],
        &["<a>1</a>", "<o:a/>"],
    );
}

#[test]
fn another_namespace_needs_an_import() {
    let (other, user) =
        ("- targetNamespace='urn:o'><complexType name='c'/>", "<element name='a' type='o:c'/>");
    let import = "<import namespace='urn:o' schemaLocation='2'/>";
    check(&[&format!("{import}{user}"), "", other], "");
    check(&[&format!("{INCLUDE}{import}"), user, other], "which this document does not import");
    check(&[import, "", "->"], "found one with no target namespace");
    check(&["<import namespace='urn:t'/>"], "cannot import its own");
    check(&["-><import/>"], "cannot import its own");
}

#[test]
fn a_missing_document_is_a_warning_until_it_is_needed() {
    let import = "<import namespace='urn:o' schemaLocation='lost.xsd'/>";
    let warnings: Vec<_> = compile(&[import]).unwrap().warnings().collect();
    assert!(matches!(&warnings[..], [only] if only.message().contains("lost.xsd")));
    check(
        &[&format!("{import}<element name='a' type='o:c'/>")],
        "perhaps because the xs:import of \"lost.xsd\"",
    );
    check(&[&redefine(7, "")], "");
    check(&[&redefine(7, &number("t:n", ""))], "the xs:redefine of \"7\" has failed");
}

#[test]
fn the_xml_namespace_has_a_schema_of_its_own() {
    let content = "<import namespace='http://www.w3.org/XML/1998/namespace'/>
        <element name='a'><complexType><attributeGroup ref='xml:specialAttrs'/></complexType></element>";
    let valid =
        ["<t:a xml:lang='de' xml:space='preserve' xml:id='i' xml:base='b'/>", "<t:a xml:lang=''/>"];
    check_instances(&[content], &valid, &["<t:a xml:lang='1'/>", "<t:a xml:other=''/>"]);
}

#[test]
fn a_redefinition_builds_on_what_it_replaces() {
    let outer = redefine(1, &number("t:n", "<maxInclusive value='5'/>"));
    let inner = redefine(2, &number("t:n", "<minInclusive value='3'/>"));
    check_instances(
        &[&outer, &inner, NUMBER],
        &["<t:a>4</t:a>"],
        &["<t:a>2</t:a>", "<t:a>6</t:a>"],
    );
    check(&[&redefine(1, &number("int", "")), NUMBER], "must have n as its base");
    check(&[&outer, ""], "the redefined document has no type n");
    check(&[&outer, &redefine(0, &number("t:n", ""))], "go in a circle");

    let old = "<group name='g'><sequence><element name='x' minOccurs='0'/></sequence></group>
        <attributeGroup name='g'><attribute name='p' type='int'/></attributeGroup>
        <element name='a'><complexType><group ref='t:g'/><attributeGroup ref='t:g'/></complexType></element>";
    let group =
        |content| redefine(1, &format!("<group name='g'><sequence>{content}</sequence></group>"));
    let attributes =
        |content| redefine(1, &format!("<attributeGroup name='g'>{content}</attributeGroup>"));
    check_instances(
        &[&group("<group ref='t:g'/><element name='y'/>"), old],
        &["<t:a><x/><y/></t:a>"],
        &["<t:a/>"],
    );
    check_instances(
        &[&attributes("<attributeGroup ref='t:g'/><attribute name='q'/>"), old],
        &["<t:a p='1' q=''/>"],
        &["<t:a r=''/>"],
    );
    check(&[&group("<group ref='t:g'/><group ref='t:g'/>"), old], "only once");
    check(&[&group("<group ref='t:g' minOccurs='0'/>"), old], "exactly once");
    check(&[&group("<element name='x'/>"), old], "");
    assert!(compile(&[&group("<element name='y'/>"), old]).is_err());
    check(&[&attributes("<attribute name='p' type='byte'/>"), old], "");
    check(&[&attributes("<attribute name='q'/>"), old], "in the redefined group it is not allowed");
}

#[test]
fn an_override_replaces_definitions_wherever_they_are_included() {
    let (as_date, as_boolean) =
        (overriding(1, &number("date", "")), overriding(2, &number("boolean", "")));
    for middle in ["<include schemaLocation='2'/>", &as_boolean] {
        check_instances(&[&as_date, middle, NUMBER], &["<t:a>2000-01-01</t:a>"], &["<t:a>1</t:a>"]);
    }
    check_instances(
        &[&overriding(1, "<element name='new'/>"), NUMBER],
        &["<t:a>1</t:a>"],
        &["<t:new/>"],
    );
    check(&[&as_date, &format!("<include schemaLocation='0'/>{NUMBER}")], "");
    check(&[&format!("{INCLUDE}{as_date}"), NUMBER], "already defined");
    check(&[&overriding(1, &number("date", "").repeat(2)), NUMBER], "twice");

    // The defaults are those of the overridden document.
    let local = overriding(
        1,
        "<element name='a'><complexType><all><element name='x'/></all></complexType></element>",
    );
    check_instances(
        &[&local, "elementFormDefault='qualified'><element name='a'/>"],
        &["<t:a><t:x/></t:a>"],
        &["<t:a><x/></t:a>"],
    );

    let both =
        SchemaBuilder::new().sandbox(&sandbox(&[&as_date, NUMBER])).uri("app:/1").uri("app:/0");
    let instance = Document::parse_xml("<a xmlns='urn:t'>2000-01-01</a>").unwrap().root().unwrap();
    assert!(both.compile().unwrap().check(&instance).unwrap().is_empty());
}
