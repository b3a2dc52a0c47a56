//! The properties of the context and of the processor.

use xpath4_xdm::atomic::Decimal;
use xpath4_xdm::{Atomic, AtomicType, Map, QName, Result, Str};

use crate::Context;

pub fn position(context: &Context) -> Result<usize> {
    Ok(context.focus()?.position)
}

pub fn last(context: &Context) -> Result<usize> {
    Ok(context.focus()?.size)
}

pub fn default_collation(context: &Context) -> Result<Str> {
    Ok(context.statics().default_collation_uri().into())
}

pub fn default_language(context: &Context) -> Result<Atomic> {
    Atomic::from(context.language()).cast(AtomicType::Language)
}

pub fn static_base_uri(context: &Context) -> Result<Option<Str>> {
    Ok(context.statics().base_uri.as_deref().map(Str::any_uri))
}

pub fn system_properties(context: &Context) -> Result<Map> {
    let has_xquery = context.statics().query_processor.as_ref().is_some_and(|it| it.has_xquery());
    let properties: [(&str, Atomic); 13] = [
        ("xpath-version", Decimal::new(40, 1).into()),
        ("xsd-version", Decimal::new(11, 1).into()),
        ("product-name", "xpath4".into()),
        ("product-version", env!("CARGO_PKG_VERSION").into()),
        // The draft ties this property to `import schema`, which is part of XQuery.
        ("schema-aware", (has_xquery && cfg!(feature = "schema")).into()),
        ("accepts-typed-data", cfg!(feature = "schema").into()),
        ("supports-xinclude", true.into()),
        ("supports-dtd", true.into()),
        ("supports-invisible-xml", cfg!(feature = "invisible-xml").into()),
        ("supports-dynamic-xquery", has_xquery.into()),
        ("supports-dynamic-xslt", false.into()),
        ("supports-binary-library", false.into()),
        ("supports-file-library", false.into()),
    ];
    Ok(properties.into_iter().map(|(name, value)| (QName::unqualified(name), value)).collect())
}
