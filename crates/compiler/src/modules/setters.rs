//! The first part of a prolog, which sets up the static context of its module.

use std::collections::BTreeSet;

use xpath4_frontend::ast::{
    DeclarationKind as D, Module, ModuleKind, Name, SchemaPrefix, Setter, Span, Text, Version,
};
use xpath4_stdlib::collation::Collation;
use xpath4_stdlib::context::{
    CODEPOINT_COLLATION, CopyNamespaces, DefaultNamespace, StaticContext,
};
use xpath4_stdlib::schemas::Import;
use xpath4_stdlib::{DecimalFormat, uri};
use xpath4_xdm::name::{is_whitespace, namespace};
use xpath4_xdm::{Result, bail, budget, error};

use crate::lower::{At, Resolver};

/// What a prolog sets that only the compiler needs.
#[derive(Default)]
pub struct Setters {
    /// The target namespace of a library module.
    pub namespace: Option<String>,
    pub imports: Vec<String>,
    pub schema_imports: Vec<Import>,
    pub first_schema_import: Option<Span>,
    /// The construction mode, if it is declared.
    pub preserves_types: Option<bool>,
    pub default_function_namespace: Option<String>,
    pub fixes_default_namespace: bool,
    pub preserves_space: bool,
    pub is_empty_greatest: bool,
}

