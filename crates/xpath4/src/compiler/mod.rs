//! [`Compiler`], the builder of a static context.
//!
//! It only records what the host declares, and `declared.rs` checks that at the first compilation.
//! Neither file knows the dynamic context of an evaluation.

mod declared;

use std::collections::HashSet;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock, OnceLock};

use declared::{Declared, SameSandbox};
pub(crate) use declared::{expand, sequence_type};
use foldhash::quality::RandomState;
use xpath4_compiler::Settings;
use xpath4_formats::xml::UNDECLARED_NAMESPACE;
use xpath4_stdlib::context::{DefaultNamespace, StaticContext};
use xpath4_xdm as xdm;

use crate::value::HostBody;
use crate::{Error, Query, Result, Sandbox, Sequence, Value};

/// The static context in which expressions are compiled.
///
/// Names are written `local`, `prefix:local` or `Q{uri}local`. A wrong name, type or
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
    /// The settings that `declared` stands for, computed on first use.
    resolved: OnceLock<xdm::Result<Settings>>,
    /// The hash of `declared`, kept because each lookup in a cache needs it.
    fingerprint: OnceLock<u64>,
}

impl Compiler {
    /// The standard context: the prefixes `xs`, `fn`, `map`, `array`, `math`, `xml`, `xsi`, `err`
    /// and `output`, and no default namespace.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// Binds a prefix to a namespace.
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
        self.with(|declared| declared.default_namespace = uri.into().into())
    }

    /// Lets an unprefixed element name match in any namespace.
    #[must_use]
    pub fn any_namespace(self) -> Compiler {
        self.with(|declared| declared.default_namespace = DefaultNamespace::Any)
    }

    /// Declares a variable, without its `$`. Each evaluation must give its value.
    #[must_use]
    pub fn variable(self, name: impl Into<String>) -> Compiler {
        self.with(|declared| declared.variables.push((name.into(), None)))
    }

    /// Declares a variable with a sequence type. Each evaluation coerces its value to that type, as
    /// it would the argument of a function, and the optimizer relies on the type.
    ///
    /// ```
    /// let query = xpath4::Compiler::new().typed_variable("n", "xs:double").compile("$n div 0")?;
    /// assert_eq!(f64::try_from(query.evaluation().variable("n", 1).evaluate()?)?, f64::INFINITY);
    /// assert_eq!(query.evaluation().variable("n", "one").evaluate().unwrap_err().code(), "XPTY0004");
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    #[must_use]
    pub fn typed_variable(
        self,
        name: impl Into<String>,
        sequence_type: impl Into<String>,
    ) -> Compiler {
        self.with(|declared| declared.variables.push((name.into(), Some(sequence_type.into()))))
    }

    /// The sequence type to which each evaluation coerces its context value. Unless the type allows
    /// the empty sequence, each evaluation must have a context value.
    ///
    /// ```
    /// let query = xpath4::Compiler::new().context_type("map(*)").compile("?id")?;
    /// assert_eq!(query.evaluate(7).unwrap_err().code(), "XPTY0004");
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    #[must_use]
    pub fn context_type(self, sequence_type: impl Into<String>) -> Compiler {
        self.with(|declared| declared.context_type = Some(sequence_type.into()))
    }

    /// Adds a function. `signature` is a function type, such as `fn(xs:string) as xs:string*`.
    ///
    /// `body` gets its arguments fully computed and coerced to the signature. It returns anything
    /// that converts into a [`Value`], or a [`Sequence::lazy`].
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

    /// Like [`Compiler::function`], but `body` reads each argument item by item, during the call or
    /// while its own result is read. An argument may thus be endless.
    ///
    /// ```
    /// use xpath4::{Compiler, Sequence};
    ///
    /// let query = Compiler::new()
    ///     .streaming_function("every-other", "fn(item()*) as item()*", |mut arguments| {
    ///         Ok(Sequence::lazy(arguments.remove(0).step_by(2)))
    ///     })
    ///     .compile("every-other(generate(1, fn { . + 1 }))[1 to 3]")?;
    /// assert_eq!(Vec::<i64>::try_from(query.evaluation().evaluate()?)?, [1, 3, 5]);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    #[must_use]
    pub fn streaming_function<R: Into<Sequence>>(
        self,
        name: impl Into<String>,
        signature: impl Into<String>,
        body: impl Fn(Vec<Sequence>) -> Result<R> + Send + Sync + 'static,
    ) -> Compiler {
        let function = (name.into(), signature.into(), HostBody::streaming(body));
        self.with(|declared| declared.functions.push(function))
    }

    /// The URI against which functions such as `doc` resolve relative URIs.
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

    /// Defines a decimal format for `format-number`, with properties such as
    /// `("decimal-separator", ",")`. Without a name it is the default format.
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

    /// Turns XQuery 4.0 on or off. With it on, a query may have a prolog and use all that XQuery
    /// adds to XPath.
    ///
    /// ```
    /// let query = xpath4::Compiler::new().xquery(true).compile(
    ///     "declare variable $last external := 3;
    ///      <ul>{ for $n in 1 to $last order by $n descending return <li>{ $n }</li> }</ul>",
    /// )?;
    /// let list = query.evaluation().variable("last", 2).evaluate()?;
    /// assert_eq!(xpath4::Serializer::new().to_string(list)?, "<ul><li>2</li><li>1</li></ul>");
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    #[must_use]
    pub fn xquery(self, is_on: bool) -> Compiler {
        self.with(|declared| declared.xquery = is_on)
    }

    /// What the compiler may read for `import module` and `output:parameter-document`. By default it
    /// may read nothing. A query keeps the modules that it was compiled with.
    ///
    /// ```
    /// use xpath4::{Compiler, Sandbox};
    ///
    /// let module = "module namespace m = 'urn:m'; declare function m:twice($n) { 2 * $n };";
    /// let sandbox = Sandbox::new().resource("app:/m.xqm", module);
    /// let compiler = Compiler::new().xquery(true).base_uri("app:/main.xq").sandbox(&sandbox);
    /// let query = compiler.compile("import module namespace m = 'urn:m' at 'm.xqm'; m:twice(21)")?;
    /// assert_eq!(i64::try_from(query.evaluation().evaluate()?)?, 42);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    #[must_use]
    pub fn sandbox(self, sandbox: &Sandbox) -> Compiler {
        self.with(|declared| declared.sandbox = Some(SameSandbox(sandbox.clone())))
    }

    /// Puts the types and the declarations of a [`Schema`](crate::Schema) in scope, for casts,
    /// `instance of`, `schema-element`, `validate` and `fn:xsd-validator`. Typed nodes have their
    /// typed values in any query, even one that is compiled without a schema.
    ///
    /// ```
    /// let schema = xpath4::Schema::parse(
    ///     "<schema xmlns='http://www.w3.org/2001/XMLSchema'>
    ///        <simpleType name='percent'>
    ///          <restriction base='integer'><maxInclusive value='100'/></restriction>
    ///        </simpleType>
    ///      </schema>",
    /// )?;
    /// let fits = xpath4::Compiler::new().schema(&schema).compile(". castable as percent")?;
    /// assert!(fits.test(40)? && !fits.test(140)?);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    #[cfg(feature = "schema")]
    #[must_use]
    pub fn schema(self, schema: &crate::Schema) -> Compiler {
        self.with(|declared| declared.schema = Some(schema.clone()))
    }

    /// Turns the optimizer, which is on by default, on or off.
    #[must_use]
    pub fn optimize(self, is_on: bool) -> Compiler {
        self.with(|declared| declared.skips_optimizer = !is_on)
    }

    /// The longest expression in bytes, with the modules that it imports: 16 MiB by default.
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
        self.0.declared.bytes()
    }

    fn with(self, change: impl FnOnce(&mut Declared)) -> Compiler {
        let mut declared = Arc::try_unwrap(self.0)
            .map_or_else(|shared| shared.declared.clone(), |owned| owned.declared);
        change(&mut declared);
        Compiler(Arc::new(Shared { declared, ..Shared::default() }))
    }
}

/// The prefixes that a query may take from a tree, with their namespaces: those that a root element
/// declares, and those that recovery has bound.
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

/// Two compilers are equal if they were told the same, and share their host functions and sandbox.
impl PartialEq for Compiler {
    fn eq(&self, other: &Compiler) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.declared == other.0.declared
    }
}

impl Eq for Compiler {}

impl Hash for Compiler {
    fn hash<H: Hasher>(&self, state: &mut H) {
        static KEYS: LazyLock<RandomState> = LazyLock::new(RandomState::default);
        self.0.fingerprint.get_or_init(|| KEYS.hash_one(&self.0.declared)).hash(state);
    }
}

impl fmt::Debug for Compiler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Compiler").field(&self.0.declared).finish()
    }
}
