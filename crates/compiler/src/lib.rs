//! The compiler: text → syntax tree → IR → optimized IR → bytecode.
//!
//! Internal to `xpath4`: anything here may change in any release.

mod emit;
mod incremental;
mod ir;
mod lower;
mod optimize;

use std::sync::Arc;

use xpath4_frontend::ast::Module;
use xpath4_frontend::{Bump, SyntaxError, TOKENS_PER_QUESTION};
use xpath4_stdlib::context::StaticContext;
use xpath4_vm::Program;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::types::SequenceType;
use xpath4_xdm::{Error, Limit, QName, Result};

use ir::{Graph, Id};

/// Gives the new root.
type Pass = fn(&mut Graph, Id) -> Result<Id>;

/// The first runs always, and the others are the optimizer.
const PASSES: [(&str, Pass); 12] = [
    ("incremental", incremental::run),
    ("duplicate", optimize::duplicate::run),
    ("simplify", optimize::simplify::run),
    ("merges", optimize::merges::run),
    ("joins", optimize::joins::run),
    ("hoist", optimize::hoist::run),
    ("remember", optimize::remember::run),
    ("windows", optimize::windows::run),
    ("routines", optimize::routines::run),
    ("unpack", optimize::unpack::run),
    ("stateful", optimize::stateful::run),
    ("refine", optimize::refine::run),
];

#[derive(Clone)]
pub struct Settings {
    pub statics: StaticContext,
    /// The external variables, in the order in which an evaluation gives their values.
    pub variables: Vec<(QName, SequenceType)>,
    /// The host coerces the context value and the variables to their types.
    pub context_type: SequenceType,
    pub optimize: bool,
    /// Whether to verify the IR after each pass, and have the VM check each inferred property on
    /// the values that pass. A failed check is a fault of the compiler, and panics.
    pub checks: bool,
    /// In bytes.
    pub max_length: usize,
    pub max_nesting: usize,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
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

/// What a program may assume of the context value and the variables.
#[derive(Clone, Copy)]
pub enum Inputs<'a> {
    Stored,
    /// They may be lazy. The program shares its static context, and so all that is prepared
    /// there, with this one for stored inputs.
    Lazy(&'a Program),
}

pub fn compile(source: &str, settings: &Settings) -> Result<Arc<Program>> {
    compile_for(Inputs::Stored, source, settings)
}

pub fn compile_for(inputs: Inputs, source: &str, settings: &Settings) -> Result<Arc<Program>> {
    let (graph, root) = analyze(inputs, source, settings)?;
    emit::program(&graph, root, &graph.parameters, settings.checks).map(Arc::new)
}

/// The IR after optimization, and the bytecode.
pub fn explain(source: &str, settings: &Settings) -> Result<(String, String)> {
    let (graph, root) = analyze(Inputs::Stored, source, settings)?;
    Ok((graph.describe(root), emit::program(&graph, root, &graph.parameters, false)?.to_string()))
}

/// A sequence type that stands alone, as in the signature of a host's function.
pub fn sequence_type(source: &str, settings: &Settings) -> Result<SequenceType> {
    let arena = Bump::new();
    let parsed = xpath4_frontend::parse_sequence_type(&arena, source, settings.max_nesting)
        .map_err(syntax_error)?;
    lower::Resolver(&settings.statics).sequence_type(parsed)
}

fn analyze(inputs: Inputs, source: &str, settings: &Settings) -> Result<(Graph, Id)> {
    let max_length = settings.max_length.min(u32::MAX as usize);
    if source.len() > max_length {
        let message = format!("the expression is longer than the limit of {max_length} bytes");
        return Err(Error::limit_reached(Limit::ExpressionLength, message));
    }
    // Names and literals are copied from the source.
    budget::afford(source.len())?;
    let (mut graph, mut root) = {
        let arena = Bump::with_capacity(source.len().min(1 << 16) * 24);
        let module = parse(&arena, source, settings.max_nesting)?;
        let _charge = Charge::new(arena.allocated_bytes());
        lower::module(&module, inputs, settings)?
    };
    let passes = if settings.optimize { &PASSES[..] } else { &PASSES[..1] };
    for (name, pass) in passes {
        root = pass(&mut graph, root)?;
        if settings.checks {
            graph.verify(root, name);
        }
    }
    Ok((graph, root))
}

/// Parses within the budget.
fn parse<'a>(arena: &'a Bump, source: &'a str, max_nesting: usize) -> Result<Module<'a>> {
    // The parser's stack cannot be seen from here, and in the worst case it holds every token.
    const STACK_PER_TOKEN: usize = 64;
    let (mut charge, mut stack, mut limit) = (Charge::default(), 0, Ok(()));
    let parsed = xpath4_frontend::parse_while(arena, source, max_nesting, &mut || {
        stack += TOKENS_PER_QUESTION * STACK_PER_TOKEN;
        limit = charge.grow_to(arena.allocated_bytes() + stack).and_then(|()| budget::check());
        limit.is_ok()
    });
    limit?;
    parsed.map_err(syntax_error)
}

fn syntax_error(error: SyntaxError) -> Error {
    let SyntaxError { span, message, nesting_limit } = error;
    let error = if nesting_limit {
        Error::limit_reached(Limit::ExpressionNesting, message)
    } else {
        Error::new("XPST0003", message)
    };
    error.at(span.range())
}
