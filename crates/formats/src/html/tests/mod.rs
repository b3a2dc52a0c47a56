//! Reading HTML into the tree that a browser would build.

mod outside_body;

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

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (html, expected) in cases {
        assert_eq!(body(&format!("<!DOCTYPE html><body>{html}")), *expected, "{html}");
    }
}

#[test]
fn tags_and_comments_end_where_the_standard_says() {
    check(&[
        ("<I A='>' b = c/ a=2 d/e>x</I y='>'>z", r#"<i a="&gt;" b="c/" d="" e="">x</i>z"#),
        ("1 < 2 <3 </>4<i a='", "1 &lt; 2 &lt;3 4"),
        ("a\r\nb\rc\0d<i t='\0'>", "a\nb\ncd<i t=\"\u{FFFD}\"/>"),
        ("<!--a>b--!><!-->c<?d?></ e><!--f--", "<!--a>b--><!---->c<!--?d?--><!-- e--><!--f-->"),
        ("<![CDATA[a]]>", "<!--[CDATA[a]]-->"),
    ]);
}

#[test]
fn references_are_replaced() {
    check(&[
        ("&euro;&notin;&noted &nosuch; &&fjlig;", "€∉¬ed &amp;nosuch; &amp;fj"),
        ("&#233&#xE9;&#153;&#0;&#xDFFF;&#99999999999;&#x;", "éé™\u{FFFD}\u{FFFD}\u{FFFD}&amp;#x;"),
        ("<a href=?a&copy=1&regs&reg>", r#"<a href="?a&amp;copy=1&amp;regs®"/>"#),
    ]);
}

#[test]
fn raw_text_ends_only_at_its_own_end_tag() {
    let text_of_first = |html: &str| {
        let document = parse_str(&format!("<body>{html}"), &Options::default()).unwrap();
        let body = document.children().next().unwrap().children().last().unwrap();
        body.children().next().unwrap().text().to_owned()
    };
    for (html, expected) in [
        ("<style>&lt;<b></styles></STYLE >x", "&lt;<b></styles>"),
        ("<textarea>\n\n&lt;<b></textarea>x", "\n<<b>"),
        ("<script>a<!--b</script>x", "a<!--b"),
        ("<script><!--<script></script>a</script>x", "<!--<script></script>a"),
        ("<script><!--<script>--></script>x", "<!--<script>-->"),
        ("<title>a</title", "a</title"),
        ("<plaintext></plaintext>&lt;", "</plaintext>&lt;"),
        ("<svg><![CDATA[<b>\0]]]></svg>x", "<b>\u{FFFD}]"),
    ] {
        assert_eq!(text_of_first(html), expected, "{html}");
    }
}

#[test]
fn omitted_end_tags_are_implied() {
    check(&[
        (
            "<ul><li>1<ol><li>2</ol><li><p>3<li>4",
            "<ul><li>1<ol><li>2</li></ol></li><li><p>3</p></li><li>4</li></ul>",
        ),
        ("<dt>1<dd>2<h1>3<h2>4</h1>5</p>", "<dt>1</dt><dd>2<h1>3</h1><h2>4</h2>5<p/></dd>"),
        (
            "<select><optgroup><option>1<option>2<hr><input>",
            "<select><optgroup><option>1</option><option>2</option></optgroup><hr/></select><input/>",
        ),
        ("<ruby>1<rt>2<rb>3</ruby>4", "<ruby>1<rt>2</rt><rb>3</rb></ruby>4"),
        ("<form><div><form></form>1</div>2", "<form><div>1</div></form>2"),
        ("<span><search>1</span>2</body></html>3", "<span><search>123</search></span>"),
    ]);
}

#[test]
fn formatting_outlives_blocks() {
    check(&[
        ("<p><em>1<p>2", "<p><em>1</em></p><p><em>2</em></p>"),
        ("<a id=x>1<a>2", r#"<a id="x">1</a><a>2</a>"#),
        ("<u><s><q><div>1</u>2", "<u><s><q/></s></u><s><div><u>1</u>2</div></s>"),
        ("<p><s><s><s><s></p>1", "<p><s><s><s><s/></s></s></s></p><s><s><s>1</s></s></s>"),
        ("<p><s></p><object>1</object>2", "<p><s/></p><s><object>1</object>2</s>"),
    ]);
}

#[test]
fn tables_get_their_parts_and_shed_the_rest() {
    check(&[
        (
            "<table><caption>1<col><thead><th>2<tfoot> ",
            "<table><caption>1</caption><colgroup><col/></colgroup><thead><tr><th>2</th></tr></thead><tfoot> </tfoot></table>",
        ),
        (
            "<table><i>1<tr><input type=HIDDEN></table>2",
            r#"<i>1</i><table><tbody><tr><input type="HIDDEN"/></tr></tbody></table><i>2</i>"#,
        ),
        ("<template><td>1<td>2</template><td>3", "<template><td>1</td><td>2</td></template>3"),
        ("<p><table>", "<p/><table/>"),
    ]);
    let old = "<!doctype HTML public '-//W3C//DTD HTML 4.01 Transitional//EN'";
    assert_eq!(body(&format!("{old}><p><table>")), "<p><table/></p>");
    assert_eq!(body(&format!("{old} 'loose.dtd'><p><table>")), "<p/><table/>");
}

#[test]
fn the_outline_of_a_page_is_completed() {
    for (html, expected) in [
        ("", "<head/><body/>"),
        (
            "</head> <link>a<body b=1><body b=2 c=3>",
            r#"<head><link/></head> <body b="1" c="3">a</body>"#,
        ),
        ("<noscript><link><p>", "<head><noscript><link/></noscript></head><body><p/></body>"),
        ("<p><frameset>a b<frame></frameset><p>", "<head/><frameset> <frame/></frameset>"),
        ("<br><frameset></body><!--a-->", "<head/><body><br/></body><!--a-->"),
    ] {
        let document = parse_str(html, &Options::default()).unwrap();
        let xml = to_string(document.into(), &Parameters::default()).unwrap();
        assert_eq!(&xml[xml.find("<head").unwrap()..xml.find("</html>").unwrap()], expected);
    }
}

/// Each piece of text is a different letter, so a lost or doubled one shows.
#[test]
fn no_tag_soup_loses_text() {
    let tags = "a b i nobr p div li h1 table tr td caption colgroup select option button form \
        template svg desc math mi object body html head br";
    let tags: Vec<_> = tags.split(' ').collect();
    let mut state = 4_u32;
    let mut random = |bound: usize| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 16) as usize % bound
    };
    for _ in 0..3_000 {
        let mut html = String::new();
        for letter in 'a'..='m' {
            for _ in 0..random(4) {
                html += &format!("<{}{}>", ["", "", "/"][random(3)], tags[random(tags.len())]);
            }
            html.push(letter);
        }
        let document = parse_str(&html, &Options::default()).unwrap();
        let mut letters: Vec<_> = document.text().chars().collect();
        letters.sort_unstable();
        assert!(letters.into_iter().eq('a'..='m'), "{html}");
    }
}

#[test]
fn each_repair_is_refused_on_request_with_its_cause() {
    let options = Options { fail_on_error: true, ..Options::default() };
    let read = |html: &str| parse_str(&format!("<!DOCTYPE html>\n{html}"), &options);
    assert!(read("<title>a</title><ul><li>&amp;<br/></ul><table><tr><td></table><svg/>").is_ok());
    for (html, cause) in [
        ("<p a a>", "an attribute that is given twice"),
        ("&copy 1", "a character reference without a semicolon"),
        ("a\u{1}", "the character U+0001"),
        ("<div/></div>", "<div> cannot end in \"/>\""),
        ("<table><p>", "<p> is not allowed here"),
        ("<b><i></b>", "</b> does not fit"),
        ("<div>", "the end of the input within an element"),
    ] {
        let error = read(html).unwrap_err();
        assert!(
            error.message().starts_with("line 2: ") && error.message().contains(cause),
            "{error}"
        );
    }
}

#[test]
fn foreign_content_has_its_namespaces() {
    let svg = body("<svg viewbox=1><a xlink:href=u /></svg>");
    assert!(svg.starts_with("<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"1\">"), "{svg}");
    assert!(svg.contains("<a xmlns:xlink=\"http://www.w3.org/1999/xlink\" xlink:href=\"u\"/>"));
    let nested = body("<svg><foreignobject><p>1</p></foreignobject><g><p>2");
    let html = "<p xmlns=\"http://www.w3.org/1999/xhtml\">1</p>";
    assert!(nested.ends_with(&format!("<foreignObject>{html}</foreignObject><g/></svg><p>2</p>")));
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
    let paragraph = tree.parent(tree.identifiers().unwrap().find(tree, "a").unwrap()).unwrap();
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

/// The body as a tolerant reader has it, in HTML, and the warnings.
fn as_meant(page: impl AsRef<[u8]>) -> String {
    let options = Options { tolerance: Tolerance::Ordinary, ..Options::default() };
    let mut warnings = Warnings::default();
    let document = read_bytes(page.as_ref(), &options, &mut warnings).unwrap();
    let parameters = Parameters { keeps_html: true, ..Parameters::default() };
    let html = to_string(document.into(), &parameters).unwrap();
    format!("{}{warnings}", &html[html.find("<body>").unwrap() + 6..html.rfind("</body>").unwrap()])
}

#[test]
fn a_tolerant_reader_keeps_what_a_browser_would_lose() {
    let xhtml = "<!DOCTYPE html PUBLIC '-//W3C//DTD XHTML 1.0 Strict//EN' 'x'><script src='s'/>";
    let declared = "<?xml version='1.0'?><html xmlns='http://www.w3.org/1999/xhtml'><title/>";
    for (page, expected) in [
        (
            "<tr id=a><td>1<td><p>2</td></tr><tr><th>3",
            r#"<tr id="a"><td>1</td><td><p>2</p></td></tr><tr><th>3</th></tr>"#,
        ),
        (
            "<div><td><table><td>1</table><td>2</div>3",
            "<div><td><table><tbody><tr><td>1</td></tr></tbody></table></td><td>2</td></div>3",
        ),
        (
            "<thead><tr><td>1<tbody><tr><td>2",
            "<thead><tr><td>1</td></tr></thead><tbody><tr><td>2</td></tr></tbody>",
        ),
        ("<table></table><td>1", "<table></table>1"),
        (&format!("{xhtml}<div/><p>a<br/>b"), "<div></div><p>a<br>b</p>"),
        (
            &format!("{declared}<body><p aU00003E=''>a&nbsp;b</p></body></html>"),
            r#"<p aU00003E="">a&nbsp;b</p>"#,
        ),
        (&format!("{declared}<body><p>a & b"), "<p>a &amp; b</p>"),
        ("<!doctype html>\n<title/><div/>a", "<div>a</div> [1 SelfClosing at 2]"),
        ("<meta charset=latin1>\né", "Ã© [1 DoubtfulEncoding at 2]"),
    ] {
        assert_eq!(as_meant(page), expected, "{page}");
    }
    assert_eq!(as_meant(b"<meta charset=utf-8>\n\xE9 \xE9"), "\u{FFFD} \u{FFFD} [2 BadBytes at 2]");
    assert_eq!(body("<tr><td>1"), "1");
}

#[test]
fn a_page_is_written_as_it_was_read() {
    for html in [
        r#"<a @click="go" :href="é" v-on:x.y="1">x</a><o:p></o:p>"#,
        "<p><script>if (a<b && c) f()</script><style>a>b{}</style></p>",
        "<p><script><!-- w('<script></script>') --></script></p>",
        "<iframe><p>a&amp;b</iframe><pre>\n\nx</pre><textarea>&lt;b&gt;</textarea>",
        r#"<svg viewBox="1"><a xlink:href="u" maskUnits="m"/><style>a&gt;b{}</style></svg>"#,
    ] {
        assert_eq!(as_meant(html), html);
    }
}

#[test]
fn the_first_base_with_a_reference_counts() {
    let bases = "<template><base href='t'/></template><base target='t'/><base href=' a/ '/><base href='b'/>";
    let xhtml = "<?xml version='1.0'?><html xmlns='http://www.w3.org/1999/xhtml'>";
    for page in [bases.to_owned(), format!("{xhtml}{}</html>", &bases[37..])] {
        let document = parse_str(&page, &Options::default()).unwrap();
        assert_eq!(document.tree().info().base_reference.as_deref(), Some("a/"));
    }
}
