//! The properties of a node, from those of its children.

use smallvec::SmallVec;
use xpath4_stdlib::operators::node_test::NodeTest;
use xpath4_xdm::Axis;
use xpath4_xdm::atomic::ArithmeticOp;
use xpath4_xdm::types::{ItemType, SequenceType};

use super::{Binding, Effects, Graph, Id, Items, Op, Properties, Scope, Var};

pub(super) const BOOLEAN: Properties = Properties::one(Items::BOOLEAN);
pub(super) const INTEGER: Properties = Properties::one(Items::INTEGER);
pub(super) const ENDLESS_ARRAY: Properties = Properties::many(Items::ARRAY).lazy_if(true);

impl Graph {
    /// Sets the properties of `id` from those of its children.
    pub fn infer(&mut self, id: Id) {
        self[id].properties = self.inferred(id);
    }

    /// Gives the variables that `id` binds their properties, and says whether it has a body.
    #[inline]
    pub fn bind(&mut self, id: Id) -> bool {
        let has_body = self[id].op.has_body();
        if has_body {
            self.bound_by(id).into_iter().for_each(|(variable, known)| self[variable] = known);
        }
        has_body
    }

    /// The variables that `id` binds, each with the properties that follow from the operands.
    pub(super) fn bound_by(&self, id: Id) -> SmallVec<[(Var, Properties); 2]> {
        let mut bound = SmallVec::new();
        let (binding, item) = match self[id].op {
            Op::Let { variable, value, .. } => (Binding::of_item(variable), self[value].properties),
            Op::For { source, binding, .. }
            | Op::Filter { source, binding, .. }
            | Op::TakeWhile { source, binding, .. } => {
                (binding, self.item_of(self[source].properties))
            }
            Op::Pairs { source, partners, binding, partner, .. } => {
                bound.push((partner, self.item_of(self[partners].properties)));
                (binding, self.item_of(self[source].properties))
            }
            Op::Generate { binding, .. } => (
                binding,
                Properties { may_be_empty: false, ..self.assumed_of(binding.item).at_most_one() },
            ),
            Op::While { state, position, .. } => {
                (Binding { item: state, position }, self.assumed_of(state))
            }
            Op::Fold { source, accumulator, item, .. } => {
                bound.push((accumulator, self.assumed_of(accumulator)));
                (Binding::of_item(item), self.item_of(self[source].properties))
            }
            Op::Tuples { position, .. } => {
                let counted = position.map(|position| (position, INTEGER));
                return self.bound_by_tuples(id).into_iter().chain(counted).collect();
            }
            Op::Windows { source, ref window, .. } => {
                return self.bound_by_window(source, window).into();
            }
            Op::SortWith { source, pair, .. } => {
                return pair.map(|own| (own, self.item_of(self[source].properties))).into();
            }
            Op::Function { ref parameters, .. } => {
                return parameters.iter().map(|&own| (own, Properties::UNKNOWN)).collect();
            }
            Op::Routine { ref parameters, arity, .. } => {
                return parameters[..arity]
                    .iter()
                    .map(|&own| (own, self.assumed_of(own)))
                    .collect();
            }
            _ => return bound,
        };
        bound.push((binding.item, item));
        if let Some(position) = binding.position {
            bound.push((position, INTEGER));
        }
        bound
    }

    fn assumed_of(&self, variable: Var) -> Properties {
        self.assumed.get(&variable).copied().unwrap_or(Properties::UNKNOWN)
    }

    /// Whether a loop over `source` hands an endless array to its body with the members unread.
    pub fn keeps_arrays_whole(&self, source: Properties) -> bool {
        self.facts.has_endless_arrays && source.may_be_lazy && source.items.overlaps(Items::ARRAY)
    }

    /// The properties of the variable of a loop over `source`.
    pub fn item_of(&self, source: Properties) -> Properties {
        let item =
            Properties { call_effects: source.call_effects, ..Properties::one(source.items) };
        if self.keeps_arrays_whole(source) { item.any_number().lazy_if(true) } else { item }
    }

