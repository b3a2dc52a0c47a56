//! Start tags: namespace declarations and attributes.

use smallvec::SmallVec;
use xpath4_xdm::{List, QName, Result, bail, budget, sort};

use super::{Method, Open, Place, Writer, html};

/// Where the next attribute of a start tag goes.
struct Layout<'t> {
    tag: &'t str,
    is_first: bool,
}

impl<'t> Writer<'t, '_, '_> {
    /// Writes all but the closing delimiter, and returns the node after the attributes.
    pub(super) fn start_tag(
        &mut self,
        id: u32,
        name: &'t QName,
        html_name: Option<&str>,
        parent: &Open,
    ) -> Result<u32> {
        let tree = self.tree;
        let mut layout = Layout { tag: self.syntax.tag(name), is_first: true };
        self.output.push_all(["<", &self.written(layout.tag)]);
        let may_declare =
            self.open.is_empty() || self.syntax.is_html5 || !tree.declarations(id).is_empty();
        // The namespaces of a parsed page follow from its names.
        if may_declare && !self.is_page {
            self.namespaces(id, name, &mut layout)?;
        }
        let attributes = tree.attributes(id);
        let is_canonical = self.syntax.is_canonical;
        let mut write = |attribute| {
            let Some(name) = tree.name(attribute) else { return Ok(()) };
            self.start_attribute(&mut layout);
            self.attribute(name, tree.text(attribute), html_name, parent)
        };
        if is_canonical {
            let mut sorted = List::collect(attributes.clone())?;
            let key = |&id: &u32| tree.name(id).map(|name| (name.uri(), name.local()));
            sort::sort_by(&mut sorted, |a, b| key(a).cmp(&key(b)))?;
            sorted.iter().copied().try_for_each(&mut write)?;
        } else {
            attributes.clone().try_for_each(&mut write)?;
        }
        Ok(attributes.end)
    }

    fn start_attribute(&mut self, layout: &mut Layout) {
        let parameters = self.output.parameters;
        if !std::mem::take(&mut layout.is_first)
            && parameters.indent_attributes
            && parameters.indent
        {
            self.output.new_line(self.open.len());
            self.output.push_in_pieces("<".chars().chain(layout.tag.chars()).map(|_| " "));
        }
        self.output.push(" ");
    }

    fn attribute(
        &mut self,
        name: &QName,
        value: &str,
        html_element: Option<&str>,
        parent: &Open,
    ) -> Result<()> {
        self.output.push(&self.written(name.lexical()));
        let html_element = html_element.filter(|_| name.uri().is_empty());
        let is_html = self.syntax.method == Method::Html && html_element.is_some();
        let may_shorten = is_html && !(self.is_page && self.output.parameters.keeps_html);
        if may_shorten && value.eq_ignore_ascii_case(name.local()) && html::is_boolean(value) {
            return Ok(());
        }
        let may_keep_less_than = is_html && !parent.reading.is_in_text_element();
        let place = if may_keep_less_than { Place::HtmlAttribute } else { Place::Attribute };
        self.output.push("=\"");
        if parent.is_raw {
            self.raw_text(value, parent.reading)?;
        } else if self.output.parameters.escape_uri_attributes
            && html_element.is_some_and(|element| html::holds_uri(element, name.local()))
        {
            self.output.escape_markup(&html::escape_uri(value)?, place)?;
        } else {
            self.output.content(value, place)?;
        }
        self.output.push("\"");
        self.output.step()
    }

    /// Declares the namespaces in which the element differs from the output around it.
    fn namespaces(&mut self, id: u32, name: &'t QName, layout: &mut Layout) -> Result<()> {
        let tree = self.tree;
        let mut wanted: SmallVec<[(&str, &str); 4]> = match self.open.is_empty() {
            true => tree.in_scope_namespaces(id).into_iter().skip(1).collect(),
            false => tree.declarations(id).iter().map(|own| (&*own.prefix, &*own.uri)).collect(),
        };
        if self.syntax.is_html5 {
            let prefix = if html::is_native(name.uri()) { "" } else { name.prefix() };
            wanted.retain(|(bound, uri)| {
                *bound != prefix && (bound.is_empty() || !html::is_native(uri))
            });
            wanted.insert(0, (prefix, name.uri()));
            let names = tree.attributes(id).filter_map(|attribute| tree.name(attribute));
            wanted
                .extend(names.map(|name| (name.prefix(), name.uri())).filter(|b| !b.0.is_empty()));
        }
        if self.syntax.is_canonical {
            sort::sort_by(&mut wanted, |a, b| a.0.cmp(b.0))?;
        }
        wanted.into_iter().try_for_each(|(prefix, uri)| self.declare(prefix, uri, layout))
    }

    fn declare(&mut self, prefix: &'t str, uri: &'t str, layout: &mut Layout) -> Result<()> {
        budget::spend((prefix.len() + uri.len()) / 128)?;
        let current = self.bindings.get(prefix).copied().unwrap_or("");
        let may_undeclare = prefix.is_empty()
            || self.output.parameters.undeclare_prefixes && self.syntax.method != Method::Html;
        if uri == current || prefix == "xml" || uri.is_empty() && !may_undeclare {
            return Ok(());
        }
        if self.syntax.is_canonical && !uri.is_empty() && !has_scheme(uri) {
            bail!(SERE0024, "canonical XML cannot hold the relative namespace URI \"{uri}\"");
        }
        self.bindings.insert(prefix, uri);
        self.shadowed.push((prefix, current));
        self.start_attribute(layout);
        self.output.push_all([if prefix.is_empty() { "xmlns" } else { "xmlns:" }, prefix, "=\""]);
        self.output.escape_markup(uri, Place::Attribute)?;
        self.output.push("\"");
        self.output.step()
    }

    #[inline]
    pub(super) fn leave_scope(&mut self, scope: usize) {
        if self.shadowed.len() > scope {
            self.bindings.extend(self.shadowed.drain(scope..).rev());
        }
    }
}

fn has_scheme(uri: &str) -> bool {
    uri.split_once(':').is_some_and(|(scheme, _)| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    })
}
