//! The statistical functions.

use super::combine::{Combine, Factors};
use super::summation::mean_of;
use super::variance::Variance;
use super::{reduce_axes, sum_of};
use crate::element::{Element, Scalar};
use crate::error::{Result, ensure};
use crate::format::{Coo, SparseArray, Storage};
use crate::shape::{self, Axes};

/// Sums over `axes`, counting unstored positions at the fill value.
///
/// Integers and `bool` widen to 64 bits and then wrap. Float sums are compensated.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1i32, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::sum(&x, 0)?.to_dense()?, array![1, 0, 5].into_dyn());
/// assert_eq!(tenuis::sum(&x, ..)?.item()?, 6);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn sum<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T::Sum>> {
    reduce_axes(x, &axes.into(), &sum_of(summand, Scalar::cast_to))
}

/// [`sum`] with NumPy's `dtype`: each value is cast to `U` first, and the result is a `U`.
///
/// **Cost:** that of [`sum`].
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![200u8, 100]);
/// assert_eq!(tenuis::sum_as::<u8, _>(&x, ..)?.item()?, 44);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`sum`].
pub fn sum_as<U: Element, T: Element>(
    x: &impl SparseArray<T>,
    axes: impl Into<Axes>,
) -> Result<Coo<U>> {
    reduce_axes(
        x,
        &axes.into(),
        &sum_of(|value: T| value.cast_to::<U>().widened(), Scalar::cast_to),
    )
}

/// Averages over `axes`, counting unstored positions at the fill value. The mean of nothing is NaN.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1i32, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::mean(&x, 0)?.to_dense()?, array![0.5, 0.0, 2.5].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn mean<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T::Mean>> {
    reduce_axes(x, &axes.into(), &mean_of())
}

/// A value in the precision in which sums and products of its type accumulate.
#[inline(always)]
pub(super) fn summand<T: Element>(value: T) -> <T::Sum as Scalar>::Wide {
    value.cast_to::<T::Sum>().widened()
}

/// Multiplies over `axes`. Integers and `bool` widen to 64 bits and then wrap.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1i32, 0, 2], [4, 5, 3]]);
/// assert_eq!(tenuis::prod(&x, 1)?.to_dense()?, array![0, 60].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn prod<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T::Sum>> {
    product_of(x, &axes.into(), summand)
}

/// [`prod`] with NumPy's `dtype`; see [`sum_as`].
///
/// **Cost:** that of [`prod`].
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![2.5, 3.5]);
/// assert_eq!(tenuis::prod_as::<i32, _>(&x, ..)?.item()?, 6);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`prod`].
pub fn prod_as<U: Element, T: Element>(
    x: &impl SparseArray<T>,
    axes: impl Into<Axes>,
) -> Result<Coo<U>> {
    product_of(x, &axes.into(), |value: T| value.cast_to::<U>().widened())
}

/// The product of `term` of every position.
pub(super) fn product_of<T: Element, W: Element, O: Element>(
    x: &dyn Storage<T>,
    axes: &Axes,
    term: impl Fn(T) -> W + Sync,
) -> Result<Coo<O>> {
    let finish =
        |product: Option<Factors<W>>| product.map_or(Scalar::one(), |product| product.0.cast_to());
    reduce_axes(
        x,
        axes,
        &Combine { term: |value| Factors::of(term(value)), op: Factors::times, finish },
    )
}

/// The variance over `axes`: the sum of squared distances from the mean, divided by the number of
/// positions less `correction`, which is 0 for a population and 1 for a sample.
///
/// It stays accurate however large the mean is beside the spread.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1e15 + 1.0, 1e15 + 3.0f64]);
/// assert_eq!(tenuis::var(&x, .., 0.0)?.item()?, 1.0);
/// assert_eq!(tenuis::var(&x, .., 1.0)?.item()?, 2.0);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn var<T: Element>(
    x: &impl SparseArray<T>,
    axes: impl Into<Axes>,
    correction: f64,
) -> Result<Coo<T::Norm>> {
    reduce_axes(x, &axes.into(), &Variance::<false> { correction, root: false })
}

/// The standard deviation over `axes`: the square root of [`var`].
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![0i32, 6]);
/// assert_eq!(tenuis::std(&x, .., 0.0)?.item()?, 3.0);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn std<T: Element>(
    x: &impl SparseArray<T>,
    axes: impl Into<Axes>,
    correction: f64,
) -> Result<Coo<T::Norm>> {
    reduce_axes(x, &axes.into(), &Variance::<false> { correction, root: true })
}

/// Counts the positions over `axes` whose value is not zero.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1i32, 0, 2], [4, 5, 3]]);
/// assert_eq!(tenuis::count_nonzero(&x, 1)?.to_dense()?, array![2, 3].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice, or a non-zero fill makes a count pass `i64::MAX`.
pub fn count_nonzero<T: Element>(
    x: &impl SparseArray<T>,
    axes: impl Into<Axes>,
) -> Result<Coo<i64>> {
    let axes = axes.into();
    if !x.fill_value().is_nil() {
        shape::merged_length(&shape::pick(x.shape(), &axes.resolve_reduced(x.ndim())?))?;
    }
    reduce_axes(x, &axes, &sum_of(|value: T| i64::from(!value.is_nil()), |count| count))
}

/// Whether any value over `axes` is not zero.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1i32, 0, 2], [4, 5, 3]]);
/// assert_eq!(tenuis::any(&x, 0)?.to_dense()?, array![true, true, true].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn any<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<bool>> {
    let how =
        Combine { term: T::cast_to::<bool>, op: bool::plus, finish: Option::unwrap_or_default };
    reduce_axes(x, &axes.into(), &how)
}

/// Whether every value over `axes` is not zero.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1i32, 0, 2], [4, 5, 3]]);
/// assert_eq!(tenuis::all(&x, 0)?.to_dense()?, array![true, false, true].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn all<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<bool>> {
    let how =
        Combine { term: T::cast_to::<bool>, op: bool::times, finish: |all| all != Some(false) };
    reduce_axes(x, &axes.into(), &how)
}

/// Combines the values over `axes` with `op`, which must be associative and commutative.
///
/// The `n` unstored positions of a lane cost O(log n) calls.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1i32, 0, 2], [4, 5, 3]]);
/// assert_eq!(tenuis::reduce(&x, 1, |a, b| a ^ b)?.to_dense()?, array![3, 2].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range, given twice, or has length zero.
pub fn reduce<T: Element>(
    x: &impl SparseArray<T>,
    axes: impl Into<Axes>,
    op: impl Fn(T, T) -> T + Sync,
) -> Result<Coo<T>> {
    reduce_with(x, &axes.into(), op)
}

/// A reduction that has no value for an empty lane.
pub(super) fn reduce_with<T: Element>(
    x: &dyn Storage<T>,
    axes: &Axes,
    op: impl Fn(T, T) -> T + Sync,
) -> Result<Coo<T>> {
    check_not_empty(&x.outline().shape, axes)?;
    reduce_axes(x, axes, &Combine { term: |value| value, op, finish: Option::unwrap_or_default })
}

pub(super) fn check_not_empty(shape: &[usize], axes: &Axes) -> Result<()> {
    for axis in axes.resolve_reduced(shape.len())? {
        ensure!(
            shape[axis] > 0,
            Shape,
            "this reduction has no value over axis {axis} of {shape:?}, which is empty"
        );
    }
    Ok(())
}
