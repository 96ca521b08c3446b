//! Products that sum over shared axes.
//!
//! Every contraction labels the axes of its operands, as einsum does, and runs one of two steps:
//! sparse with sparse, or sparse with any number of dense operands.

pub(crate) mod einsum;
pub(crate) mod linalg;
pub(crate) mod modes;
pub(crate) mod pair;
pub(crate) mod tensordot;
pub(crate) mod term;
mod unary;
pub(crate) mod with_dense;
