//! The clauses of FLWOR expressions.

use super::{check, check_in_little_memory, explained};

#[test]
fn filter_and_number_tuples() {
    check(
        r#"for $b in //book where $b/@price count $n return $n || $b/@id → "1b1", "2b2", "3b3"
           for $a in 1 to 3, $b in 1 to 3 while $a + $b lt 5 return $a || $b → "11", "12", "13", "21", "22"
           for $s in //shelf for $n allowing empty at $i in $s/book/*:note return $i → 1, 0, 0
           for $i in 1 to 2 return (for $j in 7 to 8 count $c return $c) → 1, 2, 1, 2
           let $x := 1 where $x gt 1 return $x → ()"#,
    );
}

#[test]
fn order_by_is_stable_and_places_empty_keys() {
    check(
        r#"for $b in //book order by xs:decimal($b/@price) return $b → b4, b3, b1, b2
           for $b in //book order by $b/@price descending empty greatest return $b → b4, b3, b2, b1
           for $x in (2, 1, 4, 3) order by $x mod 2 count $n order by $n idiv 3 descending return $x → 1, 3, 2, 4
           for $x in 1 to 4 order by (5, number('x'), -1)[$x] empty greatest return $x → 3, 1, 2, 4
           declare default order empty greatest; for $x in 0 to 1 order by (9)[$x] return $x → 1, 0
           for $x in ('b', 'A', 'a') order by $x collation 'http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive' return $x → "A", "a", "b"
           for $x in (1, 'a') order by $x return $x → XPTY0004
           for $x in 1 to 2 order by ($x, $x) return $x → XPTY0004
           for $x in 1 order by $x collation 'urn:none' return $x → XQST0076"#,
    );
}

#[test]
fn group_by_gathers_the_other_variables() {
    check(
        r#"for $x at $i in 11 to 15 let $y := -$x group by $k := $x mod 2 return `{ $k }:{ $i }:{ sum($y) }` → "1:1 3 5:-39", "0:2 4:-26"
           for $k in (1, 1.0, 1e0, '1', xs:untypedAtomic('1')) let $n := 1 group by $k return count($n) → 3, 2
           for $b in //book group by $p := $b/@none, $s := $b/../@id return count($b) → 2, 1, 1
           let $outer := 1 return for $x in 1 to 3 group by $k := 0 return $outer → 1
           let $x := 1 return for $y in 2 group by $x return $y → XQST0094
           for $x in 1 group by $k := (1, 2) return $k → XPTY0004"#,
    );
}

#[test]
fn windows_tumble_and_slide() {
    check(
        r#"for tumbling window $w in 1 to 7 start at $s end at $e when $e - $s eq 2 return string-join($w) → "123", "456", "7"
           for tumbling window $w in 1 to 7 start at $s only end at $e when $e - $s eq 2 return string-join($w) → "123", "456"
           for tumbling window $w in (1, 2, 3, 4, 5) start $s when $s mod 2 eq 0 return string-join($w) → "23", "45"
           for sliding window $w in 1 to 4 start $s previous $p end $e next $n when $e gt $s return `{ $p }({ $w }){ $n }` → "(1 2)3", "1(2 3)4", "2(3 4)", "3(4)"
           for tumbling window $w as xs:string in 1 to 2 return $w → XPTY0004
           for tumbling window $w in 1 start $w return 1 → XQST0103"#,
    );
}

#[test]
fn clauses_stream_endless_input() {
    check_in_little_memory(
        "(for $n in N where $n mod 2 eq 0 count $c return $c + $n)[50000] → 150000
         sum(for $n in N while $n le 100000 return 1) → 100000
         count(for $a in N, $b in 1 to 2 count $c while $c le 99999 return $b) → 99999
         (for $n allowing empty in N let $m := -$n return $m)[50000] → -50000
         (for tumbling window $w in N start at $s when $s mod 3 eq 1 return sum($w))[30000]
           → 269997
         (for tumbling window $w in N end $e next $n when $n mod 2 return sum($w))[30000] → 119999
         (for sliding window $w in N start $s end $e when $e - $s eq 2 return sum($w))[50000]
           → 150003
         head(for tumbling window $w in N start $s when $s eq 90000 end $e when $e gt $s return $w)
           → 90000
         (for $n in N return <a>{ $n }</a>)[50000] → <a>50000</a>
         declare variable $all := N; (for $n in $all where $n gt 9 return $n)[2] → 11
         declare function from($n) { $n, from($n + 1) }; from(1)[50000] → 50000
         declare function odd($s) { $s[. mod 2 eq 1] }; odd(N)[50000] → 99999
         (switch (1) case 1 return N default return 0)[50000] → 50000",
    );
}

#[test]
fn a_where_clause_finds_its_join() {
    for (query, expected) in [
        ("for $a in //book, $b in //book where $b/@ref = $a/@id return $b", "b4"),
        (
            "for $a in //book for $b in //book let $r := $b/@ref where $a/@id eq $r return <p>{ $a/@id }</p>",
            r#"<p id="b1"/>"#,
        ),
        (
            "for $a in //book let $all := for $b in //book where $b/@ref = $a/@id return <b/> return count($all)",
            "1, 0, 0, 0",
        ),
        ("for $a in //book, $b in //book where $b/@ref = $a/@id order by $a/@id return $b", "b4"),
        (
            "for $a in //book, $b in //book let $e := <e>{ $b/title/text() }</e> where $b/@ref = $a/@id return ($e, $e)",
            "<e>Dog</e>, <e>Dog</e>",
        ),
        ("for $a in //book, $b in //book where $b/@ref = $a/@id count $n return $n", "1"),
    ] {
        check(&format!("{query} → {expected}"));
        let text = explained(query);
        assert!(text.contains(" Find "), "{query}\n{text}");
    }
}
