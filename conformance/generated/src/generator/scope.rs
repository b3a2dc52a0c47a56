//! What a subexpression can refer to.

use crate::random::Random;
use crate::types::{Count, Kind, Type};

/// The focus is kept as a variable of this name.
pub const FOCUS: &str = ".";

#[derive(Clone, Default)]
pub struct Scope {
    /// The variables in scope, with the innermost last.
    variables: Vec<(String, Type)>,
    /// Whether a condition keeps this place from being evaluated, so that its leaves may often be
    /// errors.
    pub is_guarded: bool,
}

impl Scope {
    pub fn outermost() -> Scope {
        let mut scope = Scope::default();
        scope.bind(FOCUS, Kind::Node.with(Count::One));
        scope
    }

    pub fn bind(&mut self, name: &str, value_type: Type) {
        self.unbind(name);
        self.variables.push((name.into(), value_type));
    }

    pub fn unbind(&mut self, name: &str) {
        self.variables.retain(|variable| variable.0 != name);
    }

    pub fn has(&self, wanted: &Type) -> bool {
        self.variables.iter().any(|variable| variable.1.fits(wanted))
    }

    pub fn focus(&self) -> Option<&Type> {
        self.variables.iter().find(|variable| variable.0 == FOCUS).map(|variable| &variable.1)
    }

    pub fn has_focus(&self, wanted: &Type) -> bool {
        self.focus().is_some_and(|focus| focus.fits(wanted))
    }

    /// A variable that fits. Inner ones are likelier, and so are those of just the wanted count.
    pub fn variable(&self, wanted: &Type, random: &mut Random) -> Option<&(String, Type)> {
        let fitting = self.variables.iter().filter(|variable| variable.1.fits(wanted));
        random.weighted(fitting.enumerate().map(|(depth, variable)| {
            ((depth + 1) * if variable.1.count == wanted.count { 3 } else { 1 }, variable)
        }))
    }
}
