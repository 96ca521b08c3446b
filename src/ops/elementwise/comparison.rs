//! Comparisons and logic. Complex numbers compare by their real parts first, as in NumPy.

use std::cmp::Ordering;

use crate::element::{Element, math};
use crate::error::Result;
use crate::format::{Coo, Operand};

binary! {
    /// Whether `a == b`, elementwise. NaN equals nothing.
    equal: Element -> bool = |a, b| a == b, [1, 0, 2], 0 => [false, true, false];
    /// Whether `a != b`, elementwise.
    not_equal: Element -> bool = |a, b| a != b, [1, 0, 2], 0 => [true, false, true];
    /// Whether `a < b`, elementwise.
    less: Element -> bool = math::less, [1, 0, 2], 1 => [false, true, false];
    /// Whether `a <= b`, elementwise.
    less_equal: Element -> bool = |a, b| math::compare(a, b).is_some_and(Ordering::is_le), [1, 0, 2], 1 => [true, true, false];
    /// Whether `a > b`, elementwise.
    greater: Element -> bool = |a, b| math::less(b, a), [1, 0, 2], 1 => [false, false, true];
    /// Whether `a >= b`, elementwise.
    greater_equal: Element -> bool = |a, b| math::compare(a, b).is_some_and(Ordering::is_ge), [1, 0, 2], 1 => [true, false, true];
    /// The larger of each pair. A NaN wins.
    maximum: Element -> T = math::maximum, [-1.0, 3.0, f64::NAN], 0.0 => [0.0, 3.0, f64::NAN];
    /// The smaller of each pair. A NaN wins.
    minimum: Element -> T = math::minimum, [-1.0, 3.0, f64::NAN], 0.0 => [-1.0, 0.0, f64::NAN];
    /// Whether both are non-zero, elementwise.
    logical_and: Element -> bool = |a: T, b: T| !a.is_nil() & !b.is_nil(), [2, 0], array![1, 1] => [true, false];
    /// Whether either is non-zero, elementwise.
    logical_or: Element -> bool = |a: T, b: T| !a.is_nil() | !b.is_nil(), [2, 0], 0 => [true, false];
    /// Whether exactly one is non-zero, elementwise.
    logical_xor: Element -> bool = |a: T, b: T| a.is_nil() != b.is_nil(), [2, 0], 1 => [false, true];
}

unary! {
    /// Whether each value is zero.
    logical_not: Element -> bool = T::is_nil, [2, 0] => [false, true];
}

/// Limits each value to the range from `min` to `max`. For one limit, use [`clip_min`] or
/// [`clip_max`].
///
/// **Cost:** a merge of sparse operands of one shape, or a pass over each operand and the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![-5, 0, 2, 9]);
/// assert_eq!(tenuis::clip(&x, &-1, &3)?.to_dense()?, array![-1, 0, 2, 3].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`elemwise`](crate::elemwise).
pub fn clip<T: Element>(
    x: &(impl Operand<T> + ?Sized),
    min: &(impl Operand<T> + ?Sized),
    max: &(impl Operand<T> + ?Sized),
) -> Result<Coo<T>> {
    minimum(&maximum(x, min)?, max)
}

/// Raises each value that is below `min` to it: [`clip`] with only that limit.
///
/// **Cost:** that of [`maximum`].
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![-1, 0, 5]);
/// assert_eq!(tenuis::clip_min(&x, &2)?, Coo::from_dense(&array![2, 2, 5]));
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`elemwise`](crate::elemwise).
pub fn clip_min<T: Element>(
    x: &(impl Operand<T> + ?Sized),
    min: &(impl Operand<T> + ?Sized),
) -> Result<Coo<T>> {
    maximum(x, min)
}

/// Lowers each value that is above `max` to it: [`clip`] with only that limit.
///
/// **Cost:** that of [`minimum`].
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![-1, 0, 5]);
/// assert_eq!(tenuis::clip_max(&x, &2)?, Coo::from_dense(&array![-1, 0, 2]));
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`elemwise`](crate::elemwise).
pub fn clip_max<T: Element>(
    x: &(impl Operand<T> + ?Sized),
    max: &(impl Operand<T> + ?Sized),
) -> Result<Coo<T>> {
    minimum(x, max)
}
