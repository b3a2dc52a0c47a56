//! The C interface of xpath4. `docs/c.md` is its manual, and `include/xpath4.h` is generated from
//! the exported items here, with their comments.
//!
//! Handles cross the boundary as `Option<&T>`, `Option<&mut T>` and `Option<Box<T>>`, which C sees
//! as pointers.
//!
//! This crate uses the engine only through the public `xpath4` crate, and must not know the crates
//! behind that. Each file exports the functions of one kind of handle or one group of options.
//! `boundary` has the wrappers that keep panics and null pointers out, and `text` and `callback`
//! have the strings and the function pointers that cross. The *host* is the C program.

#![allow(unsafe_code)]

mod boundary;
mod builder;
mod cache;
mod callback;
mod compiler;
mod document;
mod dynamic_context;
mod error;
mod node;
mod options;
mod query;
mod reading_options;
mod records;
mod results;
mod schema;
mod text;
mod value;
mod warning;

// The tests run a debug build under valgrind, which sees only the blocks of `malloc`.
#[cfg(any(debug_assertions, not(feature = "mimalloc")))]
use std::alloc::System as Allocator;

#[cfg(not(any(debug_assertions, not(feature = "mimalloc"))))]
use xpath4_allocator::Allocator;

#[global_allocator]
static ALLOCATOR: xpath4::Backstop<Allocator> = xpath4::Backstop::new(Allocator);

#[test]
fn the_header_is_current() {
    let mut header = Vec::new();
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap())
        .with_src(folder.join("src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut header);
    expect_test::expect_file![folder.join("include/xpath4.h")]
        .assert_eq(&String::from_utf8(header).unwrap());
}
