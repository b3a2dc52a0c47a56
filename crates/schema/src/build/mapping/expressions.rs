//! The regular expressions and the XPath expressions of a schema.

use std::sync::Arc;

use xpath4_formats::uri::base_uri_of;
use xpath4_xdm::Result;
use xpath4_xdm::text::excerpt;

use super::Mapper;
use crate::TestContext;
use crate::build::documents::{Part, Tag};
use crate::components::Assertion;
use crate::simple::SourcedPattern;

impl<'a> Mapper<'a, '_> {
    /// Compiles the pattern of a facet. Equal patterns are compiled only once.
    pub(super) fn pattern(&mut self, part: Part<'a>) -> Result<Option<Arc<SourcedPattern>>> {
        let source = part.text("value").unwrap_or("");
        if let Some(known) = self.patterns.get(source) {
            return Ok(Some(known.clone()));
        }
        let compiled =
            self.compiled(self.engine.pattern(source), "2|Pattern value|", source, part)?;
        let pattern =
            compiled.map(|pattern| Arc::new(SourcedPattern { source: source.into(), pattern }));
        self.patterns.extend(pattern.clone().map(|pattern| (source, pattern)));
        Ok(pattern)
    }

    /// The test of an assertion or of an alternative.
    pub(super) fn test(&mut self, part: Part) -> Result<Option<Assertion>> {
        let source = part.text("test").unwrap_or("");
        let test = self.in_context(part, |context| self.engine.test(source, context));
        let test = self.compiled(test, "1|XPath Valid|2", source, part)?;
        self.charge::<Assertion>(1)?;
        Ok(test.map(|test| Assertion { source: source.into(), test: test.into() }))
    }

    /// A text that is the same for two tests only if their sources and their static contexts are
    /// the same.
    pub(super) fn test_in_context(&self, part: Part) -> Result<String> {
        self.in_context(part, |TestContext { namespaces, default_namespace, base_uri, .. }| {
            Ok(format!("{:?}", (part.text("test"), namespaces, default_namespace, base_uri)))
        })
    }

    fn in_context<T>(&self, part: Part, work: impl FnOnce(&TestContext) -> Result<T>) -> Result<T> {
        let mut namespaces = part.namespaces();
        namespaces.retain(|(prefix, _)| !prefix.is_empty());
        namespaces.sort_unstable();
        work(&TestContext {
            namespaces: &namespaces,
            default_namespace: part.xpath_namespace(),
            base_uri: base_uri_of(&part.node())?.as_deref(),
            has_value: part.tag != Tag::Alternative,
        })
    }

    fn compiled<T>(
        &self,
        outcome: Result<T>,
        rule: &'static str,
        source: &str,
        part: Part,
    ) -> Result<Option<T>> {
        match outcome {
            Err(error) if error.limit().is_none() => {
                let (tag, source, cause) = (part.tag, excerpt(source), error.message());
                report!(self.log, part, rule, "the {tag} \"{source}\" is not valid: {cause}");
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }
}
