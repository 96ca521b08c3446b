//! The benchmark's inputs and rows, shared by the criterion benches and the comparison.

pub mod inputs;
pub mod rows;
