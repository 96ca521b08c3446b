//! The benchmark's inputs and rows, shared by the criterion benches and the comparison.

pub mod inputs;
pub mod matrices;
pub mod outcome;
pub mod rows;
