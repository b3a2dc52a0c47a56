//! Finding, inspecting, making and calling function items.

use xpath4_xdm::atomic::ArithmeticOp;
use xpath4_xdm::sequence::SetOperator;
use xpath4_xdm::types::{FunctionType, Occurrence, SchemaType, SequenceType, Shared};
use xpath4_xdm::{Array, Function, Item, List, Map, QName, Result, Value, bail};

use crate::operators::cast::CastTarget;
use crate::operators::compare::{self, Comparison, Relation};
use crate::operators::{arithmetic, call};
use crate::{Context, catalog};

/// A variadic function gets no more parameters than this, since its signature lists each one.
const LARGEST_ARITY: usize = 1 << 20;

pub fn function_lookup(context: &Context, name: &QName, arity: i64) -> Result<Option<Function>> {
    let Ok(arity) = usize::try_from(arity) else { return Ok(None) };
    if let Some(function) = context.statics().host_function(name, arity) {
        return Ok(Some(function.clone()));
    }
    if let Some(named) = context.statics().schema_type(name).filter(|_| arity <= 1) {
        let target = CastTarget::of_schema_type(named, Occurrence::ZeroOrOne);
        return Ok(target.map(|target| target.function_item(arity, context)));
    }
    let entry = catalog::find(name.uri(), name.local()).filter(|entry| entry.accepts_arity(arity));
    if entry.is_some() && arity > LARGEST_ARITY {
        bail!(FOAR0002, "a function has at most {LARGEST_ARITY} parameters");
    }
    Ok(entry.map(|entry| catalog::function_item(entry, arity, context)))
}

/// Gives the constructor function of a type, if it has one.
pub(super) fn constructor(context: &Context, schema_type: SchemaType) -> Option<Function> {
    let target = CastTarget::of_schema_type(schema_type, Occurrence::ZeroOrOne)?;
    Some(target.constructor_function(context))
}

pub fn function_name(_: &Context, function: Function) -> Result<Option<QName>> {
    Ok(function.name())
}

pub fn function_arity(_: &Context, function: Function) -> Result<usize> {
    Ok(function.arity())
}

pub fn function_identity(_: &Context, function: &Item) -> Result<String> {
    let identity = match function {
        Item::Map(map) => map.identity(),
        Item::Array(array) => array.identity(),
        Item::Function(function) => function.identity(),
        other => bail!(XPTY0004, "expected a function, found {}", other.describe()),
    };
    Ok(format!("f{identity}"))
}

pub fn function_annotations(_: &Context, function: &Item) -> Result<Value> {
    let annotations = function.to_function().and_then(|function| function.annotations());
    let entry =
        |(name, values): &(QName, Value)| Ok(Map::singleton(name.clone().into(), values.clone()));
    Value::collect(annotations.iter().flat_map(|all| all.iter()).map(entry))
}

pub fn apply(_: &Context, function: Function, arguments: Array) -> Result<Value> {
    let function = function.fitted_to(arguments.len());
    if arguments.len() < function.arity() {
        bail!(FOAP0001, "the function {function:?} is applied to {} arguments", arguments.len());
    }
    let mut given: Vec<Value> = arguments.iter().take(function.arity()).cloned().collect();
    // While the array lives, it keeps in memory all that the function reads of a lazy member.
    drop(arguments);
    function.into_call(&mut given)
}

pub fn partial_apply(_: &Context, function: Item, arguments: &Map) -> Result<Value> {
    if arguments.is_empty() {
        return Ok(function.into());
    }
    let last_place = arguments.keys().filter_map(|key| usize::try_from(key.as_i64()?).ok()).max();
    let function = match (function, last_place) {
        (Item::Function(function), Some(last)) if last > function.arity() => {
            function.fitted_to(last).into()
        }
        (function, _) => function,
    };
    // For each parameter, `places` has its index among those that stay open, or `None` if it is
    // given.
    let (mut places, mut given) = (List::new(), Vec::new());
    for index in 0..function.to_function().map_or(0, |function| function.arity()) {
        let argument = arguments.get(&(index + 1).into());
        places.push(argument.is_none().then_some(index - given.len()))?;
        given.extend(argument.cloned());
    }
    call::partial(function.into(), &places, &mut given)
}

