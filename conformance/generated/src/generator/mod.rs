//! Makes an expression of a wanted type, from the grammar's productions and the function catalog.
//!
//! This file chooses a form. `template.rs` fills in a production, `calls.rs` and `signatures.rs`
//! make calls, `functions.rs` makes function items, and `sources.rs` makes lazy sequences.
//! `kinds.rs` chooses types, and `scope.rs` tracks variables. The generator only writes text: it
//! never compiles or runs it.

mod calls;
mod functions;
mod kinds;
mod scope;
mod signatures;
mod sources;
mod template;

pub use calls::callable_functions;
use scope::Scope;
use template::Letters;

use crate::expression::Expression;
use crate::grammar::{GRAMMAR, Need, Production};
use crate::random::Random;
use crate::types::{Count, Kind, Type};

/// The expression of one case.
pub fn generate(seed: u64, case: u64) -> Expression {
    let mut generator = Generator { random: Random::new(seed, case), templates: 0 };
    let largest = *generator.random.pick(&[4, 8, 16, 30]);
    let size = 1 + generator.random.below(largest);
    let scope = Scope::outermost();
    // Every function gets its turn, even if few productions ask for the type of its result.
    if case.is_multiple_of(4) {
        return generator.call_in_turn((case / 4) as usize, &scope, size);
    }
    let wanted = generator.kind(&scope).with(Count::Many);
    generator.expression(&wanted, &scope, size)
}

/// A few small expressions of a type, which need no variable and no focus.
pub fn simple_expressions(wanted: &Type) -> Vec<Expression> {
    let mut generator = Generator { random: Random::new(0, 0), templates: 0 };
    let mut found: Vec<_> = (0..8).map(|_| generator.leaf(wanted, &Scope::default())).collect();
    if wanted.count != Count::One {
        found.push(Expression::text(wanted.clone(), "()"));
    }
    found
}

struct Generator {
    random: Random,
    /// How many templates were filled. It makes the names of their variables distinct.
    templates: usize,
}

impl Generator {
    /// Makes an expression. `size` is about the number of productions to apply above the leaves.
    fn expression(&mut self, wanted: &Type, scope: &Scope, size: usize) -> Expression {
        Expression { focus: scope.focus().cloned(), ..self.choose_form(wanted, scope, size) }
    }

    fn choose_form(&mut self, wanted: &Type, scope: &Scope, size: usize) -> Expression {
        if wanted.kind == Kind::Item && self.random.percent(70) {
            let narrower = self.kind(scope).with(wanted.count);
            return self.expression(&narrower, scope, size);
        }
        if size == 0 {
            return self.leaf(wanted, scope);
        }
        let made = match (self.random.below(100), &wanted.kind) {
            (0..60, Kind::Function(parameters, result)) => {
                Some(self.function(parameters, result, scope, size - 1))
            }
            (0..20, _) => self.call(wanted, scope, size - 1),
            (20..60, _) => self.produce(&GRAMMAR.specific, wanted, scope, size - 1),
            _ => None,
        };
        made.or_else(|| self.produce(&GRAMMAR.general, wanted, scope, size - 1))
            .expect("some general production gives any type")
    }

    fn leaf(&mut self, wanted: &Type, scope: &Scope) -> Expression {
        if scope.is_guarded && self.random.percent(35) {
            return self.fill("‹failure›", Letters::new(wanted), wanted, scope, 0);
        }
        if self.random.percent(65)
            && let Some((name, value_type)) = scope.variable(wanted, &mut self.random)
        {
            return Expression::text(value_type.clone(), name);
        }
        if wanted.count == Count::Many && self.random.percent(25) {
            return self.source(&wanted.kind, scope);
        }
        if let Kind::Function(parameters, result) = &wanted.kind {
            return self.function(parameters, result, scope, 0);
        }
        self.produce(&GRAMMAR.leaves, wanted, scope, 0)
            .unwrap_or_else(|| self.atomic_literal(wanted, scope))
    }

    /// A value of one of the many atomic types that have no literal.
    fn atomic_literal(&mut self, wanted: &Type, scope: &Scope) -> Expression {
        self.fill("‹type T›('‹text T›')", Letters::new(wanted), wanted, scope, 0)
    }

    /// Applies one of the productions that can give `wanted`, if there is one.
    fn produce(
        &mut self,
        productions: &[Production],
        wanted: &Type,
        scope: &Scope,
        size: usize,
    ) -> Option<Expression> {
        let candidates = productions.iter().filter_map(|production| {
            let letters = Letters::new(target(&production.result, wanted));
            let result = letters.resolve_target(&production.result);
            let applies = result.fits(wanted)
                && match &production.need {
                    Some(Need::Focus(focus)) => scope.has_focus(&letters.resolve_target(focus)),
                    Some(Need::Variable(needed)) => scope.has(&letters.resolve_target(needed)),
                    None => true,
                };
            // Single items fit everywhere, and would crowd the sequences out.
            let preference = if result.count == wanted.count { 4 } else { 1 };
            applies.then_some((production.weight * preference, (production, letters, result)))
        });
        let (production, mut letters, result) = self.random.weighted(candidates)?;
        if let Some(Need::Variable(needed)) = &production.need {
            let variable = scope.variable(&letters.resolve_target(needed), &mut self.random)?;
            letters.variable = variable.0.clone();
        }
        Some(self.fill(production.template, letters, &result, scope, size))
    }
}

/// What `R` stands for in a production with this result: in `map(R)`, it is the type of the values.
fn target<'a>(result: &Type, wanted: &'a Type) -> &'a Type {
    match (&result.kind, &wanted.kind) {
        (Kind::Map(_), Kind::Map(inner)) | (Kind::Array(_), Kind::Array(inner)) => inner,
        _ => wanted,
    }
}
