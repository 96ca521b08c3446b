//! The tests of the library. They are one program so that each kernel is compiled once for each
//! element type.

mod basics;
mod common;
mod contract;
#[cfg(feature = "decompose")]
mod decompose;
mod engines;
mod files;
mod gf2;
mod matrix;
mod numpy;
mod solve;
#[cfg(feature = "table")]
mod table;
