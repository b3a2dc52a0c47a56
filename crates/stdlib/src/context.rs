//! What a function may know about the query and the evaluation that call it.

use std::sync::{Arc, OnceLock};
use std::time::{SystemTime, UNIX_EPOCH};

use xpath4_xdm::Handle;
use xpath4_xdm::atomic::{DateTime, Timezone};
use xpath4_xdm::name::namespace;
use xpath4_xdm::types::{Definitions, SchemaType};
use xpath4_xdm::{Function, Notes, QName, Result, Value, error};

use crate::DecimalFormat;
use crate::cache::{Cache, EvaluationCache, Prepared, Weighed};
use crate::collation::Collation;
use crate::modules::{QueryProcessor, RunState};
use crate::resources::{Opened, Resources};

pub const CODEPOINT_COLLATION: &str = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

/// Prefixes that every expression may use without declaring them.
const PREDECLARED: [(&str, &str); 9] = [
    ("xs", namespace::XS),
    ("fn", namespace::FN),
    ("map", namespace::MAP),
    ("array", namespace::ARRAY),
    ("math", namespace::MATH),
    ("xml", namespace::XML),
    ("xsi", namespace::XSI),
    ("err", namespace::ERR),
    ("output", namespace::OUTPUT),
];

/// The namespace of unprefixed element and type names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum DefaultNamespace {
    #[default]
    None,
    /// `##any`: name tests match in every namespace.
    Any,
    Uri(String),
}

impl From<String> for DefaultNamespace {
    fn from(uri: String) -> DefaultNamespace {
        match uri.as_str() {
            "" => DefaultNamespace::None,
            "##any" => DefaultNamespace::Any,
            _ => DefaultNamespace::Uri(uri),
        }
    }
}

/// What becomes of the namespaces of an element that a constructor copies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CopyNamespaces {
    /// `no-preserve`
    pub drops_unused: bool,
    /// `no-inherit`
    pub skips_inherited: bool,
}

/// The part of the static context that outlives compilation. Each library module has one of its
/// own, and so has each direct constructor that declares a namespace.
#[derive(Clone, Default)]
pub struct StaticContext {
    /// Tells the static contexts of one query apart. The context of the query's body has zero.
    pub number: usize,
    /// Prefix and URI. A later entry hides an earlier one, and an empty URI unbinds the prefix.
    pub namespaces: Vec<(String, String)>,
    pub default_element_namespace: DefaultNamespace,
    pub base_uri: Option<String>,
    /// The default collation with its URI; absent for the codepoint collation.
    pub default_collation: Option<(String, Collation)>,
    pub decimal_format: DecimalFormat,
    /// A later entry hides an earlier one.
    pub named_decimal_formats: Vec<(QName, DecimalFormat)>,
    pub xpath1_compatible: bool,
    pub copy_namespaces: CopyNamespaces,
    /// The construction mode is `preserve`.
    pub preserves_types: bool,
    /// The in-scope schema definitions, if there are more than the built-in ones.
    pub schema: Option<Arc<dyn Definitions>>,
    pub query_processor: Option<Arc<dyn QueryProcessor>>,
    /// Functions of the host, each with its name.
    pub host_functions: Vec<Function>,
    /// Regular expressions, collations, pictures and grammars, compiled once for all evaluations.
    pub prepared: Cache,
}

impl std::fmt::Debug for StaticContext {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "context {}", self.number)
    }
}

impl StaticContext {
    pub fn namespace_uri(&self, prefix: &str) -> Option<&str> {
        match self.namespaces.iter().rfind(|binding| binding.0 == prefix) {
            Some((_, uri)) => Some(uri.as_str()).filter(|uri| !uri.is_empty()),
            None => PREDECLARED.iter().find(|binding| binding.0 == prefix).map(|binding| binding.1),
        }
    }

    /// The namespace of an unprefixed element name outside a name test.
    pub fn element_namespace(&self) -> &str {
        if let DefaultNamespace::Uri(uri) = &self.default_element_namespace { uri } else { "" }
    }

    /// The namespace of an unprefixed name in an element constructor.
    pub fn constructed_element_namespace(&self) -> &str {
        let bound = self.namespaces.iter().rfind(|binding| binding.0.is_empty());
        bound.map_or(self.element_namespace(), |(_, uri)| uri)
    }

    #[inline]
    pub fn default_collation(&self) -> Collation {
        self.default_collation.as_ref().map_or(Collation::CODEPOINT, |default| default.1.clone())
    }

    pub fn default_collation_uri(&self) -> &str {
        self.default_collation.as_ref().map_or(CODEPOINT_COLLATION, |default| &default.0)
    }

    pub fn schema_type(&self, name: &QName) -> Option<SchemaType> {
        SchemaType::find(name, self.schema.as_ref())
    }

    pub fn compiler(&self) -> Result<&dyn QueryProcessor> {
        let missing = || error!(FODC0009, "a schema cannot be compiled in this context");
        self.query_processor.as_deref().ok_or_else(missing)
    }

    pub fn host_function(&self, name: &QName, arity: usize) -> Option<&Function> {
        let is_wanted = |function: &&Function| {
            function.arity() == arity && function.name().as_ref() == Some(name)
        };
        self.host_functions.iter().rfind(is_wanted)
    }
}

/// Receives the label and the text of `fn:trace` and `fn:message`.
pub type TraceListener = Arc<dyn Fn(Option<&str>, &str) + Send + Sync>;

