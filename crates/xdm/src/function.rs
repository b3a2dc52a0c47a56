//! Function items.

use std::any::Any;
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::budget::{self, Charge};
use crate::disposal::dispose;
use crate::handle::{Handle, Held};
use crate::types::{FunctionType, Shared};
use crate::{QName, Result, Value, bail};

/// The name and the values of each annotation.
pub type Annotations = std::sync::Arc<[(QName, Value)]>;

/// The behaviour of a function item. An implementation carries all the context that it needs.
pub trait Callable: Any + Send + Sync {
    fn name(&self) -> Option<QName> {
        None
    }

    fn annotations(&self) -> Option<Annotations> {
        None
    }

    fn signature(&self) -> Shared<FunctionType>;

    fn arity(&self) -> usize {
        self.signature().parameters.len()
    }

    /// A number below 2^63 that all function items with exactly this behaviour share. It serves as
    /// their identity.
    fn definition(&self) -> Option<u64> {
        None
    }

    fn entry_point(&self) -> EntryPoint {
        EntryPoint::default()
    }

    /// The memory that the function holds beyond its own size, apart from values that have their
    /// own charges.
    fn held_bytes(&self) -> usize {
        0
    }

    /// For a host's function with optional parameters: the form with the most parameters that has
    /// at most `_count` of them.
    fn form_within(&self, _count: usize) -> Option<Function> {
        None
    }

    /// Calls the function with exactly `arity` arguments. It coerces them itself, and may take
    /// them.
    fn call(&self, arguments: &mut [Value]) -> Result<Value>;

    /// [`Callable::call`], with the result written straight to `target`.
    fn call_into(&self, arguments: &mut [Value], target: &mut Value) -> Result<()> {
        target.set_result(self.call(arguments))
    }

    /// Calls the function for the last time. It may use up the values that it has captured, so that
    /// a lazy sequence among them need not keep the items that are read.
    fn call_once(&mut self, arguments: &mut [Value]) -> Result<Value> {
        self.call(arguments)
    }
}

/// Lets an interpreter recognize a function of its own without a virtual call.
#[derive(Clone, Copy, Default)]
pub struct EntryPoint {
    /// The address of the evaluation that runs the function. It is zero for a function that is not
    /// interpreted.
    pub owner: usize,
    pub routine: usize,
}

#[derive(Clone)]
pub struct Function(Handle<Identified<dyn Callable>>);

/// A callable with its identity, and with the facts that a call reads without a virtual call.
struct Identified<T: ?Sized> {
    identity: Identity,
    entry_point: EntryPoint,
    arity: usize,
    _charge: Charge,
    callable: T,
}

impl Function {
    pub fn new<T: Callable>(callable: T) -> Function {
        let held: Box<Held<Identified<dyn Callable>>> = Held::new(Identified {
            identity: Identity::default(),
            entry_point: callable.entry_point(),
            arity: callable.arity(),
            _charge: Charge::new(size_of::<Identified<Owner<T>>>() + callable.held_bytes()),
            callable: Owner(Some(callable)),
        });
        Function(held.into())
    }

    /// An anonymous function written in Rust. `body` gets arguments coerced to the signature.
    pub fn native(
        signature: Shared<FunctionType>,
        body: impl Fn(&mut [Value]) -> Result<Value> + Send + Sync + 'static,
    ) -> Function {
        Function::new(Native { signature, body })
    }

    pub fn name(&self) -> Option<QName> {
        self.0.callable.name()
    }

    pub fn annotations(&self) -> Option<Annotations> {
        self.0.callable.annotations()
    }

    pub fn signature(&self) -> Shared<FunctionType> {
        self.0.callable.signature()
    }

    #[inline]
    pub fn arity(&self) -> usize {
        self.0.arity
    }

    /// The form of a host's function that has this other number of parameters.
    pub fn with_arity(&self, arity: usize) -> Option<Function> {
        self.0.callable.form_within(arity).filter(|form| form.arity() == arity)
    }

    /// The form of the function that takes the most of `count` arguments. Most have just one form.
    #[inline]
    pub fn fitted_to(self, count: usize) -> Function {
        if count == self.arity() {
            self
        } else {
            self.0.callable.form_within(count).unwrap_or(self)
        }
    }

    /// Calls the function. Arguments beyond its arity are ignored, as after function coercion.
    pub fn call<const N: usize>(&self, mut arguments: [Value; N]) -> Result<Value> {
        let arity = self.arity().min(N);
        self.call_with(&mut arguments[..arity])
    }

    /// [`Function::call`] for a loop, which keeps the places of the arguments and of the result.
    #[inline]
    pub fn call_into(&self, arguments: &mut [Value], target: &mut Value) -> Result<()> {
        let Some(arguments) = arguments.get_mut(..self.arity()) else {
            return target.set_result(self.call_with(arguments));
        };
        budget::tick()?;
        budget::descend(|| self.0.callable.call_into(arguments, target))
    }

