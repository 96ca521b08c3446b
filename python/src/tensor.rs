//! A tensor of one of the types that carry NumPy's.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use numpy::{PyArray1, PyUntypedArray};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use tenuis::{Complex, Coo, SparseArray};

use crate::arrays::item;
use crate::call::{raise, run};

pub type C128 = Complex<f64>;

/// A type that tensors are compiled for. Any bits are a valid value, so NumPy may write to it.
pub trait Carrier: tenuis::Element + numpy::Element + bytemuck::Pod {
    fn wrap(x: Coo<Self>) -> Any;
    fn unwrap(x: &Any) -> PyResult<&Coo<Self>>;
}

macro_rules! carriers {
    ($($name:ident $type:ty),+) => {
        /// A tensor of the floats that are computed on, or of an integer of some width, which stands for
        /// every other type of that width.
        #[derive(Clone)]
        pub enum Any {
            $($name(Coo<$type>)),+
        }

        $(impl Carrier for $type {
            fn wrap(x: Coo<Self>) -> Any {
                Any::$name(x)
            }

            fn unwrap(x: &Any) -> PyResult<&Coo<Self>> {
                match x {
                    Any::$name(x) => Ok(x),
                    _ => Err(unsupported()),
                }
            }
        })+
    };
}

carriers!(U8 u8, U16 u16, I32 i32, I64 i64, F32 f32, F64 f64, C128 C128);

/// Evaluates `body` with `x` as the `Coo` in a tensor. With a list of carriers, only those are compiled.
macro_rules! each {
    ($any:expr, $x:ident => $body:expr) => {{
        use $crate::tensor::Any::*;
        match $any {
            U8($x) => $body,
            U16($x) => $body,
            I32($x) => $body,
            I64($x) => $body,
            F32($x) => $body,
            F64($x) => $body,
            C128($x) => $body,
        }
    }};
    ($any:expr, [$($name:ident)+] $x:ident => $body:expr) => {
        match $any {
            $($crate::tensor::Any::$name($x) => $body,)+
            _ => Err($crate::tensor::unsupported()),
        }
    };
}
pub(crate) use each;

pub fn unsupported() -> PyErr {
    PyTypeError::new_err("this function is not compiled for that element type")
}

impl Any {
    pub fn nnz(&self) -> usize {
        each!(self, x => x.nnz())
    }

    pub fn lengths(&self) -> &[usize] {
        each!(self, x => x.shape())
    }

    /// The address of the values, which tensors that share them have in common.
    pub fn address(&self) -> usize {
        each!(self, x => x.values().as_ptr().addr())
    }
}

/// The addresses of the values that are lent for writing. It is only locked under the GIL, so a `fork`
/// never finds it locked.
static LENT: Mutex<BTreeSet<usize>> = Mutex::new(BTreeSet::new());

pub fn lent() -> MutexGuard<'static, BTreeSet<usize>> {
    LENT.lock().unwrap_or_else(PoisonError::into_inner)
}

fn is_lent(x: &Any) -> bool {
    x.nnz() > 0 && lent().contains(&x.address())
}

/// Copies the values of `x` if another tensor shares them.
pub fn unshare(py: Python<'_>, x: &mut Any) -> PyResult<()> {
    run(py, x.nnz(), || Ok(each!(x, x => x.values_mut().len()))).map(drop)
}

impl<T: Carrier> From<Coo<T>> for Any {
    fn from(x: Coo<T>) -> Self {
        T::wrap(x)
    }
}

impl FromPyObject<'_, '_> for Any {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(object.cast::<Tensor>()?.try_borrow()?.0.clone())
    }
}

impl<'py> IntoPyObject<'py> for Any {
    type Target = Tensor;
    type Output = Bound<'py, Tensor>;
    type Error = PyErr;

    fn into_pyobject(mut self, py: Python<'py>) -> PyResult<Self::Output> {
        // A result must not change when Python writes to the values of an operand.
        if is_lent(&self) {
            unshare(py, &mut self)?;
        }
        Bound::new(py, Tensor(self))
    }
}

/// Entries in row-major order, and a fill value.
#[pyclass(module = "tenuis._native")]
pub struct Tensor(pub Any);

#[pymethods]
impl Tensor {
    #[getter]
    fn shape<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.0.lengths())
    }

    #[getter]
    fn nnz(&self) -> usize {
        self.0.nnz()
    }

    #[getter]
    fn nbytes(&self) -> usize {
        each!(&self.0, x => x.nbytes())
    }

    #[getter]
    fn is_lent(&self) -> bool {
        is_lent(&self.0)
    }

    /// The fill value, in an array of one item.
    fn fill<'py>(&self, py: Python<'py>) -> Bound<'py, PyAny> {
        each!(&self.0, x => PyArray1::from_slice(py, &[x.fill_value()]).into_any())
    }

    fn with_fill(&self, fill: &Bound<'_, PyUntypedArray>) -> PyResult<Any> {
        Ok(each!(&self.0, x => x.with_fill_value(item(fill)?).into()))
    }

    fn copy(&self) -> Any {
        self.0.clone()
    }

    /// The value at a position that is known to be in bounds, in an array of one item.
    fn get<'py>(&self, py: Python<'py>, index: Vec<usize>) -> PyResult<Bound<'py, PyAny>> {
        each!(&self.0, x => {
            let value = x.get(&index).map_err(|error| raise(py, error))?;
            Ok(PyArray1::from_slice(py, &[value]).into_any())
        })
    }
}
