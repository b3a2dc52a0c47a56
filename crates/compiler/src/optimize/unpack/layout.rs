//! Finds the expressions that give a map or an array of a known *layout*, which is its keys or its
//! length, and the variables that hold one and are never needed whole.

use std::collections::{BTreeMap, BTreeSet};

use smallvec::{SmallVec, smallvec};
use xpath4_stdlib::catalog::BuiltIn;
use xpath4_stdlib::operators::Operator;
use xpath4_xdm::Handle;
use xpath4_xdm::map::Keys;
use xpath4_xdm::types::{ItemType, SequenceType};
use xpath4_xdm::{Atomic, AtomicType, Item, Result, Value, budget};

use crate::ir::{Graph, Id, Op, Var};

const MOST_FIELDS: usize = 16;
/// Each round rules out the variables that depend on those of the round before.
const MOST_ROUNDS: usize = 8;

#[derive(Clone)]
pub enum Layout {
    /// The keys of a map, which are all of the type `xs:string`.
    Map(Handle<Keys>),
    /// The length of an array.
    Array(usize),
}

impl Layout {
    fn of_keys(keys: &Handle<Keys>) -> Option<Layout> {
        let are_strings = keys.as_slice().iter().all(|key| key.kind() == AtomicType::String);
        are_strings.then(|| Layout::Map(keys.clone()))
    }

    pub fn len(&self) -> usize {
        match self {
            Layout::Map(keys) => keys.as_slice().len(),
            Layout::Array(len) => *len,
        }
    }

    pub fn key(&self, place: usize) -> Atomic {
        match self {
            Layout::Map(keys) => keys.as_slice()[place].clone(),
            Layout::Array(_) => (place + 1).into(),
        }
    }

    /// The place of the field that the expression `key` names, if that is a constant.
    pub fn place(&self, graph: &Graph, key: Id) -> Option<usize> {
        let key = graph.constant(key)?.as_atomic()?;
        (0..self.len())
            .find(|&place| self.key(place).kind() == key.kind() && self.key(place).same_key(key))
    }

    fn is(&self, other: &Layout) -> bool {
        match (self, other) {
            (Layout::Map(_), Layout::Map(_)) | (Layout::Array(_), Layout::Array(_)) => {
                self.len() == other.len()
                    && (0..self.len()).all(|place| self.key(place).same_key(&other.key(place)))
            }
            _ => false,
        }
    }

    /// Whether coercion to the type changes at most the values of the fields.
    fn survives(&self, wanted: &SequenceType) -> bool {
        wanted.occurrence.allows(1)
            && match (&wanted.item, self) {
                (ItemType::Any, _)
                | (ItemType::AnyMap, Layout::Map(_))
                | (ItemType::AnyArray, Layout::Array(_)) => true,
                (ItemType::Record(record), Layout::Map(keys)) => {
                    let names = record.fields.iter().map(|field| Some(&*field.name));
                    keys.as_slice().iter().map(Atomic::as_str).eq(names)
                }
                _ => false,
            }
    }
}

#[derive(Default)]
pub struct Survey {
    layouts: BTreeMap<Id, Layout>,
    /// The variables that are replaced by their fields.
    pub unpacked: BTreeMap<Var, Layout>,
    needed_whole: BTreeSet<Var>,
    /// Whether a map that is made anew from the fields of a loop's last state can stand in for it.
    can_repack: bool,
}

impl Survey {
    /// Surveys the tree, and returns `None` if there is nothing to gain. Every variable with a
    /// layout starts as unpacked. One that is needed whole loses its layout, which may in turn rule
    /// out others, so the survey is repeated until no more are ruled out.
    pub fn of(graph: &Graph, root: Id) -> Result<Option<Survey>> {
        let makes_record = |op: &Op| matches!(op, Op::Coerce { coercion, .. } if matches!(coercion.wanted.item, ItemType::Record(_)));
        let can_repack = !graph.facts.observes_identity && !graph.has_any(makes_record);
        let mut survey = Survey { can_repack, ..Survey::default() };
        for _ in 0..MOST_ROUNDS {
            let ruled_out = survey.needed_whole.len();
            (survey.layouts, survey.unpacked) = Default::default();
            survey.find_layouts(graph, root)?;
            let reads = survey.find_needs(graph, root);
            if survey.needed_whole.len() == ruled_out {
                return Ok((reads > 0).then_some(survey));
            }
        }
        Ok(None)
    }

    pub fn layout(&self, id: Id) -> Option<&Layout> {
        self.layouts.get(&id)
    }

    /// The container and the place of the field that `id` reads, if that is to be unpacked.
    pub fn read_by(&self, graph: &Graph, id: Id) -> Option<(Id, usize)> {
        let (container, key) = match &graph[id].op {
            Op::Lookup { source, keys } => (*source, *keys),
            Op::Invoke { function, arguments } if arguments.len() == 1 => (*function, arguments[0]),
            Op::Call { function, arguments }
                if matches!(function.id, BuiltIn::MapGet | BuiltIn::ArrayGet)
                    && arguments[2..].iter().all(|&default| graph.is_trivial(default)) =>
            {
                (arguments[0], arguments[1])
            }
            _ => return None,
        };
        let layout = self.layout(container).filter(|_| !is_made_already(graph, container))?;
        Some((container, layout.place(graph, key)?))
    }

