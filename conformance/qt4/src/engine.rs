//! The engine under test, set up as the environment of a case asks.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use xpath4_compiler::Settings;
use xpath4_formats::xml;
use xpath4_stdlib::DecimalFormat;
use xpath4_stdlib::collation::Collation;
use xpath4_stdlib::context::{DefaultNamespace, DynamicContext, StaticContext};
use xpath4_stdlib::resources::{Resolver, Resource, Resources, file_uri};
use xpath4_stdlib::uri;
use xpath4_vm::Input;
use xpath4_xdm::budget::Budget;
use xpath4_xdm::{Handle, Node, QName, Result, SequenceBuilder, Value, error};

use crate::catalog::Test;
use crate::environment::{Environment, Member, Source};

/// The suite asks its drivers to set these.
const ENVIRONMENT_VARIABLES: [(&str, &str); 3] =
    [("QTTEST", "42"), ("QTTEST2", "other"), ("QTTESTEMPTY", "")];

pub struct Engine {
    settings: Settings,
    dynamics: Handle<DynamicContext>,
    context_value: Option<Value>,
    /// The values of `settings.variables`.
    variables: Vec<Value>,
}

impl Engine {
    pub fn new(test: &Test, documents: &Documents, optimize: bool) -> Result<Engine> {
        let environment = &test.environment;
        let settings = Settings { statics: static_context(test)?, optimize, ..Settings::default() };
        let language = test.dependency("default-language").map(str::to_owned);
        let dynamics =
            DynamicContext { language, resources: resources(test)?, ..Default::default() };
        let mut engine = Engine {
            settings,
            dynamics: Handle::new(dynamics),
            context_value: None,
            variables: vec![],
        };
        for source in &environment.sources {
            // A source that only has a URI may be broken on purpose; the resolver serves it.
            match (&source.role, engine.register(source, documents)) {
                (None, _) => {}
                (Some(role), document) => match role.strip_prefix('$') {
                    Some(name) => engine.bind(name, document?.into()),
                    None => engine.context_value = Some(document?.into()),
                },
            }
        }
        for (uri, members) in &environment.collections {
            engine.add_collection(uri, members, documents)?;
        }
        for (name, expression) in &environment.parameters {
            engine.bind(name, engine.evaluate(expression)?);
        }
        if let Some(expression) = &environment.context_expression {
            engine.context_value = Some(engine.evaluate(expression)?);
        }
        Ok(engine)
    }

    pub fn evaluate(&self, expression: &str) -> Result<Value> {
        self.run(expression, &self.settings, self.context_value.clone(), self.variables.clone())
    }

    /// Evaluates an assertion's expression, which XPath 1.0 compatibility must not loosen.
    /// Where the environment has no context value, the first binding's value serves.
    pub fn evaluate_with<const N: usize>(
        &self,
        expression: &str,
        bindings: [(&str, Value); N],
    ) -> Result<Value> {
        let (mut settings, mut variables) = (self.settings.clone(), self.variables.clone());
        settings.statics.xpath1_compatible = false;
        let first = bindings.first().map(|binding| binding.1.clone());
        for (name, value) in bindings {
            let name = QName::unqualified(name);
            match settings.variables.iter().position(|bound| *bound == name) {
                Some(place) => variables[place] = value,
                None => {
                    settings.variables.push(name);
                    variables.push(value);
                }
            }
        }
        self.run(expression, &settings, self.context_value.clone().or(first), variables)
    }

    fn run(
        &self,
        expression: &str,
        settings: &Settings,
        context_value: Option<Value>,
        variables: Vec<Value>,
    ) -> Result<Value> {
        let program = xpath4_compiler::compile(expression, settings)?;
        let dynamics = self.dynamics.clone();
        xpath4_vm::evaluate(
            &program,
            Input { dynamics, context_value, variables, ..Input::default() },
        )
    }

    fn bind(&mut self, name: &str, value: Value) {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        let uri = self.settings.statics.namespace_uri(prefix).unwrap_or_default();
        self.settings.variables.push(QName::new(uri, prefix, local));
        self.variables.push(value);
    }

    fn resources(&mut self) -> &mut Resources {
        &mut Handle::make_mut(&mut self.dynamics).resources
    }

    fn register(&mut self, source: &Source, documents: &Documents) -> Result<Node> {
        let base = self.settings.statics.base_uri.as_deref();
        let uri =
            source.uri.as_ref().map_or(file_uri(&source.file), |uri| Ok(absolute(uri, base)))?;
        let document = documents.get(source, &uri)?;
        self.resources().add_document(uri, document.clone());
        Ok(document)
    }

