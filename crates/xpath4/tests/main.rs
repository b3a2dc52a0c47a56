//! The tests of the engine through its public interface, in one binary.

mod api;
mod data_formats;
mod support;
