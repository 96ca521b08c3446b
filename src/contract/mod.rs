//! Products that sum over shared axes.
//!
//! Every contraction labels the axes of its operands, as einsum does, and runs one of two steps:
//! sparse with sparse, or sparse with any number of dense operands.

mod pair;
mod tensordot;
mod term;
mod with_dense;

pub use tensordot::*;
