//! Compiled expressions.

use std::fmt;
use std::sync::Arc;

use xpath4_vm::Program;
use xpath4_xdm::QName;

use crate::{Compiler, Error, Evaluation, Item, Limits, Result, Sequence, Value};

/// A compiled expression, to be evaluated any number of times on any number of threads.
///
/// The methods that take a context are shortcuts; [`Query::evaluation`] has all the options.
///
/// ```
/// use xpath4::{Document, Query};
///
/// let is_large = Query::compile("sum(//line/@price) gt 100")?;
/// let order = Document::parse_xml("<order><line price='70'/><line price='40'/></order>")?;
/// assert!(is_large.test(&order)?);
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone)]
pub struct Query {
    pub(crate) program: Arc<Program>,
    source: Arc<str>,
    compiler: Compiler,
}

impl Query {
    /// Compiles in the standard static context. A [`Compiler`] offers others.
    pub fn compile(expression: &str) -> Result<Query> {
        Compiler::standard().compile(expression)
    }

    /// Begins an evaluation that has, so far, no context value.
    pub fn evaluation(&self) -> Evaluation<'_> {
        Evaluation::new(self)
    }

    /// The whole result.
    pub fn evaluate(&self, context: impl Into<Value>) -> Result<Value> {
        self.evaluation().context(context).evaluate()
    }

    /// The first item of the result.
    pub fn first(&self, context: impl Into<Value>) -> Result<Option<Item>> {
        self.evaluation().context(context).first()
    }

    /// The effective boolean value of the result.
    pub fn test(&self, context: impl Into<Value>) -> Result<bool> {
        self.evaluation().context(context).test()
    }

    /// The result, computed item by item.
    pub fn iter(&self, context: impl Into<Value>) -> Sequence {
        self.evaluation().context(context).iter()
    }

    /// The text that was compiled.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The optimized form and the bytecode, for people to read. The layout may change.
    pub fn explain(&self) -> Result<String> {
        let explain = || xpath4_compiler::explain(&self.source, self.compiler.settings()?);
        let (optimized, bytecode) = Limits::new().join(explain).map_err(Error::compiling)?;
        Ok(format!("IR:\n{}\n\nBytecode:\n{}\n", optimized.trim_end(), bytecode.trim_end()))
    }

    pub(crate) fn new(source: &str, compiler: &Compiler) -> Result<Query> {
        let compile = || xpath4_compiler::compile(source, compiler.settings()?);
        let program = Limits::new().join(compile).map_err(Error::compiling)?;
        Ok(Query { program, source: source.into(), compiler: compiler.clone() })
    }

    pub(crate) fn variables(&self) -> &[QName] {
        self.compiler.settings().map_or(&[], |settings| &settings.variables)
    }
}

impl std::str::FromStr for Query {
    type Err = Error;

    fn from_str(expression: &str) -> Result<Query> {
        Query::compile(expression)
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Query").field(&self.source).finish()
    }
}
