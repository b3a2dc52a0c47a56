//! Option declarations. Those in the namespace of serialization say how the result is written.

use std::collections::BTreeSet;

use xpath4_formats::serialize::{Method, Parameters};
use xpath4_frontend::ast::{DeclarationKind, Text};
use xpath4_stdlib::catalog::BuiltIn;
use xpath4_stdlib::{Context, functions};
use xpath4_xdm::name::{is_whitespace, namespace, split_braced, split_lexical};
use xpath4_xdm::{Item, Map, NodeKind, QName, Result, Value, bail, error};

use super::Source;
use crate::Settings;
use crate::lower::{At, Resolver};

/// The parameters that the query declares, if it declares any.
pub fn declared_output(sources: &[Source<'_>], settings: &Settings) -> Result<Option<Parameters>> {
    for library in &sources[1..] {
        let declared =
            declarations(library).map_err(|it| library.locate(it, Default::default()))?;
        if let Some((name, value)) = declared.first() {
            let error = error!(XQST0108, "only the query itself can declare output:{name}");
            return Err(library.locate(error, value.span));
        }
    }
    let (query, mut parameters) = (&sources[0], Parameters::default());
    let (mut declared, mut seen) = (declarations(query)?, BTreeSet::new());
    // The parameter document is read first, so that the other declarations override it.
    declared.sort_by_key(|(name, _)| *name != "parameter-document");
    for &(name, value) in &declared {
        let outcome = match name {
            _ if !seen.insert(name) => Err(error!(XQST0110, "output:{name} is declared twice")),
            "parameter-document" => {
                from_document(query, value.value, settings).map(|read| parameters = read)
            }
            _ => set(query, &mut parameters, name, value.value),
        };
        outcome.at_span(value.span)?;
    }
    // A query that asks for XML, or for something that only the XML declaration can say, gets that
    // declaration.
    let asks = |&(name, value): &(&str, Text<'_>)| match name {
        "method" => value.value.trim() == "xml",
        _ => matches!(name, "standalone" | "version" | "encoding"),
    };
    let is_markup = matches!(parameters.method, Method::Xml | Method::Xhtml);
    if is_markup
        && declared.iter().any(asks)
        && !seen.contains("omit-xml-declaration")
        && !seen.contains("parameter-document")
    {
        parameters.omit_xml_declaration = false;
    }
    Ok(Some(parameters).filter(|_| !declared.is_empty()))
}

/// The local name and the value of each output declaration.
fn declarations<'a>(source: &Source<'a>) -> Result<Vec<(&'a str, Text<'a>)>> {
    let mut found = Vec::new();
    for declaration in source.module.declarations {
        if let DeclarationKind::Option(name, value) = *declaration.kind
            && Resolver::new(&source.statics).explicit_uri(name)? == Some(namespace::OUTPUT)
        {
            found.push((name.local, value));
        }
    }
    Ok(found)
}

fn set(query: &Source<'_>, parameters: &mut Parameters, name: &str, value: &str) -> Result<()> {
    let Some(names) = parameters.names_mut(name) else {
        return parameters.set(name, value).map_err(|error| match error.is("SEPM0017") {
            true => error!(XQST0109, "there is no output declaration {name}"),
            false => error,
        });
    };
    let expand = |written: &str| {
        let (uri, (prefix, local)) = match (split_braced(written), split_lexical(written)) {
            (Some((uri, local)), _) => (Some(uri), ("", local)),
            (_, Some(name @ ("", _))) => (Some(query.statics.element_namespace()), name),
            (_, Some(name)) => (query.statics.namespace_uri(name.0), name),
            _ => bail!(SEPM0016, "expected the name of an element, found \"{written}\""),
        };
        let uri = uri.ok_or_else(|| {
            error!(XPST0081, "the prefix \"{prefix}\" is not bound to a namespace")
        })?;
        Ok(QName::new(uri, prefix, local))
    };
    *names = value
        .split(is_whitespace)
        .filter(|word| !word.is_empty())
        .map(expand)
        .collect::<Result<_>>()?;
    Ok(())
}

fn from_document(query: &Source<'_>, uri: &str, settings: &Settings) -> Result<Parameters> {
    let context = Context::new(query.statics.clone(), settings.sandbox.clone().unwrap_or_default());
    let document = BuiltIn::Doc.entry().call(&context, &mut [uri.into(), Map::new().into()]);
    let root = match document.map_err(|error| error.recode("XQST0119"))? {
        Value::Item(Item::Node(document)) => {
            document.children().find(|it| it.kind() == NodeKind::Element)
        }
        _ => None,
    };
    match root.filter(|root| {
        root.name().is_some_and(|name| name.is(namespace::OUTPUT, "serialization-parameters"))
    }) {
        Some(root) => functions::parameters_from_element(&root).map_err(|it| it.recode("XQST0115")),
        None => bail!(XQST0115, "expected output:serialization-parameters as the root of {uri}"),
    }
}
