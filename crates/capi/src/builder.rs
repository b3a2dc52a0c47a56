//! Building a document node by node.

use std::ffi::c_void;
use std::mem::{MaybeUninit, replace};
use std::ptr;

use xpath4::TreeBuilder;

use crate::boundary::{attempt, create, required, with};
use crate::error::{Error, Result};
use crate::node::as_node;
use crate::text::Str;
use crate::value::Value;

/// Makes a document node by node, in document order. Names are written "local", "prefix:local" or
/// "Q{uri}local", of which the last needs no declaration. A call that is refused for its arguments
/// or its order changes nothing.
pub struct Builder(TreeBuilder<Address>);

/// A pointer of the host, which is never followed here.
#[derive(Clone, Copy, PartialEq)]
struct Address(usize);

/// Makes a builder that has only the document node so far.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_builder_new() -> Box<Builder> {
    Box::new(Builder(TreeBuilder::with_origins()))
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_builder_free(builder: Option<Box<Builder>>) {
    with(builder, drop)
}

/// Accepts the names and comments of web pages, such as "@click", as the HTML reader does.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_builder_set_lenient(builder: Option<&mut Builder>, is_on: bool) {
    with(builder, |Builder(it)| _ = it.lenient(is_on))
}

/// Sets the URI of the document, which is also its base URI.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_builder_set_uri(
    builder: Option<&mut Builder>,
    uri: Str,
) -> Option<Box<Error>> {
    add(builder, |it| Ok(it.uri(uri.text()?)))
}

/// Declares a prefix on the next element that starts. The empty prefix is the default namespace.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_builder_namespace(
    builder: Option<&mut Builder>,
    prefix: Str,
    uri: Str,
) -> Option<Box<Error>> {
    add(builder, |it| Ok(it.namespace(prefix.text()?, uri.text()?)?))
}

/// Starts an element.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_builder_start(
    builder: Option<&mut Builder>,
    name: Str,
) -> Option<Box<Error>> {
    add(builder, |it| Ok(it.start(name.text()?)?))
}

/// Gives an attribute to the element just started, before any of its content.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_builder_attribute(
    builder: Option<&mut Builder>,
    name: Str,
    value: Str,
) -> Option<Box<Error>> {
    add(builder, |it| Ok(it.attribute(name.text()?, value.text()?)?))
}

/// Adds text. Text that follows text extends that node, and empty text makes none.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_builder_text(
    builder: Option<&mut Builder>,
    text: Str,
) -> Option<Box<Error>> {
    add(builder, |it| Ok(it.text(text.text()?)?))
}

/// Adds a comment.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_builder_comment(
    builder: Option<&mut Builder>,
    text: Str,
) -> Option<Box<Error>> {
    add(builder, |it| Ok(it.comment(text.text()?)?))
}

/// Adds a processing instruction.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_builder_processing_instruction(
    builder: Option<&mut Builder>,
    target: Str,
    data: Str,
) -> Option<Box<Error>> {
    add(builder, |it| Ok(it.processing_instruction(target.text()?, data.text()?)?))
}

/// Ends the innermost element.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_builder_end(builder: Option<&mut Builder>) -> Option<Box<Error>> {
    add(builder, |it| Ok(it.end()?))
}

/// Ties a pointer of the host, called an origin, to the node that the latest call made or ended, or
/// at first to the document node. A node keeps its first origin. The library never follows or frees
/// the pointer.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_builder_origin(builder: Option<&mut Builder>, origin: *const c_void) {
    with(builder, |Builder(it)| _ = it.origin(Address(origin.expose_provenance())))
}

/// Stores the document, and resets the builder. Every element must have ended.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_builder_finish(
    builder: Option<&mut Builder>,
    document: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    create(document, || {
        let Builder(builder) = required(builder, "a builder")?;
        Ok(Value::new(replace(builder, TreeBuilder::with_origins()).finish()?))
    })
}

/// What `xpath4_builder_origin` tied to a node, or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_node_origin(node: Option<&Value>) -> *mut c_void {
    let address = with(as_node(node), |node| node.origin::<Address>().map_or(0, |it| it.0));
    ptr::with_exposed_provenance_mut(address)
}

/// A new handle to the first node with this origin in the tree of `node`, or NULL. It searches the
/// whole tree.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_node_with_origin(
    node: Option<&Value>,
    origin: *const c_void,
) -> Option<Box<Value>> {
    with(as_node(node), |node| {
        let (found, _) = node.origins().find(|(_, own)| Address(origin.addr()) == **own)?;
        Some(Box::new(Value::new(found)))
    })
}

fn add(
    builder: Option<&mut Builder>,
    step: impl FnOnce(&mut TreeBuilder<Address>) -> Result<&mut TreeBuilder<Address>>,
) -> Option<Box<Error>> {
    attempt(|| step(&mut required(builder, "a builder")?.0).map(drop))
}
