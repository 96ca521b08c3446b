//! N-dimensional sparse tensors.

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
pub use shape::{Axes, Integer};

/// The formats and traits that nearly every program needs.
pub mod prelude {
    pub use ndarray::{NewAxis, s};

    pub use crate::{Axes, Coo, Csc, Csr, Dok, Element, Gcxs, Operand, SparseArray};
}
