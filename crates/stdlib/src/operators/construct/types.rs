//! The type annotations of what is constructed under `declare construction preserve`.

use std::sync::Arc;

use xpath4_xdm::tree::Annotation;
use xpath4_xdm::types::SchemaType;
use xpath4_xdm::{List, Node, Result, TreeBuilder, bail};

use crate::context::CopyNamespaces;

pub(super) struct Types {
    /// The annotation of a new element.
    any_type: Arc<Annotation>,
    /// The number of open elements, counted from the outermost one whose constructor strips types.
    /// It is zero while types are preserved.
    stripping: usize,
    /// For the start tag that is not yet written: places among its attributes, and their types.
    attributes: List<(usize, Arc<Annotation>)>,
}

impl Default for Types {
    fn default() -> Types {
        Types {
            any_type: Annotation::new(SchemaType::AnyType),
            stripping: 0,
            attributes: List::new(),
        }
    }
}

impl Types {
    pub fn enter(&mut self, preserves: bool) {
        self.stripping += usize::from(self.stripping > 0 || !preserves);
    }

    pub fn leave(&mut self) {
        self.stripping = self.stripping.saturating_sub(1);
    }

    pub fn add_attribute(&mut self, place: usize, original: &Node) -> Result<()> {
        let Some((annotation, _)) = original.annotation().filter(|_| self.stripping == 0) else {
            return Ok(());
        };
        refuse_namespace_sensitive(original)?;
        self.attributes.push((place, annotation.clone()))
    }

    pub fn annotate_tag(&mut self, tree: &mut TreeBuilder, element: u32) {
        if self.stripping == 0 {
            tree.annotate(element, &self.any_type, false);
        }
        for (place, annotation) in self.attributes.iter() {
            tree.annotate(element + 1 + *place as u32, annotation, false);
        }
        self.attributes.clear();
    }

    /// Gives the copy of `original` that starts at `start` its types, unless they are being
    /// stripped.
    pub fn copy(
        &self,
        tree: &mut TreeBuilder,
        start: u32,
        original: &Node,
        mode: CopyNamespaces,
    ) -> Result<()> {
        if self.stripping > 0 {
            return Ok(());
        } else if mode.drops_unused && original.tree().has_typed_values() {
            let mut all = original.id()..original.tree().end(original.id());
            all.try_for_each(|id| refuse_namespace_sensitive(&original.at(id)))?;
        }
        tree.copy_annotations(start, original)
    }
}

fn refuse_namespace_sensitive(original: &Node) -> Result<()> {
    if original.is_namespace_sensitive()? {
        let name = original.lexical_name();
        bail!(XQTY0086, "the value of {name} is a name, and its copy would lack the namespace");
    }
    Ok(())
}
