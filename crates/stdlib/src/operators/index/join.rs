//! The steps of a search through an index. The compiler puts them together like this:
//!
//! ```text
//! let $found := find(S) return
//!   if (empty($found)) then S
//!   else probe(S, if (is-due($found)) then make(S, domain(S) ! keys) else $found, sought…)
//! ```

use smallvec::SmallVec;
use xpath4_xdm::Handle;
use xpath4_xdm::sequence::sort_ids;
use xpath4_xdm::tree::Matcher;
use xpath4_xdm::{Array, Axis, IndexKey, Item, Node, Notes, Result, Stamp, Tree, Value, budget};

use super::column::ColumnBuilder;
use super::{Advice, Index, Plan, advise, keep};
use crate::Context;
use crate::operators::compare::Relation;
use crate::operators::node_test::NodeTest;

/// Fewer items than this are always scanned, and so is an axis that spans fewer nodes.
const FEWEST_ITEMS: usize = xpath4_xdm::threshold(24, 2);
const FEWEST_NODES: usize = xpath4_xdm::threshold(256, 1);
/// From more origins than this, the list of all that they reach is indexed, and not the tree.
const MOST_ORIGINS: usize = xpath4_xdm::threshold(16, 2);
/// Making an index costs about as much as this many searches without it.
const SEARCHES_PER_INDEX: usize = xpath4_xdm::threshold(4, 2);

/// A search that may use an index. Its *subject* is the value `S` that is searched.
pub struct Join {
    pub domain: Domain,
    pub plan: Plan,
    pub columns: usize,
    /// A text that says what is indexed by which keys. It tells this index from others in the
    /// notes.
    pub recipe: Box<str>,
    /// Whether the recipe means the same in every evaluation, so that the index may outlive this one.
    pub is_lasting: bool,
}

/// Which items are searched, given the subject.
pub enum Domain {
    /// The items of the subject.
    Items,
    /// `subject?*`
    Members,
    /// `subject/axis::test`. One index of the whole tree serves all origins.
    Axis { axis: Axis, test: NodeTest, is_reversed: bool },
}

/// A step of a search. Each takes the subject as its first operand. All but `Suits` then take the
/// answer of `Suits`: if that is false, the subject is simply the list of the items to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Whether the subject has the form that the domain needs.
    Suits,
    /// Gives the index, or `true` if it is time to make it, or nothing. The further operands are
    /// the values that the keys depend on.
    Find,
    /// The items whose keys `Make` needs.
    Domain,
    /// Makes the index, if there can be one. The next operand has the keys, where a map ends those
    /// of one column of one item. The others are as for `Find`.
    Make,
    /// Gives the items that can pass. The further operands are the index, if there is one, and the
    /// values that are sought.
    Probe,
}

