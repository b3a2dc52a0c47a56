//! Matching selectors and fields against the names of the open elements.

use xpath4_xdm::{List, QName, Result};

use super::paths::{NameTest, Path, Paths};
use crate::components::{Components, ConstraintId};
use crate::content::{Symbol, Symbols};

/// The paths of all identity constraints, with symbols for names.
pub struct Routes {
    constraints: Vec<Route>,
    /// The most steps that a path has.
    pub longest: usize,
    /// Whether a step is like `prefix:*`, so that symbols are not enough.
    pub needs_names: bool,
    /// For each symbol, whether a selector ends with that name. This is `None` if a selector can
    /// end with any name.
    last_names: Option<Vec<bool>>,
}

pub struct Route {
    pub selector: Vec<Path<Symbol>>,
    pub fields: Vec<Vec<Path<Symbol>>>,
    pub has_deep_selector: bool,
    pub has_deep_field: bool,
}

/// The name of an open element. The full name is there only if the routes need it.
pub type Step = (Symbol, Option<QName>);

impl Routes {
    pub fn new(components: &Components, symbols: &Symbols) -> Routes {
        let (mut longest, mut needs_names) = (0, false);
        let resolve_test = |test: &NameTest<QName>| match test {
            NameTest::Any => NameTest::Any,
            NameTest::Namespace(uri) => NameTest::Namespace(uri.clone()),
            NameTest::Name(name) => NameTest::Name(symbols.of(name)),
        };
        let mut resolve = |paths: &Paths| -> Vec<_> {
            let resolved = paths.alternatives.iter().map(|path| {
                longest = longest.max(path.steps.len());
                needs_names |= path.steps.iter().any(|it| matches!(it, NameTest::Namespace(_)));
                let steps = path.steps.iter().map(resolve_test).collect();
                let attribute = path.attribute.as_ref().map(resolve_test);
                Path { is_deep: path.is_deep, steps, attribute }
            });
            resolved.collect()
        };
        let constraints = components.identity_constraints.iter().map(|constraint| {
            let selector = resolve(&constraint.selector);
            let fields: Vec<_> = constraint.fields.iter().map(&mut resolve).collect();
            let has_deep_selector = selector.iter().any(|path| path.is_deep);
            let has_deep_field = fields.iter().flatten().any(|path| path.is_deep);
            Route { selector, fields, has_deep_selector, has_deep_field }
        });
        let constraints: Vec<Route> = constraints.collect();
        let note = |mut names: Vec<bool>, selector: &Path<Symbol>| {
            let NameTest::Name(last) = selector.steps.last()? else { return None };
            names.resize(names.len().max(last.index() + 1), false);
            names[last.index()] = true;
            Some(names)
        };
        let last_names = constraints.iter().flat_map(|it| &it.selector).try_fold(Vec::new(), note);
        Routes { constraints, longest, needs_names, last_names }
    }

    /// Whether a selector may end at an element of this name. It is false for most elements, which
    /// then need not be tried on any selector.
    #[inline]
    pub fn may_select(&self, symbol: Symbol) -> bool {
        self.last_names.as_ref().is_none_or(|names| names.get(symbol.index()) == Some(&true))
    }

    pub fn of(&self, id: ConstraintId) -> &Route {
        &self.constraints[id.0 as usize]
    }
}

impl Path<Symbol> {
    /// Whether the path leads to the innermost open element. `below` has the open elements within
    /// the one from which the path starts.
    #[inline]
    pub fn reaches(&self, below: &[Step]) -> bool {
        (below.len() == self.steps.len() || self.is_deep && below.len() > self.steps.len())
            && (self.steps.iter().rev().zip(below.iter().rev()))
                .all(|(test, (symbol, name))| test.matches(*symbol, name.as_ref()))
    }
}

impl NameTest<Symbol> {
    #[inline]
    pub fn matches(&self, symbol: Symbol, name: Option<&QName>) -> bool {
        match self {
            NameTest::Name(own) => *own == symbol,
            NameTest::Namespace(uri) => name.is_some_and(|name| name.uri() == uri),
            NameTest::Any => true,
        }
    }
}

/// The open elements from which paths start, from the outside in. A search looks only at the near
/// ones and those with a `.//` path, so that a deep document does not take quadratic time.
pub struct Contexts<T> {
    /// Each context, with its depth.
    pub all: List<(usize, T)>,
    /// The indexes of the contexts that have a `.//` path.
    deep: List<usize>,
}

impl<T> Contexts<T> {
    pub fn new() -> Contexts<T> {
        Contexts { all: List::new(), deep: List::new() }
    }

    pub fn push(&mut self, depth: usize, is_deep: bool, context: T) -> Result<()> {
        if is_deep {
            self.deep.push(self.all.len())?;
        }
        self.all.push((depth, context))
    }

    #[inline]
    pub fn has_any_at(&self, depth: usize) -> bool {
        self.all.last().is_some_and(|last| last.0 == depth)
    }

    #[inline]
    pub fn pop_at(&mut self, depth: usize) -> Option<T> {
        if !self.has_any_at(depth) {
            return None;
        } else if self.deep.last() == Some(&(self.all.len() - 1)) {
            self.deep.pop();
        }
        self.all.pop().map(|entry| entry.1)
    }

    /// The indexes of the contexts whose paths may reach an element at `depth`.
    #[inline]
    pub fn in_reach(&self, depth: usize, longest: usize) -> impl Iterator<Item = usize> {
        let near = self.all.iter().rposition(|it| it.0 + longest < depth).map_or(0, |far| far + 1);
        self.deep.iter().copied().take_while(move |&it| it < near).chain(near..self.all.len())
    }
}
