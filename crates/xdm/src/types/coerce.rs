//! The coercion rules.

use super::{
    Field, FunctionType, ItemCheck, ItemType, Occurrence, RecordType, SequenceType, Shared,
};
use crate::{
    Atomic, AtomicType, Callable, Error, Function, Item, Map, QName, Result, SequenceBuilder,
    Value, bail, budget, error,
};

static NUMERIC_MEMBERS: [ItemType; 3] = [
    ItemType::Atomic(AtomicType::Double),
    ItemType::Atomic(AtomicType::Float),
    ItemType::Atomic(AtomicType::Decimal),
];

impl SequenceType {
    /// Converts `value` to this type. A lazy value stays lazy if the type allows many items.
    #[inline]
    pub fn coerce(&self, value: Value) -> Result<Value> {
        if self.needs_no_coercion(&value) { Ok(value) } else { self.convert(value) }
    }

    pub(super) fn convert(&self, value: Value) -> Result<Value> {
        let converted = match value {
            // The type is `empty-sequence()`. Only an array or a JNode can be converted to nothing,
            // so any other item is an error.
            _ if self.occurrence == Occurrence::Zero
                && let Some(first) = value.first()?
                && !matches!(first, Item::Array(_) | Item::JNode(_)) =>
            {
                return Err(mismatch(self, &value.describe()));
            }
            Value::Item(item) => self.item.coerce(item)?,
            // Each untyped node gives one item, so the count is wrong already. The nodes stay as
            // they are, so that the error below is about their number and not their content.
            Value::Nodes(ref nodes)
                if !self.occurrence.allows(nodes.ids().len())
                    && !nodes.tree().has_typed_values() =>
            {
                value
            }
            Value::Nodes(nodes)
                if self.occurrence.allows_many()
                    && !nodes.tree().has_typed_values()
                    && matches!(self.item, ItemType::Atomic(AtomicType::AnyAtomic)) =>
            {
                budget::reserve(nodes.ids().len() * size_of::<Item>())?;
                budget::spend(nodes.ids().len())?;
                let mut node = crate::Node::new(nodes.tree().clone(), 0);
                let typed_value = |&id: &u32| {
                    node.move_to(nodes.tree(), id);
                    node.string_value().with_kind(node.plain_value_kind())
                };
                nodes.ids().iter().map(typed_value).collect()
            }
            _ if matches!(self.item, ItemType::AnyArray)
                && value.lazy_array_members().is_some() =>
            {
                return Ok(value);
            }
            _ if value.is_lazy() && self.occurrence.allows_many() => {
                return self.lazily(Value::Empty, value);
            }
            _ if let Some(kept) = self.fitting_part(&value) => {
                return self.convert_ends(value, kept);
            }
            value => {
                let (mut builder, mut count) = (SequenceBuilder::new(), 0);
                // The members of a lazy array give the same atomic items, and can be read one by
                // one.
                let members = value.lazy_array_members().filter(|_| self.item.is_atomic());
                let mut items = members.unwrap_or(value).into_iter();
                while let Some(item) = items.try_next()? {
                    let converted = self.item.coerce(item)?;
                    if converted.is_lazy() && self.occurrence.allows_many() {
                        return self.lazily(builder.finish().concat(converted)?, items.rest()?);
                    }
                    // A second item is enough to show that there are too many.
                    let needed = if self.occurrence.allows_many() { usize::MAX } else { 2 };
                    let converted = converted.slice(0..needed)?.force()?;
                    count += converted.known_len().unwrap_or(0);
                    if count > 1 && !self.occurrence.allows_many() {
                        return Err(mismatch(self, "a sequence of several items"));
                    }
                    builder.extend(converted)?;
                }
                builder.finish()
            }
        };
        match converted.known_len() {
            Some(len) if self.occurrence.allows(len) => Ok(converted),
            Some(_) => Err(mismatch(self, &converted.describe())),
            None => self.convert(converted),
        }
    }

    /// The items of `converted`, and then those of `rest`, which are converted as they are read.
    fn lazily(&self, converted: Value, rest: Value) -> Result<Value> {
        let rest = match &self.item {
            ItemType::Any => rest,
            wanted => {
                let members = rest.lazy_array_members().filter(|_| wanted.is_atomic());
                members.unwrap_or(rest).checked_lazily(ItemCheck::Coerce(wanted.clone()))
            }
        };
        let value = converted.concat(rest)?;
        if !self.occurrence.allows_none() && value.is_empty()? {
            return Err(mismatch(self, &Value::Empty.describe()));
        }
        Ok(value)
    }
}

#[cold]
fn mismatch(expected: &dyn std::fmt::Display, found: &str) -> Error {
    error!(XPTY0004, "expected {expected}, found {found}")
}