    pub(super) fn inferred(&self, id: Id) -> Properties {
        let op = &self[id].op;
        // `held` is what calling a function within the value may do.
        let (mut effects, mut held) = (self.own_effects(id), Effects::NONE);
        let is_function = matches!(op, Op::Function { .. } | Op::Routine { .. });
        op.for_each_child(|child, scope| {
            let child = self[child].properties;
            // The body of a function is evaluated only when it is called.
            if is_function && scope == Scope::Repeated {
                held = held | child.effects;
            } else {
                effects = effects | child.effects;
                held = held | child.call_effects;
            }
        });
        let result = self.result_of(op);
        Properties {
            may_be_lazy: result.may_be_lazy && result.may_be_many,
            may_be_typed: self.has_typed_nodes && result.items.overlaps(Items::XNODE),
            effects,
            // A function can come only from a child, unless the operation itself says otherwise.
            call_effects: (result.call_effects | held)
                .only_if(result.items.overlaps(Items::CONTAINER)),
            ..result
        }
    }

    fn result_of(&self, op: &Op) -> Properties {
        let of = |id: &Id| self[*id].properties;
        let anything = Properties::many(Items::ANY).lazy_if(true);
        match op {
            Op::Constant(value) => Properties::of_value(value),
            Op::Variable(variable) => {
                let bound = self[*variable];
                Properties { anchor: Some(*variable).filter(|_| !bound.may_be_many), ..bound }
            }
            Op::Sequence { parts } => parts.iter().map(of).fold(Properties::EMPTY, concatenation),
            // Only a value that may have many items can be lazy, as a deferred or failed one is.
            Op::Defer { value } => Properties {
                may_be_empty: of(value).may_be_empty,
                ..of(value).any_number().lazy_if(true)
            },
            Op::Attempt { value } if !of(value).may_be_many => of(value).any_number(),
            Op::Attempt { value }
            | Op::Slot { body: value, .. }
            | Op::Cached { value, .. }
            | Op::Remembered { value, .. } => of(value),
            Op::Let { variable, value, body } => {
                Properties { anchor: rebase(of(body).anchor, *variable, of(value)), ..of(body) }
            }
            Op::For { source, binding, body } => mapping(of(source), binding.item, of(body)),
            Op::Select { source, comparison: None, bound }
                if !of(bound).may_be_many && of(bound).items.is_within(Items::NUMERIC) =>
            {
                of(source).at_most_one()
            }
            Op::Slice { source, first, last } if first == last => of(source).at_most_one(),
            Op::Last { source } => of(source).at_most_one(),
            Op::Filter { source, .. }
            | Op::TakeWhile { source, .. }
            | Op::Select { source, .. }
            | Op::Slice { source, .. } => of(source).some(),
            Op::Probe { searched, .. } => searched.some(),
            Op::Pairs { source, partners, body, .. } => {
                let may_be_lazy = [source, partners, body].iter().any(|part| of(part).may_be_lazy);
                Properties::many(of(body).items).lazy_if(may_be_lazy)
            }
            Op::Tuples { arrangement: Some(_), body, .. } => {
                Properties::many(of(body).items).lazy_if(of(body).may_be_lazy)
            }
            Op::Tuples { source, body, .. } | Op::Windows { source, body, .. } => {
                let may_be_lazy = of(source).may_be_lazy || of(body).may_be_lazy;
                Properties::many(of(body).items).lazy_if(may_be_lazy)
            }
            // A `try` reads its value to the end, but leaves a long range as it is, which counts as
            // lazy. An error is a function item.
            Op::Try { body } => {
                Properties { anchor: None, ..of(body).or(Properties::one(Items::FUNCTION)) }
            }
            Op::SortWith { source, .. } => Properties {
                may_be_empty: of(source).may_be_empty,
                ..Properties::many(of(source).items)
            },
            Op::Count { .. } => INTEGER,
            Op::Sum { source } if of(source).items.is_within(Items::INTEGER) => INTEGER.some(),
            Op::Sum { source } if of(source).items.is_within(Items::DOUBLE) => {
                Properties::optional(Items::DOUBLE)
            }
            Op::Sum { source } if of(source).items.is_within(Items::NUMERIC) => {
                Properties::optional(Items::NUMERIC)
            }
            Op::Sum { .. } => Properties::optional(Items::ATOMIC),
            Op::Fold { initial, body, .. } | Op::While { initial, body, .. } => {
                Properties { anchor: None, ..of(initial).or(of(body)) }
            }
            Op::Generate { first, step, .. } => Properties {
                may_be_empty: false,
                ..Properties::many(of(first).items | of(step).items).lazy_if(true)
            },
            Op::If { then, otherwise, .. } => of(then).or(of(otherwise)),
            Op::Compare { left, comparison, right }
                if !(comparison.is_general
                    || of(left).is_one_atom() && of(right).is_one_atom()) =>
            {
                BOOLEAN.some()
            }
            Op::And { .. }
            | Op::Or { .. }
            | Op::Not { .. }
            | Op::Exists { .. }
            | Op::PredicateTruth { .. }
            | Op::Compare { .. }
            | Op::Search { .. } => BOOLEAN,
            Op::Arithmetic { left, operator, right } => arithmetic(*operator, of(left), of(right)),
            Op::Concat { .. } => Properties::one(Items::STRING),
            Op::Walk { origin, axis, test } => {
                let nodes = step(*axis, test, of(origin));
                Properties { is_ordered: !axis.is_reverse() || !nodes.may_be_many, ..nodes }
            }
            Op::Step { origins, axis, test } => step(*axis, test, of(origins)),
            Op::Invoke { function, .. }
                if !of(function).items.overlaps(Items::FUNCTION | Items::JNODE) =>
            {
                anything
            }
            Op::Lookup { .. } => anything,
            Op::Enter { routine: variable, .. } | Op::Cell { variable } => {
                self.assumed_of(*variable)
            }
            Op::Assign { .. } => Properties::EMPTY,
            Op::Invoke { .. } | Op::Kept { .. } => Properties::UNKNOWN,
            Op::Coerce { value, coercion }
                if coercion.keeps_arrays && self.keeps_arrays_whole(of(value)) =>
            {
                Properties::many(Items::possible_in(&coercion.wanted.item)).lazy_if(true)
            }
            Op::Coerce { value, coercion } => coerced(of(value), &coercion.wanted),
            Op::Apply { operator, operands } => self.result_of_operator(operator, operands),
            Op::Call { function, arguments } => self.result_of_call(function, arguments),
            Op::Function { .. } | Op::Routine { .. } => Properties::one(Items::FUNCTION),
        }
    }
}

