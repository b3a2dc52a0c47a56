//! The attributes and the children that the elements of a schema document may have.

use xpath4::Schema;

use super::{check_each, check_instances, compile};

#[test]
fn attributes_have_their_places_and_their_forms() {
    check_each(&[
        ("<element name=' a ' o:note='any' id='x'/>", ""),
        ("<element/>", "xs:element needs the attribute name"),
        ("<element name='a:b'/>", "expected a name without a colon"),
        ("<element name='a' minOccurs='0'/>", "cannot have the attribute minOccurs"),
        ("<element name='a' nillable='yes'/>", "expected true or false"),
        ("<element name='a' type='q:b'/>", "prefix, if any, is declared"),
        ("<element name='a' block='#all extension'/>", "expected #all, or any of"),
        ("<element name='a' default='1' fixed='1'/>", "both default and fixed"),
        ("<element name='a' id='x'/><element name='b' id='x'/>", "used twice"),
        ("<notation name='n'/>", "needs public or system"),
        ("- targetNamespace=''>", "leave the attribute out"),
        ("<annotation><documentation xml:lang='no language'/></annotation>", "a language code"),
        ("<group name='g'><sequence minOccurs='0'/></group>", "cannot have the attribute"),
        ("<complexType name='c'><all maxOccurs='2'/></complexType>", "expected 0 or 1"),
        ("<complexType name='c'><choice maxOccurs='-1'/></complexType>", "or unbounded"),
        (
            "<complexType name='c'><anyAttribute namespace='##any ##local'/></complexType>",
            "a list of namespaces",
        ),
        (
            "<complexType name='c'><anyAttribute namespace='a' notNamespace='b'/></complexType>",
            "both namespace and notNamespace",
        ),
        (
            "<complexType name='c'><anyAttribute notQName='##definedSibling'/></complexType>",
            "notQName",
        ),
        (
            "<group name='g'><all><element ref='t:a' type='int'/></all></group>",
            "cannot have the attribute type",
        ),
    ]);
}

#[test]
fn children_come_in_their_order() {
    check_each(&[
        ("<annotation/><element name='a'/><annotation><appinfo>x<y/></appinfo></annotation>", ""),
        ("<element name='a'/><include schemaLocation='x'/>", "found xs:include"),
        ("<element name='a'><annotation/><annotation/></element>", "found xs:annotation"),
        ("<element name='a'>text</element>", "cannot hold text"),
        ("<o:element name='a'/>", "found element in the namespace urn:o"),
        ("<element name='a' type='int'><complexType/></element>", "both type and complexType"),
        ("<simpleType name='s'/>", "needs xs:restriction, xs:list or xs:union"),
        ("<simpleType name='s'><list/></simpleType>", "needs itemType or simpleType"),
        (
            "<complexType name='c'><attribute name='a'/><sequence/></complexType>",
            "found xs:sequence",
        ),
        (
            "<complexType name='c'><simpleContent><extension base='int'/></simpleContent><attribute name='a'/></complexType>",
            "no further element",
        ),
        ("<element name='a'><key name='k'><selector xpath='.'/></key></element>", "needs xs:field"),
    ]);
    let error = Schema::parse("<schema/>").unwrap_err().to_string();
    assert!(
        error.contains("expected an xs:schema element, found schema in no namespace"),
        "{error}"
    );
}

#[test]
fn parts_for_other_processors_are_left_out() {
    for (condition, is_kept) in [
        ("minVersion='1.1'", true),
        ("minVersion='1.10001'", false),
        ("maxVersion='1.1'", false),
        ("maxVersion='2'", true),
        ("typeAvailable='int error'", true),
        ("typeAvailable='int precisionDecimal'", false),
        ("typeUnavailable='int o:other'", true),
        ("typeUnavailable=''", false),
        ("facetAvailable='assertion'", true),
        ("facetUnavailable='pattern'", false),
        ("unknown='1'", true),
    ] {
        check_each(&[(
            &format!("<nonsense vc:{condition}/>"),
            if is_kept { "found xs:nonsense" } else { "" },
        )]);
    }
    check_each(&[
        ("<element name='a' vc:minVersion='new'/>", "expected a decimal"),
        ("<element name='a' vc:typeAvailable='q:a'/>", "vc:typeAvailable"),
    ]);
    check_instances(
        &["vc:minVersion='9' defaultAttributes='t:none'><element name='a'/>"],
        &[],
        &["<t:a/>"],
    );
}

#[test]
fn each_problem_is_told_once_and_with_its_place() {
    let content = "defaultAttributes='t:none'>
        <complexType name='a'/><complexType name='b'/>
        <simpleType name='c'><restriction base='t:lost'/></simpleType>
        <simpleType name='d'><restriction base='t:c'><length value='1'/></restriction></simpleType>";
    let error = compile(&[content]).unwrap_err();
    let places: Vec<_> = error
        .violations()
        .map(|it| format!("{}:{}", it.uri().unwrap(), it.line().unwrap()))
        .collect();
    assert_eq!(places, ["app:/0:1", "app:/0:3"]);
}