    /// Like [`Function::call_into`], for a wrapper whose own call has just counted the step and
    /// checked the stack.
    #[inline(always)]
    pub(crate) fn call_from_wrapper(
        &self,
        arguments: &mut [Value],
        target: &mut Value,
    ) -> Result<()> {
        // Wrappers may nest to any depth, so each must check the stack again. An interpreted
        // routine ends the chain, and needs no second check.
        match arguments.get_mut(..self.arity()) {
            Some(given) if self.entry_point().owner != 0 => {
                self.0.callable.call_into(given, target)
            }
            _ => self.call_into(arguments, target),
        }
    }

    /// Calls the function with exactly its number of arguments.
    #[inline]
    pub fn call_with(&self, arguments: &mut [Value]) -> Result<Value> {
        #[cold]
        fn with_other_count(function: &Function, arguments: &mut [Value]) -> Result<Value> {
            let count = arguments.len();
            match function.with_arity(count) {
                Some(other) => other.call_with(arguments),
                None => {
                    bail!(XPTY0004, "the function {function:?} is called with {count} arguments")
                }
            }
        }
        if arguments.len() != self.arity() {
            return with_other_count(self, arguments);
        }
        budget::tick()?;
        budget::descend(|| self.0.callable.call(arguments))
    }

    /// Like [`Function::call_with`], for a caller that has no further use for the function.
    pub fn into_call(mut self, arguments: &mut [Value]) -> Result<Value> {
        match Handle::get_mut(&mut self.0) {
            Some(only) if only.arity == arguments.len() => {
                budget::tick()?;
                budget::descend(|| only.callable.call_once(arguments))
            }
            _ => self.call_with(arguments),
        }
    }

    /// Calls a function whose result is `xs:boolean?`, where the empty sequence means false.
    pub fn test<const N: usize>(&self, mut arguments: [Value; N]) -> Result<bool> {
        let mut verdict = Value::Empty;
        self.call_into(&mut arguments, &mut verdict)?;
        Ok(verdict.as_bool() == Some(true))
    }

    #[inline]
    pub fn entry_point(&self) -> EntryPoint {
        self.0.entry_point
    }

    #[inline]
    pub fn downcast<T: Callable>(&self) -> Option<&T> {
        (&self.0.callable as &dyn Any).downcast_ref::<Owner<T>>()?.0.as_ref()
    }

    pub fn identity(&self) -> u64 {
        self.0
            .callable
            .definition()
            .map_or_else(|| self.0.identity.get(), |number| number | 1 << 63)
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => write!(f, "{name}#{}", self.arity()),
            None => write!(f, "(anonymous)#{}", self.arity()),
        }
    }
}

struct Native<F> {
    signature: Shared<FunctionType>,
    body: F,
}

impl<F: Fn(&mut [Value]) -> Result<Value> + Send + Sync + 'static> Callable for Native<F> {
    fn signature(&self) -> Shared<FunctionType> {
        self.signature.clone()
    }

    fn call(&self, arguments: &mut [Value]) -> Result<Value> {
        self.signature.coerce_arguments(arguments)?;
        (self.body)(arguments)
    }
}

/// Wraps every callable and drops it through [`dispose`], so that no implementation of [`Callable`]
/// needs to guard against deep recursion when it is dropped.
struct Owner<T: Callable>(Option<T>);

impl<T: Callable> Owner<T> {
    const PRESENT: &str = "a function is absent only while it is being dropped";

    #[inline]
    fn get(&self) -> &T {
        self.0.as_ref().expect(Self::PRESENT)
    }
}

impl<T: Callable> Callable for Owner<T> {
    fn name(&self) -> Option<QName> {
        self.get().name()
    }

    fn annotations(&self) -> Option<Annotations> {
        self.get().annotations()
    }

    fn signature(&self) -> Shared<FunctionType> {
        self.get().signature()
    }

    fn definition(&self) -> Option<u64> {
        self.get().definition()
    }

    fn form_within(&self, count: usize) -> Option<Function> {
        self.get().form_within(count)
    }

    fn call(&self, arguments: &mut [Value]) -> Result<Value> {
        self.get().call(arguments)
    }

    fn call_into(&self, arguments: &mut [Value], target: &mut Value) -> Result<()> {
        self.get().call_into(arguments, target)
    }

    fn call_once(&mut self, arguments: &mut [Value]) -> Result<Value> {
        self.0.as_mut().expect(Self::PRESENT).call_once(arguments)
    }
}

impl<T: Callable> Drop for Owner<T> {
    fn drop(&mut self) {
        dispose(self.0.take());
    }
}

/// The identity of a function, map or array: a number given out when it is first asked for.
#[derive(Default)]
pub(crate) struct Identity(AtomicU64);

impl Identity {
    pub fn get(&self) -> u64 {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        let known = self.0.load(Ordering::Relaxed);
        if known != 0 {
            return known;
        }
        let fresh = NEXT.fetch_add(1, Ordering::Relaxed);
        self.0
            .compare_exchange(0, fresh, Ordering::Relaxed, Ordering::Relaxed)
            .err()
            .unwrap_or(fresh)
    }
}
