//! The one engine behind every elementwise function.
//!
//! The result's fill value is the function of the operands' fill values. Whatever else is known
//! about a function, such as that a product with zero is zero, is found by evaluating it, so NaN
//! and infinity need no special cases.

#[macro_use]
mod define;

pub(crate) mod arithmetic;
pub(crate) mod bits;
pub(crate) mod comparison;
mod dispatch;
pub(crate) mod floats;
pub(crate) mod general;
mod operators;
pub(crate) mod transcendental;
mod with_dense;
mod with_matrix;
mod with_sparse;

pub(crate) use dispatch::{binary, to_coo};
pub(crate) use general::map;
