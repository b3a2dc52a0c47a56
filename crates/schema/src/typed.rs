//! Trees with type annotations.

use std::sync::Arc;

use xpath4_xdm::tree::Annotation;
use xpath4_xdm::types::SchemaType;
use xpath4_xdm::{Node, Result, TreeBuilder};

use crate::Schema;
use crate::components::TypeId;

pub struct TypedTree {
    pub tree: TreeBuilder,
    schema: Schema,
    /// The annotation of each type that the tree has so far.
    annotations: foldhash::HashMap<TypeId, Arc<Annotation>>,
}

impl TypedTree {
    pub fn new(schema: &Schema, tree: TreeBuilder) -> TypedTree {
        TypedTree { tree, schema: schema.clone(), annotations: Default::default() }
    }

    /// An element without an annotation is an `xs:untyped`, and an attribute an `xs:untypedAtomic`.
    pub fn annotate(&mut self, node: u32, type_id: TypeId, is_nilled: bool) {
        let make = || Annotation::new(SchemaType::at(&self.schema.definitions(), type_id.0));
        self.tree.annotate(node, self.annotations.entry(type_id).or_insert_with(make), is_nilled);
    }

    pub fn finish(self) -> Result<Node> {
        self.tree.finish()
    }
}
