//! The static context.

use std::collections::HashSet;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::sync::{Arc, LazyLock, OnceLock};

use xpath4_compiler::Settings;
use xpath4_formats::xml::UNDECLARED_NAMESPACE;
use xpath4_stdlib::DecimalFormat;
use xpath4_stdlib::collation::Collation;
use xpath4_stdlib::context::{DefaultNamespace, StaticContext};
use xpath4_xdm::name::{is_ncname, split_lexical};
use xpath4_xdm::{self as xdm, QName, bail, error};

use crate::value::HostBody;
use crate::{Error, Query, Result, Sequence, Value};

/// The static context in which expressions are compiled.
///
/// Names are written `local`, `prefix:local` or `Q{uri}local`. A wrong name, signature or
/// collation is reported by [`Compiler::compile`].
///
/// ```
/// let query = xpath4::Compiler::new()
///     .namespace("my", "urn:mine")
///     .variable("n")
///     .function("my:twice", "fn(xs:integer) as xs:integer", |arguments| {
///         Ok(i64::try_from(&arguments[0])? * 2)
///     })
///     .compile("my:twice($n)")?;
/// let result = query.evaluation().variable("n", 21).evaluate()?;
/// assert_eq!(i64::try_from(result)?, 42);
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Compiler(Arc<Shared>);

#[derive(Default)]
struct Shared {
    declared: Declared,
    resolved: OnceLock<xdm::Result<Settings>>,
    fingerprint: OnceLock<u64>,
}

/// All that the host said, as it said it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Declared {
    namespaces: Vec<(String, String)>,
    default_namespace: DefaultNamespace,
    variables: Vec<String>,
    functions: Vec<(String, String, HostBody)>,
    base_uri: Option<String>,
    default_collation: Option<String>,
    decimal_formats: Vec<(Option<String>, Properties)>,
    xpath1: bool,
    skips_optimizer: bool,
    max_length: Option<usize>,
    max_nesting: Option<usize>,
}

type Properties = Vec<(String, String)>;

impl Compiler {
    /// The standard context: the prefixes `xs`, `fn`, `map`, `array`, `math`, `xml`, `xsi`, `err`
    /// and `output`, and no default namespace.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// Binds a prefix.
    #[must_use]
    pub fn namespace(self, prefix: impl Into<String>, uri: impl Into<String>) -> Compiler {
        self.with(|declared| declared.namespaces.push((prefix.into(), uri.into())))
    }

    /// Binds the prefixes that the root elements of `context` declare, and those that a recovering
    /// [`Loader`](crate::Loader) has supplied. A prefix that is already bound keeps its namespace.
    ///
    /// ```
    /// let feed = xpath4::Document::parse_xml("<rss xmlns:dc='urn:dc'><dc:title/></rss>")?;
    /// let compiler = xpath4::Compiler::new().namespaces_from(feed.value());
    /// assert!(compiler.compile("//dc:title")?.test(&feed)?);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    #[must_use]
    pub fn namespaces_from(self, context: &Value) -> Compiler {
        let built_in = StaticContext::default();
        self.with(|declared| {
            let mut known: HashSet<String> =
                declared.namespaces.iter().map(|it| it.0.clone()).collect();
            let mut last_root = None;
            for item in context {
                let Some(root) = item.as_node().map(|node| node.0.root()) else { continue };
                if last_root.replace(root.clone()).as_ref() == Some(&root) {
                    continue;
                }
                for (prefix, uri) in prefixes_of(&root) {
                    if built_in.namespace_uri(prefix).is_none() && !known.contains(prefix) {
                        known.insert(prefix.into());
                        declared.namespaces.push((prefix.into(), uri.into()));
                    }
                }
            }
        })
    }

    /// The namespace of unprefixed element names; the empty string means none.
    #[must_use]
    pub fn default_namespace(self, uri: impl Into<String>) -> Compiler {
        let namespace = match uri.into() {
            uri if uri.is_empty() => DefaultNamespace::None,
            uri if uri == "##any" => DefaultNamespace::Any,
            uri => DefaultNamespace::Uri(uri),
        };
        self.with(|declared| declared.default_namespace = namespace)
    }

