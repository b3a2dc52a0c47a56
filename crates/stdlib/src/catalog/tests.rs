//! Finding functions in the catalog, with their arities and signatures.

use xpath4_xdm::name::namespace;

use super::{entries, find, record_type, records};
use crate::Options;

#[test]
fn every_entry_is_found_by_its_name() {
    assert!(entries().len() > 300);
    for entry in entries() {
        let found = find(entry.name().uri(), entry.local);
        assert!(found.is_some_and(|found| std::ptr::eq(found, entry)), "{entry}");
    }
}

#[test]
fn defaults_decide_the_arities() {
    let arities = |uri, local| -> Vec<usize> {
        (0..5).filter(|&arity| find(uri, local).unwrap().accepts_arity(arity)).collect()
    };
    assert_eq!(arities(namespace::FN, "substring"), [2, 3]);
    assert_eq!(arities(namespace::FN, "concat"), [0, 1, 2, 3, 4]);
    assert_eq!(arities(namespace::ARRAY, "get"), [2, 3]);
    assert_eq!(arities(namespace::FN, "division-record"), [2]);
    assert_eq!(arities(namespace::FN, "sort-key-record"), [0, 1, 2, 3]);
}

#[test]
fn signatures_keep_their_types() {
    assert_eq!(
        find(namespace::MAP, "get").unwrap().to_string(),
        "map:get($map as map(*), $key as xs:anyAtomicType, $default as item()* := …) as item()*"
    );
    assert!(std::ptr::eq(record_type("division-record").unwrap(), &records::DIVISION_RECORD));
}

#[test]
fn a_string_can_stand_for_one_option() {
    use xpath4_xdm::AtomicType;
    use xpath4_xdm::types::SequenceType;

    static KEYS: [super::OptionKey; 1] = [super::OptionKey {
        name: "encoding",
        value_type: SequenceType::atomic(AtomicType::String),
        default: None,
    }];
    let options = Options::with_shorthand(&"utf-16".into(), &KEYS, "encoding").unwrap();
    assert_eq!(options.string("encoding").unwrap().as_str(), "utf-16");
}
