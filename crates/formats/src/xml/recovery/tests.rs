//! Repairing XML that is not well-formed.

use xpath4_xdm::Result;

use crate::encoding::Source;
use crate::warnings::{Tolerance, Warnings};
use crate::xml::tests::show;
use crate::xml::{Options, Records, read};

/// The tree and the warnings, which must be the same in memory and from a stream.
fn outcome(bytes: &[u8], tolerance: Tolerance) -> Result<String> {
    let options = Options { tolerance, ..Options::default() };
    let [whole, streamed] = [Source::Bytes(bytes), Source::Stream(&mut { bytes })].map(|source| {
        let mut warnings = Warnings::default();
        let document = read(source, &options, &mut warnings)?;
        warnings.sort();
        Ok(format!("{}{warnings}", show(&document)))
    });
    assert_eq!(whole.as_ref().ok(), streamed.as_ref().ok());
    whole
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (xml, expected) in cases {
        assert_eq!(outcome(xml.as_bytes(), Tolerance::Recover).unwrap(), *expected, "{xml}");
        assert!(outcome(xml.as_bytes(), Tolerance::Ordinary).is_err(), "{xml}");
    }
}

#[test]
fn the_prolog_is_repaired() {
    check(&[
        ("\n<?xml version='1.0'?><a/>", "a[] [1 Declaration at 2]"),
        ("<?xml version='1.0' standalone='true'?><a/>", "a[] [1 Declaration at 1]"),
        ("<?XML version='1.0'?><a/>", "a[] [1 Declaration at 1]"),
        ("Notice\n<a/>", "'Notice\n' a[] [1 TextOutsideRoot at 1]"),
        ("<!doctype a><a/>", "a[] [1 BrokenDtd at 1]"),
        ("<!DOCTYPE a PUBLIC 'x><a>it</a>", "a['it'] [1 BrokenDtd at 1]"),
        ("<!DOCTYPE a [<!ELEMENT a\n<a>1</a>", "a['1'] [1 BrokenDtd at 1]"),
        (
            "<!DOCTYPE a [<!ENTITY e '<b>1</b>'><!ATTLIST b k\n<!ATTLIST a d CDATA '2'> ]><a>&e;</a>",
            "a[@d=2 b['1']] [1 BrokenDtd at 1]",
        ),
    ]);
    let late = b" <?xml version='1.0' encoding='latin1'?><a>\xE9</a>";
    assert_eq!(outcome(late, Tolerance::Recover).unwrap(), "a['é'] [1 Declaration at 1]");
}

#[test]
fn what_is_no_markup_becomes_text() {
    check(&[
        (
            "<a u='?a&b=1'>\nR&D &#x; &",
            "a[@u=?a&b=1 '\nR&D &#x; &'] [4 Unescaped at 1] [1 CutShort at 2]",
        ),
        (
            "<a>1 < 2 <3 <me@b.c> x <y or ]]></a>",
            "a['1 < 2 <3 <me@b.c> x ' y[@or= @___=]]]] [3 Unescaped at 1] [2 Attribute at 1] [1 MissingEndTag at 1]",
        ),
        ("<a>x <y and z</a>", "a['x <y and z'] [1 Unescaped at 1]"),
        (
            "<a t='&eacute;'>&nbsp;&mine;</a>",
            "a[@t=é '\u{A0}&mine;'] [2 HtmlEntity at 1] [1 UndeclaredEntity at 1]",
        ),
        (
            "<a>\x1B&#27;&#0;\0</a>",
            "a['\x1B\x1B\u{FFFD}\u{FFFD}'] [2 ControlCharacter at 1] [2 ReplacedCharacter at 1]",
        ),
        (
            "<a>&#xD83D;&#xDE00;&#55357;&#65;</a>",
            "a['😀\u{FFFD}A'] [1 SurrogatePair at 1] [1 ReplacedCharacter at 1]",
        ),
        ("<a><!-- 1 -- 2 ---><?p:q r?></a>", "a[?( 1 - - 2 - ) ?(p:q r)] [2 Markup at 1]"),
    ]);
    assert_eq!(
        outcome(b"<a>\ncaf\xE9 \xFF</a>", Tolerance::Recover).unwrap(),
        "a['\ncaf\u{FFFD} \u{FFFD}'] [2 BadBytes at 2]"
    );
}

