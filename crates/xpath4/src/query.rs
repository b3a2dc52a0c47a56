//! Compiled expressions.

use std::fmt;
use std::sync::{Arc, OnceLock};

use xpath4_compiler::{Inputs, Settings};
use xpath4_vm::Program;
use xpath4_xdm::types::SequenceType;
use xpath4_xdm::{self as xdm, QName, budget};

use crate::compiler::expand;
use crate::{Compiler, Error, Evaluation, Item, Limits, Result, Sequence, Serializer, Value};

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
    recipe: Arc<Recipe>,
}

/// What it takes to compile the expression again.
struct Recipe {
    source: Box<str>,
    compiler: Compiler,
    /// The programs for lazy inputs, for typed inputs, and for both, each compiled on first use.
    /// The first program cannot serve them, because it is optimized for inputs that are stored and
    /// untyped.
    variants: [OnceLock<Arc<Program>>; 3],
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
        &self.recipe.source
    }

    /// Whether the expression refers to a variable that the [`Compiler`] or the prolog declared.
    ///
    /// ```
    /// let query = xpath4::Compiler::new().variable("a").variable("b").compile("$a + 1")?;
    /// assert!(query.uses_variable("a") && !query.uses_variable("b"));
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn uses_variable(&self, name: &str) -> bool {
        let uses = self.program.uses_variable();
        let host_count = uses.len() - 2 * self.externals().len();
        // The host's variables have one parameter each. Each external variable after them has two,
        // of which the second is its value.
        self.variable_index(name)
            .is_some_and(|index| uses[index + (index + 1).saturating_sub(host_count)])
    }

    /// Whether the expression refers to the context value that an evaluation gives it.
    ///
    /// ```
    /// assert!(xpath4::Query::compile("count(a)")?.uses_context());
    /// assert!(!xpath4::Query::compile("(1 to 3) ! (. + 1)")?.uses_context());
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn uses_context(&self) -> bool {
        self.program.uses_context()
    }

    /// The serializer that the output declarations of an XQuery describe, if it has any.
    ///
    /// ```
    /// let compiler = xpath4::Compiler::new().xquery(true);
    /// let query = compiler.compile("declare option output:method 'json'; [1, 'a']")?;
    /// let serializer = query.serializer().unwrap_or_default();
    /// assert_eq!(serializer.to_string(query.evaluation().iter())?, r#"[1,"a"]"#);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn serializer(&self) -> Option<Serializer> {
        self.program.prolog()?.output.clone().map(Serializer)
    }

    /// The optimized form and the bytecode, for people to read. The layout may change.
    pub fn explain(&self) -> Result<String> {
        let explain = || xpath4_compiler::explain(self.source(), self.settings()?);
        let (optimized, bytecode) = Limits::new().join(explain).map_err(Error::compiling)?;
        Ok(format!("IR:\n{}\n\nBytecode:\n{}\n", optimized.trim_end(), bytecode.trim_end()))
    }

    pub(crate) fn new(source: &str, compiler: &Compiler) -> Result<Query> {
        let compile = || xpath4_compiler::compile(source, compiler.settings()?);
        let program = Limits::new().join(compile).map_err(Error::compiling)?;
        let (source, compiler) = (source.into(), compiler.clone());
        let recipe = Arc::new(Recipe { source, compiler, variants: Default::default() });
        Ok(Query { program, recipe })
    }

    pub(crate) fn settings(&self) -> xdm::Result<&Settings> {
        self.recipe.compiler.settings()
    }

    /// The external variables of the prolog that the [`Compiler`] has not declared.
    pub(crate) fn externals(&self) -> &[(QName, SequenceType)] {
        self.program.prolog().map_or(&[], |prolog| &prolog.externals)
    }

    /// The index of a variable. Those of the [`Compiler`] come first, and then the external ones.
    pub(crate) fn variable_index(&self, name: &str) -> Option<usize> {
        let mut variables = self.settings().ok()?.variables.iter().chain(self.externals());
        variables.clone().position(|known| known.0.is("", name)).or_else(|| {
            let name = expand(name, self.program.statics()).ok()?;
            variables.position(|known| known.0 == name)
        })
    }

    /// The program that suits such inputs, which is compiled now if this is its first use.
    pub(crate) fn program_for(
        &self,
        may_be_lazy: bool,
        may_be_typed: bool,
    ) -> xdm::Result<&Arc<Program>> {
        // With a schema in scope, the first program is ready for types.
        let may_be_typed = may_be_typed && self.program.statics().schema.is_none();
        let Some(index) = (usize::from(may_be_lazy) + 2 * usize::from(may_be_typed)).checked_sub(1)
        else {
            return Ok(&self.program);
        };
        let place = &self.recipe.variants[index];
        if let Some(program) = place.get() {
            return Ok(program);
        }
        // Threads that arrive at once each compile the program. Waiting for one another could
        // deadlock, because the waiting thread may hold a lock of the host.
        let inputs = Inputs { may_be_lazy, may_be_typed, first: Some(&self.program) };
        let (program, charged) =
            budget::weigh(|| xpath4_compiler::compile_for(inputs, self.source(), self.settings()?));
        let program = program?;
        if place.set(program.clone()).is_ok() {
            let bytes = program.table_bytes() + charged + self.source().len();
            self.program.statics().prepared.count_also(bytes);
        }
        Ok(place.get_or_init(|| program))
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
        f.debug_tuple("Query").field(&self.source()).finish()
    }
}
