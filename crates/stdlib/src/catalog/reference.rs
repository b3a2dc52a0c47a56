//! Built-in functions as function items.

use xpath4_xdm::types::{FunctionType, Shared};
use xpath4_xdm::{Callable, Function, QName, Result, Value, budget};

use super::{BuiltIn, Entry, Fallback};
use crate::Context;

/// `name#arity`, for an arity that the entry accepts. It keeps `context` and its focus.
pub fn function_item(entry: &'static Entry, arity: usize, context: &Context) -> Function {
    Function::new(Reference { entry, arity, context: context.clone() })
}

/// Whether a callback argument is `function#arity`, so that a body can do without calling it.
pub fn is_reference_to(callback: &Function, function: BuiltIn, arity: usize) -> bool {
    callback.before_coercion().downcast().is_some_and(|reference: &Reference| {
        (reference.entry.id, reference.arity) == (function, arity)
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
        budget::spend_unchecked(self.arity);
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
        (!uses_context).then_some((self.entry.id as u64) << 32 | self.arity as u64)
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
        self.entry.call(&self.context, &mut all)
    }
}

impl Fallback {
    fn evaluate(&self, context: &Context) -> Result<Value> {
        let item = |function: BuiltIn, arity| function_item(function.entry(), arity, context);
        match self {
            Fallback::Constant(constant) => Ok(constant.to_value()),
            Fallback::ContextValue => Ok(context.focus()?.value.clone()),
            Fallback::ContextString => item(BuiltIn::String, 0).call([]),
            Fallback::DefaultCollation | Fallback::Omitted => Ok(Value::Empty),
            Fallback::ImplicitTimezone => item(BuiltIn::ImplicitTimezone, 0).call([]),
            Fallback::Function(function, arity) => Ok(item(*function, *arity).into()),
        }
    }
}
