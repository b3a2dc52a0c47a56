//! Output declarations that name elements, or a document of parameters.

use xpath4::{Compiler, Result, Sandbox};

const OUTPUT: &str = "http://www.w3.org/2010/xslt-xquery-serialization";

fn serialized(query: &str) -> Result<String> {
    let parameters = |content: &str| {
        format!("<serialization-parameters xmlns='{OUTPUT}'>{content}</serialization-parameters>")
    };
    let sandbox = Sandbox::new()
        .resource("app:/text", parameters("<method value='text'/><item-separator value='+'/>"))
        .resource("app:/wrong", parameters("<indent value='perhaps'/>"))
        .resource("app:/other", "<parameters/>");
    let query = Compiler::new().xquery(true).sandbox(&sandbox).compile(query)?;
    query.serializer().unwrap().to_string(query.evaluation().evaluate()?)
}

#[test]
fn names_of_elements_are_expanded_with_the_namespaces_of_the_query() {
    let text = serialized(
        "declare default element namespace 'urn:d'; declare namespace p = 'urn:p';
         declare option output:cdata-section-elements ' a  p:b Q{urn:q}c ';
         <r><a>1</a><p:b>2</p:b><c xmlns='urn:q'>3</c><b>4</b><a xmlns=''>5</a></r>",
    );
    let text = text.unwrap();
    let is_cdata = [1, 2, 3, 4, 5].map(|n| text.contains(&format!("<![CDATA[{n}]]>")));
    assert_eq!(is_cdata, [true, true, true, false, false], "{text}");
}

#[test]
fn a_declaration_overrides_the_document_of_parameters_wherever_it_stands() {
    let document = "declare option output:parameter-document 'app:/text';";
    let separator = "declare option output:item-separator '-';";
    assert_eq!(serialized(&format!("{document} <a>1</a>, 2")).unwrap(), "1+2");
    assert_eq!(serialized(&format!("{document} {separator} <a>1</a>, 2")).unwrap(), "1-2");
    assert_eq!(serialized(&format!("{separator} {document} <a>1</a>, 2")).unwrap(), "1-2");
}

#[test]
fn a_wrong_declaration_is_an_error() {
    for (declaration, code) in [
        ("indent 'perhaps'", "SEPM0016"),
        ("suppress-indentation 'a 1b'", "SEPM0016"),
        ("suppress-indentation 'unbound:a'", "XPST0081"),
        ("parameter-document 'app:/absent'", "XQST0119"),
        ("parameter-document 'app:/wrong'", "XQST0115"),
        ("parameter-document 'app:/other'", "XQST0115"),
    ] {
        let error = serialized(&format!("declare option output:{declaration}; 1")).unwrap_err();
        assert_eq!(error.code(), code, "{declaration}: {error}");
    }
}
