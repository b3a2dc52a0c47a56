//! The declarations of a DTD, and the validity constraints that they set.

use xpath4_xdm::Result;

use super::{check, read, with_files};
use crate::xml::Options;

/// Each case is the declarations, the root element, and a part of the message or else nothing.
#[track_caller]
fn check_validity(common: &str, cases: &[(&str, &str, &str)]) {
    for (declarations, root, cause) in cases {
        let xml = format!("<!DOCTYPE a [<!ELEMENT a ANY>{common}{declarations}]>{root}");
        match read(&xml, &Options { validate: true, ..Options::default() }) {
            Ok(_) => assert_eq!(*cause, "", "{xml} is accepted"),
            Err(error) => {
                let is_expected = !cause.is_empty() && error.message().contains(cause);
                assert!(is_expected && error.is("FODC0007"), "{xml}: {error}");
            }
        }
    }
}

fn with_external_subset(name: &str) -> Result<String> {
    let options = with_files(&[
        ("nested", "<![IGNORE[ ] <![INCLUDE[ <!ENTITY e 'no'> ]]> < ]]><!ENTITY e 'yes'>"),
        ("unknown", "<![MAYBE[ ]]>"),
        ("open-ignore", "<![IGNORE[ <![IGNORE[ ]]>"),
        ("open-include", "<![INCLUDE[ <!ENTITY e 'yes'>"),
    ]);
    read(format!("<!DOCTYPE a SYSTEM '{name}'><a>&e;</a>"), &options)
}

#[test]
fn an_ignored_section_ends_after_those_within_it() {
    assert_eq!(with_external_subset("nested").unwrap(), "a['yes']");
}

#[test]
fn a_conditional_section_needs_its_keyword_and_its_end() {
    for (name, cause) in [
        ("unknown", "INCLUDE or IGNORE"),
        ("open-ignore", "not closed"),
        ("open-include", "not closed"),
    ] {
        let error = with_external_subset(name).unwrap_err();
        assert!(error.message().contains(cause), "{name}: {error}");
    }
}

#[test]
fn the_first_declaration_of_an_entity_or_an_attribute_holds() {
    check("<!DOCTYPE a [<!ENTITY e '1'><?go far?><!ENTITY e '2'>]><a>&e;</a>", "a['1']");
    check("<!DOCTYPE a [<!ATTLIST a b CDATA #FIXED '1' b CDATA '2'>]><a/>", "a[@b=1]");
}

#[test]
fn declarations_after_an_unread_parameter_entity_have_no_effect() {
    let unread = "<!ENTITY % p SYSTEM 'p'>%p;";
    check(
        format!("<!DOCTYPE a [<!ATTLIST a b CDATA '1'>{unread}<!ATTLIST a c CDATA '2'>]><a/>"),
        "a[@b=1]",
    );
}

#[test]
fn a_notation_needs_a_well_formed_identifier() {
    check("<!DOCTYPE a [<!NOTATION m PUBLIC 'm'><!NOTATION n PUBLIC 'n' 'n.txt'>]><a/>", "a[]");
    for (identifier, cause) in
        [("'n'", "SYSTEM or PUBLIC"), ("PUBLIC 'a{b'", "may not contain '{'")]
    {
        let xml = format!("<!DOCTYPE a [<!NOTATION n {identifier}>]><a/>");
        let error = read(xml, &Options::default()).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn notations_and_unparsed_entities_must_be_declared() {
    check_validity(
        "<!NOTATION png SYSTEM 'png'><!ENTITY map SYSTEM 'map' NDATA png><!ENTITY word 'w'>",
        &[
            ("<!ATTLIST a n NOTATION (png) #IMPLIED>", "<a n='png'/>", ""),
            ("<!ATTLIST a n NOTATION (png|gif) #IMPLIED>", "<a/>", "gif is not declared"),
            ("<!ENTITY photo SYSTEM 'photo' NDATA gif>", "<a/>", "gif is not declared"),
            ("<!NOTATION png SYSTEM 'other'>", "<a/>", "declared twice"),
            ("<!ATTLIST a e ENTITIES #IMPLIED>", "<a e='map  map'/>", ""),
            ("<!ATTLIST a e ENTITIES #IMPLIED>", "<a e='map word'/>", "word is no unparsed entity"),
        ],
    );
}

#[test]
fn ids_are_unique_and_references_find_them_in_any_order() {
    check_validity(
        "<!ATTLIST a i ID #IMPLIED r IDREFS #IMPLIED>",
        &[
            ("", "<a i='x'><a r='x y'/><a i='y'/></a>", ""),
            ("", "<a i='x'><a i='x'/></a>", "appears twice"),
            ("", "<a i='x' r='x 1'/>", "may not have the value"),
        ],
    );
}

#[test]
fn values_and_defaults_must_fit_the_type_of_their_attribute() {
    check_validity(
        "<!ATTLIST a one NMTOKEN #IMPLIED many NMTOKENS #IMPLIED>",
        &[
            ("", "<a one=' 1st ' many='1st  2nd'/>", ""),
            ("", "<a one='1st 2nd'/>", "may not have the value"),
            ("", "<a many='1st 2nd!'/>", "may not have the value"),
            ("<!ATTLIST a b NMTOKEN '!'>", "<a/>", "does not allow its default"),
            ("<!ATTLIST a b ID 'x'>", "<a/>", "does not allow its default"),
        ],
    );
}
