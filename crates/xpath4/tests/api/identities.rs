//! IDs, entities and identity constraints in validation.

use xpath4::Schema;

use super::validation::{check, constraint, element, schema};

#[test]
fn ids_and_entities() {
    let uses = "<x:attribute name='id' type='x:ID'/><x:attribute name='to' type='x:IDREFS'/>
                <x:attribute name='file' type='x:ENTITY'/>";
    let children =
        "<x:element name='id' type='x:ID' minOccurs='0'/><x:element ref='r' minOccurs='0'/>";
    let dtd =
        "<!DOCTYPE r [<!NOTATION n SYSTEM 'n'><!ENTITY e SYSTEM 'e' NDATA n><!ENTITY t 't'>]>";
    check(
        &schema(&element("r", children, uses, "")),
        &[
            ("<r id='a' to='a b'><id>a</id><r id=' b'/></r>", &[]),
            (
                "<r id='a'>\n<r><id>a</id></r></r>",
                &["/r/r[1]/id[1]: the ID \"a\" is already used on line 1"],
            ),
            ("<r to='a b'><r id='a'/></r>", &["/r/@to: no element has the ID \"b\""]),
            (
                &format!("{dtd}<r file='e'><r file='t'/></r>"),
                &["/r/r[1]/@file: the DTD declares no unparsed entity t"],
            ),
            ("<r file='e'/>", &["/r/@file: "]),
        ],
    );
}

#[test]
fn identity_constraints() {
    let item = |name| {
        let children = "<x:element name='v' type='x:decimal' minOccurs='0' maxOccurs='2'/>";
        element(name, children, "<x:attribute name='n' type='x:token' default='d'/>", "")
    };
    let constraints = constraint("key", "k", "./k", &["v", "@n | attribute::*"])
        + &constraint("keyref", "f", ".//child::f", &["v", "@n"]);
    let children = format!("<x:choice maxOccurs='9'>{}{}</x:choice>", item("k"), item("f"));
    check(
        &schema(&element("r", &children, "", &constraints)),
        &[
            ("<r><f n=' d'><v>1.0</v></f><k><v>1</v></k><k n='e'><v>1</v></k><f/></r>", &[]),
            (
                "<r><k><v>1</v></k><k n='d'><v>01</v></k></r>",
                &["/r/k[2]: the combination (\"1\", \"d\") is already used"],
            ),
            (
                "<r><f><v>2</v></f><k><v>1</v></k></r>",
                &["/r/f[1]: f refers to the combination (\"2\", \"d\"), which k lacks"],
            ),
            ("<r><k/></r>", &["/r/k[1]: field 1 of the key k has no value"]),
            ("<r><k><v>x</v></k></r>", &["/r/k[1]/v[1]: "]),
            (
                "<r><k><v>1</v><v>2</v></k></r>",
                &["/r/k[1]/v[2]: field 1 of k selects more than one node"],
            ),
        ],
    );
}

#[test]
fn fields_need_simple_types() {
    let children = "<x:element name='n' type='x:int' nillable='true' minOccurs='0' maxOccurs='9'/>
                    <x:any namespace='urn:p' processContents='lax' minOccurs='0'/>";
    let with = |name, kind| element(name, children, "", &constraint(kind, name, "n | p:*", &["."]));
    check(
        &schema(&(with("u", "unique") + &with("k", "key"))),
        &[
            ("<u XSI><n i:nil='1'/><n i:nil='1'/><n>1</n></u>", &[]),
            (
                "<u><z xmlns='urn:p'/></u>",
                &["/u/z[1]: field 1 of u selects a node that has no simple type"],
            ),
            ("<k><n>1</n></k>", &["/k/n[1]: field 1 of k selects an element that is nillable"]),
        ],
    );
}

#[test]
fn keys_rise_to_ancestors_unless_they_conflict() {
    let children = "<x:choice minOccurs='0' maxOccurs='9'><x:element ref='g'/>
                    <x:element name='k' type='x:int'/><x:element name='f' type='x:int'/></x:choice>";
    let constraints = constraint("key", "k", "k", &["."]) + &constraint("keyref", "f", "f", &["."]);
    check(
        &schema(&element("g", children, "", &constraints)),
        &[
            ("<g><f>1</f><g><g><k>1</k></g></g></g>", &[]),
            ("<g><k>1</k><g><f>1</f></g></g>", &["/g/g[1]/f[1]: f refers to the value \"1\""]),
            ("<g><f>1</f><g><k>1</k></g><g><k>1</k></g></g>", &["/g/f[1]: "]),
            ("<g><f>1</f><g><k>1</k></g><g><k>1</k></g><k>1</k></g>", &[]),
            ("<g><f>1</f><g><g><k>1</k></g><g><k>1</k></g></g><g><k>1</k></g></g>", &[]),
        ],
    );
}

#[test]
fn paths_outside_the_subset_are_refused() {
    let compiles = |selector, field| {
        let content = element("r", "", "", &constraint("key", "k", selector, &[field]));
        Schema::parse(&format!(
            "<x:schema xmlns:x='http://www.w3.org/2001/XMLSchema'>{content}</x:schema>"
        ))
        .is_ok()
    };
    for path in [".", " . // a / . / * | x:* | child :: x:a", "child", ".//."] {
        assert!(compiles(path, path), "{path}");
    }
    for path in
        ["", "/a", "a/", "a//b", "..", "a[1]", "q:a", "x: a", "*:a", "@a/b", "self::a", "a|"]
    {
        assert!(!compiles(path, ".") && !compiles(".", path), "{path}");
    }
    assert!(compiles(".", ".//@a | b/attribute::x:*") && !compiles("@a", "."));
}
