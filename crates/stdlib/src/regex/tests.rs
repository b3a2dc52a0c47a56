//! Regular expressions: their syntax, flags, matches and replacements.

use std::time::Duration;

use xpath4_xdm::Limit;
use xpath4_xdm::budget::Budget;
use xpath4_xdm::name::{is_ncname_char, is_ncname_start};

use super::*;

fn replace(text: &str, pattern: &str, flags: &str, template: &str) -> Result<String> {
    let regex = Regex::new(pattern, flags)?;
    let replaced = Replacement::new(&regex, template)?.apply(text.into())?;
    assert_eq!(regex.is_match(text.into())?, replaced.is_some(), "{pattern}");
    Ok(replaced.unwrap_or_else(|| text.to_owned()))
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Engine {
    Automaton,
    Scanner,
    Backtracker,
}

/// Replaces without the shortcuts for simple patterns and ASCII, and with no better engine than this one.
fn replace_with(engine: Engine, text: &str, pattern: &str, flags: &str, template: &str) -> String {
    let mut regex = Regex::new(pattern, flags).unwrap();
    (regex.literal, regex.class_run, regex.trial) = (None, None, Trial::over());
    let engines = &regex.engines[Alphabet::Unicode as usize];
    if engine != Engine::Automaton {
        engines.automaton.set(None).unwrap();
    }
    if engine == Engine::Backtracker {
        engines.scanner.set(None).unwrap();
    }
    let replaced = Replacement::new(&regex, template).unwrap().apply(Subject::new(text, false));
    replaced.unwrap().unwrap_or_else(|| text.to_owned())
}

/// Each case is a pattern, its flags, and a text with the expected matches in ‹›.
#[track_caller]
fn check(cases: &[(&str, &str, &str)]) {
    for &(pattern, flags, marked) in cases {
        let text = marked.replace(['‹', '›'], "");
        assert_eq!(replace(&text, pattern, flags, "‹$0›").unwrap(), marked, "{pattern}");
        for engine in [Engine::Automaton, Engine::Scanner, Engine::Backtracker] {
            let replaced = replace_with(engine, &text, pattern, flags, "‹$0›");
            assert_eq!(replaced, marked, "{pattern}, {engine:?}");
        }
    }
}

#[test]
fn classes() {
    check(&[
        ("[a-f-[b-e-[c]]]", "", "‹a›b‹c›de‹f›"),
        ("[^a-c-[x]]", "", "ax‹y›"),
        ("[-a][a-][a-c-x]", "", "‹---›"),
        (r"\w+", "", "‹a+b›_‹é1›-"),
        (r"\d\s\i\c", "", "‹٣\t:-›"),
        (r"\p{Zl}|\p{IsGreek}|\P{IsBasicLatin}\p{Lu}", "", "‹\u{2028}›a‹λ›‹éA›"),
        (r"a\p{IsLowSurrogates}?|é", "", "‹a›b"),
        (".", "", "‹a›\r\n"),
    ]);
}

#[test]
fn name_classes_agree_with_names() {
    for (letter, is_member) in [('i', is_ncname_start as fn(char) -> bool), ('c', is_ncname_char)] {
        for range in classes::multi_character(letter).unwrap().iter() {
            let (start, end) = (range.start(), range.end());
            assert!([start, end].iter().all(|&c| c == ':' || is_member(c)));
            let neighbours = [u32::from(start) - 1, u32::from(end) + 1];
            assert!(!neighbours.into_iter().filter_map(char::from_u32).any(is_member));
        }
    }
}

#[test]
fn flags() {
    check(&[
        ("a.", "s", "‹a\n›"),
        ("[k-m-[L]]", "i", "‹K›‹\u{212A}›l"),
        (r"\p{Lu}", "i", "a‹B›"),
        ("a b [ ] \\ d", "x", "‹ab 1›"),
        (r"a#one#\#[#]#two", "c", "‹a##›"),
        ("^", "m", "‹›a\n‹›b\n"),
        ("$", "m", "a‹›\nb‹›\n"),
        ("^b\n", "m", "a\n‹b\n›"),
        ("^a|b$", "", "‹a›b\na‹b›"),
    ]);
    assert_eq!(replace("A.b", "a.", "qi", r"$\").unwrap(), r"$\b");
    assert!(Regex::new("a", "g").unwrap_err().is("FORX0001"));
}

#[test]
fn empty_matches_may_follow_others() {
    check(&[("a*", "", "‹aa›‹›é‹›"), ("", "", "‹›é‹›x‹›"), ("a+?", "", "‹a›‹a›")]);
    check(&[("(?:^)*a(?:)+(?:$){0}", "", "b‹a›")]);
}

#[test]
fn back_references_and_assertions() {
    check(&[
        (r"(.)\1", "", "a‹bb›cC"),
        (r"(?<x>.)\k<x>", "i", "a‹éÉ›"),
        (r"(a)?b\1c", "", "‹bc›‹abac›"),
        (r"(a)\10", "", "‹aa0›"),
        (r"\b", "", "‹›a‹›_‹›+é‹›"),
        (r"\B", "", "a‹›b ‹›"),
        ("(?<=a|bc)x(?!y)", "", "a‹x›bc‹x›cx axy"),
        ("(*negative_lookbehind:a)x(*positive_lookahead:y)", "", "axy‹x›y"),
    ]);
}

#[test]
fn invalid_patterns() {
    let patterns = r"( ) [ ] } a{ a{,1} a{2,1} a** ^* \b+ (?=a)? [] [^] [b-a] [a-\d] [--a] [a[b]]
        [a-[b]c] \ \0 \x \1 (a\1) [\b] \p{Xx} \p{IsNowhere} \pL (?i)a (?<1>a) (?<n>a)(?<n>b)
        \k<n> (?<=a+) (?<=(a)) (?<=(?:a)) (?<=^)";
    for pattern in patterns.split_whitespace() {
        assert!(Regex::new(pattern, "").unwrap_err().is("FORX0002"), "{pattern}");
    }
}

#[test]
fn replacement_strings() {
    let replaced = replace("ab", "(?<n>a)(x){0}(b)", "", r"$3$<n>$2$7$31\$\\$01");
    assert_eq!(replaced.unwrap(), r"bab1$\a");
    for template in ["$", "$x", r"\n", "$<m>", "$<n"] {
        assert!(replace("", "(?<n>a)", "", template).unwrap_err().is("FORX0004"), "{template}");
    }
}

#[test]
fn large_counts_need_no_large_automaton() {
    check(&[("a{4000000000}", "", "aaa"), (r"\w{2,900000}", "", "a ‹éé›")]);
}

#[test]
fn a_long_text_alone_does_not_reach_the_step_limit() {
    let text = "ab".repeat(300_000) + "cc";
    assert!(Regex::new(r"(.)\1", "").unwrap().is_match(text.as_str().into()).unwrap());
}

#[test]
fn the_engines_agree() {
    struct Dice(u64);
    impl Dice {
        fn pick<'a>(&mut self, faces: &[&'a str]) -> &'a str {
            self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            faces[(self.0 >> 33) as usize % faces.len()]
        }

        fn pattern(&mut self, depth: usize) -> String {
            let count =
                self.pick(&["", "", "*", "+", "?", "*?", "+?", "??", "{2}", "{1,3}", "{2,}?"]);
            match self.pick(if depth == 0 {
                &["atom"]
            } else {
                &["atom", "both", "both", "either", "^", "$"]
            }) {
                "atom" => {
                    self.pick(&["a", "b", "é", ".", "[ab]", r"\n", "[^a]"]).to_owned() + count
                }
                "both" => self.pattern(depth - 1) + &self.pattern(depth - 1),
                // Engines differ in what a repeated group captures when it can be empty.
                "either" => {
                    format!("({}a|b{}){count}", self.pattern(depth - 1), self.pattern(depth - 1))
                }
                "^" => format!("^{}", self.pattern(depth - 1)),
                _ => self.pattern(depth - 1) + "$",
            }
        }
    }
    let mut dice = Dice(4);
    for _ in 0..400 {
        let (pattern, flags) = (dice.pattern(3), dice.pick(&["", "m"]));
        let text: String = (0..14).map(|_| dice.pick(&["a", "a", "b", "b", "é", "\n"])).collect();
        let [automaton, scanner, backtracker] =
            [Engine::Automaton, Engine::Scanner, Engine::Backtracker]
                .map(|engine| replace_with(engine, &text, &pattern, flags, "‹$0|$1|$2›"));
        assert_eq!(
            (&scanner, &backtracker),
            (&automaton, &automaton),
            "{pattern} {flags} {text:?}"
        );
    }
    // Whichever patterns begin on the backtracker must give what their automaton will give later.
    for _ in 0..400 {
        let [a, b, c] = [1, 2, 1].map(|depth| dice.pattern(depth));
        let count = dice.pick(&["", "?", "??", "*", "+", "*?", "{2}", "{0,2}"]);
        let (pattern, flags) = (format!("({a}|({b})){count}{c}"), dice.pick(&["", "m", "i"]));
        let text: String = (0..9).map(|_| dice.pick(&["a", "A", "b", "b", "é", "\n"])).collect();
        let first = replace(&text, &pattern, flags, "‹$0|$1|$2›").unwrap();
        let later = replace_with(Engine::Automaton, &text, &pattern, flags, "‹$0|$1|$2›");
        assert_eq!(first, later, "{pattern} {flags} {text:?}");
    }
}

