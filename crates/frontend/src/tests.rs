//! The syntax trees that the parser builds, and the errors that it reports.

use expect_test::{Expect, expect};

use crate::ast::{ExprKind, Module, ModuleKind};
use crate::nesting::Node;
use crate::{Bump, parse, parse_sequence_type};

/// A leaf shows as its source; any other node as its variant and its children.
fn outline(node: Node, source: &str) -> String {
    let mut children = Vec::new();
    node.for_each_child(|child| children.push(outline(child, source)));
    let text = &source[node.span().range()];
    match node {
        Node::Type(..) => format!("<{text}>"),
        Node::Expr(expr) => match expr.kind {
            ExprKind::String(value) => format!("{value:?}"),
            ExprKind::Number(number) => {
                format!("{:?}:{}", number.kind, number.text).replace("Integer { radix: 10 }:", "")
            }
            _ if children.is_empty() => text.to_owned(),
            kind => format!("{}({})", variant(kind), children.join(", ")),
        },
    }
}

fn variant(kind: ExprKind) -> String {
    format!("{kind:?}").split(['(', ' ']).next().unwrap().to_owned()
}

/// Each line is a source, two spaces and an arrow, and its outline or its error.
fn check(table: Expect) {
    let mut actual = String::new();
    for line in table.data().lines().map(str::trim).filter(|line| !line.is_empty()) {
        let source = line.split("  ⇒").next().unwrap();
        let result = match parse(&Bump::new(), source, 100) {
            Ok(Module { kind: ModuleKind::Main(body), .. }) => outline(Node::Expr(body), source),
            Ok(_) => "a library".to_owned(),
            Err(error) => format!("error at {:?}: {error}", error.span.range()),
        };
        actual += &format!("{source}  ⇒ {result}\n");
    }
    table.assert_eq(&actual);
}

#[test]
fn the_manual_shows_the_tree_of_its_query() {
    fn draw(node: Node, source: &str, depth: usize, out: &mut String) {
        let Node::Expr(expr) = node else { return };
        let name = "  ".repeat(depth) + &variant(expr.kind);
        *out += &format!("{name:20}{}\n", &source[node.span().range()]);
        node.for_each_child(|child| draw(child, source, depth + 1, out));
    }
    let manual = include_str!("../../../docs/architecture.md");
    let source = manual.split("$ xpath4 '").nth(1).unwrap().split('\'').next().unwrap();
    let (arena, mut tree) = (Bump::new(), String::new());
    let ModuleKind::Main(body) = parse(&arena, source, 100).unwrap().kind else { panic!() };
    draw(Node::Expr(body), source, 0, &mut tree);
    assert!(manual.contains(&format!("```text\n{tree}```")), "the tree is:\n{tree}");
}

