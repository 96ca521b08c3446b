//! The benchmark's inputs and rows, shared by every benchmark.

#[cfg(feature = "faer")]
mod faer_peer;
pub mod inputs;
pub mod matrices;
pub mod outcome;
pub mod rows;
pub mod timing;
