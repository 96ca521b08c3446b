//! The matrices that own their arrays, as one kind of type.

use crate::element::Element;
use crate::format::{Compressed, Csc, Csr, SparseIndex};

/// [`Csr`] or [`Csc`], with either index type. The trait is sealed.
pub trait OwnedMatrix: Owner<Self::Value> {
    /// The element type.
    type Value: Element;
}

/// The private half of [`OwnedMatrix`].
pub(crate) trait Owner<T>: Sized {
    type Index: SparseIndex;
    /// The axis that numbers the lines.
    const MAJOR: usize;

    fn owning(matrix: Compressed<T, Self::Index>) -> Self;
    fn stored_values(&mut self) -> &mut [T];
}

macro_rules! owned_matrices {
    ($($name:ident, $major:literal;)+) => {$(
        impl<T: Element, I: SparseIndex> OwnedMatrix for $name<T, I> {
            type Value = T;
        }

        impl<T: Element, I: SparseIndex> Owner<T> for $name<T, I> {
            type Index = I;
            const MAJOR: usize = $major;

            fn owning(matrix: Compressed<T, I>) -> Self {
                Self::from_compressed(matrix)
            }

            fn stored_values(&mut self) -> &mut [T] {
                self.values_mut()
            }
        }
    )+};
}

owned_matrices! {
    Csr, 0;
    Csc, 1;
}
