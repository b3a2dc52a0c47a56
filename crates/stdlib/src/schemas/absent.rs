//! The stand-ins of a build without the feature `schema`. Each reports that the feature is missing.

use std::sync::Arc;

use xpath4_xdm::types::Definitions;
use xpath4_xdm::{Node, Result, Value, bail};

use super::{Import, Validation};
use crate::context::StaticContext;
use crate::resources::Resources;
use crate::{Context, Options};

pub const IS_BUILT: bool = false;

pub fn import(_: &StaticContext, _: &Resources, _: &[Import]) -> Result<Arc<dyn Definitions>> {
    bail!(XQST0009, "import schema needs a build with the feature schema")
}

pub fn validate(context: &Context, node: &Node, validation: &Validation) -> Result<Node> {
    validate_with_hints(context, node, validation, None)
}

pub fn validate_with_hints(
    _: &Context,
    _: &Node,
    _: &Validation,
    _: Option<&Resources>,
) -> Result<Node> {
    bail!(FODC0009, "validation needs a build with the feature schema")
}

pub fn validate_result(_: &Context, _: &Node) -> Result<Node> {
    bail!(FOJS0004, "the option \"validate\" needs a build with the feature schema")
}

pub fn xsd_validator(_: &Context, _: Options) -> Result<Value> {
    bail!(FODC0009, "fn:xsd-validator needs a build with the feature schema")
}
