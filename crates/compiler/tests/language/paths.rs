//! Paths over trees, maps and arrays.

use crate::{bytecode, check};

#[test]
fn every_axis() {
    let table = r#"FROM/child::* → b3
        FROM/descendant::* ! name() → "book", "title"
        FROM/descendant-or-self::shelf → s3
        FROM/attribute::* → id="s3"
        FROM/self::shelf → s3
        FROM/parent::* → s2
        FROM/ancestor::shelf → s2
        FROM/ancestor-or-self::shelf → s2, s3
        FROM/following::* ! name() → "book", "title"
        FROM/following-or-self::*[@id] → s3, b4
        FROM/following-sibling::* → b4
        FROM/following-sibling-or-self::* → s3, b4
        FROM/preceding::*[@id] → s1, b1, b2
        FROM/preceding-or-self::shelf → s1, s3
        FROM/../preceding-sibling::node() → s1, <!--c-->
        FROM/../preceding-sibling-or-self::* → s1, s2
        FROM/namespace::x → xmlns:x="urn:x"
    "#;
    check(&table.replace("FROM", "//*[@id = 's3']"));
}

#[test]
fn results_are_in_document_order_without_duplicates() {
    check(
        "//shelf/book → b1, b2, b3, b4
         //shelf//book → b1, b2, b3, b4
         reverse(//book)/.. → s1, s2, s3
         //book/(., ..) → s1, b1, b2, s2, s3, b3, b4
         //book except //shelf[@id = 's1']/*, //book intersect //*[@ref] | //shelf[1]
           → b3, b4, s1, s3, b4",
    );
}

#[test]
fn positions_follow_the_axis() {
    check(
        "//book[1], (//book)[1], //book[last()] → b1, b3, b4, b1, b2, b3, b4
         //*[@id = 'b3']/ancestor::*[1], //*[@id = 'b3']/(ancestor::shelf)[1] → s3, s2
         //*[@id = 'b4']/preceding::book[position() le 2] → b2, b3",
    );
}

#[test]
fn node_tests() {
    check(
        r#"//*:note/string(), //Q{urn:x}*/string() → "old", "old"
           //comment() → <!--c-->
           //book/child::(title | *:note)[2]/name() → "x:note"
           let $name := 'title' return //book[@ref]/child::{ $name }/string() → "Dog"
           declare namespace n = 'urn:x'; //n:note → <x:note xmlns:x="urn:x">old</x:note>
           //y:note → XPST0081"#,
    );
}

#[test]
fn joins_agree_with_comparing_each_pair() {
    check(
        "for $b in //book return count(//book[@ref = $b/@id]) → 1, 0, 0, 0
         for $n in (7, 10.0, 11) return //book[@price = $n] → b3, b1
         for $a in //book, $b in //book return if ($b/@id eq $a/@ref) { $b } → b1
         //book[title = ('Dog', 'x', 'y', 'z', 'Ant')], (1 to 9)[. = (2e0, 3.0, 11, 12, 13)]
           → b1, b4, 2, 3",
    );
}

#[test]
fn a_path_from_the_root_follows_the_tree_of_each_item() {
    let elements = "(parse-xml('<a><b/></a>'), parse-xml('<a><b/><b/></a>'), /)//*[not(*)]";
    check(&format!("({elements}) ! count(//b) => distinct-values() => sort() → 0, 1, 2"));
    check(
        r#"//book[@id = //@ref], //*[local-name() = 'note']
             → b1, <x:note xmlns:x="urn:x">old</x:note>
           [element #a {}]/*[local-name() = 'a'] ! jkey() → 1"#,
    );
}

#[test]
fn paths_over_maps_and_arrays() {
    let data = "{ 'a': [{ 'id': 1 }, { 'id': 2, 'b': { 'id': 3 } }] }";
    check(&format!(
        r#"{data}//id, {data}/a/2/id, {data}//b/../id
             → jnode("id":1), jnode("id":2), jnode("id":3), jnode("id":2), jnode("id":2)
           {data}/a/*[id = 2] ! jkey() → 2"#
    ));
    check(
        r#"[5, 6, 7]/*/following-sibling::*[1], [5, 6, 7]/*/preceding-sibling::*
             → jnode(2:6), jnode(3:7), jnode(1:5), jnode(2:6)
           { 'a': 1, 'b': 2, 'c': 3 }/c/preceding-sibling::*[1], [[1], [2], [3]]/*/following::*/*
             → jnode("b":2), jnode(1:2), jnode(1:3)"#,
    );
}

#[test]
fn one_map_or_array_is_one_tree() {
    check(
        r#"let $m := { 'a': 1, 'b': 2 } return ($m/a is $m/a, $m/* except $m/a)
             → true(), jnode("b":2)
           let $a := [1] return count(($a, $a)/*) → 1
           count(((1, 1, 2) ! [., position()])/1) → 3"#,
    );
}

#[test]
fn errors() {
    check(
        "1/a → XPTY0004
         //book/(., 1) → XPTY0018
         element #a {}/(/) → XPDY0050",
    );
}

#[test]
fn a_sieve_passes_what_its_predicate_does() {
    for (path, expected) in [
        ("//book[@price > 9]", "b1, b2"),
        ("//book[@price = 10 or @price = 25.5 or @ref le 'b1']", "b1, b2, b4"),
        ("//book[@price < 25.500000000000000001]", "b1, b2, b3"),
        ("//book[not(@price >= 1e1) and title != 'Cat']", "b4"),
        ("//*[count(*) = 2][@id]", "s1, b2, s2"),
        ("//shelf[book[@ref]/title = 'Dog']", "s2"),
        ("//shelf[.//title[starts-with(., 'C')]]", "s2, s3"),
        ("//book[contains(title, 'e') or ends-with(none, '')]", "b1, b2, b3, b4"),
        ("//book[following::title > 'Cat']", "b1, b2, b3"),
        ("//book[@id = 'b1' or title > 1]", "FORG0001"),
        ("//shelf[contains(book, 'A')]", "XPTY0004"),
        ("//node()[self::comment()][. > 1]", "XPTY0004"),
        ("(//book)[1]/namespace::*[. = 'urn:x']", r#"xmlns:x="urn:x""#),
        ("[{ 'n': 1 }, { 'n': 5 }, {}]/*[n > 2]/n", r#"jnode("n":5)"#),
    ] {
        check(&format!("{path} → {expected}"));
        assert!(bytecode(path).contains("Sift"), "{path}");
    }
}

#[test]
fn an_accessor_takes_any_argument_that_its_function_does() {
    check(
        r#"(//book)[2]/(*, @price) ! (name(), local-name(), string(), number())
             → "price", "price", "25.5", 25.5, "title", "title", "Bee", NaN, "x:note", "note", "old", NaN
           ((//comment()), 7, ()) ! number() → NaN, 7
           //book[1] ! string(title/none) → "", "", ""
           name(//book) → XPTY0004
           let $n as xs:integer := (//title)[1] return string($n) → FORG0001"#,
    );
}

#[test]
fn blank_text_is_told_without_normalizing_it() {
    let nodes = "parse-xml('<r><a> </a><a/><a> x</a><a>&#160;</a></r>')//a";
    check(&format!(
        "count({nodes}[normalize-space()]), count({nodes}[normalize-space(.) = '']) → 2, 2
         count({nodes}[not(text()[normalize-space()])]), count({nodes}[normalize-space(b) ne ''])
           → 2, 0"
    ));
    check(
        "(//book ! count(*))[normalize-space(.)] → 1, 2, 1, 1
         //book[normalize-space(*)] → XPTY0004",
    );
}

#[test]
fn nodes_that_a_sieve_cannot_judge_are_counted_too() {
    check(
        "count(//book[@price > 7]), count(//book[@price >= 25.5]), count(//book[@price = 7e0])
           → 2, 1, 1
         count(jtree([{ 'a': 1 }, { 'a': 2 }, { 'b': 2 }])/*[a = 2]) → 1",
    );
}

#[test]
fn jnodes_are_found_by_position_on_each_sibling_axis() {
    let third = "let $n := jtree(array { 11 to 10 + count(//*[@id]) })/*[3], $two := count(//shelf[book[2]]) + 1 return";
    check(&format!(
        "{third} ($n/preceding-sibling::*[$two], $n/following-sibling::*[$two]) ! data() → 11, 15
         {third} ($n/preceding-sibling::*[last()], $n/following-sibling::*[last()]) ! data()
           → 11, 17
         {third} (count($n/preceding-sibling::*), count($n/../*), count($n/../*[9])) → 2, 7, 0"
    ));
}
