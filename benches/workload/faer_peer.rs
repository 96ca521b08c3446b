//! The matrix rows in faer.

use std::path::Path;

use faer::sparse::linalg::matmul::{sparse_dense_matmul, sparse_sparse_matmul};
use faer::sparse::{SparseColMat, SparseRowMat, SymbolicSparseRowMat};
use faer::{Accum, Mat, Par};
use tenuis::Result;
use tenuis::ndarray::Array2;
use tenuis::prelude::*;

use super::outcome::{Outcome, Work, work};

/// faer multiplies by columns, so it gets the matrix in that form.
pub fn prepare<'a>(row: &str, a: Csr<f64, u32>, x: &Array2<f64>) -> Work<'a> {
    let (rows, columns, (indptr, indices, values)) = (a.nrows(), a.ncols(), a.into_parts());
    let by_rows = SparseRowMat::new(
        SymbolicSparseRowMat::new_checked(rows, columns, indptr, None, indices),
        values,
    );
    let (a, x, threads) = (
        by_rows.to_col_major().unwrap(),
        Mat::from_fn(x.nrows(), x.ncols(), |i, j| x[[i, j]]),
        Par::rayon(0),
    );
    match row {
        "spmv" | "spmm" => work(move || {
            let mut y = Mat::zeros(rows, x.ncols());
            sparse_dense_matmul(y.as_mut(), Accum::Add, a.as_ref(), x.as_ref(), 1.0, threads);
            Ok(y)
        }),
        "spgemm" => {
            work(move || Ok(sparse_sparse_matmul(a.as_ref(), a.as_ref(), 1.0, threads).unwrap()))
        }
        _ => work(move || Ok(by_rows.to_col_major().unwrap())),
    }
}

impl Outcome for Mat<f64> {
    fn save(&self, path: &Path) -> Result<()> {
        Array2::from_shape_fn(self.shape(), |at| self[at]).save(path)
    }
}

impl Outcome for SparseColMat<u32, f64> {
    fn save(&self, path: &Path) -> Result<()> {
        let entries = self.triplet_iter().map(|it| (it.row, it.col, *it.val));
        let (rows, columns, values): (Vec<_>, Vec<_>, Vec<_>) = entries.collect();
        Coo::from_coords(&[self.nrows(), self.ncols()], &[rows, columns], &values)?.save(path)
    }
}
