//! The formats and the core functions, against plain dense arrays.

mod arguments;
mod bad_input;
mod element_types;
mod elementwise;
mod extreme_shapes;
mod formats;
mod generic;
mod hidden;
mod large;
mod rearrange;
mod reduce;
mod stopping;
mod support;
mod tensordot;
mod threads;