#[test]
fn tags_are_repaired() {
    check(&[
        (
            "<a k='1' k='2' k_2='3' k='4'/>",
            "a[@k=1 @k_3=2 @k_2=3 @k_4=4] [2 RepeatedAttribute at 1]",
        ),
        (
            "<a xmlns:p='u' xmlns:q='u' p:k='1' q:k='2'/>",
            "a[@{u}p:k=1 @{u}q:k_2=2] [1 RepeatedAttribute at 1]",
        ),
        (
            "<a><p:b p:c=''><p:d/></p:b></a>",
            "a[{urn:undeclared:p}p:b[@{urn:undeclared:p}p:c= {urn:undeclared:p}p:d[]]] [1 UndeclaredPrefix at 1]",
        ),
        ("<a b=1 c d='2'e=x/y/>", "a[@b=1 @c= @d=2 @e=x/y] [1 Attribute at 1]"),
        (
            "<a t=\"say \"hi\" now\" u='<b>'/>",
            "a[@t=say \"hi\" now @u=<b>] [1 Attribute at 1] [1 Unescaped at 1]",
        ),
        ("<a><b k=\"1>x</b><c k=\"2\"/></a>", "a[b[@k=1 'x'] c[@k=2]] [1 Attribute at 1]"),
        ("<a k='1' <b/></a>", "a[@k=1 b[]] [1 Attribute at 1]"),
        ("<a 1st='x' xmlns:p=''/>", "a[@_1st=x @xmlns_p=] [2 Attribute at 1]"),
        ("<a><b><c></a>", "a[b[c[]]] [2 MissingEndTag at 1]"),
        ("<a>1</b>2</a>", "a['12'] [1 StrayEndTag at 1]"),
        ("<a/>\n<?xml version='1.0'?><b/>", "a[] b[] [1 SecondRoot at 2]"),
    ]);
}

#[test]
fn a_file_that_is_cut_short_keeps_what_it_has() {
    check(&[
        ("<a><b>12", "a[b['12']] [2 CutShort at 1]"),
        ("<a><b>12</", "a[b['12']] [1 CutTag at 1] [2 CutShort at 1]"),
        ("<a>1<item", "a['1'] [1 CutTag at 1] [1 CutShort at 1]"),
        ("<a><b k='12", "a[b[@k=12]] [1 Attribute at 1] [2 CutShort at 1]"),
        ("<a><![CDATA[<12", "a['<12'] [2 CutShort at 1]"),
        ("<a><!--12", "a[?(12)] [1 Markup at 1] [1 CutShort at 1]"),
    ]);
}

#[test]
fn doubts_about_a_readable_document_are_warnings() {
    for (xml, expected) in [
        (
            "<!DOCTYPE a SYSTEM 'd'><a b='&copy;'>\n&x;&LT;</a>",
            "a[@b=© '\n&x;<'] [2 HtmlEntity at 1] [1 UndeclaredEntity at 2]",
        ),
        ("<html>&nbsp;</html>", "html['\u{A0}'] [1 HtmlEntity at 1]"),
        ("<?xml version='1.0' encoding='latin1'?>\n<a>é</a>", "a['Ã©'] [1 DoubtfulEncoding at 2]"),
        ("<?xml version='1.0' encoding='ascii'?><a>é</a>", "a['é'] [1 DoubtfulEncoding at 1]"),
        (
            "\u{FEFF}<?xml version='1.0' encoding='latin1'?><a>é</a>",
            "a['é'] [1 DoubtfulEncoding at 1]",
        ),
        ("<?xml version='1.0' encoding='latin1'?><a>e</a>", "a['e']"),
    ] {
        assert_eq!(outcome(xml.as_bytes(), Tolerance::Ordinary).unwrap(), expected, "{xml}");
    }
    let late =
        format!("<?xml version='1.0' encoding='koi8-r'?><a>{}я</a>", "<b/>\n".repeat(30_000));
    assert!(
        outcome(late.as_bytes(), Tolerance::Ordinary)
            .unwrap()
            .ends_with(" [1 DoubtfulEncoding at 30001]")
    );
    let standalone = b"<?xml version='1.0' standalone='yes'?><!DOCTYPE a SYSTEM 'd'><a>&copy;</a>";
    assert!(outcome(standalone, Tolerance::Ordinary).is_err());
    assert!(outcome(b"<!DOCTYPE a SYSTEM 'd'><a>&copy;</a>", Tolerance::Strict).is_err());
}

