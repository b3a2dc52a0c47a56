//! The mapping from the DOM to the data model.

use xpath4_xdm::name::{is_ncname, is_whitespace};
use xpath4_xdm::text::excerpt;
use xpath4_xdm::tree::NameId;
use xpath4_xdm::{Node, Result, TreeBuilder, bail, budget};

use super::dom::{Content, DOCUMENT, Dom, Id, NONE, Namespace};
use super::page::{Page, Span};
use super::{Options, xml_names};
use crate::xml::comment_text;

pub fn to_tree(dom: &Dom, page: &Page, base: Option<String>, options: &Options) -> Result<Node> {
    let tree = TreeBuilder::for_markup(page.source.len());
    let names = vec![Default::default(); page.names.len()];
    let mut writer = Writer { tree, names, dom, page, options };
    writer.tree.info.base_uri = options.base_uri.clone();
    writer.tree.info.document_uri = options.document_uri.clone();
    (writer.tree.info.is_html, writer.tree.info.base_reference) = (true, base);
    let mut current = DOCUMENT;
    loop {
        budget::tick()?;
        match dom[current].content {
            Content::Document => writer.tree.start_document()?,
            Content::Element { namespace, name, attributes, .. } => {
                writer.start_element(current, namespace, name)?;
                writer.attributes(attributes, namespace)?;
            }
            Content::Text(text) => writer.tree.text(page.text(text))?,
            Content::Comment(text) => writer.tree.comment(&comment_text(page.text(text)))?,
        }
        if dom[current].first_child != NONE {
            current = dom[current].first_child;
            continue;
        }
        if matches!(dom[current].content, Content::Element { .. }) {
            writer.tree.end();
        }
        while dom[current].next == NONE {
            current = dom[current].parent;
            if current == DOCUMENT {
                return writer.tree.finish();
            }
            writer.tree.end();
        }
        current = dom[current].next;
    }
}

struct Writer<'a> {
    tree: TreeBuilder,
    /// What each name of the page has become, indexed by the name and then by [`Namespace`].
    names: Vec<[Converted; 3]>,
    dom: &'a Dom,
    page: &'a Page<'a>,
    options: &'a Options,
}

#[derive(Clone, Copy, Default)]
struct Converted {
    element: Option<NameId>,
    attribute: Option<(NameId, Role)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Ordinary,
    Identifier,
    /// An XLink attribute, which needs the prefix `xlink` declared.
    Link,
    /// An attribute that looks like a namespace declaration, which means nothing in HTML.
    Dropped,
}

impl Writer<'_> {
    #[inline]
    fn start_element(&mut self, id: Id, namespace: Namespace, name: u32) -> Result<()> {
        let name = match self.names[name as usize][namespace as usize].element {
            Some(known) => known,
            None => self.convert_element_name(id, namespace, name)?,
        };
        if self.options.line_numbers {
            let node = self.tree.next_id();
            self.tree.info.locations.push((node, self.dom.lines[id as usize], 1));
        }
        self.tree.start_element(name)?;
        let parent = self.dom[self.dom[id].parent].content;
        if !matches!(parent, Content::Element { namespace: outer, .. } if outer == namespace) {
            self.tree.declare("", xml_names::uri(namespace));
        }
        Ok(())
    }

    #[inline]
    fn attributes(&mut self, list: Span, owner: Namespace) -> Result<()> {
        let mut has_link = false;
        for attribute in self.page.attributes(list) {
            budget::tick()?;
            let (name, role) = match self.names[attribute.name as usize][owner as usize].attribute {
                Some(known) => known,
                None => self.convert_attribute_name(owner, attribute.name)?,
            };
            let value = self.page.text(attribute.value);
            match role {
                Role::Dropped => continue,
                Role::Identifier if is_ncname(value.trim_matches(is_whitespace)) => {
                    let id = self.tree.next_id();
                    self.tree.info.id_attributes.push(id);
                }
                Role::Link if !std::mem::replace(&mut has_link, true) => {
                    self.tree.declare("xlink", xml_names::XLINK);
                }
                _ => {}
            }
            budget::spend_bytes_unchecked(value.len());
            self.tree.attribute(name, value)?;
        }
        Ok(())
    }

    #[cold]
    fn convert_element_name(&mut self, id: Id, namespace: Namespace, name: u32) -> Result<NameId> {
        let written = self.page.names.text(name);
        if self.options.fail_on_error && !is_ncname(written) {
            let line = self.dom.lines[id as usize];
            bail!(FODC0011, "line {line}: <{}> is not a valid name", excerpt(written));
        }
        let local = xml_names::of_element(written, namespace)?;
        let converted = self.tree.intern(xml_names::uri(namespace), "", &local);
        Ok(*self.names[name as usize][namespace as usize].element.insert(converted))
    }

    #[cold]
    fn convert_attribute_name(&mut self, owner: Namespace, name: u32) -> Result<(NameId, Role)> {
        let written = self.page.names.text(name);
        let converted = if written == "xmlns" || written.starts_with("xmlns:") {
            (NameId::NONE, Role::Dropped)
        } else {
            let (uri, prefix, local) = xml_names::of_attribute(written, owner)?;
            let role = match (uri, written) {
                (xml_names::XLINK, _) => Role::Link,
                (_, "id") => Role::Identifier,
                _ => Role::Ordinary,
            };
            (self.tree.intern(uri, prefix, &local), role)
        };
        Ok(*self.names[name as usize][owner as usize].attribute.insert(converted))
    }
}
