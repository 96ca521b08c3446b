//! A compressed copy of a matrix, for repeated products with dense vectors.

use pyo3::prelude::*;
use tenuis::{Csr, SparseArray};

use crate::arrays::{Dense, to_numpy};
use crate::call::run;
use crate::tensor::{Any, Carrier};

#[pyclass(frozen, module = "tenuis._native")]
pub struct Matrix(pub Csr<f64, u32>);

#[pymethods]
impl Matrix {
    #[new]
    fn new(py: Python<'_>, x: Any) -> PyResult<Self> {
        let x = f64::unwrap(&x)?;
        let rows = x.shape().first().copied().unwrap_or(0);
        run(py, x.nnz().max(rows), || Csr::from_coo(x).map(Self))
    }

    /// The matrix or its transpose, times a dense vector or matrix.
    fn dot<'py>(&self, right: &Bound<'py, PyAny>, transposed: bool) -> PyResult<Bound<'py, PyAny>> {
        let (py, dense) = (right.py(), Dense::<f64>::new(right)?);
        let right = dense.view();
        let work = self.0.nnz().saturating_mul(right.shape().get(1).copied().unwrap_or(1));
        let product = || if transposed { self.0.t().dot(&right) } else { self.0.dot(&right) };
        to_numpy(py, run(py, work, product)?)
    }
}