    /// Lets an unprefixed element name match in any namespace.
    #[must_use]
    pub fn any_namespace(self) -> Compiler {
        self.with(|declared| declared.default_namespace = DefaultNamespace::Any)
    }

    /// Declares a variable, without its `$`. Each evaluation must give its value.
    #[must_use]
    pub fn variable(self, name: impl Into<String>) -> Compiler {
        self.with(|declared| declared.variables.push(name.into()))
    }

    /// Adds a function. `signature` is a function type, such as `fn(xs:string) as xs:string*`.
    ///
    /// `body` gets whole arguments, coerced to the signature. It returns anything that converts
    /// into a [`Value`], or a [`Sequence::lazy`].
    #[must_use]
    pub fn function<R: Into<Sequence>>(
        self,
        name: impl Into<String>,
        signature: impl Into<String>,
        body: impl Fn(&[Value]) -> Result<R> + Send + Sync + 'static,
    ) -> Compiler {
        let function = (name.into(), signature.into(), HostBody::new(body));
        self.with(|declared| declared.functions.push(function))
    }

    /// The URI against which `doc` and its kin resolve relative ones.
    #[must_use]
    pub fn base_uri(self, uri: impl Into<String>) -> Compiler {
        self.with(|declared| declared.base_uri = Some(uri.into()))
    }

    /// Takes the base URI from a local file or folder.
    pub fn base_path(self, path: impl AsRef<std::path::Path>) -> Result<Compiler> {
        let uri = xpath4_stdlib::resources::file_uri(path.as_ref()).map_err(Error::input)?;
        Ok(self.base_uri(uri))
    }

    /// The URI of the collation that compares strings; by default they compare by codepoint.
    #[must_use]
    pub fn default_collation(self, uri: impl Into<String>) -> Compiler {
        self.with(|declared| declared.default_collation = Some(uri.into()))
    }

    /// Defines a named or the default format of `format-number`, with properties such as
    /// `("decimal-separator", ",")`.
    #[must_use]
    pub fn decimal_format(self, name: Option<&str>, properties: &[(&str, &str)]) -> Compiler {
        let owned = properties.iter().map(|&(key, value)| (key.into(), value.into())).collect();
        self.with(|declared| declared.decimal_formats.push((name.map(String::from), owned)))
    }

    /// Turns XPath 1.0 compatibility mode on or off.
    #[must_use]
    pub fn xpath1(self, is_on: bool) -> Compiler {
        self.with(|declared| declared.xpath1 = is_on)
    }

    /// Turns the optimizer, which is on by default, on or off.
    #[must_use]
    pub fn optimize(self, is_on: bool) -> Compiler {
        self.with(|declared| declared.skips_optimizer = !is_on)
    }

    /// The longest expression, in bytes: 16 MiB by default.
    #[must_use]
    pub fn max_length(self, bytes: usize) -> Compiler {
        self.with(|declared| declared.max_length = Some(bytes))
    }

    /// How deeply an expression may nest: 2000 levels by default.
    #[must_use]
    pub fn max_nesting(self, depth: usize) -> Compiler {
        self.with(|declared| declared.max_nesting = Some(depth))
    }

    /// Compiles an expression.
    pub fn compile(&self, expression: &str) -> Result<Query> {
        Query::new(expression, self)
    }

    pub(crate) fn standard() -> &'static Compiler {
        static STANDARD: LazyLock<Compiler> = LazyLock::new(Compiler::new);
        &STANDARD
    }

    pub(crate) fn settings(&self) -> xdm::Result<&Settings> {
        self.0.resolved.get_or_init(|| self.0.declared.resolve()).as_ref().map_err(Clone::clone)
    }

    /// Roughly the memory that each query compiled here holds for its context.
    pub(crate) fn context_bytes(&self) -> usize {
        const PER_DECLARATION: usize = 128;
        let Declared { namespaces, variables, functions, base_uri, .. } = &self.0.declared;
        let bindings = namespaces.iter().map(|(prefix, uri)| prefix.len() + uri.len());
        let texts = bindings.chain(variables.iter().chain(base_uri).map(String::len));
        size_of::<StaticContext>()
            + texts.map(|bytes| 2 * bytes + PER_DECLARATION).sum::<usize>()
            + functions.len() * PER_DECLARATION
    }

    fn with(self, change: impl FnOnce(&mut Declared)) -> Compiler {
        let mut declared = Arc::try_unwrap(self.0)
            .map_or_else(|shared| shared.declared.clone(), |owned| owned.declared);
        change(&mut declared);
        Compiler(Arc::new(Shared { declared, ..Shared::default() }))
    }
}

