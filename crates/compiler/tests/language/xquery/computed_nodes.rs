//! The names, namespaces and content of nodes that are computed as the query runs.

use super::check;

#[test]
fn a_name_may_be_a_qname_or_text_in_any_of_its_forms() {
    check(
        r#"element { [#quay] } {} → <quay/>
           element { ' Q{urn:a}quay ' } {} → <quay xmlns="urn:a"/>
           element { 'Q{urn:a}p:quay' } {} → <p:quay xmlns:p="urn:a"/>
           declare namespace p = 'urn:a'; element { 'p:quay' } {} → <p:quay xmlns:p="urn:a"/>"#,
    );
}

#[test]
fn what_is_no_name_is_refused() {
    check(
        "element { 'two words' } {} → XQDY0074
         element { 'unbound:quay' } {} → XQDY0074
         element { 'Q{a{b}quay' } {} → XQDY0074
         element { 7 } {} → XPTY0004
         attribute { () } {} → XPTY0004",
    );
}

#[test]
fn the_names_of_namespace_declarations_are_reserved() {
    check(
        "element { QName('urn:a', 'xmlns:quay') } {} → XQDY0096
         element { QName('urn:a', 'xml:quay') } {} → XQDY0096
         attribute { 'xmlns' } {} → XQDY0044
         attribute { QName('http://www.w3.org/2000/xmlns/', 'p') } {} → XQDY0044",
    );
}

#[test]
fn an_attribute_in_a_namespace_gets_a_prefix_that_is_free() {
    check(
        r#"attribute { QName('urn:a', 'n') } {} ! (namespace-uri(), contains(name(), ':')) → "urn:a", true()
           name(attribute { QName('http://www.w3.org/XML/1998/namespace', 'lang') } {}) → "xml:lang"
           <p:e xmlns:p='urn:a' xmlns:ns1='urn:c'>{ ('p:m', 'p:n') ! attribute { QName('urn:b', .) } {} }</p:e>
             => serialize() => parse-xml() -> (*, */@*) ! namespace-uri() → "urn:a", "urn:b", "urn:b""#,
    );
}

#[test]
fn the_value_of_xml_id_loses_its_outer_spaces() {
    check(r#"string(attribute xml:id { '  k1 ' }) → "k1""#);
}

#[test]
fn a_repeated_attribute_is_found_among_many() {
    check(
        "count(<e>{ (1 to 50) ! attribute { 'a' || . } {} }</e>/@*) → 50
         <e>{ (1 to 50, 17) ! attribute { 'a' || . } {} }</e> → XQDY0025: a17",
    );
}

#[test]
fn a_processing_instruction_needs_a_target_and_data_that_xml_can_hold() {
    check(
        "processing-instruction { ' go ' } { '  far' } → <?go far?>
         processing-instruction { () } {} → XPTY0004
         processing-instruction { 7 } {} → XPTY0004
         processing-instruction { 'p:go' } {} → XQDY0041
         processing-instruction { 'xMl' } {} → XQDY0064
         processing-instruction go { 'a?>b' } → XQDY0026",
    );
}

#[test]
fn a_namespace_node_binds_its_prefix_on_the_element() {
    check(
        r#"<e>{ namespace { 'p' } { 'urn:a' }, namespace p { 'urn:a' } }</e> → <e xmlns:p="urn:a"/>
           namespace { () } { 'urn:a' } ! (name(), string(), . instance of namespace-node()) → "", "urn:a", true()
           <e>{ namespace p { 'urn:a' }, namespace p { 'urn:b' } }</e> → XQDY0102
           <e>{ namespace { '' } { 'urn:a' } }</e> → XQDY0102
           <e>t{ namespace p { 'urn:a' } }</e> → XQTY0024
           document { namespace p { 'urn:a' } } → XPTY0004"#,
    );
}

#[test]
fn a_namespace_node_cannot_make_a_forbidden_binding() {
    check(
        "namespace p { '' } → XQDY0101
         namespace xml { 'urn:a' } → XQDY0101
         namespace xmlns { 'urn:a' } → XQDY0101
         namespace p { 'http://www.w3.org/XML/1998/namespace' } → XQDY0101",
    );
}

#[test]
fn a_text_constructor_without_content_makes_no_node() {
    check(
        "text { //missing } → ()
         <e>{ 1, text { //missing }, 2 }</e> → <e>1 2</e>",
    );
}

#[test]
fn elements_that_a_path_makes_come_in_its_order() {
    check("<e>{ //shelf/<s>{ count(book) }</s> }</e> → <e><s>2</s><s>1</s><s>1</s></e>");
}

#[test]
fn a_nested_constructor_is_copied_like_other_content() {
    check(
        r#"declare copy-namespaces no-preserve, inherit; <e>{ <a xmlns:p='urn:p'/>, <b/> }</e> → <e><a/><b/></e>
           declare copy-namespaces preserve, no-inherit;
           <e xmlns:p='urn:p'>{ parse-xml('<a/>')/a, 't' }</e>/a ! in-scope-prefixes(.) → "xml""#,
    );
}
