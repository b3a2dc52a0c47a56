//! The output methods XML, HTML and XHTML.

use xpath4_xdm::{Node, QName};

use crate::serialize::tests::{parameters, text};
use crate::serialize::to_string;

fn parse(source: &str) -> Node {
    crate::xml::parse_str(source, &Default::default()).unwrap()
}

#[track_caller]
fn check(source: &str, settings: &str, expected: &str) {
    assert_eq!(text(parse(source), settings), expected);
}

#[test]
fn xml_comes_back_as_it_was() {
    let source = r#"<?p d?><a xmlns="u" xmlns:p="v" p:x="&quot;&#xA;"><!--c--><b xmlns="">&lt;é</b><p:c/></a>"#;
    check(source, "", source);
    let last = parse(source).children().last().unwrap().children().last().unwrap();
    assert_eq!(text(last, ""), r#"<p:c xmlns="u" xmlns:p="v"/>"#);
}

#[test]
fn the_prolog() {
    let declared =
        r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?><!DOCTYPE a SYSTEM "s"><a/>"#;
    check("<a/>", "omit-xml-declaration=no standalone=yes doctype-system=s", declared);
    check("<a/>", "standalone=yes", "SEPM0009");
    assert_eq!(text(vec![parse("<a/>"), parse("<b/>")], "doctype-system=s"), "SEPM0004");
}

#[test]
fn indentation_leaves_text_alone() {
    let kept = r#"<p>x<b><i/></b></p>
  <q xml:space="preserve"><r/></q>"#;
    let expected = format!("<a>\n  <b>\n    <c> </c>\n  </b>\n  {kept}\n</a>");
    check(&format!("<a> <b><c> </c></b>{kept}</a>"), "indent=1", &expected);
    check("<a x='1' y='2'/>", "indent=1 indent-attributes=1", "<a x=\"1\"\n   y=\"2\"/>");
    let page = "<div>\n  <p><b>x</b> <i>y</i></p>\n  <hr>\n</div>";
    check("<div><p><b>x</b> <i>y</i></p><hr/></div>", "method=html indent=1", page);
}

#[test]
fn canonical_xml() {
    let source = "<!--c--><a z='>' y='1' xmlns:q='u:q' xmlns:p='u:p'><b xmlns:p='u:p'/></a>";
    let expected = "<!--c-->\n<a xmlns:p=\"u:p\" xmlns:q=\"u:q\" y=\"1\" z=\">\"><b></b></a>";
    check(source, "canonical=1 indent=1", expected);
    check("<a xmlns='relative'/>", "canonical=1", "SERE0024");
}

#[test]
fn html_and_xhtml() {
    check(
        "<html><head><meta charset='x'/><script>a&lt;b</script></head><BR/><a href='é'/>\
         <input checked='checked'/><?p a--b?><s:svg xmlns:s='http://www.w3.org/2000/svg'/></html>",
        "method=html",
        "<!DOCTYPE html><html><head><meta charset=\"UTF-8\"><script>a<b</script></head><BR>\
         <a href=\"%C3%A9\"></a><input checked><!--?p a- -b?-->\
         <svg xmlns=\"http://www.w3.org/2000/svg\"/></html>",
    );
    let xhtml = r#"<p xmlns="http://www.w3.org/1999/xhtml"><br /><b></b></p>"#;
    check(xhtml, "method=xhtml html-version=4", xhtml);
}

#[test]
fn cdata_and_character_maps() {
    let mut parameters = parameters("encoding=ASCII");
    parameters.cdata_section_elements.push(QName::unqualified("b"));
    parameters.character_map.insert('$', "<%".to_owned());
    let written = to_string(parse("<a>$<b>$]]&gt;é</b></a>").into(), &parameters).unwrap();
    assert_eq!(written, "<a><%<b><![CDATA[$]]]]><![CDATA[>]]>&#xE9;</b></a>");
}

#[test]
fn in_html_text_never_becomes_markup() {
    for (source, expected) in [
        ("<p><!--><i>--><!---><i>--></p>", "<p><!-- ><i>--><!-- -><i>--></p>"),
        ("<script>a&lt;/b&gt;&lt;/scripts</script>", "<script>a</b></scripts</script>"),
        ("<script>&lt;/ScRiPt &gt;</script>", "SERE0014"),
        ("<style>&lt;/style/</style>", "SERE0014"),
        ("<script>&lt;!--<b/>&lt;script&gt;</script>", "SERE0014"),
        ("<script><script/>&lt;i&gt;</script>", "SERE0014"),
        ("<style><b t='&lt;/style&gt;'/></style>", "SERE0014"),
        ("<noscript><!--</noscript><i>--></noscript>", "SERE0014"),
        ("<title><?p </title>?></title>", "SERE0014"),
        (
            "<textarea><b t='&lt;/textarea'/></textarea>",
            r#"<textarea><b t="&lt;/textarea"></b></textarea>"#,
        ),
        ("<svg><style>&lt;i&gt;</style></svg>", "<svg><style>&lt;i&gt;</style></svg>"),
    ] {
        check(source, "method=html", expected);
    }
    check("<script>＜/script＞</script>", "method=html normalization-form=NFKC", "SERE0014");
    check("<p><!--－－＞--></p>", "method=html normalization-form=NFKC", "SERE0014");
}
