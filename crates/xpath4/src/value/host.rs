//! Functions that the host writes.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;
use std::sync::Arc;

use xpath4_compiler::Settings;
use xpath4_xdm::types::{FunctionType, ItemType, Occurrence, SequenceType, Shared};
use xpath4_xdm::{self as xdm, Callable, QName, bail};

use crate::compiler::sequence_type;
use crate::{Limits, Result, Sequence, Value};

/// A closure of the host. It is equal only to its clones.
#[derive(Clone)]
pub struct HostBody(Arc<Closure>);

/// The closure moves its arguments out of the slice, so that the caller does not keep the items of
/// a lazy argument alive as they are read.
type Closure = dyn Fn(&mut [xdm::Value]) -> xdm::Result<Sequence> + Send + Sync;

impl HostBody {
    pub fn new<R: Into<Sequence>>(
        body: impl Fn(&[Value]) -> Result<R> + Send + Sync + 'static,
    ) -> HostBody {
        HostBody(Arc::new(move |arguments| {
            let whole = |it: &mut xdm::Value| Ok(Value::wrap(it.take().force()?, &Limits::new()));
            let arguments = arguments.iter_mut().map(whole).collect::<xdm::Result<Vec<_>>>()?;
            body(&arguments).map(Into::into).map_err(|error| error.inner)
        }))
    }

    pub fn streaming<R: Into<Sequence>>(
        body: impl Fn(Vec<Sequence>) -> Result<R> + Send + Sync + 'static,
    ) -> HostBody {
        HostBody(Arc::new(move |arguments| {
            let arguments = arguments.iter_mut().map(|it| Sequence::new(it.take(), Limits::new()));
            body(arguments.collect()).map(Into::into).map_err(|error| error.inner)
        }))
    }

    pub fn to_function(
        &self,
        name: Option<QName>,
        signature: &str,
        settings: &Settings,
    ) -> xdm::Result<xdm::Function> {
        let parsed = sequence_type(signature, "the signature", settings)?;
        let (ItemType::Function(signature), Occurrence::One) = (parsed.item, parsed.occurrence)
        else {
            bail!(XPST0003, "expected a signature like fn(item()) as item(), found {signature:?}");
        };
        let arities = signature.parameters.len()..=signature.parameters.len();
        Ok(xdm::Function::new(HostFunction { name, signature, arities, body: self.clone() }))
    }
}

impl PartialEq for HostBody {
    fn eq(&self, other: &HostBody) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for HostBody {}

impl Hash for HostBody {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).addr().hash(state);
    }
}

impl fmt::Debug for HostBody {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("closure")
    }
}

#[derive(Clone)]
pub struct HostFunction {
    name: Option<QName>,
    signature: Shared<FunctionType>,
    /// The numbers of arguments that the body accepts, among them that of the signature.
    arities: RangeInclusive<usize>,
    body: HostBody,
}

impl HostFunction {
    pub fn with_arities(&self, arities: RangeInclusive<usize>) -> xdm::Function {
        xdm::Function::new(HostFunction { arities, ..self.clone() })
    }
}

impl Callable for HostFunction {
    fn name(&self) -> Option<QName> {
        self.name.clone()
    }

    fn signature(&self) -> Shared<FunctionType> {
        self.signature.clone()
    }

    fn form_within(&self, count: usize) -> Option<xdm::Function> {
        let arity = count.min(*self.arities.end());
        if arity == self.arity() || !self.arities.contains(&arity) {
            return None;
        }
        let FunctionType { parameters, result } = &*self.signature;
        let parameters = parameters.iter().cloned().chain(std::iter::repeat(SequenceType::ANY));
        let (parameters, result) = (parameters.take(arity).collect(), result.clone());
        let signature = Shared::new(FunctionType { parameters, result });
        Some(xdm::Function::new(HostFunction { signature, arities: arity..=arity, ..self.clone() }))
    }

    fn call(&self, arguments: &mut [xdm::Value]) -> xdm::Result<xdm::Value> {
        self.signature.coerce_arguments(arguments)?;
        let result = self.body.0(arguments)?.into_input()?;
        // The host's time is unknown, so a call counts as many steps.
        xdm::budget::spend(256)?;
        self.signature.result.coerce(result).map_err(|error| error.context("a host's result"))
    }
}
