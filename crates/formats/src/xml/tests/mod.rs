//! Reading XML, whole and as a stream.

mod declarations;
mod inclusions;

use std::sync::Arc;

use xpath4_xdm::{Limit, Node, NodeKind, Result, error};

use super::*;

/// A compact picture of a tree: `name[@attribute=value "text" child]`.
pub(super) fn show(node: &Node) -> String {
    let inner =
        || node.attributes().chain(node.children()).map(|n| show(&n)).collect::<Vec<_>>().join(" ");
    let name = match node.namespace_uri() {
        "" => node.lexical_name().to_owned(),
        uri => format!("{{{uri}}}{}", node.lexical_name()),
    };
    match node.kind() {
        NodeKind::Document => inner(),
        NodeKind::Element => format!("{name}[{}]", inner()),
        NodeKind::Attribute => format!("@{name}={}", node.text()),
        NodeKind::Text => format!("'{}'", node.text()),
        _ => format!("?{name}({})", node.text()),
    }
}

/// Reads in memory and as a stream, which must agree.
fn read(bytes: impl AsRef<[u8]>, options: &Options) -> Result<String> {
    let whole = parse_bytes(bytes.as_ref(), options).map(|node| show(&node));
    let streamed = parse_reader(bytes.as_ref(), options).map(|node| show(&node));
    assert_eq!(whole.as_ref().ok(), streamed.as_ref().ok());
    whole
}

#[track_caller]
fn check(xml: impl AsRef<[u8]>, expected: &str) {
    assert_eq!(read(xml, &Options::default()).unwrap(), expected);
}

fn with_files(files: &'static [(&str, &str)]) -> Options {
    let loader: Loader = Arc::new(|name, _| {
        let file = files
            .iter()
            .find(|file| file.0 == name)
            .ok_or_else(|| error!(FODC0002, "no {name}"))?;
        Ok(Loaded { uri: format!("test:/{name}"), bytes: file.1.into(), encoding: None })
    });
    Options { loader: Some(loader), ..Options::default() }
}

#[test]
fn reads_every_kind_of_node() {
    check(
        "<?p d?><a x='1' y = \"&lt;\n\">t&#x41;]<![CDATA[<]]><b/><!--c--></a >\n",
        "?p(d) a[@x=1 @y=<  'tA]<' b[] ?(c)]",
    );
    check("<a>1\r\n2\r3&#13;</a>", "a['1\n2\n3\r']");
    check("<?xml version='1.1'?><a>\u{85}&#1;\r\u{85}é</a>", "a['\n\u{1}\né']");
    check(
        "<sixteen-letters-a><sixteen-letters-b/></sixteen-letters-a>",
        "sixteen-letters-a[sixteen-letters-b[]]",
    );
    assert_eq!(show(&parse_fragment(" x<a/><b/>", &Options::default()).unwrap()), "' x' a[] b[]");
}

#[test]
fn names_follow_the_bindings_in_scope() {
    check(
        "<a><a a='' p:a='' xmlns='u' xmlns:p='v'><a xmlns=''/><a/></a><a/></a>",
        "a[{u}a[@a= @{v}p:a= a[] {u}a[]] a[]]",
    );
}

#[test]
fn errors_give_the_place_and_the_cause() {
    for (xml, message) in [
        ("", "line 1, column 1: there is no root element"),
        ("<a>\n é</b>", "line 2, column 3: expected </a>, found </b>"),
        ("<a><b>", "line 1, column 7: the input ends before </b>"),
        ("<a/><a/>", "line 1, column 5: found a second root"),
        ("<a/>x", "line 1, column 5: found text outside"),
        ("<a><p:b></p:b></a>", "line 1, column 4: the prefix of p:b"),
        ("<a x='' x=''/>", "line 1, column 1: the attribute x appears twice"),
        ("<a xmlns:p='u' xmlns:q='u' p:x='' q:x=''/>", "line 1, column 1: the attribute q:x"),
        ("<a>\r\n\u{1}</a>", "line 2, column 1: the character U+0001"),
        ("<a>R&D</a>", "line 1, column 7: \"&\" must start"),
        ("<a>]]></a>", "line 1, column 4: text may not contain"),
        (
            "<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>",
            "line 1, column 39: in &e;: the entity &e; refers",
        ),
        (
            "<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</b></a>",
            "line 1, column 39: in &e;: the entity ends",
        ),
    ] {
        let error = read(xml, &Options::default()).unwrap_err();
        assert!(error.is("FODC0006") && error.message().starts_with(message), "{xml}: {error}");
    }
}

