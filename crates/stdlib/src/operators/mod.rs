//! What the language's operators do to values. The VM has instructions for the common cases of the
//! common ones, and reaches everything else through [`Operator`].
//!
//! This file lists those operators and dispatches them. Each other file has one family of them.
//! They get evaluated operands, and know nothing of syntax, bytecode or registers.

pub mod arithmetic;
pub mod call;
pub mod cast;
pub mod compare;
mod construct;
pub mod index;
pub mod lookup;
pub mod node_test;
mod path;
pub mod query;
pub mod select;
mod xpath1;

use std::fmt;
use std::sync::Arc;

use xpath4_xdm::Handle;
use xpath4_xdm::map::Keys;
use xpath4_xdm::sequence::SetOperator;
use xpath4_xdm::types::SequenceType;
use xpath4_xdm::{Array, Error, Map, NodeKind, Result, Value, bail};

use crate::Context;
use crate::catalog::{self, Entry};
use crate::context::{Focus, StaticContext};
use crate::functions::arrange::Arrangement;
use cast::CastTarget;
use compare::{Comparison, Relation};
pub use construct::{ConstructorContext, Writer};
use index::{Join, Stage};
use query::QueryOperator;

/// An operation on evaluated operands. The comments call the first operand `a` and the second `b`.
#[derive(Clone, Debug)]
pub enum Operator {
    /// Raises the error.
    Fail(Error),
    /// `-a`
    Negate,
    /// `+a`
    Plus,
    /// `a to b`
    Range,
    /// `a is b`, `a << b` and the like.
    CompareNodes(Relation),
    /// `a union b` and the like.
    Set(SetOperator),
    /// `{a}` in a string template.
    TemplatePart,
    /// `a instance of T`
    InstanceOf(SequenceType),
    /// `a treat as T`
    Treat(SequenceType),
    /// `a cast as T`
    Cast(CastTarget),
    /// `a castable as T`
    Castable(CastTarget),

    /// `a[position() op b]`, where `b` does not use the focus.
    SelectWhere(Comparison),
    /// How far a sequence must be counted for a comparison with `a`.
    CountLimit(Comparison),
    /// How many items of `a` can be skipped before the first for which `position() op b` holds.
    CountBefore(Comparison),
    /// `count(a)`, but at most `b`.
    CountUpTo,
    /// The sign of `count(a) - count(b)`.
    CompareCounts,
    /// `a op b`. Unlike the instructions, it takes its operands, so lazy ones need not keep their
    /// items.
    Compare(Comparison),

    /// A step of a search through an index.
    Join(Stage, Arc<Join>),
    /// The nodes of `a` that may stand in this relation of document order to `b`. Others may be
    /// among them.
    NodesWhere(Relation),

    /// A leading `/`, from the context value.
    Root,
    /// A number other than zero that the items of one tree have in common.
    TreeOf,
    /// The left operand of `/`, converted to GNodes.
    Origins,
    /// What the right operand of `/` gave, in document order if it is nodes.
    PathResult,
    /// Nodes in document order without duplicates.
    DocumentOrder,
    /// `a/b`, for one origin and a `b` that does not use the focus.
    KeyStep,
    /// Whether node `a` passes the dynamic node test `{b}` on an axis of this principal kind.
    HasName(NodeKind),

    /// `{ … }`. For each flag, the operands have a key and a value if it is true, or else maps to
    /// include.
    Map(Vec<bool>),
    /// A map with these keys, from a value for each.
    Shape(Shape),
    /// `[a, b, …]`
    SquareArray,
    /// `array { a }`
    CurlyArray,
    /// `array { a, b, … }`, with `?*` after the operand at this place.
    Splice(usize),
    /// `a?*`
    LookupAll,
    /// The members of the arrays `a`, each in an array of its own.
    Members,
    /// The entries of the maps `a`, each as an array of key and value.
    Entries,
    /// The options `a` of `map:build` as those of `map:merge`, whose default differs.
    MergeOptions,
    /// A stand-in for the key function of a sort. The members of `a` are the keys of the items.
    KeyTable,
    /// The sign of the order of two keys of `fn:highest`.
    CompareKeys,
    /// `a = map:keys(b)`
    IsAmongKeys,
    /// `map:keys(a)[1]`
    FirstKey,
    /// `a +:= b`
    RecordPut,
    /// A node constructor: the name if the kind has one, then the content. Most need no
    /// [`ConstructorContext`].
    Construct(NodeKind, Option<Arc<ConstructorContext>>),

