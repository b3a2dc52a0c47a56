//! Elements, attributes, groups and identity constraints.

use super::{check, check_each, check_instances};

fn in_type(content: &str) -> String {
    format!("<element name='a'><complexType>{content}</complexType></element>")
}

#[test]
fn default_and_fixed_values_must_be_valid() {
    check_each(&[
        ("<element name='a' type='int' default='x'/>", "the default value is not valid"),
        ("<attribute name='a' type='QName' fixed='q:x'/>", "the fixed value is not valid"),
        ("<element name='a' default='x'/><attribute name='a' type='ID' default='x'/>", ""),
        ("<element name='a' default='x'><complexType/></element>", "does not allow text alone"),
        (&in_type("<attribute name='p' default='1' use='required'/>"), "must be optional"),
        (&in_type("<attribute name='p' fixed='1' use='prohibited'/>"), "cannot have a fixed value"),
    ]);
    let global = "<attribute name='p' type='int' fixed='1'/>";
    for (value, expected) in
        [("fixed='01'", ""), ("fixed='2'", "is fixed at"), ("default='1'", "is fixed at")]
    {
        check(&[&(in_type(&format!("<attribute ref='t:p' {value}/>")) + global)], expected);
    }
}

#[test]
fn attributes_have_distinct_and_permitted_names() {
    check_each(&[
        ("<attribute name='xmlns'/>", "named xmlns"),
        ("- targetNamespace='http://www.w3.org/2001/XMLSchema-instance'><attribute name='a'/>", "no attribute can be declared"),
        ("<complexType name='c'><attribute name='p' type='t:c'/></complexType>", "c is complex"),
        (&in_type("<attribute name='p'/><attribute name='p'/>"), "p is there twice"),
        (&in_type("<attribute name='p'/><attribute name='p' form='qualified'/>"), ""),
        (&in_type("<attribute name='p' targetNamespace='urn:o'/>"), "only in the restriction"),
        (&in_type("<anyAttribute namespace='##local' notQName='o:p'/>"), "does not allow anyway"),
        ("<attributeGroup name='g'><attribute name='p'/><attributeGroup ref='t:h'/></attributeGroup>
          <attributeGroup name='h'><attribute name='p'/></attributeGroup>", "p is there twice"),
    ]);
}

#[test]
fn attribute_groups_may_go_in_a_circle_and_their_wildcards_intersect() {
    let groups =
        "<attributeGroup name='g'><attribute name='p' use='required'/><attributeGroup ref='t:h'/>
          <anyAttribute notNamespace='##local' processContents='skip'/></attributeGroup>
        <attributeGroup name='h'><attribute name='q'/><attributeGroup ref='t:g'/>
          <anyAttribute namespace='urn:o ##local' notQName='o:no'/></attributeGroup>";
    let invalid = ["<t:a/>", "<t:a p='' r=''/>", "<t:a p='' t:r=''/>", "<t:a p='' o:no=''/>"];
    check_instances(
        &[&(in_type("<attributeGroup ref='t:g'/>") + groups)],
        &["<t:a p='' q='' o:r=''/>"],
        &invalid,
    );
}

#[test]
fn the_defaults_of_a_document_apply_unless_a_type_declines() {
    let content = "defaultAttributes='t:g'>
        <defaultOpenContent mode='suffix'><any namespace='urn:o' processContents='skip'/></defaultOpenContent>
        <attributeGroup name='g'><attribute name='p'/></attributeGroup>
        <element name='a'><complexType><sequence><element name='x'/></sequence></complexType></element>
        <element name='empty'><complexType/></element>
        <element name='b'><complexType mixed='1' defaultAttributesApply='0'><openContent mode='none'/></complexType></element>";
    let invalid =
        ["<t:a><o:y/><x/></t:a>", "<t:empty><o:y/></t:empty>", "<t:b p=''/>", "<t:b><o:y/></t:b>"];
    check_instances(&[content], &["<t:a p=''><x/><o:y/></t:a>", "<t:empty p=''/>"], &invalid);
    check_each(&[
        (&in_type("<openContent/>"), "needs an xs:any"),
        ("defaultAttributes='t:g'>", "no attribute group g"),
    ]);
}

#[test]
fn groups_are_finite_and_all_groups_stand_alone() {
    let all = "<group name='g'><all><element name='x'/></all></group>";
    check_each(&[
        (
            "<group name='g'><choice><group ref='t:g' minOccurs='0'/></choice></group>",
            "t:g contains itself",
        ),
        (
            "<group name='g'><all><element name='x'><complexType><group ref='t:g'/></complexType></element></all></group>",
            "",
        ),
        (&in_type("<sequence minOccurs='2'/>"), "more than maxOccurs"),
        (
            &in_type(
                "<sequence minOccurs='30000000000000000000' maxOccurs='20000000000000000000'/>",
            ),
            "more than maxOccurs",
        ),
        (&(in_type("<group ref='t:g' maxOccurs='2'/>") + all), "cannot be repeated"),
        (
            &(in_type("<sequence><group ref='t:g'/></sequence>") + all),
            "cannot be part of an xs:sequence",
        ),
        (
            &(in_type("<all><group ref='t:g'/></all>") + "<group name='g'><choice/></group>"),
            "only to other xs:all",
        ),
    ]);
    let nested = in_type("<all><group ref='t:g'/><element name='y'/></all>") + all;
    check_instances(&[&nested], &["<t:a><y/><x/></t:a>"], &["<t:a><y/></t:a>"]);
}

#[test]
fn a_substitute_fits_its_heads_and_may_be_blocked() {
    check_each(&[
        (
            "<element name='h' type='int'/><element name='m' type='date' substitutionGroup='t:h'/>",
            "xs:date is not derived from xs:int",
        ),
        (
            "<element name='h' type='int' final='restriction'/><element name='m' type='byte' substitutionGroup='t:h'/>",
            "ruled out",
        ),
        (
            "<element name='h' substitutionGroup='t:m'/><element name='m' substitutionGroup='t:h'/>",
            "its own substitution group",
        ),
    ]);
    let schema = |block| {
        in_type("<all><element ref='t:h'/></all>")
            + &format!(
                "<element name='far' substitutionGroup='t:near'/><element name='same' substitutionGroup='t:h'/>
                 <element name='near' type='byte' substitutionGroup='t:h'/>
                 <element name='h' block='{block}'><simpleType><union memberTypes='int date'/></simpleType></element>"
            )
    };
    let (far, same) = ("<t:a><t:far>1</t:far></t:a>", "<t:a><t:same>1</t:same></t:a>");
    check_instances(&[&schema("")], &[far, same], &["<t:a><t:far>999</t:far></t:a>"]);
    check_instances(&[&schema("restriction")], &[same], &[far]);
    check_instances(&[&schema("substitution")], &[], &[same, far]);
}

#[test]
fn alternatives_narrow_the_declared_type() {
    for (alternatives, expected) in [
        ("<alternative test='@p' type='byte'/><alternative type='error'/>", ""),
        ("<alternative test='@p' type='date'/>", "an alternative does not fit"),
        ("<alternative type='byte'/><alternative test='@p' type='byte'/>", "only the last"),
        ("<alternative test='$value' type='byte'/>", "is not valid"),
        ("<alternative test='@p'/>", "needs type or"),
    ] {
        check(&[&format!("<element name='a' type='int'>{alternatives}</element>")], expected);
    }
}

#[test]
fn identity_constraints_refer_to_each_other() {
    let paths = "<selector xpath='x'/><field xpath='.'/>";
    let key = format!("<element name='b'><key name='k'>{paths}</key></element>");
    for (constraint, expected) in [
        (format!("<keyref name='r' refer='t:k'>{paths}</keyref>"), ""),
        (format!("<keyref name='r' refer='t:r'>{paths}</keyref>"), "r is an xs:keyref"),
        (format!("<keyref name='r' refer='t:z'>{paths}</keyref>"), "no identity constraint z"),
        (
            format!("<keyref name='r' refer='t:k'>{paths}<field xpath='@p'/></keyref>"),
            "as many fields",
        ),
        (format!("<unique name='k'>{paths}</unique>"), "k is already defined"),
        (
            "<unique name='u'><selector xpath='..'/><field xpath='.'/></unique>".to_owned(),
            "is not valid",
        ),
        ("<unique ref='t:k'/>".to_owned(), "k is an xs:key"),
    ] {
        check(&[&format!("<element name='a'>{constraint}</element>{key}")], expected);
    }
    let content = "<complexType><sequence><element name='x' type='int' maxOccurs='2'/></sequence></complexType>";
    let reusing = format!("<element name='a'>{content}<key ref='t:k'/></element>{key}");
    check_instances(
        &[&reusing],
        &["<t:a><x>1</x><x>2</x></t:a>"],
        &["<t:a><x>1</x><x>01</x></t:a>"],
    );
}
