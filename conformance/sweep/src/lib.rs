//! The parts of the sweep that others use too: the fuzz targets its allocator, and the benchmarks its
//! calls of every function.

pub mod allocator;
pub mod calls;
pub mod table;
