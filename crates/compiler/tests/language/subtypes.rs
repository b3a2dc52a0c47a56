//! The subtype relation, which shows when a function is tested against a function type.

use xpath4_testing::Setup;

/// Each line is `A < B` for a proper subtype, `A = B` for types that are subtypes of each other, or
/// `A >< B` for types of which neither is. Both directions are checked.
#[track_caller]
pub fn check_relations(setup: &Setup, prolog: &str, relations: &str) {
    let signs = [(" < ", [true, false]), (" = ", [true, true]), (" >< ", [false, false])];
    // A function accepts all of a type only if that is a subtype of its parameter's type.
    let is_within =
        |narrow, wide| format!("fn($x as {wide}) {{ 1 }} instance of fn({narrow}) as item()*");
    let case = |line| {
        let read = |(sign, expected)| str::split_once(line, sign).zip(Some(expected));
        let ((a, b), [forth, back]) = signs.into_iter().find_map(read).expect(line);
        format!("{prolog} {}, {} → {forth}(), {back}()\n", is_within(a, b), is_within(b, a))
    };
    setup.check(&relations.lines().map(str::trim).map(case).collect::<String>());
}

#[track_caller]
fn check(relations: &str) {
    check_relations(&Setup::new(), "", relations);
}

#[test]
fn an_occurrence_is_within_those_that_allow_all_its_counts() {
    check(
        "xs:date < xs:date?
         xs:date+ < xs:date*
         xs:date? >< xs:date+
         empty-sequence() < xs:date?
         empty-sequence() >< xs:date+
         empty-sequence() = xs:error*
         xs:error+ = xs:error
         xs:error < empty-sequence()
         xs:error < comment()",
    );
}

#[test]
fn an_abstract_type_is_the_choice_of_its_kinds() {
    check(
        "xs:numeric = (xs:float | xs:decimal | xs:double)
         (xs:float | xs:decimal) < xs:numeric
         xs:byte < xs:numeric
         (xs:date | xs:time) < xs:anyAtomicType
         gnode() = (jnode() | node())
         item() = (fn(*) | gnode() | xs:anyAtomicType)
         (map(*) | gnode() | xs:anyAtomicType) < item()
         (text() | comment()) < node()
         namespace-node() < gnode()
         (xs:date | text()) >< (xs:date | comment())",
    );
}

#[test]
fn an_enumeration_is_a_choice_of_strings() {
    check(
        "enum('ebb') < enum('flood', 'ebb')
         enum('ebb', 'flood') = (enum('flood') | enum('ebb'))
         enum('ebb', 'flood') >< enum('ebb', 'slack')
         enum('ebb') < xs:string
         enum('ebb') < xs:anyAtomicType
         enum('ebb') >< xs:token",
    );
}

#[test]
fn a_node_type_is_within_one_that_covers_its_names() {
    check(
        "element(quay) < element()
         element(*) = element()
         element(quay) < element(pier | quay)
         element(pier | quay) = (element(quay) | element(pier))
         element(Q{urn:a}quay) < element(Q{urn:a}*)
         element(quay) < element(*:quay)
         element(*:quay) >< element(Q{urn:a}*)
         element(quay) >< attribute(quay)
         attribute(depth) < attribute()
         processing-instruction(go) < processing-instruction()
         processing-instruction(go) = processing-instruction(' go ')
         processing-instruction(go) >< processing-instruction(stop)",
    );
}

#[test]
fn a_node_type_is_within_one_that_covers_its_annotation_and_nil() {
    check(
        "element(quay, xs:byte) < element(quay, xs:short)
         element(quay, xs:byte) < element(quay, xs:byte?)
         element(quay, xs:byte?) >< element(quay, xs:short)
         element(quay, xs:byte) < element(quay)
         element(quay, xs:anyType) < element(quay)
         element() = element(*, xs:anyType?)
         element(quay, xs:float) < element(quay, xs:numeric)
         attribute(depth, xs:byte) < attribute(*, xs:short)
         attribute(depth, xs:byte) >< attribute(depth, xs:date)",
    );
}

#[test]
fn a_document_type_follows_its_element() {
    check(
        "document-node(port) < document-node()
         document-node(port) < document-node(*)
         document-node(port) = document-node(element(port))
         document-node(port | bay) = (document-node(bay) | document-node(port))
         document-node(port) >< element()",
    );
}

#[test]
fn a_jnode_type_follows_its_key_and_its_value() {
    check(
        "jnode(tide) < jnode()
         jnode(tide) = jnode('tide')
         jnode(tide) >< jnode(wind)
         jnode(()) < jnode(*)
         jnode(()) >< jnode(1)
         jnode(-1) >< jnode(1)
         jnode(true()) >< jnode(false())
         jnode(#tide) >< jnode(tide)
         jnode(tide, xs:byte) < jnode(tide, xs:short)
         jnode(tide, xs:short) >< jnode(*, xs:byte)",
    );
}

#[test]
fn a_narrower_function_takes_more_and_gives_less() {
    check(
        "(fn(xs:short) as text()) < (fn(xs:byte) as text())
         (fn(xs:byte) as text()) < (fn(xs:byte) as node())
         (fn(xs:byte) as text()) >< (fn(xs:short) as node())
         (fn() as text()) >< (fn(item()*) as text())
         (fn() as text()) < fn(*)",
    );
}

#[test]
fn a_map_is_a_function_of_any_key_that_may_give_nothing() {
    check(
        "map(xs:byte, text()) < map(xs:short, node())
         map(xs:byte, node()) >< map(xs:short, text())
         map(*) = map(xs:anyAtomicType, item()*)
         map(*) < fn(*)
         map(xs:byte, text()) < (fn(xs:date) as text()?)
         map(xs:byte, text()) >< (fn(xs:byte) as text())
         map(xs:byte, text()) >< (fn(item()) as text()?)
         map(*) >< (fn(xs:byte) as text()?)",
    );
}

#[test]
fn an_array_is_a_function_of_an_integer() {
    check(
        "array(text()) < array(node()+)
         array(*) = array(item()*)
         array(text()) < (fn(xs:byte) as text())
         array(text()) >< (fn(xs:decimal) as text())
         array(node()) >< (fn(xs:integer) as text())
         array(*) >< map(*)",
    );
}

#[test]
fn a_wider_record_may_add_fields_that_can_be_empty() {
    check(
        "record(depth as xs:byte) < record(depth as xs:short)
         record(depth, name) = record(name, depth)
         record(depth) < record(depth, name as xs:string?)
         record(depth) >< record(depth, name as xs:string)
         record(depth) < record(*)
         record(*) < map(xs:string, item()*)
         record(low as xs:byte, high as xs:int) < map(xs:string, xs:long)
         record(low as xs:byte, high as xs:int) >< map(xs:string, xs:short)
         record(low as xs:byte) >< map(xs:NCName, xs:byte)
         record(low as xs:byte) < (fn(xs:string) as xs:byte?)",
    );
}
