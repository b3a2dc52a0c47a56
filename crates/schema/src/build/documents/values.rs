//! The forms that the attributes of a schema document have.

use xpath4_xdm::name::{is_ncname, is_whitespace, split_lexical};

use crate::simple::words;

#[derive(Clone, Copy)]
pub enum Form {
    Text,
    Boolean,
    NcName,
    QName,
    QNames,
    /// A namespace name, which must not be empty.
    Namespace,
    Count,
    CountOrUnbounded,
    ZeroOrOne,
    One,
    Keyword(&'static [&'static str]),
    /// `#all`, or a list of these keywords.
    Methods(&'static [&'static str]),
    /// A list of namespaces, or else one of these keywords alone.
    Namespaces(&'static [&'static str]),
    /// A list of QNames and of these keywords.
    Exclusions(&'static [&'static str]),
}

impl Form {
    /// Whether `text` has this form. `is_declared` tells whether a prefix is declared.
    pub fn accepts(self, text: &str, is_declared: &dyn Fn(&str) -> bool) -> bool {
        let token = text.trim_matches(is_whitespace);
        let is_name = |word: &str| {
            split_lexical(word).is_some_and(|(prefix, _)| prefix.is_empty() || is_declared(prefix))
        };
        match self {
            Form::Text => true,
            Form::Boolean => matches!(token, "true" | "false" | "1" | "0"),
            Form::NcName => is_ncname(token),
            Form::QName => is_name(token),
            Form::QNames => words(token).all(is_name),
            Form::Namespace => !token.is_empty(),
            Form::Count => count(token).is_some(),
            Form::CountOrUnbounded => token == "unbounded" || count(token).is_some(),
            Form::ZeroOrOne => matches!(count(token), Some(0 | 1)),
            Form::One => count(token) == Some(1),
            Form::Keyword(keywords) => keywords.contains(&token),
            Form::Methods(keywords) => {
                token == "#all" || words(token).all(|it| keywords.contains(&it))
            }
            Form::Namespaces(keywords) => {
                let is_item = |it: &str| {
                    matches!(it, "##targetNamespace" | "##local") || !it.starts_with("##")
                };
                let may_be_empty = !keywords.is_empty();
                keywords.contains(&token)
                    || words(token).all(is_item) && (may_be_empty || !token.is_empty())
            }
            Form::Exclusions(keywords) => {
                words(token).all(|it| keywords.contains(&it) || is_name(it))
            }
        }
    }

    pub fn description(self) -> String {
        match self {
            Form::Text => "any text".into(),
            Form::Boolean => "true or false".into(),
            Form::NcName => "a name without a colon".into(),
            Form::QName => "a name whose prefix, if any, is declared".into(),
            Form::QNames => "names whose prefixes, if any, are declared".into(),
            Form::Namespace => {
                "a namespace name (for no namespace, leave the attribute out)".into()
            }
            Form::Count => "a whole number from 0 up".into(),
            Form::CountOrUnbounded => "a whole number from 0 up, or unbounded".into(),
            Form::ZeroOrOne => "0 or 1".into(),
            Form::One => "1".into(),
            Form::Keyword(keywords) => keywords.join(" or "),
            Form::Methods(keywords) => format!("#all, or any of {}", keywords.join(", ")),
            Form::Namespaces(keywords) => {
                let alone: String = keywords.iter().map(|it| format!("{it}, or ")).collect();
                format!("{alone}a list of namespaces, ##targetNamespace and ##local")
            }
            Form::Exclusions(keywords) => {
                format!("a list of names with declared prefixes, and of {}", keywords.join(" and "))
            }
        }
    }
}

/// The value of an `xs:nonNegativeInteger`, or `u64::MAX` if it is larger.
pub fn count(token: &str) -> Option<u64> {
    let digits = token.strip_prefix(['+', '-']).unwrap_or(token);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    Some(digits.parse().unwrap_or(u64::MAX)).filter(|count| *count == 0 || !token.starts_with('-'))
}
