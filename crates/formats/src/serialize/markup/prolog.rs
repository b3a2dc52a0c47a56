//! What stands outside all elements: the XML declaration, the DOCTYPE and line breaks.

use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::{Node, NodeKind, QName, Result, Tree, bail};

use super::{Method, Output, Place, Syntax, Writer};

pub struct TopLevel {
    syntax: Syntax,
    /// Whether a line break may come next.
    after_markup: bool,
    has_element: bool,
    /// Whether there was text other than whitespace.
    has_text: bool,
}

impl TopLevel {
    pub fn start(output: &mut Output) -> TopLevel {
        let parameters = output.parameters;
        let syntax = Syntax::of(parameters);
        let declares = !parameters.omit_xml_declaration && syntax.method != Method::Html;
        if declares {
            let (version, encoding) = (parameters.xml_version(), parameters.encoding_label());
            output.push_all(["<?xml version=\"", version, "\" encoding=\"", encoding, "\""]);
            if let Some(standalone) = parameters.standalone {
                output.push_all([" standalone=\"", if standalone { "yes" } else { "no" }, "\""]);
            }
            output.push("?>");
        }
        TopLevel { syntax, after_markup: declares, has_element: false, has_text: false }
    }

    pub fn text(&mut self, text: &str, output: &mut Output) -> Result<()> {
        if !text.chars().all(is_whitespace) {
            self.require_no_document("text outside the root element", output)?;
            self.has_text = true;
        }
        if text.is_empty() || self.syntax.is_canonical {
            return Ok(());
        }
        self.after_markup = false;
        output.content(text, Place::Text)
    }

    pub fn node(&mut self, node: &Node, output: &mut Output) -> Result<()> {
        let tree = node.tree();
        match node.kind() {
            NodeKind::Document => tree.children(node.id()).try_for_each(|child| {
                self.child(tree, child, output)?;
                output.step()
            }),
            _ => self.child(tree, node.id(), output),
        }
    }

    pub fn finish(self) -> Result<()> {
        if self.syntax.is_canonical && !self.has_element {
            bail!(SERE0024, "canonical XML needs a root element");
        }
        Ok(())
    }

    fn child(&mut self, tree: &Tree, id: u32, output: &mut Output) -> Result<()> {
        match (tree.kind(id), tree.name(id)) {
            (NodeKind::Text, _) => return self.text(tree.text(id), output),
            (NodeKind::Element, _) if self.has_element => {
                self.require_no_document("a second root element", output)?;
            }
            (NodeKind::Element, Some(name)) => {
                self.has_element = true;
                self.doctype(name, output);
            }
            _ => {}
        }
        let mut writer = Writer::new(tree, self.syntax, output);
        let is_block = tree.kind(id) != NodeKind::Element || writer.is_block(id, false);
        self.start_markup(is_block, writer.output);
        writer.subtree(id)
    }

    fn start_markup(&mut self, is_block: bool, output: &mut Output) {
        if self.after_markup && (self.syntax.is_canonical || is_block && output.parameters.indent) {
            output.new_line(0);
        }
        self.after_markup = is_block || self.syntax.is_canonical;
    }

    /// Fails if the parameters ask for a well-formed document, in which `found` has no place.
    fn require_no_document(&self, found: &str, output: &Output) -> Result<()> {
        let parameters = output.parameters;
        if self.syntax.is_canonical {
            bail!(SERE0024, "canonical XML needs a well-formed document, but there is {found}");
        }
        if matches!(parameters.method, Method::Xml | Method::Xhtml)
            && (parameters.doctype_system.is_some() || parameters.standalone.is_some())
        {
            bail!(SEPM0004, "doctype-system and standalone need a document, but there is {found}");
        }
        Ok(())
    }

    fn doctype(&mut self, root: &QName, output: &mut Output) {
        let Syntax { method, is_html5, is_canonical } = self.syntax;
        let system = output.parameters.doctype_system.as_deref();
        let public = output.parameters.doctype_public.as_deref();
        let public = public.filter(|_| method == Method::Html || system.is_some());
        let is_page = is_html5
            && !is_canonical
            && !self.has_text
            && self.syntax.html_name(root).as_deref() == Some("html");
        if system.is_none() && public.is_none() && !is_page {
            return;
        }
        self.start_markup(true, output);
        let name = if method == Method::Html { "html" } else { self.syntax.tag(root) };
        output.push_all(["<!DOCTYPE ", name]);
        match (public, system) {
            (Some(public), _) => output.push_all([" PUBLIC \"", public, "\""]),
            (None, Some(_)) => output.push(" SYSTEM"),
            (None, None) => {}
        }
        if let Some(system) = system {
            let quote = if system.contains('"') { "'" } else { "\"" };
            output.push_all([" ", quote, system, quote]);
        }
        output.push(">");
    }
}
