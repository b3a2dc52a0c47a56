//! Validating a document as its records stream.

use xpath4::{Compiler, Error, Format, Limit, Limits, Loader, Sandbox, Schema, Violation};
use xpath4_testing::show;

use super::validation::{constraint, element, schema};

fn orders(assertion: &str, has_keys: bool) -> Schema {
    let uses = "<x:attribute name='id' type='x:int'/><x:attribute name='after' type='x:int'/>
                <x:attribute name='unit' default='kg'/>";
    let item = element("item", "<x:element name='n' type='x:int'/>", uses, "");
    let group =
        element("group", &format!("<x:choice maxOccurs='unbounded'>{item}</x:choice>"), "", "");
    let children = format!(
        "<x:element name='title' type='x:NCName'/><x:choice maxOccurs='unbounded'>{group}</x:choice>
         <x:element name='total' type='x:int'/>"
    );
    let keys = constraint("unique", "k", ".//item", &["@id"])
        + &constraint("keyref", "f", "*/item", &["@after"]);
    schema(&element("order", &children, assertion, if has_keys { &keys } else { "" }))
}

fn order(items: &str, total: &str) -> String {
    format!("<order>\n<title>t</title>\n<group>\n{items}</group>\n<total>{total}</total></order>")
}

/// How many records come, and the error that ends them.
fn stream(loader: Loader, xml: &str) -> (usize, Option<Error>) {
    let mut records = loader.records(xml.as_bytes()).unwrap();
    let (mut count, mut error) = (0, None);
    for record in records.by_ref() {
        assert!(error.is_none(), "a record follows an error");
        count += usize::from(record.is_ok());
        error = record.err();
    }
    (count, error)
}

fn violations(error: Option<Error>) -> Vec<String> {
    let describe = |it: Violation| format!("{it} in column {:?}", it.column());
    error.iter().flat_map(Error::violations).map(describe).collect()
}

#[test]
fn a_stream_has_the_violations_of_the_whole_document() {
    let (good, long) = ("<item><n>1</n></item>\n", " ".repeat(300_000));
    let cases = [
        (order(&good.repeat(3), "3"), 0),
        (order(&good.repeat(9000), &format!("{long}9000{long}")), 0),
        (order(&format!("{good}<item><n>x</n></item>\n{good}<item id='x'/>"), "x"), 4),
        (order(&format!("{}</group><group>{good}text<other/>", good.repeat(9000)), "9001"), 2),
        (
            order(
                "<item id='1' after='2'><n>1</n></item>\n<item id='2' after='3'><n>1</n></item>",
                "2",
            ),
            1,
        ),
        (order(&"<item id='1'><n>1</n></item>\n".repeat(2), "2"), 1),
        (order(&good.repeat(2), "3"), 1),
        (format!("<!--{long}--><order><title>1</title><group>{good}</group></order>"), 2),
    ];
    let schema = orders("<x:assert test='sum(*/item/n) eq total'/>", true);
    for (xml, count) in cases {
        let loader = Loader::new().format(Format::Xml).uri("app:/o.xml").schema(&schema);
        let expected = violations(loader.parse_str(&xml).err());
        assert_eq!(expected.len(), count, "{expected:#?}");
        for name in ["item", "n", "*", "order", "absent"] {
            let (_, error) = stream(loader.clone().record_element(name), &xml);
            assert_eq!(error.is_some(), count > 0, "{name}: {error:?}");
            assert_eq!(violations(error), expected, "{name}");
        }
    }
}

#[test]
fn records_come_until_the_first_violation() {
    let items = ["1", "2", "x", "4", "y", "z"].map(|n| format!("<item><n>{n}</n></item>")).concat();
    let loader = Loader::new().record_element("item").schema(&orders("", false).max_violations(2));
    let (count, error) = stream(loader.clone(), &order(&items, "0"));
    assert_eq!((count, violations(error).len()), (2, 2));
    let (count, error) = stream(loader, &order("<item><n>1</n></item><item></n>", "0"));
    assert_eq!((count, error.unwrap().code()), (1, "FODC0006"));
}

#[test]
fn records_are_typed_unless_that_is_turned_off() {
    let schema = orders("", false);
    let query =
        Compiler::new().compile("data(n) instance of xs:int, string(@unit), count(../*)").unwrap();
    for (is_typed, expected) in [(true, r#"true(), "kg", 1"#), (false, r#"false(), "", 1"#)] {
        let loader = Loader::new().record_element("item").schema(&schema).typed(is_typed);
        let xml = order("<item><n>1</n></item>", "1");
        let record = loader.records(xml.as_bytes()).unwrap().next().unwrap().unwrap();
        assert_eq!(show(&query.evaluate(record).unwrap()).unwrap(), expected);
    }
}

#[test]
fn memory_stays_flat_without_keys_and_assertions() {
    let xml = order(&"<item id='1'><n>1</n></item>".repeat(150_000), "150000");
    let limit = |schema: Schema, name| {
        let loader = Loader::new().record_element(name).schema(&schema);
        Limits::new().max_memory(3 << 20).run(|| stream(loader, &xml)).1.map(|it| it.limit())
    };
    assert_eq!(limit(orders("", false), "item"), None);
    assert_eq!(limit(orders("", false), "total"), None);
    let buffering = orders("<x:assert test='total'/>", false);
    assert_eq!(limit(buffering, "item"), Some(Some(Limit::Memory)));
}

#[test]
fn each_root_has_its_own_ids_and_entities() {
    let uses = "<x:attribute name='id' type='x:ID'/><x:attribute name='file' type='x:ENTITY'/>";
    let loader = Loader::new().record_element("r").schema(&schema(&element("r", "", uses, "")));
    let document = |entity| {
        format!(
            "<!DOCTYPE r [<!NOTATION n SYSTEM 'n'><!ENTITY {entity} SYSTEM 'e' NDATA n>]><r id='a' file='e'/>"
        )
    };
    let (count, error) = stream(loader, &["e", "e", "f"].map(document).concat());
    assert_eq!((count, error.unwrap().violations().next().unwrap().path()), (2, "/r/@file"));
}

#[test]
fn the_hints_of_the_root_are_followed() {
    let hinted = "<schema xmlns='http://www.w3.org/2001/XMLSchema' targetNamespace='urn:h'>
                  <element name='r'/><element name='n' type='int'/></schema>";
    let sandbox = Sandbox::new().resource("app:/h.xsd", hinted);
    let loader = Loader::new().uri("app:/d.xml").external_entities(&sandbox).schema(&schema(""));
    let xml = "<r xmlns='urn:h' xmlns:i='http://www.w3.org/2001/XMLSchema-instance'
                  i:schemaLocation='urn:h h.xsd'><n>1</n><n>x</n></r>";
    let (count, error) = stream(loader.each_record(), xml);
    assert_eq!((count, error.unwrap().violations().next().unwrap().path()), (1, "/r/n[2]"));
}

#[test]
fn other_formats_are_refused() {
    let loader = Loader::new().format(Format::Json).each_record().schema(&schema(""));
    let error = loader.records("[1]".as_bytes()).unwrap_err();
    assert!(error.to_string().contains("a schema can validate only XML"), "{error}");
}
