//! N-dimensional sparse tensors.

mod contract;
mod element;
mod error;
mod format;
mod io;
mod kernel;
mod ops;
mod shape;

pub use contract::*;
pub use element::{DType, Element};
pub use error::{Error, ErrorKind, Result};
pub use format::{Coo, Csc, Csr, Dok, Gcxs, Iter, Operand, Position, SparseArray, SparseIndex};
pub use half::f16;
pub use io::*;
pub use ndarray;
pub use num_complex::Complex;
pub use ops::*;
pub use shape::{Axes, Integer};

/// The formats and traits that nearly every program needs.
pub mod prelude {
    pub use crate::{Axes, Coo, Csc, Csr, Dok, Element, Gcxs, Operand, SparseArray};
}
