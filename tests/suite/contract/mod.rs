//! `einsum` and the named products.

mod einsum;
mod errors;
mod named;
mod plans;
