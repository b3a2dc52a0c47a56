//! The grammar of Invisible XML's own notation, which parses every other grammar.

use super::characters::CharacterSet;
use super::rules::{Mark, Rules, Symbol, Terms};

/// A rule's name with its mark, and its alternatives in a shorthand that needs no parser.
///
/// Spaces separate terms. A term is a rule's name, `=text` to match and keep text, `~text` to
/// match and drop it, or a name from [`character_set`]; it may end in `?`, `*` or `+`.
const RULES: &[(&str, &[&str])] = &[
    ("ixml", &["s opening? rule next-rule* s"]),
    ("-opening", &["prolog gap"]),
    ("-next-rule", &["gap rule"]),
    ("-s", &["spacing*"]),
    ("-gap", &["spacing+"]),
    ("-spacing", &["WHITESPACE", "comment"]),
    ("comment", &["~{ remark* ~}"]),
    ("-remark", &["NO-BRACE", "comment"]),
    ("prolog", &["version"]),
    ("version", &["~ixml gap ~version gap string s ~."]),
    ("rule", &["naming ~: s choice ~.", "naming ~= s choice ~."]),
    ("-naming", &["marking? name s renaming?"]),
    ("-marking", &["mark s"]),
    ("-renaming", &["~> s alias s"]),
    ("@mark", &["=@", "=^", "=-"]),
    ("@name", &["NAME-START NAME-PART*"]),
    ("@alias", &["name"]),
    ("alts", &["choice"]),
    ("-choice", &["alt", "choice or alt"]),
    ("-or", &["~; s", "~| s"]),
    ("alt", &["terms?"]),
    ("-terms", &["term", "terms ~, s term"]),
    ("-term", &["factor", "option", "repeat0", "repeat1"]),
    (
        "-factor",
        &["literal", "inclusion", "exclusion", "nonterminal", "insertion", "~( s alts ~) s"],
    ),
    ("option", &["factor ~? s"]),
    ("repeat0", &["factor ~* s", "factor ~** s sep"]),
    ("repeat1", &["factor ~+ s", "factor ~++ s sep"]),
    ("sep", &["factor"]),
    ("nonterminal", &["naming"]),
    ("literal", &["terminal-marking? text s"]),
    ("insertion", &["~+ s text s"]),
    ("-text", &["string", "~# hex"]),
    ("-terminal-marking", &["tmark s"]),
    ("@tmark", &["=^", "=-"]),
    ("@string", &["~\" in-quotes+ ~\"", "~' in-apostrophes+ ~'"]),
    ("-in-quotes", &["NO-QUOTE", "=\" ~\""]),
    ("-in-apostrophes", &["NO-APOSTROPHE", "=' ~'"]),
    ("@hex", &["HEX+"]),
    ("inclusion", &["terminal-marking? set"]),
    ("exclusion", &["terminal-marking? ~~ s set"]),
    ("-set", &["~[ s members? ~] s"]),
    ("-members", &["member s", "members or member s"]),
    ("member", &["text", "from s ~- s to", "code"]),
    ("@from", &["character"]),
    ("@to", &["character"]),
    ("-character", &["~\" in-quotes ~\"", "~' in-apostrophes ~'", "=# hex"]),
    ("@code", &["CAPITAL LETTER?"]),
];

pub fn rules() -> Rules {
    let mut rules = Rules::default();
    for (name, alternatives) in RULES {
        let (mark, name) = match name.split_at(1) {
            ("-", name) => (Mark::Hidden, name),
            ("@", name) => (Mark::Attribute, name),
            _ => (Mark::Element, *name),
        };
        let rule = rules.declare(name);
        let terms =
            |terms: &&str| terms.split(' ').flat_map(|word| term(&mut rules, word)).collect();
        let alternatives = alternatives.iter().map(terms).collect();
        rules.define(rule, mark, name, alternatives);
    }
    rules
}

fn term(rules: &mut Rules, word: &str) -> Terms {
    if let (sign @ ("=" | "~"), text) = word.split_at(1) {
        return rules.literal(text, sign == "~");
    }
    let name = word.trim_end_matches(['?', '*', '+']);
    let factor = vec![match character_set(name) {
        Some(set) => rules.terminal(set, name == "WHITESPACE"),
        None => Symbol::of_rule(rules.declare(name)),
    }];
    match &word[name.len()..] {
        "?" => vec![rules.option(factor)],
        "*" => vec![rules.zero_or_more(factor, Vec::new())],
        "+" => vec![rules.one_or_more(factor, Vec::new())],
        _ => factor,
    }
}

fn character_set(name: &str) -> Option<CharacterSet> {
    let of = CharacterSet::of;
    Some(match name {
        "WHITESPACE" => of("\t\n\r").with_category("Zs")?,
        "NO-BRACE" => of("{}").excluded(),
        "NAME-START" => of("_").with_category("L")?,
        "NAME-PART" => of("_-.·‿⁀").with_category("L")?.with_category("Nd")?.with_category("Mn")?,
        "NO-QUOTE" => of("\"").with_category("Cc")?.excluded(),
        "NO-APOSTROPHE" => of("'").with_category("Cc")?.excluded(),
        "HEX" => of("").with_range('0'..='9').with_range('a'..='f').with_range('A'..='F'),
        "CAPITAL" => of("").with_range('A'..='Z'),
        "LETTER" => of("").with_range('A'..='Z').with_range('a'..='z'),
        _ => return None,
    })
}