/// Whether a type lets an endless array in `value` pass with its members unread.
pub(super) fn passes_endless_array(value: Properties, wanted: &SequenceType) -> bool {
    matches!(wanted.item, ItemType::AnyArray)
        && (value.may_be_lazy && value.items.overlaps(Items::ARRAY)
            || value.items.overlaps(Items::JNODE))
}

fn coerced(value: Properties, wanted: &SequenceType) -> Properties {
    let declared = Properties::of_type(wanted);
    if passes_endless_array(value, wanted) {
        return ENDLESS_ARRAY;
    }
    let may_be_empty = value.may_be_empty && declared.may_be_empty;
    if value.items.is_within(Items::certain_in(&wanted.item)) {
        let kept = if declared.may_be_many { value } else { value.at_most_one() };
        return Properties { may_be_empty, ..kept };
    }
    // An array, a JNode or a typed node may give any number of items; anything else gives one.
    if value.items.overlaps(Items::ARRAY | Items::JNODE) {
        return declared.lazy_if(true);
    } else if value.may_be_typed && declared.items.overlaps(Items::ATOMIC) {
        return declared.lazy_if(value.may_be_lazy);
    }
    let may_be_many = value.may_be_many && declared.may_be_many;
    Properties { may_be_empty, may_be_many, ..declared.lazy_if(value.may_be_lazy) }
}

