//! Arithmetic.

use super::binary;
use crate::element::{Element, Numeric, Scalar, math};
use crate::error::{Result, ensure};
use crate::format::{Coo, Input, Operand, dense};
use crate::shape;

/// Adds elementwise, with broadcasting. The fill values add too.
///
/// **Cost:** a merge of sparse operands of one shape, or a pass over each operand and the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// let row = Coo::from_dense(&array![0, 0, -2]);
/// assert_eq!(tenuis::add(&x, &row)?.to_dense()?, array![[1, 0, 0], [0, 0, 1]].into_dyn());
/// assert_eq!(tenuis::add(&x, &10)?.fill_value(), 10);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The shapes do not broadcast, a dense operand whose items differ leaves no single fill value,
/// or the result does not fit in memory.
pub fn add<T: Element>(
    a: &(impl Operand<T> + ?Sized),
    b: &(impl Operand<T> + ?Sized),
) -> Result<Coo<T>> {
    binary(a.as_input(), b.as_input(), T::plus)
}

/// Multiplies elementwise, with broadcasting.
///
/// The operands are joined on the axes that they share, so the cost follows the entries even when
/// the broadcast shape is vast. As in NumPy, an infinity or NaN times an unstored zero is NaN.
///
/// **Cost:** a merge of sparse operands of one shape, or a pass over each operand and the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// let y = tenuis::multiply(&x, &array![[10], [100]])?;
/// assert_eq!(y.to_dense()?, array![[10, 0, 20], [0, 0, 300]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The shapes do not broadcast, a dense operand against a non-zero fill leaves no single fill
/// value, or the result does not fit in memory.
pub fn multiply<T: Element>(
    a: &(impl Operand<T> + ?Sized),
    b: &(impl Operand<T> + ?Sized),
) -> Result<Coo<T>> {
    binary(a.as_input(), b.as_input(), T::times)
}

binary! {
    /// Subtracts elementwise.
    subtract: Numeric -> T = math::subtract, [5, 0], 2 => [3, -2];
    /// Divides elementwise. Integers give `f64`, and an unstored zero over another gives NaN.
    #[doc(alias = "true_divide")]
    divide: Element -> T::Mean = math::divide, [3i32, 0], 2 => [1.5, 0.0];
    /// Divides elementwise and rounds down. An integer divided by zero gives 0.
    floor_divide: Numeric & Real -> T = math::floor_divide, [7, -7, 0], 2 => [3, -4, 0];
    /// The remainder of [`floor_divide`], which has the sign of the divisor. An integer modulo zero is 0.
    #[doc(alias = "mod")]
    remainder: Numeric & Real -> T = math::remainder, [7, -7, 0], 3 => [1, 2, 0];
}

/// Raises `a` to the power `b` elementwise. Zero to the power zero is 1.
///
/// **Cost:** a merge of sparse operands of one shape, or a pass over each operand and the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![3, 0, -2]);
/// assert_eq!(tenuis::pow(&x, &3)?.to_dense()?, array![27, 0, -8].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An integer exponent is negative, or as for [`elemwise`](crate::elemwise).
#[doc(alias = "power")]
pub fn pow<T: Numeric>(
    a: &(impl Operand<T> + ?Sized),
    b: &(impl Operand<T> + ?Sized),
) -> Result<Coo<T>> {
    let exponents = b.as_input();
    if T::DTYPE.is_integer() {
        let negative = |exponent: &&T| math::less(**exponent, T::default());
        let found = match &exponents {
            Input::Dense(view) => dense::distinct(view).iter().find(negative).copied(),
            Input::Sparse(x) => {
                let x = x.stored();
                let fill =
                    (shape::size(x.entries.shape()) != Some(x.entries.len())).then_some(&x.fill);
                x.entries.values.iter().chain(fill).find(negative).copied()
            }
        };
        ensure!(
            found.is_none(),
            Value,
            "an integer cannot be raised to the power {}; use astype first",
            found.unwrap_or_default()
        );
    }
    binary(a.as_input(), exponents, math::power)
}

unary! {
    /// Negates each value. Integers wrap.
    negative: Numeric -> T = math::negative, [2, 0, -3] => [-2, 0, 3];
    /// Each value as it is.
    positive: Numeric -> T = |x| x, [2, 0, -3] => [2, 0, -3];
    /// The magnitude of each value. That of the most negative integer wraps to itself.
    #[doc(alias = "absolute")]
    abs: Element -> T::Real = math::abs, [2i32, 0, -3] => [2, 0, 3];
    /// -1, 0 or 1 as each value is negative, zero or positive; `z / |z|` if complex; NaN for NaN.
    sign: Numeric -> T = math::sign, [2.5, 0.0, -3.0] => [1.0, 0.0, -1.0];
    /// Each value times itself.
    square: Numeric -> T = |x: T| x.times(x), [2, 0, -3] => [4, 0, 9];
    /// One over each value. Integers give `f64`.
    reciprocal: Element -> T::Mean = math::reciprocal, [4.0f64, 0.0] => [0.25, f64::INFINITY];
    /// The real part of each value.
    real: Element -> T::Real = T::cast_to, [Complex::new(1.0f64, 2.0)] => [1.0];
    /// The imaginary part of each value, which is zero unless the type is complex.
    imag: Element -> T::Real = |x: T| x.to_number().imaginary().cast_to(), [Complex::new(1.0f64, 2.0)] => [2.0];
    /// The complex conjugate of each value.
    #[doc(alias = "conjugate")]
    conj: Element -> T = math::conjugate, [Complex::new(1.0, 2.0)] => [Complex::new(1.0, -2.0)];
}
