//! Calls of built-in functions and references to them, made from the catalog's signatures.

use std::sync::LazyLock;

use xpath4_stdlib::catalog::{self, BuiltIn, Entry, Fallback, Parameter};
use xpath4_xdm::types::{ItemType, Occurrence, SequenceType};

use super::signatures::Instance;
use super::{Generator, Letters, Scope};
use crate::expression::{Expression, Part};
use crate::grammar::GRAMMAR;
use crate::types::{Count, Kind, Type};

/// The `fn` functions that are not called with free arguments.
const LEFT_OUT: &[&[&str]] = &[
    // These read files or the environment.
    &["available-environment-variables", "environment-variable", "collection", "uri-collection"],
    &["csv-doc", "doc", "doc-available", "html-doc", "json-doc", "unparsed-binary"],
    &["unparsed-text", "unparsed-text-available", "unparsed-text-lines"],
    // These load a module, a stylesheet or a schema.
    &["load-xquery-module", "transform", "xsd-validator"],
    // Their strings differ from run to run, so `identity.txt` only compares them with each other.
    &["function-identity", "generate-id"],
];

/// The functions that get called, each with its place in the catalog.
pub fn callable_functions() -> &'static [(usize, &'static Entry)] {
    static CALLABLE: LazyLock<Vec<(usize, &Entry)>> = LazyLock::new(|| {
        let left_out = LEFT_OUT.concat();
        let entries = catalog::entries().iter().enumerate();
        entries.filter(|(_, entry)| !left_out.contains(&&*name(entry))).collect()
    });
    &CALLABLE
}

struct Callee {
    place: usize,
    entry: &'static Entry,
    instance: Instance,
    result: Type,
}

impl Generator {
    pub(super) fn call_in_turn(&mut self, turn: usize, scope: &Scope, size: usize) -> Expression {
        let callee = self.callee(turn, &Kind::Item, scope);
        self.call_of(&callee, scope, size)
    }

    pub(super) fn call(&mut self, wanted: &Type, scope: &Scope, size: usize) -> Option<Expression> {
        let callee = self.find(wanted, scope, |_| true)?;
        Some(self.call_of(&callee, scope, size))
    }

    /// A named reference or a partial application, whose first parameters are `parameters`.
    pub(super) fn reference(
        &mut self,
        parameters: &[Type],
        result: &Type,
        scope: &Scope,
        size: usize,
    ) -> Option<Expression> {
        let arity = parameters.len();
        let callee = self.find(result, scope, |Callee { entry, instance, .. }| {
            arity <= entry.parameters.len()
                && (arity > 0 || entry.parameters.is_empty())
                && parameters.iter().zip(entry.parameters).all(|(given, parameter)| {
                    given.fits(&instance.taken(&parameter.value_type))
                        && special_argument(entry, parameter).is_none()
                })
        })?;
        let entry = callee.entry;
        let mut parts = Vec::new();
        if entry.accepts_arity(arity) && (arity == 0 || self.random.percent(70)) {
            parts.push(Part::Text(format!("{}#{arity}", name(entry))));
        } else {
            parts.push(Part::Text(format!("{}({}", name(entry), vec!["?"; arity].join(", "))));
            for parameter in entry.parameters[arity..].iter().filter(|it| it.default.is_none()) {
                let argument = self.argument(&callee, parameter, scope, size / 2);
                parts.extend([Part::Text(", ".into()), Part::Child(argument)]);
            }
            parts.push(Part::Text(")".into()));
        }
        Some(Expression { function: Some(callee.place), ..Expression::new(result.clone(), parts) })
    }

    /// Tries functions at random, until one gives the type `wanted` and passes `suits`.
    fn find(
        &mut self,
        wanted: &Type,
        scope: &Scope,
        suits: impl Fn(&Callee) -> bool,
    ) -> Option<Callee> {
        let mut tries = (0..60).map(|_| {
            let turn = self.random.below(callable_functions().len());
            self.callee(turn, &wanted.kind, scope)
        });
        tries.find(|callee| callee.result.fits(wanted) && suits(callee))
    }

    fn callee(&mut self, turn: usize, wanted: &Kind, scope: &Scope) -> Callee {
        let (place, entry) = callable_functions()[turn % callable_functions().len()];
        let mut instance = Instance {
            item: self.kind(scope),
            atomic: self.common_atomic_kind(),
            numeric: Kind::Numeric,
            gnode: Kind::Node,
        };
        if *wanted != Kind::Item {
            instance.aim(entry, wanted);
        }
        Callee { place, entry, result: instance.result(entry), instance }
    }