#[test]
fn encodings_are_detected_or_given() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    check(b"<?xml version='1.0' encoding='Iso-8859-1'?><a>\xE9</a>", "a['é']");
    check("\u{FEFF}<a>é</a>", "a['é']");
    check(utf16("<a>é</a>"), "a['é']");
    check(utf16("\u{FEFF}<?xml version='1.0' encoding='UTF-8'?><a>é</a>"), "a['é']");
    check("<?xml version='1.0' encoding='utf-16'?><a>é</a>", "a['é']");
    let error = read(b"<a>\xE9</a>", &Options::default()).unwrap_err();
    assert!(
        error.message().starts_with("line 1, column 4: found bytes that are not UTF-8"),
        "{error}"
    );
    let options =
        Options { encoding: Some(crate::encoding::Encoding::Latin1), ..Options::default() };
    assert_eq!(read(b"<a>\xE9</a>", &options).unwrap(), "a['é']");
    let declared = "<?xml version='1.0' encoding='ISO-8859-1'?><a>é\r</a>";
    assert_eq!(parse_str(declared, &Options::default()).unwrap().text(), "é\n");
}

#[test]
fn markup_may_straddle_any_window() {
    let unit = "<b x='é&amp;'>t\r\n<!--<c>--><![CDATA[<<]]><?p <?></b>";
    for padding in 0..unit.len() {
        let xml = format!("<a{}>{}</a>", " ".repeat(padding), unit.repeat(500));
        check(xml, &format!("a[{}]", vec!["b[@x=é& 't\n' ?(<c>) '<<' ?p(<)]"; 500].join(" ")));
    }
    let long = "<x>".repeat(100_000);
    check(
        format!("<!DOCTYPE a [<!--{long}-->]><a><![CDATA[{long}]]></a>"),
        &format!("a['{long}']"),
    );
    let broken = format!("<a>{}</b>", "<b/>\n".repeat(50_000));
    let error = parse_reader(broken.as_bytes(), &Options::default()).unwrap_err();
    assert!(error.message().starts_with("line 50001, column 1:"), "{error}");
}

#[test]
fn depth_is_bounded_only_by_the_limits() {
    let xml = "<a>".repeat(100_000) + &"</a>".repeat(100_000);
    assert_eq!(parse_str(&xml, &Options::default()).unwrap().tree().len(), 100_001);
    let limit =
        |limits| parse_str(&xml, &Options { limits, ..Options::default() }).unwrap_err().limit();
    assert_eq!(
        limit(Limits { max_depth: 99_999, ..Limits::default() }),
        Some(Limit::DocumentNesting)
    );
    assert_eq!(limit(Limits { max_size: 1000, ..Limits::default() }), Some(Limit::DocumentSize));
}

#[test]
fn entity_expansion_has_a_budget() {
    let levels: String = (1..30).map(|n| format!("<!ENTITY e{n} '&e{0};&e{0};'>", n - 1)).collect();
    for body in ["<a>&e29;</a>", "<a x='&e29;'/>"] {
        let xml = format!("<!DOCTYPE a [<!ENTITY e0 '{}'>{levels}]>{body}", "x".repeat(2000));
        let error = parse_str(&xml, &Options::default()).unwrap_err();
        assert_eq!(error.limit(), Some(Limit::EntityExpansion));
        let options = Options { max_entity_references: Some(50), ..Options::default() };
        assert!(parse_str(&xml, &options).unwrap_err().is("FODC0006"));
    }
}

#[test]
fn strips_space_and_keeps_locations() {
    let options = Options { strip_space: true, line_numbers: true, ..Options::default() };
    let xml = "<a>\n <b xml:space='preserve'> </b>\n <c> &amp;</c> </a>";
    let document = parse_str(xml, &options).unwrap();
    assert_eq!(document.text(), "  &");
    assert_eq!(
        document.tree().info().locations,
        [(1, 1, 1), (2, 2, 2), (4, 2, 26), (5, 3, 2), (6, 3, 5)]
    );
}

#[test]
fn the_internal_subset_gives_entities_defaults_and_types() {
    let xml = "<!DOCTYPE a SYSTEM 'absent.dtd' [<!ENTITY % p '<!ENTITY e \"<b>&f;</b>\">'>%p;<!ENTITY f 'F'>
        <!ATTLIST a i ID #IMPLIED d CDATA '&f;' xmlns:p CDATA 'u'>]><a i=' k '>&e;<p:c/></a>";
    check(xml, "a[@i=k @d=F b['F'] {u}p:c[]]");
    assert_eq!(parse_str(xml, &Options::default()).unwrap().tree().info().id_attributes, [2]);
}

