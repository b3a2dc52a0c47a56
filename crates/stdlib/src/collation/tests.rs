//! How collations order and match strings.

use super::*;

fn named(uri: &str) -> Collation {
    Collation::from_uri(uri).unwrap()
}

#[track_caller]
fn check_order(collation: &Collation, left: &str, expected: Ordering, right: &str) {
    assert_eq!(collation.compare(left, right).unwrap(), expected, "{left} and {right}");
    assert_eq!(
        collation.key(left).unwrap().cmp(&collation.key(right).unwrap()),
        expected,
        "keys: {left}, {right}"
    );
}

fn found<'a>(collation: &Collation, text: &'a str, part: &str) -> Option<&'a str> {
    collation.find(text, part).unwrap().map(|range| &text[range])
}

#[test]
fn caseless_collations_differ_outside_ascii() {
    let ascii = named(HTML_ASCII_CASE_INSENSITIVE_URI);
    let unicode = named(UNICODE_CASE_INSENSITIVE_URI);
    check_order(&Collation::CODEPOINT, "Zoo", Ordering::Less, "ant");
    check_order(&ascii, "Zoo", Ordering::Greater, "ant");
    check_order(&ascii, "Öl", Ordering::Less, "öl");
    check_order(&unicode, "Öl", Ordering::Equal, "öL");
    assert_eq!(found(&ascii, "größER", "er"), Some("ER"));
    assert_eq!(found(&unicode, "İẞ ÖL x", "öl"), Some("ÖL"));
    assert!(unicode.ends_with("ΟΔΟΣ", "ος").unwrap());
}

#[test]
fn unknown_collations_are_refused() {
    for uri in ["urn:none", &format!("{UCA_URI}x"), &format!("{UCA_URI}?fallback=no;strength=9")] {
        assert!(Collation::from_uri(uri).unwrap_err().is("FOCH0002"), "{uri}");
    }
}

#[cfg(feature = "uca")]
mod uca {
    use Ordering::{Equal, Greater, Less};

    use super::*;

    fn uca(query: &str) -> Collation {
        named(&format!("{UCA_URI}?{query}"))
    }

    #[test]
    fn each_parameter_changes_the_order() {
        for (query, left, expected, right) in [
            ("", "öl", Less, "Zug"),
            ("lang=sv", "öl", Greater, "Zug"),
            ("strength=3;strength=1;colour=red", "öl", Equal, "OL"),
            ("strength=1;caseLevel=yes", "öl", Less, "Ol"),
            ("caseFirst=upper;lang=en", "Ox", Less, "ox"),
            ("numeric=yes", "v9", Less, "v10"),
            ("backwards=no;lang=fr-CA", "côte", Greater, "coté"),
            ("backwards=yes", "côte", Less, "coté"),
            ("alternate=shifted", "e-mail", Equal, "email"),
            ("alternate=shifted;maxVariable=space", "e-mail", Less, "email"),
            ("alternate=shifted;strength=4", "e-mail", Less, "email"),
            ("alternate=blanked;strength=4", "e-mail", Equal, "email"),
            ("alternate=blanked;strength=5", "e-mail", Less, "email"),
            ("reorder=Grek,Latn", "aω", Less, "ab"),
            ("reorder=Grek,Latn", "a", Less, "aω"),
            ("reorder=Latn,digit", "a1", Greater, "az"),
            ("reorder=Latn,digit;strength=1", "É1", Equal, "e1"),
            ("reorder=digit,punct", ".1", Greater, "1"),
        ] {
            check_order(&uca(query), left, expected, right);
        }
    }

    #[test]
    fn substrings_match_whole_units() {
        for (query, text, part, expected) in [
            ("strength=1", "Die Straße", "STRASSE", Some("Straße")),
            ("strength=1", "cafe\u{301}s", "fe", Some("fe\u{301}")),
            ("strength=2", "cafés", "fe", None),
            ("alternate=blanked", "x-y-z-", "-yz", Some("y-z")),
            ("alternate=blanked", "xyz", "--", Some("")),
            ("numeric=yes", "v100 v010", "v10", Some("v010")),
            ("lang=cs", "chata", "c", None),
            ("lang=cs", "ucho", "ch", Some("ch")),
        ] {
            assert_eq!(found(&uca(query), text, part), expected, "{part} in {text}");
        }
        let blanked = uca("alternate=blanked");
        assert!(blanked.starts_with("-ab", "a").unwrap());
        assert!(!blanked.starts_with("-ab", "b").unwrap());
        assert!(blanked.ends_with("aba-", "a").unwrap());
        assert!(!blanked.ends_with("aba-", "b").unwrap());
    }
}