    fn call_of(&mut self, callee: &Callee, scope: &Scope, size: usize) -> Expression {
        let entry = callee.entry;
        let mut arity = entry.parameters.len();
        while arity > 0 && may_omit(callee, &entry.parameters[arity - 1], scope) {
            if self.random.percent(40) {
                break;
            }
            arity -= 1;
        }
        let mut positional =
            if self.random.percent(15) { self.random.below(arity + 1) } else { arity };
        if entry.is_variadic && positional == arity {
            arity += self.random.below(3);
            positional = arity;
        }
        let mut arguments = Vec::new();
        for (place, size) in self.share(size, arity).into_iter().enumerate() {
            let parameter = entry.parameter(place);
            let keyword =
                if place < positional { String::new() } else { format!("{} := ", parameter.name) };
            arguments.push((keyword, self.argument(callee, parameter, scope, size)));
        }
        if self.random.percent(50) {
            arguments[positional..].reverse();
        }

        let mut parts = Vec::new();
        let mut opening = format!("{}(", name(entry));
        if positional > 0 && self.random.percent(15) {
            parts.push(Part::Child(arguments.remove(0).1));
            opening.insert_str(0, " => ");
        } else if positional == arity && entry.accepts_arity(arity) && self.random.percent(8) {
            opening = format!("{}#{arity}(", name(entry));
        }
        parts.push(Part::Text(opening));
        for (place, (keyword, argument)) in arguments.into_iter().enumerate() {
            let separator = if place == 0 { "" } else { ", " };
            parts.extend([Part::Text(format!("{separator}{keyword}")), Part::Child(argument)]);
        }
        parts.push(Part::Text(")".into()));
        Expression { function: Some(callee.place), ..Expression::new(callee.result.clone(), parts) }
    }

    fn argument(
        &mut self,
        callee: &Callee,
        parameter: &Parameter,
        scope: &Scope,
        size: usize,
    ) -> Expression {
        let mut declared = parameter.value_type.clone();
        if let ItemType::Choice(alternatives) = &declared.item {
            declared.item = self.random.pick(alternatives).clone();
        }
        let mut wanted = callee.instance.taken(&declared);
        let item = callee.instance.item.clone().with(Count::Many);
        if let Some(template) = special_argument(callee.entry, parameter).or(enumerated(&declared))
        {
            // No other expression fits this made-up type, so the shrinker cannot replace the
            // argument with one that loops without end or with an unsuitable text.
            let own_type = Kind::Letter('X').with(Count::One);
            return self.fill(&template, Letters::new(&item), &own_type, scope, size);
        }
        if declared.occurrence == Occurrence::OneOrMore && self.random.percent(80) {
            wanted.count = Count::One;
        }
        // A callback may take fewer arguments than it is offered.
        if let (ItemType::Function(_), Kind::Function(offered, _)) =
            (&declared.item, &mut wanted.kind)
            && offered.len() > 1
            && self.random.percent(50)
        {
            offered.pop();
        }
        self.expression(&wanted, scope, size)
    }
}

fn name(entry: &Entry) -> String {
    if entry.prefix == "fn" {
        entry.local.into()
    } else {
        format!("{}:{}", entry.prefix, entry.local)
    }
}

fn may_omit(callee: &Callee, parameter: &Parameter, scope: &Scope) -> bool {
    match parameter.default {
        Some(Fallback::ContextValue | Fallback::ContextString) => {
            scope.has_focus(&callee.instance.taken(&parameter.value_type))
        }
        // These defaults fail on most items that are not atomic.
        Some(Fallback::Function(BuiltIn::Data | BuiltIn::Boolean, _)) => {
            callee.instance.item.fits(&Kind::ATOMIC)
        }
        ref default => default.is_some(),
    }
}

/// The template that `arguments.txt` has for a parameter whose type allows mostly wrong values.
fn special_argument(entry: &Entry, parameter: &Parameter) -> Option<String> {
    let keys = [format!("{}.{}", name(entry), parameter.name), format!(".{}", parameter.name)];
    let key = keys.into_iter().find(|key| GRAMMAR.choices.contains_key(&**key))?;
    Some(format!("‹{key}›"))
}

fn enumerated(declared: &SequenceType) -> Option<String> {
    let ItemType::Enum(values) = &declared.item else { return None };
    let values: Vec<&str> = values.iter().map(|value| &**value).collect();
    // The first is repeated because a choice needs two alternatives.
    Some(format!("'‹{};{}›'", values[0], values.join(";")))
}
