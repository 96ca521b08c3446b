//! Contracting two dense arrays with any strides.
//!
//! Products of matrices that are long in every direction go to [`gemm`]. Everything else, such as
//! elementwise products, dot products and the steps of a tensor network, runs as plain [`loops`].

pub(crate) mod gemm;
pub(crate) mod loops;
mod nest;

pub(crate) use nest::{Loop, Nest, gather};

const WHAT: &str = "the dense product";
