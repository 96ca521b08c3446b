//! NumPy's arrays as operands and results.

use numpy::ndarray::{Array, ArrayViewD, Dimension};
use numpy::{
    IntoPyArray, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArray,
    PyUntypedArrayMethods,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tenuis::{Coo, Operand, SparseArray};

use crate::tensor::{Any, Carrier};

/// The most axes of a view that the `numpy` crate makes.
const MOST_STRIDED_AXES: usize = 32;

/// A NumPy array, borrowed in a form that ndarray can view.
pub struct Dense<'py, T: numpy::Element>(PyReadonlyArrayDyn<'py, T>);

impl<'py, T: numpy::Element> Dense<'py, T> {
    pub fn new(array: &Bound<'py, PyAny>) -> PyResult<Self> {
        let untyped = array.cast::<PyUntypedArray>()?;
        let is_whole = |stride: &isize| stride.unsigned_abs().is_multiple_of(size_of::<T>());
        let has_view =
            untyped.ndim() <= MOST_STRIDED_AXES && untyped.strides().iter().all(is_whole);
        Self::borrow(array, has_view)
    }

    /// The array in row-major order, for [`items`](Self::items).
    pub fn contiguous(array: &Bound<'py, PyAny>) -> PyResult<Self> {
        Self::borrow(array, false)
    }

    fn borrow(array: &Bound<'py, PyAny>, has_view: bool) -> PyResult<Self> {
        let untyped = array.cast::<PyUntypedArray>()?;
        let serves = untyped.is_aligned() && (has_view || untyped.is_c_contiguous());
        let array = if serves { array.clone() } else { array.call_method0("copy")? };
        Ok(Self(array.cast_into::<PyArrayDyn<T>>()?.try_readonly()?))
    }

    pub fn items(&self) -> &[T] {
        self.0.as_slice().expect("the array is contiguous and aligned")
    }

    pub fn view(&self) -> ArrayViewD<'_, T> {
        match self.0.is_c_contiguous() {
            true => {
                ArrayViewD::from_shape(self.0.shape(), self.items()).expect("that is its shape")
            }
            false => self.0.as_array(),
        }
    }
}

impl Dense<'_, i64> {
    /// The items as indices. A negative one is then beyond any axis.
    pub fn indices(&self) -> &[usize] {
        bytemuck::cast_slice(self.items())
    }
}

/// The one item of an array.
pub fn item<T: Carrier>(array: &Bound<'_, PyAny>) -> PyResult<T> {
    let items = Dense::<T>::contiguous(array)?;
    items.items().first().copied().ok_or_else(|| PyValueError::new_err("the array is empty"))
}

/// A NumPy array that owns the items of `array`, however many axes it has.
pub fn to_numpy<T: numpy::Element, D: Dimension>(
    py: Python<'_>,
    array: Array<T, D>,
) -> PyResult<Bound<'_, PyAny>> {
    if array.ndim() <= MOST_STRIDED_AXES {
        return Ok(array.into_pyarray(py).into_any());
    }
    let shape = array.shape().to_vec();
    Vec::from_iter(array).into_pyarray(py).call_method1("reshape", (shape,))
}

/// Indices as NumPy's `intp`.
pub fn indices_to_numpy(py: Python<'_>, indices: Vec<usize>) -> Bound<'_, PyAny> {
    bytemuck::cast_vec::<_, i64>(indices).into_pyarray(py).into_any()
}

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
        let dtype = $crate::arrays::carrier_of($object)?;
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