#[test]
fn a_pattern_gets_an_automaton_once_backtracking_has_cost_as_much() {
    let has_automaton_after = |pattern: &str, text: &str, searches: usize| {
        let regex = Regex::new(pattern, "").unwrap();
        assert!((0..searches).all(|_| regex.is_match(text.into()).unwrap()));
        regex.engines[Alphabet::Ascii as usize].automaton.get().is_some()
    };
    let text = "ab".repeat(30) + "c";
    assert!(!has_automaton_after("(a|b)+c", &text, 10));
    assert!(has_automaton_after("(a|b)+c", &text, 1000));
    assert!(!has_automaton_after(r"^\d+$", "2024", 10_000));
}

#[test]
fn simple_patterns_need_no_engine() {
    for pattern in [",", ",+", "[, ]", r"\W+", r"\W", "[^a]+", "é", r"\p{Ll}"] {
        for text in ["a", ",", ",,a, b,", "a,é,,€ b", &"ab,, ".repeat(40)] {
            let marked = replace_with(Engine::Automaton, text, pattern, "", "|");
            assert_eq!(replace(text, pattern, "", "|").unwrap(), marked, "{pattern} {text}");
            let regex = Regex::new(pattern, "").unwrap();
            match regex.simple_tokens(text.into()) {
                Some(tokens) => {
                    assert!(tokens.map(|it| &text[it]).eq(marked.split('|')), "{pattern} {text}")
                }
                None => assert!(!text.is_ascii()),
            }
        }
    }
}

