//! Validating trees: the violations that are found, and the typed copies that are made.

use xpath4::{Compiler, Format, Limit, Limits, Loader, Node, Schema};
use xpath4_testing::{on_a_small_stack, show};

const XSI: &str = "xmlns:i='http://www.w3.org/2001/XMLSchema-instance' \
                   xmlns:x='http://www.w3.org/2001/XMLSchema'";

pub fn schema(content: &str) -> Schema {
    let namespaces = "xmlns:x='http://www.w3.org/2001/XMLSchema' xmlns:p='urn:p'";
    Schema::parse(&format!("<x:schema {namespaces}>{content}</x:schema>")).unwrap()
}

/// The declaration of an element with these children, and then attributes or assertions.
pub fn element(name: &str, children: &str, more: &str, constraints: &str) -> String {
    format!(
        "<x:element name='{name}'><x:complexType><x:sequence>{children}</x:sequence>{more}\
         </x:complexType>{constraints}</x:element>"
    )
}

pub fn constraint(kind: &str, name: &str, selector: &str, fields: &[&str]) -> String {
    let refer = if kind == "keyref" { "refer='k'" } else { "" };
    let fields: String = fields.iter().map(|it| format!("<x:field xpath='{it}'/>")).collect();
    format!("<x:{kind} name='{name}' {refer}><x:selector xpath='{selector}'/>{fields}</x:{kind}>")
}

fn parse(xml: &str) -> Node {
    let loader = Loader::new().format(Format::Xml).line_numbers(true).uri("app:/d.xml");
    loader.parse_str(&xml.replace("XSI", XSI)).unwrap().root().unwrap()
}

/// Each violation is expected as the start of "path: message".
#[track_caller]
pub fn check(schema: &Schema, cases: &[(&str, &[&str])]) {
    for (xml, expected) in cases {
        let violations = schema.check(&parse(xml)).unwrap();
        let found: Vec<_> =
            violations.iter().map(|it| format!("{}: {}", it.path(), it.message())).collect();
        let is_expected =
            found.iter().zip(*expected).all(|(found, start)| found.starts_with(start));
        assert!(is_expected && found.len() == expected.len(), "{xml} gave {found:#?}");
        assert_eq!(schema.validate(&parse(xml)).is_ok(), expected.is_empty(), "{xml}");
    }
}

fn query_copy(schema: &Schema, node: &Node, expression: &str) -> String {
    let query = Compiler::new().schema(schema).compile(expression).unwrap();
    show(&query.evaluate(schema.validate(node).unwrap()).unwrap()).unwrap()
}

#[test]
fn each_fault_in_the_children_is_reported_once() {
    let children = "<x:element name='a' type='x:int'/><x:element name='b' minOccurs='0' maxOccurs='2'/>
                    <x:element name='c'><x:complexType/></x:element><x:element name='d' type='x:int'/>";
    check(
        &schema(&element("r", children, "", "")),
        &[
            ("<r> <a>1<!---->2</a> <c/> <d>1</d> </r>", &[]),
            (
                "<r><a>1</a><d>1</d></r>",
                &["/r/d[1]: the element d is not allowed here; expected b or c"],
            ),
            ("<r><a>1</a></r>", &["/r: the content is incomplete; expected b or c"]),
            ("<r><A>1</A><c/><d>x</d></r>", &["/r/A[1]: the element A", "/r/d[1]: "]),
            ("<r><a>1</a><d>1</d><c/></r>", &["/r/d[1]: the element d"]),
            ("<r><a>1</a><b/><b/><b/><b/><b/><b/><c/><d>1</d></r>", &["/r/b[3]: the element b"]),
            (
                "<r><a>1</a><c/><d>1</d><e/></r>",
                &["/r/e[1]: the element e is not allowed here; expected no further"],
            ),
            (
                "<r><a xmlns='u'/></r>",
                &["/r/a[1]: the element Q{u}a is not allowed here; expected Q{}a"],
            ),
            (
                "<r>x<a>1</a>y<c> </c><d><e/><e/></d></r>",
                &[
                    "/r: the text \"x\" is not allowed here; expected only elements",
                    "/r/c[1]: whitespace is not allowed here",
                    "/r/d[1]/e[1]: the element e is not allowed here; expected only text",
                ],
            ),
            ("<r xmlns='u'/>", &["/r: the schema declares no global element Q{u}r, only Q{}r"]),
        ],
    );
}

#[test]
fn violations_have_places_and_a_maximum() {
    let schema = schema(&element("r", "<x:element name='a' type='x:int' maxOccurs='9'/>", "", ""));
    let document = parse("<r>\n<a>1</a>\n <a>x</a>\n<a b=''>1</a>\n<a/></r>");
    let found = schema.clone().max_violations(2).check(&document).unwrap();
    let places: Vec<_> =
        found.iter().map(|it| (it.uri(), it.line(), it.column(), it.path())).collect();
    let uri = Some("app:/d.xml");
    assert_eq!(places, [(uri, Some(3), Some(2), "/r/a[2]"), (uri, Some(4), Some(1), "/r/a[3]/@b")]);
    assert_eq!(found[0].node().unwrap().text(), "x");
    assert_eq!(schema.check(&document).unwrap().len(), 3);
}

