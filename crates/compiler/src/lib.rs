//! The compiler turns the text of a query into bytecode for the VM. It never sees the documents
//! that the query will run on.
//!
//! 1. `xpath4_frontend` parses the text, and `modules` loads the modules that it imports.
//! 2. `lower` resolves names, raises static errors, and builds the tree that `ir` defines.
//! 3. Passes rewrite that tree: always `incremental` and `captures`, and usually `optimize`.
//! 4. `emit` writes the bytecode.
//!
//! This crate is internal to `xpath4`: anything here may change in any release.

mod captures;
mod emit;
mod incremental;
mod ir;
mod lower;
mod modules;
mod optimize;

use std::sync::Arc;

pub use xpath4_frontend::Language;
use xpath4_frontend::ast::Module;
use xpath4_frontend::{Bump, ErrorKind, SyntaxError, TOKENS_PER_CHECK};
use xpath4_stdlib::context::{DynamicContext, StaticContext};
use xpath4_vm::Program;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::types::SequenceType;
use xpath4_xdm::{Error, Handle, Limit, QName, Remedy, Result, bail};

use ir::{Graph, Id};

/// A pass rewrites the tree below a root, and returns the new root.
type Pass = fn(&mut Graph, Id) -> Result<Id>;

/// The passes that run when the optimizer is off.
const ESSENTIAL: [(&str, Pass); 2] =
    [("incremental", incremental::run), ("captures", captures::run)];

/// The passes that run when the optimizer is on, in their order.
const PASSES: [(&str, Pass); 13] = [
    // This comes first, since all other passes rely on the properties and facts that it infers.
    ("incremental", incremental::run),
    // `duplicate` gives each call its own copy of a function, which `simplify` then inlines.
    ("duplicate", optimize::duplicate::run),
    ("simplify", optimize::simplify::run),
    // The later passes match the forms that `simplify` leaves, such as folded constants.
    ("merges", optimize::merges::run),
    // An index lives in the list that it indexes, so it pays only if the same list is searched
    // again. `hoist` sees to that, by keeping the invariant list that `joins` searches.
    ("joins", optimize::joins::run),
    ("hoist", optimize::hoist::run),
    // A slot of `hoist` is cheaper than a memory, so `remember` takes only what is left.
    ("remember", optimize::remember::run),
    // By now a loop that is evaluated once is in a slot, and is sliced rather than stopped early.
    ("windows", optimize::windows::run),
    // The functions that were not inlined become routines, which `captures` must then complete.
    ("routines", optimize::routines::run),
    ("captures", captures::run),
    // These two make variables that change, so no pass that moves code may follow them.
    ("unpack", optimize::unpack::run),
    ("stateful", optimize::stateful::run),
    // This comes last, since it infers the types of those variables and of the routines.
    ("refine", optimize::refine::run),
];

/// All that the host decides about a compilation.
#[derive(Clone)]
pub struct Settings {
    pub language: Language,
    /// The context whose resources supply library modules, schemas and parameter documents.
    pub sandbox: Option<Handle<DynamicContext>>,
    pub statics: StaticContext,
    /// The external variables, in the order in which an evaluation gives their values.
    pub variables: Vec<(QName, SequenceType)>,
    /// The type of the context value. The host coerces that value and the variables to their types.
    pub context_type: SequenceType,
    pub optimize: bool,
    /// Whether to verify the IR after each pass, and have the VM check each inferred property on
    /// the values that pass. A failed check is a fault of the compiler, and panics.
    pub checks: bool,
    /// The greatest length of a query with all its modules, in bytes.
    pub max_length: usize,
    pub max_nesting: usize,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            language: Language::XPath,
            sandbox: None,
            statics: StaticContext::default(),
            variables: Vec::new(),
            context_type: SequenceType::ANY,
            optimize: true,
            checks: cfg!(debug_assertions),
            max_length: 16 << 20,
            max_nesting: 2000,
        }
    }
}

impl Settings {
    /// Lets `fn:load-xquery-module` and the assertions of schemas compile with these settings.
    pub fn offer_compiler(&mut self) {
        self.statics.query_processor = Some(Arc::new(modules::Processor::new(self)));
    }
}

/// What a program must expect of the context value, the variables and the documents of the sandbox.
#[derive(Clone, Copy, Default)]
pub struct Inputs<'a> {
    pub may_be_lazy: bool,
    /// Whether the inputs may hold nodes or atomic items that a schema has given types.
    pub may_be_typed: bool,
    /// An earlier program for the same query. The new program shares its static context, and so all
    /// that is prepared there.
    pub first: Option<&'a Program>,
}

/// Compiles a query whose inputs are stored and untyped.
pub fn compile(source: &str, settings: &Settings) -> Result<Arc<Program>> {
    compile_for(Inputs::default(), source, settings)
}

pub fn compile_for(inputs: Inputs, source: &str, settings: &Settings) -> Result<Arc<Program>> {
    let (graph, root) = analyze(inputs, source, settings)?;
    emit::program(&graph, root, &graph.parameters, settings.checks).map(Arc::new)
}

