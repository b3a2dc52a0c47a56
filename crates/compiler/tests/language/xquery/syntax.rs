//! What is said of markup and declarations that are malformed, or that nest too deeply.

use xpath4_testing::Setup;

use super::{check, xquery};

#[test]
fn a_malformed_tag_is_explained() {
    check(
        "<a b='1' c/> → XPST0003: '=' and a value in quotes
         <a b=1/> → XPST0003: '=' and a value in quotes
         <a b='1' ?> → XPST0003: expected an attribute
         <a b='}'/> → XPST0003: must be written '}}'
         <a b='<'/> → XPST0003: must be '&lt;'
         <a b='1/> → XPST0003: no closing quote
         <a></a b> → XPST0003: in this end tag
         <a>< b/></a> → XPST0003: right after '<'",
    );
}

#[test]
fn malformed_content_is_explained() {
    check(
        "<a>}</a> → XPST0003: must be written '}}'
         <a>t → XPST0003: expected an end tag
         <a><![CDATA[t</a> → XPST0003: no ']]>'
         <!-- a -- b --> → XPST0003: cannot contain '--'
         <!-- a → XPST0003: no closing '-->'
         <?XML a?> → XPST0003: other than 'xml'
         <a><?go!?></a> → XPST0003: a space or '?>'
         <a><?go far</a> → XPST0003: no closing '?>'",
    );
}

#[test]
fn a_malformed_string_constructor_or_pragma_is_explained() {
    check(
        "``[tide → XPST0003: no closing ']``'
         ``[`{ 1 } `]`` → XPST0003: right after the '}'
         (# #) { 1 } → XPST0003: the name of a pragma
         (# local:p! #) { 1 } → XPST0003: a space or '#)'
         (# local:p { 1 } → XPST0003: no closing '#)'",
    );
}

#[test]
fn a_prolog_cannot_use_reserved_or_unknown_names() {
    check(
        "declare namespace xmlns = 'urn:a'; 1 → XQST0070
         declare namespace p = 'http://www.w3.org/XML/1998/namespace'; 1 → XQST0070
         declare default decimal-format colour = 'x'; 1 → XPST0003
         xquery encoding '8 bits'; 1 → XQST0087",
    );
}

#[test]
fn the_limit_on_nesting_holds_in_every_part_of_a_module() {
    let setup = xquery(Setup::new()).compiler(|compiler| compiler.max_nesting(20));
    for module in [
        "declare context value := VALUE; 1",
        "declare context value as TYPE* := (); 1",
        "declare variable $v := VALUE; 1",
        "declare variable $v as TYPE* := (); 1",
        "declare function f() { VALUE }; 1",
        "declare function f($p := VALUE) { 1 }; 1",
        "declare function f($p as TYPE) { 1 }; 1",
        "declare function f() as TYPE* { () }; 1",
        "declare type t as TYPE; 1",
        "declare record r(a as TYPE); 1",
        "declare record r(a := VALUE); 1",
        "declare namespace p = 'urn:p'; for $v allowing empty in VALUE return 1",
        "count((<!--c-->, VALUE)) - 1",
    ] {
        for (depth, outcome) in [(3, "1"), (30, "XPDY0130")] {
            let nested = |open: &str, core: &str, close: &str| {
                format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
            };
            let module = module
                .replace("VALUE", &nested("[", "0", "]"))
                .replace("TYPE", &nested("array(", "*", ")"));
            setup.check(&format!("{module} → {outcome}"));
        }
    }
}
