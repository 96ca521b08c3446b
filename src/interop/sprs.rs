//! To and from sprs.

use sprs::{CsMatI, SpIndex};

use crate::element::Element;
use crate::error::{Error, Result, error};
use crate::format::{Csc, Csr, SparseIndex};

macro_rules! conversions {
    ($($name:ident, $new:ident, $same:ident, $other:ident;)+) => {$(
        /// It fails where sprs needs `I` to hold a length that tenuis does not store.
        impl<T: Element, I: SparseIndex + SpIndex> TryFrom<$name<T, I>> for CsMatI<T, I> {
            type Error = Error;

            fn try_from(matrix: $name<T, I>) -> Result<Self> {
                let shape = (matrix.nrows(), matrix.ncols());
                let (indptr, indices, values) = matrix.into_parts();
                Self::$new(shape, indptr, indices, values).map_err(|(.., cause)| error!(TooLarge, "sprs refuses the matrix: {cause}"))
            }
        }

        /// A matrix of the other orientation is converted.
        impl<T: Element, I: SparseIndex + SpIndex> TryFrom<CsMatI<T, I>> for $name<T, I> {
            type Error = Error;

            fn try_from(matrix: CsMatI<T, I>) -> Result<Self> {
                let (shape, same) = ([matrix.rows(), matrix.cols()], matrix.$same());
                let (mut indptr, indices, values) = matrix.into_raw_storage();
                // The pointers of a matrix that was sliced from another need not start at zero.
                let offset = indptr.first().map_or(0, |first| first.as_usize());
                indptr.iter_mut().for_each(|pointer| *pointer = I::from_position(pointer.as_usize() - offset));
                match same {
                    true => Self::from_parts(shape, indptr, indices, values),
                    false => Self::from_coo(&$other::from_parts(shape, indptr, indices, values)?),
                }
            }
        }
    )+};
}

conversions! {
    Csr, try_new, is_csr, Csc;
    Csc, try_new_csc, is_csc, Csr;
}