#[test]
fn operators() {
    check(expect![[r#"
        1 + 2 * 3 - 4 idiv 5 × 6  ⇒ Arithmetic(1, Arithmetic(2, 3), Arithmetic(4, 5, 6))
        a or b and c = d otherwise e || f to g or h  ⇒ Or(a, And(b, Compare(c, Otherwise(d, Concat(e, Range(f, g))))), h)
        a | b intersect c +:= d union e  ⇒ Set(a, Set(b, RecordPut(c, d)), e)
        a cast as t? castable as u treat as v+ instance of w*  ⇒ InstanceOf(Treat(Castable(Cast(a, <t?>), <u>), <v+>), <w*>)
        - + - a ! b => f(1) =!> $g(2) -> h  ⇒ Pipeline(Arrows(Unary(SimpleMap(a, b)), 1, $g, 2), h)
        a is-not b, c << d  ⇒ Sequence(Compare(a, b), Compare(c, d))
    "#]]);
}

#[test]
fn keywords_are_names_elsewhere() {
    check(expect![[r#"
        div div div  ⇒ Arithmetic(div, div)
        * * *  ⇒ Arithmetic(*, *)
        for $for in for return return  ⇒ Flwor(for, return)
        if (if) then then else else  ⇒ If(if, then, else)
        declare/let/element/map/text  ⇒ Path(declare, let, element, map, text)
        $m?if(1)?div div 2  ⇒ Arithmetic(Postfix($m, "if", 1, "div"), 2)
        text() * 2  ⇒ Arithmetic(text(), 2)
        . instance of record(as as item, item)  ⇒ InstanceOf(., <record(as as item, item)>)
        namespace#1, namespace #a {}  ⇒ Sequence(namespace#1, Construct({}))
    "#]]);
}

#[test]
fn paths() {
    check(expect![[r#"
        /  ⇒ /
        / - 1  ⇒ Arithmetic(/, 1)
        /union/*  ⇒ Path(/, union, *)
        //a//@b[1]/..  ⇒ Path(//, //, a, //, Step(1), ..)
        a[1], (a)[1]  ⇒ Sequence(Step(1), Postfix(Parenthesized(a), 1))
        child::(a | text())/self::{ 1 }  ⇒ Path(child::(a | text()), Step(1))
        p:*/*:l/Q{u}*/Q{u}p:l  ⇒ Path(p:*, *:l, Q{u}*, Q{u}p:l)
        jnode(-1, item()*)  ⇒ Step(<item()*>)
    "#]]);
}

#[test]
fn bindings_and_conditionals() {
    check(expect![[r#"
        for member $m at $i in a, key $k as t value $v in b let $x := c return d  ⇒ Flwor(a, <t>, b, c, d)
        let $a := 1 return let $[$b, $c] as array(*) := 2 return 3  ⇒ Flwor(1, <array(*)>, 2, 3)
        every $a in b, $c in d satisfies e  ⇒ Quantified(b, d, e)
        if (a) then b else if (c) then d else e  ⇒ If(a, b, c, d, e)
        if (a) then if (b) { c } else if (d) {}  ⇒ If(a, If(b, c), d, {})
    "#]]);
}

#[test]
fn primaries() {
    check(expect![[r#"
        1_000, 0xF_F, 0b10, 1., .5e-1_0  ⇒ Sequence(1000, Integer { radix: 16 }:FF, Integer { radix: 2 }:10, Decimal:1., Double:.5e-10)
        'it''s', "a""b''"  ⇒ Sequence("it's", "a\"b''")
        `a{{{ 1, `{"}"}` }}}``{}`  ⇒ Template("a{", Sequence(1, Template("}")), "}`", {})
        1 (: a (: nested :) comment :) + 2  ⇒ Arithmetic(1, 2)
        f(1, ?, ?a, k := 2)  ⇒ Call(1, Postfix(?, "a"), 2)
        $f(1)[2]?*?k =?> m(3)  ⇒ Postfix($f, 1, 2, "k", 3)
        fn { . }, function($a as t*) as u { $a }  ⇒ Sequence(InlineFunction(.), InlineFunction(<t*>, <u>, $a))
        { a : b, $m }, [1, 2], array { 3 }  ⇒ Sequence(Map(a, b, $m), SquareArray(1, 2), CurlyArray(3))
        element #a { attribute { b } { c } }  ⇒ Construct(#a, Construct(Parenthesized(b), c))
        declare default element namespace "u"; declare namespace div = "v"; div:a  ⇒ div:a
    "#]]);
}

#[test]
fn occurrence_indicators_bind_to_the_last_item_type() {
    check(expect![[r#"
        4 treat as item() + - 5  ⇒ Arithmetic(Treat(4, <item() +>), 5)
        4 treat as item() + 5  ⇒ error at 20..21: expected an operator or ',' after '+', found '5'
        a cast as t + 1, a cast as t * $b, a cast as t+ - 1, a castable as t* and b  ⇒ Sequence(Arithmetic(Cast(a, <t>), 1), Arithmetic(Cast(a, <t>), $b), Arithmetic(Cast(a, <t+>), 1), And(Castable(a, <t*>), b))
        4 treat as t? * 5  ⇒ Arithmetic(Treat(4, <t?>), 5)
        f instance of fn() as t* and g  ⇒ And(InstanceOf(f, <fn() as t*>), g)
        a treat as empty-sequence() * 2  ⇒ Arithmetic(Treat(a), 2)
    "#]]);
}

#[test]
fn errors() {
    check(expect![[r#"
        (1 + )  ⇒ error at 5..6: expected an expression after '+', found ')'
        (1, 2  ⇒ error at 5..5: expected ')' after '2', found the end of the expression
        a b  ⇒ error at 2..3: expected an operator or ',' after 'a', found 'b'
        a/  ⇒ error at 2..2: expected a step after '/', found the end of the expression
        @1  ⇒ error at 1..2: expected a node test after '@', found '1'
        $1  ⇒ error at 1..2: expected a name after '$', found '1'
        / * 5  ⇒ error at 4..5: expected an operator or ',' after '*', found '5'
        1 = 2 = 3  ⇒ error at 6..7: the operand before '=' needs parentheses
        1 instance of 2  ⇒ error at 14..15: expected a type after 'of', found '2'
        if (a) then b  ⇒ error at 13..13: expected 'else' after 'b', found the end of the expression
        for $a in b  ⇒ error at 11..11: expected ',', 'for', 'let' or 'return' after 'b', found the end of the expression
        10div 3  ⇒ error at 0..5: '10div' is not a number; a name after a number needs a space before it
        {a:b c}  ⇒ error at 5..6: expected an operator, ',', ':' or '}' after 'a:b', found 'c'
        sibling::a  ⇒ error at 0..7: there is no axis 'sibling'
        map(1)  ⇒ error at 0..3: 'map' is reserved: a function of this name needs a prefix
        text#0  ⇒ error at 0..4: 'text' is reserved: a function of this name needs a prefix
        f(a := 1, 2)  ⇒ error at 10..11: a positional argument cannot follow a keyword argument
        $f(a := 1)  ⇒ error at 3..9: only a call by name can have keyword arguments
        $m =?> f(?)  ⇒ error at 9..10: a method call cannot have the placeholder '?' as an argument
        "abc  ⇒ error at 0..1: this string has no closing quote
        (: a (: b :)  ⇒ error at 0..2: this comment has no closing ':)'
        `a{1}b  ⇒ error at 4..6: this string template has no closing '`'
        `a}`  ⇒ error at 2..3: a '}' in the text of a string template must be written '}}'
        Q{u} a  ⇒ error at 0..4: expected a name or '*' right after 'Q{...}'
        Q{u  ⇒ error at 0..2: the URI after 'Q{' has no closing '}'
        a § b  ⇒ error at 2..4: unexpected character '§' (U+00A7)
        element(a, t*)  ⇒ error at 12..13: only '?' can follow the type of an element
    "#]]);
}

#[test]
fn refuses_empty_text_and_forbidden_characters() {
    let message = |source| parse(&Bump::new(), source, 100).unwrap_err().message;
    assert_eq!(message(""), "expected an expression, found the end of the expression");
    assert_eq!(message("'\u{1}'"), "the character U+0001 is not allowed in an expression");
    assert_eq!(message("(:\u{FFFF}:)1"), "the character U+FFFF is not allowed in an expression");
}

#[test]
fn splits_names_and_collapses_uris() {
    let arena = Bump::new();
    let kind = parse(&arena, "$Q{ a \n b }p:é", 100).unwrap().kind;
    let ModuleKind::Main(crate::ast::Expr { kind: ExprKind::Variable(name), .. }) = kind else {
        panic!("{kind:?}")
    };
    assert_eq!((name.uri, name.prefix, name.local), (Some("a b"), Some("p"), "é"));
}

#[test]
fn parses_a_sequence_type_alone() {
    let arena = Bump::new();
    let parsed = parse_sequence_type(&arena, " map(a, b*)? ", 100).unwrap();
    assert_eq!((parsed.occurrence, parsed.span.range()), (crate::ast::Occurrence::Optional, 1..12));
    let error = parse_sequence_type(&arena, "1", 100).unwrap_err();
    assert_eq!(error.message, "expected a type, found '1'");
}

#[test]
fn limits_nesting() {
    for (start, open, core, close) in [
        ("", "(", "1", ")"),
        ("", "a[", "1", "]"),
        ("", "`{", "1", "}`"),
        ("", "some $a in b satisfies ", "1", ""),
        ("", "if (a) then ", "1", " else b"),
        (". instance of ", "array(", "t", ")"),
        (". instance of ", "fn() as ", "t", ""),
        ("", "jnode(*, ", "t", ")"),
    ] {
        let nest = |depth| format!("{start}{}{core}{}", open.repeat(depth), close.repeat(depth));
        assert!(parse(&Bump::new(), &nest(98), 100).is_ok(), "{open}");
        for depth in [100, 10_000] {
            let error = parse(&Bump::new(), &nest(depth), 100).unwrap_err();
            assert_eq!(error.kind, crate::ErrorKind::NestingLimit, "{open}");
        }
    }
}

#[test]
fn long_chains_are_flat() {
    for link in ["a or ", "1 + ", "a/", "-", "1, ", "let $a := 1 return ", "if (a) then b else "] {
        assert!(parse(&Bump::new(), &(link.repeat(10_000) + "z"), 2).is_ok(), "{link}");
    }
}

#[test]
fn no_fragment_of_an_expression_panics() {
    let source =
        "let ${$é} := `a{{{'b''' (:c:)}` return Q{u}f(0x1, 1.e2)?* treat as fn() as t+ ÷ @*:ü";
    let cuts: Vec<usize> = (0..=source.len()).filter(|&at| source.is_char_boundary(at)).collect();
    for (index, &start) in cuts.iter().enumerate() {
        for &end in &cuts[index..] {
            let fragment = &source[start..end];
            if let Err(error) = parse(&Bump::new(), fragment, 100) {
                assert!(fragment.get(error.span.range()).is_some(), "{fragment}");
            }
        }
    }
}
