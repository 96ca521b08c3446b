//! Products that sum over shared axes.
//!
//! Every contraction labels the axes of its operands, as einsum does, and runs one of two steps:
//! sparse with sparse, or sparse with any number of dense operands.

mod einsum;
mod linalg;
mod modes;
pub(crate) mod pair;
mod tensordot;
pub(crate) mod term;
mod unary;
pub(crate) mod with_dense;

pub use einsum::{EinsumPath, EinsumStep, Subscripts, einsum, einsum_dense, einsum_path};
pub use linalg::*;
pub use modes::*;
pub use tensordot::{AxisPairs, tensordot, tensordot_dense};
