//! Readers and writers of data formats.
//!
//! The readers (`xml`, `html`, `json`, `csv` and `ixml`) turn text into values of the data model,
//! and `serialize` writes values out again. `packing` decompresses in front of the readers,
//! `encoding` decodes for them, `uri` resolves references, and `warnings` counts what they repair.
//!
//! This crate knows the data model alone: no functions, queries or contexts. It opens no files
//! either, but is handed bytes, a stream, or a loader that fetches them.
//!
//! Internal to `xpath4`: anything here may change in any release.

pub mod character_names;
pub mod csv;
pub mod encoding;
#[cfg(feature = "html")]
pub mod html;
#[cfg(feature = "invisible-xml")]
pub mod ixml;
pub mod json;
pub mod normalization;
pub mod packing;
pub mod page_names;
pub mod serialize;
mod short_strings;
mod simd;
pub mod uri;
pub mod warnings;
pub mod xml;
