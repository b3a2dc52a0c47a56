//! Why a simple type refuses a text, and how to say it.

use xpath4_xdm::text::{excerpt, message};
use xpath4_xdm::{AtomicType, Error, Result};

use super::Fault;
use super::facets::{Facet, Facets};
use super::whitespace::words;
use crate::components::{Components, TypeId, Variety};
use crate::problem::one_of;

pub(super) type Verdict<T = ()> = std::result::Result<T, Stop>;

pub(super) enum Stop {
    Limit(Error),
    Refusal {
        by: TypeId,
        reason: Reason,
        /// The index of the item of a list that was refused, unless it was the whole text.
        item: Option<usize>,
    },
}

pub(super) enum Reason {
    /// The text is no lexical form of the built-in type, or of any member of the union.
    Form,
    /// The value is beyond the range that the built-in type can hold.
    Range(Error),
    Prefix,
    Notation,
    /// A length or a number of digits is wrong. This has the count that was found.
    Count(Facet, usize),
    Bound(Facet),
    Timezone,
    Enumeration,
    /// No pattern matches in the step of the derivation that has this index.
    Pattern(usize),
    /// The assertion of this index is false, or has raised this error.
    Assertion(usize, Option<Error>),
}

impl From<Error> for Stop {
    fn from(limit: Error) -> Stop {
        Stop::Limit(limit)
    }
}

impl Stop {
    pub fn new(by: TypeId, reason: Reason) -> Stop {
        Stop::Refusal { by, reason, item: None }
    }

    pub fn in_item(self, index: usize) -> Stop {
        match self {
            Stop::Refusal { by, reason, .. } => Stop::Refusal { by, reason, item: Some(index) },
            limit => limit,
        }
    }

    #[cold]
    pub fn into_fault(self, components: &Components, text: &str) -> Result<Fault> {
        let (by, reason, item) = match self {
            Stop::Limit(error) => return Err(error),
            Stop::Refusal { by, reason, item } => (by, reason, item),
        };
        let found = match item.and_then(|index| Some((index + 1, words(text).nth(index)?))) {
            Some((position, word)) => format!("{:?} as item {position}", excerpt(word)),
            None => format!("{:?}", excerpt(text)),
        };
        let expected = match components.simple_type(by) {
            Some(simple) => reason.expectation(components, &simple.variety, &simple.facets),
            None => format!("content of {}", components.type_label(by)),
        };
        let remark = match &reason {
            Reason::Count(_, count) => format!(", which has {count}"),
            Reason::Range(error) | Reason::Assertion(_, Some(error)) => {
                format!(": {}", error.message())
            }
            _ => String::new(),
        };
        let message = message(format_args!("expected {expected}, found {found}{remark}"));
        Ok(Fault { message, rule: reason.rule() })
    }
}

impl Reason {
    fn expectation(&self, components: &Components, variety: &Variety, facets: &Facets) -> String {
        match (self, variety) {
            (Reason::Form, Variety::Union(members)) if !members.is_empty() => {
                let labels = members.iter().map(|member| member_label(components, *member));
                format!("a value of {}", choices(labels))
            }
            (Reason::Form | Reason::Range(_), Variety::Atomic(kind)) => format!("an {kind}"),
            (Reason::Form | Reason::Range(_), _) => "a value of xs:error, which has none".into(),
            (Reason::Prefix, _) => "a name whose prefix is declared".into(),
            (Reason::Notation, _) => "the name of a declared notation".into(),
            (Reason::Count(facet, _), _) => {
                let count = facets.count(*facet).unwrap_or(0);
                let unit = match (facet, variety) {
                    (Facet::TotalDigits, _) => "digit",
                    (Facet::FractionDigits, _) => "decimal place",
                    (_, Variety::Atomic(AtomicType::HexBinary | AtomicType::Base64Binary)) => {
                        "octet"
                    }
                    (_, Variety::List(_)) => "item",
                    _ => "character",
                };
                format!("{} {count} {unit}{}", facet.relation(), if count == 1 { "" } else { "s" })
            }
            (Reason::Bound(facet), _) => {
                let bound = facets.bound(*facet).map(ToString::to_string).unwrap_or_default();
                format!("{} {bound}", facet.relation())
            }
            (Reason::Timezone, _) if facets.needs_timezone == Some(true) => "a timezone".into(),
            (Reason::Timezone, _) => "no timezone".into(),
            (Reason::Enumeration, _) => {
                let values = facets.enumeration.as_ref().map_or(&[][..], |it| &it.values);
                choices(values.iter().map(|value| format!("{:?}", value.to_string())))
            }
            (Reason::Pattern(step), _) => {
                let sources = facets.patterns[*step].iter().map(|it| excerpt(&it.source).into());
                format!("a match of the pattern {}", choices(sources))
            }
            (Reason::Assertion(index, _), _) => {
                format!(
                    "a value that meets the assertion {}",
                    excerpt(&facets.assertions[*index].source)
                )
            }
        }
    }

    fn rule(&self) -> &'static str {
        match self {
            Reason::Form | Reason::Range(_) | Reason::Prefix | Reason::Notation => {
                "2|Datatype Valid|2"
            }
            Reason::Count(Facet::Length, _) => "2|Length Valid|",
            Reason::Count(Facet::MinLength, _) => "2|minLength Valid|",
            Reason::Count(Facet::MaxLength, _) => "2|maxLength Valid|",
            Reason::Count(Facet::TotalDigits, _) => "2|totalDigits Valid|",
            Reason::Count(..) => "2|fractionDigits Valid|",
            Reason::Bound(Facet::MinInclusive) => "2|minInclusive Valid|",
            Reason::Bound(Facet::MinExclusive) => "2|minExclusive Valid|",
            Reason::Bound(Facet::MaxInclusive) => "2|maxInclusive Valid|",
            Reason::Bound(_) => "2|maxExclusive Valid|",
            Reason::Timezone => "2|explicitOffset Valid|",
            Reason::Enumeration => "2|enumeration valid|",
            Reason::Pattern(_) => "2|pattern valid|",
            Reason::Assertion(..) => "2|Assertions Valid|",
        }
    }
}

/// Names a member of a union in a message. Anonymous members all have the same owner, so they are
/// named by what kind of type they are.
fn member_label(components: &Components, id: TypeId) -> String {
    let definition = &components[id];
    match components.simple_type(id).map(|simple| &simple.variety) {
        _ if definition.name.is_some() => components.type_label(id),
        Some(Variety::List(_)) => "a list type".into(),
        Some(Variety::Atomic(kind)) => format!("a restricted {kind}"),
        _ => "another union".into(),
    }
}

/// "a, b or c", cut short if there are many.
fn choices(all: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 8;
    let count = all.len();
    let mut shown: Vec<String> = all.take(if count > SHOWN { SHOWN - 1 } else { SHOWN }).collect();
    if count > SHOWN {
        shown.push(format!("one of {} more", count - shown.len()));
    }
    one_of(&shown).unwrap_or_default()
}
