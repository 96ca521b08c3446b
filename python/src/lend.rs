//! Lending a tensor's memory to NumPy.
//!
//! Tensors share their values freely, so values that Python may write to are first made the tensor's
//! own. For as long as they are lent, any result that would share them gets a copy instead.

#![allow(unsafe_code)]

use numpy::ndarray::{ArrayView1, RawArrayViewMut};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;

use crate::matrix::Unfolding;
use crate::support::Support;
use crate::tensor::{Any, Tensor, each, lent, unshare};

crate::export!(values, lend, words, pattern);

/// The base of an array: it keeps the values alive, and while it shares them nothing moves them.
#[pyclass(frozen, module = "tenuis._native")]
struct Loan {
    x: Any,
    is_writable: bool,
}

impl Drop for Loan {
    fn drop(&mut self) {
        if self.is_writable {
            lent().remove(&self.x.address());
        }
    }
}

/// An array over `items`, which belong to `owner`.
fn read_only<'py, T: numpy::Element>(items: &[T], owner: Bound<'py, PyAny>) -> Bound<'py, PyAny> {
    // SAFETY: each caller passes a frozen owner that holds the buffer of `items`, so that it is
    // never freed, moved or written to by Rust. NumPy will not make the array writable again, since its
    // base offers no buffer.
    let array = unsafe { PyArray1::borrow_from_array(&ArrayView1::from(items), owner) };
    array.readwrite().make_nonwriteable();
    array.into_any()
}

/// The values, to read.
#[pyfunction]
fn values(py: Python<'_>, x: Any) -> PyResult<Bound<'_, PyAny>> {
    let loan = Bound::new(py, Loan { x, is_writable: false })?;
    Ok(each!(&loan.get().x, x => read_only(x.values(), loan.clone().into_any())))
}

/// The words of the keys, to read.
#[pyfunction]
fn words<'py>(support: &Bound<'py, Support>) -> Vec<Bound<'py, PyAny>> {
    support.get().0.words().map(|word| read_only(word, support.clone().into_any())).collect()
}

/// The `indptr` and `indices`, to read.
#[pyfunction]
fn pattern<'py>(matrix: &Bound<'py, Unfolding>) -> [Bound<'py, PyAny>; 2] {
    let arrays = matrix.get().0.pattern();
    arrays.map(|it| read_only::<i64>(bytemuck::cast_slice(it), matrix.clone().into_any()))
}

/// The values, to read and write. No other Python object may hold `tensor`.
#[pyfunction]
fn lend<'py>(py: Python<'py>, mut tensor: PyRefMut<'py, Tensor>) -> PyResult<Bound<'py, PyAny>> {
    unshare(py, &mut tensor.0)?;
    each!(&mut tensor.0, x => {
        let values = x.values_mut();
        let (start, len) = (values.as_mut_ptr(), values.len());
        let loan = Bound::new(py, Loan { x: x.clone().into(), is_writable: len > 0 })?;
        if len > 0 {
            lent().insert(start.addr());
        }
        // SAFETY: the pointer comes from an exclusive borrow of `len` values, which the loan keeps in
        // place. Any bits are a valid carrier, so whatever NumPy writes is one. As with any NumPy array,
        // it is for the program not to write to it while another thread computes on it.
        Ok(unsafe {
            PyArray1::borrow_from_array(
                &RawArrayViewMut::from_shape_ptr(len, start).deref_into_view_mut(),
                loan.into_any(),
            )
        }
        .into_any())
    })
}
