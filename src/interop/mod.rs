//! Other crates' types, each behind the feature of its name.
//!
//! Every conversion is a `TryFrom` that checks what it is given, and moves the three arrays when
//! both sides store the matrix the same way.

#[cfg(feature = "faer")]
mod faer;
#[cfg(feature = "nalgebra")]
mod nalgebra;
#[cfg(feature = "serde")]
mod serde;
#[cfg(feature = "sprs")]
mod sprs;
#[cfg(feature = "proptest")]
pub mod strategies;
