//! N-dimensional sparse tensors with NumPy's semantics.
//!
//! ```
//! use tenuis::ndarray::array;
//! use tenuis::{einsum, multiply, prelude::*, sum};
//!
//! // 10^18 positions, of which three are stored. There is a slice of coordinates for each axis.
//! let n = 1_000_000_000 / 2;
//! let x = Coo::from_coords(&[n, n, 4], &[[0, 7, 7], [5, 5, 9], [0, 3, 3]], &[1.0, 2.0, 3f64])?;
//!
//! let weighted = multiply(&x, &array![1.0, 1.0, 1.0, 10.0])?;
//! assert_eq!(sum(&weighted, [1, 2])?.get(&[7])?, 50.0);
//! assert_eq!(einsum("ijk,ijl->kl", &[&x, &x])?.get(&[3, 3])?, 13.0);
//! # Ok::<(), tenuis::Error>(())
//! ```
//!
//! A tensor stands for the dense array in which every position that is not stored holds its *fill
//! value*. Functions have the names of the Python array API and give what NumPy would give on that
//! array, in time and memory that follow the stored entries. They take any format, return any
//! sparse result as a [`Coo`], and report bad input as an [`Error`]. Work runs in the current rayon
//! pool, and gives the same bits on any number of threads.
//!
//! | to | start at |
//! |---|---|
//! | store and build | [`SparseArray`], [`Coo`], [`Gcxs`], [`Dok`], [`random`], [`eye`] |
//! | read and write files | [`load`], [`load_npz`], [`save`], [`LoadOptions`], [`SaveOptions`] |
//! | compute elementwise | [`add`], [`multiply`], [`map`], [`elemwise`], [`select`], the operators |
//! | reduce | [`sum`], [`mean`], [`max`], [`var`], [`reduce`], [`vector_norm`], [`Axes`] |
//! | rearrange and index | [`reshape`], [`permute_dims`], [`concat`](fn@concat), [`slice`](fn@slice), [`take`], [`sort`] |
//! | contract | [`einsum`], [`tensordot`], [`matmul`], [`mttkrp`], [`ttm`] |
//! | work with matrices | [`unfold_csr`], [`unfold_compact`], [`Csr`], [`Csc`], [`Triplets`] |
//! | decompose | `Cp` and `Tucker`, with the feature `decompose` |
//!
//! # Operators
//!
//! Operators are elementwise, as in ndarray. They take references, values and scalars, and keep
//! the format of the sparse operand on the left. On integers `/` and `%` round down, as NumPy's
//! `//` and `%` do. An operator cannot return an error, so it panics with the error's message if
//! the shapes do not broadcast or the format cannot hold the result, as a [`Csr`] cannot hold
//! `m + 1.0`. Nothing else panics on what a caller passes.
//!
//! # Features
//!
//! All are off by default.
//!
//! | feature | adds |
//! |---|---|
//! | `decompose` | CP and Tucker decompositions |
//! | `sprs`, `nalgebra`, `faer` | `TryFrom` both ways between their sparse matrices and [`Csr`] and [`Csc`] |
//! | `serde` | `Serialize` and a validating `Deserialize` for every format |
//! | `proptest` | the module `strategies` |
//! | `cli` | the `tenuis` command |

// The supertraits that seal the public ones are private, so that no caller can reach their items.
#![allow(private_bounds)]

mod contract;
#[cfg(feature = "decompose")]
mod decompose;
mod element;
mod error;
mod format;
mod interop;
mod io;
mod kernel;
mod matrix;
mod ops;
mod shape;

pub use contract::*;
#[cfg(feature = "decompose")]
pub use decompose::*;
pub use element::{Bitwise, DType, Element, Float, Numeric, Real};
pub use error::{Error, ErrorKind, Result};
pub use format::{
    AnyCoo, Coo, Csc, CscView, Csr, CsrView, Dok, Gcxs, Iter, Operand, Position, SparseArray,
    SparseIndex,
};
pub use half::f16;
#[cfg(feature = "proptest")]
pub use interop::strategies;
pub use io::*;
pub use matrix::*;
pub use ndarray;
pub use num_complex::Complex;
pub use ops::*;
pub use shape::{Axes, IndexInt};

/// The formats and traits that nearly every program needs.
pub mod prelude {
    pub use ndarray::{NewAxis, s};

    pub use crate::{Axes, Coo, Csc, Csr, Dok, Element, Gcxs, Operand, SparseArray};
}

/// Compiles and runs the examples in the manual.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/guide.md")]
#[doc = include_str!("../docs/matrices.md")]
#[cfg_attr(feature = "decompose", doc = include_str!("../docs/decompositions.md"))]
struct Manual;
