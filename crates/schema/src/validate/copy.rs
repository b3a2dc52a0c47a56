//! The typed copy of what is validated.

use xpath4_formats::uri::base_uri_of;
use xpath4_xdm::tree::NameId;
use xpath4_xdm::{Node, NodeKind, QName, Result, Tree, TreeBuilder};

use super::namespaces::Binding;
use crate::Schema;
use crate::components::TypeId;
use crate::typed::TypedTree;

/// Builds the typed copy. Methods that take a tree and an id copy that node, and must all be given
/// the same tree.
pub struct Output {
    typed: TypedTree,
    /// The copy's id for each name of the original, once it is needed.
    names: Vec<NameId>,
    /// The index of the first location in the original that may still be needed.
    next_location: usize,
}

impl Output {
    /// Makes an output that is ready for the children of a document, or else for the node itself.
    pub fn new(schema: &Schema, original: &Node) -> Result<Output> {
        let (source, id) = (original.tree(), original.id());
        let (info, nodes) = (source.info(), (source.end(id) - id) as usize);
        let mut tree = TreeBuilder::with_capacity(nodes, original.text().len());
        // The copy starts from the parent's base URI, since an `xml:base` of the node itself is
        // copied with it.
        match original.parent().as_ref().map(base_uri_of) {
            Some(Err(error)) if error.limit().is_some() => return Err(error),
            // A malformed `xml:base` further out leaves no base URI, but makes nothing invalid.
            Some(base_uri) => tree.info.base_uri = base_uri.unwrap_or_default(),
            None => {
                tree.info.base_uri.clone_from(&info.base_uri);
                tree.info.base_reference.clone_from(&info.base_reference);
            }
        }
        tree.info.document_uri.clone_from(&info.document_uri);
        tree.info.unparsed_entities.clone_from(&info.unparsed_entities);
        tree.info.is_html = info.is_html;
        if original.kind() == NodeKind::Document {
            tree.start_document()?;
        }
        Ok(Output {
            typed: TypedTree::new(schema, tree),
            names: vec![NameId::NONE; source.names().len()],
            next_location: info.locations.partition_point(|entry| entry.0 < id),
        })
    }

    pub fn start_element(
        &mut self,
        source: &Tree,
        id: u32,
        type_id: Option<TypeId>,
        is_nilled: bool,
    ) -> Result<()> {
        let (new, name) = (self.note_origin(source, id), self.name(source, id));
        self.typed.tree.start_element(name)?;
        if let Some(type_id) = type_id {
            self.typed.annotate(new, type_id, is_nilled);
        }
        Ok(())
    }

    pub fn declare(&mut self, binding: &Binding) {
        self.typed.tree.declare(binding.prefix.clone(), binding.uri.clone());
    }

    pub fn attribute(&mut self, source: &Tree, id: u32, type_id: Option<TypeId>) -> Result<()> {
        let (new, name) = (self.typed.tree.next_id(), self.name(source, id));
        let (old_info, info) = (source.info(), &mut self.typed.tree.info);
        // What a DTD says of an attribute holds as long as no type says otherwise.
        let listed =
            |ids: &[u32]| (type_id.is_none() && ids.binary_search(&id).is_ok()).then_some(new);
        info.id_attributes.extend(listed(&old_info.id_attributes));
        info.idref_attributes.extend(listed(&old_info.idref_attributes));
        write_attribute(&mut self.typed, name, source.text(id), type_id)
    }

    pub fn default_attribute(&mut self, name: &QName, text: &str, type_id: TypeId) -> Result<()> {
        let name = self.typed.tree.intern_name(name);
        write_attribute(&mut self.typed, name, text, Some(type_id))
    }

    pub fn default_text(&mut self, text: &str) -> Result<()> {
        self.typed.tree.text(text)
    }

    /// Copies a text, a comment or a processing instruction.
    pub fn leaf(&mut self, source: &Tree, id: u32) -> Result<()> {
        self.note_origin(source, id);
        let (tree, text) = (&mut self.typed.tree, source.text(id));
        match source.name(id) {
            Some(target) => tree.processing_instruction(target.local(), text),
            None if source.kind(id) == NodeKind::Comment => tree.comment(text),
            None => tree.text(text),
        }
    }

    pub fn end_element(&mut self) {
        self.typed.tree.end();
    }

    pub fn finish(self) -> Result<Node> {
        self.typed.finish()
    }

    fn name(&mut self, source: &Tree, id: u32) -> NameId {
        let index = source.name_index(id);
        if self.names[index] == NameId::NONE {
            self.names[index] = self.typed.tree.intern_name(&source.names()[index]);
        }
        self.names[index]
    }

    /// Gives the next node the line and the entity of its original, and returns its id.
    fn note_origin(&mut self, source: &Tree, id: u32) -> u32 {
        let (old_info, new) = (source.info(), self.typed.tree.next_id());
        let info = &mut self.typed.tree.info;
        while let Some(&(located, line, column)) = old_info.locations.get(self.next_location)
            && located <= id
        {
            self.next_location += 1;
            info.locations.extend((located == id).then_some((new, line, column)));
        }
        if let Ok(index) = old_info.entity_bases.binary_search_by_key(&id, |entry| entry.0) {
            info.entity_bases.push((new, old_info.entity_bases[index].1.clone()));
        }
        new
    }
}

pub fn write_attribute(
    typed: &mut TypedTree,
    name: NameId,
    text: &str,
    type_id: Option<TypeId>,
) -> Result<()> {
    let id = typed.tree.next_id();
    typed.tree.attribute(name, text)?;
    if let Some(type_id) = type_id {
        typed.annotate(id, type_id, false);
    }
    Ok(())
}
