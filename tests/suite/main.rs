//! The tests of the library. They are one program so that each kernel is compiled once for each
//! element type.

mod basics;
mod common;
mod contract;
#[cfg(feature = "decompose")]
mod decompose;
mod engines;
mod files;
mod matrix;
mod numpy;
#[cfg(feature = "table")]
mod table;
