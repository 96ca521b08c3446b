//! The kinds of step. Each lays out its terms for one kernel, and labels the result.

pub(super) mod dense;
pub(crate) mod fused;
pub(super) mod multiway;
pub(super) mod restrict;
pub(super) mod slices;
pub(super) mod sparse;
pub(super) mod unary;
