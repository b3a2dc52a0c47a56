//! What the modules of a query declare, and what an evaluation keeps for them.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use xpath4_formats::serialize::Parameters;
use xpath4_xdm::types::{Definitions, ItemType, SequenceType};
use xpath4_xdm::{Error, ModuleText, Node, QName, Result, Value, error};

use crate::context::StaticContext;
use crate::{Context, Options};

/// Gives the effective boolean value of a test of a schema, for a context node and `$value`.
pub type Predicate = Box<dyn Fn(Option<&Node>, Value) -> Result<bool> + Send + Sync>;

/// The compiler, as `fn:load-xquery-module` and schemas need it.
pub trait QueryProcessor: Send + Sync {
    /// Whether this build has XQuery, without which `load_module` always fails.
    fn has_xquery(&self) -> bool;

    fn load_module(&self, context: &Context, namespace: &str, options: &Options) -> Result<Value>;

    /// Compiles the test of an assertion, which has `$value`, or of a type alternative.
    fn compile_test(
        &self,
        source: &str,
        statics: StaticContext,
        has_value: bool,
    ) -> Result<Predicate>;
}

/// What a compiled query keeps of its prolog and of the modules that it imports.
#[derive(Default)]
pub struct Prolog {
    /// The library modules' texts, each with the offset at which its spans start. The spans of a
    /// program count through its own text first, and then through each of these.
    pub libraries: Vec<(usize, Arc<ModuleText>)>,
    /// The schema of each of those modules.
    pub schemas: Vec<Option<Arc<dyn Definitions>>>,
    /// The external variables that the host has not declared. For each, the program takes two more
    /// arguments: whether there is a value, and that value.
    pub externals: Vec<(QName, SequenceType)>,
    /// The types that library modules require of the context value.
    pub context_types: Vec<SequenceType>,
    /// Absent without output declarations.
    pub output: Option<Parameters>,
    /// The declared record types. Links refer to them without owning them, so they are kept alive
    /// here.
    pub named_types: Vec<ItemType>,
    /// The number of variables whose initializers may lead back to them.
    pub circular_variables: usize,
}

impl Prolog {
    /// Gives `error` the span, and the module in which that lies, unless it has a span already.
    pub fn locate(&self, error: Error, span: std::ops::Range<usize>) -> Error {
        match self.libraries.iter().rfind(|(start, _)| *start <= span.start) {
            Some((start, module)) if error.span().is_none() => {
                error.at(span.start - start..span.end - start).in_module(module)
            }
            _ => error.at(span),
        }
    }

    pub fn bytes(&self) -> usize {
        let texts = self.libraries.iter().map(|(_, module)| 3 * module.text.len());
        size_of::<Prolog>() + texts.sum::<usize>()
    }
}

/// The state of a *circular* variable: one whose initializer may lead back to it. Any other
/// variable is in a register.
#[derive(Clone, Default)]
pub enum Circular {
    #[default]
    Unset,
    Begun,
    Set(Value),
}

/// The circular variables of one evaluation.
///
/// A value may be a function item, which holds its evaluation, so the evaluation cannot own the
/// values without a cycle. Whoever waits for the result owns them instead. A function that is
/// called after that computes them again.
pub type Circulars = Mutex<Vec<Circular>>;

/// What one evaluation keeps for the declarations and modules of its query.
pub struct RunState {
    pub max_call_depth: usize,
    pub circulars: Weak<Circulars>,
    /// What the [`QueryProcessor`] has loaded, by its request.
    pub loaded: Mutex<BTreeMap<String, Arc<dyn Any + Send + Sync>>>,
}

impl RunState {
    pub fn new(max_call_depth: usize, circulars: Weak<Circulars>) -> RunState {
        RunState { max_call_depth, circulars, loaded: Mutex::default() }
    }

    pub(crate) fn with_circular<T>(
        &self,
        place: usize,
        work: impl FnOnce(&mut Circular) -> T,
    ) -> Option<T> {
        let all = self.circulars.upgrade()?;
        let mut all = all.lock().unwrap_or_else(PoisonError::into_inner);
        all.get_mut(place).map(work)
    }

    /// Marks a circular variable as begun, and says whether its initializer must run now.
    pub(crate) fn begin_circular(&self, place: usize, name: &QName) -> Result<bool> {
        let begin =
            |variable: &mut Circular| match variable {
                Circular::Unset => {
                    *variable = Circular::Begun;
                    Ok(true)
                }
                // The fault is in the declaration, so no `try` may catch it.
                Circular::Begun => Err(error!(XQDY0054, "the value of ${name} depends on itself")
                    .passing_tries(u32::MAX)),
                Circular::Set(_) => Ok(false),
            };
        self.with_circular(place, begin).unwrap_or(Ok(true))
    }
}

impl Default for RunState {
    fn default() -> RunState {
        RunState::new(usize::MAX, Weak::new())
    }
}
