//! What all inputs of a run share: the compiler, the loader, the variables and the limits.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use xpath4::{Atomic, Cache, Compiler, Error, Evaluation, Limits, Loader, Query, Sandbox, Value};

use crate::failure::Failure;
use crate::options::Options;
use crate::settings::{absolute_uri, compiler, document_limits, loader, time_zone};
use crate::stdout::{self, Sink, Stdout};
use crate::{hints, schemas};

/// The expression, compiled as far as it can be without an input.
pub enum Compiled {
    Ready(Query),
    /// The expression has an unbound prefix, which the root of an input may bind. So it is compiled
    /// for each input.
    AwaitsPrefixes {
        expression: String,
        cache: Box<Cache>,
    },
}

impl Compiled {
    pub fn source(&self) -> &str {
        match self {
            Compiled::Ready(query) => query.source(),
            Compiled::AwaitsPrefixes { expression, .. } => expression,
        }
    }
}

pub struct Session {
    pub options: Options,
    pub compiler: Compiler,
    pub loader: Loader,
    sandbox: Sandbox,
    variables: Vec<(String, Value)>,
    /// The implicit time zone, in minutes east of UTC.
    time_zone: Option<i32>,
    start: Instant,
}

impl Session {
    pub fn new(options: Options, is_interactive: bool) -> Result<Session, Failure> {
        let limits = document_limits(&options);
        let sandbox = match options.sandbox {
            true => Sandbox::new(),
            false => Sandbox::new().grant_all_files().grant_environment(),
        };
        let sandbox = schemas::with_catalogs(sandbox, &options)?;
        let base_uri = options.base_uri.as_deref().map(absolute_uri).transpose()?;
        let mut session = Session {
            compiler: compiler(&options, base_uri.as_deref(), &sandbox),
            loader: loader(&options, base_uri, &sandbox)?.limits(limits),
            time_zone: options.timezone.as_deref().map(time_zone).transpose()?,
            sandbox: sandbox.document_limits(limits),
            variables: Vec::new(),
            start: Instant::now(),
            options,
        };
        if !is_interactive {
            session.watch_deadline();
        }
        let compile = || schemas::compile(&session.options, &session.sandbox);
        if let Some(schema) = session.limits().run(compile)? {
            session.compiler = session.compiler.schema(&schema);
            session.loader = session.loader.schema(&schema);
        }
        for [name, text] in std::mem::take(&mut session.options.arg).as_chunks().0 {
            // Untyped text takes the type that a prolog declares for its variable.
            let value = match session.options.xquery {
                true => Atomic::parse("untypedAtomic", text).expect("any text is untyped").into(),
                false => text.into(),
            };
            session.bind(name, value);
        }
        for [name, expression] in std::mem::take(&mut session.options.var).as_chunks().0 {
            let evaluate =
                || session.evaluation(&session.compiler.compile(expression)?, None).evaluate();
            let value = session.limits().run(evaluate).map_err(|error| {
                Failure::of(&error, expression, Some(&format!("--var {name}")), &session.options)
            })?;
            session.bind(name, value);
        }
        Ok(session)
    }

    /// Compiles the expression. If `has_input` is set, an unbound prefix is not an error yet.
    pub fn compile(&self, expression: &str, has_input: bool) -> Result<Compiled, Failure> {
        match self.compiler.compile(expression) {
            Ok(query) => Ok(Compiled::Ready(query)),
            Err(error) if has_input && error.code() == "XPST0081" => Ok(Compiled::AwaitsPrefixes {
                expression: expression.into(),
                cache: Box::default(),
            }),
            Err(error) => Err(self.failure(&error, expression)),
        }
    }

    /// Compiles an expression with the prefixes of `context`, and also returns the compiler that
    /// has them.
    pub fn compile_for(
        &self,
        expression: &str,
        cache: &Cache,
        context: Option<&Value>,
    ) -> Result<(Compiler, Query), Error> {
        let (input, mut compiler) = (&self.options.input, self.compiler_for(context));
        let mut tried = HashSet::new();
        loop {
            let error = match cache.compile(&compiler, expression) {
                Ok(query) => return Ok((compiler, query)),
                Err(error) => error,
            };
            // Recovery binds an undeclared prefix only in the records that use it. For the other
            // records it is bound here to the same namespace, so that the query still compiles.
            let may_be_supplied = input.recover && !input.records.is_empty();
            let Some(prefix) = hints::unbound_prefix(&error).filter(|_| may_be_supplied) else {
                return Err(error);
            };
            let is_declared =
                context.is_some_and(|it| hints::for_inner_prefix(&error, it).is_some());
            if is_declared || !tried.insert(prefix.to_owned()) {
                return Err(error);
            }
            compiler = compiler.namespace(prefix, format!("urn:undeclared:{prefix}"));
        }
    }

    /// The compiler that also knows the prefixes of the context's root.
    pub fn compiler_for(&self, context: Option<&Value>) -> Compiler {
        context.into_iter().fold(self.compiler.clone(), Compiler::namespaces_from)
    }

    pub fn evaluation<'a>(&self, query: &'a Query, context: Option<&Value>) -> Evaluation<'a> {
        let mut evaluation = query.evaluation().sandbox(&self.sandbox);
        if let Some(context) = context {
            evaluation = evaluation.context(context);
        }
        if let Some(minutes) = self.time_zone {
            evaluation = evaluation.time_zone(minutes);
        }
        evaluation = evaluation.trace(|label, text| match label {
            Some(label) if !label.is_empty() => Stdout.report(&format!("{label}: {text}")),
            _ => Stdout.report(text),
        });
        self.variables.iter().fold(evaluation, |bound, (name, value)| bound.variable(name, value))
    }

    /// The limits of the options, with the time that is left. Their interrupt never stops the work:
    /// the engine calls it often, so it serves to send output that has waited too long.
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::new().interrupt(|| {
            stdout::send_if_stale();
            false
        });
        if let Some(timeout) = self.options.timeout {
            limits = limits.timeout(timeout.saturating_sub(self.start.elapsed()));
        }
        if let Some(bytes) = self.options.max_memory {
            limits = limits.max_memory(bytes);
        }
        if let Some(depth) = self.options.max_call_depth {
            limits = limits.max_call_depth(depth);
        }
        limits
    }

    pub fn is_out_of_time(&self) -> bool {
        self.options.timeout.is_some_and(|timeout| self.start.elapsed() >= timeout)
    }

    /// Ends the process soon after the deadline, in case it is stuck in a read or a write.
    fn watch_deadline(&self) {
        const GRACE: Duration = Duration::from_millis(250);
        let Some(timeout) = self.options.timeout else { return };
        let left = timeout.saturating_add(GRACE).saturating_sub(self.start.elapsed());
        let failure = Failure::timeout(&self.options);
        std::thread::spawn(move || {
            std::thread::sleep(left);
            stdout::exit(&failure);
        });
    }

    pub fn failure(&self, error: &Error, expression: &str) -> Failure {
        Failure::of(error, expression, None, &self.options)
    }

    fn bind(&mut self, name: &str, value: Value) {
        let name = name.trim_start_matches('$');
        self.compiler = std::mem::take(&mut self.compiler).variable(name);
        self.variables.push((name.to_owned(), value));
    }
}