impl ItemType {
    /// Converts one item. It may give any number of items, since atomizing an array, a JNode or a
    /// typed node can.
    pub fn coerce(&self, item: Item) -> Result<Value> {
        match (self, item) {
            (_, item) if self.needs_no_coercion(&item) => Ok(item.into()),
            (ItemType::Atomic(kind), Item::Atomic(atomic)) => {
                Ok(coerce_atomic(atomic, *kind)?.into())
            }
            (_, Item::Node(node))
                if self.is_atomic()
                    && let Some(text) = node.plain_value() =>
            {
                self.coerce(text.into())
            }
            (ItemType::Simple(wanted), item) => wanted.coerce(self, item),
            (ItemType::Choice(alternatives), item @ Item::Derived(_)) => {
                budget::descend(|| self.coerce_to_one_of(alternatives, item))
            }
            (_, Item::Node(node)) if self.is_atomic() => {
                SequenceType::new(self.clone(), Occurrence::ZeroOrMore).coerce(node.typed_value()?)
            }
            (_, item) if self.is_atomic() && item.as_atomic().is_none() => {
                let any_number = SequenceType::new(self.clone(), Occurrence::ZeroOrMore);
                any_number.coerce(Value::from(item).atomize()?)
            }
            (ItemType::Numeric, item) => self.coerce_to_one_of(&NUMERIC_MEMBERS, item),
            (ItemType::Choice(alternatives), item) => {
                budget::descend(|| self.coerce_to_one_of(alternatives, item))
            }
            (ItemType::Enum(_), Item::Atomic(Atomic::String(text)))
                if !text.kind().derives_from(AtomicType::String) =>
            {
                self.coerce(text.with_kind(AtomicType::String).into())
            }
            (ItemType::Error, Item::Atomic(atomic)) if atomic.is_untyped() => {
                bail!(FORG0001, "no value can be cast to xs:error")
            }
            (_, Item::JNode(node)) if !self.matches(&node.clone().into())? => {
                let any_number = SequenceType::new(self.clone(), Occurrence::ZeroOrMore);
                budget::descend(|| any_number.coerce(node.value().clone()))
            }
            (ItemType::Array(member), Item::Array(array)) => {
                budget::descend(|| self.convert_array(member, array))
            }
            (ItemType::Map(entry), Item::Map(map)) => {
                budget::descend(|| self.convert_map(entry, map))
            }
            (ItemType::Record(wanted), Item::Map(map)) => {
                budget::descend(|| Ok(wanted.coerce(map)?.into()))
            }
            (ItemType::Link(link), item) => link.target().coerce(item),
            (ItemType::Function(wanted), item) => match item.to_function() {
                Some(function) => Ok(wanted.coerce(function)?.into()),
                None => Err(mismatch(self, &item.describe())),
            },
            (_, item) if self.matches(&item)? => Ok(item.into()),
            (_, item) => Err(mismatch(self, &item.describe())),
        }
    }

    fn coerce_to_one_of(&self, alternatives: &[ItemType], item: Item) -> Result<Value> {
        for alternative in alternatives {
            if alternative.matches(&item)? {
                return alternative.coerce(item);
            }
        }
        let mut first_error: Option<Error> = None;
        for alternative in alternatives {
            match alternative.coerce(item.clone()) {
                Err(error) if error.limit().is_none() => first_error = first_error.or(Some(error)),
                result => return result,
            }
        }
        Err(first_error
            .filter(|error| !error.is("XPTY0004"))
            .unwrap_or_else(|| mismatch(self, &item.describe())))
    }
}

fn coerce_atomic(atomic: Atomic, wanted: AtomicType) -> Result<Atomic> {
    use AtomicType::*;
    // This is a shortcut for counts and positions, which the catalog declares with these types.
    if let (Some(number @ 1..), NonNegativeInteger | PositiveInteger) = (atomic.as_i64(), wanted) {
        return Ok(Atomic::Integer(number, wanted));
    }
    match (atomic.kind().primitive(), wanted) {
        (UntypedAtomic, QName | Notation) => {
            bail!(
                XPTY0117,
                "an untyped value cannot be converted to {wanted}, which needs namespaces"
            )
        }
        (UntypedAtomic, _)
        | (Decimal | Double | Float, Decimal | Double | Float)
        | (String, AnyUri)
        | (AnyUri, String)
        | (HexBinary, Base64Binary)
        | (Base64Binary, HexBinary) => atomic.cast(wanted),
        (primitive, _) => (primitive == wanted.primitive())
            .then(|| atomic.relabel(wanted))
            .flatten()
            .ok_or_else(|| mismatch(&wanted, &Item::Atomic(atomic).describe())),
    }
}

impl Shared<RecordType> {
    /// Makes a record of this type from a map, whose missing fields become empty.
    pub fn coerce(&self, map: Map) -> Result<Map> {
        let convert = |field: &Field, value: &mut Value| {
            if !field.value.needs_no_coercion(value) {
                let in_field =
                    |error: Error| error.context(format_args!("field \"{}\"", &*field.name));
                *value = field.value.convert(value.take()).map_err(in_field)?;
            }
            Ok(())
        };
        if map.record_type().is_some_and(|own| own.is_same(self)) {
            return Ok(map);
        } else if map.has_fields_of(self) {
            return map.into_record(self, convert);
        }
        if let Some(key) =
            map.keys().find(|key| key.as_str().and_then(|name| self.field(name)).is_none())
        {
            bail!(XPTY0004, "{} has no field \"{key}\"", &**self);
        }
        let values = self.fields.iter().map(|field| {
            let mut value = map.get_str(&field.name).cloned().unwrap_or_default();
            convert(field, &mut value).map(|()| value)
        });
        Ok(Map::record(self.clone(), values.collect::<Result<_>>()?))
    }
}

