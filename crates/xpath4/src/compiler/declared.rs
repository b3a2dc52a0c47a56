//! The static context as the host declared it, and its translation into the compiler's settings.

use std::hash::{Hash, Hasher};

use xpath4_compiler::{Language, Settings};
use xpath4_stdlib::DecimalFormat;
use xpath4_stdlib::collation::Collation;
use xpath4_stdlib::context::{DefaultNamespace, DynamicContext, StaticContext};
use xpath4_xdm::name::{is_ncname, split_braced, split_lexical};
use xpath4_xdm::types::SequenceType;
use xpath4_xdm::{self as xdm, QName, bail, error};

use crate::Sandbox;
use crate::value::HostBody;

/// The host's declarations, unchecked and mostly as text. They serve as the key of the cache.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Declared {
    pub namespaces: Vec<(String, String)>,
    pub default_namespace: DefaultNamespace,
    /// Each name, and its type if it has one.
    pub variables: Vec<(String, Option<String>)>,
    pub context_type: Option<String>,
    /// The name, the signature and the body of each host function.
    pub functions: Vec<(String, String, HostBody)>,
    pub base_uri: Option<String>,
    pub default_collation: Option<String>,
    pub decimal_formats: Vec<(Option<String>, Properties)>,
    pub xpath1: bool,
    pub xquery: bool,
    pub sandbox: Option<SameSandbox>,
    #[cfg(feature = "schema")]
    pub schema: Option<crate::Schema>,
    pub skips_optimizer: bool,
    pub max_length: Option<usize>,
    pub max_nesting: Option<usize>,
}

type Properties = Vec<(String, String)>;

/// A sandbox that is compared by identity: it is equal only to its clones.
#[derive(Clone, Debug)]
pub struct SameSandbox(pub Sandbox);

impl SameSandbox {
    fn address(&self) -> *const DynamicContext {
        &*self.0.0
    }
}

impl PartialEq for SameSandbox {
    fn eq(&self, other: &SameSandbox) -> bool {
        self.address() == other.address()
    }
}

impl Eq for SameSandbox {}

impl Hash for SameSandbox {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address().hash(state);
    }
}

impl Declared {
    /// Checks the declarations, and parses their names and types.
    pub fn resolve(&self) -> xdm::Result<Settings> {
        let mut settings = Settings { optimize: !self.skips_optimizer, ..Settings::default() };
        settings.max_length = self.max_length.unwrap_or(settings.max_length);
        settings.max_nesting = self.max_nesting.unwrap_or(settings.max_nesting);
        settings.language = if self.xquery { Language::XQuery } else { Language::XPath };
        settings.sandbox = self.sandbox.as_ref().map(|same| same.0.0.clone());
        settings.offer_compiler();
        if let Some((prefix, _)) = self.namespaces.iter().find(|(prefix, _)| !is_ncname(prefix)) {
            bail!(XPST0003, "expected a namespace prefix, found \"{prefix}\"");
        }
        let statics = &mut settings.statics;
        statics.namespaces = self.namespaces.clone();
        statics.default_element_namespace = self.default_namespace.clone();
        statics.base_uri = self.base_uri.clone();
        statics.xpath1_compatible = self.xpath1;
        #[cfg(feature = "schema")]
        if let Some(schema) = &self.schema {
            (statics.schema, statics.preserves_types) = (Some(schema.inner.definitions()), true);
        }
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
        if let Some(text) = &self.context_type {
            settings.context_type = sequence_type(text, "the type of the context", &settings)?;
        }
        for (name, text) in &self.variables {
            let declared = text.as_ref().map(|text| sequence_type(text, "the type", &settings));
            let declared =
                declared.transpose().map_err(|it| it.context(format_args!("${name}")))?;
            let name = expand(name, &settings.statics)?;
            match (settings.variables.iter_mut().find(|known| known.0 == name), declared) {
                (None, declared) => {
                    settings.variables.push((name, declared.unwrap_or(SequenceType::ANY)))
                }
                (Some(known), Some(declared)) => known.1 = declared,
                (Some(_), None) => {}
            }
        }
        for (name, signature, body) in &self.functions {
            let name = expand(name, &settings.statics)?;
            let function = body.to_function(Some(name), signature, &settings)?;
            settings.statics.host_functions.push(function);
        }
        Ok(settings)
    }

    /// Roughly the memory that each query holds for its context.
    pub fn bytes(&self) -> usize {
        const PER_DECLARATION: usize = 128;
        const PER_COLLATION: usize = 2 << 10;
        let bindings = self.namespaces.iter().map(|(prefix, uri)| prefix.len() + uri.len());
        let variables = self.variables.iter().flat_map(|(name, text)| text.iter().chain([name]));
        let properties = self.decimal_formats.iter().flat_map(|format| &format.1);
        let others = [&self.base_uri, &self.default_collation, &self.context_type];
        let texts = variables
            .chain(properties.map(|property| &property.1))
            .chain(others.into_iter().flatten());
        let default_namespace = match &self.default_namespace {
            DefaultNamespace::Uri(uri) => Some(uri.len()),
            _ => None,
        };
        let lengths = bindings.chain(texts.map(String::len)).chain(default_namespace);
        // The compiler holds each text as it was declared and as it was resolved, and so does the
        // program. The allocator rounds each up.
        size_of::<Declared>()
            + size_of::<Settings>()
            + size_of::<StaticContext>()
            + lengths.map(|bytes| 4 * bytes + 2 * PER_DECLARATION).sum::<usize>()
            + self.decimal_formats.len() * 2 * size_of::<DecimalFormat>()
            + self.default_collation.iter().len() * PER_COLLATION
            + self.functions.len() * PER_DECLARATION
    }
}

/// Expands a name that the host wrote. Without a prefix it is in no namespace.
pub fn expand(name: &str, statics: &StaticContext) -> xdm::Result<QName> {
    match (split_braced(name), split_lexical(name)) {
        (Some((uri, local)), _) if is_ncname(local) => Ok(QName::new(uri, "", local)),
        (_, Some(("", local))) => Ok(QName::unqualified(local)),
        (_, Some((prefix, local))) => {
            let unbound = || error!(XPST0081, "the prefix of {name} is not bound to a namespace");
            Ok(QName::new(statics.namespace_uri(prefix).ok_or_else(unbound)?, prefix, local))
        }
        _ => bail!(XPST0003, "expected a name, found \"{name}\""),
    }
}

/// Parses a type that the host wrote. `role` tells an error message what the type is for.
pub fn sequence_type(text: &str, role: &str, settings: &Settings) -> xdm::Result<SequenceType> {
    // The error is made anew without its span, which points into `text` and not into the
    // expression.
    xpath4_compiler::sequence_type(text, settings).map_err(|error| {
        xdm::Error::with_name(error.code().clone(), error.message())
            .context(format_args!("in {role} \"{text}\""))
    })
}
