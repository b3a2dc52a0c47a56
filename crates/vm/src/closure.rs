//! Routines as function items.

use std::cell::Cell;

use xpath4_xdm::Handle;
use xpath4_xdm::types::{FunctionType, SequenceType, Shared};
use xpath4_xdm::{Annotations, Callable, EntryPoint, Function, Item, QName, Result, Value};

use crate::Routine;
use crate::evaluation::Evaluation;
use crate::fiber::too_deep;

pub struct Closure {
    evaluation: Handle<Evaluation>,
    routine: usize,
    pub captures: Vec<Value>,
}

impl Closure {
    pub fn create(evaluation: &Handle<Evaluation>, routine: u32, captures: &mut [Value]) -> Value {
        let captures = captures.iter_mut().map(Value::take).collect();
        Function::new(Closure {
            evaluation: evaluation.clone(),
            routine: routine as usize,
            captures,
        })
        .into()
    }

    /// The routine that `function` runs, if it can do so on a fiber of `evaluation` with this
    /// many arguments.
    #[inline(always)]
    pub fn routine_of<'a>(
        function: &Value,
        evaluation: &'a Evaluation,
        arity: u32,
    ) -> Option<&'a Routine> {
        let Value::Item(Item::Function(function)) = function else { return None };
        let EntryPoint { owner, routine } = function.entry_point();
        let routines = (owner == std::ptr::from_ref(evaluation).addr())
            .then_some(&evaluation.program.tables.routines)?;
        routines.get(routine).filter(|routine| routine.parameters == arity)
    }

    #[inline(always)]
    pub fn of(function: &Value) -> Option<&Closure> {
        if let Value::Item(Item::Function(function)) = function {
            function.downcast()
        } else {
            None
        }
    }

    fn routine(&self) -> &Routine {
        &self.evaluation.program.tables.routines[self.routine]
    }
}

impl Callable for Closure {
    /// No other evaluation can have this address while the closure keeps it alive.
    fn entry_point(&self) -> EntryPoint {
        EntryPoint {
            owner: std::ptr::from_ref::<Evaluation>(&self.evaluation).addr(),
            routine: self.routine,
        }
    }

    fn name(&self) -> Option<QName> {
        self.routine().title.as_ref()?.name.clone()
    }

    fn annotations(&self) -> Option<Annotations> {
        Some(self.routine().title.as_ref()?.annotations.clone())
    }

    fn definition(&self) -> Option<u64> {
        self.routine().title.as_ref()?.definition
    }

    fn signature(&self) -> Shared<FunctionType> {
        self.routine().signature.clone().unwrap_or_else(|| {
            let parameters = std::iter::repeat_n(SequenceType::ANY, self.arity()).collect();
            Shared::new(FunctionType { parameters, result: SequenceType::ANY })
        })
    }

    fn arity(&self) -> usize {
        self.routine().parameters as usize
    }

    fn held_bytes(&self) -> usize {
        size_of_val(&self.captures[..])
    }

    fn call(&self, arguments: &mut [Value]) -> Result<Value> {
        let mut result = Value::Empty;
        self.call_into(arguments, &mut result).map(|()| result)
    }

    #[inline]
    fn call_into(&self, arguments: &mut [Value], target: &mut Value) -> Result<()> {
        let _callback = Callback::begin(self.evaluation.max_call_depth)?;
        self.evaluation.with_fiber(|fiber| {
            fiber.enter(self.routine(), arguments, &self.captures)?;
            fiber.run(&self.evaluation)?;
            target.move_from(&mut fiber.output);
            // A move may leave a copy behind, and the next user of the fiber expects none.
            fiber.output.clear();
            Ok(())
        })
    }

    fn call_once(&mut self, arguments: &mut [Value]) -> Result<Value> {
        let _callback = Callback::begin(self.evaluation.max_call_depth)?;
        let captures = std::mem::take(&mut self.captures);
        self.evaluation.with_fiber(|fiber| {
            fiber.enter(self.routine(), arguments, &captures)?;
            drop(captures);
            fiber.run(&self.evaluation)?;
            Ok(fiber.output.take())
        })
    }
}

thread_local! {
    static CALLBACKS: Cell<usize> = const { Cell::new(0) };
}

/// A call from native code. Each has a fiber of its own, so no fiber sees how deeply they nest.
struct Callback;

impl Callback {
    fn begin(max_depth: usize) -> Result<Callback> {
        if CALLBACKS.get() >= max_depth {
            return Err(too_deep(max_depth));
        }
        CALLBACKS.set(CALLBACKS.get() + 1);
        Ok(Callback)
    }
}

impl Drop for Callback {
    fn drop(&mut self) {
        CALLBACKS.set(CALLBACKS.get() - 1);
    }
}
