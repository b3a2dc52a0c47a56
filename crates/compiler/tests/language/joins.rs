//! Searches through an index give what a scan gives, for each kind of source, key and caller.

use xpath4_testing::Setup;

use crate::{agreed_result, check};

fn ledger() -> String {
    let row = |n: usize| {
        let (text, day) = (["a", "b", "c", " a"][n % 4], 1 + n % 9);
        let parts: String = (0..n % 3).map(|part| format!("<p k='{}'/>", (n + part) % 5)).collect();
        let number = if n.is_multiple_of(7) { String::new() } else { format!(" n='{}.0'", n % 6) };
        format!("<r id='{n}' k='{}' t='{text}' d='2020-01-0{day}'{number}>{parts}</r>", n % 5)
    };
    let group =
        |group: usize| format!("<g>{}</g>", (0..9).map(|n| row(9 * group + n)).collect::<String>());
    format!("<l>{}{}</l>", (0..3).map(group).collect::<String>(), row(99))
}

const SOURCES: [&str; 9] = [
    "$doc//r",
    "$doc/l/g/r",
    "$rows",
    "array { $rows }?*",
    "$rows[@t != 'c']",
    "$o/preceding::r",
    "$o/following-sibling::*",
    "$o/../r",
    "$o/ancestor::l/g/r",
];

const CONDITIONS: [&str; 24] = [
    ".. is $o/..",
    "$o is preceding-sibling::r[1]",
    "contains-token(@t, $o/@t)",
    "contains-token((p/@k, 'x ' || @k), ' ' || $o/@k)",
    "@k = $o/@k",
    "$o/@t eq @t",
    "@k = $o/p/@k",
    "p/@k = $o/@k",
    "@n = xs:integer($o/@k)",
    "number(@n) = $o/@k",
    "@t = 'a' and @k = $o/@k",
    "@k = $o/@k and @t = $o/@t",
    "@k = $o/@k or @t = $o/@t",
    "@k = $o/@k or @t = 'c'",
    "@k = $o/@k or not(p)",
    "@id >= $o/@k - 1 and @id < $o/@k + 2",
    "p/@k > number($o/@k) and p/@k < $o/@k + 1",
    "@t > $o/@t",
    "xs:date(@d) = xs:date($o/@d || '+05:00')",
    "@d < xs:date($o/@d)",
    "p[@k = $o/@k]",
    "@n and 6 idiv @n = number($o/@k)",
    ". >> $o and . << $o/following::r[3]",
    "let $k := $o/@k return $k = @k",
];

const CALLERS: [&str; 4] = [
    "for $o in $rows return (SOURCE[CONDITION], '|')",
    "for $o in $rows return (SOURCE[CONDITION][1], '|')",
    "for $o in $rows return (for $r in SOURCE return if (exists($r[CONDITION])) { $r }, '|')",
    "let $f := fn($f, $o) { if ($o) { SOURCE[CONDITION], $f($f, $o/following::r[1]) } } return $f($f, $rows[1])",
];

#[test]
fn an_index_changes_no_result() {
    let setup = Setup::new().document(&ledger());
    for (place, source) in SOURCES.iter().enumerate() {
        for (other, condition) in CONDITIONS.iter().enumerate() {
            // Dividing by zero is guarded for only some of the items.
            let condition = condition.replace("@n and", "@n != 0 and");
            let caller = CALLERS[(place + other) % CALLERS.len()];
            let search = caller.replace("SOURCE", source).replace("CONDITION", &condition);
            let query = format!("let $doc := /, $rows := //r return ({search})");
            agreed_result(&setup, &query);
        }
    }
}

#[test]
fn keys_of_mixed_kinds_are_still_compared() {
    let rows = "let $rows := (1 to 40) ! { 'k': if (. = 30) then 'x' else . } return";
    check(&format!(
        "{rows} for $n in 1 to 9 return $rows[?k instance of xs:integer and ?k = $n]?k
           → 1, 2, 3, 4, 5, 6, 7, 8, 9
         {rows} (1 to 40) ! (let $n := . return $rows[?k = $n][1]?k) → XPTY0004"
    ));
}

#[test]
fn a_list_that_changes_loses_its_index() {
    check("fold-left(1 to 60, (1 to 40) ! (. * 100), fn($s, $i) {
           if (every $n in 1 to 20 satisfies not($n + 1000 * $i + 50 = $s)) then (tail($s), $i + 1000 * $i + 1050) else $s
           }) => count() → 40
         fold-left(1 to 30, [0, array { 1 to 40 }], fn($s, $i) {
           let $a := array:put($s?2, 1, -$i)
           return [$s?1 + count(for $n in 1 to 9 return $a?*[. = -$i + $n - 1]), $a] })?1 → 51");
}

#[test]
fn membership_compares_as_a_scan_does() {
    let list = "let $s := (1 to 40) ! xs:untypedAtomic(. || '.0') return";
    check(&format!(
        "{list} count((1 to 80)[. = $s]) → 40
         {list} count((1 to 80)[string() = $s]) → 0
         {list} sum((1 to 80) ! index-of($s, . || '.0')) → 820"
    ));
    check("let $s := ((1 to 40) ! (. div 2), number('x')) return count((number('y'), 1 to 80)[. = $s])
           → 20");
}

#[test]
fn an_index_drops_no_item_for_which_the_other_branch_gives_one() {
    let setup = Setup::new().document(&ledger());
    for choice in [
        "if (not($r/@k = $o/@k)) then 0 else 1",
        "if (not($r/@k = $o/@k)) then () else 1",
        "if ($r/@k = $o/@k) then 1 else 0",
    ] {
        let query = format!(
            "let $rows := //r for $o in $rows return count(for $r in $rows return {choice})"
        );
        agreed_result(&setup, &query);
    }
}
