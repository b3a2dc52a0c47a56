//! Compiling for the function library. The modules of `fn:load-xquery-module` become a program of
//! their own, whose result is the record.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use xpath4_frontend::{Bump, Language};
use xpath4_stdlib::context::{DynamicContext, StaticContext};
use xpath4_stdlib::modules::{Circulars, Predicate, QueryProcessor};
use xpath4_stdlib::{Context, Options};
use xpath4_vm::{Input, Program};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::types::SequenceType;
use xpath4_xdm::{
    Atomic, AtomicType, Error, Handle, Item, Limit, ModuleText, QName, Result, Value, bail,
};

use super::Loader;
use crate::{Inputs, Settings, emit, lower};

/// Each level takes native stack and a compilation, so a module that loads itself must end early.
const DEEPEST: usize = 64;
/// An evaluation keeps this many of the programs that it has loaded.
const MOST_KEPT: usize = 64;

/// The settings that a loaded module shares with the query.
#[derive(Clone, Copy)]
pub struct Processor {
    optimize: bool,
    checks: bool,
    max_length: usize,
    max_nesting: usize,
    /// The number of loads that have led to the code that has this processor.
    depth: usize,
}

struct Loaded {
    program: Arc<Program>,
    /// That of a call which gives the module no values.
    result: OnceLock<Value>,
    circulars: Mutex<Option<Arc<Circulars>>>,
    _charge: Charge,
}

impl QueryProcessor for Processor {
    fn has_xquery(&self) -> bool {
        cfg!(feature = "xquery")
    }

    fn load_module(&self, context: &Context, namespace: &str, options: &Options) -> Result<Value> {
        if !self.has_xquery() {
            bail!(FOQM0006, "loading a module needs a build with the feature xquery");
        }
        if let Some(version) = options.get("xquery-version").as_atomic()
            && matches!(version.cast(AtomicType::Double)?, Atomic::Double(number) if number > 4.0)
        {
            bail!(FOQM0006, "there is no processor for XQuery {version}");
        }
        let mut dynamics =
            DynamicContext { now: Some(context.now()), ..context.dynamics().clone() };
        if !options.flag("trusted") {
            dynamics.resources = dynamics.resources.for_untrusted_code();
        }
        let dynamics = Handle::new(dynamics);
        let loaded = self.find(context, namespace, options, &dynamics)?;
        let input =
            Input { dynamics, max_call_depth: context.run().max_call_depth, ..Input::default() };
        let input = with_values(input, &loaded.program, options)?;
        let is_plain = input.context_value.is_none() && options.given("variables").is_none();
        if let Some(result) = loaded.result.get().filter(|_| is_plain) {
            return Ok(result.clone());
        }
        // A function of the caller holds the caller's evaluation, which must then not hold that.
        let may_hold_caller =
            input.variables.iter().chain(&input.context_value).any(holds_function);
        let (result, circulars) =
            budget::descend(|| xpath4_vm::evaluate_module(&loaded.program, input))?;
        if is_plain || loaded.result.get().is_none() && !may_hold_caller {
            *loaded.circulars.lock().unwrap_or_else(PoisonError::into_inner) = circulars;
        }
        Ok(if is_plain { loaded.result.get_or_init(|| result).clone() } else { result })
    }

    fn compile_test(
        &self,
        source: &str,
        statics: StaticContext,
        has_value: bool,
    ) -> Result<Predicate> {
        let variables = has_value.then(|| (QName::unqualified("value"), SequenceType::ANY));
        let settings = Settings { variables: Vec::from_iter(variables), ..self.settings(statics) };
        let program = crate::compile_for(
            Inputs { may_be_typed: true, ..Inputs::default() },
            source,
            &settings,
        )?;
        // XSD gives a test no resources, and an empty default collection.
        let mut dynamics = DynamicContext::default();
        dynamics.resources.add_collection("", Value::Empty);
        let (dynamics, charge) = (Handle::new(dynamics), Charge::new(program.table_bytes()));
        Ok(Box::new(move |node, value| {
            let _ = &charge;
            let input = Input {
                dynamics: Handle::clone(&dynamics),
                context_value: node.cloned().map(Value::from),
                variables: Vec::from_iter(has_value.then_some(value)),
                ..Input::default()
            };
            xpath4_vm::stream(&program, input)?.effective_boolean_value()
        }))
    }
}

impl Processor {
    pub fn new(settings: &Settings) -> Processor {
        let Settings { optimize, checks, max_length, max_nesting, .. } = *settings;
        Processor { optimize, checks, max_length, max_nesting, depth: 0 }
    }

    fn settings(&self, statics: StaticContext) -> Settings {
        let Processor { optimize, checks, max_length, max_nesting, .. } = *self;
        Settings { statics, optimize, checks, max_length, max_nesting, ..Settings::default() }
    }

