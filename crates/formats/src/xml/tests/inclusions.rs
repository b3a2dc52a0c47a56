//! XInclude: pointers, text, base URIs and what is not allowed.

use std::sync::{Arc, Mutex};

use xpath4_xdm::{Node, Result};

use super::{read, show, with_files};
use crate::xml::{Loaded, Loader, Options, parse_bytes};

const XI: &str = "xmlns:xi='http://www.w3.org/2001/XInclude'";

const FILES: &[(&str, &str)] = &[
    (
        "port",
        "<!DOCTYPE p [<!ATTLIST q k ID #IMPLIED>]>\n<p><q k='one'><r/><s/></q>\n<t xml:id='two'/></p>",
    ),
    ("accent", "é"),
    ("nul", "\0"),
    ("broken", "<a>"),
];

fn options() -> Options {
    Options { xinclude: true, ..with_files(FILES) }
}

fn expanded(content: &str) -> Result<String> {
    read(format!("<a {XI}>{content}</a>"), &options())
}

#[test]
fn a_document_without_inclusions_stays_as_it_is() {
    assert_eq!(expanded("<include href='port'/>").unwrap(), "a[include[@href=port]]");
}

#[test]
fn a_pointer_starts_at_a_declared_id_or_an_xml_id() {
    for (pointer, expected) in [
        ("one", "a[q[@k=one r[] s[]]]"),
        ("two", "a[t[@{http://www.w3.org/XML/1998/namespace}xml:id=two]]"),
        ("element(one/2)", "a[s[]]"),
        ("element(three) element(one/1)", "a[r[]]"),
        ("three", "a['none']"),
        ("element(one/3)", "a['none']"),
    ] {
        let fallback = "<xi:fallback>none</xi:fallback>";
        let content =
            format!("<xi:include href='port' xpointer='{pointer}'>{fallback}</xi:include>");
        assert_eq!(expanded(&content).unwrap(), expected, "{pointer}");
    }
}

#[test]
fn a_pointer_without_an_address_points_into_the_same_document() {
    let content = "<b>t</b><xi:include xpointer='element(/1/1)'/>";
    assert_eq!(expanded(content).unwrap(), "a[b['t'] b['t']]");
}

#[test]
fn text_is_decoded_as_the_inclusion_says() {
    let content = "<xi:include href='accent' parse='text' encoding='latin1'/>";
    assert_eq!(expanded(content).unwrap(), "a['Ã©']");
}

#[test]
fn a_wrong_inclusion_is_explained() {
    for (content, cause) in [
        ("<xi:fallback/>", "only in xi:include"),
        ("<xi:include href='port'><xi:fallback/><xi:fallback/></xi:include>", "only one"),
        ("<xi:include href='port'><xi:include href='port'/></xi:include>", "only one"),
        ("<xi:include href='port' parse='json'/>", "parse=\"json\""),
        ("<xi:include href='port' parse='text' xpointer='one'/>", "parse=\"text\""),
        ("<xi:include href='port#one'/>", "without a fragment"),
        ("<xi:include/>", "needs an href"),
        ("<xi:include href='port' xpointer='three'/>", "finds nothing in test:/port"),
        ("<xi:include href='nul' parse='text'/>", "a character that XML does not allow"),
        ("<xi:include href='accent' parse='text' encoding='ascii'/>", "in test:/accent"),
        ("<xi:include href='broken'><xi:fallback/></xi:include>", "in test:/broken"),
    ] {
        let error = expanded(content).unwrap_err();
        assert!(error.message().contains(cause), "{content}: {error}");
    }
}

#[test]
fn the_result_must_still_have_one_root_element() {
    let with_root = |attributes| read(format!("<xi:include {XI} {attributes}/>"), &options());
    assert_eq!(with_root("href='port' xpointer='element(one/1)'").unwrap(), "r[]");
    let error = with_root("href='accent' parse='text'").unwrap_err();
    assert!(error.message().contains("one root element"), "{error}");
}

#[test]
fn included_nodes_keep_their_lines_and_ids() {
    let xml = format!("<a {XI}><xi:include href='port' xpointer='one'/></a>");
    let document =
        parse_bytes(xml.as_bytes(), &Options { line_numbers: true, ..options() }).unwrap();
    let first_child = |node: &Node| node.children().next().unwrap();
    let (included, info) = (first_child(&first_child(&document)), document.tree().info());
    let location = info.locations.iter().find(|location| location.0 == included.id());
    assert_eq!(location.map(|location| location.1), Some(2));
    let ids: Vec<_> = info.id_attributes.iter().map(|&id| show(&document.at(id))).collect();
    assert_eq!(ids, ["@k=one"]);
}

#[test]
fn an_address_is_resolved_against_the_base_uri_of_its_element() {
    for (base, expected) in [
        ("", "test://port/bay/main"),
        ("quay/", "test://port/bay/quay/"),
        ("/quay/", "test://port/quay/"),
        ("other:/quay/", "other:/quay/"),
    ] {
        let bases = Arc::new(Mutex::new(Vec::new()));
        let noted = bases.clone();
        let loader: Loader = Arc::new(move |name, base| {
            noted.lock().unwrap().extend(base.map(str::to_owned));
            Ok(Loaded { uri: name.to_owned(), bytes: b"<b/>".into(), encoding: None })
        });
        let base_uri = Some("test://port/bay/main".to_owned());
        let xml = format!("<a {XI} xml:base='{base}'><xi:include href='part'/></a>");
        parse_bytes(xml.as_bytes(), &Options { base_uri, loader: Some(loader), ..options() })
            .unwrap();
        assert_eq!(*bases.lock().unwrap(), [expected]);
    }
}
