//! The mapping from the DOM to the data model.

use std::borrow::Cow;

use foldhash::HashMap;
use html5ever::{QualName, ns};
use xpath4_xdm::name::{is_ncname, is_ncname_char, is_ncname_start, is_whitespace};
use xpath4_xdm::tree::NameId;
use xpath4_xdm::{Node, Result, TreeBuilder, bail};

use super::Options;
use super::dom::{Content, DOCUMENT, Dom, Element};

pub fn to_tree(dom: &Dom, size: usize, options: &Options) -> Result<Node> {
    let mut writer = Writer { tree: TreeBuilder::for_markup(size), names: HashMap::default() };
    writer.tree.info.base_uri = options.base_uri.clone();
    writer.tree.info.document_uri = options.document_uri.clone();
    let mut current = DOCUMENT;
    loop {
        let node = &dom[current];
        match &node.content {
            Content::Document => writer.tree.start_document()?,
            Content::Element(element) => {
                if options.fail_on_error && !is_ncname(&element.name.local) {
                    bail!(
                        FODC0011,
                        "line {}: <{}> is not a valid name",
                        element.line,
                        &*element.name.local
                    );
                }
                if options.line_numbers {
                    let id = writer.tree.next_id();
                    writer.tree.info.locations.push((id, element.line, 1));
                }
                writer.start(element, node.parent.and_then(|parent| dom.element(parent)))?;
            }
            Content::Text(text) => writer.tree.text(text)?,
            Content::Comment(text) => writer.tree.comment(&xml_comment(text))?,
        }
        if let Some(child) = node.first_child {
            current = child;
            continue;
        }
        current = loop {
            if dom.element(current).is_some() {
                writer.tree.end();
            }
            match (dom[current].next, dom[current].parent) {
                (Some(next), _) => break next,
                (None, Some(parent)) => current = parent,
                (None, None) => return writer.tree.finish(),
            }
        };
    }
}

struct Writer<'a> {
    tree: TreeBuilder,
    names: HashMap<&'a QualName, NameId>,
}

impl<'a> Writer<'a> {
    fn start(&mut self, element: &'a Element, parent: Option<&Element>) -> Result<()> {
        let name = self.name(&element.name);
        self.tree.start_element(name)?;
        if parent.is_none_or(|parent| parent.name.ns != element.name.ns) {
            self.tree.declare("", &*element.name.ns);
        }
        if element.attributes.iter().any(|attribute| attribute.name.ns == ns!(xlink)) {
            self.tree.declare("xlink", &*ns!(xlink));
        }
        for attribute in &element.attributes {
            let local = &*attribute.name.local;
            if attribute.name.ns == ns!(xmlns) || local == "xmlns" || local.starts_with("xmlns:") {
                continue;
            }
            if local == "id" && is_ncname(attribute.value.trim_matches(is_whitespace)) {
                let id = self.tree.next_id();
                self.tree.info.id_attributes.push(id);
            }
            let name = self.name(&attribute.name);
            self.tree.attribute(name, &attribute.value)?;
        }
        Ok(())
    }

    fn name(&mut self, name: &'a QualName) -> NameId {
        *self.names.entry(name).or_insert_with(|| {
            let prefix = name.prefix.as_deref().unwrap_or("");
            self.tree.intern(&name.ns, prefix, &xml_name(&name.local))
        })
    }
}

/// Writes what XML does not allow in a name as `U` and six hexadecimal digits. HTML names are in
/// lower case, so the result is no other name.
fn xml_name(name: &str) -> String {
    let mut escaped = String::new();
    for c in name.chars() {
        if if escaped.is_empty() { is_ncname_start(c) } else { is_ncname_char(c) } {
            escaped.push(c);
        } else {
            escaped += &format!("U{:06X}", u32::from(c));
        }
    }
    escaped
}

/// A comment of the data model has no two hyphens in a row, and none at its end.
fn xml_comment(text: &str) -> Cow<'_, str> {
    if !text.contains("--") && !text.ends_with('-') {
        return text.into();
    }
    let spaced = text.replace("--", "- -").replace("--", "- -");
    if spaced.ends_with('-') { spaced + " " } else { spaced }.into()
}