    /// The program for a request, which an evaluation compiles once.
    fn find(
        &self,
        context: &Context,
        namespace: &str,
        options: &Options,
        dynamics: &Handle<DynamicContext>,
    ) -> Result<Arc<Loaded>> {
        let hints = options.get("location-hints").atoms().map(|hint| Ok(hint?.to_string()));
        let hints: Vec<String> = hints.collect::<Result<_>>()?;
        let (content, base) = (options.word("content").unwrap_or(""), &context.statics().base_uri);
        // The request and an error message may spell each byte as an escape.
        budget::afford(
            6 * (content.len() + namespace.len() + hints.iter().map(String::len).sum::<usize>()),
        )?;
        let request = format!("{:?}", (namespace, &hints, base, options.flag("trusted"), content));
        let kept = || context.run().loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(loaded) = kept().get(&request).and_then(|it| it.clone().downcast().ok()) {
            return Ok(loaded);
        } else if self.depth == DEEPEST {
            let message = format!("modules load each other more than {DEEPEST} levels deep");
            return Err(Error::limit_reached(Limit::CallDepth, message));
        }
        let statics = StaticContext {
            base_uri: base.clone(),
            host_functions: context.statics().host_functions.clone(),
            query_processor: Some(Arc::new(Processor { depth: self.depth + 1, ..*self })),
            ..StaticContext::default()
        };
        let (language, sandbox) = (Language::XQuery, Some(dynamics.clone()));
        let settings = Settings { language, sandbox, ..self.settings(statics) };
        let program = compile(context, namespace, content, &hints, &settings)?;
        let _charge = Charge::new(request.len() + program.table_bytes());
        let loaded = Arc::new(Loaded {
            program,
            result: OnceLock::new(),
            circulars: Mutex::default(),
            _charge,
        });
        if kept().len() < MOST_KEPT {
            kept().insert(request, loaded.clone());
        }
        Ok(loaded)
    }
}

/// Compiles the modules behind an empty query.
fn compile(
    caller: &Context,
    namespace: &str,
    content: &str,
    hints: &[String],
    settings: &Settings,
) -> Result<Arc<Program>> {
    let (arena, is_static) = (Bump::new(), |error: Error| {
        let code = error.code().local().to_owned();
        if error.limit().is_some() { error } else { error.recode("FOQM0003").context(code) }
    });
    let mut loader = Loader::new(&arena, settings);
    let query = Arc::new(ModuleText { uri: None, text: String::new() });
    loader.add(crate::parse(&arena, "()", settings)?, query, None)?;
    let found = match content {
        "" => loader.import(
            &caller.dynamics().resources,
            namespace,
            hints,
            settings.statics.base_uri.as_deref(),
        ),
        _ => loader
            .add_library(Arc::new(ModuleText { uri: None, text: content.to_owned() }), None)
            .and_then(|()| loader.expect_namespace(1, namespace)),
    };
    found.map_err(|error| {
        if error.is("XQST0059") { error.recode("FOQM0002") } else { is_static(error) }
    })?;
    if let Some(sandbox) = &settings.sandbox {
        loader.follow_imports(&sandbox.resources).map_err(is_static)?;
    }
    let lowered = lower::library(&loader.sources, namespace, settings).map_err(is_static)?;
    let (graph, root) = crate::run_passes(lowered, settings)?;
    emit::program(&graph, root, &graph.parameters, settings.checks).map(Arc::new)
}

/// Adds the context value and the variables, which must have their types without any coercion.
fn with_values(mut input: Input, program: &Program, options: &Options) -> Result<Input> {
    let Some(prolog) = program.prolog() else { return Ok(input) };
    input.context_value = match (options.given("context-value"), options.given("context-item")) {
        (Some(_), Some(_)) => bail!(FOQM0005, "expected context-value or context-item, found both"),
        (value, item) => value.or(item).cloned().map(Value::force).transpose()?,
    };
    input.context_value.take_if(|value| matches!(value, Value::Empty));
    for (value, wanted) in
        input.context_value.iter().flat_map(|it| std::iter::repeat(it).zip(&prolog.context_types))
    {
        if !wanted.matches(value)? {
            bail!(FOQM0005, "expected {wanted} as the context value, found {}", value.describe());
        }
    }
    let given = options.given("variables").and_then(Value::as_item).and_then(Item::as_map);
    for (name, wanted) in &prolog.externals {
        let value = given.and_then(|given| given.get(&name.clone().into())).cloned();
        let value = value.map(Value::force).transpose()?;
        if let Some(value) = &value
            && !wanted.matches(value)?
        {
            bail!(FOQM0005, "expected {wanted} for ${name}, found {}", value.describe());
        }
        input.variables.extend([value.is_some().into(), value.unwrap_or_default()]);
    }
    Ok(input)
}

fn holds_function(value: &Value) -> bool {
    value.iter().any(|item| !matches!(item, Ok(Item::Atomic(_) | Item::Node(_))))
}
