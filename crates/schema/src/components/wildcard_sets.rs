//! Wildcards as sets of names.

use foldhash::HashSet;
use xpath4_xdm::{QName, budget};

use super::{Namespaces, Wildcard};

impl Wildcard {
    /// The wildcard that allows what either one allows, with the `processContents` of `self`.
    pub fn union(&self, other: &Wildcard) -> Wildcard {
        let both = self.namespaces.complement().intersection(&other.namespaces.complement());
        let (ours, theirs) = (self.name_test(), other.name_test());
        let names = self.disallowed_names.iter().filter(|name| !theirs(name));
        let names = names.chain(other.disallowed_names.iter().filter(|name| !ours(name)));
        Wildcard {
            namespaces: both.complement(),
            disallowed_names: distinct(names),
            disallows_defined: self.disallows_defined && other.disallows_defined,
            disallows_siblings: self.disallows_siblings && other.disallows_siblings,
            process: self.process,
        }
    }

    /// The wildcard that allows what both allow, with the `processContents` of `self`.
    pub fn intersection(&self, other: &Wildcard) -> Wildcard {
        let namespaces = self.namespaces.intersection(&other.namespaces);
        let names = self.disallowed_names.iter().chain(&other.disallowed_names);
        let allows = namespaces.test();
        Wildcard {
            disallowed_names: distinct(names.filter(move |name| allows(name.uri()))),
            namespaces,
            disallows_defined: self.disallows_defined || other.disallows_defined,
            disallows_siblings: self.disallows_siblings || other.disallows_siblings,
            process: self.process,
        }
    }

    pub fn is_subset_of(&self, other: &Wildcard) -> bool {
        let beyond = self.namespaces.intersection(&other.namespaces.complement());
        beyond == Namespaces::Only(Vec::new())
            && !other.disallowed_names.iter().any(self.name_test())
            && (self.disallows_defined || !other.disallows_defined)
            && (self.disallows_siblings || !other.disallows_siblings)
    }

    /// Like [`Wildcard::allows_name`], but prepared for testing many names.
    pub fn name_test(&self) -> impl Fn(&QName) -> bool {
        budget::spend_unchecked(self.disallowed_names.len());
        let disallowed: HashSet<&QName> = self.disallowed_names.iter().collect();
        let allows = self.namespaces.test();
        move |name| allows(name.uri()) && !disallowed.contains(name)
    }
}

impl Namespaces {
    /// A function that tells whether a namespace is among these.
    pub fn test(&self) -> impl Fn(&str) -> bool {
        let (Namespaces::Only(listed) | Namespaces::Not(listed)) = self;
        budget::spend_unchecked(listed.len());
        let listed: HashSet<&str> = listed.iter().map(String::as_str).collect();
        move |uri| listed.contains(uri) == matches!(self, Namespaces::Only(_))
    }

    fn complement(&self) -> Namespaces {
        match self.clone() {
            Namespaces::Only(listed) => Namespaces::Not(listed),
            Namespaces::Not(listed) => Namespaces::Only(listed),
        }
    }

    fn intersection(&self, other: &Namespaces) -> Namespaces {
        match (self, other) {
            (Namespaces::Only(listed), other) | (other, Namespaces::Only(listed)) => {
                let allows = other.test();
                Namespaces::Only(listed.iter().filter(|uri| allows(uri)).cloned().collect())
            }
            (Namespaces::Not(ours), Namespaces::Not(theirs)) => {
                Namespaces::Not(distinct(ours.iter().chain(theirs)))
            }
        }
    }
}

fn distinct<'a, T: Clone + Eq + std::hash::Hash + 'a>(all: impl Iterator<Item = &'a T>) -> Vec<T> {
    let mut seen = HashSet::default();
    all.filter(|item| seen.insert(*item)).cloned().collect()
}
