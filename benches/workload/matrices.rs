//! The matrix rows, in tenuis and, under names such as `sprs:spmv`, in the Rust peers.

use faer::sparse::linalg::matmul::{sparse_dense_matmul, sparse_sparse_matmul};
use faer::sparse::{SparseRowMat, SymbolicSparseRowMat};
use faer::{Accum, Mat, Par};
use tenuis::Result;
use tenuis::ndarray::Array2;
use tenuis::prelude::*;

use super::inputs::Inputs;
use super::outcome::{Work, work};

/// Every library gets 32-bit indices, as SciPy chooses for itself.
pub fn prepare<'a>(name: &str, inputs: &Inputs) -> Result<Work<'a>> {
    let (library, row) = name.split_once(':').unwrap_or(("tenuis", name));
    let a = Csr::<f64, u32>::from_coo(&inputs.x)?;
    let mut x = inputs.factors().remove(1);
    if row == "spmv" {
        x = x.slice(s![.., ..1]).to_owned();
    }
    Ok(match (library, row) {
        ("tenuis", "spmv" | "spmm") => work(move || a.dot(&x)),
        ("tenuis", "spgemm") => work(move || a.dot(&a)),
        ("tenuis", "csr_to_csc") => work(move || a.to_csc()),
        ("sprs", _) => with_sprs(row, a, x),
        ("faer", _) => with_faer(row, a, &x),
        _ => panic!("there is no row called {name}"),
    })
}

fn with_sprs<'a>(row: &str, a: Csr<f64, u32>, x: Array2<f64>) -> Work<'a> {
    let (shape, (indptr, indices, values)) = ((a.nrows(), a.ncols()), a.into_parts());
    let a = sprs::CsMatI::new(shape, indptr, indices, values);
    match row {
        "spmv" | "spmm" => work(move || Ok(&a * &x)),
        "spgemm" => work(move || Ok(&a * &a)),
        _ => work(move || Ok(a.to_csc())),
    }
}

/// faer multiplies by columns, so it gets the matrix in that form.
fn with_faer<'a>(row: &str, a: Csr<f64, u32>, x: &Array2<f64>) -> Work<'a> {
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
