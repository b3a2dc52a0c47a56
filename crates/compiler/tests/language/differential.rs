//! Seeded random expressions, evaluated in two ways that must agree.

use xpath4_testing::Setup;

use crate::agreed_result;

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    fn element(&mut self, depth: usize, next_id: &mut usize) -> String {
        *next_id += 1;
        let (name, id, key) = (self.pick(&["a", "b", "c"]), *next_id, self.below(4));
        let count = if depth == 0 { 0 } else { 1 + self.below(3) };
        let content: String =
            (0..count)
                .map(|_| {
                    if self.below(4) == 0 {
                        "t".to_owned()
                    } else {
                        self.element(depth - 1, next_id)
                    }
                })
                .collect();
        let rare = if id % 7 == 0 { " r='x'" } else { "" };
        format!("<{name} id='{id}' k='{key}'{rare}>{content}</{name}>")
    }

    /// Expands the capital letters of a template: nodes, integers, a condition, an axis, a test.
    fn expand(&mut self, template: &str, depth: usize) -> String {
        let expand_one = |letter: char| {
            let (leaves, branches) = match letter {
                'N' => (NODE_LEAVES, NODES),
                'I' => (INTEGER_LEAVES, INTEGERS),
                'C' => (CONDITION_LEAVES, CONDITIONS),
                'A' => (AXES, AXES),
                'T' => (TESTS, TESTS),
                'P' => (POSITIONS, POSITIONS),
                _ => return letter.to_string(),
            };
            let choices = if depth == 0 || self.below(6) == 0 { leaves } else { branches };
            let chosen = self.pick(choices);
            self.expand(chosen, depth.saturating_sub(1))
        };
        template.chars().map(expand_one).collect()
    }
}

// No expression below can raise an error. The context value and `$v` are always one node.
const AXES: &[&str] = &[
    "child",
    "child",
    "descendant",
    "descendant-or-self",
    "parent",
    "ancestor",
    "ancestor-or-self",
    "self",
    "following",
    "preceding",
    "following-sibling",
    "preceding-sibling",
    "following-or-self",
    "preceding-sibling-or-self",
];
const TESTS: &[&str] = &["a", "b", "*", "*", "node()", "(a|c)"];
const POSITIONS: &[&str] = &[
    "1",
    "2",
    "last()",
    "position() < 3",
    "position() > 1",
    "2 to 3",
    "$i",
    "last() - 1",
    "position() mod 2 = 0",
];
const NODE_LEAVES: &[&str] = &[
    "(.)",
    "$v",
    "(//a)",
    "(//a/b)",
    "(//b/*/c)",
    "(//a/b/c)",
    "(//*)",
    "(/*/*)",
    "A::T",
    "(.//b)",
];
const NODES: &[&str] = &[
    "N/A::T",
    "N/A::T[C]",
    "N/A::T[P]",
    "N//T",
    "N//T[P]",
    "N/A::T[C][P]",
    "N/@k",
    "(N)[C]",
    "(N)[P]",
    "(N | N)",
    "(N except N)",
    "(N, N)",
    "(N ! (N))",
    "N/(N)",
    "reverse(N)",
    "head(N)",
    "(for $v in N return N)",
    "(for $v at $i in N return if (C) { N })",
    "(if (C) then N else N)",
    "(let $s := N return ($s, $s[C]))",
    "(N otherwise N)",
    "filter(N, fn { boolean(C) })",
    "(//*)[@k = $v/@k]",
];
const INTEGER_LEAVES: &[&str] = &["1", "2", "$i", "(1 to 3)", "()", "xs:integer(@k)"];
const INTEGERS: &[&str] = &[
    "count(N)",
    "sum(I)",
    "(I, I)",
    "(N ! position())",
    "(for $i in I return I)",
    "(for $v in N return I)",
    "(I)[. > $i]",
    "(I)[P]",
    "(sum(I) * 2 - $i)",
    "(if (C) then I else I)",
    "fold-left(I, 0, fn($a, $i) { $a + $i })",
    "for-each(N, fn { I })",
    "fold-left(N, (), fn($a, $v) { $v/position(), $a })",
    "(let $f := fn($i) { $i + 1 } return (I) ! $f(.))",
    "(let $f := fn($f, $n) { $v ! (if ($n) then (I, $f($f, $n - 1)) else I) } return $f($f, 2))",
    "(let $f := fn($i) { $v ! (I) } return ($f(1), for-each(1 to 2, fn { $f(.) })))",
    "fold-right(I, 0, fn($i, $a) { $a * 2 mod 97 + $i })",
    "max(I)",
    "distinct-values(I)",
    "string-length(string-join(I, '--'))",
    "map:keys(map:merge(for $i in I return { $i: 1 }))",
    "{ 'x': I, 'y': I }?y",
    "[{ 'x': array { I } }, (I) ! { 'x': [.] }]?*?x?*",
];
const CONDITION_LEAVES: &[&str] = &[
    "@k = 1",
    "@k = '1'",
    "A::T != 't'",
    "'t' < A::T",
    "@id = //b/@k",
    "@k = $v/@k",
    "*",
    "text()",
    "@r",
    "self::a",
    "name() = 'b'",
    "$i = 2",
    "contains(., 't')",
];
const CONDITIONS: &[&str] = &[
    "exists(N)",
    "N",
    "not(C)",
    "(C and C)",
    "(C or C)",
    "I = I",
    "I < I",
    "N/@k = N/@k",
    "N/@k = '2'",
    "count(N) > 0",
    "count(N) = 2",
    "(some $v in N satisfies C)",
    "(every $i in I satisfies C)",
];

