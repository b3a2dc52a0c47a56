//! The properties of a node, from those of its operands.

use xpath4_stdlib::catalog::Entry;
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::node_test::NodeTest;
use xpath4_xdm::atomic::ArithmeticOp;
use xpath4_xdm::sequence::SetOperator;
use xpath4_xdm::types::{ItemType, SequenceType};
use xpath4_xdm::{Axis, NodeKind};

use super::{Graph, Id, Items, Op, Properties, Var};

const BOOLEAN: Properties = Properties::one(Items::BOOLEAN);

/// An array that may be endless is stored as a lazy sequence, and must be handled as one.
const ENDLESS_ARRAY: Properties =
    Properties { may_be_endless: true, ..Properties::many(Items::ARRAY) };

impl Graph {
    pub fn infer(&mut self, id: Id) {
        let mut properties = self.result_of(id);
        properties.has_effects |=
            self[id].operands.iter().any(|&operand| self[operand].properties.has_effects);
        properties.may_be_endless &= properties.may_be_many;
        self[id].properties = properties;
    }

    /// A value that comes from somewhere we cannot see.
    pub fn unknown(&self) -> Properties {
        Properties { may_be_endless: self.has_endless_source, ..Properties::UNKNOWN }
    }

    fn result_of(&self, id: Id) -> Properties {
        let (op, operands) = self.shape(id);
        let of = |index: usize| self[operands[index]].properties;
        match op {
            Op::Constant(value) => Properties::of_value(value),
            Op::Variable(variable) => {
                let bound = self[*variable].properties;
                Properties {
                    has_effects: false,
                    anchor: if bound.may_be_many { None } else { Some(*variable) },
                    ..bound
                }
            }
            Op::Sequence => operands
                .iter()
                .map(|&part| self[part].properties)
                .fold(Properties::EMPTY, concatenation),
            Op::Let(variable) => {
                Properties { anchor: rebase(of(1).anchor, *variable, of(0)), ..of(1) }
            }
            Op::For(binding) => mapping(of(0), binding.item, of(1)),
            Op::Select(None) if !of(1).may_be_many && of(1).items.is_within(Items::NUMERIC) => {
                of(0).at_most_one()
            }
            Op::Slice { first, last } if first == last => of(0).at_most_one(),
            Op::Filter(_) | Op::Select(_) | Op::Slice { .. } => of(0).some(),
            Op::Last => of(0).at_most_one(),
            Op::Count => Properties::one(Items::INTEGER),
            Op::Sum => Properties::optional(if of(0).items.is_within(Items::NUMERIC) {
                of(0).items
            } else {
                Items::ATOMIC
            }),
            Op::Fold { .. } => Properties { anchor: None, ..of(1).or(of(2)) },
            Op::Generate(_) => Properties {
                may_be_empty: false,
                may_be_endless: true,
                ..Properties::many(of(0).items | of(1).items)
            },
            Op::If => of(1).or(of(2)),
            Op::And | Op::Or | Op::Not | Op::Exists | Op::Selects | Op::Search(..) => BOOLEAN,
            Op::Compare(comparison)
                if comparison.is_general || is_one_atom(of(0)) && is_one_atom(of(1)) =>
            {
                BOOLEAN
            }
            Op::Compare(_) => BOOLEAN.some(),
            Op::Arithmetic(operator) => arithmetic(*operator, of(0), of(1)),
            Op::Join => Properties::one(Items::STRING),
            Op::Walk(axis, test) => {
                let nodes = step(*axis, test, of(0));
                Properties { is_ordered: !axis.is_reverse() || !nodes.may_be_many, ..nodes }
            }
            Op::Step(axis, test) => step(*axis, test, of(0)),
            Op::Lookup | Op::Probe => self.unknown(),
            Op::Coerce(coercion) => {
                let may_call = matches!(
                    coercion.wanted.item,
                    ItemType::Function(_) | ItemType::AnyFunction | ItemType::Choice(_)
                );
                let is_opaque = !matches!(self[operands[0]].op, Op::Function(_))
                    && of(0).items.overlaps(Items::FUNCTION);
                Properties {
                    has_effects: may_call && is_opaque,
                    ..self.narrowed(of(0), &coercion.wanted)
                }
            }
            Op::Apply(operator) => self.result_of_operator(operator, operands),
            Op::Call(entry) => self.result_of_call(entry, operands),
            Op::Function(_) | Op::Routine(..) => Properties::one(Items::FUNCTION),
            Op::Enter(_) => Properties { has_effects: true, ..self.unknown() },
            Op::Invoke => Properties {
                has_effects: of(0).items.overlaps(Items::FUNCTION | Items::JNODE),
                ..self.unknown()
            },
            Op::Slot(_) | Op::Cached(_) => of(0),
        }
    }