/// What the host sets for an evaluation, besides the focus and the variables.
#[derive(Clone, Default)]
pub struct DynamicContext {
    /// The current date and time. If it is absent, the clock is read when it is first needed.
    pub now: Option<DateTime>,
    /// The default is UTC.
    pub implicit_timezone: Option<Timezone>,
    /// The default is English.
    pub language: Option<String>,
    pub trace: Option<TraceListener>,
    pub resources: Resources,
}

#[derive(Clone)]
pub struct Focus {
    pub value: Value,
    pub position: usize,
    pub size: usize,
}

/// The context of one evaluation. Cloning is cheap, so lazy results and function items can keep it.
#[derive(Clone)]
pub struct Context {
    evaluation: Handle<Evaluation>,
    focus: Option<Handle<Focus>>,
    /// The static context, if it is not that of the query's body.
    statics: Option<Handle<StaticContext>>,
}

struct Evaluation {
    statics: Handle<StaticContext>,
    dynamics: Handle<DynamicContext>,
    now: OnceLock<DateTime>,
    prepared: EvaluationCache,
    /// The resources that were opened. Most evaluations open none, and should not pay for the
    /// tables.
    opened: OnceLock<Box<Opened>>,
    /// The indexes that are of use to this evaluation alone.
    notes: Notes,
    run: RunState,
}

impl Drop for Evaluation {
    fn drop(&mut self) {
        self.prepared.finish(&self.statics.prepared);
    }
}

impl Context {
    pub fn new(statics: Handle<StaticContext>, dynamics: Handle<DynamicContext>) -> Context {
        Context::of_run(statics, dynamics, RunState::default())
    }

    pub fn of_run(
        statics: Handle<StaticContext>,
        dynamics: Handle<DynamicContext>,
        run: RunState,
    ) -> Context {
        let evaluation = Evaluation {
            run,
            statics,
            dynamics,
            now: OnceLock::new(),
            prepared: EvaluationCache::default(),
            opened: OnceLock::new(),
            notes: Notes::default(),
        };
        Context { evaluation: Handle::new(evaluation), focus: None, statics: None }
    }

    pub fn with_focus(&self, focus: Focus) -> Context {
        Context { focus: Some(Handle::new(focus)), ..self.clone() }
    }

    pub fn within(&self, statics: &Handle<StaticContext>) -> Context {
        Context { statics: Some(statics.clone()), ..self.clone() }
    }

    pub fn run(&self) -> &RunState {
        &self.evaluation.run
    }

    /// The focus. It is present only for `position`, `last`, `function-lookup` and function items
    /// that use it. A default of `.` reaches any other body as an ordinary argument.
    pub fn focus(&self) -> Result<&Focus> {
        self.focus.as_deref().ok_or_else(|| error!(XPDY0002, "there is no context value"))
    }

    #[inline]
    pub fn statics(&self) -> &StaticContext {
        self.statics.as_ref().unwrap_or(&self.evaluation.statics)
    }

    #[inline]
    pub fn dynamics(&self) -> &DynamicContext {
        &self.evaluation.dynamics
    }

    #[inline]
    pub fn implicit_timezone(&self) -> Timezone {
        self.dynamics().implicit_timezone.unwrap_or(Timezone::UTC)
    }

    pub(crate) fn opened(&self) -> &Opened {
        self.evaluation.opened.get_or_init(Box::default)
    }

    pub(crate) fn notes(&self) -> &Notes {
        &self.evaluation.notes
    }

    pub fn language(&self) -> &str {
        self.dynamics().language.as_deref().unwrap_or("en")
    }

    /// The current date and time, which stays the same throughout the evaluation.
    pub fn now(&self) -> DateTime {
        self.dynamics().now.unwrap_or_else(|| {
            *self.evaluation.now.get_or_init(|| {
                let elapsed = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
                DateTime::from_unix(
                    elapsed.as_secs() as i64,
                    elapsed.subsec_micros() * 1000,
                    self.implicit_timezone(),
                )
            })
        })
    }

    /// The collation that a `$collation` argument names.
    #[inline]
    pub fn collation(&self, uri: Option<&str>) -> Result<Collation> {
        uri.map_or_else(|| Ok(self.statics().default_collation()), |uri| self.named_collation(uri))
    }

    fn named_collation(&self, uri: &str) -> Result<Collation> {
        let collation =
            self.prepared([uri, &self.key_of_statics()], || match &self.statics().base_uri {
                Some(base) if !crate::uri::is_absolute(uri) => Collation::from_uri(
                    &crate::uri::resolve(uri, base).map_err(|error| error.recode("FOCH0002"))?,
                ),
                _ => Collation::from_uri(uri),
            })?;
        Ok(Collation::clone(&collation))
    }

    /// The text that a key of [`Context::prepared`] must include if its value depends on the static
    /// context.
    pub(crate) fn key_of_statics(&self) -> String {
        self.statics.as_ref().map_or(String::new(), |statics| format!("{} ", statics.number))
    }

    /// The value that `prepare` makes, such as a regular expression or a collation. It must depend
    /// on the strings of `key` alone. It is cached, and made again only if it has dropped out of
    /// the cache.
    #[inline]
    pub(crate) fn prepared<T: Weighed>(
        &self,
        key: [&str; 2],
        prepare: impl FnOnce() -> Result<T>,
    ) -> Result<Prepared<'_, T>> {
        self.evaluation.prepared.get_or_insert(&self.evaluation.statics.prepared, key, prepare)
    }
}