/// A URI literal, with its whitespace collapsed.
pub fn normalized(uri: &str) -> String {
    uri.split(is_whitespace).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The static context after the declarations of an XPath expression, which are only of namespaces.
pub fn of_expression(statics: StaticContext, module: &Module<'_>) -> Result<StaticContext> {
    if module.declarations.is_empty() {
        return Ok(statics);
    }
    let mut reader = Reader { statics, setters: Setters::default(), seen: BTreeSet::new() };
    for declaration in module.declarations {
        reader.namespaces(declaration.kind).at_span(declaration.span)?;
    }
    Ok(reader.statics)
}

pub(super) fn read(
    mut statics: StaticContext,
    module: &Module<'_>,
) -> Result<(StaticContext, Setters)> {
    module.version.map_or(Ok(()), check_version)?;
    let predeclared = [("local", namespace::LOCAL), ("xq", namespace::XQUERY)];
    statics.namespaces.splice(..0, predeclared.map(|(prefix, uri)| (prefix.into(), uri.into())));
    let mut reader = Reader { statics, setters: Setters::default(), seen: BTreeSet::new() };
    if let ModuleKind::Library(own) = module.kind {
        reader.setters.namespace = Some(module_namespace(own.uri)?);
        reader.bind(own.prefix, own.uri)?;
    }
    // A collation needs the base URI, and the name of a format needs the prefixes.
    for step in [Reader::namespaces, Reader::settings, Reader::dependents] {
        for declaration in module.declarations {
            budget::tick()
                .and_then(|()| step(&mut reader, declaration.kind))
                .at_span(declaration.span)?;
        }
    }
    Ok((reader.statics, reader.setters))
}

struct Reader {
    statics: StaticContext,
    setters: Setters,
    /// The things that may be declared only once, and have been.
    seen: BTreeSet<String>,
}

impl Reader {
    fn once(&mut self, code: &str, what: impl Into<String>) -> Result<()> {
        match self.seen.replace(what.into()) {
            Some(what) => Err(xpath4_xdm::Error::new(code, format!("{what} is declared twice"))),
            None => Ok(()),
        }
    }

    fn bind(&mut self, prefix: Text<'_>, uri: Text<'_>) -> Result<()> {
        if matches!(prefix.value, "xml" | "xmlns") {
            return Err(error!(XQST0070, "the prefix \"{}\" is reserved", prefix.value))
                .at_span(prefix.span);
        }
        self.once("XQST0033", format!("the prefix \"{}\"", prefix.value)).at_span(prefix.span)?;
        self.statics.namespaces.push((prefix.value.to_owned(), unreserved(uri)?));
        Ok(())
    }

    fn namespaces(&mut self, declaration: &D<'_>) -> Result<()> {
        match *declaration {
            D::Namespace(binding) => self.bind(binding.prefix, binding.uri)?,
            D::DefaultElementNamespace { uri, is_fixed } => {
                self.once("XQST0066", "the default element namespace")?;
                self.statics.default_element_namespace = DefaultNamespace::from(unreserved(uri)?);
                self.setters.fixes_default_namespace = is_fixed;
            }
            D::DefaultFunctionNamespace(uri) => {
                self.once("XQST0066", "the default function namespace")?;
                self.setters.default_function_namespace = Some(unreserved(uri)?);
            }
            D::ImportModule { prefix, uri, .. } => {
                let namespace = module_namespace(uri)?;
                self.once("XQST0047", format!("the import of \"{namespace}\""))?;
                // A module may import its own namespace under the prefix that it has.
                let is_own = |prefix: &Text<'_>| {
                    self.setters.namespace.as_ref() == Some(&namespace)
                        && self.statics.namespace_uri(prefix.value) == Some(&namespace)
                };
                prefix.filter(|it| !is_own(it)).map_or(Ok(()), |prefix| self.bind(prefix, uri))?;
                self.setters.imports.push(namespace);
            }
            D::ImportSchema { prefix, uri, locations } => {
                let namespace = normalized(uri.value);
                match prefix {
                    SchemaPrefix::Absent => {}
                    SchemaPrefix::Named(_) if namespace.is_empty() => {
                        bail!(XQST0057, "a prefix cannot stand for the absence of a namespace")
                    }
                    SchemaPrefix::Named(prefix) => self.bind(prefix, uri)?,
                    SchemaPrefix::Default { is_fixed } => {
                        self.namespaces(&D::DefaultElementNamespace { uri, is_fixed })?
                    }
                }
                self.once("XQST0058", format!("the import of a schema for \"{namespace}\""))?;
                locations.iter().try_for_each(|&location| check_escapes(location))?;
                let locations = locations.iter().map(|it| normalized(it.value)).collect();
                self.setters.schema_imports.push(Import { namespace, locations });
                self.setters.first_schema_import.get_or_insert(uri.span);
            }
            _ => {}
        }
        Ok(())
    }

    fn settings(&mut self, declaration: &D<'_>) -> Result<()> {
        match *declaration {
            D::BaseUri(written) => {
                let written = normalized(written.value);
                let resolved =
                    self.statics.base_uri.as_ref().map(|base| uri::resolve(&written, base));
                self.statics.base_uri = match resolved {
                    Some(Ok(resolved)) if !uri::is_absolute(&written) => Some(resolved),
                    _ => Some(written).filter(|written| !written.is_empty()),
                };
                self.once("XQST0032", "the base URI")
            }
            D::Setter(Setter::BoundarySpace { preserves }) => {
                self.setters.preserves_space = preserves;
                self.once("XQST0068", "the policy for boundary space")
            }
            D::Setter(Setter::Construction { preserves }) => {
                self.setters.preserves_types = Some(preserves);
                self.once("XQST0067", "the construction mode")
            }
            D::Setter(Setter::Ordering) => self.once("XQST0065", "the ordering mode"),
            D::Setter(Setter::EmptyOrder { is_greatest }) => {
                self.setters.is_empty_greatest = is_greatest;
                self.once("XQST0069", "the order of empty keys")
            }
            D::Setter(Setter::CopyNamespaces { preserves, inherits }) => {
                self.statics.copy_namespaces =
                    CopyNamespaces { drops_unused: !preserves, skips_inherited: !inherits };
                self.once("XQST0055", "the mode for copying namespaces")
            }
            D::ContextValue(_, own) if own.value.is_some() && self.setters.namespace.is_some() => {
                bail!(XQST0113, "a library module cannot give the context value")
            }
            D::ContextValue(..) => self.once("XQST0099", "the context value"),
            _ => Ok(()),
        }
    }

    fn dependents(&mut self, declaration: &D<'_>) -> Result<()> {
        match *declaration {
            D::DefaultCollation(written) => {
                self.once("XQST0038", "the default collation")?;
                let (uri, collation) =
                    collation(&self.statics, written).map_err(|it| it.recode("XQST0038"))?;
                self.statics.default_collation =
                    (uri != CODEPOINT_COLLATION).then_some((uri, collation));
                Ok(())
            }
            D::DecimalFormat(name, properties) => self.decimal_format(name, properties),
            _ => Ok(()),
        }
    }

    fn decimal_format(
        &mut self,
        name: Option<&Name<'_>>,
        properties: &[(Text<'_>, Text<'_>)],
    ) -> Result<()> {
        let name = name.map(|name| Resolver::new(&self.statics).expand(name, "")).transpose()?;
        let title = name.as_ref().map_or("the default decimal format".into(), |name| {
            format!("the decimal format {}", name.expanded())
        });
        self.once("XQST0111", &title)?;
        let mut format = DecimalFormat::default();
        for (property, value) in properties {
            if !DecimalFormat::PROPERTIES.contains(&property.value) {
                return Err(error!(
                    XPST0003,
                    "a decimal format has no property {}", property.value
                ))
                .at_span(property.span);
            }
            self.once("XQST0114", format!("{} of {title}", property.value))
                .at_span(property.span)?;
            format
                .set(property.value, value.value)
                .map_err(|it| it.recode("XQST0097"))
                .at_span(value.span)?;
        }
        format.validate().map_err(|error| error.recode("XQST0098"))?;
        match name {
            Some(name) => self.statics.named_decimal_formats.push((name, format)),
            None => self.statics.decimal_format = format,
        }
        Ok(())
    }
}

