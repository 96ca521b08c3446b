//! The general engines under the array API, on random tensors of every size, format and key width.

mod creation;
mod elementary;
mod faults;
mod indexing;
mod lanes;
mod lopsided;
mod operators;
mod placement;