#[test]
fn external_entities_need_a_loader() {
    let options = with_files(&[
        ("d", "<![INCLUDE[<!ENTITY e SYSTEM 'e'>]]>"),
        ("e", "<?xml encoding='UTF-8'?><b/>"),
    ]);
    for xml in
        ["<!DOCTYPE a SYSTEM 'd'><a>&e;</a>", "<!DOCTYPE a [<!ENTITY e SYSTEM 'e'>]><a>&e;</a>"]
    {
        assert!(read(xml, &Options::default()).unwrap_err().is("FODC0016"));
        let document = parse_str(xml, &options).unwrap();
        assert_eq!(show(&document), "a[b[]]");
        assert_eq!(document.tree().info().entity_bases, [(2, "test:/e".into())]);
    }
}

#[test]
fn validates_on_request() {
    let options = Options { validate: true, ..Options::default() };
    let dtd = "<!DOCTYPE a [<!ELEMENT a (b,(c|b)*)><!ELEMENT b EMPTY><!ELEMENT c (#PCDATA)>
        <!ATTLIST b i ID #IMPLIED r IDREF #IMPLIED>]>";
    assert_eq!(read(format!("{dtd}<a> <b/> <c> </c></a>"), &options).unwrap(), "a[b[] c[' ']]");
    for body in [
        "<a/>",
        "<b/>",
        "<a><c/></a>",
        "<a>t<b/></a>",
        "<a><b> </b></a>",
        "<a><b x=''/></a>",
        "<a><b r='k'/></a>",
    ] {
        assert!(read(format!("{dtd}{body}"), &options).unwrap_err().is("FODC0007"), "{body}");
    }
}

#[test]
fn includes_on_request() {
    const LOOP: &str = "<include xmlns='http://www.w3.org/2001/XInclude' href='loop'/>";
    let options = Options { xinclude: true, ..with_files(&[("x", "<b><c/></b>"), ("loop", LOOP)]) };
    let include = |rest: &str| {
        read(
            format!(
                "<a xmlns:xi='http://www.w3.org/2001/XInclude'><xi:include {rest}</xi:include></a>"
            ),
            &options,
        )
    };
    assert_eq!(include("href='x'>").unwrap(), "a[b[c[]]]");
    assert_eq!(include("href='x' xpointer='element(/1/1)'>").unwrap(), "a[c[]]");
    assert_eq!(include("href='x' parse='text'>").unwrap(), "a['<b><c/></b>']");
    assert_eq!(include("href='absent'><xi:fallback>f</xi:fallback>").unwrap(), "a['f']");
    assert!(include("href='absent'>").unwrap_err().is("FODC0002"));
    assert!(include("href='loop'>").unwrap_err().message().contains("includes itself"));
}

#[test]
fn records_are_trees_of_their_own() {
    let options = Options::default();
    let xml =
        format!("<a xmlns:p='u'>{}<p:r n='1'><r/></p:r>t<b><r/></b><r>", "<c>t</c>".repeat(2000));
    let mut records = Records::new(xml.as_bytes(), &["r"], &options).unwrap();
    assert_eq!(show(&records.next().unwrap().unwrap().root()), "{u}p:r[@n=1 r[]]");
    assert_eq!(records.next().unwrap().unwrap().in_scope_namespaces()[1..], [("p", "u")]);
    assert!(records.next().unwrap().is_err());
    assert!(records.next().is_none());
    assert_eq!(Records::new(xml.as_bytes(), &["Q{}r"], &options).unwrap().flatten().count(), 2);
}

#[test]
fn damaged_documents_are_read_or_refused_with_a_place() {
    let original = "<?xml version='1.1'?><!DOCTYPE a SYSTEM 'd' [<!ELEMENT a (#PCDATA|p:b)*>\
        <!ELEMENT p:b (c?,(d|e)*)><!ENTITY % q '<!ENTITY e \"é&#60;p:b/>\">'>%q;\
        <!ATTLIST a xmlns:p CDATA 'u' x (é|y) #IMPLIED>]>\r\n\
        <a x='&#233;'>é&e;<!--é--><![CDATA[é]]><?é é?><p:b> </p:b></a>";
    let plain = with_files(&[("d", "<![IGNORE[é]]>")]);
    let watchful =
        Options { validate: true, strip_space: true, line_numbers: true, ..plain.clone() };
    assert!(read(original, &watchful).is_ok());
    let mut seed = 7_u64;
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % bound
    };
    for round in 0..5000 {
        let mut characters: Vec<char> = original.chars().collect();
        let (place, other) = (below(characters.len()), characters[below(characters.len())]);
        match below(4) {
            0 => characters.truncate(place),
            1 => characters.insert(place, other),
            2 => characters[place] = other,
            _ => drop(characters.remove(place)),
        }
        let xml = String::from_iter(characters);
        if let Err(error) = read(&xml, if round % 2 == 0 { &plain } else { &watchful }) {
            assert!(error.message().starts_with("line "), "{xml}: {error}");
        }
    }
}
