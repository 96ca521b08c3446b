//! To and from nalgebra-sparse, whose indices are `usize`.

use nalgebra_sparse::{CooMatrix, CscMatrix, CsrMatrix};

use crate::element::Element;
use crate::error::{Error, Result, error};
use crate::format::{Coo, Csc, Csr, SparseArray, check_matrix};

fn refused(cause: impl std::fmt::Display) -> Error {
    error!(Structure, "nalgebra-sparse refuses the matrix: {cause}")
}

macro_rules! conversions {
    ($($name:ident, $theirs:ident, $new:ident;)+) => {$(
        impl<T: Element> TryFrom<$name<T>> for $theirs<T> {
            type Error = Error;

            fn try_from(matrix: $name<T>) -> Result<Self> {
                let (rows, columns) = (matrix.nrows(), matrix.ncols());
                let (indptr, indices, values) = matrix.into_parts();
                Self::$new(rows, columns, indptr, indices, values).map_err(refused)
            }
        }

        impl<T: Element> TryFrom<$theirs<T>> for $name<T> {
            type Error = Error;

            fn try_from(matrix: $theirs<T>) -> Result<Self> {
                let shape = [matrix.nrows(), matrix.ncols()];
                let (indptr, indices, values) = matrix.disassemble();
                Self::from_parts(shape, indptr, indices, values)
            }
        }
    )+};
}

conversions! {
    Csr, CsrMatrix, try_from_csr_data;
    Csc, CscMatrix, try_from_csc_data;
}

/// The tensor must have two axes and a zero fill.
impl<T: Element> TryFrom<Coo<T>> for CooMatrix<T> {
    type Error = Error;

    fn try_from(x: Coo<T>) -> Result<Self> {
        check_matrix(&x)?;
        Self::try_from_triplets(
            x.shape()[0],
            x.shape()[1],
            x.coords(0)?,
            x.coords(1)?,
            x.values().into(),
        )
        .map_err(refused)
    }
}

impl<T: Element> TryFrom<CooMatrix<T>> for Coo<T> {
    type Error = Error;

    fn try_from(matrix: CooMatrix<T>) -> Result<Self> {
        Self::from_coords(
            &[matrix.nrows(), matrix.ncols()],
            &[matrix.row_indices(), matrix.col_indices()],
            matrix.values(),
        )
    }
}
