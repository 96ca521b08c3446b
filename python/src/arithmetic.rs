//! The commonest functions of two operands, in one pass. NumPy computes all the others.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tenuis::{Operand, elemwise_signed};

use crate::call::{LONG, run};
use crate::operand::{Held, typed};
use crate::tensor::{Any, Carrier, each};

crate::export!(binary, has_nan);

/// The types with arithmetic here, as NumPy's ufuncs do it.
trait Number: Carrier + PartialOrd {
    fn add(self, other: Self) -> Self;
    fn subtract(self, other: Self) -> Self;
    fn multiply(self, other: Self) -> Self;
    /// Python divides only floats with this.
    fn divide(self, other: Self) -> Self;

    fn is_nan(self) -> bool {
        self.partial_cmp(&self).is_none()
    }
}

macro_rules! numbers {
    ($($type:ty: $add:expr, $subtract:expr, $multiply:expr, $divide:expr;)+) => {$(
        impl Number for $type {
            numbers!(@ add $add, subtract $subtract, multiply $multiply, divide $divide);
        }
    )+};
    (@ $($name:ident $function:expr),+) => {$(
        #[inline]
        fn $name(self, other: Self) -> Self {
            $function(self, other)
        }
    )+};
}

numbers! {
    f32: |a, b| a + b, |a, b| a - b, |a, b| a * b, |a, b| a / b;
    f64: |a, b| a + b, |a, b| a - b, |a, b| a * b, |a, b| a / b;
    i64: i64::wrapping_add, i64::wrapping_sub, i64::wrapping_mul, |a: i64, b| a.checked_div(b).unwrap_or(0);
}

/// The ufunc of this name, if it is one of ours.
fn apply<T: Number>(
    name: &str,
    a: &dyn Operand<T>,
    b: &dyn Operand<T>,
) -> tenuis::Result<Option<Any>> {
    macro_rules! with {
        ($function:expr) => {
            elemwise_signed(a, b, $function)?.into()
        };
    }
    Ok(Some(match name {
        "add" => with!(T::add),
        "subtract" => with!(T::subtract),
        "multiply" => with!(T::multiply),
        "divide" => with!(T::divide),
        "maximum" => with!(|a: T, b: T| if a > b || a.is_nan() { a } else { b }),
        "minimum" => with!(|a: T, b: T| if a < b || a.is_nan() { a } else { b }),
        "equal" => with!(|a: T, b: T| u8::from(a == b)),
        "not_equal" => with!(|a: T, b: T| u8::from(a != b)),
        "less" => with!(|a: T, b: T| u8::from(a < b)),
        "less_equal" => with!(|a: T, b: T| u8::from(a <= b)),
        "greater" => with!(|a: T, b: T| u8::from(a > b)),
        "greater_equal" => with!(|a: T, b: T| u8::from(a >= b)),
        _ => return Ok(None),
    }))
}

/// A ufunc of two tensors or arrays of one type. Comparisons give bytes.
#[pyfunction]
fn binary(name: &str, a: &Bound<'_, PyAny>, b: &Bound<'_, PyAny>) -> PyResult<Any> {
    let py = a.py();
    let result = typed!(a, [f64, f32, i64] T => {
        let (a, b) = (Held::<T>::new(a)?, Held::<T>::new(b)?);
        let (a, b) = (a.input(), b.input());
        let repeats = a.shape() != b.shape() && !a.shape().is_empty() && !b.shape().is_empty();
        let work = if repeats { LONG } else { a.work() + b.work() };
        run(py, work, || apply(name, a.operand(), b.operand()))
    })?;
    result.ok_or_else(|| PyValueError::new_err(format!("{name} is not compiled")))
}

#[pyfunction]
fn has_nan(py: Python<'_>, x: Any) -> PyResult<bool> {
    #[allow(clippy::eq_op)]
    fn any<T: Carrier>(values: &[T]) -> bool {
        values.chunks(1024).any(|block| block.iter().fold(false, |any, it| any | (it != it)))
    }
    each!(&x, [F32 F64 C128] tensor => run(py, x.nnz(), || Ok(any(tensor.values()))))
}