    /// The values of one tuple of a FLWOR expression, as an array.
    Tuple,
    /// Is never applied. It only names the clause that a list of tuples is made for.
    Arrange(Arc<Arrangement>),
    Query(QueryOperator),
    /// The operator, in a static context other than that of the query's body.
    Within(Handle<StaticContext>, Box<Operator>),
    /// A call of a built-in function, whose arguments are coerced. It occurs only inside `Within`.
    Call(&'static Entry),

    /// `name#arity`. The operands are the focus to capture: whether there is one, and its value,
    /// position and size.
    Reference(&'static Entry, usize),
    /// A call to a built-in that reads the focus: the arguments, then a focus as above.
    CallWithFocus(&'static Entry),
    /// A constructor function of this arity as a function item; a focus follows for arity zero.
    Constructor(CastTarget, usize),
    /// The functions `a` with some arguments: for each parameter, its place among the
    /// placeholders, or `None` to take the next operand.
    Partial(Vec<Option<usize>>),

    /// An operand of arithmetic in XPath 1.0 mode.
    Xpath1Number,
    /// A general comparison in XPath 1.0 mode.
    Xpath1Compare(Relation),
    /// An argument in XPath 1.0 mode, before it is coerced to this type.
    Xpath1Argument(SequenceType),
}

#[derive(Clone)]
pub struct Shape(pub Handle<Keys>);

impl fmt::Debug for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keys: Vec<String> = self.0.as_slice().iter().map(ToString::to_string).collect();
        f.write_str(&keys.join(", "))
    }
}

impl fmt::Debug for Join {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.recipe)
    }
}

impl Operator {
    /// The operator without the `Within` around it, if there is one.
    pub fn without_context(&self) -> &Operator {
        if let Operator::Within(_, operator) = self { operator } else { self }
    }

