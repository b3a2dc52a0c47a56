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

/// Each case is a pattern, its flags, and a text with the expected matches in ‹›.
#[track_caller]
fn check(cases: &[(&str, &str, &str)]) {
    for &(pattern, flags, marked) in cases {
        let text = marked.replace(['‹', '›'], "");
        assert_eq!(replace(&text, pattern, flags, "‹$0›").unwrap(), marked, "{pattern}");
        // The same again without the ASCII shortcut, and on the backtracking engine.
        let mut regex = Regex::new(pattern, flags).unwrap();
        regex.literal = None;
        regex.engines[Alphabet::Unicode as usize].automaton.set(None).unwrap();
        let replaced = Replacement::new(&regex, "‹$0›").unwrap().apply(Subject::new(&text, false));
        assert_eq!(replaced.unwrap().unwrap_or(text), marked, "{pattern}, backtracking");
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
