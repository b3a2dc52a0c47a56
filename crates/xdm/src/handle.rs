//! The pointer that containers share their content through.

/// An `Arc` without weak references. Whether it has one holder is then a plain read, which matters
/// because every change in place asks that first.
pub(crate) type Handle<T> = triomphe::Arc<T>;
