//! The data that every generated expression runs on.

use xpath4::{Compiler, Document, Query, Schema, Value};

use crate::grammar::{GRAMMAR, concrete_types};

const XML: &str = "<r k='0' t='r' xmlns:p='urn:p' xml:lang='en'>\
    <a k='1' t='a' xml:id='a'><b k='2' t='b'>1</b><b k='1' t='a'>2</b><!--3--></a>\
    <a k='2' t=' b '><c k='0' t=''><b k=' 3 ' t='ab'>0</b></c>4<?go 5?></a>\
    <b k='2' t='a'>2</b><p:c k='3' t='b' p:k='1'>3</p:c></r>";

/// The schema of the validated document. It makes each `k` a list, of which some are empty or long,
/// and gives elements all kinds of content.
const SCHEMA: &str = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>
    <xs:simpleType name='small'><xs:restriction base='xs:integer'/></xs:simpleType>
    <xs:simpleType name='smalls'><xs:list itemType='small'/></xs:simpleType>
    <xs:simpleType name='word'><xs:restriction base='xs:token'/></xs:simpleType>
    <xs:attributeGroup name='both'>
      <xs:attribute name='k' type='smalls'/><xs:attribute name='t' type='word'/>
    </xs:attributeGroup>
    <xs:element name='b' nillable='true'><xs:complexType><xs:simpleContent>
      <xs:extension base='small'><xs:attributeGroup ref='both'/></xs:extension>
    </xs:simpleContent></xs:complexType></xs:element>
    <xs:element name='c'><xs:complexType>
      <xs:sequence><xs:element ref='b'/></xs:sequence><xs:attributeGroup ref='both'/>
    </xs:complexType></xs:element>
    <xs:element name='r'/></xs:schema>";

const JSON: &str =
    r#"{"id": 1, "up": [{"id": 2, "up": [3, 0]}, {"id": 1, "b": {"id": 3}}], "b": 2}"#;

pub struct Fixture {
    /// The context value, and `$doc`.
    pub document: Value,
    /// The name, the type and the value of each variable.
    pub variables: Vec<(&'static str, &'static str, Value)>,
    /// Whether the document has the types of a schema.
    pub is_validated: bool,
}

impl Fixture {
    pub fn new(is_validated: bool) -> Fixture {
        let load = |document: xpath4::Result<Document>| {
            let value = document.and_then(|document| Query::compile(".")?.evaluate(&document));
            value.expect("the fixture is well-formed")
        };
        let document = match is_validated {
            true => validated().expect("the fixture is valid"),
            false => load(Document::parse_xml(XML)),
        };
        let variables = vec![
            ("doc", "document-node()", document.clone()),
            ("json", "map(*)", load(Document::parse_json(JSON))),
            ("texts", "node()+", load(Document::parse_xml(&texts()))),
            // The optimizer cannot fold these, as it could a literal.
            ("zero", "xs:integer", 0.into()),
            ("two", "xs:numeric?", 2.into()),
            ("word", "xs:string", "a".into()),
        ];
        Fixture { document, variables, is_validated }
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

fn validated() -> xpath4::Result<Value> {
    let nilled = "<b k='' t='a' xmlns:i='http://www.w3.org/2001/XMLSchema-instance' i:nil='true'/>";
    let xml = XML.replace("<b k='1' t='a'>2</b>", nilled).replace("' 3 '", "' 3 1 '");
    Ok(xpath4::Loader::new().schema(&Schema::parse(SCHEMA)?).parse_str(&xml)?.into())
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
