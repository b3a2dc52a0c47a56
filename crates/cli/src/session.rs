//! What the options make of the library: the compiler, the loader, the variables and the limits.

use std::time::{Duration, Instant};

use xpath4::{Compiler, DocumentLimits, Error, Evaluation, Limits, Loader, Query, Sandbox, Value};

use crate::failure::{Failure, Status};
use crate::options::Options;
use crate::stdout::{self, Sink, Stdout};

pub struct Session {
    pub options: Options,
    pub compiler: Compiler,
    pub loader: Loader,
    sandbox: Sandbox,
    variables: Vec<(String, Value)>,
    start: Instant,
}

impl Session {
    pub fn new(options: Options, is_interactive: bool) -> Result<Session, Failure> {
        let limits = document_limits(&options);
        let sandbox = match options.sandbox {
            true => Sandbox::new(),
            false => Sandbox::new().grant_all_files().grant_environment(),
        };
        let mut session = Session {
            compiler: compiler(&options),
            loader: loader(&options, &sandbox)?.limits(limits),
            sandbox: sandbox.document_limits(limits),
            variables: Vec::new(),
            start: Instant::now(),
            options,
        };
        if !is_interactive {
            session.watch_deadline();
        }
        for [name, text] in std::mem::take(&mut session.options.arg).as_chunks().0 {
            session.bind(name, text.into());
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

    pub fn compile(&self, expression: &str) -> Result<Query, Failure> {
        self.compiler.compile(expression).map_err(|error| self.failure(&error, expression))
    }

    pub fn evaluation<'a>(&self, query: &'a Query, context: Option<&Value>) -> Evaluation<'a> {
        let mut evaluation = query.evaluation().sandbox(&self.sandbox);
        if let Some(context) = context {
            evaluation = evaluation.context(context);
        }
        evaluation = evaluation.trace(|label, text| match label {
            Some(label) if !label.is_empty() => Stdout.report(&format!("{label}: {text}")),
            _ => Stdout.report(text),
        });
        self.variables.iter().fold(evaluation, |bound, (name, value)| bound.variable(name, value))
    }

    /// With the time that is left. While work goes on, they keep the output flowing.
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

fn compiler(options: &Options) -> Compiler {
    let mut compiler = match &options.default_ns {
        Some(uri) => Compiler::new().default_namespace(uri),
        None => Compiler::new().any_namespace(),
    };
    for (prefix, uri) in &options.ns {
        compiler = compiler.namespace(prefix, uri);
    }
    if let Some(depth) = options.max_nesting {
        compiler = compiler.max_nesting(depth);
    }
    compiler = compiler.optimize(!options.no_optimize).max_length(usize::MAX);
    let base = options.from_file.as_deref().filter(|path| path.is_file()).unwrap_or(".".as_ref());
    // Without a working directory there is no base, and only relative URIs fail.
    compiler.clone().base_path(base).unwrap_or(compiler)
}

fn loader(options: &Options, sandbox: &Sandbox) -> Result<Loader, Failure> {
    let input = &options.input;
    let mut loader = Loader::new()
        .line_numbers(options.output.line_number)
        .validate(input.validate)
        .xinclude(input.xinclude)
        .header(!input.no_header);
    if let Some(format) = input.format {
        loader = loader.format(format.into());
    }
    if let Some(delimiter) = input.delimiter {
        loader = loader.delimiter(delimiter);
    }
    if let Some(name) = &input.records {
        loader = loader.record_element(name);
    }
    if input.external_entities || input.xinclude {
        loader = loader.external_entities(sandbox);
    }
    let Some(label) = &input.encoding else { return Ok(loader) };
    loader.encoding(label).map_err(|error| Failure::new(Status::Usage, error.message()))
}

fn document_limits(options: &Options) -> DocumentLimits {
    let limits = DocumentLimits::new();
    let limits = options.max_nesting.map_or(limits, |depth| limits.max_nesting(depth));
    options.max_expansion.map_or(limits, |bytes| limits.max_entity_expansion(bytes))
}
