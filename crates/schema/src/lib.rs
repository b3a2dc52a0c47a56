//! XSD 1.1: schema documents become components, and the components validate trees.
//!
//! `build` makes the `components`, `content` checks and runs their content models, and `simple`
//! does the same for simple types. `validate` applies all of that to a tree or a stream.
//! `definitions` shows a schema to the data model.
//!
//! This crate knows neither regular expressions nor XPath nor files. It is handed an [`Engine`] for
//! the first two and a [`Finder`] for the last.
//!
//! A string such as `"1|Particle Correct|2.1"` cites a rule of XSD: the part of the specification,
//! the rule's name, and its clause.
//!
//! Internal to `xpath4`: anything here may change in any release.

mod build;
mod components;
mod content;
mod definitions;
mod host;
mod outline;
mod problem;
mod simple;
mod sources;
mod typed;
mod validate;

use std::sync::Arc;

pub use host::{Engine, Finder, Pattern, Reference, ReferenceKind, Test, TestContext};
pub use problem::{Place, Problem, Problems, Report};
pub use validate::{Mode, Options, Outcome, Stream};
use xpath4_xdm::{Node, Result};

use components::Components;
use sources::{Recall, Sources};

/// A compiled schema. It is immutable, and its clones share everything.
#[derive(Clone)]
pub struct Schema(Arc<Compiled>);

struct Compiled {
    components: Components,
    models: content::Models,
    plans: validate::Plans,
    sources: Sources,
    /// A warning for each schema document that was named but could not be read. XSD does not make
    /// that an error.
    warnings: Vec<Problem>,
}

impl Schema {
    /// Assembles one schema from `xs:schema` elements or their documents, and from all that they
    /// refer to, on top of the documents of `base`. The outer error is a limit; the inner one lists
    /// what is wrong with the schema.
    pub fn compile(
        base: Option<&Schema>,
        sources: &[Node],
        engine: &dyn Engine,
        finder: &dyn Finder,
        most_problems: usize,
    ) -> Result<std::result::Result<Schema, Problems>> {
        let (mut problems, mut warnings) = (Problems::new(most_problems), Vec::new());
        let known = base.map(|base| base.0.sources.clone()).unwrap_or_default();
        let (roots, finder) = ([&known.roots[..], sources].concat(), Recall::new(&known, finder));
        let components = build::components(&roots, engine, &finder, &mut problems, &mut warnings)?;
        // Content models are made only from components that are otherwise sound.
        if !problems.is_empty() {
            return Ok(Err(problems));
        }
        let models = content::Models::checked(&components, &mut problems)?;
        if !problems.is_empty() {
            return Ok(Err(problems));
        }
        let plans = validate::Plans::new(&components, &models.symbols);
        let sources = finder.into_sources(roots);
        Ok(Ok(Schema(Arc::new(Compiled { components, models, plans, sources, warnings }))))
    }

    /// Whether one of the schema's documents has this target namespace.
    pub fn covers(&self, namespace: &str) -> bool {
        self.components().namespaces.contains(namespace)
    }

    /// A number that identifies the schema and its clones for as long as one of them lives.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub fn warnings(&self) -> &[Problem] {
        &self.0.warnings
    }

    /// Validates a document, an element or an attribute. The error is a limit, or an option that
    /// names a type which the schema lacks.
    pub fn validate(&self, node: &Node, options: &Options) -> Result<Outcome> {
        validate::node(self, node, options)
    }

    fn components(&self) -> &Components {
        &self.0.components
    }
}
