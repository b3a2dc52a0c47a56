//! Complex types that extend or restrict others.

use super::{check, check_instances};

/// The type `name`, derived from `base`. `how` is the kind of content and the method.
fn derived(name: &str, base: &str, how: &str, content: &str) -> String {
    let (kind, method) = how.split_once(' ').unwrap();
    let (kind, mixed) = if kind == "mixed" { ("complex", "mixed='true'") } else { (kind, "") };
    format!(
        "<complexType name='{name}' {mixed}><{kind}Content><{method} base='{base}'>{content}</{method}></{kind}Content></complexType>"
    )
}

/// The element `a` has a type derived from one with the `old` content.
fn pair(old: &str, how: &str, new: &str) -> String {
    let old = if old.starts_with("mixed") {
        old.replacen("mixed", " mixed='1'>", 1)
    } else {
        format!(">{old}")
    };
    format!(
        "<element name='a' type='t:D'/><complexType name='B'{old}</complexType>{}",
        derived("D", "t:B", how, new)
    )
}

const X: &str = "<sequence><element name='x' type='int'/></sequence>";
const ALL: &str = "<all><element name='y'/></all>";
const NUMBER: &str = "<simpleContent><extension base='int'/></simpleContent>";

#[test]
fn the_kind_of_content_is_kept() {
    let simple = |base| format!("<simpleType><restriction base='{base}'/></simpleType>");
    for (old, how, new, expected) in [
        ("", "complex extension", X, ""),
        ("mixed", "complex extension", X, "is mixed, and an extension cannot"),
        (X, "mixed extension", "", "is not mixed"),
        (NUMBER, "complex extension", X, "only in xs:simpleContent"),
        (X, "simple extension", "", "needs a simple type"),
        (X, "complex extension", ALL, "another xs:all group"),
        (
            ALL,
            "complex extension",
            "<all minOccurs='0'><element name='z'/></all>",
            "has minOccurs 1",
        ),
        (
            "<openContent><any/></openContent>",
            "complex extension",
            "<openContent mode='suffix'><any/></openContent>",
            "cannot make it a suffix",
        ),
        (X, "complex restriction", "", "cannot be empty"),
        (X, "complex restriction", "<openContent><any/></openContent>", "needs a group after it"),
        ("", "complex restriction", X, "which is empty"),
        (X, "mixed restriction", X, "which is not mixed"),
        (NUMBER, "complex restriction", "", "which is simple"),
        (NUMBER, "simple restriction", &simple("byte"), ""),
        (NUMBER, "simple restriction", &simple("date"), "which has xs:int"),
        ("mixed", "simple restriction", &simple("date"), ""),
        ("mixed", "simple restriction", "", "an xs:simpleType of its own"),
        (X, "simple restriction", &simple("date"), "allows text alone"),
    ] {
        check(&[&pair(old, how, new)], expected);
    }
    check(&[&derived("D", "int", "complex extension", "")], "xs:int is simple");
    check(&[&derived("D", "t:D", "complex extension", "")], "in terms of itself");
    check(
        &[&format!("finalDefault='extension'>{}", pair("", "complex extension", ""))],
        "B is final for extension",
    );
}

#[test]
fn an_extension_adds_to_its_base() {
    let old =
        format!("{X}<attribute name='p'/><anyAttribute namespace='urn:o'/><assert test='x gt 0'/>");
    let new = "<choice><element name='y'/></choice><anyAttribute namespace='urn:t' processContents='skip'/>";
    let invalid =
        ["<t:a><y/><x>1</x></t:a>", "<t:a><x>0</x><y/></t:a>", "<t:a q=''><x>1</x><y/></t:a>"];
    check_instances(
        &[&pair(&old, "complex extension", new)],
        &["<t:a p='' o:q='' t:r=''><x>1</x><y/></t:a>"],
        &invalid,
    );
    check_instances(
        &[&pair(ALL, "complex extension", "<all><element name='z'/></all>")],
        &["<t:a><z/><y/></t:a>"],
        &["<t:a><z/></t:a>"],
    );
    check(
        &[&pair("<attribute name='p'/>", "complex extension", "<attribute name='p'/>")],
        "p is there twice",
    );
}

