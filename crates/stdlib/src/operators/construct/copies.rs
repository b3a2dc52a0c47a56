//! Copying elements under `declare copy-namespaces`, which decides the namespaces that each copy
//! has.

use std::collections::BTreeMap;
use std::sync::Arc;

use xpath4_xdm::{List, Node, NodeKind, Result, TreeBuilder, budget};

use super::scope::Scope;
use crate::context::CopyNamespaces;

/// Adds a copy of `top`, or of its children if it is a document.
pub(super) fn copy(
    tree: &mut TreeBuilder,
    scope: &mut Scope,
    top: &Node,
    mode: CopyNamespaces,
) -> Result<()> {
    let inherited = if mode.skips_inherited { Vec::new() } else { scope.bindings() };
    // For each open element, the node after its subtree and the length of the scope outside it.
    let (source, mut open) = (top.tree(), List::<(u32, usize)>::new());
    let last = source.end(top.id());
    for id in top.id()..=last {
        while let Some(&(_, outside)) = open.last().filter(|&&(end, _)| end == id) {
            open.pop();
            scope.truncate(outside);
            tree.end();
        }
        let Some(node) = (id < last).then(|| top.at(id)) else { break };
        match (node.kind(), node.name()) {
            (NodeKind::Document, _) => {}
            (NodeKind::Element, Some(name)) => {
                open.push((source.end(id), scope.len()))?;
                let name = tree.intern_name(&name);
                tree.start_element(name)?;
                declare_namespaces(tree, scope, &node, &inherited, mode)?;
            }
            _ => tree.copy(&node)?,
        }
    }
    Ok(())
}

fn declare_namespaces(
    tree: &mut TreeBuilder,
    scope: &mut Scope,
    element: &Node,
    inherited: &[(Arc<str>, Arc<str>)],
    mode: CopyNamespaces,
) -> Result<()> {
    let (present, attributes) = (scope.bindings(), element.attributes());
    let names: Vec<_> = attributes.filter(|own| !own.namespace_uri().is_empty()).collect();
    let names: Vec<_> = names.iter().chain([element]).filter_map(Node::name).collect();
    // A later entry takes the place of an earlier one.
    let mut due: BTreeMap<&str, &str> = present.iter().map(|(prefix, _)| (&**prefix, "")).collect();
    due.extend(inherited.iter().map(|(prefix, uri)| (&**prefix, &**uri)));
    if !mode.drops_unused {
        due.extend(element.in_scope_namespaces());
    }
    due.extend(names.iter().map(|name| (name.prefix(), name.uri())));
    due.remove("xml");
    due.into_iter().try_for_each(|(prefix, uri)| {
        budget::tick().and_then(|()| scope.declare(tree, prefix, uri))
    })
}