    fn find_layouts(&mut self, graph: &Graph, id: Id) -> Result<()> {
        budget::tick()?;
        let holder = holder_of(&graph[id].op);
        for (child, _) in graph[id].op.children() {
            budget::descend(|| self.find_layouts(graph, child))?;
            if let Some((variable, value)) = holder.filter(|&(_, value)| value == child)
                && !self.needed_whole.contains(&variable)
                && !(matches!(graph[id].op, Op::Let { .. }) && is_made_already(graph, value))
                && let Some(layout) = self.layout(value)
            {
                self.unpacked.insert(variable, layout.clone());
            }
        }
        let layout = self.layout_from_children(graph, id);
        if let Some(layout) = layout.filter(|layout| (1..=MOST_FIELDS).contains(&layout.len())) {
            self.layouts.insert(id, layout);
        } else if let Op::Fold { accumulator: state, .. } | Op::While { state, .. } = graph[id].op
            && self.unpacked.contains_key(&state)
        {
            self.needed_whole.insert(state);
        }
        Ok(())
    }

    fn layout_from_children(&self, graph: &Graph, id: Id) -> Option<Layout> {
        let of = |child: Id| self.layout(child).cloned();
        match graph[id].op {
            Op::Constant(Value::Item(Item::Map(ref map))) if map.len() <= MOST_FIELDS => {
                Layout::of_keys(&Handle::new(map.keys().cloned().collect()))
            }
            Op::Constant(Value::Item(Item::Array(ref array))) => Some(Layout::Array(array.len())),
            Op::Apply { ref operator, ref operands } => match &**operator {
                Operator::Shape(keys) => Layout::of_keys(&keys.0),
                Operator::SquareArray => Some(Layout::Array(operands.len())),
                _ => None,
            },
            Op::Variable(variable) => self.unpacked.get(&variable).cloned(),
            Op::Let { body, .. } | Op::Slot { body, .. } => of(body),
            Op::Cached { value, .. } => graph.application(value).and_then(|_| of(value)),
            Op::If { then, otherwise, .. } => {
                of(then).filter(|own| self.layout(otherwise).is_some_and(|other| own.is(other)))
            }
            Op::Fold { accumulator: state, body, .. } | Op::While { state, body, .. } => {
                of(body).filter(|own| self.unpacked.get(&state).is_some_and(|first| own.is(first)))
            }
            Op::Coerce { value, ref coercion } => {
                of(value).filter(|own| own.survives(&coercion.wanted))
            }
            Op::Call { function, ref arguments }
                if matches!(function.id, BuiltIn::MapPut | BuiltIn::ArrayPut) =>
            {
                of(arguments[0]).filter(|own| own.place(graph, arguments[1]).is_some())
            }
            _ => None,
        }
    }

    /// Rules out the variables that are needed whole, and counts the reads of fields.
    fn find_needs(&mut self, graph: &Graph, root: Id) -> usize {
        let (mut pending, mut reads) = (vec![(root, false)], 0);
        while let Some((id, is_unpacked)) = pending.pop() {
            budget::spend_unchecked(1);
            let mut unpacked: SmallVec<[Id; 4]> = match graph[id].op {
                _ if !is_unpacked => SmallVec::new(),
                Op::If { then, otherwise, .. } => smallvec![then, otherwise],
                Op::Let { body: only, .. }
                | Op::Slot { body: only, .. }
                | Op::Coerce { value: only, .. } => smallvec![only],
                Op::Call { ref arguments, .. } => smallvec![arguments[0]],
                _ => SmallVec::new(),
            };
            match graph[id].op {
                Op::Variable(variable) if !is_unpacked && self.unpacked.contains_key(&variable) => {
                    self.needed_whole.insert(variable);
                }
                Op::Let { variable, value, .. } if self.unpacked.contains_key(&variable) => {
                    unpacked.push(value)
                }
                Op::Fold { accumulator: state, initial, body, .. }
                | Op::While { state, initial, body, .. }
                    if self.unpacked.contains_key(&state) =>
                {
                    unpacked.extend([initial, body]);
                    self.needed_whole.extend((!is_unpacked && !self.can_repack).then_some(state));
                }
                _ if let Some((container, _)) = self.read_by(graph, id) => {
                    unpacked.push(container);
                    reads += 1;
                }
                _ => {}
            }
            graph[id]
                .op
                .for_each_child(|child, _| pending.push((child, unpacked.contains(&child))));
        }
        reads
    }
}

/// The variable that the operation binds to a whole value, and the first such value.
fn holder_of(op: &Op) -> Option<(Var, Id)> {
    match *op {
        Op::Let { variable, value, .. }
        | Op::Fold { accumulator: variable, initial: value, .. }
        | Op::While { state: variable, initial: value, .. } => Some((variable, value)),
        _ => None,
    }
}

/// Whether the container exists anyway, so that unpacking it saves nothing.
fn is_made_already(graph: &Graph, id: Id) -> bool {
    matches!(graph[id].op, Op::Constant(_) | Op::Cached { .. })
}