#[test]
fn a_restriction_narrows_attributes_and_text() {
    let (required, fixed) =
        ("<attribute name='p' use='required'/>", "<attribute name='p' type='int' fixed='1'/>");
    let lax = "<anyAttribute notQName='o:no' processContents='lax'/>";
    for (old, new, expected) in [
        ("", "<attribute name='p'/>", "in B it is not allowed"),
        (required, "<attribute name='p'/>", "it is required"),
        (required, "<attribute name='p' use='prohibited'/>", "cannot be left out"),
        (fixed, "<attribute name='p' type='byte' fixed='01'/>", ""),
        (fixed, "<attribute name='p' type='int'/>", "is fixed at"),
        (fixed, "<attribute name='p' fixed='1'/>", "is not derived"),
        ("<attribute name='p'/>", "<attribute name='p' inheritable='1'/>", "is not inheritable"),
        (lax, "<attribute name='yes' targetNamespace='urn:o'/>", ""),
        (lax, "<attribute name='no' targetNamespace='urn:o'/>", "is not allowed"),
        (lax, "<attribute name='global' form='qualified' type='date'/>", "has xs:int"),
        (lax, "<anyAttribute namespace='##local'/>", ""),
        (lax, "<anyAttribute/>", "allows attributes that B does not"),
        (
            lax,
            "<anyAttribute namespace='##local' processContents='skip'/>",
            "weaker processContents",
        ),
    ] {
        check(
            &[&(pair(old, "complex restriction", new) + "<attribute name='global' type='int'/>")],
            expected,
        );
    }
    let old = "<simpleContent><extension base='int'><attribute name='p'/><attribute name='q'/></extension></simpleContent>";
    let schema = pair(
        old,
        "simple restriction",
        "<maxInclusive value='5'/><attribute name='q' use='prohibited'/>",
    );
    check_instances(&[&schema], &["<t:a p=''>5</t:a>"], &["<t:a>6</t:a>", "<t:a q=''>5</t:a>"]);
}

#[test]
fn what_a_restriction_takes_away_comes_back_only_with_a_fitting_type() {
    let old = "<sequence><element name='x' type='int' minOccurs='0'/></sequence><attribute name='p' type='int'/>";
    let without = pair(old, "complex restriction", "<attribute name='p' use='prohibited'/>");
    for (added, expected) in [
        (X, ""),
        ("<attribute name='p' type='byte'/>", ""),
        (
            "<attribute name='p' type='date'/>",
            "p has xs:int in B, and cannot come back with xs:date",
        ),
        ("<sequence><element name='x'/></sequence>", "cannot come back"),
    ] {
        check(&[&(derived("E", "t:D", "complex extension", added) + &without)], expected);
    }
}

#[test]
fn mixed_must_agree_with_the_content() {
    let derived = |outer: &str, content: &str| {
        format!("<complexType name='c' mixed='{outer}'>{content}</complexType>")
    };
    let simple = "<simpleContent><extension base='int'/></simpleContent>";
    let complex = "<complexContent mixed='true'><restriction base='anyType'/></complexContent>";
    check(&[&derived("false", simple)], "");
    check(&[&derived("true", simple)], "cannot be mixed");
    check(&[&derived("true", complex)], "");
    check(&[&derived("false", complex)], "disagree on mixed");
}

#[test]
fn simple_content_can_be_restricted_only_from_a_type_that_allows_facets() {
    let restricted = |base: &str| {
        format!(
            "<simpleType name='last' final='restriction'><restriction base='string'/></simpleType>
             <complexType name='b'><simpleContent><extension base='{base}'/></simpleContent></complexType>
             <complexType name='c'><simpleContent>
               <restriction base='t:b'><length value='1'/></restriction>
             </simpleContent></complexType>"
        )
    };
    check(&[&restricted("string")], "");
    check(&[&restricted("anySimpleType")], "narrower than xs:anySimpleType");
    check(&[&restricted("t:last")], "final");
}
