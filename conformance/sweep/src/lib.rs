//! The parts of the sweep that others use too. The fuzz targets use its allocator, and the
//! benchmarks use its calls of every function. These parts must not know how the sweep judges a
//! case.

pub mod allocator;
pub mod calls;
pub mod table;