#[test]
fn loops_whose_body_may_be_empty() {
    check(&[("(a*)*b", "", "‹aab›‹b›"), ("(|a)*", "", "‹›a‹›"), ("(a|b?)+c", "", "‹abac›")]);
    check(&[
        (r"^(a*)*\1$", "", "‹a›"),
        ("(a?){70000}b", "", "‹aab›"),
        ("(ab){2,70000}?", "", "‹abab›ab"),
    ]);
}

#[test]
fn long_texts_are_searched_in_pieces() {
    let filler = "é-".repeat(800_000);
    let text = format!("{filler}key=1{filler}key=22");
    assert_eq!(replace(&text, r"key=(\d+)", "", "$1").unwrap(), format!("{filler}1{filler}22"));
    assert_eq!(replace(&text[2_000_001..], r"^[^k]*(k.*)=(\d+)$", "", "$2").unwrap(), "22");
}

#[test]
fn look_around_and_word_boundaries_take_linear_time() {
    let text = "word ".repeat(2000) + "!";
    for pattern in [r"\b(\w+\s?)+$", r"^(?=(\w+\s?)+$)", r"\b\w+.*\w+\?"] {
        let mut budget = Budget::default().with_max_steps(100 * text.len());
        assert_eq!(budget.run(|| replace(&text, pattern, "", "")).unwrap(), text);
    }
}

#[test]
fn a_search_pays_for_what_it_reads() {
    let text = "a".repeat(200_000);
    for pattern in ["a.*b|a", "(?:(?=a*b|a)a)*$"] {
        let mut budget = Budget::default().with_max_steps(1_000_000);
        assert_eq!(
            budget.run(|| replace(&text, pattern, "", "")).unwrap_err().limit(),
            Some(Limit::Time)
        );
    }
}

#[test]
fn runaway_patterns_stop() {
    let limit = |text: &str, pattern: &str| replace(text, pattern, "", "").unwrap_err().limit();
    assert_eq!(limit(&"a".repeat(60), r"^(a|aa)+\1[^a]"), Some(Limit::Backtracking));
    assert_eq!(limit("", &"(".repeat(100_000)), Some(Limit::ExpressionNesting));
    let mut budget = Budget::default().with_timeout(Duration::ZERO);
    assert_eq!(budget.run(|| limit(&"a".repeat(10_000), "a")), Some(Limit::Time));
}

#[test]
fn the_deepest_pattern_fits_a_small_stack() {
    let pattern = "(x|y".repeat(250) + &")*".repeat(250);
    let work = move || replace("yyx", &pattern, "", "").unwrap();
    let thread = std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap();
    assert_eq!(thread.join().unwrap(), "");
}
