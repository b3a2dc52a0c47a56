use xpath4_xdm::Limit;
use xpath4_xdm::budget::Budget;

use super::*;
use crate::serialize::{Parameters, to_string};

fn body(html: &str) -> String {
    let document = parse_str(html, &Options::default()).unwrap();
    let xml = to_string(document.into(), &Parameters::default()).unwrap();
    xml[xml.find("<body").unwrap()..xml.find("</body>").unwrap()].replace("<body>", "")
}

#[test]
fn markup_is_repaired_as_browsers_do() {
    for (html, expected) in [
        ("\u{FEFF}<P CLASS=a>1<p>&eacute;", "<p class=\"a\">1</p><p>é</p>"),
        ("<b>1<p>2</b>3", "<b>1</b><p><b>2</b>3</p>"),
        ("a<table>b<td>c", "ab<table><tbody><tr><td>c</td></tr></tbody></table>"),
        ("a<body id=x><template><i>t", "<body id=\"x\">a<template><i>t</i></template>"),
        ("a<noscript><i>t", "a<noscript><i>t</i></noscript>"),
        (
            "<o:p @a=1 xmlns:o=u><!--a---b-->",
            "<oU00003Ap U000040a=\"1\"><!--a- - -b--></oU00003Ap>",
        ),
        ("<?xml version='1.0'?><p>a<br>", "<p>a<br/></p>"),
    ] {
        assert_eq!(body(html), expected);
    }
}

#[test]
fn foreign_content_has_its_namespaces() {
    let svg = body("<svg viewbox=1><a xlink:href=u /></svg>");
    assert!(svg.starts_with("<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"1\">"), "{svg}");
    assert!(svg.contains("<a xmlns:xlink=\"http://www.w3.org/1999/xlink\" xlink:href=\"u\"/>"));
}

#[test]
fn declared_xhtml_is_read_as_xml() {
    let start = "<?xml version='1.0'?><html xmlns='http://www.w3.org/1999/xhtml'>";
    assert_eq!(body(&format!("{start}<head><title/></head><body>a</body></html>")), "a");
}

#[test]
fn the_encoding_is_found() {
    let late = [&b"<!--"[..], &[b' '; 9000], b"--><meta charset=KOI8-R>\xC1"].concat();
    for (bytes, expected) in [
        ("é".as_bytes(), "é"),
        (b"\xE9\x80", "é€"),
        (b"\xFF\xFE\xE9\0", "é"),
        (b"\xEF\xBB\xBF<meta charset=koi8-r>\xC3\xA9", "é"),
        (b"<meta charset=latin1>\x80", "€"),
        (b"<meta charset=utf-16>\xC3\xA9", "é"),
        (b"<meta http-equiv=Content-Type content='text/html; charset=windows-1251'>\xE0", "а"),
        (b"<?xml version='1.0' encoding='koi8-r'?>\xC1", "а"),
        (&late, "а"),
    ] {
        assert_eq!(parse_bytes(bytes, &Options::default()).unwrap().text(), expected);
    }
    let utf8 = Options { encoding: Some(Encoding::Utf8), ..Options::default() };
    assert_eq!(parse_bytes(b"<meta charset=koi8-r>\xC3\xA9", &utf8).unwrap().text(), "é");
    assert!(parse_bytes(b"\xE9", &utf8).unwrap_err().is("FODC0011"));
}

#[test]
fn errors_and_lines_are_reported_on_request() {
    let options = Options { fail_on_error: true, line_numbers: true, ..Options::default() };
    let document = parse_str("<!DOCTYPE html>\n\n<p id=a>", &options).unwrap();
    let tree = document.tree();
    let paragraph = tree.identifiers().unwrap().element(tree, "a").unwrap();
    assert_eq!(tree.info().locations.last(), Some(&(paragraph, 3, 1)));
    assert!(parse_str("<!DOCTYPE html><o:p></o:p>", &options).unwrap_err().is("FODC0011"));
    let error = parse_str("<!DOCTYPE html>\n</i>", &options).unwrap_err();
    assert!(error.is("FODC0011") && error.message().starts_with("line 2"), "{error}");
}

#[test]
fn limits_stop_the_parser() {
    let deep = "<span>".repeat(1_000_000);
    let limit = |options: Options| parse_str(&deep, &options).unwrap_err().limit().unwrap();
    let unlimited = || limit(Options { max_depth: usize::MAX, ..Options::default() });
    assert_eq!(limit(Options::default()), Limit::DocumentNesting);
    assert_eq!(limit(Options { max_size: 9, ..Options::default() }), Limit::DocumentSize);
    assert_eq!(Budget::default().with_max_steps(50_000).run(unlimited), Limit::Time);
    assert_eq!(Budget::default().with_max_memory(7 << 20).run(unlimited), Limit::Memory);
    assert!(parse_str(&deep[..6 * 15_000], &Options::default()).is_ok());
}
