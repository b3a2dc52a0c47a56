//! Direct constructors, which become computed ones.

use std::collections::HashSet;
use std::sync::Arc;

use xpath4_frontend::ast::{Attribute, Content, ExprKind, Name, QueryExpr};
use xpath4_stdlib::context::{DefaultNamespace, StaticContext};
use xpath4_stdlib::operators::{ConstructorContext, Operator};
use xpath4_xdm::name::{is_reserved, namespace};
use xpath4_xdm::{Handle, NodeKind, Result, bail, budget, error};

use crate::ir::{Id, Ids, Op, Span};
use crate::lower::{At, Lowering};
use crate::modules::normalized;

type Namespaces = Vec<(Arc<str>, Arc<str>)>;

impl Lowering<'_> {
    /// A computed constructor.
    pub(in crate::lower) fn construct(
        &mut self,
        kind: NodeKind,
        operands: &[Id],
        span: Span,
    ) -> Result<Id> {
        let setting = self.setting(kind, 0, false)?;
        Ok(self.apply(Operator::Construct(kind, setting), operands, span))
    }

    /// What a constructor must know of its surroundings, or `None` if the context of the query's
    /// body will do.
    fn setting(
        &self,
        kind: NodeKind,
        own_namespaces: usize,
        is_nested: bool,
    ) -> Result<Option<Arc<ConstructorContext>>> {
        let Some(place) = &self.query else { return Ok(None) };
        let is_plain = self.statics.number == 0 && !is_nested;
        if is_plain || !matches!(kind, NodeKind::Document | NodeKind::Element | NodeKind::Attribute)
        {
            return Ok(None);
        }
        let namespaces =
            if kind == NodeKind::Element { place.namespaces.clone() } else { Vec::new() };
        place.hold(size_of_val(&namespaces[..]))?;
        Ok(Some(Arc::new(ConstructorContext {
            statics: self.statics.clone(),
            namespaces,
            own_namespaces,
            is_nested,
        })))
    }

    /// A comment, or a processing instruction with this target.
    pub(super) fn direct_leaf(
        &mut self,
        target: Option<&str>,
        text: &str,
        span: Span,
    ) -> Result<Id> {
        let kind =
            if target.is_some() { NodeKind::ProcessingInstruction } else { NodeKind::Comment };
        let operands: Ids =
            target.into_iter().chain([text]).map(|own| self.constant(own, span)).collect();
        self.construct(kind, &operands, span)
    }

    pub(super) fn direct_element(
        &mut self,
        name: &Name<'_>,
        attributes: &[Attribute<'_>],
        content: &[Content<'_>],
        is_nested: bool,
        span: Span,
    ) -> Result<Id> {
        let own = namespace_attributes(attributes)?;
        let own_count = own.len();
        let outer = (own_count > 0).then(|| self.declare_namespaces(own)).transpose()?;
        let name = self.names().expand(name, self.statics.constructed_element_namespace())?;
        let (name, mut parts) = (self.constant(name, span), self.direct_attributes(attributes)?);
        self.direct_content(content, &mut parts)?;
        let content = match parts[..] {
            [] => self.constant((), span),
            [only] => only,
            _ => self.add(Op::Sequence { parts }, span),
        };
        let setting = self.setting(NodeKind::Element, own_count, is_nested)?;
        if let Some((statics, namespaces)) = outer {
            (self.statics, self.place_mut().namespaces) = (statics, namespaces);
        }
        Ok(self.apply(Operator::Construct(NodeKind::Element, setting), &[name, content], span))
    }

    /// Enters a static context with these namespaces, and gives what it replaces.
    fn declare_namespaces(
        &mut self,
        mut own: Namespaces,
    ) -> Result<(Handle<StaticContext>, Namespaces)> {
        let texts =
            self.statics.namespaces.iter().map(|(prefix, uri)| 64 + prefix.len() + uri.len());
        budget::spend(self.statics.namespaces.len())?;
        self.place().hold(size_of::<StaticContext>() + texts.sum::<usize>())?;
        let mut statics =
            StaticContext { number: self.place().contexts, ..StaticContext::clone(&self.statics) };
        for (prefix, uri) in &own {
            statics.namespaces.push((prefix.to_string(), uri.to_string()));
            if prefix.is_empty() && !self.place().source().setters.fixes_default_namespace {
                statics.default_element_namespace = if uri.is_empty() {
                    DefaultNamespace::None
                } else {
                    DefaultNamespace::Uri(uri.to_string())
                };
            }
        }
        let (prefixes, place) =
            (HashSet::<Arc<str>>::from_iter(own.iter().map(|it| it.0.clone())), self.place_mut());
        own.extend(
            place.namespaces.iter().filter(|(prefix, _)| !prefixes.contains(prefix)).cloned(),
        );
        place.contexts += 1;
        let namespaces = std::mem::replace(&mut place.namespaces, own);
        Ok((std::mem::replace(&mut self.statics, Handle::new(statics)), namespaces))
    }

    fn direct_attributes(&mut self, attributes: &[Attribute<'_>]) -> Result<Ids> {
        let (mut lowered, mut seen) = (Ids::new(), HashSet::new());
        for attribute in attributes.iter().filter(|own| declared_prefix(own.name).is_none()) {
            let (name, span) = (self.names().expand(attribute.name, "")?, attribute.name.span);
            if !seen.insert(name.clone()) {
                return Err(error!(XQST0040, "the attribute {name} is given twice")).at_span(span);
            }
            let parts = attribute.value.iter().map(|part| match *part {
                Content::Text(text) | Content::BoundarySpace(text) => {
                    Ok(self.constant(text.value, text.span))
                }
                // The constructor itself puts spaces between the items of a lone expression.
                Content::Enclosed(expr) | Content::Node(expr) if attribute.value.len() == 1 => {
                    self.expression(expr)
                }
                Content::Enclosed(expr) | Content::Node(expr) => {
                    self.operator(Operator::TemplatePart, &[*expr], expr.span)
                }
            });
            let parts: Ids = parts.collect::<Result<_>>()?;
            let value =
                if let [only] = parts[..] { only } else { self.add(Op::Concat { parts }, span) };
            let name = self.constant(name, span);
            lowered.push(self.construct(NodeKind::Attribute, &[name, value], span)?);
        }
        Ok(lowered)
    }

    fn direct_content(&mut self, content: &[Content<'_>], parts: &mut Ids) -> Result<()> {
        let (preserves_space, mut follows_enclosed) =
            (self.place().source().setters.preserves_space, false);
        for part in content {
            let text = match *part {
                Content::BoundarySpace(_) if !preserves_space => continue,
                Content::Text(text) | Content::BoundarySpace(text) => Some((text.value, text.span)),
                // Empty text keeps the atomic items of two expressions from getting a space between
                // them.
                Content::Enclosed(expr) => follows_enclosed.then_some(("", expr.span)),
                Content::Node(_) => None,
            };
            if let Some((text, span)) = text {
                let text = self.constant(text, span);
                parts.push(self.construct(NodeKind::Text, &[text], span)?);
            }
            follows_enclosed = matches!(part, Content::Enclosed(_));
            match *part {
                Content::Node(expr)
                    if let ExprKind::Query(&QueryExpr::Element { name, attributes, content }) =
                        expr.kind =>
                {
                    let nested = || self.direct_element(name, attributes, content, true, expr.span);
                    parts.push(
                        budget::tick().and_then(|()| budget::descend(nested)).at_span(expr.span)?,
                    );
                }
                Content::Enclosed(expr) | Content::Node(expr) => parts.push(self.expression(expr)?),
                Content::Text(_) | Content::BoundarySpace(_) => {}
            }
        }
        Ok(())
    }
}

/// The prefix that an attribute of this name declares, which is empty for the default namespace.
fn declared_prefix<'a>(name: &Name<'a>) -> Option<&'a str> {
    match (name.prefix, name.local) {
        (None, "xmlns") => Some(""),
        (Some("xmlns"), prefix) => Some(prefix),
        _ => None,
    }
}

fn namespace_attributes(attributes: &[Attribute<'_>]) -> Result<Namespaces> {
    let (mut declared, mut seen) = (Namespaces::new(), HashSet::new());
    for Attribute { name, value } in attributes {
        let Some(prefix) = declared_prefix(name) else { continue };
        let mut declare = || {
            let uri = match value {
                [] => String::new(),
                [Content::Text(text)] => normalized(text.value),
                _ => {
                    bail!(XQST0022, "a namespace attribute cannot have an expression in its value")
                }
            };
            if !seen.insert(prefix) {
                bail!(XQST0071, "the prefix \"{prefix}\" is declared twice on this element");
            } else if is_reserved(prefix, &uri) {
                bail!(XQST0070, "the prefix \"{prefix}\" cannot be bound to \"{uri}\"");
            } else if uri != namespace::XML {
                declared.push((prefix.into(), uri.into()));
            }
            Ok(())
        };
        declare().at_span(name.span)?;
    }
    Ok(declared)
}
