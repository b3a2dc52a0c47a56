//! The properties of operators and built-in functions. Those of a function come from the catalog.

use xpath4_stdlib::catalog::{Behaviour, Entry};
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::index::{Domain, Stage};
use xpath4_stdlib::operators::query::{ErrorPart, QueryOperator};
use xpath4_vm::Role;
use xpath4_xdm::atomic::ArithmeticOp;
use xpath4_xdm::sequence::SetOperator;
use xpath4_xdm::types::ItemType;
use xpath4_xdm::{NodeKind, Value};

use super::infer::{
    BOOLEAN, ENDLESS_ARRAY, INTEGER, arithmetic, concatenation, passes_endless_array,
};
use super::{Effects, Graph, Id, Items, Op, Properties};

impl Graph {
    pub(super) fn result_of_operator(&self, operator: &Operator, operands: &[Id]) -> Properties {
        let of = |index: usize| self[operands[index]].properties;
        let sorted = |nodes: Properties| Properties {
            items: nodes.items & Items::GNODE,
            is_ordered: true,
            may_be_lazy: false,
            ..nodes
        };
        match operator {
            Operator::Fail(_) => Properties::NEVER,
            Operator::Negate | Operator::Plus => arithmetic(ArithmeticOp::Subtract, of(0), of(0)),
            Operator::Range => {
                let range = self.constant_range(operands);
                Properties::many(Items::INTEGER).lazy_if(range.is_none_or(|range| range.is_lazy()))
            }
            Operator::CompareNodes(_) | Operator::Compare(_) => BOOLEAN.some(),
            Operator::Set(SetOperator::Union) => sorted(concatenation(of(0), of(1))),
            Operator::Set(_) => sorted(of(0).some()),
            Operator::TemplatePart => Properties::one(Items::STRING),
            Operator::InstanceOf(_)
            | Operator::Castable(_)
            | Operator::HasName(_)
            | Operator::IsAmongKeys
            | Operator::Xpath1Compare(_) => BOOLEAN,
            Operator::Treat(wanted) if passes_endless_array(of(0), wanted) => ENDLESS_ARRAY,
            Operator::Treat(wanted) => {
                let declared = Properties::of_type(wanted).lazy_if(of(0).may_be_lazy);
                let may_have_labels =
                    self.has_typed_nodes && declared.items.overlaps(Items::ATOMIC);
                let labelled = if may_have_labels { Items::DERIVED } else { Items::NONE };
                Properties { items: declared.items | labelled, ..declared }
            }
            Operator::Cast(target) if target.has_lists() => {
                Properties::many(Items::possible_in(&target.wanted.item))
            }
            Operator::Cast(target) => match Properties::of_type(&target.wanted) {
                declared if of(0).is_one_atom() => Properties::one(declared.items),
                declared => declared.lazy_if(of(0).may_hold_lazy()),
            },
            Operator::CountLimit(_)
            | Operator::CountBefore(_)
            | Operator::CountUpTo
            | Operator::CompareCounts
            | Operator::CompareKeys
            | Operator::TreeOf => INTEGER,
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
            Operator::KeyStep => Properties::many(Items::JNODE).or(of(1)),
            Operator::Map(_) | Operator::Shape(_) | Operator::RecordPut => {
                Properties::one(Items::MAP)
            }
            Operator::SquareArray
            | Operator::CurlyArray
            | Operator::Splice(_)
            | Operator::Tuple
            | Operator::Arrange(_) => Properties::one(Items::ARRAY),
            Operator::Members | Operator::Entries => {
                let may_be_lazy = of(0).may_be_lazy || of(0).items.overlaps(Items::JNODE);
                Properties::many(Items::ARRAY).lazy_if(may_be_lazy)
            }
            Operator::Construct(NodeKind::Text, _) => Properties::optional(Items::XNODE),
            Operator::Construct(..) => Properties::one(Items::XNODE),
            Operator::Query(operator) => result_of_query_operator(operator, || of(0)),
            Operator::Within(_, operator) => self.result_of_operator(operator, operands),
            Operator::Reference(function, _) => {
                let callbacks = Effects::ALL.only_if(function.has_callbacks());
                let call_effects = Effects::FAILS | effects_of(function) | callbacks;
                Properties { call_effects, ..Properties::one(Items::FUNCTION) }
            }
            Operator::Constructor(..) => {
                Properties { call_effects: Effects::FAILS, ..Properties::one(Items::FUNCTION) }
            }
            Operator::CallWithFocus(function) | Operator::Call(function) => {
                self.result_of_call(function, operands)
            }
            Operator::Xpath1Number => Properties::one(Items::ATOMIC),
            Operator::Join(Stage::Suits, _) => BOOLEAN,
            Operator::Join(Stage::Find | Stage::Make, _) => {
                Properties::optional(Items::BOOLEAN | Items::FUNCTION)
            }
            // The other stages give the items that are searched, or other nodes of the same kind.
            Operator::Join(_, join) => match join.domain {
                Domain::Members => Properties::many(Items::ANY).lazy_if(true),
                Domain::Items => of(0),
                Domain::Axis { .. } => Properties::many(of(0).items & Items::GNODE | Items::XNODE),
            },
            Operator::NodesWhere(_) => of(0).some(),
            Operator::FirstKey => Properties::optional(Items::ATOMIC),
            Operator::MergeOptions => Properties::one(Items::MAP),
            Operator::KeyTable => Properties::one(Items::FUNCTION),
            Operator::Partial(_)
            | Operator::LookupAll
            | Operator::SelectWhere(_)
            | Operator::Xpath1Argument(_) => Properties::many(Items::ANY).lazy_if(true),
        }
    }

