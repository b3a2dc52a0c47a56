//! What is inferred about each kind of expression.
//!
//! A claim that is too strong fails the checks of a debug build in any test. One that is too weak
//! only costs speed, so nothing but these tables would notice it.

use xpath4_xdm::QName;

use super::{Effects, Graph, Id, Properties};
use crate::{Inputs, Language, Settings, analyze, sequence_type};

/// The external variables of every case, whose values the optimizer cannot know.
const VARIABLES: [(&str, &str); 12] = [
    ("i", "xs:integer"),
    ("is", "xs:integer*"),
    ("maybe", "xs:integer?"),
    ("decimals", "xs:decimal*"),
    ("doubles", "xs:double*"),
    ("s", "xs:string"),
    ("b", "xs:boolean"),
    ("date", "xs:date"),
    ("n", "element()"),
    ("nodes", "element()*"),
    ("f", "fn() as item()*"),
    ("any", "item()*"),
];

fn optimized(expression: &str) -> (Graph, Id) {
    let mut settings = Settings { language: Language::XQuery, ..Settings::default() };
    let declared =
        |(name, kind)| (QName::unqualified(name), sequence_type(kind, &settings).unwrap());
    settings.variables = VARIABLES.map(declared).into();
    analyze(Inputs::default(), expression, &settings).unwrap()
}

/// Compares each outcome of a table with what `describe` says of the expression's properties.
#[track_caller]
fn assert_inferred(describe: impl Fn(Properties) -> String, table: &str) {
    let mut failures = Vec::new();
    for case in xpath4_testing::cases(table) {
        let (graph, root) = optimized(&case.expression);
        let found = describe(graph[root].properties);
        if found != case.expected {
            failures.push(format!("{} → {found}, and not {}", case.expression, case.expected));
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn kinds_and_counts_of_items() {
    assert_inferred(
        |known| known.to_string(),
        "$i + 1 → integer
         $maybe + 1 → integer?
         $i div 2 → number
         $i * 2e0 → double
         $i eq 1 → boolean
         $maybe eq 1 → boolean?
         $is = 1 → boolean
         $s || $i → string
         $i, $i → integer+
         $maybe, $maybe → integer*
         $i, () → integer
         $i, (if ($b) then () else ()) → integer
         $i, (if ($b) then () else error()) → integer+
         if ($b) then $i else () → integer?
         if ($b) then $i else error() → integer
         if ($b) then $i else $s → atomic
         $is[$i] → integer?
         $is[last()] → integer?
         $is[. gt 1] → integer*
         $is ! string() → string*
         count($any) → integer
         sum($is ! (. + 1), ()) → integer?
         sum($doubles ! (. + 1), ()) → double?
         sum($decimals ! (. + 1), ()) → number?
         sort-with($is, fn($x, $y) { $x - $y }) → integer*
         fold-left($is, 0, fn($sum, $x) { $sum + $x }) → integer
         generate($i, fn { . + 1 }) → integer+ maybe lazy
         let $x as xs:integer+ := $is return $x → integer+
         let $x as xs:integer := $maybe return $x → integer
         let $x as xs:string? := $n return $x → string
         for $x in $is order by $x return $x → integer*
         for $x in $is, $y in $is order by $y return $x + $y → integer*",
    );
}

#[test]
fn order_and_nesting_of_nodes() {
    let describe =
        |known: Properties| format!("{known}, {}", if known.is_flat { "flat" } else { "may nest" });
    assert_inferred(
        describe,
        "$n/a → node* ordered, flat
         $n/a/b → node* ordered, flat
         $n//a → node* ordered, may nest
         $n//a/b → node* ordered, may nest
         $n//@k → node* ordered, flat
         $nodes/@* → node* ordered, flat
         $n/@k → node?, flat
         $n/.. → node?, flat
         $nodes/.. → node* ordered, may nest
         $n/following-sibling::a → node* ordered, flat
         $n/a/following-sibling::a → node* ordered, may nest",
    );
}

#[test]
fn effects() {
    let names = [
        (Effects::FAILS, "fails"),
        (Effects::ACTS, "acts"),
        (Effects::MAKES_IDENTITY, "makes"),
        (Effects::RECURSES, "recurses"),
    ];
    let describe = |known: Properties| {
        let found = names.iter().filter(|(effect, _)| known.effects.includes(*effect));
        let found: Vec<&str> = found.map(|(_, name)| *name).collect();
        if found.is_empty() { "none".to_owned() } else { found.join(" ") }
    };
    assert_inferred(
        describe,
        "$i + 1, $i mod 2 → none
         $i mod $i → fails
         $is + 1 → fails
         $i lt 1, $is = 1, $s = $n → none
         $is eq 1 → fails
         $s = $i → fails
         not($nodes), not($s), not($maybe) → none
         not($is) → fails
         not($date) → fails
         not($f) → fails
         $any[$is], $any[$s], $any[$nodes] → none
         $any[$date] → fails
         $s || $i → none
         $s || $f → fails
         $n/a, contains($n, 'x') → none
         contains($nodes, 'x') → fails
         $any/a → fails
         fn { $i idiv 0 } → makes
         trace($i) → fails acts makes
         $f() → fails acts makes",
    );
}

#[test]
fn the_printed_form_names_each_variable_where_it_is_bound_and_read() {
    let (graph, root) = optimized("for $x at $at in $is return $x * $at");
    expect_test::expect![[r#"
        for $23 at $24  : integer*
          $3  : integer*
          *  : integer
            $23  : integer
            $24  : integer
    "#]]
    .assert_eq(&graph.describe(root));
}
