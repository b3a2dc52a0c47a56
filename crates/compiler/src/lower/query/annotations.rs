//! Annotations of declarations and functions, and assertions in function types.

use std::sync::Arc;

use xpath4_frontend::ast::Annotation;
use xpath4_vm::Title;
use xpath4_xdm::name::namespace::{ARRAY, FN, MAP, MATH, XML, XQUERY, XS, XSI};
use xpath4_xdm::{Annotations, Error, QName, Result, Value, error};

use crate::lower::{At, Resolver};

/// Refuses a name that only the specifications may define.
pub(super) fn check_unreserved(name: &QName) -> Result<()> {
    if [ARRAY, FN, MAP, MATH, XML, XQUERY, XS, XSI].contains(&name.uri()) {
        return Err(error!(XQST0045, "{name} is in the reserved namespace {}", name.uri()));
    }
    Ok(())
}

impl Resolver<'_> {
    /// Resolves annotations, and returns them with whether the declaration is public. At most
    /// `most` of them may be `%public` or `%private`, and `code` is the error for one too many.
    pub(super) fn annotations(
        self,
        written: &[Annotation<'_>],
        most: usize,
        code: &str,
    ) -> Result<(Annotations, bool)> {
        let (mut all, mut visibilities, mut is_public) = (Vec::new(), 0, true);
        for annotation in written {
            let (name, span) = (self.expand(annotation.name, XQUERY)?, annotation.name.span);
            if name.is(XQUERY, "public") || name.is(XQUERY, "private") {
                (visibilities, is_public) = (visibilities + 1, name.local() == "public");
            } else {
                check_unreserved(&name).at_span(span)?;
            }
            if visibilities > most {
                let message = match most {
                    0 => "only a declaration can be %public or %private",
                    _ => "a declaration can have only one %public or %private",
                };
                return Err(Error::new(code, message)).at_span(span);
            }
            all.push((
                name,
                Value::collect(annotation.values.iter().map(|&it| self.constant(it)))?,
            ));
        }
        Ok((all.into(), is_public))
    }

    pub(in crate::lower) fn title_of_inline(
        self,
        written: &[Annotation<'_>],
    ) -> Result<Option<Arc<Title>>> {
        if written.is_empty() {
            return Ok(None);
        }
        let (annotations, _) = self.annotations(written, 0, "XQST0125")?;
        Ok(Some(Arc::new(Title { name: None, annotations, definition: None })))
    }

    /// Checks the assertions of a function type. None is known here, so none has an effect.
    pub(in crate::lower) fn check_assertions(self, written: &[Annotation<'_>]) -> Result<()> {
        self.annotations(written, usize::MAX, "XQST0045").map(drop)
    }
}
