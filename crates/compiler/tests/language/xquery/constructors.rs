//! Direct constructors, and the rules for whitespace and namespaces.

use super::{check, explained};

#[test]
fn content_is_joined_and_boundary_space_is_dropped() {
    check(
        r#"serialize(<a b="x{ 1, 2 }{ 3 }&amp;{{" c='''"'> <b/> { 1, 2 }{ 3 } t&#32;<![CDATA[<]]><!--c--><?p d?> </a>) → "<a b=""x1 23&amp;{"" c=""'&quot;""><b/>1 23 t &lt;<!--c--><?p d?></a>"
           declare boundary-space preserve; serialize(<a> <b/> { 1 } </a>) → "<a> <b/> 1 </a>"
           string-length(<a>&#32;</a>), string-length(<a> <![CDATA[]]> </a>) → 1, 2
           serialize(<a>{ //book[@ref]/(@ref, title), [1, [2]] }</a>) → "<a ref=""b1""><title xmlns:x=""urn:x"">Dog</title>1 2</a>"
           <a>x{ //book[@ref]/@ref }</a> → XQTY0024
           <a ref="">{ //@ref }</a> → XQDY0025
           <a b="" b=""/> → XQST0040
           <a></b> → XQST0118
           <a><b></a> → XQST0118
           <a>{ true#0 }</a> → XQTY0105
           element div { 1 } → XPTY0004"#,
    );
}

#[test]
fn a_less_than_sign_is_a_tag_only_where_one_can_start() {
    check(
        "<a>1</a> <<b>2</b>/.., 1 <count(//book), <a>1</a>< 2 → XPST0003
               1 <count(//book), <a>1</a>< 2, count(/<a/>), count(//title[/<none]) → true(), true(), 1, 0",
    );
}

#[test]
fn each_evaluation_makes_a_new_node() {
    check(
        "count((1 to 3) ! <a/> | ()) → 3
         let $a := <a/> return (count(($a, $a)/.), <b>{ $a }</b>/a is $a, empty($a/..)) → 1, false(), true()
         declare variable $a := <a/>; declare function f() { <b/> }; $a is $a, f() is f() → true(), false()",
    );
}

#[test]
fn namespaces_are_declared_and_inherited() {
    check(
        r#"serialize(<a xmlns="u" xmlns:p="v"><p:b p:c="">{ element d { }, <e xmlns=""/> }</p:b></a>) → "<a xmlns=""u"" xmlns:p=""v""><p:b p:c=""""><d/><e xmlns=""""/></p:b></a>"
           <a b="{ namespace-uri(<p:c/>) }" xmlns:p="v"/>/@b → b="v"
           <a xmlns="u">{ count(//book) }</a> → <a xmlns="u">0</a>
           declare fixed default element namespace ''; <a xmlns="u">{ count(//book) }</a> → <a xmlns="u">4</a>
           declare namespace p = 'v'; <p:a><b/>{ <c/> }</p:a>/* ! count(in-scope-prefixes(.)) → 1, 2
           declare copy-namespaces preserve, no-inherit; let $b := <b/> return count(<a xmlns:p="v">{ $b }</a>/b/in-scope-prefixes(.)) → 1
           declare copy-namespaces no-preserve, inherit; serialize(<a>{ (//title)[1] }</a>) → "<a><title>Ant</title></a>"
           <a xmlns:p="{ 1 }"/> → XQST0022
           <a xmlns:p="u" xmlns:p="v"/> → XQST0071
           <a xmlns:xml="u"/> → XQST0070
           <p:a/> → XPST0081
           //namespace::* → XPST0003"#,
    );
}

#[test]
fn nested_constructors_write_one_tree() {
    let text =
        explained("<a>{ for $i in 1 to 3 return <b>{ if ($i gt 1) { <c>{ $i }</c> } }</b> }</a>");
    assert_eq!(text.matches("BeginTree").count(), 1, "{text}");
    let text = explained("let $b := (1 to 3) ! <b/> return <a>x{ $b }</a>");
    assert_eq!(text.matches("BeginTree").count(), 1, "{text}");
    // A copy on each level would move five billion nodes.
    check(
        "declare function f($n) as element()? { if ($n) { <a>{ f($n - 1) }</a> } }; count(f(100000)//a) → 99999
         declare function f($n) { <a>{ g($n) }</a> }; declare function g($n) { for $m in $n[. gt 0] return f($m - 1) }; count(f(100000)//a) → 100000",
    );
}