    fn add_collection(
        &mut self,
        uri: &str,
        members: &[Member],
        documents: &Documents,
    ) -> Result<()> {
        let (mut items, mut uris) = (SequenceBuilder::new(), Vec::new());
        for member in members {
            match member {
                Member::Source(source) => {
                    let document = self.register(source, documents)?;
                    uris.extend(document.tree().info().document_uri.clone());
                    items.push(document.into())?;
                }
                Member::Query { expression, uri } => {
                    uris.extend(uri.clone());
                    items.extend(self.evaluate(expression)?)?;
                }
            }
        }
        let base = self.settings.statics.base_uri.as_deref().filter(|_| !uri.is_empty());
        let uri = absolute(uri, base);
        self.resources().add_uri_collection(&uri, uris);
        self.resources().add_collection(uri, items.finish());
        Ok(())
    }
}

fn absolute(uri: &str, base: Option<&str>) -> String {
    base.and_then(|base| uri::resolve(uri, base).ok()).unwrap_or_else(|| uri.to_owned())
}

fn base_uri(test: &Test) -> Result<Option<String>> {
    match test.environment.base_uri.as_deref() {
        Some("#UNDEFINED") => Ok(None),
        Some(uri) => Ok(Some(uri.to_owned())),
        None => file_uri(&test.file).map(Some),
    }
}

fn static_context(test: &Test) -> Result<StaticContext> {
    let mut statics = StaticContext {
        base_uri: base_uri(test)?,
        host_functions: crate::host_functions::all(),
        xpath1_compatible: test.dependencies.iter().any(|dependency| {
            dependency.value == "xpath-1.0-compatibility" && dependency.satisfied
        }),
        ..StaticContext::default()
    };
    for (prefix, uri) in test.environment.namespaces.iter().cloned() {
        match (prefix.as_str(), uri.as_str()) {
            ("", "") => {}
            ("", "##any") => statics.default_element_namespace = DefaultNamespace::Any,
            ("", _) => statics.default_element_namespace = DefaultNamespace::Uri(uri),
            _ => statics.namespaces.push((prefix, uri)),
        }
    }
    if let Some(uri) = &test.environment.default_collation {
        statics.default_collation = Some((uri.clone(), Collation::from_uri(uri)?));
    }
    for declared in &test.environment.decimal_formats {
        let mut format = DecimalFormat::default();
        declared.properties.iter().try_for_each(|(name, value)| format.set(name, value))?;
        match &declared.name {
            Some(name) => statics.named_decimal_formats.push((name.clone(), format)),
            None => statics.decimal_format = format,
        }
    }
    Ok(statics)
}

fn resources(test: &Test) -> Result<Resources> {
    let mut resources = Resources::default();
    resources.grant_folder(&test.suite)?;
    resources.set_resolver(resolver(test.environment.clone(), base_uri(test)?));
    for (name, value) in ENVIRONMENT_VARIABLES {
        resources.set_environment_variable(name, value);
    }
    Ok(resources)
}

/// Serves the files that the environment gives a URI.
fn resolver(environment: Arc<Environment>, base: Option<String>) -> Resolver {
    Arc::new(move |wanted| {
        let is_wanted = |uri: &str| absolute(uri, base.as_deref()) == wanted;
        if let Some(found) = environment.resources.iter().find(|own| is_wanted(&own.uri)) {
            let (encoding, media_type) = (found.encoding.clone(), found.media_type.clone());
            return Ok(Some(Resource { encoding, media_type, ..read(&found.file)?.into() }));
        }
        let source =
            environment.sources.iter().find(|own| own.uri.as_deref().is_some_and(is_wanted));
        source.map(|source| Ok(read(&source.file)?.into())).transpose()
    })
}

fn read(file: &Path) -> Result<Vec<u8>> {
    std::fs::read(file).map_err(|cause| error!(FODC0002, "cannot read {}: {cause}", file.display()))
}

/// The source documents, each parsed once for all cases and threads.
#[derive(Default)]
pub struct Documents(Mutex<HashMap<(PathBuf, String, bool), Parsed>>);

type Parsed = Arc<OnceLock<Result<Node>>>;

impl Documents {
    fn get(&self, source: &Source, uri: &str) -> Result<Node> {
        let key = (source.file.clone(), uri.to_owned(), source.retain_location);
        let parsed =
            self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        // The first case that needs a document does not pay for it.
        parsed.get_or_init(|| Budget::default().run(|| parse(source, uri))).clone()
    }
}

fn parse(source: &Source, uri: &str) -> Result<Node> {
    let (own_uri, file) = (uri.to_owned(), file_uri(&source.file)?);
    let load = move |reference: &str, base: Option<&str>| {
        let uri = uri::resolve(reference, base.filter(|base| *base != own_uri).unwrap_or(&file))?;
        let bytes = read(Path::new(&*uri::decode(uri.trim_start_matches("file://"))?))?;
        Ok(xml::Loaded { uri, bytes, encoding: None })
    };
    let options = xml::Options {
        base_uri: Some(uri.to_owned()),
        document_uri: Some(uri.to_owned()),
        line_numbers: source.retain_location,
        loader: Some(Arc::new(load)),
        ..xml::Options::default()
    };
    xml::parse_bytes(&read(&source.file)?, &options)
}