    /// `value` after coercion to `wanted`.
    fn narrowed(&self, value: Properties, wanted: &SequenceType) -> Properties {
        let declared = Properties::of_type(wanted);
        if value.may_be_endless && matches!(wanted.item, ItemType::AnyArray) {
            return ENDLESS_ARRAY;
        }
        if value.items.is_within(Items::certain_in(&wanted.item)) {
            let kept = if declared.may_be_many { value } else { value.at_most_one() };
            return Properties {
                may_be_empty: value.may_be_empty && declared.may_be_empty,
                ..kept
            };
        }
        // An array or a JNode may give any number of items; anything else gives one.
        if value.items.overlaps(Items::ARRAY | Items::JNODE) {
            return Properties { may_be_endless: value.may_be_endless, ..declared };
        }
        Properties {
            may_be_empty: value.may_be_empty && declared.may_be_empty,
            may_be_many: value.may_be_many && declared.may_be_many,
            may_be_endless: value.may_be_endless,
            ..declared
        }
    }

    fn result_of_operator(&self, operator: &Operator, operands: &[Id]) -> Properties {
        let of = |index: usize| self[operands[index]].properties;
        let lazy_if_operand_is =
            |result: Properties| Properties { may_be_endless: of(0).may_be_endless, ..result };
        let sorted = |nodes: Properties| Properties {
            items: nodes.items & Items::GNODE,
            is_ordered: true,
            may_be_endless: false,
            ..nodes
        };
        match operator {
            Operator::Fail(_) => Properties::one(Items::NONE),
            Operator::Negate | Operator::Plus => arithmetic(ArithmeticOp::Subtract, of(0), of(0)),
            Operator::Range => Properties::many(Items::INTEGER),
            Operator::CompareNodes(_) => BOOLEAN.some(),
            Operator::Set(SetOperator::Union) => sorted(concatenation(of(0), of(1))),
            Operator::Set(_) => sorted(of(0).some()),
            Operator::TemplatePart => Properties::one(Items::STRING),
            Operator::InstanceOf(_)
            | Operator::Castable(_)
            | Operator::HasName(_)
            | Operator::Xpath1Compare(_) => BOOLEAN,
            Operator::Treat(wanted) => lazy_if_operand_is(Properties::of_type(wanted)),
            Operator::Cast(target) if target.is_list => Properties::many(Items::STRING),
            Operator::Cast(target) => {
                let declared = Properties::of_type(&target.wanted);
                lazy_if_operand_is(if is_one_atom(of(0)) {
                    Properties::one(declared.items)
                } else {
                    declared
                })
            }
            Operator::CountUpTo | Operator::TreeOf => Properties::one(Items::INTEGER),
            Operator::Root => Properties {
                may_be_empty: of(0).may_be_empty,
                may_be_many: of(0).may_be_many,
                ..Properties::one(Items::GNODE)
            },
            Operator::Origins if of(0).items.is_within(Items::GNODE) => of(0),
            Operator::Origins => Properties {
                items: Items::GNODE,
                is_ordered: !of(0).may_be_many,
                is_flat: !of(0).may_be_many,
                ..of(0)
            },
            Operator::PathResult => Properties { is_flat: false, ..of(0) },
            Operator::DocumentOrder => sorted(of(0)),
            Operator::KeyStep => {
                lazy_if_operand_is(Properties::many(of(1).items | Items::JNODE)).or(of(1))
            }
            Operator::Map(_) | Operator::Shape(_) | Operator::RecordPut => {
                Properties::one(Items::MAP)
            }
            Operator::SquareArray | Operator::CurlyArray => Properties::one(Items::ARRAY),
            Operator::Members | Operator::Entries => {
                lazy_if_operand_is(Properties::many(Items::ARRAY))
            }
            Operator::Construct(kind) => Properties {
                may_be_empty: *kind == NodeKind::Text,
                has_effects: true,
                ..Properties::one(Items::XNODE)
            },
            Operator::Reference(entry, _) => {
                Properties { has_effects: has_effects(entry), ..Properties::one(Items::FUNCTION) }
            }
            Operator::Index(_) => Properties::optional(Items::FUNCTION),
            Operator::KeySet => Properties::UNKNOWN,
            Operator::Constructor(..) => Properties::one(Items::FUNCTION),
            Operator::CallWithFocus(entry) => Properties::of_type(&entry.result),
            Operator::Xpath1Number => Properties::one(Items::ATOMIC),
            _ => self.unknown(),
        }
    }

