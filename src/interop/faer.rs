//! To and from faer's sparse matrices.

use faer::Index;
use faer::sparse::{SparseColMat, SparseRowMat, SymbolicSparseColMat, SymbolicSparseRowMat};

use crate::element::Element;
use crate::error::{Error, Result, ensure};
use crate::format::{Csc, Csr, SparseArray, SparseIndex};

macro_rules! conversions {
    ($($name:ident, $theirs:ident, $symbolic:ident;)+) => {$(
        /// faer leaves the top bit of an index unused, so with `u32` it takes half the range.
        impl<T: Element, I: SparseIndex + Index> TryFrom<$name<T, I>> for $theirs<I, T> {
            type Error = Error;

            fn try_from(matrix: $name<T, I>) -> Result<Self> {
                let (rows, columns) = (matrix.nrows(), matrix.ncols());
                let (largest, limit) = (rows.max(columns).max(matrix.nnz()), I::LIMIT / 2);
                ensure!(largest <= limit, TooLarge, "faer counts only to {limit} with these indices, not to {largest}");
                let (indptr, indices, values) = matrix.into_parts();
                Ok(Self::new($symbolic::new_checked(rows, columns, indptr, None, indices), values))
            }
        }

        impl<T: Element, I: SparseIndex + Index> TryFrom<$theirs<I, T>> for $name<T, I> {
            type Error = Error;

            fn try_from(matrix: $theirs<I, T>) -> Result<Self> {
                let (symbolic, values) = matrix.into_parts();
                let (rows, columns, indptr, lengths, indices) = symbolic.into_parts();
                let (indptr, indices, values) = close_gaps(indptr, lengths, indices, values);
                Self::from_parts([rows, columns], indptr, indices, values)
            }
        }
    )+};
}

conversions! {
    Csr, SparseRowMat, SymbolicSparseRowMat;
    Csc, SparseColMat, SymbolicSparseColMat;
}

/// Removes the unused room that faer allows before, between and after the lines.
fn close_gaps<T: Copy, I: SparseIndex>(
    mut indptr: Vec<I>,
    lengths: Option<Vec<I>>,
    mut indices: Vec<I>,
    mut values: Vec<T>,
) -> (Vec<I>, Vec<I>, Vec<T>) {
    let (lines, mut end) = (indptr.len() - 1, 0);
    for line in 0..lines {
        let start = indptr[line].as_usize();
        let len =
            lengths.as_ref().map_or(indptr[line + 1].as_usize() - start, |it| it[line].as_usize());
        if start != end {
            indices.copy_within(start..start + len, end);
            values.copy_within(start..start + len, end);
        }
        indptr[line] = I::from_position(end);
        end += len;
    }
    indptr[lines] = I::from_position(end);
    indices.truncate(end);
    values.truncate(end);
    (indptr, indices, values)
}
