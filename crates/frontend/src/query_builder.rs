//! What the actions of XQuery's productions build nodes with.

use crate::SyntaxError;
use crate::ast::*;
use crate::builder::{Builder, Fallible, List, slice};
use crate::error::quote;
use crate::references::Literal;
use crate::retag::{is_reserved, is_space, name_len};

/// Whether `word` is the first of the two that are allowed.
pub fn is_first_of(word: Text<'_>, [first, second]: [&str; 2]) -> Fallible<bool> {
    if word.value != first && word.value != second {
        let message = format!("expected '{first}' or '{second}', found {}", quote(word.value));
        return Err(SyntaxError::new(word.span, message).into());
    }
    Ok(word.value == first)
}

/// Checks that a declared function has a name by which it can be called.
pub fn check_function_name<'a>(name: &'a Name<'a>) -> Fallible<&'a Name<'a>> {
    if name.uri.or(name.prefix).is_none() && is_reserved(name.local) {
        let message =
            format!("'{}' is reserved: a function of this name needs a prefix", name.local);
        return Err(SyntaxError::new(name.span, message).into());
    }
    Ok(name)
}

impl<'a> Builder<'a> {
    pub fn query(&self, expr: QueryExpr<'a>) -> ExprKind<'a> {
        ExprKind::Query(self.alloc(expr))
    }

    pub fn clause(&self, clause: QueryClause<'a>) -> Clause<'a> {
        Clause::Query(self.alloc(clause))
    }

    /// The name that starts `skipped` bytes into a token of markup.
    fn name_in(&self, token: Span, skipped: u32) -> Text<'a> {
        let start = token.start + skipped;
        let length = name_len(self.text(Span::new(start, token.end)).value);
        self.text(Span::new(start, start + length.expect("the lexer found a name") as u32))
    }

    pub fn element(
        &self,
        start_tag: Span,
        attributes: Option<List<'a, Attribute<'a>>>,
        content: Option<List<'a, Content<'a>>>,
    ) -> ExprKind<'a> {
        let name = self.name_in(start_tag, 1);
        let (name, attributes) = (self.alloc(self.lexical_name(name)), slice(attributes));
        self.query(QueryExpr::Element { name, attributes, content: slice(content) })
    }

    /// Builds an attribute of a direct element. Its text is expanded only here, because that needs
    /// the quote, which is the last byte of the `start` token.
    pub fn attribute(
        &self,
        start: Span,
        mut value: Option<List<'a, Content<'a>>>,
    ) -> Fallible<Attribute<'a>> {
        let quote = self.source.as_bytes()[start.end as usize - 1].into();
        for part in value.iter_mut().flatten() {
            if let Content::Text(text) = part {
                *text = self.expand(*text, Literal::Attribute(quote))?;
            }
        }
        let name = self.alloc(self.lexical_name(self.name_in(start, 0)));
        Ok(Attribute { name, value: slice(value) })
    }

    pub fn element_text(&self, written: Text<'a>) -> Fallible<Content<'a>> {
        let text = self.expand(written, Literal::Element)?;
        let is_boundary = written.value.chars().all(is_space);
        Ok(if is_boundary { Content::BoundarySpace(text) } else { Content::Text(text) })
    }

    pub fn comment(&self, token: Text<'a>) -> ExprKind<'a> {
        let text = &token.value["<!--".len()..token.value.len() - "-->".len()];
        self.query(QueryExpr::Comment(self.with_line_feeds(text)))
    }

    pub fn instruction(&self, token: Span) -> ExprKind<'a> {
        let target = self.name_in(token, 2);
        let text = self.text(Span::new(target.span.end, token.end - 2)).value;
        self.query(QueryExpr::ProcessingInstruction(target.value, self.with_line_feeds(text)))
    }

    pub fn pragma(&self, name: Text<'a>) -> Fallible<&'a Name<'a>> {
        match name.value.starts_with("Q{") {
            true => self.uri_name(name),
            false => Ok(self.alloc(self.lexical_name(name))),
        }
    }

    /// `validate`, with the words that follow it.
    pub fn validate(
        &self,
        mode: Option<(Text<'a>, Option<&'a Name<'a>>)>,
        operand: &'a Expr<'a>,
    ) -> Fallible<ExprKind<'a>> {
        if let Some((word, name)) = mode
            && (word.value == "type") != name.is_some()
        {
            let message = "expected 'lax', 'strict', or 'type' and a name, and then '{'";
            return Err(SyntaxError::new(word.span, message).into());
        }
        let mode = match mode {
            Some((_, Some(name))) => ValidationMode::Type(name),
            Some((Text { value: "lax", .. }, _)) => ValidationMode::Lax,
            _ => ValidationMode::Strict,
        };
        Ok(self.query(QueryExpr::Validate(mode, operand)))
    }

    pub fn window(&self, window: Window<'a>, span: Span) -> Fallible<Clause<'a>> {
        if window.is_sliding && window.end.is_none() {
            return Err(SyntaxError::new(span, "a sliding window needs an 'end'").into());
        }
        Ok(self.clause(QueryClause::Window(self.alloc(window))))
    }
}