pub(super) fn arithmetic(
    operator: ArithmeticOp,
    left: Properties,
    right: Properties,
) -> Properties {
    let operands = left.items | right.items;
    let items = match operator {
        ArithmeticOp::IntegerDivide => Items::INTEGER,
        _ if left.items == Items::NONE || right.items == Items::NONE => Items::NONE,
        _ if operands.is_within(Items::NUMERIC)
            && (left.items == Items::DOUBLE || right.items == Items::DOUBLE) =>
        {
            Items::DOUBLE
        }
        ArithmeticOp::Divide if operands.is_within(Items::INTEGER) => {
            Items::INTEGER | Items::FRACTIONAL
        }
        _ if operands.is_within(Items::INTEGER) => Items::INTEGER,
        ArithmeticOp::Modulo => Items::NUMERIC,
        _ if operands.is_within(Items::NUMERIC) => Items::NUMERIC,
        _ => Items::NUMERIC | Items::OTHER_ATOMIC,
    };
    Properties {
        may_be_empty: !(left.is_one_atom() && right.is_one_atom()),
        ..Properties::one(items)
    }
}

pub(super) fn concatenation(first: Properties, second: Properties) -> Properties {
    let may_be_empty = first.may_be_empty && second.may_be_empty;
    // A part without items still counts if it may fail, since a reader may stop before it.
    let is_nothing = |part: Properties| part.items == Items::NONE && part.effects == Effects::NONE;
    let either = first.or(second);
    let both = if is_nothing(first) || is_nothing(second) { either } else { either.any_number() };
    Properties { may_be_empty, ..both }
}

/// An anchor as seen from outside the scope of `variable`, which takes its nodes from `source`.
fn rebase(anchor: Option<Var>, variable: Var, source: Properties) -> Option<Var> {
    if anchor == Some(variable) { source.anchor } else { anchor }
}

/// The properties of `for $item in source return body`.
fn mapping(source: Properties, item: Var, body: Properties) -> Properties {
    // The subtrees of sorted nodes that are not nested follow each other in document order. So the
    // results are in order if each round stays within the subtree of its item.
    let keeps_order =
        !source.may_be_many || source.is_sorted() && source.is_flat && body.anchor == Some(item);
    Properties {
        may_be_empty: source.may_be_empty || body.may_be_empty,
        may_be_many: source.may_be_many || body.may_be_many,
        may_be_lazy: source.may_be_lazy || body.may_be_lazy,
        is_ordered: keeps_order && body.is_ordered,
        is_flat: keeps_order && body.is_flat,
        anchor: rebase(body.anchor, item, source),
        ..body
    }
}

fn step(axis: Axis, test: &NodeTest, origins: Properties) -> Properties {
    let (reaches_xml, reaches_json) = test.reach();
    let is_xml_only = matches!(axis, Axis::Attribute | Axis::Namespace);
    let from_json = origins.items.overlaps(Items::JNODE | Items::MAP | Items::ARRAY);
    let items = match (reaches_xml, reaches_json && from_json && !is_xml_only) {
        (true, true) => Items::GNODE,
        (true, false) => Items::XNODE,
        (false, true) => Items::JNODE,
        (false, false) => Items::NONE,
    };
    let may_be_many = origins.may_be_many || !test.finds_at_most_one(axis);
    let from_flat =
        !origins.may_be_many || origins.is_flat && origins.items.is_within(Items::GNODE);
    let is_flat = match axis.without_self() {
        _ if is_xml_only || !may_be_many => true,
        Axis::Child | Axis::SelfAxis => from_flat,
        Axis::FollowingSibling | Axis::PrecedingSibling => !origins.may_be_many,
        _ => false,
    };
    let goes_down = matches!(
        axis.without_self(),
        Axis::Child | Axis::Descendant | Axis::Attribute | Axis::SelfAxis
    );
    Properties {
        may_be_many,
        is_flat,
        anchor: origins.anchor.filter(|_| goes_down),
        ..Properties::optional(items)
    }
}
