//! An argument that may be a tensor or a NumPy array.

use numpy::ndarray::ArrayViewD;
use numpy::{PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use tenuis::{Coo, Operand, SparseArray};

use crate::arrays::Dense;
use crate::tensor::{Any, Carrier};

/// A tensor or an array, held for the length of a call.
pub enum Held<'py, T: Carrier> {
    Sparse(Coo<T>),
    Dense(Dense<'py, T>),
}

/// What a [`Held`] offers to a call that runs without the GIL.
pub enum Input<'a, T> {
    Sparse(&'a Coo<T>),
    Dense(ArrayViewD<'a, T>),
}

impl<'py, T: Carrier> Held<'py, T> {
    pub fn new(object: &Bound<'py, PyAny>) -> PyResult<Self> {
        match object.cast::<PyUntypedArray>() {
            Ok(_) => Dense::new(object).map(Self::Dense),
            Err(_) => Ok(Self::Sparse(T::unwrap(&object.extract::<Any>()?)?.clone())),
        }
    }

    pub fn input(&self) -> Input<'_, T> {
        match self {
            Self::Sparse(x) => Input::Sparse(x),
            Self::Dense(array) => Input::Dense(array.view()),
        }
    }
}

impl<T: Carrier> Input<'_, T> {
    pub fn operand(&self) -> &dyn Operand<T> {
        match self {
            Self::Sparse(x) => *x,
            Self::Dense(view) => view,
        }
    }

    /// The entries or items.
    pub fn work(&self) -> usize {
        match self {
            Self::Sparse(x) => x.nnz(),
            Self::Dense(view) => view.len(),
        }
    }

    pub fn shape(&self) -> &[usize] {
        match self {
            Self::Sparse(x) => x.shape(),
            Self::Dense(view) => view.shape(),
        }
    }
}

/// Evaluates `body` with `T` as the carrier of a tensor or an array, if it is one of those listed.
macro_rules! typed {
    ($object:expr, $T:ident => $body:expr) => {
        typed!($object, [u8, u16, i32, i64, f32, f64, $crate::tensor::C128] $T => $body)
    };
    ($object:expr, [$($type:ty),+] $T:ident => $body:expr) => {{
        let dtype = $crate::operand::carrier_of($object)?;
        $(if numpy::PyArrayDescrMethods::is_equiv_to(&dtype, &numpy::dtype::<$type>($object.py())) {
            type $T = $type;
            $body
        } else)+ {
            Err($crate::tensor::unsupported())
        }
    }};
}
pub(crate) use typed;

pub fn carrier_of<'py>(object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, numpy::PyArrayDescr>> {
    fn of<'py, T: Carrier>(py: Python<'py>, _: &Coo<T>) -> Bound<'py, numpy::PyArrayDescr> {
        numpy::dtype::<T>(py)
    }
    match object.cast::<PyUntypedArray>() {
        Ok(array) => Ok(array.dtype()),
        Err(_) => {
            let tensor = object.cast::<crate::tensor::Tensor>()?.try_borrow()?;
            Ok(crate::tensor::each!(&tensor.0, x => of(object.py(), x)))
        }
    }
}