#[test]
fn attributes() {
    let uses = "<x:attribute name='a' type='x:int' use='required'/>
                <x:attribute name='f' type='x:decimal' fixed='1.0'/><x:anyAttribute namespace='##local'/>";
    let schema = schema(&(element("r", "", uses, "") + "<x:attribute name='g' type='x:date'/>"));
    check(
        &schema,
        &[
            ("<r a=' 1 ' f='01' g='2030-01-01' XSI i:noNamespaceSchemaLocation='s'/>", &[]),
            (
                "<r f='2'/>",
                &[
                    "/r/@f: expected the fixed value \"1.0\", found \"2\"",
                    "/r: the required attribute a",
                ],
            ),
            ("<r a='x' g='x'/>", &["/r/@a: ", "/r/@g: "]),
            ("<r a='1' h=''/>", &["/r/@h: the schema declares no global attribute h"]),
            ("<r a='1' xml:lang='en'/>", &["/r/@xml:lang: the attribute xml:lang is not allowed"]),
        ],
    );
}

#[test]
fn types_and_nils_that_the_instance_names() {
    let schema = schema(
        "<x:element name='n' type='x:decimal' nillable='true'/><x:element name='any' default='1'/>
         <x:element name='b' type='x:decimal' block='restriction'/><x:element name='v' abstract='true'/>
         <x:element name='f' type='x:decimal' fixed='1' nillable='true'/><x:element name='m' fixed='x'/>
         <x:element name='t' type='T'/><x:complexType name='T' abstract='true'/><x:complexType name='E'/>",
    );
    check(
        &schema,
        &[
            ("<n XSI i:type='x:int'>1</n>", &[]),
            ("<n XSI i:type='x:int'>1.5</n>", &["/n: "]),
            (
                "<n XSI i:type='x:date'/>",
                &["/n/@i:type: expected a type that is derived from xs:decimal"],
            ),
            ("<n XSI i:type='U'/>", &["/n/@i:type: the schema has no type U"]),
            ("<n XSI i:type='q:U'/>", &["/n/@i:type: "]),
            ("<b XSI i:type='x:int'>1</b>", &["/b/@i:type: the schema blocks"]),
            ("<other XSI i:type='x:int'>1</other>", &[]),
            ("<n XSI i:nil='true'><!----></n>", &[]),
            (
                "<n XSI i:nil='true'>1</n>",
                &["/n: the text \"1\" is not allowed here; expected no content"],
            ),
            ("<n XSI i:nil='no'>1</n>", &["/n/@i:nil: "]),
            ("<b XSI i:nil='false'>1</b>", &["/b/@i:nil: b is not nillable"]),
            ("<f XSI i:nil='1'/>", &["/f/@i:nil: f has a fixed value"]),
            ("<f>1.0</f>", &[]),
            ("<f>2</f>", &["/f: expected the fixed value \"1\", found \"2\""]),
            ("<m>x</m>", &[]),
            ("<m>x </m>", &["/m: expected the fixed value"]),
            ("<m>x<y/></m>", &["/m: expected the fixed value \"x\", found a child element"]),
            ("<any XSI i:type='x:date'/>", &["/any: "]),
            ("<any XSI i:type='E'/>", &["/any: the default \"1\" applies, but E allows no text"]),
            ("<v/>", &["/v: v is abstract"]),
            ("<t/>", &["/t: the type T is abstract"]),
        ],
    );
}

#[test]
fn wildcards() {
    let with = |name, process| {
        let children = format!(
            "<x:element name='a' type='x:int' minOccurs='0'/><x:any processContents='{process}'/>"
        );
        element(name, &children, "", "")
    };
    let globals = "<x:element name='a' type='x:date'/><x:element name='g' type='x:int'/>";
    check(
        &schema(&[&with("s", "strict"), &with("l", "lax"), &with("k", "skip"), globals].concat()),
        &[
            ("<s><z/></s>", &["/s/z[1]: the schema declares no global element z"]),
            ("<s><z XSI i:type='x:int'>1</z></s>", &[]),
            ("<l><z y=''>text<g>x</g></z></l>", &["/l/z[1]/g[1]: "]),
            ("<k><g XSI i:type='U'>x</g></k>", &[]),
            (
                "<l><a>1</a><a>2030-01-01</a></l>",
                &["/l/a[2]: a has the type xs:date here, which cannot replace xs:int"],
            ),
        ],
    );
}

