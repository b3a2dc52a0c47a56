//! Content models: what they match, and which ones a schema may have.

use xpath4::{Document, Limit, Result, Schema};
use xpath4_testing::on_a_small_stack;

/// Turns a short notation into particles: `( a b )` is a sequence, `[ a b ]` a choice and `& a b ;`
/// an `all` group. `~` is a wildcard. Bounds follow a name or an opening mark, as in `a:0-3`, `(:1-`.
fn particles(notation: &str) -> String {
    let tag = |word: &str| {
        let (term, bounds) = word.split_once(':').unwrap_or((word, "1-1"));
        let (min, max) = bounds.split_once('-').unwrap_or((bounds, bounds));
        let max = if max.is_empty() { "unbounded" } else { max };
        let bounds = format!("minOccurs='{min}' maxOccurs='{max}'");
        match term {
            "(" => format!("<x:sequence {bounds}>"),
            "[" => format!("<x:choice {bounds}>"),
            "&" => format!("<x:all {bounds}>"),
            ")" => "</x:sequence>".to_owned(),
            "]" => "</x:choice>".to_owned(),
            ";" => "</x:all>".to_owned(),
            "~" => format!("<x:any processContents='lax' {bounds}/>"),
            "~defined" | "~definedSibling" => {
                format!("<x:any processContents='skip' notQName='##{}' {bounds}/>", &term[1..])
            }
            "interleave" | "suffix" => format!(
                "<x:openContent mode='{term}'><x:any processContents='lax'/></x:openContent>"
            ),
            "head" | "member" => format!("<x:element ref='{term}' {bounds}/>"),
            name => format!("<x:element name='{name}' {bounds}/>"),
        }
    };
    notation.split_whitespace().map(tag).collect()
}

fn schema(content: &str, more: &str) -> Result<Schema> {
    Schema::parse(&format!(
        "<x:schema xmlns:x='http://www.w3.org/2001/XMLSchema'><x:element name='r' type='B'/>
           <x:element name='head'/><x:element name='member' substitutionGroup='head'/>
           <x:complexType name='B'>{content}</x:complexType>{more}</x:schema>"
    ))
}

fn restriction(base: &str, derived: &str) -> Result<Schema> {
    let content = format!(
        "<x:complexContent><x:restriction base='B'>{derived}</x:restriction></x:complexContent>"
    );
    schema(base, &format!("<x:complexType name='R'>{content}</x:complexType>"))
}

/// `a*3` is three `a`.
fn accepts(schema: &Schema, children: &str) -> bool {
    let tags = |word: &str| {
        let (name, count) = word.split_once('*').unwrap_or((word, "1"));
        format!("<{name}/>").repeat(count.parse().unwrap())
    };
    let xml = format!("<r>{}</r>", children.split_whitespace().map(tags).collect::<String>());
    schema.check(&Document::parse_xml(&xml).unwrap().root().unwrap()).unwrap().is_empty()
}

/// `flaw` is a part of the message, or empty if the schema is valid.
#[track_caller]
fn assert_flaw(schema: Result<Schema>, flaw: &str, case: &str) {
    match schema {
        Ok(_) => assert_eq!(flaw, "", "{case} is accepted"),
        Err(error) => {
            assert!(!flaw.is_empty() && error.to_string().contains(flaw), "{case}: {error}")
        }
    }
}

fn numbered(count: usize, bounds: &str) -> String {
    (0..count).map(|number| format!(" e{number}:{bounds} ")).collect()
}