#[test]
fn long_text_may_be_cut_anywhere() {
    for (piece, meaning) in
        [("&amp;", "&"), ("]x]]", "]x]]"), ("é\r\n", "é\n"), ("&#x20AC;>'", "€>'")]
    {
        for shift in 0..piece.len() {
            let lead = "-".repeat(shift);
            let xml = format!("<a b='>'>{lead}{}</a>", piece.repeat(200_000 / piece.len()));
            let expected = format!("a[@b=> '{lead}{}']", meaning.repeat(200_000 / piece.len()));
            assert!(outcome(xml.as_bytes(), Tolerance::Strict).unwrap() == expected, "{piece}");
        }
    }
    let long = "]]<x>'&".repeat(20_000) + &"]".repeat(200_000);
    let xml = format!("<a k='{0}'><![CDATA[{long}]]><!--{0}--></a>", "v>".repeat(100_000));
    assert!(outcome(xml.as_bytes(), Tolerance::Strict).unwrap().contains(&format!("'{long}'")));
}

#[test]
fn long_runs_of_broken_markup_are_read() {
    for piece in ["<b", "<?p ", "<!DOCTYPE a [", "<b c='", "&#"] {
        let xml = format!("<a>{}<z>end</z></a>", piece.repeat(20_000));
        let options = Options { tolerance: Tolerance::Recover, ..Options::default() };
        let document = read(Source::Text(&xml), &options, &mut Warnings::default()).unwrap();
        assert!(document.text().ends_with("end"), "{piece}");
    }
}

#[test]
fn records_come_from_any_number_of_roots() {
    let records = |xml: &str, names: &[&str], tolerance| {
        let options = Options { tolerance, ..Options::default() };
        let mut records = Records::new(xml.as_bytes(), names, &options).unwrap();
        let found: Vec<_> = records.by_ref().map(|record| show(&record.unwrap())).collect();
        format!("{}{}", found.join(" "), records.warnings())
    };
    let document = "\u{FEFF}<?xml version='1.0'?>\n<!DOCTYPE r [<!ENTITY e '#'>]><r>&e;</r>\n";
    let series = [document.replace('#', "1"), document.replace('#', "2")].concat();
    for (xml, names, expected) in [
        (&*series, &["r"][..], "r['1'] r['2']"),
        ("<d><a/><b/><c><a/></c></d>", &["b", "a"], "a[] b[] a[]"),
        ("<d>t<a><b/></a><c/></d>", &["*"], "a[b[]] c[]"),
        ("<d><a/></d>\n<d><b/></d>", &["*"], "a[] b[] [1 SecondRoot at 2]"),
        ("<a/>\n12:00 <a/>", &["a"], "a[] a[] [1 TextOutsideRoot at 2]"),
    ] {
        assert_eq!(records(xml, names, Tolerance::Ordinary), expected, "{xml}");
    }
    let broken = records("<d><a>1</d><d><a>2<b>3", &["a"], Tolerance::Recover);
    assert_eq!(broken, "a['1'] a['2' b['3']] [1 MissingEndTag at 1] [3 CutShort at 1]");
}

/// The digits stand in text and in values, and each occurs once.
#[test]
fn no_damage_loses_data_and_none_changes_a_sound_document() {
    let original = "<?xml version='1.0'?><!DOCTYPE a [<!ENTITY e 'é'><!ATTLIST a x CDATA 'y'>]>\n\
        <a xmlns:p='u' k=\"②\">③&e;<p:b p:k='④' l='&amp;'>⑤</p:b><![CDATA[⑥]]><c/>⑦<!--c--></a>";
    let mut seed = 11_u64;
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % bound
    };
    let marks = || '②'..='⑦';
    for _ in 0..6000 {
        let mut characters: Vec<char> = original.chars().collect();
        let place = below(characters.len());
        match below(4) {
            0 => characters.truncate(place),
            1 => drop(characters.remove(place)),
            _ => characters.insert(
                place,
                ['<', '>', '&', '"', '\'', '/', '=', ' ', ':', '!', '\x01'][below(11)],
            ),
        }
        let xml = String::from_iter(characters);
        let recovered = outcome(xml.as_bytes(), Tolerance::Recover);
        if let Ok(sound) = outcome(xml.as_bytes(), Tolerance::Ordinary) {
            assert_eq!(recovered.unwrap(), sound, "{xml}");
        } else if xml.contains('③') {
            let tree = recovered.unwrap_or_else(|error| panic!("{xml}: {error}"));
            assert!(tree.ends_with(']') && tree.contains(" at "), "{xml}: {tree}");
            assert!(
                marks().all(|mark| !xml.contains(mark) || tree.contains(mark)),
                "{xml}: {tree}"
            );
        }
    }
}