#[test]
fn alternatives_see_inherited_attributes() {
    let child =
        "<x:element name='v' maxOccurs='9'><x:alternative test='@unit idiv 1 = 1' type='x:int'/>
                 <x:alternative test='@unit = \"no\" or * or ..' type='x:error'/></x:element>";
    let unit = "<x:attribute name='unit' inheritable='true' default='1'/>";
    check(
        &schema(&element("r", child, unit, "")),
        &[
            ("<r><v>1</v><v>x</v><v unit='2'><w/></v></r>", &["/r/v[2]: "]),
            ("<r unit='no'><v/></r>", &["/r/v[1]: v gets the type xs:error"]),
        ],
    );
}

#[test]
fn assertions_see_a_typed_subtree() {
    let text = "<x:element name='v' maxOccurs='9'><x:complexType><x:simpleContent><x:extension base='x:int'>
                <x:attribute name='max' type='x:int' default='10'/><x:assert test='$value le @max'/>
                <x:assert test='empty(..) and 1 idiv $value ge 0'/>
                </x:extension></x:simpleContent></x:complexType></x:element>";
    let own = "<x:assert test='data(v[1]) instance of x:int and empty(.//comment() | text())'/>
               <x:assert test='sum(v) lt 15'/>";
    check(
        &schema(&element("r", text, own, "")),
        &[
            ("<r> <v>9</v> <!----> <v max='5'>5</v></r>", &[]),
            ("<r><v>9</v><v>9</v></r>", &["/r: the assertion \"sum(v) lt 15\" does not hold"]),
            (
                "<r><v>20</v><v>x</v></r>",
                &["/r/v[1]: the assertion \"$value le @max\"", "/r/v[2]: "],
            ),
            (
                "<r><v>0</v></r>",
                &["/r/v[1]: the assertion \"empty(..) and 1 idiv $value ge 0\" fails: "],
            ),
        ],
    );
}

#[test]
fn the_copy_has_types_and_defaults() {
    let children = "<x:element name='n' type='x:int' default='7' nillable='true' maxOccurs='9'/>
                    <x:element name='q' type='x:QName' default='p:e'/><x:any processContents='skip'/>";
    let uses =
        "<x:attribute name='a' type='x:QName' default='p:a'/><x:attribute name='d' type='x:date'/>";
    let schema = schema(&element("r", children, uses, ""));
    let document = parse(
        "<!--c--><r d='2030-01-01' xmlns:p='urn:other' XSI>\n<n/> <?t?> <n i:nil='true'/>\n<q/><z y='1'> </z></r>",
    );
    for (expression, expected) in [
        ("r/@d instance of attribute(*, xs:date), data(r/n) ! (. + 1)", "true(), 8"),
        (
            "r/n ! nilled(.), r/z instance of element(*, xs:untyped), data(r/z/@y) instance of xs:untypedAtomic",
            "false(), true(), false(), true()",
        ),
        (
            "data(r/(@a, q)) ! namespace-uri-from-QName(.), namespace-uri-for-prefix('p', r)",
            r#""urn:p", "urn:p", "urn:other""#,
        ),
        (
            "count(r/text()), count(r/z/text()), count(comment() | r/processing-instruction())",
            "0, 1, 2",
        ),
        ("document-uri(.), base-uri(r/z)", r#""app:/d.xml", "app:/d.xml""#),
    ] {
        assert_eq!(query_copy(&schema, &document, expression), expected);
    }
    let last =
        Compiler::new().compile("r/z").unwrap().evaluate(schema.validate(&document).unwrap());
    assert_eq!(Node::try_from(last.unwrap()).unwrap().line(), Some(3));
}

#[test]
fn an_inner_element_keeps_its_surroundings() {
    let uses = "<x:attribute name='q' type='x:QName'/><x:attribute ref='xml:lang' default='en'/>";
    let import = "<x:import namespace='http://www.w3.org/XML/1998/namespace'/>";
    let schema = schema(&format!("{import}{}", element("r", "", uses, "")));
    let document = parse("<o xml:base='x/../sub/' xmlns:n='urn:n'><r q='n:a'/></o>");
    let inner = Node::try_from(Compiler::new().compile("o/r").unwrap().evaluate(document).unwrap());
    let expression = "count(..), base-uri(.), namespace-uri-from-QName(@q), string(@xml:lang)";
    assert_eq!(
        query_copy(&schema, &inner.unwrap(), expression),
        r#"0, "app:/sub/", "urn:n", "en""#
    );
}

#[test]
fn depth_needs_no_stack_and_answers_to_the_limits() {
    on_a_small_stack(|| {
        let unique = constraint("unique", "u", "r", &["@n"]);
        let (child, uses) = ("<x:element ref='r' minOccurs='0'/>", "<x:attribute name='n'/>");
        let schema = schema(&element("r", child, uses, &unique));
        let document = parse(&("<r n='1'>".repeat(50_000) + &"</r>".repeat(50_000)));
        assert_eq!(query_copy(&schema, &document, "count(//r)"), "50000");
        let outcome = Limits::new().max_memory(1 << 20).run(|| schema.check(&document));
        assert_eq!(outcome.unwrap_err().limit(), Some(Limit::Memory));
    });
}
