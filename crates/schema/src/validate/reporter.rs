//! Collecting problems, and saying where they are. No path is worked out until it is needed.

use foldhash::HashMap;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{List, Node, NodeKind, QName, Result, Tree};

use super::trail::{Trail, push_step};
use crate::{Place, Problem, Problems};

pub struct Reporter {
    problems: Problems,
    /// How many problems have been reported, including those that were not kept.
    pub count: usize,
    input: Input,
    charge: Charge,
}

enum Input {
    Tree {
        /// The current element, or else the node that is validated.
        current: Node,
        /// For a parent and a name, the child whose position was last asked for, and that position.
        positions: HashMap<(u32, QName), (u32, u64)>,
    },
    Stream(Box<Trail>),
}

/// An element or one of its attributes, remembered for a problem that may show later.
#[derive(Clone)]
pub struct Site {
    /// The element's id in a tree, or its index in the trail of a stream.
    element: u32,
    attribute: Option<QName>,
}

/// Enough to tell the line of an element later: its id in a tree, or the line itself in a stream.
#[derive(Clone, Copy)]
pub struct Origin(u32);

impl Reporter {
    pub fn of_tree(node: &Node, most_problems: usize) -> Reporter {
        let input = Input::Tree { current: node.clone(), positions: HashMap::default() };
        Reporter::new(input, most_problems)
    }

    pub fn of_stream(uri: Option<&str>, most_problems: usize) -> Reporter {
        let mut trail = Box::<Trail>::default();
        trail.uri = uri.map(Into::into);
        let input = Input::Stream(trail);
        Reporter::new(input, most_problems)
    }

    fn new(input: Input, most_problems: usize) -> Reporter {
        Reporter {
            problems: Problems::new(most_problems),
            count: 0,
            input,
            charge: Charge::default(),
        }
    }

    #[inline]
    pub fn enter(&mut self, tree: &Tree, id: u32, name: &QName) -> Result<()> {
        match &mut self.input {
            Input::Tree { current, .. } => current.go_to(id),
            Input::Stream(trail) => trail.enter(tree, id, name)?,
        }
        Ok(())
    }

    #[inline]
    pub fn leave(&mut self) {
        match &mut self.input {
            Input::Tree { current, .. } => {
                current.go_to(current.tree().parent(current.id()).unwrap_or(0));
            }
            Input::Stream(trail) => trail.leave(),
        }
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.problems.is_full()
    }

    pub fn into_problems(self) -> Vec<Problem> {
        self.problems.into_vec()
    }

    pub fn take_problems(&mut self) -> Vec<Problem> {
        std::mem::replace(&mut self.problems, Problems::new(1)).into_vec()
    }

    /// The current element, or one of its attributes.
    pub fn site(&mut self, attribute: Option<&QName>) -> Result<Site> {
        let element = match &mut self.input {
            Input::Tree { current, .. } => current.id(),
            Input::Stream(trail) => trail.keep()?,
        };
        Ok(Site { element, attribute: attribute.cloned() })
    }

    pub fn origin(&self) -> Origin {
        Origin(match &self.input {
            Input::Tree { current, .. } => current.id(),
            Input::Stream(trail) => trail.line(),
        })
    }

    /// " on line 3", or nothing if lines are not known.
    pub fn on_line(&self, Origin(origin): Origin) -> String {
        let line = match &self.input {
            Input::Tree { current, .. } => Place::of(&current.at(origin)).line,
            Input::Stream(_) => origin,
        };
        if line == 0 { String::new() } else { format!(" on line {line}") }
    }

    /// Reports a problem of the current element.
    #[cold]
    pub fn report(&mut self, rule: &'static str, message: String) -> Result<()> {
        self.report_on(None, rule, message)
    }

    #[cold]
    pub fn report_on(
        &mut self,
        attribute: Option<&QName>,
        rule: &'static str,
        message: String,
    ) -> Result<()> {
        let site = self.site(attribute)?;
        self.report_at(site, rule, message)
    }

    /// Reports a problem of the parent that the current element reveals.
    #[cold]
    pub fn report_child(&mut self, rule: &'static str, message: String) -> Result<()> {
        let site = self.site(None)?;
        let located = self.locate(site)?;
        let (node, culprit) = (located.node.as_ref().and_then(Node::parent), located.node.clone());
        self.add(Problem { message, rule, node, culprit, ..located })
    }

    #[cold]
    pub fn report_at(&mut self, site: Site, rule: &'static str, message: String) -> Result<()> {
        let located = self.locate(site)?;
        self.add(Problem { message, rule, ..located })
    }

    fn add(&mut self, problem: Problem) -> Result<()> {
        self.count += 1;
        if !self.is_full() {
            self.charge
                .grow_by(size_of::<Problem>() + problem.message.len() + problem.path.len())?;
            self.problems.add(problem);
        }
        Ok(())
    }

    /// A problem that has only its place, path and node.
    fn locate(&mut self, Site { element, attribute }: Site) -> Result<Problem> {
        let (place, mut path, node) = match &mut self.input {
            _ if self.problems.is_full() => return Ok(Problem::default()),
            Input::Tree { current, positions } => {
                let owner = current.at(element);
                let path = path_in_tree(owner.tree(), element, positions)?;
                let is_meant = |it: &Node| attribute.is_some() && it.name() == attribute;
                let node = owner.attributes().find(is_meant).unwrap_or_else(|| owner.clone());
                (Place::of(&node), path, Some(node))
            }
            Input::Stream(trail) => trail.describe(element).map(|it| (it.0, it.1, None))?,
        };
        match attribute {
            Some(name) => path.extend(["/@", name.lexical()]),
            None if path.is_empty() => path.push('/'),
            None => {}
        }
        Ok(Problem { place, path, node, ..Problem::default() })
    }
}

/// The path of the nearest element among a node and its ancestors.
fn path_in_tree(
    tree: &Tree,
    id: u32,
    positions: &mut HashMap<(u32, QName), (u32, u64)>,
) -> Result<String> {
    let is_element = |&id: &u32| tree.kind(id) == NodeKind::Element;
    let lineage = std::iter::successors(Some(id), |&id| tree.parent(id));
    let mut path = String::new();
    for &id in List::collect(lineage.filter(is_element))?.iter().rev() {
        let name = &tree.names()[tree.name_index(id)];
        let Some(parent) = tree.parent(id).filter(is_element) else {
            push_step(&mut path, name, None);
            continue;
        };
        // Problems mostly come in document order, so counting goes on from the last one.
        let key = (parent, name.clone());
        let known = positions.get(&key).copied().filter(|known| known.0 <= id);
        let (mut sibling, mut position) = known.unwrap_or((tree.attributes(parent).end, 1));
        while sibling < id {
            budget::tick()?;
            position += u64::from(is_element(&sibling) && tree.name(sibling) == Some(name));
            sibling = tree.end(sibling);
        }
        positions.insert(key, (id, position));
        push_step(&mut path, name, Some(position));
    }
    Ok(path)
}
