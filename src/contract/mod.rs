//! Products that sum over shared axes.
//!
//! Every contraction labels the axes of its operands, as einsum does, which makes them [`term`]s. A
//! [`plan`] divides the work into steps, and [`run`] hands each to one of the kernels in [`step`].

mod compiled;
pub(crate) mod einsum;
pub(crate) mod linalg;
pub(crate) mod modes;
mod plan;
mod run;
pub(crate) mod step;
pub(crate) mod tensordot;
pub(crate) mod term;
#[cfg(test)]
mod tests;
