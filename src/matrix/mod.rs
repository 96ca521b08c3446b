//! Algebra and assembly for [`Csr`] and [`Csc`], and in `tiled` for the block and ELL formats.
//!
//! The rest is written once over [`Oriented`]: a compressed matrix, and which way its lines run.

mod assembly;
mod owned;
mod product;
mod scaling;
mod sparse_product;
mod structure;
mod tiled;
mod triplets;
mod vector;

pub use assembly::Assembly;
pub use owned::OwnedMatrix;
pub use product::{Dot, MatrixOp};
pub use scaling::VectorNorm;
pub use triplets::{Triangle, Triplets};
pub use vector::SparseVector;

use crate::format::Lines;
#[cfg(doc)]
use crate::format::{Csc, Csr};

/// A borrowed matrix of either orientation.
#[derive(Clone, Copy)]
pub(crate) struct Oriented<'a, T, I> {
    lines: Lines<'a, T, I>,
    /// The axis that numbers the lines.
    major: usize,
}

/// Calls `$define!(type, major axis, owned type)` for the four matrix types.
macro_rules! for_each_matrix {
    ($define:ident) => {
        $define!($crate::format::Csr<T, I>, 0, $crate::format::Csr<T, I>);
        $define!($crate::format::Csc<T, I>, 1, $crate::format::Csc<T, I>);
        $define!($crate::format::CsrView<'_, T, I>, 0, $crate::format::Csr<T, I>);
        $define!($crate::format::CscView<'_, T, I>, 1, $crate::format::Csc<T, I>);
    };
}
use for_each_matrix;

macro_rules! oriented {
    ($type:ty, $major:literal, $owned:ty) => {
        impl<T: crate::element::Element, I: crate::format::SparseIndex> $type {
            fn oriented(&self) -> Oriented<'_, T, I> {
                Oriented { lines: self.lines(), major: $major }
            }
        }
    };
}

for_each_matrix!(oriented);