#[test]
fn matching() {
    let cases: &[(&str, &[&str], &[&str])] = &[
        ("( a b:0-1 c:1- )", &["a c", "a b c c"], &["", "a b", "a c b"]),
        ("( a:2-100000 )", &["a*2", "a*100000"], &["a", "a*100001"]),
        ("(:100 a:100-101 )", &["a*10000", "a*10100"], &["a*9999", "a*10101"]),
        ("(:1-100000 (:1-100000 a:1-100000 b:0-1 ) )", &["a*20000 b a"], &["a b b"]),
        ("(:1- a:4-5 )", &["a*4", "a*10", "a*13"], &["a*7", "a*11"]),
        ("( a:0-99999999999999999999999 )", &["", "a*9"], &["b"]),
        ("( a [ ] )", &[], &["", "a"]),
        ("&:0-1 a b:0-2 c:2- ;", &["", "c a b c b"], &["a", "a c c b*3"]),
        ("& a ~:0-1 ;", &["a a", "z a"], &["a*3", "z z a"]),
        ("[ ( a b ) ( ~ c ) ]", &["a b", "b c"], &["a c"]),
        ("( a ~definedSibling:0- )", &["a head z"], &["a a"]),
        ("( a ~defined:0- )", &["a a z"], &["a head"]),
        ("( head:2 )", &["member head"], &["member r"]),
        ("interleave ( a b )", &["z a a b b"], &["z", "b a"]),
        ("suffix ( a b:0-1 )", &["a z b", "a b a"], &["z a"]),
    ];
    for (model, valid, invalid) in cases {
        let schema = schema(&particles(model), "").unwrap();
        for children in valid.iter().chain(*invalid) {
            assert_eq!(
                accepts(&schema, children),
                valid.contains(children),
                "{children} in {model}"
            );
        }
    }
}

#[test]
fn a_model_may_have_many_particles() {
    let schema = schema(&particles(&format!("( {} last )", numbered(300, "0-1"))), "").unwrap();
    assert!(accepts(&schema, "e7 e70 e299 last"));
    assert!(!accepts(&schema, "e70 e7 last"));
}

#[test]
fn unique_particle_attribution() {
    for (model, flaw) in [
        ("( a:0-1 a )", "a child a could match two particles"),
        ("( a:100000 a )", ""),
        ("( a:99999-100000 a )", "ambiguous"),
        ("( [:1000 a:1000-1001 b ] b )", ""),
        ("( [:1001 a:1000-1001 b ] b )", "ambiguous"),
        ("[ head member ]", "a child member could"),
        ("& a a ;", "ambiguous"),
        ("( a:0- ~ )", ""),
        ("( ~:0-1 ~defined )", "two wildcards"),
    ] {
        assert_flaw(schema(&particles(model), ""), flaw, model);
    }
}

#[test]
fn element_declarations_are_consistent() {
    let with_table = "<x:element name='head'><x:alternative test='@a' type='x:int'/></x:element>";
    for (content, flaw) in [
        ("<x:element name='a' type='x:int'/><x:element name='a' type='x:int'/>", ""),
        (
            "<x:element name='a' type='x:int'/><x:element name='a' type='x:long'/>",
            "x:int and x:long",
        ),
        ("<x:element ref='head'/><x:element name='member' type='x:int'/>", "declares member twice"),
        (&"<x:element name='a'><x:complexType/></x:element>".repeat(2), "one named type"),
        (&with_table.repeat(2), ""),
        (&format!("{with_table}<x:element name='head'/>"), "different type alternatives"),
        (&format!("{with_table}<x:any/>"), "than the global head"),
        (&format!("{with_table}<x:any processContents='skip'/>"), ""),
    ] {
        let flaw = flaw.replace("x:", "xs:");
        assert_flaw(schema(&format!("<x:sequence>{content}</x:sequence>"), ""), &flaw, content);
    }
}