    /// The range between two constant integers.
    pub fn constant_range(&self, bounds: &[Id]) -> Option<Value> {
        let bound = |index: usize| self.constant(bounds[index])?.as_i64();
        Value::range(bound(0)?, bound(1)?).ok()
    }

    pub(super) fn effects_of_operator(&self, operator: &Operator, operands: &[Id]) -> Effects {
        let all =
            |test: fn(Properties) -> bool| operands.iter().all(|&id| test(self[id].properties));
        let fails_unless = |is_safe: bool| Effects::FAILS.only_if(!is_safe);
        match operator {
            Operator::InstanceOf(_)
            | Operator::Castable(_)
            | Operator::TreeOf
            | Operator::CountLimit(_)
            | Operator::CompareCounts
            | Operator::CountBefore(_)
            | Operator::FirstKey
            | Operator::Tuple
            | Operator::Join(..)
            | Operator::NodesWhere(_) => Effects::NONE,
            Operator::Range | Operator::Negate | Operator::Plus => {
                fails_unless(all(|bound| bound.items == Items::INTEGER && !bound.may_be_many))
            }
            Operator::Set(_) | Operator::DocumentOrder | Operator::PathResult => {
                fails_unless(all(|nodes| nodes.items.is_within(Items::GNODE)))
            }
            Operator::Origins => fails_unless(all(Properties::are_origins)),
            Operator::Construct(..) => Effects::FAILS | Effects::ACTS,
            Operator::Query(operator) => effects_of_query_operator(operator),
            Operator::Within(_, operator) => self.effects_of_operator(operator, operands),
            Operator::CallWithFocus(function) | Operator::Call(function) => {
                self.effects_of_call(function, operands)
            }
            Operator::Shape(_)
            | Operator::SquareArray
            | Operator::CurlyArray
            | Operator::Reference(..)
            | Operator::Constructor(..) => Effects::MAKES_IDENTITY,
            Operator::Map(_) | Operator::RecordPut | Operator::Partial(_) | Operator::Splice(_) => {
                Effects::FAILS | Effects::MAKES_IDENTITY
            }
            Operator::Cast(target) => {
                Effects::FAILS | Effects::MAKES_IDENTITY.only_if(!target.wanted.item.is_atomic())
            }
            _ => Effects::FAILS,
        }
    }