#[test]
fn optimization_never_changes_a_result() {
    let mut with_items = 0;
    for seed in 0..1500 {
        let mut random = Random(seed);
        let document = random.element(3, &mut 0);
        let template = random.pick(&["N", "N", "I", "boolean(C)"]);
        let expr = format!(
            "let $v := /*, $i := count(/*) return /*/*[1] ! ({})",
            random.expand(template, 3)
        );
        let result = agreed_result(&Setup::new().document(&document), &expr);
        with_items += usize::from(result != "()");
    }
    assert!(with_items > 500);
}

#[test]
fn the_indexes_of_a_large_tree_change_no_result() {
    let (mut random, mut next_id) = (Random(1), 0);
    let mut document = "<a r='x'>".to_owned();
    while next_id < 1000 {
        document += &random.element(6, &mut next_id);
    }
    document += "</a>";
    for expr in [
        "//*[@r], //b[@r], //@r/.., //*[@nothing], //*[@k = 1], //node()[starts-with(@id, '9')]",
        "/a//*[@r], /a/descendant-or-self::*[@r], /a/*[2]//@r/.., count(//@*), //*[@*][last()]",
        "(//*[@r])[5]/@id/following::*[@r], (//@r)[9]/following::*[@*]",
        "//*[self::a or self::c][@k = 0], //*[name() = 'b'], /a/* ! count(.//c)",
        "/a/*[b/following-sibling::c], /a/*[*/preceding::*[@id = 500]], /a/*[.//b/parent::c]",
    ] {
        let result = agreed_result(&Setup::new().document(&document), expr);
        assert!(result.len() > 20, "{expr}: {result}");
    }
}

/// Each stage keeps at least a third of its input, and needs only a prefix of it.
const STAGES: &[&str] = &[
    "(S) ! (. + 1)",
    "(S) ! (., 0)",
    "(S)[position() mod 3 != 0]",
    "(S)[position() > 2]",
    "tail((S))",
    "(0, (S))",
    "((S), 0)",
    "for $x at $i in (S) return $x + $i",
    "let $s := (S) return for-each-pair($s, tail($s), op('+'))",
    "((S) ! [.])?1",
    "fn($s as xs:integer*) as xs:decimal* { $s ! (. * 2) }((S))",
    "remove((S), 2)",
    "insert-before((S), 3, 9)",
    "subsequence(?, 2)((S))",
    "(S) otherwise 1",
    "(S) -> (head(.), .)",
    "array:build((S))?*",
    "scan((S), 0, op('+'))?*",
];

#[test]
fn an_endless_source_gives_the_same_prefix_as_a_long_one() {
    for seed in 0..200 {
        let mut random = Random(seed);
        let pipeline = (0..=random.below(4))
            .fold("S".to_owned(), |inner, _| random.pick(STAGES).replace('S', &inner));
        let from = |source: &str| {
            agreed_result(&Setup::new(), &format!("({})[1 to 6]", pipeline.replace('S', source)))
        };
        let expected = from("(1 to 100)");
        assert_eq!(expected.split(' ').count(), 6, "{pipeline}: {expected}");
        assert_eq!(from("generate(1, fn { . + 1 })"), expected, "{pipeline}");
    }
}
