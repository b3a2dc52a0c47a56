//! Indentation: line breaks go only between blocks, so that no text changes its meaning.

use xpath4_xdm::name::{is_whitespace, namespace};
use xpath4_xdm::{NodeKind, QName};

use super::{Method, Open, Writer, html};

impl Writer<'_, '_, '_> {
    /// Starts a new line before the child `id`, where that is safe. Returns false if the child is
    /// whitespace that the indentation replaces.
    pub(super) fn indent_before(&mut self, id: u32, parent: &Open) -> bool {
        if parent.after_block
            && self.is_blank(id)
            && (id + 1 == parent.end || self.is_block(id + 1, parent.is_head))
        {
            return false;
        }
        let is_block = self.is_block(id, parent.is_head);
        if is_block && parent.after_block {
            self.output.new_line(self.open.len());
        }
        if let Some(parent) = self.open.last_mut() {
            parent.after_block = is_block;
        }
        true
    }

    pub(super) fn is_block(&self, id: u32, is_in_head: bool) -> bool {
        match (self.tree.kind(id), self.tree.name(id)) {
            (NodeKind::Text, _) => false,
            _ if is_in_head => true,
            (NodeKind::Element, Some(name)) => {
                self.syntax.html_name(name).is_none_or(|name| html::is_block(&name))
            }
            _ => self.syntax.method == Method::Xml,
        }
    }

    pub(super) fn may_indent_within(&self, id: u32, name: &QName, html_name: Option<&str>) -> bool {
        let tree = self.tree;
        let preserves_space = |attribute| {
            tree.name(attribute).is_some_and(|name| name.is(namespace::XML, "space"))
                && tree.text(attribute) == "preserve"
        };
        let is_this = |listed: &QName| {
            listed == name
                || self.syntax.method == Method::Html
                    && listed.uri() == name.uri()
                    && listed.local().eq_ignore_ascii_case(name.local())
                || html_name.is_some() && self.syntax.html_name(listed).as_deref() == html_name
        };
        let is_text = |child| tree.kind(child) == NodeKind::Text && !self.is_blank(child);
        let has_layout = match html_name {
            Some(name) => html::is_block(name) && !html::is_formatted(name),
            None => !tree.children(id).any(is_text),
        };
        has_layout
            && tree.children(id).any(|child| tree.kind(child) == NodeKind::Element)
            && !tree.attributes(id).any(preserves_space)
            && !self.output.parameters.suppress_indentation.iter().any(is_this)
    }

    fn is_blank(&self, id: u32) -> bool {
        self.tree.kind(id) == NodeKind::Text && self.tree.text(id).chars().all(is_whitespace)
    }
}
