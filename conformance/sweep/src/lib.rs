//! The allocator of the sweep, which the fuzz targets use too.

pub mod allocator;