/// Describes the IR after optimization, and the bytecode.
pub fn explain(source: &str, settings: &Settings) -> Result<(String, String)> {
    let (graph, root) = analyze(Inputs::default(), source, settings)?;
    Ok((graph.describe(root), emit::program(&graph, root, &graph.parameters, false)?.to_string()))
}

/// Resolves a sequence type that stands alone, as in the signature of a host's function.
pub fn sequence_type(source: &str, settings: &Settings) -> Result<SequenceType> {
    let arena = Bump::new();
    let parsed = xpath4_frontend::parse_sequence_type(&arena, source, settings.max_nesting)
        .map_err(syntax_error)?;
    let keeps_labels = settings.statics.schema.is_some();
    lower::Resolver::new(&settings.statics).keeping_labels(keeps_labels).sequence_type(parsed)
}

/// Parses and lowers a query, and runs the passes on it.
fn analyze(inputs: Inputs, source: &str, settings: &Settings) -> Result<(Graph, Id)> {
    check_length(source.len(), settings)?;
    // Names and literals are copied from the source.
    budget::afford(source.len())?;
    let lowered = {
        let arena = Bump::with_capacity(source.len().min(1 << 16) * 24);
        let module = parse(&arena, source, settings)?;
        let _charge = Charge::new(arena.allocated_bytes());
        match settings.language {
            Language::XPath => {
                let has_schema = settings.statics.schema.is_some();
                lower_for(inputs, has_schema, |inputs| {
                    lower::expression(&module, inputs, settings)
                })?
            }
            Language::XQuery if cfg!(feature = "xquery") => {
                let sources = modules::of_query(&arena, source, module, inputs, settings)?;
                let has_schema = sources.iter().any(|source| source.statics.schema.is_some());
                lower_for(inputs, has_schema, |inputs| lower::query(&sources, inputs, settings))?
            }
            Language::XQuery => bail!(XPST0003, "XQuery needs a build with the feature xquery"),
        }
    };
    run_passes(lowered, settings)
}

/// Runs `lower` with the right assumption about types. A query that has a schema, or turns out to
/// make one, has typed values whatever its inputs are. In the second case it is lowered twice.
fn lower_for(
    inputs: Inputs,
    has_schema: bool,
    lower: impl Fn(Inputs) -> Result<(Graph, Id)>,
) -> Result<(Graph, Id)> {
    let typed = Inputs { may_be_typed: true, ..inputs };
    let lowered = lower(if has_schema { typed } else { inputs })?;
    if lowered.0.makes_schemas && !lowered.0.keeps_labels { lower(typed) } else { Ok(lowered) }
}

fn run_passes((mut graph, mut root): (Graph, Id), settings: &Settings) -> Result<(Graph, Id)> {
    for (name, pass) in if settings.optimize { &PASSES[..] } else { &ESSENTIAL[..] } {
        root = pass(&mut graph, root)?;
        if settings.checks {
            graph.verify(root, name);
        }
    }
    Ok((graph, root))
}

/// Checks the length of a query. The `bytes` of all its modules count together.
fn check_length(bytes: usize, settings: &Settings) -> Result<()> {
    let max_length = settings.max_length.min(u32::MAX as usize);
    if bytes > max_length {
        let message = format!("the expression is longer than the limit of {max_length} bytes");
        return Err(Error::limit_reached(Limit::ExpressionLength, message));
    }
    Ok(())
}

/// Parses `source`, and gives up if that exceeds the budget for time or memory.
fn parse<'a>(arena: &'a Bump, source: &'a str, settings: &Settings) -> Result<Module<'a>> {
    let (language, max_nesting) = (settings.language, settings.max_nesting);
    // The parser's stack cannot be seen from here, and in the worst case it holds every token.
    const STACK_PER_TOKEN: usize = 64;
    let (mut charge, mut stack, mut limit) = (Charge::default(), 0, Ok(()));
    let parsed = xpath4_frontend::parse_while(arena, source, language, max_nesting, &mut || {
        stack += TOKENS_PER_CHECK * STACK_PER_TOKEN;
        limit = charge.grow_to(arena.allocated_bytes() + stack).and_then(|()| budget::check());
        limit.is_ok()
    });
    limit?;
    parsed.map_err(syntax_error)
}

fn syntax_error(error: SyntaxError) -> Error {
    let SyntaxError { span, message, kind } = error;
    let error = match kind {
        ErrorKind::Syntax => Error::new("XPST0003", message),
        ErrorKind::IsXQuery => Error::new("XPST0003", message).with_remedy(Remedy::new(
            "to read this as XQuery",
            "xquery",
            true,
        )),
        ErrorKind::Coded(code) => Error::new(code, message),
        ErrorKind::NestingLimit => Error::limit_reached(Limit::ExpressionNesting, message),
    };
    error.at(span.range())
}
