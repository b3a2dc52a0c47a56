//! What running a query gave, in a form that can be compared between runs.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use xpath4::{Item, Node, Result, Value};

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// A description of the items.
    Value(String),
    Error {
        code: String,
        message: String,
    },
    /// The run reached a limit, so it says nothing about the result.
    Limit,
    Panic(String),
}

impl Outcome {
    /// Runs a query and describes what it gives. Nodes of the tree `known` are told apart from
    /// equal nodes of other trees.
    pub fn of(known: &Value, run: impl FnOnce() -> Result<Value>) -> Outcome {
        let nodes = known.iter().filter_map(|item| item.as_node().cloned()).collect();
        match catch_panic(|| Describer { nodes }.value(&run()?)) {
            Ok(Ok(description)) => Outcome::Value(description),
            Ok(Err(error)) if error.limit().is_some() => Outcome::Limit,
            Ok(Err(error)) => {
                Outcome::Error { code: error.code().into(), message: error.message().into() }
            }
            Err(message) => Outcome::Panic(message),
        }
    }

    pub fn is_static_error(&self) -> bool {
        matches!(self, Outcome::Error { code, .. } if code.starts_with("XPST"))
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Outcome::Value(description) => write!(f, "{description:.600}"),
            Outcome::Error { code, message } => write!(f, "error {code}: {message}"),
            Outcome::Limit => write!(f, "a limit"),
            Outcome::Panic(message) => write!(f, "{message}"),
        }
    }
}

struct Describer {
    /// The nodes met so far. A node is described by its index here, so two descriptions are equal
    /// only if the same nodes are identical to each other in both.
    nodes: Vec<Node>,
}

impl Describer {
    fn value(&mut self, value: &Value) -> Result<String> {
        let mut items = Vec::new();
        for item in value {
            // A range can be far too long to describe.
            xpath4::Limits::check(items.len() * 1000)?;
            items.push(self.item(&item)?);
        }
        Ok(format!("({})", items.join(", ")))
    }

    fn item(&mut self, item: &Item) -> Result<String> {
        Ok(match item {
            Item::Atomic(atomic) => {
                let namespace = atomic.as_qname().map_or("", |name| name.0);
                format!("{}({namespace}{:?})", atomic.type_name(), atomic.to_string())
            }
            Item::Node(node) => {
                let (tree, own) = (self.number(node.root()), self.number(node.clone()));
                let content = match node.kind() {
                    xpath4::NodeKind::Element | xpath4::NodeKind::Document if tree > 0 => {
                        node.to_xml()?
                    }
                    _ => node.text().into(),
                };
                format!("node {own} of tree {tree} at {} {content:?}", node.path()?)
            }
            // The optimizer may share a constructed map, so the identity of a JNode is left out.
            Item::JNode(node) => {
                let ancestry = std::iter::successors(Some(node.clone()), |node| node.parent());
                let keys: Vec<_> = ancestry.filter_map(|node| node.key()).collect();
                format!("jnode at {keys:?} {}", self.value(&node.value()?)?)
            }
            Item::Map(map) => {
                let mut entries = Vec::new();
                for entry in map.iter() {
                    let (key, value) = entry?;
                    entries.push(self.item(&Item::Atomic(key))? + ": " + &self.value(&value)?);
                }
                format!("{{{}}}", entries.join(", "))
            }
            Item::Array(array) => {
                let members = array.iter().map(|member| self.value(&member?));
                format!("[{}]", members.collect::<Result<Vec<_>>>()?.join(", "))
            }
            Item::Function(function) => {
                format!("{}#{}", function.name().unwrap_or("fn".into()), function.arity())
            }
            other => format!("{other:?}"),
        })
    }

    fn number(&mut self, node: Node) -> usize {
        self.nodes.iter().position(|seen| *seen == node).unwrap_or_else(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }
}

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
    static LAST_PANIC: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Gives the place and the message of a panic, which is not printed: shrinking repeats it often.
fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if IS_CATCHING.get() { LAST_PANIC.set(panic.to_string()) } else { print(panic) }
        }));
    });
    IS_CATCHING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(false);
    result.map_err(|_| LAST_PANIC.take())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(query: &str) -> Outcome {
        let compiler = xpath4::Compiler::new().optimize(false);
        Outcome::of(&Value::empty(), || compiler.compile(query)?.evaluation().evaluate())
    }

    #[test]
    fn types_order_and_identity_are_told_apart() {
        for (one, other) in [
            ("1", "1.0"),
            ("0e0", "-0e0"),
            ("1, 2", "2, 1"),
            ("[(1, 2)]", "[1, 2]"),
            ("{ 1: 0, 2: 0 }", "{ 2: 0, 1: 0 }"),
            ("text { 1 } ! (., .)", "text { 1 }, text { 1 }"),
        ] {
            assert!(matches!(outcome(one), Outcome::Value(_)), "{one}");
            assert_eq!(outcome(one), outcome(one));
            assert_ne!(outcome(one), outcome(other));
        }
    }

    #[test]
    fn a_panic_is_an_outcome() {
        let outcome = Outcome::of(&Value::empty(), || panic!("a broken claim"));
        assert!(matches!(outcome, Outcome::Panic(message) if message.contains("a broken claim")));
    }
}
