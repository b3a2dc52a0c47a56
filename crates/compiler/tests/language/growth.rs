//! Shapes that are easily made quadratic take a number of steps in proportion to their size.

use xpath4_compiler::{Settings, compile};
use xpath4_formats::xml;
use xpath4_vm::Input;
use xpath4_xdm::QName;
use xpath4_xdm::budget::Budget;
use xpath4_xdm::types::SequenceType;

const SIZE: usize = 4000;
/// Far fewer than `SIZE`, and enough for a logarithm and for the checks of a debug build.
const STEPS_PER_ITEM: usize = 400;

#[track_caller]
fn gives_size(expr: &str) {
    let rows: String =
        (1..=SIZE).map(|n| format!("<a id='{n}' ref='{}'><b/></a>", n % SIZE + 1)).collect();
    gives_size_on(&format!("<r><first/>{rows}</r>"), expr);
}

#[track_caller]
fn gives_size_on(xml: &str, expr: &str) {
    let root = xml::parse_str(xml, &xml::Options::default()).unwrap();
    let input = Input { context_value: Some(root.into()), ..Input::default() };
    let program = compile(&expr.replace("$N", &SIZE.to_string()), &Settings::default()).unwrap();
    let mut budget = Budget::default().with_max_steps(SIZE * STEPS_PER_ITEM);
    let result = budget.run(|| xpath4_vm::evaluate(&program, input));
    assert_eq!(
        result.map(|size| size.as_i64()).map_err(|error| error.to_string()),
        Ok(Some(SIZE as i64)),
        "{expr}"
    );
}

#[test]
fn joins() {
    for expr in [
        "count(for $x in //a return //a[b and @id = $x/@ref])",
        "count(for $x in //a return //a[@id = $x/@ref or @ref = $x/@none])",
        "count(for $x in //a return //a[@id = $x/@ref][1])",
        "count(for $n in 1 to $N return //a[@id = $n])",
        "count(for $n in 1 to $N return //a[@id > $n - 0.5 and @id < $n + 0.5])",
        "count(for $b in //b return $b/ancestor::r/a[@id = $b/../@ref])",
        "count(//a[not(@id = preceding::a/@id)])",
        "let $f := fn($f, $doc, $n) { if ($n) then count($doc//a[@id = $n]) + $f($f, $doc, $n - 1) else 0 } return $f($f, /, $N)",
        "let $f := fn($f, $doc, $n) { if ($n) then count($doc//a[number(@id) = $n]) + $f($f, $doc, $n - 1) else 0 } return $f($f, /, $N)",
        "let $t := array { (1 to $N) ! { 'k': . } } return count(for $n in 1 to $N return $t?*[?k = $n])",
        "let $a := //a return count(for $x in $a return $a[. is $x])",
        "count(for $a in //a return //b[.. is $a])",
        "count(for $a in //a return $a/following::b[preceding::a[1] is $a] | $a/b[../@id = 1])",
        "let $s := //a ! `x{@id} y{@ref}` return count(for $n in 1 to $N return $s[contains-token(., 'y' || $n)])",
        "let $a := //a return count(//a[. intersect $a])",
        "count(for $x in /r/* let $n := $x/following-sibling::a[1] return $x/following::*[. precedes-or-is $n and @id])",
        "let $s := (1 to $N) ! string() return count($s ! index-of($s, .))",
        "count((1 to $N)[(. * 2) = (1 to $N) ! (. * 2)])",
    ] {
        gives_size(expr);
    }
}

#[test]
fn invariants() {
    gives_size("count(//a[@id <= max(../a/@id)])");
    gives_size("count(//b[count(root(.)//a[@ref > 0]) = $N])");
    gives_size("let $doc := (/) return count(sort(1 to $N, (), fn($n) { $n + sum($doc//a/@id) }))");
}

#[test]
fn axes() {
    for expr in [
        "count(//a[count(preceding::a) + 1 = @id])",
        "count(//a[count(preceding-sibling::*) = @id])",
        "count(//a[preceding::first])",
        "count(//a[preceding-sibling::first[1]])",
        "count(for $n in 1 to $N return /r/a[$n])",
        "count(//b[../../a[last()]])",
        "count(//a[following-sibling::a[2000] or preceding-sibling-or-self::a[position() = 2000]])",
        "count(for $a in //a, $k in 1 to 1 + count($a/c) return $a/preceding-sibling::*[position() le $k])",
        "count(//(a/b | /r/c | //b))",
    ] {
        gives_size(expr);
    }
}

#[test]
fn deep_trees() {
    let xml = format!("{}{}", "<a><b/>".repeat(SIZE), "</a>".repeat(SIZE));
    for expr in [
        "count(//a/*[last()])",
        "count(//a[descendant-or-self::*[last()]/self::b])",
        "count(//a[count(descendant-or-self::*) mod 2 = 0])",
        "count(//a[let $n := count(.//*) + 1 return descendant-or-self::*[$n]/self::b])",
    ] {
        gives_size_on(&xml, expr);
    }
}