    fn result_of_call(&self, entry: &Entry, arguments: &[Id]) -> Properties {
        let may_hold_endless = |&argument: &Id| {
            let Properties { items, may_be_endless, .. } = self[argument].properties;
            may_be_endless
                || self.has_endless_source && items.overlaps(Items::CALLABLE | Items::JNODE)
        };
        if matches!((entry.prefix, entry.local), ("array", "build" | "of-members" | "subarray"))
            && self[arguments[0]].properties.may_be_endless
        {
            return ENDLESS_ARRAY;
        }
        let declared = Properties::of_type(&entry.result);
        let items = match (entry.prefix, entry.local) {
            (
                "fn",
                "head" | "tail" | "foot" | "trunk" | "reverse" | "subsequence" | "remove" | "sort"
                | "filter",
            ) => self[arguments[0]].properties.items,
            _ => declared.items,
        };
        Properties {
            items,
            may_be_endless: arguments.iter().any(may_hold_endless),
            has_effects: has_effects(entry),
            ..declared
        }
    }
}

/// A function that promises a particular kind of node has made it, with a few exceptions.
fn has_effects(entry: &Entry) -> bool {
    let makes_nodes = matches!(
        entry.result.item,
        ItemType::Kind(_) | ItemType::Named(_) | ItemType::DocumentOf(_)
    );
    !entry.is_deterministic
        || makes_nodes && !matches!(entry.local, "doc" | "id" | "element-with-id")
}

/// Whether it atomizes to exactly one item.
fn is_one_atom(value: Properties) -> bool {
    value.is_one() && value.items.is_within(Items::ATOMIC | Items::XNODE)
}

fn arithmetic(operator: ArithmeticOp, left: Properties, right: Properties) -> Properties {
    let operands = left.items | right.items;
    let items = match operator {
        ArithmeticOp::IntegerDivide => Items::INTEGER,
        ArithmeticOp::Modulo if operands != Items::INTEGER => Items::NUMERIC,
        ArithmeticOp::Divide if operands == Items::INTEGER => Items::NUMERIC,
        _ if operands == Items::INTEGER => Items::INTEGER,
        _ if operands.is_within(Items::NUMERIC) => Items::NUMERIC,
        _ => Items::NUMERIC | Items::OTHER_ATOMIC,
    };
    Properties {
        may_be_empty: !(is_one_atom(left) && is_one_atom(right)),
        ..Properties::one(items)
    }
}

fn concatenation(first: Properties, second: Properties) -> Properties {
    let either =
        Properties { may_be_empty: first.may_be_empty && second.may_be_empty, ..first.or(second) };
    let is_empty =
        |part: Properties| part.items == Items::NONE && part.may_be_empty && !part.has_effects;
    if is_empty(first) || is_empty(second) {
        return either;
    }
    Properties { may_be_many: true, is_ordered: false, is_flat: false, ..either }
}

/// An anchor as seen from outside the scope of `variable`, which takes its nodes from `source`.
fn rebase(anchor: Option<Var>, variable: Var, source: Properties) -> Option<Var> {
    if anchor == Some(variable) { source.anchor } else { anchor }
}

fn mapping(source: Properties, item: Var, body: Properties) -> Properties {
    let keeps_order =
        !source.may_be_many || source.is_sorted() && source.is_flat && body.anchor == Some(item);
    Properties {
        may_be_empty: source.may_be_empty || body.may_be_empty,
        may_be_many: source.may_be_many || body.may_be_many,
        may_be_endless: source.may_be_endless || body.may_be_endless,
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
    let items = if reaches_json && from_json && !is_xml_only {
        if reaches_xml { Items::GNODE } else { Items::JNODE }
    } else {
        Items::XNODE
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