pub fn op(context: &Context, symbol: &str) -> Result<Function> {
    static SIGNATURE: FunctionType = FunctionType {
        parameters: Shared::Static(&[SequenceType::ANY, SequenceType::ANY]),
        result: SequenceType::ANY,
    };
    let Some(operator) = BinaryOperator::from_symbol(symbol) else {
        bail!(XPTY0004, "expected a binary operator, found \"{symbol}\"");
    };
    let context = context.clone();
    Ok(Function::native(Shared::Static(&SIGNATURE), move |operands| {
        operator.apply(&context, operands[0].take(), operands[1].take())
    }))
}

/// An operator that `fn:op` can turn into a function.
#[derive(Clone, Copy)]
enum BinaryOperator {
    Comma,
    And,
    Or,
    Otherwise,
    Concatenate,
    Range,
    Arithmetic(ArithmeticOp),
    Compare(Comparison),
    CompareNodes(Relation),
    Set(SetOperator),
}

impl BinaryOperator {
    fn from_symbol(symbol: &str) -> Option<BinaryOperator> {
        use Relation::*;
        Some(match symbol {
            "," => Self::Comma,
            "and" => Self::And,
            "or" => Self::Or,
            "otherwise" => Self::Otherwise,
            "||" => Self::Concatenate,
            "to" => Self::Range,
            "+" => Self::Arithmetic(ArithmeticOp::Add),
            "-" => Self::Arithmetic(ArithmeticOp::Subtract),
            "*" => Self::Arithmetic(ArithmeticOp::Multiply),
            "div" => Self::Arithmetic(ArithmeticOp::Divide),
            "idiv" => Self::Arithmetic(ArithmeticOp::IntegerDivide),
            "mod" => Self::Arithmetic(ArithmeticOp::Modulo),
            "is" => Self::CompareNodes(Equal),
            "is-not" => Self::CompareNodes(NotEqual),
            "<<" | "precedes" => Self::CompareNodes(Less),
            ">>" | "follows" => Self::CompareNodes(Greater),
            "precedes-or-is" => Self::CompareNodes(LessOrEqual),
            "follows-or-is" => Self::CompareNodes(GreaterOrEqual),
            "|" | "union" => Self::Set(SetOperator::Union),
            "intersect" => Self::Set(SetOperator::Intersect),
            "except" => Self::Set(SetOperator::Except),
            _ => [Less, Equal, LessOrEqual, Greater, GreaterOrEqual, NotEqual]
                .into_iter()
                .flat_map(|relation| [Comparison::general(relation), Comparison::value(relation)])
                .find(|comparison| comparison.symbol() == symbol)
                .map(Self::Compare)?,
        })
    }

    fn apply(self, context: &Context, a: Value, b: Value) -> Result<Value> {
        match self {
            Self::Comma => a.concat(b),
            Self::And => Ok((a.effective_boolean_value()? && b.effective_boolean_value()?).into()),
            Self::Or => Ok((a.effective_boolean_value()? || b.effective_boolean_value()?).into()),
            Self::Otherwise => Ok(if a.is_empty()? { b } else { a }),
            Self::Concatenate => {
                let mut joined = a;
                arithmetic::concatenate(&mut joined, &mut [b]).map(|()| joined)
            }
            Self::Range => arithmetic::range(&a, &b),
            Self::Arithmetic(operator) => arithmetic::binary(context, operator, &a, &b),
            Self::Compare(comparison) => comparison.evaluate_once(context, a, b).map(Value::from),
            Self::CompareNodes(relation) => compare::nodes(relation, &a, &b),
            Self::Set(operator) => a.combine(operator, b),
        }
    }
}