    pub(super) fn result_of_call(&self, function: &Entry, arguments: &[Id]) -> Properties {
        let of = |id: &Id| self[*id].properties;
        let input = arguments.first().map_or(Properties::EMPTY, of);
        if function.has(Behaviour::MakesEndlessArrays)
            && matches!(function.result.item, ItemType::AnyArray)
            && input.may_be_lazy
        {
            return ENDLESS_ARRAY;
        }
        let declared = Properties::of_type(&function.result);
        Properties {
            items: if function.has(Behaviour::GivesItemsOfInput) {
                input.items
            } else {
                declared.items
            },
            may_be_lazy: function.has(Behaviour::MayBeEndless)
                || function.has(Behaviour::MayBeLong)
                || arguments.iter().map(of).any(Properties::may_hold_lazy),
            call_effects: effects_of_functions_from(function),
            ..declared
        }
    }

    pub fn effects_of_call(&self, function: &Entry, arguments: &[Id]) -> Effects {
        let callbacks = function.behaviours.iter().filter_map(|behaviour| match behaviour {
            Behaviour::Calls(index) => Some(self[*arguments.get(*index)?].properties.call_effects),
            _ => None,
        });
        callbacks.fold(effects_of(function), |all, callback| all | callback)
    }

    /// An argument of `function` as it was before coercion to the parameter's type.
    pub fn argument_as_written(&self, function: &Entry, argument: Id) -> Id {
        match &self[argument].op {
            Op::Coerce { value, coercion } if matches!(coercion.role, Role::Argument(own, _) if own.id == function.id) => {
                *value
            }
            _ => argument,
        }
    }
}

fn result_of_query_operator(
    operator: &QueryOperator,
    first: impl Fn() -> Properties,
) -> Properties {
    use QueryOperator as Q;
    match operator {
        Q::SwitchCase | Q::HasFailed | Q::Catches(_) | Q::BeginCircular(..) => BOOLEAN,
        Q::ErrorPart(ErrorPart::Value | ErrorPart::Map, _) | Q::GetCircular(_) => {
            Properties::UNKNOWN
        }
        Q::ErrorPart(..) => Properties::optional(Items::ATOMIC),
        Q::Uncaught => Properties::NEVER,
        Q::Validate(_) => Properties::one(Items::XNODE),
        Q::Finally => Properties::EMPTY,
        Q::FixedPosition => Properties::one(Items::INTEGER),
        Q::Report => first().or(Properties::one(Items::STRING)),
        Q::Window => first().some(),
        Q::Resume | Q::Outside(_) | Q::SetCircular(_) => first(),
    }
}

fn effects_of_query_operator(operator: &QueryOperator) -> Effects {
    use QueryOperator as Q;
    match operator {
        Q::HasFailed | Q::Catches(_) | Q::Report | Q::Outside(_) | Q::FixedPosition => {
            Effects::NONE
        }
        Q::ErrorPart(..) => Effects::MAKES_IDENTITY,
        // Each of these depends on whether the others have run.
        Q::BeginCircular(..) | Q::SetCircular(_) | Q::GetCircular(_) => {
            Effects::FAILS | Effects::ACTS
        }
        Q::Validate(_) => Effects::FAILS | Effects::ACTS,
        Q::SwitchCase | Q::Window | Q::Uncaught | Q::Resume | Q::Finally => Effects::FAILS,
    }
}

/// The effects of a built-in function, apart from those of its callbacks.
fn effects_of(function: &Entry) -> Effects {
    let acts = function.has(Behaviour::CreatesNodes) || function.has(Behaviour::Reports);
    let gives_containers = Items::possible_in(&function.result.item).overlaps(Items::CONTAINER);
    Effects::FAILS.only_if(!function.has(Behaviour::NeverFails))
        | Effects::ACTS.only_if(acts)
        | Effects::MAKES_IDENTITY
            .only_if(gives_containers && !function.has(Behaviour::GivesItemsOfInput))
}

/// The effects of calling a function that a built-in function makes, or gets from a callback.
fn effects_of_functions_from(function: &Entry) -> Effects {
    let makes_functions = matches!(
        function.result.item,
        ItemType::Function(_) | ItemType::AnyFunction | ItemType::Record(_)
    );
    let gets_functions = function.has_callbacks() && !function.has(Behaviour::GivesItemsOfInput);
    Effects::ALL.only_if(makes_functions || gets_functions)
}