/// The absolute URI of a collation that a query names, and that collation.
pub fn collation(statics: &StaticContext, written: Text<'_>) -> Result<(String, Collation)> {
    let uri = match (normalized(written.value), &statics.base_uri) {
        (relative, Some(base)) if !uri::is_absolute(&relative) => uri::resolve(&relative, base),
        (absolute, _) => Ok(absolute),
    };
    uri.and_then(|uri| Collation::from_uri(&uri).map(|found| (uri, found))).at_span(written.span)
}

fn unreserved(uri: Text<'_>) -> Result<String> {
    match normalized(uri.value) {
        reserved if reserved == namespace::XML || reserved == namespace::XMLNS => {
            Err(error!(XQST0070, "the namespace {reserved} is reserved")).at_span(uri.span)
        }
        uri => Ok(uri),
    }
}

fn module_namespace(uri: Text<'_>) -> Result<String> {
    let namespace = Some(normalized(uri.value)).filter(|namespace| !namespace.is_empty());
    namespace
        .ok_or_else(|| error!(XQST0088, "the namespace of a module cannot be empty"))
        .at_span(uri.span)
}

fn check_escapes(uri: Text<'_>) -> Result<()> {
    let is_escape = |after: &str| after.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    if uri.value.split('%').skip(1).all(is_escape) {
        return Ok(());
    }
    Err(error!(XQST0046, "expected two hexadecimal digits after each '%' in a URI"))
        .at_span(uri.span)
}

fn check_version(version: &Version<'_>) -> Result<()> {
    let is_encoding = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '_' | '-'))
    };
    match (version.number, version.encoding) {
        (Some(Text { value, span }), _) if !matches!(value, "1.0" | "3.0" | "3.1" | "4.0") => {
            Err(error!(XQST0031, "expected the version 1.0, 3.0, 3.1 or 4.0, found \"{value}\""))
                .at_span(span)
        }
        (_, Some(Text { value, span })) if !is_encoding(value) => {
            Err(error!(XQST0087, "\"{value}\" cannot be the name of an encoding")).at_span(span)
        }
        _ => Ok(()),
    }
}
