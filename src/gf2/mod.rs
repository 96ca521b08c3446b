//! Linear algebra modulo 2 on matrices of `bool`, and the Tanner graphs of error-correcting codes.
//!
//! ```
//! use tenuis::{gf2, ndarray::array, prelude::*};
//!
//! // The parity checks of the [7, 4] Hamming code.
//! let checks = array![[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]];
//! let h = Coo::from_dense(&checks).astype::<bool>();
//! let generator = gf2::nullspace(&h)?;
//! assert_eq!((gf2::rank(&h)?, generator.nrows(), gf2::girth(&h)?), (3, 4, Some(4)));
//! assert_eq!(gf2::matmul(&h, &generator.t())?.nnz(), 0);
//! # Ok::<(), tenuis::Error>(())
//! ```

mod algebra;
mod eliminate;
mod packed;
mod pattern;
mod tanner;

pub use algebra::{echelon, matmul, matvec, nullspace, rank};
pub use tanner::{Node, Tanner, girth};
