//! Arithmetic.

use super::binary;
use crate::element::Element;
use crate::error::Result;
use crate::format::{Coo, Operand};

/// Adds elementwise, with broadcasting. The fill values add too.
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