enum Subject<'a> {
    Items(&'a Value),
    Members(&'a Array),
    Origins { tree: &'a Handle<Tree>, ids: &'a [u32], axis: Axis, test: &'a NodeTest },
}

impl Join {
    pub fn apply(&self, stage: Stage, context: &Context, operands: &mut [Value]) -> Result<Value> {
        let [given, rest @ ..] = operands else { return Ok(Value::Empty) };
        let [is_direct, rest @ ..] = rest else {
            let subject = self.subject(given, true);
            let has_many =
                matches!(subject, Some(Subject::Origins { ids, .. }) if ids.len() > MOST_ORIGINS);
            return Ok((subject.is_some() && !has_many).into());
        };
        let Some(subject) = self.subject(given, is_direct.as_bool() == Some(true)) else {
            return Ok(Value::Empty);
        };
        match (stage, rest) {
            (Stage::Find, inputs) if subject.is_large() => {
                let advice = self.with_index_key(context, &subject, inputs, |notes, index_key| {
                    let price =
                        || (subject.total(), subject.total().saturating_mul(SEARCHES_PER_INDEX));
                    advise(notes, index_key, price, || subject.work())
                });
                Ok(match advice {
                    Some(Advice::Use(index)) => index.into(),
                    Some(Advice::Make) => true.into(),
                    _ => Value::Empty,
                })
            }
            (Stage::Domain, _) => subject.domain(),
            (Stage::Make, [keys, inputs @ ..]) => {
                let index = self.index(&subject, keys.take())?;
                let kept = self.with_index_key(context, &subject, inputs, |notes, index_key| {
                    keep(notes, index_key, index)
                });
                Ok(kept.flatten().into())
            }
            (Stage::Probe, [index, sought @ ..]) => self.probe(&subject, index, sought),
            _ => Ok(Value::Empty),
        }
    }

    #[inline]
    fn subject<'a>(&'a self, given: &'a Value, is_direct: bool) -> Option<Subject<'a>> {
        match &self.domain {
            Domain::Members if is_direct => given.as_item()?.as_array().map(Subject::Members),
            Domain::Axis { axis, test, .. } if is_direct => given
                .node_ids()
                .map(|(tree, ids)| Subject::Origins { tree, ids, axis: *axis, test }),
            _ => Some(Subject::Items(given)),
        }
    }

    fn with_index_key<T>(
        &self,
        context: &Context,
        subject: &Subject<'_>,
        inputs: &[Value],
        work: impl FnOnce(&Notes, &IndexKey<'_>) -> T,
    ) -> Option<T> {
        let (notes, own) = match *subject {
            Subject::Origins { tree, .. } => (tree.notes(), Stamp::Nodes(tree.serial(), 0, [0; 4])),
            Subject::Members(array) => (array.notes(), Stamp::Item(array.identity())),
            Subject::Items(list) => (list.notes()?.0, list.stamp()?),
        };
        let stamps = inputs.iter().map(Value::stamp).chain([Some(own)]);
        let inputs: SmallVec<[Stamp; 2]> = stamps.collect::<Option<_>>()?;
        let notes = if self.is_lasting { notes } else { context.notes() };
        Some(work(notes, &IndexKey { recipe: &self.recipe, inputs: &inputs }))
    }

    /// Makes the index. `None` if a key has raised an error, or the keys of a column are of several
    /// families.
    fn index(&self, subject: &Subject<'_>, keys: Value) -> Result<Option<Index>> {
        let nodes =
            if let Subject::Origins { .. } = subject { subject.domain()? } else { Value::Empty };
        let total = subject.total();
        let has_single_members =
            |array: &Array| array.iter().all(|member| member.as_item().is_some());
        if keys.is_lazy()
            || matches!(subject, Subject::Members(array) if !has_single_members(array))
        {
            return Ok(None);
        }
        let mut columns: Vec<_> = (0..self.columns).map(|_| ColumnBuilder::default()).collect();
        let (ids, mut column, mut row) = (nodes.node_ids().map(|(_, ids)| ids), 0, 0);
        for key in keys {
            let place = ids.and_then(|ids| ids.get(row).copied()).unwrap_or(row as u32);
            let mut add = |atom| columns[column].add(&atom, place);
            let suits = match key? {
                Item::Map(_) => {
                    column = (column + 1) % self.columns;
                    row += usize::from(column == 0);
                    true
                }
                Item::Atomic(atom) => add(atom)?,
                Item::Node(node) if let Some(text) = node.plain_value() => add(text.into())?,
                other => match Value::from(other).atomize() {
                    Err(error) if error.limit().is_some() => return Err(error),
                    Ok(atoms) if !atoms.is_lazy() => atoms
                        .atoms()
                        .try_fold(true, |suits, atom| Result::Ok(suits && add(atom?)?))?,
                    _ => false,
                },
            };
            if !suits {
                return Ok(None);
            }
        }
        // The count is off if a key was itself a map, which looks like the end of a column.
        if (row, column) != (total, 0) {
            return Ok(None);
        }
        let columns = columns.into_iter().map(ColumnBuilder::finish).collect::<Result<_>>()?;
        Ok(Some(Index { columns, total }))
    }

    fn probe(&self, subject: &Subject<'_>, index: &Value, sought: &[Value]) -> Result<Value> {
        let index = if let Value::Item(Item::Function(index)) = index {
            index.downcast::<Index>()
        } else {
            None
        };
        let places = match index {
            Some(&Index { ref columns, total }) => {
                let bound =
                    if let Subject::Origins { tree, .. } = subject { tree.len() } else { total };
                self.plan.find(columns, sought, total)?.into_sorted(total, bound)?
            }
            None => None,
        };
        let distinct = || {
            places.iter().flat_map(|places| places.chunk_by(u32::eq)).map(|same| same[0] as usize)
        };
        let count = places.as_ref().map(|places| places.len());
        match (subject, count) {
            (Subject::Items(_) | Subject::Members(_), None) => subject.domain(),
            (Subject::Items(list), Some(_)) if let Some((tree, ids)) = list.node_ids() => {
                budget::afford(count.unwrap_or(0) * size_of::<u32>())?;
                Ok(Value::from_node_ids(tree, distinct().map(|place| ids[place]).collect()))
            }
            (Subject::Items(list), Some(count)) => {
                Value::collect_at_most(count, distinct().filter_map(|place| list.get(place).ok()?))
            }
            (Subject::Members(array), Some(count)) => {
                let member = |place| array.get(place)?.as_item().map(Item::quick_clone);
                Value::collect_at_most(count, distinct().filter_map(member))
            }
            (&Subject::Origins { tree, ids: origins, axis, test }, _) => {
                let mut ids = Vec::new();
                match &places {
                    Some(places) => origins.iter().try_for_each(|&origin| {
                        tree.select_on(axis, origin, places, &mut ids);
                        if ids.len() > tree.len() {
                            sort_ids(&mut ids, tree.len());
                        }
                        budget::reserve(size_of_val(&ids[..])).and_then(|()| budget::tick())
                    })?,
                    None => {
                        let mut origins = origins.to_vec();
                        sort_ids(&mut origins, tree.len());
                        ids = tree.step(axis, &origins, &matcher(tree, test))?;
                    }
                }
                if !ids.is_sorted_by(|a, b| a < b) {
                    sort_ids(&mut ids, tree.len());
                }
                if let Domain::Axis { is_reversed: true, .. } = self.domain {
                    ids.reverse();
                }
                Ok(Value::from_node_ids(tree, ids))
            }
        }
    }
}

fn matcher(tree: &Handle<Tree>, test: &NodeTest) -> Matcher {
    test.resolve(&Node::new(tree.clone(), 0), Axis::Descendant)
}

impl Subject<'_> {
    #[inline]
    fn is_large(&self) -> bool {
        match *self {
            Subject::Origins { tree, ids, axis, .. } => {
                let span = |&id: &u32| tree.span(axis, id).map_or(0, |span| span.len());
                ids.iter().any(|id| span(id) >= FEWEST_NODES)
            }
            _ => self.total() >= FEWEST_ITEMS,
        }
    }

    /// The number of items that an index has.
    fn total(&self) -> usize {
        match *self {
            Subject::Items(list) => list.known_len().unwrap_or(0),
            Subject::Members(array) => array.len(),
            Subject::Origins { tree, test, .. } => {
                tree.count_on(Axis::Descendant, 0, &matcher(tree, test))
            }
        }
    }

    /// The number of items that a search without an index looks at.
    fn work(&self) -> usize {
        let Subject::Origins { tree, ids, axis, test } = *self else { return self.total() };
        let matcher = matcher(tree, test);
        let count =
            |&id: &u32| if budget::may_go_on(4) { tree.count_on(axis, id, &matcher) } else { 0 };
        ids.iter().map(count).sum()
    }

    fn domain(&self) -> Result<Value> {
        match *self {
            Subject::Items(list) => Ok(list.clone()),
            Subject::Members(array) => array.items(),
            Subject::Origins { tree, test, .. } => Ok(Value::from_node_ids(
                tree,
                tree.step(Axis::Descendant, &[0], &matcher(tree, test))?,
            )),
        }
    }
}

/// The `nodes` that stand in the relation of document order to `other`, and perhaps others.
pub fn nodes_where(relation: Relation, nodes: Value, other: &Value) -> Result<Value> {
    let range = match (&nodes, other.node_ids()) {
        (Value::Nodes(list), Some((tree, &[id])))
            if Handle::ptr_eq(tree, list.tree()) && list.is_in_order() =>
        {
            let from = list.ids().partition_point(|&own| own < id);
            match relation {
                Relation::Less | Relation::LessOrEqual => 0..from + 1,
                Relation::Equal => from..from + 1,
                Relation::Greater | Relation::GreaterOrEqual => from..usize::MAX,
                Relation::NotEqual => 0..usize::MAX,
            }
        }
        _ => return Ok(nodes),
    };
    nodes.slice(range)
}
