use xpath4_formats::xml;
use xpath4_xdm::{Axis, Node, QName, Value};

use crate::functions::testing::*;

fn parse(text: &str) -> Node {
    xml::parse_str(text, &xml::Options::default()).unwrap()
}

fn descendants(text: &str) -> Vec<Node> {
    parse(text).axis(Axis::Descendant)
}

fn names(function: &str, arguments: Vec<Value>) -> String {
    let nodes = call(function, arguments).unwrap().to_vec().unwrap();
    nodes.iter().map(|node| node.as_node().unwrap().local_name()).collect()
}

#[test]
fn paths_count_siblings_of_the_same_expanded_name() {
    let children = "<p:a/>x<q:a/><a/>".repeat(200);
    let nodes = descendants(&format!("<r xmlns:p='u' xmlns:q='u'>{children}</r>"));
    let path = |index: usize, options| outcome("path", vec![nodes[index].clone().into(), options]);
    assert_eq!(path(3, Value::Empty), "/Q{}r[1]/Q{u}a[2]");
    assert_eq!(path(799, Value::Empty), "/Q{}r[1]/Q{u}a[400]");
    assert_eq!(path(798, option("indexes", false)), "/Q{}r/text()");
    assert_eq!(path(799, option("lexical", true)), "/r[1]/q:a[400]");
    assert_eq!(path(1, option("namespaces", option("n", "u"))), "/r[1]/n:a[1]");
    assert_eq!(path(800, option("origin", nodes[0].clone())), "Q{}a[200]");
    assert_eq!(path(1, option("origin", nodes[1].clone())), "FOPA0001");
}

#[test]
fn identifiers_come_from_the_dtd_and_from_xml_id() {
    let document = parse(
        "<!DOCTYPE r [<!ATTLIST a key ID #IMPLIED> <!ATTLIST c to IDREFS #IMPLIED>]>\
         <r><a key='x'/><b xml:id='y' key='z'/><c to='x y' xml:id='x'/></r>",
    );
    assert_eq!(names("id", vec![" y z x ".into(), document.clone().into()]), "ab");
    assert_eq!(names("idref", vec!["y".into(), document.into()]), "to");
}

#[test]
fn base_and_language_are_inherited() {
    let nodes =
        descendants("<a xml:base='http://h/p/q' xml:lang='en-GB'><b xml:base='../s/'>t</b></a>");
    let text = || Value::from(nodes[2].clone());
    assert_eq!(outcome("base-uri", vec![text()]), "http://h/s/");
    for (language, expected) in [("EN", "true"), ("en-gb", "true"), ("e", "false"), ("", "false")] {
        assert_eq!(outcome("lang", vec![language.into(), text()]), expected, "{language}");
    }
}

#[test]
fn nesting_decides_innermost_and_outermost() {
    let nodes = descendants("<r><a><b><c/></b><d/></a><e/></r>");
    let below_root = || nodes[1..].iter().rev().cloned().collect();
    assert_eq!(names("innermost", vec![below_root()]), "cde");
    assert_eq!(names("outermost", vec![below_root()]), "ae");
    assert_eq!(names("siblings", vec![nodes[4].clone().into()]), "bd");
}

#[test]
fn options_change_deep_equality() {
    let cases = [
        ("<a>x<!---->y</a>", "<a>xy</a>", option("comments", true), true),
        ("<a><?p?></a>", "<a/>", option("processing-instructions", true), true),
        ("<p:a xmlns:p='u'/>", "<a xmlns='u'/>", option("namespace-prefixes", true), true),
        ("<a xmlns:p='u' b='' c=''/>", "<a c='' b=''/>", option("in-scope-namespaces", true), true),
        ("<a> <b/></a>", "<a><b/></a>", option("whitespace", "strip"), false),
        ("<a b=' x  y'/>", "<a b='x y'/>", option("whitespace", "normalize"), false),
        ("<a>e\u{301}</a>", "<a>é</a>", option("normalization-form", "NFC"), false),
        (
            "<a><b/><c/></a>",
            "<a><c/><b/></a>",
            option("unordered-elements", QName::unqualified("a")),
            false,
        ),
    ];
    for (left, right, options, by_default) in cases {
        let compare =
            |options| outcome("deep-equal", vec![parse(left).into(), parse(right).into(), options]);
        assert_eq!(compare(Value::Empty), by_default.to_string(), "{left}");
        assert_eq!(compare(options), (!by_default).to_string(), "{left}");
    }
}

#[test]
fn aggregates_read_nodes_as_doubles() {
    let values = |text| descendants(text)[0].children().collect::<Value>();
    let numbers = "<r><a>10</a><a> 9 </a><a>-1e0</a></r>";
    let results = ["sum", "avg", "min", "max"].map(|name| outcome(name, vec![values(numbers)]));
    assert_eq!(results, ["18", "6", "-1", "10"]);
    assert_eq!(outcome("max", vec![values("<r><a>1</a><a>x</a></r>")]), "FORG0001");
}

#[test]
fn the_parser_normalizes_xml_id() {
    let element = descendants("<a xml:id=' x  y ' id=' z '/>").remove(0);
    let attributes = element.axis(Axis::Attribute);
    assert_eq!(attributes.iter().map(Node::text).collect::<Vec<_>>(), ["x y", " z "]);
}

#[test]
fn too_many_nodes_are_reported_before_their_content() {
    use xpath4_xdm::AtomicType;
    use xpath4_xdm::types::{ItemType, Occurrence, SequenceType};

    let nodes = descendants("<a>x<b>y</b></a>");
    let two = Value::from_node_ids(nodes[0].tree(), vec![nodes[0].id(), nodes[2].id()]);
    let one_integer = SequenceType::new(ItemType::Atomic(AtomicType::Integer), Occurrence::One);
    assert!(one_integer.coerce(two).unwrap_err().is("XPTY0004"));
}
