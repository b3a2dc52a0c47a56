//! The regular expressions and the XPath that a schema needs for its patterns and its tests.

use xpath4_schema::{Engine, Pattern, Test, TestContext};
use xpath4_xdm::{Node, Result, Value};

use crate::context::StaticContext;
use crate::modules::{Predicate, QueryProcessor};
use crate::regex::Regex;

pub struct OurEngine<'a>(pub &'a dyn QueryProcessor);

impl Engine for OurEngine<'_> {
    fn pattern(&self, source: &str) -> Result<Box<dyn Pattern>> {
        Ok(Box::new(Regex::of_facet(source)?))
    }

    fn test(&self, source: &str, context: &TestContext) -> Result<Box<dyn Test>> {
        let owned = |&(prefix, uri): &(&str, &str)| (prefix.to_owned(), uri.to_owned());
        let statics = StaticContext {
            namespaces: context.namespaces.iter().map(owned).collect(),
            default_element_namespace: context.default_namespace.to_owned().into(),
            base_uri: context.base_uri.map(str::to_owned),
            ..StaticContext::default()
        };
        Ok(Box::new(CompiledTest(self.0.compile_test(source, statics, context.has_value)?)))
    }
}

impl Pattern for Regex {
    fn matches(&self, text: &str) -> Result<bool> {
        self.is_match(text.into())
    }
}

struct CompiledTest(Predicate);

impl Test for CompiledTest {
    fn holds(&self, context: Option<&Node>, value: Value) -> Result<bool> {
        self.0(context, value)
    }
}
