//! Trees with type annotations.

use xpath4_xdm::{Node, Result, TreeBuilder};

use crate::Schema;
use crate::components::TypeId;

pub struct TypedTree {
    pub tree: TreeBuilder,
    _schema: Schema,
}

impl TypedTree {
    pub fn new(schema: &Schema, tree: TreeBuilder) -> TypedTree {
        TypedTree { tree, _schema: schema.clone() }
    }

    /// An element without an annotation is an `xs:untyped`, and an attribute an `xs:untypedAtomic`.
    pub fn annotate(&mut self, _node: u32, _type: TypeId, _is_nilled: bool) {}

    pub fn finish(self) -> Result<Node> {
        self.tree.finish()
    }
}
