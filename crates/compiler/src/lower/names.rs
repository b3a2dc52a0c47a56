//! Expands the names in a query to QNames.

use xpath4_frontend::ast::{self, Name, Span};
use xpath4_stdlib::context::{DefaultNamespace, StaticContext};
use xpath4_xdm::name::namespace;
use xpath4_xdm::types::NameTest;
use xpath4_xdm::{NodeKind, QName, Result, error};

use super::At;
use super::query::NamedTypes;

/// Resolves names and types in one static context.
#[derive(Clone, Copy)]
pub struct Resolver<'a> {
    pub statics: &'a StaticContext,
    /// In XQuery, the declared types and the module from which they are seen.
    pub(super) declared: Option<(&'a NamedTypes<'a>, usize)>,
    /// Whether the built-in atomic types keep the labels of their instances.
    pub(super) keeps_labels: bool,
}

impl<'a> Resolver<'a> {
    pub fn new(statics: &'a StaticContext) -> Resolver<'a> {
        Resolver { statics, declared: None, keeps_labels: false }
    }

    pub fn keeping_labels(self, keeps_labels: bool) -> Resolver<'a> {
        Resolver { keeps_labels, ..self }
    }

    fn prefix(self, prefix: &str, span: Span) -> Result<&'a str> {
        let unbound = || error!(XPST0081, "the prefix \"{prefix}\" is not bound to a namespace");
        self.statics.namespace_uri(prefix).ok_or_else(unbound).at_span(span)
    }

    /// The namespace that the name itself gives, if it has a prefix or a URI.
    pub fn explicit_uri<'n>(self, name: &Name<'n>) -> Result<Option<&'n str>>
    where
        'a: 'n,
    {
        match (name.uri, name.prefix) {
            (Some(""), Some(_)) => {
                Err(error!(XPST0154, "a name with a prefix needs a namespace URI"))
            }
            (Some(namespace::XMLNS), _) => {
                Err(error!(XQST0070, "no name can be in the namespace {}", namespace::XMLNS))
            }
            (Some(uri), _) => Ok(Some(uri)),
            (None, Some(prefix)) => self.prefix(prefix, name.span).map(Some),
            (None, None) => Ok(None),
        }
        .at_span(name.span)
    }

    pub fn expand(self, name: &Name<'_>, default_uri: &str) -> Result<QName> {
        Ok(QName::new(
            self.explicit_uri(name)?.unwrap_or(default_uri),
            name.prefix.unwrap_or(""),
            name.local,
        ))
    }

    pub fn type_name(self, name: &Name<'_>) -> Result<QName> {
        if self.statics.default_element_namespace != DefaultNamespace::Any {
            return self.expand(name, self.statics.element_namespace());
        }
        // The draft looks only in `xs`, which would put the types without a namespace out of reach.
        let is_known = |name: &QName| self.statics.schema_type(name).is_some();
        let (built_in, own) = (self.expand(name, namespace::XS)?, self.expand(name, "")?);
        Ok(if !is_known(&built_in) && is_known(&own) { own } else { built_in })
    }

    pub fn name_test(self, test: &ast::NameTest<'_>, kind: NodeKind) -> Result<NameTest> {
        let (uri, local) = match test {
            ast::NameTest::Any => (None, None),
            ast::NameTest::Local(local) => (None, Some(*local)),
            ast::NameTest::Uri(uri) => (Some(uri.value), None),
            ast::NameTest::Prefix(prefix) => (Some(self.prefix(prefix.value, prefix.span)?), None),
            ast::NameTest::Name(name) => {
                let default = match (kind, &self.statics.default_element_namespace) {
                    (NodeKind::Element, DefaultNamespace::Any) => None,
                    (NodeKind::Element, _) => Some(self.statics.element_namespace()),
                    _ => Some(""),
                };
                (self.explicit_uri(name)?.or(default), Some(name.local))
            }
        };
        Ok(NameTest { uri: uri.map(Into::into), local: local.map(Into::into) })
    }
}
