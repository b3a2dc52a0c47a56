//! `--schema` and `--catalog`.

use crate::support::{Run, command, folder, run_in};

const START: &str = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>\n";
const LIST: &str = "<xs:element name='list'><xs:complexType><xs:sequence>
    <xs:element name='n' type='xs:int' maxOccurs='unbounded'/></xs:sequence></xs:complexType></xs:element>";
const CATALOG: &str = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>
    <rewriteURI uriStartString='https://example.org/' rewritePrefix='./'/></catalog>";
const HINTED: &str = "<list xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'
    xsi:noNamespaceSchemaLocation='list.xsd'><n>1</n></list>";

fn files() -> tempfile::TempDir {
    let schema = |content: &str| format!("{START}{content}</xs:schema>");
    let remote = "<xs:include schemaLocation='https://example.org/list.xsd'/>
        <xs:element name='copy' substitutionGroup='list'/>";
    folder(&[
        ("list.xsd", schema(LIST).as_bytes()),
        (
            "other.xsd",
            b"<schema xmlns='http://www.w3.org/2001/XMLSchema' targetNamespace='urn:o'/>",
        ),
        ("wrong.xsd", schema("<xs:element name='a' type='none'/>").as_bytes()),
        ("remote.xsd", schema(remote).as_bytes()),
        ("catalog.xml", CATALOG.as_bytes()),
        ("good.xml", b"<list><n>01</n><n>2</n></list>"),
        ("bad.xml", b"<list>\n<n>x</n>\n<n>2</n>\n<n>\xc2\x9b</n></list>"),
        ("hinted.xml", HINTED.as_bytes()),
    ])
}

fn run(arguments: &str) -> Run {
    run_in(files().path(), &Vec::from_iter(arguments.split(' ')), "")
}

#[test]
fn the_status_tells_what_is_wrong() {
    for (arguments, status, output, errors) in [
        ("--schema list.xsd () good.xml", 0, "", ""),
        ("--schema list.xsd -n ()", 0, "", ""),
        ("--schema list.xsd --sandbox data(//n) good.xml", 0, "1\n2\n", ""),
        ("--schema other.xsd --schema list.xsd --records n data() good.xml", 0, "1\n2\n", ""),
        ("--schema list.xsd count(//n) bad.xml good.xml", 4, "2\n", "bad.xml:2: /list/n[1]: "),
        ("--schema list.xsd --records n () bad.xml", 4, "", "bad.xml:4: /list/n[3]: "),
        ("--schema list.xsd --max-errors 1 () bad.xml", 4, "", "raise that with --max-errors"),
        ("--schema wrong.xsd -n ()", 3, "", "wrong.xsd:2: "),
        ("--schema none.xsd -n ()", 3, "", "none.xsd"),
        ("--schema remote.xsd -n ()", 3, "", "https://example.org/list.xsd"),
        ("--schema remote.xsd -n ()", 3, "", "use --catalog FILE"),
        ("--schema remote.xsd --catalog catalog.xml () good.xml", 0, "", ""),
        ("--schema list.xsd --catalog none.xml () good.xml", 2, "", "--catalog"),
        ("--schema other.xsd () hinted.xml", 4, "", "/list: "),
        ("--schema other.xsd --external-entities () hinted.xml", 0, "", ""),
    ] {
        let run = run(arguments);
        let is_as_expected = (run.status, &*run.output) == (status, output)
            && run.errors.contains(errors)
            && run.errors.is_empty() == errors.is_empty();
        assert!(is_as_expected, "{arguments}: {run:?}");
    }
}

#[test]
fn every_error_is_reported_and_stays_text() {
    let errors = run("--schema list.xsd () bad.xml").errors;
    assert_eq!(errors.lines().filter(|line| line.starts_with("error")).count(), 2, "{errors}");
    assert!(!errors.contains('\u{9b}'), "{errors:?}");
}

#[test]
fn the_environment_names_catalogs() {
    let files = files();
    let status = |arguments: &[&str], catalogs: &str| {
        let mut command = command(arguments);
        let done = command.current_dir(files.path()).env("XML_CATALOG_FILES", catalogs).output();
        done.unwrap().status.code()
    };
    assert_eq!(status(&["--schema", "remote.xsd", "-n", "()"], "none.xml catalog.xml"), Some(0));
    assert_eq!(status(&["-n", "1"], "bad.xml none.xml"), Some(0));
}
