//! `fn:path`.

use xpath4_xdm::name::{is_ncname, namespace};
use xpath4_xdm::{Atomic, Item, JNode, Map, Node, NodeKind, Result, Value, bail, budget};

use super::navigation::is_ancestor;
use crate::{Context, Options};

pub fn path(_: &Context, node: Option<&Item>, options: Options) -> Result<Option<String>> {
    let Some(node) = node else { return Ok(None) };
    let origin = options.given("origin").and_then(Value::as_item);
    if origin.is_some_and(|origin| !is_ancestor(origin, node)) {
        bail!(FOPA0001, "the origin is not an ancestor of {}", node.describe());
    }
    let style = Style {
        is_lexical: options.flag("lexical"),
        has_indexes: options.flag("indexes"),
        namespaces: options.given("namespaces").and_then(Value::as_item).and_then(Item::as_map),
    };
    let (mut steps, mut root) = (Vec::new(), String::new());
    match node {
        Item::Node(node) => {
            let top = origin.and_then(Item::as_node).map_or_else(|| node.root(), Node::clone);
            let ancestors = std::iter::successors(Some(node.clone()), Node::parent);
            steps.extend(ancestors.take_while(|node| *node != top).map(|node| style.step(&node)));
            if top.kind() != NodeKind::Document {
                root = style.call("root");
            }
        }
        Item::JNode(node) => {
            let top = if let Some(Item::JNode(origin)) = origin { origin.depth() } else { 0 };
            let below_top = node.ancestors_or_self().take(node.depth() - top);
            steps.extend(below_top.filter_map(JNode::key).map(key_step));
        }
        _ => {}
    }
    budget::spend(steps.len())?;
    if origin.is_none() {
        steps.push(root);
    }
    steps.reverse();
    let path = steps.join("/");
    Ok(Some(if path.is_empty() { "/".to_owned() } else { path }))
}

struct Style<'a> {
    is_lexical: bool,
    has_indexes: bool,
    namespaces: Option<&'a Map>,
}

impl Style<'_> {
    fn step(&self, node: &Node) -> String {
        let (uri, local) = (node.namespace_uri(), node.local_name());
        let test = match node.kind() {
            NodeKind::Attribute if self.is_lexical || uri.is_empty() => {
                return format!("@{}", node.lexical_name());
            }
            NodeKind::Attribute => return format!("@{}", self.name(uri, local, false)),
            NodeKind::Namespace if local.is_empty() => {
                return format!("namespace::*[{}=\"\"]", self.call("local-name"));
            }
            NodeKind::Namespace => return format!("namespace::{local}"),
            NodeKind::Element if self.is_lexical => node.lexical_name().to_owned(),
            NodeKind::Element => self.name(uri, local, true),
            kind => format!("{}({local})", kind.keyword()),
        };
        if self.has_indexes { format!("{test}[{}]", node.tree().rank(node.id())) } else { test }
    }

    fn call(&self, function: &str) -> String {
        if self.is_lexical {
            return format!("fn:{function}()");
        }
        self.name(namespace::FN, function, true) + "()"
    }

    fn name(&self, uri: &str, local: &str, may_use_default: bool) -> String {
        if let Some(namespaces) = self.namespaces {
            let prefixes = namespaces.iter().filter(|(_, bound)| bound.as_str() == Some(uri));
            let prefix = prefixes
                .filter_map(|(prefix, _)| prefix.as_str())
                .find(|prefix| !prefix.is_empty());
            if let Some(prefix) = prefix.filter(|_| !uri.is_empty()) {
                return format!("{prefix}:{local}");
            }
            if may_use_default
                && namespaces.get_str("").and_then(Value::as_str).unwrap_or("") == uri
            {
                return local.to_owned();
            }
        }
        format!("Q{{{uri}}}{local}")
    }
}

fn key_step(key: &Atomic) -> String {
    match key {
        Atomic::String(text) if is_ncname(text) => text.to_string(),
        Atomic::String(text) => format!("\"{}\"", text.replace('"', "\"\"")),
        Atomic::QName(name) => format!("#{}", name.expanded()),
        Atomic::Boolean(value) => format!("{value}()"),
        _ if key.is_numeric() => key.to_string(),
        _ => format!("child::{{{}(\"{key}\")}}", key.kind()),
    }
}
