//! Loading documents and records in each format.

use xpath4::{Document, ErrorKind, Format, Loader, Query, Sandbox};
use xpath4_testing::show;

#[test]
fn the_content_tells_the_format_in_any_encoding() {
    for (text, format) in [
        ("\n <a/>", Format::Xml),
        ("<?xml version='1.0'?><html/>", Format::Xml),
        ("{\n\"a\": 1}\n", Format::Json),
        ("\"a, b\"\n", Format::Json),
        ("{\"a\": 1}\r\n{\"a\": 2}", Format::JsonLines),
    ] {
        let wide: Vec<u8> =
            format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(Loader::new().parse_str(text).unwrap().format(), format, "{text}");
        assert_eq!(Loader::new().read(&wide[..]).unwrap().format(), format, "{text}");
    }
    assert_eq!(Loader::new().parse_str("plain words").unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(Format::from_path("A.JSON"), Some(Format::Json));
}

#[test]
fn a_large_table_is_whole_when_read_in_parallel() {
    let rows: String = (1..=3000).map(|number| format!("{number},{number:0999}\n")).collect();
    let table = Loader::new().parallel(true).parse_str(&format!("id,code\n{rows}")).unwrap();
    let query = Query::compile("deep-equal(?*?id ! xs:integer(.), 1 to 3000)").unwrap();
    assert!(query.test(&table).unwrap());
}

#[test]
fn an_error_names_the_file() {
    let error = Document::load("absent.xml").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.message().starts_with("absent.xml: "), "{error}");
}

#[test]
fn json_numbers_stay_exact() {
    let document = Document::parse_json("[12345678901234567890123, 0.1]").unwrap();
    let sum = Query::compile("?1 + ?2").unwrap().evaluate(&document).unwrap();
    assert_eq!(show(&sum).unwrap(), "12345678901234567890123.1");
}

#[test]
fn json_lines_go_on_after_a_bad_line() {
    let loader = Loader::new().format(Format::JsonLines);
    let records: Vec<_> = loader.records("1\n\n[2,\n3".as_bytes()).unwrap().collect();
    assert_eq!(records.iter().map(Result::is_ok).collect::<Vec<_>>(), [true, false, true]);
    let error = records[1].as_ref().unwrap_err();
    assert!(error.message().starts_with("line 3, column 4"), "{error}");
}

#[test]
fn external_entities_need_a_grant() {
    let text = "<!DOCTYPE a [<!ENTITY e SYSTEM 'e.txt'>]><a>&e;</a>";
    let loader = Loader::new().uri("app:/a.xml");
    assert!(loader.parse_str(text).is_err());
    let trusting = loader.external_entities(&Sandbox::new().resource("app:/e.txt", "inside"));
    assert_eq!(trusting.parse_str(text).unwrap().root().unwrap().text(), "inside");
}

#[test]
fn an_error_has_its_place_as_numbers() {
    let nested = xpath4::DocumentLimits::new().max_nesting(3);
    for (format, bytes, place) in [
        (Format::Xml, &b"<a>\n \xC3\xA9&</a>"[..], (2, 4)),
        (Format::Xml, b"<a>\n\xFF</a>", (2, 1)),
        (Format::Xml, b"<?xml version='1.0' encoding='none'?><a/>", (1, 1)),
        (Format::Xml, b"<!DOCTYPE a [<!ENTITY e '<b'>]>\n<a>&e;</a>", (2, 7)),
        (Format::Json, b"[1,\n 2 3]", (2, 4)),
        (Format::JsonLines, b"1\n[2 3]\n", (2, 4)),
        (Format::Csv, b"a,b\n1,2\n3,\"4\n", (3, 3)),
        (Format::Html, b"<p>\n<b><i>", (2, 4)),
    ] {
        let loader = Loader::new().format(format).limits(nested);
        let whole = loader.parse_bytes(bytes).unwrap_err();
        assert_eq!(whole.line().zip(whole.column()), Some(place), "{whole}");
        let loader = if format == Format::Html { loader } else { loader.record_element("*") };
        let streamed = loader.records(bytes).and_then(|all| all.collect::<Result<Vec<_>, _>>());
        assert_eq!(streamed.unwrap_err().line(), Some(place.0), "{whole}");
    }
    assert_eq!(Document::load("no such file").unwrap_err().line(), None);
}

#[test]
fn owned_records_tell_their_format_their_line_and_their_warnings() {
    let loader = Loader::new().format(Format::Csv).each_record();
    let mut rows = loader.into_records("port,depth\nHull,9\nLeith\n".as_bytes()).unwrap();
    rows.next().unwrap().unwrap();
    assert_eq!((rows.format(), rows.line()), (Format::Csv, Some(2)));
    rows.next().unwrap().unwrap();
    assert_eq!((rows.line(), rows.warnings().len()), (Some(3), 1));
}

#[test]
fn an_attribute_of_a_page_is_found_by_its_written_name() {
    let page = Document::parse_html("<p :Bound='yes'>").unwrap();
    let found = xpath4::Query::compile("//@*").unwrap().evaluate(&page).unwrap();
    let attribute = xpath4::Node::try_from(found).unwrap();
    assert_eq!(attribute.written_name(), ":bound");
    let element = attribute.parent().unwrap();
    assert_eq!([":BOUND", "bound"].map(|name| element.attribute(name)), [Some("yes"), None]);
}
