//! Loads the modules of a query: each is found, read and parsed once, and gets its static context.
//! Loading knows nothing of the IR, and takes from `lower` the resolution of names.
//!
//! `setters` reads the part of a prolog that sets up the static context, and `output` reads the
//! declarations for serialization. `processor` stands apart: it runs the whole compiler for the
//! function library.

mod output;
mod processor;
mod setters;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use output::declared_output;
pub use processor::Processor;
pub use setters::{Setters, collation, normalized, of_expression};
use xpath4_frontend::Bump;
use xpath4_frontend::ast::{DeclarationKind, Module, ModuleKind, Span};
use xpath4_stdlib::context::StaticContext;
use xpath4_stdlib::resources::{self, Resources};
use xpath4_stdlib::schemas;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::types::Definitions;
use xpath4_xdm::{Error, Handle, ModuleText, Result, bail, error};

use crate::{Inputs, Settings};

/// One module of a query, parsed and with its static context.
pub struct Source<'a> {
    pub module: Module<'a>,
    pub text: Arc<ModuleText>,
    /// Where the module's text starts among the spans of the program. Only the main module starts
    /// at zero.
    pub offset: u32,
    pub statics: Handle<StaticContext>,
    pub setters: Setters,
    _charge: Charge,
}

impl Source<'_> {
    /// Gives an error its place in this module, unless it has one.
    pub fn locate(&self, error: Error, span: Span) -> Error {
        let error = error.at(span.range());
        if self.offset > 0 { error.in_module(&self.text) } else { error }
    }
}

/// The query, and then all the library modules that it leads to.
pub fn of_query<'a>(
    arena: &'a Bump,
    text: &str,
    module: Module<'a>,
    inputs: Inputs,
    settings: &Settings,
) -> Result<Vec<Source<'a>>> {
    if let ModuleKind::Library(declaration) = module.kind {
        let error = error!(XPST0003, "a library module has no body; import it into a query");
        return Err(error.at(declaration.prefix.span.range()));
    }
    let mut loader = Loader::new(arena, settings);
    let text = ModuleText { uri: settings.statics.base_uri.clone(), text: text.to_owned() };
    loader.add(
        module,
        Arc::new(text),
        inputs.first.and_then(|first| first.statics().schema.clone()),
    )?;
    if let Some(first) = inputs.first {
        // The files may have changed since, and both programs must be the same query.
        loader.sources[0].statics = first.statics().clone();
        let libraries =
            first.prolog().into_iter().flat_map(|it| it.libraries.iter().zip(&it.schemas));
        for ((_, text), schema) in libraries {
            loader.add_library(text.clone(), schema.clone())?;
        }
    } else {
        loader.follow_imports(
            settings.sandbox.as_ref().map_or(&Resources::default(), |it| &it.resources),
        )?;
    }
    Ok(loader.sources)
}

struct Loader<'a, 's> {
    arena: &'a Bump,
    settings: &'s Settings,
    sources: Vec<Source<'a>>,
    /// The place among the sources of the module at each URI.
    by_uri: BTreeMap<String, usize>,
    length: usize,
}

impl<'a, 's> Loader<'a, 's> {
    fn new(arena: &'a Bump, settings: &'s Settings) -> Self {
        Loader { arena, settings, sources: Vec::new(), by_uri: BTreeMap::new(), length: 0 }
    }

    /// Adds a parsed module. The schemas that it imports are read, unless they are `known` already.
    fn add(
        &mut self,
        module: Module<'a>,
        text: Arc<ModuleText>,
        known: Option<Arc<dyn Definitions>>,
    ) -> Result<()> {
        let number = self.sources.len();
        let base_uri = text.uri.clone().or_else(|| self.settings.statics.base_uri.clone());
        let statics = StaticContext { number, base_uri, ..self.settings.statics.clone() };
        let (mut statics, setters) = setters::read(statics, &module)?;
        if let Some(span) = setters.first_schema_import {
            let nothing = Resources::default();
            let resources = self.settings.sandbox.as_ref().map_or(&nothing, |it| &it.resources);
            let import = || schemas::import(&statics, resources, &setters.schema_imports);
            statics.schema = Some(known.map_or_else(import, Ok).map_err(|it| it.at(span.range()))?);
        }
        statics.preserves_types = setters.preserves_types.unwrap_or(statics.schema.is_some());
        let (offset, _charge) = (self.length as u32, Charge::new(2 * text.text.len()));
        self.length += text.text.len() + 1;
        self.sources.push(Source {
            module,
            text,
            offset,
            statics: Handle::new(statics),
            setters,
            _charge,
        });
        Ok(())
    }