    /// Applies the operator. It may take the operands.
    pub fn apply(&self, context: &Context, operands: &mut [Value]) -> Result<Value> {
        match (self, operands) {
            (Operator::Fail(error), _) => Err(error.clone()),
            (Operator::Negate, [a]) => arithmetic::unary(a, xpath4_xdm::atomic::negate),
            (Operator::Plus, [a]) => arithmetic::unary(a, xpath4_xdm::atomic::unary_plus),
            (Operator::Range, [a, b]) => arithmetic::range(a, b),
            (Operator::CompareNodes(relation), [a, b]) => compare::nodes(*relation, a, b),
            (Operator::Set(operator), [a, b]) => a.take().combine(*operator, b.take()),
            (Operator::TemplatePart, [a]) => {
                Ok(construct::join_with_spaces(a.take())?.unwrap_or_default().into())
            }
            (Operator::InstanceOf(wanted), [a @ Value::Lazy(_)]) => {
                Ok(wanted.matches_items(a.take())?.into())
            }
            (Operator::InstanceOf(wanted), [a]) => Ok(wanted.matches(a)?.into()),
            (Operator::Treat(wanted), [a]) => cast::treat(a.take(), wanted),
            (Operator::Cast(target), [a]) => target.cast(context, a),
            (Operator::Castable(target), [a]) => target.accepts(context, a.take()).map(Value::from),
            (Operator::SelectWhere(comparison), [a, b]) => {
                select::select_where(context, a.take(), *comparison, b.take())
            }
            (Operator::CountLimit(comparison), [a]) => Ok(select::count_limit(*comparison, a)),
            (Operator::CountBefore(comparison), [a, b]) => {
                Ok(select::count_before(a, *comparison, b))
            }
            (Operator::MergeOptions, [a]) => crate::functions::map::merge_options(a),
            (Operator::CompareCounts, [a, b]) => select::compare_counts(a.take(), b.take()),
            (Operator::Compare(comparison), [a, b]) => {
                comparison.evaluate_once(context, a.take(), b.take()).map(Value::from)
            }
            (Operator::CountUpTo, [a, b]) => select::count_up_to(a.take(), b),
            (Operator::Root, [a]) => path::roots(a),
            (Operator::TreeOf, [a]) => Ok(path::tree_of(a).into()),
            (Operator::Origins, [a]) => path::origins(a.take()),
            (Operator::PathResult, [a]) => path::result(a.take()),
            (Operator::DocumentOrder, [a]) => a.take().in_document_order(),
            (Operator::KeyStep, [a, b]) => path::key_step(a, b.take()),
            (Operator::HasName(kind), [a, b]) => path::has_name(*kind, a, b).map(Value::from),
            (Operator::Map(is_pair), operands) => {
                lookup::construct_map(is_pair, operands).map(Value::from)
            }
            (Operator::Shape(keys), values) => {
                Ok(Map::with_keys(keys.0.clone(), values.iter_mut().map(Value::take).collect())
                    .into())
            }
            (Operator::SquareArray | Operator::Tuple, members) => {
                Ok(members.iter_mut().map(Value::take).collect::<Array>().into())
            }
            (Operator::CurlyArray, [a]) => Array::of_items(a.take()).map(Value::from),
            (Operator::Splice(place), parts) => lookup::splice(parts, *place).map(Value::from),
            (Operator::CompareKeys, [a, b]) => crate::functions::compare_keys(context, a, b),
            (Operator::LookupAll, [a]) => lookup::all(a.take()),
            (Operator::Members, [a]) => lookup::members(a.take()),
            (Operator::Entries, [a]) => lookup::entries(a.take()),
            (Operator::KeyTable, [a]) => crate::functions::KeyTable::of(a),
            (Operator::IsAmongKeys, [a, b]) => {
                lookup::is_among_keys(context, a, b).map(Value::from)
            }
            (Operator::FirstKey, [a]) => lookup::first_key(a),
            (Operator::RecordPut, [a, b]) => lookup::record_put(a.take(), b.take()),
            (Operator::Construct(kind, setting), [name @ .., content]) => {
                let name = name.first().unwrap_or(&Value::Empty);
                construct::node(
                    ConstructorContext::statics(setting, context),
                    *kind,
                    name,
                    content.take(),
                )
            }
            (Operator::Query(operator), operands) => operator.apply(context, operands),
            (Operator::Within(statics, operator), operands) => {
                operator.apply(&context.within(statics), operands)
            }
            (Operator::Call(entry), arguments) => entry.call(context, arguments),
            (Operator::Reference(entry, arity), focus) => {
                Ok(catalog::function_item(entry, *arity, &focused(context, focus)).into())
            }
            (Operator::CallWithFocus(entry), operands) => {
                let (arguments, focus) = operands.split_at_mut(entry.parameters.len());
                entry.call(&focused(context, focus), arguments)
            }
            (Operator::Constructor(target, arity), focus) => {
                Ok(target.function_item(*arity, &focused(context, focus)).into())
            }
            (Operator::Join(stage, join), operands) => join.apply(*stage, context, operands),
            (Operator::NodesWhere(relation), [a, b]) => index::nodes_where(*relation, a.take(), b),
            (Operator::Partial(places), [functions, given @ ..]) => {
                call::partial(functions.take(), places, given)
            }
            (Operator::Xpath1Number, [a]) => xpath1::operand(a.take()),
            (Operator::Xpath1Compare(relation), [a, b]) => {
                xpath1::compare(context, *relation, a.take(), b.take()).map(Value::from)
            }
            (Operator::Xpath1Argument(wanted), [a]) => xpath1::argument(a.take(), wanted),
            (_, operands) => bail!(XPTY0004, "{self} cannot take {} operands", operands.len()),
        }
    }
}

fn focused(context: &Context, focus: &mut [Value]) -> Context {
    let number = |value: &Value| value.as_i64().unwrap_or(1) as usize;
    match focus {
        [present, value, position, size] if present.as_bool() == Some(true) => {
            context.with_focus(Focus {
                value: value.take(),
                position: number(position),
                size: number(size),
            })
        }
        _ => context.clone(),
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Operator::Fail(error) => write!(f, "Fail({})", error.code().local()),
            Operator::Map(_) => f.write_str("Map"),
            Operator::Construct(kind, _) => write!(f, "Construct({kind:?})"),
            Operator::Arrange(arrangement) => write!(f, "{arrangement:?}"),
            Operator::Query(QueryOperator::ErrorPart(part, _)) => write!(f, "Error{part:?}"),
            Operator::Query(operator) => write!(f, "{operator:?}"),
            Operator::Within(statics, operator) => write!(f, "{operator} in {:?}", **statics),
            Operator::Join(stage, _) => write!(f, "{stage:?}"),
            Operator::Shape(keys) => write!(f, "Map({keys:?})"),
            Operator::Cast(target) if !target.is_list => write!(f, "Cast({})", target.wanted),
            _ => fmt::Debug::fmt(self, f),
        }
    }
}
