//! Built-in functions as function items.

use xpath4_xdm::name::namespace;
use xpath4_xdm::types::{FunctionType, Shared};
use xpath4_xdm::{Callable, Function, QName, Result, Value, error};

use super::{Entry, Fallback};
use crate::Context;

/// `name#arity`, for an arity that the entry accepts. It keeps `context` and its focus.
pub fn function_item(entry: &'static Entry, arity: usize, context: &Context) -> Function {
    Function::new(Reference { entry, arity, context: context.clone() })
}

/// Whether a callback argument is `fn:local#arity`, so that a body can do without calling it.
pub fn is_reference_to(callback: &Function, local: &str, arity: usize) -> bool {
    callback.before_coercion().downcast().is_some_and(|reference: &Reference| {
        (reference.entry.prefix, reference.entry.local, reference.arity) == ("fn", local, arity)
    })
}

struct Reference {
    entry: &'static Entry,
    arity: usize,
    context: Context,
}

impl Callable for Reference {
    fn name(&self) -> Option<QName> {
        Some(self.entry.name())
    }

    fn signature(&self) -> Shared<FunctionType> {
        let parameters =
            (0..self.arity).map(|index| self.entry.parameter(index).value_type.clone());
        Shared::new(FunctionType {
            parameters: parameters.collect(),
            result: self.entry.result.clone(),
        })
    }

    fn arity(&self) -> usize {
        self.arity
    }

    fn definition(&self) -> Option<u64> {
        let mut omitted = self.entry.parameters.iter().skip(self.arity);
        let uses_context = self.entry.is_context_dependent
            || omitted.any(|parameter| {
                !matches!(parameter.default, Some(Fallback::Constant(_) | Fallback::Omitted))
            });
        let place = super::entries().iter().position(|entry| std::ptr::eq(entry, self.entry))?;
        (!uses_context).then_some((place as u64) << 32 | self.arity as u64)
    }

    fn call(&self, arguments: &mut [Value]) -> Result<Value> {
        let mut all: Vec<Value> = arguments.iter_mut().map(Value::take).collect();
        for parameter in self.entry.parameters.iter().skip(self.arity) {
            if matches!(parameter.default, Some(Fallback::Omitted)) {
                break;
            }
            all.push(
                parameter
                    .default
                    .as_ref()
                    .map_or(Ok(Value::Empty), |default| default.evaluate(&self.context))?,
            );
        }
        for (index, argument) in all.iter_mut().enumerate() {
            let coerced = self.entry.parameter(index).value_type.coerce(argument.take());
            *argument = coerced.map_err(|error| self.entry.blame(index, error))?;
        }
        (self.entry.body)(&self.context, &mut all)
    }
}

impl Fallback {
    fn evaluate(&self, context: &Context) -> Result<Value> {
        let call = |local: &str, arity: usize| {
            let entry = super::find(namespace::FN, local)
                .ok_or_else(|| error!(XPST0017, "there is no fn:{local}"))?;
            Ok(function_item(entry, arity, context))
        };
        match self {
            Fallback::Constant(constant) => Ok(constant.to_value()),
            Fallback::ContextValue => Ok(context.focus()?.value.clone()),
            Fallback::ContextString => call("string", 0)?.call([]),
            Fallback::DefaultCollation | Fallback::Omitted => Ok(Value::Empty),
            Fallback::ImplicitTimezone => call("implicit-timezone", 0)?.call([]),
            Fallback::Function(local, arity) => call(local, *arity).map(Value::from),
        }
    }
}
