//! The engine under test, set up as the environment of a case asks.

use std::mem::take;
use std::sync::Arc;

use xpath4::{
    Compiler, Item, Limits, Node, Query, Resource, Result, Sandbox, Schema, SchemaBuilder,
    Serializer, Value,
};

use crate::catalog::Test;
use crate::documents::{Documents, file_uri, read};
use crate::environment::{Environment, Member, Module, SchemaDocument, Source};
use crate::helpers::absolute;
use crate::scope::needs_schemas;

/// The suite asks its drivers to set these.
const ENVIRONMENT_VARIABLES: [(&str, &str); 3] =
    [("QTTEST", "42"), ("QTTEST2", "other"), ("QTTESTEMPTY", "")];

#[derive(Clone)]
pub struct Engine {
    compiler: Compiler,
    /// The schema of the environment. A case that needs schemas always has one, even if it is
    /// empty.
    schema: Option<Schema>,
    base_uri: Option<String>,
    sandbox: Sandbox,
    language: Option<String>,
    context_value: Option<Value>,
    /// The variables. A later entry hides an earlier one.
    variables: Vec<(String, Value)>,
    /// The serializer, as the output declarations of the case set it up.
    pub serializer: Serializer,
}

impl Engine {
    pub fn new(test: &Test, documents: &Documents, optimize: bool) -> Result<Engine> {
        let environment = &test.environment;
        let base_uri = match environment.base_uri.as_deref() {
            Some("#UNDEFINED") => None,
            Some(uri) => Some(uri.to_owned()),
            None => Some(file_uri(&test.file)?),
        };
        let sandbox = sandbox(test, base_uri.clone())?;
        let compile = || Limits::new().run(|| schema(environment, &sandbox));
        let has_schema = !environment.schemas.is_empty() || needs_schemas(&test.dependencies);
        let mut engine = Engine {
            schema: has_schema
                .then(|| environment.schema.get_or_init(compile).clone())
                .transpose()?,
            compiler: base_uri.iter().fold(compiler(test), Compiler::base_uri).optimize(optimize),
            sandbox,
            base_uri,
            language: test.dependency("default-language").map(str::to_owned),
            context_value: None,
            variables: Vec::new(),
            serializer: match test.dependency("xml-version") {
                Some("1.1") => Serializer::new().parameter("version", "1.1")?,
                _ => Serializer::new(),
            },
        };
        for source in &environment.sources {
            // A source that only has a URI may be broken on purpose; the resolver serves it.
            match (&source.role, engine.register(source, documents)) {
                (None, _) => {}
                (Some(role), registered) => match role.strip_prefix('$') {
                    Some(name) => engine.bind(name, registered?.1.into()),
                    None => engine.context_value = Some(registered?.1.into()),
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

    /// Evaluates the expression of the case. Its assertions are XPath in either language.
    pub fn run(&mut self, expression: &str, as_xquery: bool) -> Result<Value> {
        // A query that imports schemas must see only those.
        let imports = as_xquery && expression.contains("import schema");
        let compiler =
            if imports { self.compiler.clone() } else { self.with_schema() }.xquery(as_xquery);
        let query = compiler.sandbox(&self.sandbox).compile(expression)?;
        self.serializer = query.serializer().unwrap_or_else(|| take(&mut self.serializer));
        self.result_of(&query)
    }

    fn evaluate(&self, expression: &str) -> Result<Value> {
        self.result_of(&self.with_schema().compile(expression)?)
    }

    fn with_schema(&self) -> Compiler {
        self.schema.iter().fold(self.compiler.clone(), Compiler::schema)
    }

    fn result_of(&self, query: &Query) -> Result<Value> {
        let mut evaluation = query.evaluation().sandbox(&self.sandbox);
        if let Some(value) = &self.context_value {
            evaluation = evaluation.context(value);
        }
        if let Some(language) = &self.language {
            evaluation = evaluation.language(language);
        }
        let variables = self.variables.iter();
        variables.fold(evaluation, |it, (name, value)| it.variable(name, value)).evaluate()
    }

    /// Evaluates an assertion's expression, which XPath 1.0 compatibility must not loosen.
    /// The last binding's value is its context value.
    pub fn evaluate_with<const N: usize>(
        &self,
        expression: &str,
        bindings: [(&str, Value); N],
    ) -> Result<Value> {
        let mut engine = Engine { compiler: self.compiler.clone().xpath1(false), ..self.clone() };
        for (name, value) in bindings {
            engine.context_value = Some(value.clone());
            engine.bind(name, value);
        }
        engine.evaluate(expression)
    }

    fn bind(&mut self, name: &str, value: Value) {
        self.compiler = take(&mut self.compiler).variable(name);
        self.variables.push((name.to_owned(), value));
    }

    /// Makes a source available to `fn:doc`, and returns its URI and its document.
    fn register(&mut self, source: &Source, documents: &Documents) -> Result<(String, Node)> {
        let uri = match &source.uri {
            Some(uri) => absolute(uri, self.base_uri.as_deref()),
            None => file_uri(&source.file)?,
        };
        let document = match (documents.get(source, &uri)?, &self.schema) {
            (untyped, Some(schema)) if source.is_validated => schema.validate(&untyped)?,
            (untyped, _) => untyped,
        };
        self.sandbox = take(&mut self.sandbox).document(&uri, document.clone());
        Ok((uri, document))
    }

    fn add_collection(
        &mut self,
        uri: &str,
        members: &[Member],
        documents: &Documents,
    ) -> Result<()> {
        let (mut items, mut uris) = (Vec::<Item>::new(), Vec::new());
        for member in members {
            match member {
                Member::Source(source) => {
                    let (uri, document) = self.register(source, documents)?;
                    uris.push(uri);
                    items.push(document.into());
                }
                Member::Query { expression, uri } => {
                    uris.extend(uri.clone());
                    items.extend(self.evaluate(expression)?);
                }
            }
        }
        let uri = absolute(uri, self.base_uri.as_deref().filter(|_| !uri.is_empty()));
        self.sandbox = take(&mut self.sandbox).uri_collection(&uri, uris).collection(uri, items);
        Ok(())
    }
}

fn compiler(test: &Test) -> Compiler {
    let environment = &test.environment;
    let is_xpath1 = test
        .dependencies
        .iter()
        .any(|dependency| dependency.value == "xpath-1.0-compatibility" && dependency.satisfied);
    let mut compiler = crate::host_functions::declare(Compiler::new().xpath1(is_xpath1));
    for (prefix, uri) in &environment.namespaces {
        compiler = match prefix.as_str() {
            "" => compiler.default_namespace(uri),
            _ => compiler.namespace(prefix, uri),
        };
    }
    for format in &environment.decimal_formats {
        let properties = format.properties.iter().map(|(name, value)| (&**name, &**value));
        compiler = compiler.decimal_format(format.name.as_deref(), &Vec::from_iter(properties));
    }
    environment.default_collation.iter().fold(compiler, Compiler::default_collation)
}

fn sandbox(test: &Test, base: Option<String>) -> Result<Sandbox> {
    let (environment, modules) = (Arc::clone(&test.environment), test.modules.clone());
    let mut sandbox = Sandbox::new()
        .grant_folder(&test.suite)?
        .resource_resolver(move |wanted| resolve(&environment, &modules, base.as_deref(), wanted));
    for module in test.modules.iter().filter(|module| module.location.is_none()) {
        sandbox = sandbox.module(&module.namespace, file_uri(&module.file)?);
    }
    for own in &test.environment.schemas {
        if let Some(file) = &own.file {
            sandbox = sandbox.schema(&own.namespace, file_uri(file)?);
        }
    }
    let variables = ENVIRONMENT_VARIABLES.into_iter();
    Ok(variables.fold(sandbox, |it, (name, value)| it.environment_variable(name, value)))
}

fn schema(environment: &Environment, sandbox: &Sandbox) -> Result<Schema> {
    let add = |builder: SchemaBuilder, own: &SchemaDocument| match &own.file {
        Some(file) => builder.file(file),
        None => builder.text(format!(
            "<schema xmlns='http://www.w3.org/2001/XMLSchema'><import namespace='{}'/></schema>",
            own.namespace
        )),
    };
    environment.schemas.iter().fold(SchemaBuilder::new().sandbox(sandbox), add).compile()
}

/// Serves the files that the environment gives a URI.
fn resolve(
    environment: &Environment,
    modules: &[Module],
    base: Option<&str>,
    wanted: &str,
) -> Result<Option<Resource>> {
    let is_wanted = |uri: &str| absolute(uri, base) == wanted;
    if let Some(found) = environment.resources.iter().find(|own| is_wanted(&own.uri)) {
        let resource =
            found.encoding.iter().fold(Resource::new(read(&found.file)?), Resource::encoding);
        return Ok(Some(found.media_type.iter().fold(resource, Resource::media_type)));
    }
    // A module that is not trusted can import only what the host hands over itself.
    let is_module = |own: &&Module| match &own.location {
        Some(location) => is_wanted(location),
        None => file_uri(&own.file).is_ok_and(|uri| uri == wanted),
    };
    if let Some(module) = modules.iter().find(is_module) {
        return Ok(read(&module.file).ok().map(Resource::new));
    }
    let mut schema_files = environment.schemas.iter().filter_map(|own| own.file.as_ref());
    if let Some(file) = schema_files.find(|file| file_uri(file).is_ok_and(|uri| uri == wanted)) {
        return read(file).map(|bytes| Some(Resource::new(bytes)));
    }
    let source = environment.sources.iter().find(|own| own.uri.as_deref().is_some_and(is_wanted));
    source.map(|source| read(&source.file).map(Resource::new)).transpose()
}
