//! Compressed rows: a copy for repeated products with dense vectors, unfoldings, and SciPy's arrays.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use tenuis::{Coo, Csc, Csr, SparseArray, unfold_csr};

use crate::arrays::{Dense, to_numpy};
use crate::call::run;
use crate::tensor::{Any, Carrier, each};

crate::export!(narrow_parts);

type Object<'py> = Bound<'py, PyAny>;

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
    fn dot<'py>(&self, right: &Object<'py>, transposed: bool) -> PyResult<Object<'py>> {
        let (py, dense) = (right.py(), Dense::<f64>::new(right)?);
        let right = dense.view();
        let work = self.0.nnz().saturating_mul(right.shape().get(1).copied().unwrap_or(1));
        let product = || if transposed { self.0.t().dot(&right) } else { self.0.dot(&right) };
        to_numpy(py, run(py, work, product)?)
    }
}

/// A `Csr` of any carrier.
pub trait Rows: Send + Sync {
    /// The `indptr` and `indices`.
    fn pattern(&self) -> [&[usize]; 2];
    fn tensor(&self) -> Any;
}

impl<T: Carrier> Rows for Csr<T> {
    fn pattern(&self) -> [&[usize]; 2] {
        [self.indptr(), self.indices()]
    }

    fn tensor(&self) -> Any {
        self.to_coo().into()
    }
}

/// An unfolding as it comes out of its sort. Its fill value is zero.
#[pyclass(frozen, module = "tenuis._native")]
pub struct Unfolding(pub Box<dyn Rows>);

#[pymethods]
impl Unfolding {
    #[new]
    fn new(py: Python<'_>, x: Any, rows: Vec<usize>) -> PyResult<Self> {
        run(py, x.nnz(), || each!(&x, x => Ok(Self(Box::new(unfold_csr(x, &rows[..])?)))))
    }

    /// The same matrix, which shares the values.
    fn tensor(&self, py: Python<'_>) -> PyResult<Any> {
        run(py, self.0.pattern()[1].len(), || Ok(self.0.tensor()))
    }
}

/// New `(data, indices, indptr)` of a matrix compressed along `axis`. The indices have to fit `int32`.
#[pyfunction]
fn narrow_parts(py: Python<'_>, x: Any, axis: usize) -> PyResult<[Object<'_>; 3]> {
    fn of<'py, T: Carrier>(py: Python<'py>, x: &Coo<T>, axis: usize) -> PyResult<[Object<'py>; 3]> {
        let x = x.with_fill_value(T::default());
        let work = x.shape().iter().fold(x.nnz(), |most, &length| most.max(length));
        let (indptr, indices, values) = run(py, work, || match axis {
            0 => Csr::<T, u32>::from_coo(&x).map(Csr::into_parts),
            _ => Csc::<T, u32>::from_coo(&x).map(Csc::into_parts),
        })?;
        let [indptr, indices] = [indptr, indices]
            .map(|it| bytemuck::cast_vec::<_, i32>(it).into_pyarray(py).into_any());
        Ok([values.into_pyarray(py).into_any(), indices, indptr])
    }
    each!(&x, x => of(py, x, axis))
}
