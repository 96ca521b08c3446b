//! NumPy's arrays as operands and results.

use numpy::ndarray::{Array, ArrayViewD, Dimension};
use numpy::{
    IntoPyArray, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArray,
    PyUntypedArrayMethods,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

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
pub fn item<T: numpy::Element + Copy>(array: &Bound<'_, PyAny>) -> PyResult<T> {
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
