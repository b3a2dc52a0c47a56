//! The options handle, and the options for limits, grants and cancellation.

use std::mem::take;
use std::time::Duration;

use xpath4::{DocumentLimits, Limits, Loader, Sandbox};

use crate::boundary::{attempt, required, with};
use crate::dynamic_context::DynamicContext;
use crate::error::{Error, Result};
use crate::text::Str;
use crate::value::Value;

/// The settings of reading, evaluating and serializing. Each call uses those that concern it, and
/// the limits count afresh for each call. NULL stands for the defaults.
#[derive(Default)]
pub struct Options {
    pub limits: Limits,
    pub loader: Loader,
    pub reads_external_entities: bool,
    pub dynamic_context: DynamicContext,
    pub sandbox: Option<Sandbox>,
    pub max_violations: Option<usize>,
    document_limits: DocumentLimits,
}

/// Stops work from another thread.
pub struct Cancel(xpath4::Cancel);

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_new() -> Box<Options> {
    Box::default()
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_free(options: Option<Box<Options>>) {
    with(options, drop)
}

/// Stops the work this long after it began. By default there is no deadline. For `xpath4_iterate`
/// the time counts over all the items.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_timeout(options: Option<&mut Options>, milliseconds: u64) {
    with(options, |it| it.limit(|limits| limits.timeout(Duration::from_millis(milliseconds))))
}

/// Limits the bytes that the work may hold at once: by default 8 GiB.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_max_memory(options: Option<&mut Options>, bytes: usize) {
    with(options, |it| it.limit(|limits| limits.max_memory(bytes)))
}

/// Limits how deeply function calls may nest: by default ten million.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_max_call_depth(options: Option<&mut Options>, depth: usize) {
    with(options, |it| it.limit(|limits| limits.max_call_depth(depth)))
}

/// Limits the size of a document. By default only memory limits it.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_max_document_size(
    options: Option<&mut Options>,
    bytes: usize,
) {
    with(options, |it| it.limit_documents(|limits| limits.max_size(bytes)))
}

/// Limits how deeply a document may nest: by default ten million levels, or 20,000 in HTML.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_max_document_nesting(
    options: Option<&mut Options>,
    depth: usize,
) {
    with(options, |it| it.limit_documents(|limits| limits.max_nesting(depth)))
}

/// Limits the bytes that XML entities may add: by default 32 MiB plus ten times the input.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_max_entity_expansion(
    options: Option<&mut Options>,
    bytes: usize,
) {
    with(options, |it| it.limit_documents(|limits| limits.max_entity_expansion(bytes)))
}

/// Stops the work once `xpath4_cancel_request` is called on `cancel`. Handles that were added
/// earlier stay in force.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_add_cancel(
    options: Option<&mut Options>,
    cancel: Option<&Cancel>,
) {
    with(options.zip(cancel), |(it, cancel)| it.limit(|limits| limits.cancel(&cancel.0)))
}

/// Lets expressions read the files in a folder. By default they read nothing.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_grant_folder(
    options: Option<&mut Options>,
    path: Str,
) -> Option<Box<Error>> {
    try_grant(options, |sandbox| Ok(sandbox.grant_folder(path.text()?)?))
}

/// Makes fn:doc give this node for an absolute URI.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_add_document(
    options: Option<&mut Options>,
    uri: Str,
    document: Option<&Value>,
) -> Option<Box<Error>> {
    attempt(|| {
        let (uri, node) = (uri.text()?, (&required(document, "a document")?.all).try_into()?);
        required(options, "options")?.grant(|sandbox| sandbox.document(uri, node));
        Ok(())
    })
}

/// Makes these bytes the content of an absolute URI, for `import module` and for functions such as
/// fn:doc.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_add_resource(
    options: Option<&mut Options>,
    uri: Str,
    content: Str,
) -> Option<Box<Error>> {
    attempt(|| {
        let (uri, content) = (uri.text()?, content.bytes()?);
        required(options, "options")?.grant(|sandbox| sandbox.resource(uri, content));
        Ok(())
    })
}

/// Says where an XQuery module with this namespace is read from, whatever an import says.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_add_module(
    options: Option<&mut Options>,
    module_namespace: Str,
    uri: Str,
) -> Option<Box<Error>> {
    attempt(|| {
        let (namespace, uri) = (module_namespace.text()?, uri.text()?);
        required(options, "options")?.grant(|sandbox| sandbox.module(namespace, uri));
        Ok(())
    })
}

/// Makes fn:collection give these items for an absolute URI. An empty `uri` names the default
/// collection.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_add_collection(
    options: Option<&mut Options>,
    uri: Str,
    items: Option<&Value>,
) -> Option<Box<Error>> {
    attempt(|| {
        let (uri, items) = (uri.text()?, &required(items, "a value")?.all);
        required(options, "options")?.grant(|sandbox| sandbox.collection(uri, items));
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_cancel_new() -> Box<Cancel> {
    Box::new(Cancel(xpath4::Cancel::new()))
}

/// Stops all work, present and future, whose options have this handle. A signal handler may call
/// this.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_cancel_request(cancel: Option<&Cancel>) {
    if let Some(cancel) = cancel {
        cancel.0.cancel();
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_cancel_free(cancel: Option<Box<Cancel>>) {
    with(cancel, drop)
}

/// Changes the sandbox of the options. If the change fails, the options stay as they were.
pub fn try_grant(
    options: Option<&mut Options>,
    change: impl FnOnce(Sandbox) -> Result<Sandbox>,
) -> Option<Box<Error>> {
    attempt(|| {
        let sandbox = &mut required(options, "options")?.sandbox;
        *sandbox = Some(change(sandbox.clone().unwrap_or_default())?);
        Ok(())
    })
}

/// Runs `work` under the limits of `options`.
pub fn limited<T>(options: Option<&Options>, work: impl FnOnce() -> Result<T>) -> Result<T> {
    match options {
        Some(options) => options.limits.run(|| Limits::check(0).map(|()| work())?),
        None => work(),
    }
}

impl Options {
    fn limit(&mut self, change: impl FnOnce(Limits) -> Limits) {
        self.limits = change(take(&mut self.limits));
    }

    fn limit_documents(&mut self, change: impl FnOnce(DocumentLimits) -> DocumentLimits) {
        let limits = change(self.document_limits);
        self.document_limits = limits;
        self.loader = take(&mut self.loader).limits(limits);
        self.grant(|sandbox| sandbox.document_limits(limits));
    }

    fn grant(&mut self, change: impl FnOnce(Sandbox) -> Sandbox) {
        self.sandbox = Some(change(self.sandbox.take().unwrap_or_default()));
    }
}
