//! The static context.

use std::ffi::c_void;
use std::mem::{MaybeUninit, take};
use std::sync::LazyLock;

use crate::boundary::{attempt, create, required, with};
use crate::callback::{Callback, Host, Release, StreamingCallback};
use crate::error::Error;
use crate::options::Options;
use crate::query::Query;
use crate::text::{Str, pairs};

/// The static context. Names are written "local", "prefix:local" or "Q{uri}local". A wrong name,
/// type or collation is reported when an expression is compiled.
#[derive(Default)]
pub struct Compiler(pub xpath4::Compiler);

/// Makes a compiler with the standard static context.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_new() -> Box<Compiler> {
    Box::default()
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_free(compiler: Option<Box<Compiler>>) {
    with(compiler, drop)
}

/// Binds a prefix to a namespace.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_add_namespace(
    compiler: Option<&mut Compiler>,
    prefix: Str,
    uri: Str,
) -> Option<Box<Error>> {
    change(compiler, [prefix, uri], |it, [prefix, uri]| it.namespace(prefix, uri))
}

/// Declares a variable, without its "$". The options of each evaluation must give its value.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_add_variable(
    compiler: Option<&mut Compiler>,
    name: Str,
) -> Option<Box<Error>> {
    change(compiler, [name], |it, [name]| it.variable(name))
}

/// Declares a variable with a sequence type, such as "xs:double*", to which its value is coerced.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_add_typed_variable(
    compiler: Option<&mut Compiler>,
    name: Str,
    sequence_type: Str,
) -> Option<Box<Error>> {
    change(compiler, [name, sequence_type], |it, [name, of]| it.typed_variable(name, of))
}

/// Sets the sequence type to which the context is coerced. Unless the type allows the empty
/// sequence, each evaluation must have a context.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_set_context_type(
    compiler: Option<&mut Compiler>,
    sequence_type: Str,
) -> Option<Box<Error>> {
    change(compiler, [sequence_type], |it, [of]| it.context_type(of))
}

/// Defines a format of fn:format-number, or the default one if `name` is empty. `properties` holds
/// `count` texts, in which each name is followed by its value, such as "decimal-separator", ",".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_compiler_add_decimal_format(
    compiler: Option<&mut Compiler>,
    name: Str,
    properties: *const Str,
    count: usize,
) -> Option<Box<Error>> {
    // SAFETY: The header requires `properties` to point to `count` texts during this call.
    match unsafe { pairs(properties, count) } {
        Ok(properties) => change(compiler, [name], |it, [name]| {
            it.decimal_format(Some(name).filter(|name| !name.is_empty()), &properties)
        }),
        Err(error) => Some(Box::new(error)),
    }
}

/// Adds a function with a signature such as "fn(xs:string) as xs:string*". `release`, unless it is
/// NULL, gets `data` once nothing can call the function any more, even if this call fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_compiler_add_function(
    compiler: Option<&mut Compiler>,
    name: Str,
    signature: Str,
    callback: Callback,
    data: *mut c_void,
    release: Release,
) -> Option<Box<Error>> {
    // SAFETY: The header requires `callback` and `release` to keep the contracts of their types
    // when they are given `data`.
    match unsafe { Host::new(callback, data, release) } {
        Ok(host) => change(compiler, [name, signature], |it, [name, signature]| {
            it.function(name, signature, move |arguments| host.call(arguments))
        }),
        Err(error) => Some(Box::new(error)),
    }
}

/// Like `xpath4_compiler_add_function`, for a function whose arguments and result may be endless.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_compiler_add_streaming_function(
    compiler: Option<&mut Compiler>,
    name: Str,
    signature: Str,
    callback: StreamingCallback,
    data: *mut c_void,
    release: Release,
) -> Option<Box<Error>> {
    // SAFETY: The header requires `callback` and `release` to keep the contracts of their types
    // when they are given `data`.
    match unsafe { Host::new(callback, data, release) } {
        Ok(host) => change(compiler, [name, signature], |it, [name, signature]| {
            it.streaming_function(name, signature, move |arguments| host.call(arguments))
        }),
        Err(error) => Some(Box::new(error)),
    }
}

/// Sets the namespace of unprefixed element names: by default none. "##any" matches every
/// namespace.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_set_default_namespace(
    compiler: Option<&mut Compiler>,
    uri: Str,
) -> Option<Box<Error>> {
    change(compiler, [uri], |it, [uri]| it.default_namespace(uri))
}

/// Sets the collation that compares strings. By default they compare by codepoint.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_set_default_collation(
    compiler: Option<&mut Compiler>,
    uri: Str,
) -> Option<Box<Error>> {
    change(compiler, [uri], |it, [uri]| it.default_collation(uri))
}

/// Sets the URI against which functions such as fn:doc resolve relative URIs.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_set_base_uri(
    compiler: Option<&mut Compiler>,
    uri: Str,
) -> Option<Box<Error>> {
    change(compiler, [uri], |it, [uri]| it.base_uri(uri))
}

/// Turns XPath 1.0 compatibility mode on or off.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_set_xpath1(compiler: Option<&mut Compiler>, is_on: bool) {
    with(compiler, |Compiler(it)| *it = take(it).xpath1(is_on))
}

/// Turns XQuery 4.0 on or off. The options of an evaluation give the external variables their values.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_set_xquery(compiler: Option<&mut Compiler>, is_on: bool) {
    with(compiler, |Compiler(it)| *it = take(it).xquery(is_on))
}

/// Lets `import module` read what `options` grant at the time of this call. By default it reads
/// nothing.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_set_grants(
    compiler: Option<&mut Compiler>,
    options: Option<&Options>,
) {
    let sandbox = options.and_then(|options| options.sandbox.clone()).unwrap_or_default();
    with(compiler, |Compiler(it)| *it = take(it).sandbox(&sandbox))
}

/// Sets the longest expression in bytes, with the modules that it imports: by default 16 MiB.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_set_max_length(compiler: Option<&mut Compiler>, bytes: usize) {
    with(compiler, |Compiler(it)| *it = take(it).max_length(bytes))
}

/// Sets how deeply an expression may nest: by default 2000 levels.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compiler_set_max_nesting(compiler: Option<&mut Compiler>, depth: usize) {
    with(compiler, |Compiler(it)| *it = take(it).max_nesting(depth))
}

/// Compiles an expression. `compiler` is NULL for the standard static context.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_compile(
    compiler: Option<&Compiler>,
    expression: Str,
    query: Option<&mut MaybeUninit<Option<Box<Query>>>>,
) -> Option<Box<Error>> {
    create(query, || Ok(Query(or_standard(compiler).compile(expression.text()?)?)))
}

pub fn or_standard(compiler: Option<&Compiler>) -> &xpath4::Compiler {
    static STANDARD: LazyLock<Compiler> = LazyLock::new(Compiler::default);
    &compiler.unwrap_or(&STANDARD).0
}

/// Checks the texts, and then changes the compiler. If a text is wrong, the compiler stays as it
/// was.
fn change<const N: usize>(
    compiler: Option<&mut Compiler>,
    arguments: [Str; N],
    apply: impl FnOnce(xpath4::Compiler, [&str; N]) -> xpath4::Compiler,
) -> Option<Box<Error>> {
    attempt(|| {
        let Compiler(compiler) = required(compiler, "a compiler")?;
        let mut texts = [""; N];
        for (text, argument) in texts.iter_mut().zip(arguments) {
            *text = argument.text()?;
        }
        *compiler = apply(take(compiler), texts);
        Ok(())
    })
}