    fn add_library(
        &mut self,
        text: Arc<ModuleText>,
        schema: Option<Arc<dyn Definitions>>,
    ) -> Result<()> {
        crate::check_length(self.length + text.text.len(), self.settings)?;
        budget::afford(text.text.len())?;
        let module = crate::parse(self.arena, self.arena.alloc_str(&text.text), self.settings);
        let added = module.and_then(|module| self.add(module, text.clone(), schema));
        added.map_err(|error| error.in_module(&text))
    }

    fn follow_imports(&mut self, resources: &Resources) -> Result<()> {
        // An import that names no location waits, since another import may load its module.
        let (mut next, mut without_place) = (0, Vec::new());
        loop {
            while let Some(source) = self.sources.get(next) {
                let base = source.statics.base_uri.clone();
                for declaration in source.module.declarations {
                    let DeclarationKind::ImportModule { uri, locations, .. } = declaration.kind
                    else {
                        continue;
                    };
                    let namespace = normalized(uri.value);
                    let hints: Vec<String> =
                        locations.iter().map(|it| normalized(it.value)).collect();
                    if hints.is_empty() && resources.module_locations(&namespace).is_empty() {
                        without_place.push((next, namespace, declaration.span));
                        continue;
                    }
                    self.import(resources, &namespace, &hints, base.as_deref())
                        .map_err(|error| self.sources[next].locate(error, declaration.span))?;
                }
                next += 1;
            }
            let Some((importer, namespace, span)) = without_place.pop() else { return Ok(()) };
            if !self
                .sources
                .iter()
                .any(|source| source.setters.namespace.as_ref() == Some(&namespace))
            {
                let base = self.sources[importer].statics.base_uri.clone();
                self.import(resources, &namespace, &[], base.as_deref())
                    .map_err(|error| self.sources[importer].locate(error, span))?;
            }
        }
    }

    /// Loads the modules of a namespace, from the locations that the host has registered, or else
    /// from the hints, or else from the namespace URI itself.
    fn import(
        &mut self,
        resources: &Resources,
        namespace: &str,
        hints: &[String],
        base: Option<&str>,
    ) -> Result<()> {
        let last_resort = [namespace.to_owned()];
        let choices = [resources.module_locations(namespace), hints, &last_resort];
        for location in choices.into_iter().find(|places| !places.is_empty()).unwrap_or(hints) {
            let not_found = |error: Error| {
                error.recode("XQST0059").context(format_args!("cannot import \"{namespace}\""))
            };
            let uri = resources::absolute(location, base).map_err(not_found)?;
            if !self.by_uri.contains_key(&uri) {
                let text = resources.read_module(&uri).map_err(not_found)?;
                self.by_uri.insert(uri.clone(), self.sources.len());
                self.add_library(Arc::new(ModuleText { uri: Some(uri.clone()), text }), None)?;
            }
            self.expect_namespace(self.by_uri[&uri], namespace)?;
        }
        Ok(())
    }

    fn expect_namespace(&self, place: usize, wanted: &str) -> Result<()> {
        let Source { text, setters, .. } = &self.sources[place];
        let name = text.uri.as_deref().unwrap_or("the content");
        match &setters.namespace {
            Some(found) if found == wanted => Ok(()),
            Some(found) => {
                bail!(XQST0059, "expected a module for \"{wanted}\", but {name} is for \"{found}\"")
            }
            None => {
                bail!(XQST0059, "expected a library module for \"{wanted}\", but {name} is a query")
            }
        }
    }
}
