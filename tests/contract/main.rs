//! `einsum` and the named products.

#[path = "../common/mod.rs"]
mod common;

mod einsum;
mod errors;
mod named;
mod plans;