impl FunctionType {
    #[inline]
    pub fn coerce_arguments(&self, arguments: &mut [Value]) -> Result<()> {
        for (index, (argument, wanted)) in arguments.iter_mut().zip(&*self.parameters).enumerate() {
            if !wanted.needs_no_coercion(argument) {
                let in_argument =
                    |error: Error| error.context(format_args!("argument {}", index + 1));
                *argument = wanted.convert(argument.take()).map_err(in_argument)?;
            }
        }
        Ok(())
    }
}

impl Shared<FunctionType> {
    /// Function coercion.
    pub fn coerce(&self, function: Function) -> Result<Function> {
        let function = self.fit(function);
        let arity = function.arity();
        if arity > self.parameters.len() {
            return Err(mismatch(&**self, &Item::Function(function).describe()));
        }
        // A function that was coerced to this very type is not wrapped again. Otherwise a recursive
        // function that passes its argument on would wrap it once for each level.
        let is_ours =
            |coerced: &Coerced| std::ptr::eq::<FunctionType>(&*coerced.signature, &**self);
        if function.downcast().is_some_and(is_ours) {
            return Ok(function);
        }
        let takes_anything = self.parameters.iter().all(SequenceType::is_any);
        let signature = self.clone();
        Ok(Function::new(Coerced { function: Some(function), signature, takes_anything }))
    }

    /// Chooses the form of a host's function that has optional parameters.
    fn fit(&self, function: Function) -> Function {
        // After the items, a built-in function offers its callback a position or the groups of a
        // match. An optional parameter, as in Python's `str.strip`, is not meant for those.
        let offers_extra = matches!(self, Shared::Static(_))
            && matches!(&*self.parameters, [_, .., last] if !matches!(last.item, ItemType::Any));
        function.fitted_to(self.parameters.len() - usize::from(offers_extra))
    }
}

impl Function {
    /// The function that the latest coercion wrapped, or else this one.
    pub fn before_coercion(&self) -> &Function {
        self.downcast::<Coerced>().and_then(|coerced| coerced.function.as_ref()).unwrap_or(self)
    }
}

/// The result of function coercion: it converts the arguments and the result of the function that
/// it wraps.
struct Coerced {
    /// Absent after the last call.
    function: Option<Function>,
    signature: Shared<FunctionType>,
    /// Whether all parameters are `item()*`, so that the arguments need no coercion.
    takes_anything: bool,
}

impl Callable for Coerced {
    fn name(&self) -> Option<QName> {
        budget::with_stack(|| self.function.as_ref()?.name())
    }

    fn annotations(&self) -> Option<crate::Annotations> {
        budget::with_stack(|| self.function.as_ref()?.annotations())
    }

    fn signature(&self) -> Shared<FunctionType> {
        self.signature.clone()
    }

    fn arity(&self) -> usize {
        self.signature.parameters.len()
    }

    fn call(&self, arguments: &mut [Value]) -> Result<Value> {
        let Some(function) = &self.function else { return Ok(Value::Empty) };
        self.around(function.arity(), arguments, |arguments| function.call_with(arguments))
    }

    fn call_into(&self, arguments: &mut [Value], target: &mut Value) -> Result<()> {
        let Some(function) = &self.function else { return target.set_result(Ok(Value::Empty)) };
        if !self.takes_anything {
            self.signature.coerce_arguments(arguments)?;
        }
        function.call_from_wrapper(arguments, target)?;
        if !self.signature.result.needs_no_coercion(target) {
            *target = self.convert_result(target.take())?;
        }
        Ok(())
    }

    fn call_once(&mut self, arguments: &mut [Value]) -> Result<Value> {
        let Some(function) = self.function.take() else { return Ok(Value::Empty) };
        self.around(function.arity(), arguments, |arguments| function.into_call(arguments))
    }
}

impl Coerced {
    /// Coerces the arguments, makes the call with the first `arity` of them, and coerces its result.
    #[inline(always)]
    fn around(
        &self,
        arity: usize,
        arguments: &mut [Value],
        call: impl FnOnce(&mut [Value]) -> Result<Value>,
    ) -> Result<Value> {
        self.signature.coerce_arguments(arguments)?;
        let result = call(&mut arguments[..arity]);
        if result.as_ref().is_ok_and(|value| self.signature.result.needs_no_coercion(value)) {
            return result;
        }
        self.convert_result(result?)
    }

    fn convert_result(&self, result: Value) -> Result<Value> {
        self.signature
            .result
            .convert(result)
            .map_err(|error| error.context("the function's result"))
    }
}