impl Declared {
    fn resolve(&self) -> xdm::Result<Settings> {
        let mut settings = Settings { optimize: !self.skips_optimizer, ..Settings::default() };
        settings.max_length = self.max_length.unwrap_or(settings.max_length);
        settings.max_nesting = self.max_nesting.unwrap_or(settings.max_nesting);
        if let Some((prefix, _)) = self.namespaces.iter().find(|(prefix, _)| !is_ncname(prefix)) {
            bail!(XPST0003, "expected a namespace prefix, found \"{prefix}\"");
        }
        let statics = &mut settings.statics;
        statics.namespaces = self.namespaces.clone();
        statics.default_element_namespace = self.default_namespace.clone();
        statics.base_uri = self.base_uri.clone();
        statics.xpath1_compatible = self.xpath1;
        if let Some(uri) = &self.default_collation {
            statics.default_collation = Some((uri.clone(), Collation::from_uri(uri)?));
        }
        for (name, properties) in &self.decimal_formats {
            let mut format = DecimalFormat::default();
            properties.iter().try_for_each(|(property, value)| format.set(property, value))?;
            format.validate()?;
            match name {
                Some(name) => statics.named_decimal_formats.push((expand(name, statics)?, format)),
                None => statics.decimal_format = format,
            }
        }
        for name in &self.variables {
            let name = expand(name, statics)?;
            if !settings.variables.contains(&name) {
                settings.variables.push(name);
            }
        }
        for (name, signature, body) in &self.functions {
            let name = expand(name, &settings.statics)?;
            let function = body.to_function(Some(name), signature, &settings)?;
            settings.statics.host_functions.push(function);
        }
        Ok(settings)
    }
}

/// The bindings of prefixes that a query may take from a tree.
fn prefixes_of(root: &xdm::Node) -> impl Iterator<Item = (&str, &str)> {
    let tree = root.tree();
    let is_offered = |declaration: &&xdm::tree::Declaration| {
        let is_at_top = tree
            .parent(declaration.element)
            .is_none_or(|parent| tree.kind(parent) == xdm::NodeKind::Document);
        is_at_top || declaration.uri.starts_with(UNDECLARED_NAMESPACE)
    };
    let offered = tree.all_declarations().iter().filter(move |it| is_offered(it));
    offered
        .map(|it| (&*it.prefix, &*it.uri))
        .filter(|(prefix, uri)| !prefix.is_empty() && !uri.is_empty())
}

/// A name that the host wrote. Without a prefix it is in no namespace.
pub(crate) fn expand(name: &str, statics: &StaticContext) -> xdm::Result<QName> {
    let braced = name.strip_prefix("Q{").and_then(|rest| rest.split_once('}'));
    match (braced, split_lexical(name)) {
        (Some((uri, local)), _) if is_ncname(local) => Ok(QName::new(uri, "", local)),
        (_, Some(("", local))) => Ok(QName::unqualified(local)),
        (_, Some((prefix, local))) => {
            let unbound = || error!(XPST0081, "the prefix of {name} is not bound to a namespace");
            Ok(QName::new(statics.namespace_uri(prefix).ok_or_else(unbound)?, prefix, local))
        }
        _ => bail!(XPST0003, "expected a name, found \"{name}\""),
    }
}

/// Two compilers are equal if they were told the same, and share their host functions.
impl PartialEq for Compiler {
    fn eq(&self, other: &Compiler) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.declared == other.0.declared
    }
}

impl Eq for Compiler {}

impl Hash for Compiler {
    fn hash<H: Hasher>(&self, state: &mut H) {
        static KEYS: LazyLock<RandomState> = LazyLock::new(RandomState::new);
        self.0.fingerprint.get_or_init(|| KEYS.hash_one(&self.0.declared)).hash(state);
    }
}

impl fmt::Debug for Compiler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Compiler").field(&self.0.declared).finish()
    }
}
