//! The data that every generated expression runs on.

use xpath4::{Compiler, Document, Query, Value};

use crate::grammar::{GRAMMAR, concrete_types};

const XML: &str = "<r k='0' t='r' xmlns:p='urn:p' xml:lang='en'>\
    <a k='1' t='a' xml:id='a'><b k='2' t='b'>1</b><b k='1' t='a'>2</b><!--3--></a>\
    <a k='2' t=' b '><c k='0' t=''><b k=' 3 ' t='ab'>0</b></c>4<?go 5?></a>\
    <b k='2' t='a'>2</b><p:c k='3' t='b' p:k='1'>3</p:c></r>";

const JSON: &str =
    r#"{"id": 1, "up": [{"id": 2, "up": [3, 0]}, {"id": 1, "b": {"id": 3}}], "b": 2}"#;

pub struct Fixture {
    /// The context value, and `$doc`.
    pub document: Value,
    /// Each name, type and value.
    pub variables: Vec<(&'static str, &'static str, Value)>,
}

impl Fixture {
    pub fn new() -> Fixture {
        let load = |document: xpath4::Result<Document>| {
            let value = document.and_then(|document| Query::compile(".")?.evaluate(&document));
            value.expect("the fixture is well-formed")
        };
        let document = load(Document::parse_xml(XML));
        let variables = vec![
            ("doc", "document-node()", document.clone()),
            ("json", "map(*)", load(Document::parse_json(JSON))),
            ("texts", "node()+", load(Document::parse_xml(&texts()))),
            // The optimizer cannot fold these, as it could a literal.
            ("zero", "xs:integer", 0.into()),
            ("two", "xs:numeric?", 2.into()),
            ("word", "xs:string", "a".into()),
        ];
        Fixture { document, variables }
    }

    pub fn compiler(&self) -> Compiler {
        let compiler = Compiler::new().namespace("p", "urn:p");
        self.variables.iter().fold(compiler, |compiler, (name, ..)| compiler.variable(*name))
    }

    pub fn typed_compiler(&self) -> Compiler {
        let compiler = self.compiler().context_type("document-node()");
        self.variables.iter().fold(compiler, |it, (name, kind, _)| it.typed_variable(*name, *kind))
    }
}

/// For each atomic type, elements such as `<date k='2020-01-01'>2020-01-01</date>`. Every text comes
/// once as it is and once between spaces, which only some casts remove.
fn texts() -> String {
    let mut xml = String::from("<texts>");
    for atomic in concrete_types() {
        let name = atomic.name();
        for text in GRAMMAR.texts(atomic) {
            xml += &format!("<{name} k='{text}'>{text}</{name}>");
            xml += &format!("<{name} k=' {text} '> {text} </{name}>");
        }
    }
    xml + "</texts>"
}
