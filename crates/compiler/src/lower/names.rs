//! Expanding names.

use xpath4_frontend::ast::{self, Module, Name, Span};
use xpath4_stdlib::context::{DefaultNamespace, StaticContext};
use xpath4_xdm::name::{is_whitespace, namespace};
use xpath4_xdm::types::NameTest;
use xpath4_xdm::{NodeKind, QName, Result, error};

use super::At;

#[derive(Clone, Copy)]
pub struct Resolver<'a>(pub &'a StaticContext);

impl<'a> Resolver<'a> {
    fn prefix(self, prefix: &str, span: Span) -> Result<&'a str> {
        let unbound = || error!(XPST0081, "the prefix \"{prefix}\" is not bound to a namespace");
        self.0.namespace_uri(prefix).ok_or_else(unbound).at_span(span)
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
        let is_any = self.0.default_element_namespace == DefaultNamespace::Any;
        self.expand(name, if is_any { namespace::XS } else { self.0.element_namespace() })
    }

    pub fn name_test(self, test: &ast::NameTest<'_>, kind: NodeKind) -> Result<NameTest> {
        let (uri, local) = match test {
            ast::NameTest::Any => (None, None),
            ast::NameTest::Local(local) => (None, Some(*local)),
            ast::NameTest::Uri(uri) => (Some(uri.value), None),
            ast::NameTest::Prefix(prefix) => (Some(self.prefix(prefix.value, prefix.span)?), None),
            ast::NameTest::Name(name) => {
                let default = match (kind, &self.0.default_element_namespace) {
                    (NodeKind::Element, DefaultNamespace::Any) => None,
                    (NodeKind::Element, _) => Some(self.0.element_namespace()),
                    _ => Some(""),
                };
                (self.explicit_uri(name)?.or(default), Some(name.local))
            }
        };
        Ok(NameTest { uri: uri.map(Into::into), local: local.map(Into::into) })
    }
}

/// The static context after the expression's own namespace declarations.
pub fn with_declarations(mut statics: StaticContext, module: &Module<'_>) -> Result<StaticContext> {
    let checked = |uri: ast::Text<'_>| {
        let words: Vec<&str> =
            uri.value.split(is_whitespace).filter(|word| !word.is_empty()).collect();
        match words[..] {
            [namespace::XML | namespace::XMLNS] => {
                Err(error!(XQST0070, "the namespace {} is reserved", uri.value)).at_span(uri.span)
            }
            _ => Ok(words.join(" ")),
        }
    };
    if let Some(uri) = module.default_element_namespace {
        statics.default_element_namespace = match checked(uri)? {
            uri if uri.is_empty() => DefaultNamespace::None,
            uri if uri == "##any" => DefaultNamespace::Any,
            uri => DefaultNamespace::Uri(uri),
        };
    }
    let mut declared = std::collections::BTreeSet::new();
    for ast::NamespaceDecl { prefix, uri } in module.namespaces {
        if matches!(prefix.value, "xml" | "xmlns") {
            return Err(error!(XQST0070, "the prefix \"{}\" is reserved", prefix.value))
                .at_span(prefix.span);
        }
        if !declared.insert(prefix.value) {
            return Err(error!(XQST0033, "the prefix \"{}\" is declared twice", prefix.value))
                .at_span(prefix.span);
        }
        statics.namespaces.push((prefix.value.to_owned(), checked(*uri)?));
    }
    Ok(statics)
}