#[test]
fn restrictions_of_structure() {
    let (optional, required) = (numbered(60, "0-1"), numbered(60, "1"));
    for (base, derived, flaw) in [
        ("( a:0-1 b:0- )", "( b:2-5 )", ""),
        ("( a b:0-1 )", "( b:0-1 )", "as few as 0 of the children a, where the base needs 1"),
        ("( a b )", "( b a )", "a child b at the start that is not allowed there"),
        ("( a [ b c ] )", "[ ( a b ) ( a:0 ) ]", "cannot be derived"),
        ("[ ( a b ) c ]", "[ a c ]", "allows the content to end after (a)"),
        ("(:0- a b )", "( a b (:0- a b ) )", ""),
        ("( a:0-2000000000 )", "( a:5-1000000000 )", ""),
        ("( a:0-1000000000 )", "( a:0-1000000001 )", "up to 1000000001 of the children a"),
        ("[:0-1000000000 a b ]", "(:0-500000000 b a )", ""),
        ("[:0-1000000000 a b ]", "(:0-500000001 b a )", "up to 1000000002"),
        ("( head )", "( member )", ""),
        ("( member )", "( head )", "of the children member, where the base needs 1"),
        ("( ~:0- )", "& a b ;", ""),
        ("( a:0-1 ~:0-1 )", "( ~:0-1 )", "matches a wildcard, but has a declaration in the base"),
        ("( ~ )", "( ~defined )", "weaker processContents"),
        ("interleave ( a )", "suffix ( a )", ""),
        ("suffix ( a )", "interleave ( a )", "not allowed there"),
        ("interleave ( a )", "( b a c )", ""),
        ("interleave (:0-1 a:2 )", "( b )", ""),
        (&format!("& {optional} a:0-1 ;"), &format!("& a {required} ;"), ""),
        (&format!("& {optional} ~:0- ;"), &format!("& ~:0-3 {required} ;"), ""),
        (&format!("&:0-1 {required} a ;"), &format!("&:0-1 {required} ;"), "of the children a"),
        (&format!("interleave & {optional} ;"), &format!("interleave & {required} ;"), ""),
    ] {
        assert_flaw(restriction(&particles(base), &particles(derived)), flaw, derived);
    }
}

#[test]
fn restrictions_of_declarations() {
    let key = "><x:key name='k'><x:selector xpath='b'/><x:field xpath='.'/></x:key></x:element";
    for (base, derived, flaw) in [
        ("type='x:decimal' nillable='1' fixed='1.0'/", "type='x:int' fixed='1' block='#all'/", ""),
        ("type='x:int'/", "type='x:long'/", "xs:long, which is no restriction of xs:int"),
        ("/", "nillable='true'/", "is nillable, but not in the base"),
        ("type='x:int' fixed='1'/", "type='x:int' default='1'/", "lacks the fixed value \"1\""),
        ("block='extension'/", "/", "blocks less"),
        (key, "/", "lacks an identity constraint"),
        (key, "><x:key ref='k'/></x:element", ""),
        ("><x:alternative test='@a' type='x:int'/></x:element", "/", "other type alternatives"),
    ] {
        let content = |rest| format!("<x:sequence><x:element name='a' {rest}></x:sequence>");
        assert_flaw(restriction(&content(base), &content(derived)), flaw, derived);
    }
}

#[test]
fn groups_that_double_again_and_again_reach_a_limit() {
    let reference = |level| format!("<x:group ref='g{level}'/>");
    let group = |level, content| {
        format!("<x:group name='g{level}'><x:sequence>{content}</x:sequence></x:group>")
    };
    let groups: String =
        (0..40).map(|level| group(level, reference(level + 1).repeat(2))).collect();
    let error = schema(&reference(0), &(groups + &group(40, particles("a")))).unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Backtracking), "{error}");
}

#[test]
fn a_deep_model_needs_no_stack() {
    on_a_small_stack(|| {
        let nest = |inner| particles(&format!("{} {inner} {}", "[ ".repeat(300), "] ".repeat(300)));
        let schema = restriction(&nest("a:0-3"), &particles("( a a )")).unwrap();
        assert!(accepts(&schema, "a*3") && !accepts(&schema, "a*4"));
        assert!(restriction(&particles("( a:0-3 )"), &nest("a:4")).is_err());
    });
}