#[test]
fn values() {
    for expr in [
        "count(fold-left(1 to $N, { 'n': 0, 'log': () }, fn($s, $i) { { 'log': ($s?log, $i), 'n': $s?n } })?log)",
        "count(fold-left(1 to $N, {}, fn($m, $i) { map:put($m, $i mod 2, ($m($i mod 2), $i)) })?*)",
        "count(scan(1 to $N, (), fn($s, $i) { $i, $s })[last()]?*)",
        "count(fold-left(//a, (), fn($s, $a) { $a, $s }))",
        "array:size(fold-left(1 to $N, [], fn($q, $i) { array { $q?*, $i } }))",
        "array:size(fold-left(1 to $N, [], fn($q, $i) { array { $i, $q?* } }))",
        "array:size(fold-left(1 to $N, [], fn($q, $i) { array { array:items($q), $i } }))",
        "count(fold-left(1 to $N, (), fn($s, $i) { insert-before($s, $i idiv 2, $i) }))",
        "count(fold-left(1 to $N, (1 to $N) ! 0, fn($s, $i) { $s[position() lt $i], $i, $s[position() gt $i] }))",
        "map:size(fold-left(1 to $N, {}, fn($m, $i) { map:merge(({ $i: $i }, $m)) }))",
        "map:size(fold-left(1 to $N, {}, fn($m as map(xs:integer, xs:integer), $i) { map:put($m, $i, $i) }))",
        "let $s := (1 to $N) ! (. mod 7) return count(for $i in 1 to $N return $s[position() ge $i and position() le $i])",
        "let $s := (1 to $N) ! (. mod 7) return count(for $a in //a return $s[position() >= $a/@id and position() <= $a/@id])",
        "let $t := string-join((1 to $N) ! 'caféteria au lait, café ') return count((1 to $N)[substring($t, 24 * . - 1, 1) = 'é'])",
        "count(fold-left(1 to $N, (1 to 2 * $N) ! (. * 2), fn($s, $i) { $s[position() ne $i] }))",
        "map:size(fold-left(1 to $N, {}, fn($m, $i) { { $m, $i: 1 } }))",
        "map:size(fold-left(1 to $N, map:build(1 to $N), fn($m, $i) { map:remove($m, head(map:keys($m))) => map:put(-$i, 0) }))",
        "map:size(fold-left(1 to $N, {}, fn($m, $i) { if ($i = map:keys($m)) then $m else map:put($m, $i, count(map:keys($m))) }))",
        "let $s := (1 to $N) ! ('a' || .) return count(for $i in 1 to $N return $i[every $x in $s satisfies $x ne 'b' || $i])",
        "let $d := jtree(array { 1 to $N }) return count(for $i in 1 to $N return $d/*[$i][count(preceding-sibling::*) lt $i])",
        "let $t := string-join((1 to $N) ! 'é'), $f := fn($f, $i) { if ($i gt $N) then 0 else count(characters($t)[$i]) + $f($f, $i + 1) } return $f($f, 1)",
    ] {
        gives_size(expr);
    }
}

#[test]
fn declared_types_that_convert() {
    for expr in [
        "count(fold-left(1 to $N, (), fn($s as xs:double*, $i) { $s, $i }))",
        "count(fold-left(1 to $N, (), fn($s, $i) as xs:double* { $i, $s }))",
        "count(fold-left(1 to $N, (), fn($s as enum('a', 'b')*, $i) as enum('a', 'b')* { $s, 'a' }))",
        "count(fold-left(1 to $N, (), fn($s as record(x)*, $i) { $s, { 'x': $i } }))",
        "array:size(fold-left(1 to $N, [], fn($a as array(record(x)), $i) { array:append($a, { 'x': $i }) }))",
        "array:size(fold-left(1 to $N, array { 1 to $N }, fn($a as array(xs:double), $i) { array:put($a, $i, $i) }))",
        "map:size(fold-left(//a, {}, fn($m as map(xs:string, xs:double), $a) { map:put($m, $a/@id, $a/@ref) }))",
    ] {
        gives_size(expr);
    }
}

#[test]
fn an_index_on_a_document_serves_later_evaluations() {
    let rows: String = (1..=SIZE).map(|n| format!("<a id='{n}'/>")).collect();
    let root = xml::parse_str(&format!("<r>{rows}</r>"), &xml::Options::default()).unwrap();
    let variables = vec![(QName::unqualified("n"), SequenceType::ANY)];
    let settings = Settings { variables, ..Settings::default() };
    for search in ["count(//a[@id = $n])", "count(//a[number(@id) = $n])"] {
        let program = compile(search, &settings).unwrap();
        Budget::default().with_max_steps(SIZE * STEPS_PER_ITEM).run(|| {
            for n in 1..=SIZE {
                let (context_value, variables) = (Some(root.clone().into()), vec![n.into()]);
                let input = Input { context_value, variables, ..Input::default() };
                assert_eq!(xpath4_vm::evaluate(&program, input).unwrap().as_i64(), Some(1));
            }
        });
    }
}
