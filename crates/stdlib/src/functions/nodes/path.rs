//! `fn:path`, which writes the way from the root of a tree to one of its nodes.

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::name::{is_ncname, namespace};
use xpath4_xdm::{Atomic, Item, JNode, Map, Node, NodeKind, Result, Value, bail};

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
    let mut charge = Charge::default();
    let mut add = |step: Result<String>| {
        let step = step?;
        budget::spend(4 + step.len() / 64)?;
        // The text is held a second time once the steps are joined.
        charge.grow_by(size_of::<String>() + 2 * step.len())?;
        steps.push(step);
        Ok(())
    };
    match node {
        Item::Node(node) => {
            let top = origin.and_then(Item::as_node).map_or_else(|| node.root(), Node::clone);
            let ancestors = std::iter::successors(Some(node.clone()), Node::parent);
            let mut below_top = ancestors.take_while(|node| *node != top);
            below_top.try_for_each(|node| add(style.step(&node)))?;
            if top.kind() != NodeKind::Document {
                root = style.call("root");
            }
        }
        Item::JNode(node) => {
            let top = if let Some(Item::JNode(origin)) = origin { origin.depth() } else { 0 };
            let below_top = node.ancestors_or_self().take(node.depth() - top);
            below_top.filter_map(JNode::key).map(key_step).try_for_each(add)?;
        }
        _ => {}
    }
    if origin.is_none() {
        steps.push(root);
    }
    steps.reverse();
    let path = steps.join("/");
    Ok(Some(if path.is_empty() { "/".to_owned() } else { path }))
}

/// How the options ask for steps to be written.
struct Style<'a> {
    is_lexical: bool,
    has_indexes: bool,
    namespaces: Option<&'a Map>,
}

impl Style<'_> {
    fn step(&self, node: &Node) -> Result<String> {
        let (uri, local) = (node.namespace_uri(), node.local_name());
        budget::reserve(
            3 * (node.lexical_name().len() + if self.is_lexical { 0 } else { uri.len() }),
        )?;
        let test = match node.kind() {
            NodeKind::Attribute if self.is_lexical || uri.is_empty() => {
                return Ok(format!("@{}", node.lexical_name()));
            }
            NodeKind::Attribute => return Ok(format!("@{}", self.name(uri, local, false))),
            NodeKind::Namespace if local.is_empty() => {
                return Ok(format!("namespace::*[{}=\"\"]", self.call("local-name")));
            }
            NodeKind::Namespace => return Ok(format!("namespace::{local}")),
            NodeKind::Element if self.is_lexical => node.lexical_name().to_owned(),
            NodeKind::Element => self.name(uri, local, true),
            kind => format!("{}({local})", kind.keyword()),
        };
        Ok(if self.has_indexes {
            format!("{test}[{}]", node.tree().rank(node.id())?)
        } else {
            test
        })
    }

    fn call(&self, function: &str) -> String {
        if self.is_lexical {
            return format!("fn:{function}()");
        }
        self.name(namespace::FN, function, true) + "()"
    }

    /// Writes a name with a prefix of the option `namespaces`, without a prefix if it
    /// `may_use_default` and is in the default namespace, and otherwise as `Q{uri}local`.
    fn name(&self, uri: &str, local: &str, may_use_default: bool) -> String {
        if let Some(namespaces) = self.namespaces {
            budget::spend_unchecked(namespaces.len());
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

/// The step that selects the JNode with this key.
fn key_step(key: &Atomic) -> Result<String> {
    budget::reserve(3 * key.as_str().map_or(0, str::len))?;
    Ok(match key {
        Atomic::String(text) if is_ncname(text) => text.to_string(),
        Atomic::String(text) => format!("\"{}\"", text.replace('"', "\"\"")),
        Atomic::QName(name) => format!("#{}", name.expanded()),
        Atomic::Boolean(value) => format!("{value}()"),
        _ if key.is_numeric() => key.to_str()?.to_string(),
        _ => format!("child::{{{}(\"{}\")}}", key.kind(), key.to_str()?),
    })
}
