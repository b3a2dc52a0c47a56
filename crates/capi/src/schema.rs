//! XSD schemas.

use std::ffi::c_void;
use std::mem::{MaybeUninit, take};

use xpath4::{Format, Loader, SchemaBuilder};

use crate::boundary::{create, required, slice, store, with};
use crate::compiler::Compiler;
use crate::error::{Error, Result};
use crate::options::{Options, limited, try_grant};
use crate::text::Str;
use crate::value::Value;

/// A compiled XSD 1.1 schema. It is immutable.
pub struct Schema {
    inner: xpath4::Schema,
    warnings: Vec<xpath4::Violation>,
}

/// One way in which a document breaks its schema, or a schema breaks the rules of XSD. The path is
/// like "/order/item[2]/@price", and is empty in a schema. The line and the column count from 1,
/// and are 0 if they are not known.
#[repr(C)]
pub struct Violation<'a> {
    message: Str<'a>,
    path: Str<'a>,
    uri: Str<'a>,
    line: usize,
    column: usize,
}

/// Makes one schema of the schema documents in `count` files. They may import what lies in their
/// folders and what the options grant. An error has the violations of the schema.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_schema_load(
    paths: *const Str,
    count: usize,
    options: Option<&Options>,
    schema: Option<&mut MaybeUninit<Option<Box<Schema>>>>,
) -> Option<Box<Error>> {
    create(schema, || {
        // SAFETY: The header requires `paths` to point to `count` texts during this call.
        let mut paths = unsafe { slice(paths, count) }?.iter();
        compile(options, |builder| paths.try_fold(builder, |it, path| Ok(it.file(path.text()?))))
    })
}

/// Compiles a schema document from its bytes. It may import what the options grant.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_schema_parse(
    bytes: *const c_void,
    length: usize,
    options: Option<&Options>,
    schema: Option<&mut MaybeUninit<Option<Box<Schema>>>>,
) -> Option<Box<Error>> {
    create(schema, || {
        // SAFETY: The header requires `bytes` to point to `length` bytes during this call, and the
        // schema keeps no reference to them.
        let bytes = unsafe { slice(bytes.cast(), length) }?;
        compile(options, |builder| {
            let document =
                Loader::new().format(Format::Xml).line_numbers(true).parse_bytes(bytes)?;
            Ok(document.root().into_iter().fold(builder, SchemaBuilder::node))
        })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_schema_free(schema: Option<Box<Schema>>) {
    with(schema, drop)
}

/// Whether a schema has a warning at `index`, counted from zero. If so, this stores its parts,
/// unless `warning` is NULL. Each warning is about a schema document that was referred to but not
/// found.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_schema_warning_at<'a>(
    schema: Option<&'a Schema>,
    index: usize,
    warning: Option<&mut MaybeUninit<Violation<'a>>>,
) -> bool {
    with(schema.and_then(|schema| schema.warnings.get(index)), |found| describe(found, warning))
}

/// Validates a document or an element, and makes a copy with types and default values, unless
/// `typed` is NULL. If it is not valid, the error has the violations.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_schema_validate(
    schema: Option<&Schema>,
    node: Option<&Value>,
    options: Option<&Options>,
    typed: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    let (wants_copy, mut unused) = (typed.is_some(), MaybeUninit::uninit());
    store(typed.or(Some(&mut unused)), || {
        let schema = &required(schema, "a schema")?.inner;
        let node: xpath4::Node = (&required(node, "a node")?.all).try_into()?;
        // Checking is quicker than making a copy. But only `validate` gives the error, so it also
        // runs if the check has found violations.
        limited(options, || match wants_copy || !schema.check(&node)?.is_empty() {
            true => Ok(Some(Box::new(Value::new(schema.validate(&node)?)))),
            false => Ok(None),
        })
    })
}

/// Whether an error has a violation at `index`, counted from zero. If so, this stores its parts,
/// unless `violation` is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_error_violation_at<'a>(
    error: Option<&'a Error>,
    index: usize,
    violation: Option<&mut MaybeUninit<Violation<'a>>>,
) -> bool {
    with(error.and_then(|error| error.violations().get(index)), |found| describe(found, violation))
}

/// Puts the types and the declarations of a schema in scope.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_set_schema(
    compiler: Option<&mut Compiler>,
    schema: Option<&Schema>,
) {
    with(compiler.zip(schema), |(Compiler(it), schema)| *it = take(it).schema(&schema.inner))
}

/// Validates each document or record as it is read. With `is_typed`, it gets types and defaults.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_schema(
    options: Option<&mut Options>,
    schema: Option<&Schema>,
    is_typed: bool,
) {
    with(options.zip(schema), |(it, schema)| {
        it.loader = take(&mut it.loader).schema(&schema.inner).typed(is_typed)
    })
}

/// Sets the most violations that a schema compiled with these options reports, for itself and for
/// each document: by default 100.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_max_violations(options: Option<&mut Options>, count: usize) {
    with(options, |it| it.max_violations = Some(count))
}

/// Reads an OASIS XML catalog, which maps the addresses and the namespaces of schema documents to
/// other URIs. Those must be granted like any others.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_add_catalog(
    options: Option<&mut Options>,
    path: Str,
) -> Option<Box<Error>> {
    try_grant(options, |sandbox| Ok(sandbox.catalog(path.text()?)?))
}

fn compile(
    options: Option<&Options>,
    add_sources: impl FnOnce(SchemaBuilder) -> Result<SchemaBuilder>,
) -> Result<Schema> {
    let sandbox = options.and_then(|it| it.sandbox.as_ref());
    let builder = sandbox.into_iter().fold(SchemaBuilder::new(), SchemaBuilder::sandbox);
    let most = options.and_then(|it| it.max_violations);
    let builder = most.into_iter().fold(builder, SchemaBuilder::max_violations);
    let inner = limited(options, || Ok(add_sources(builder)?.compile()?))?;
    Ok(Schema { warnings: inner.warnings().collect(), inner })
}

/// Stores the parts of a violation in `place`, unless that is null. It returns true, which the
/// callers pass on as "found".
fn describe<'a>(
    found: &'a xpath4::Violation,
    place: Option<&mut MaybeUninit<Violation<'a>>>,
) -> bool {
    let [message, path, uri] =
        [found.message(), found.path(), found.uri().unwrap_or("")].map(Str::from);
    let (line, column) = (found.line().unwrap_or(0), found.column().unwrap_or(0));
    place.map(|it| it.write(Violation { message, path, uri, line, column }));
    true
}
