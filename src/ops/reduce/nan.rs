//! Reductions that pass over NaN.

use super::statistics::{product_of, reduce_with, summand};
use super::variance::Variance;
use super::{reduce_axes, sum_of};
use crate::element::{Element, Scalar, math};
use crate::error::Result;
use crate::format::{Coo, SparseArray};
use crate::kernel::runtime::memory;
use crate::ops::elementwise::general::elemwise;
use crate::shape::Axes;

#[inline(always)]
fn unless_nan<T: Element>(value: T, instead: bool) -> T {
    if math::is_nan(value) { instead.cast_to() } else { value }
}

/// [`sum`](crate::sum) with NaN taken as zero.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1.0, f64::NAN, 3.0], [0.0, 2.0, 4.0]]);
/// assert_eq!(tenuis::nansum(&x, 1)?.to_dense()?, array![4.0, 6.0].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn nansum<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T::Sum>> {
    reduce_axes(
        x,
        &axes.into(),
        &sum_of(|value| summand(unless_nan(value, false)), Scalar::cast_to),
    )
}

/// [`prod`](crate::prod) with NaN taken as one.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1.0, f64::NAN, 3.0], [0.0, 2.0, 4.0]]);
/// assert_eq!(tenuis::nanprod(&x, 1)?.to_dense()?, array![3.0, 0.0].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn nanprod<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T::Sum>> {
    product_of(x, &axes.into(), |value| summand(unless_nan(value, true)))
}

/// The mean of the values that are not NaN, or NaN if there are none.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1.0, f64::NAN, 3.0], [0.0, 2.0, 4.0]]);
/// assert_eq!(tenuis::nanmean(&x, 1)?.to_dense()?, array![2.0, 2.0].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn nanmean<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T::Mean>> {
    memory::checked(|| {
        let (x, axes) = (x.stored(), axes.into());
        let term = |value: T| unless_nan(value, false).cast_to::<T::Mean>().widened();
        let sums = reduce_axes(&x, &axes, &sum_of(term, |sum| sum))?;
        let counts = reduce_axes(
            &x,
            &axes,
            &sum_of(|value| f64::from(!math::is_nan(value)), |count| count),
        )?;
        elemwise(&sums, &counts, |sum, count| sum.map_components(|x| x / count).cast_to())
    })
}

/// [`var`](crate::var) of the values that are not NaN. Floats give NaN where there are no more such
/// values than `correction`.
///
/// **Cost:** that of [`var`](crate::var).
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![0.0, f64::NAN, 4.0]);
/// assert_eq!(tenuis::nanvar(&x, .., 0.0)?.item()?, 4.0);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn nanvar<T: Element>(
    x: &impl SparseArray<T>,
    axes: impl Into<Axes>,
    correction: f64,
) -> Result<Coo<T::Norm>> {
    reduce_axes(x, &axes.into(), &Variance::<true> { correction, root: false })
}

/// The standard deviation of the values that are not NaN: the square root of [`nanvar`].
///
/// **Cost:** that of [`var`](crate::var).
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![0.0, f64::NAN, 4.0]);
/// assert_eq!(tenuis::nanstd(&x, .., 0.0)?.item()?, 2.0);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn nanstd<T: Element>(
    x: &impl SparseArray<T>,
    axes: impl Into<Axes>,
    correction: f64,
) -> Result<Coo<T::Norm>> {
    reduce_axes(x, &axes.into(), &Variance::<true> { correction, root: true })
}

/// The largest value that is not NaN, or NaN if there is none.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1.0, f64::NAN, 3.0], [0.0, 2.0, 4.0]]);
/// assert_eq!(tenuis::nanmax(&x, 1)?.to_dense()?, array![3.0, 4.0].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range, given twice, or has length zero.
pub fn nanmax<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T>> {
    nanreduce(x, axes, math::maximum)
}

/// The smallest value that is not NaN, or NaN if there is none.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1.0, f64::NAN, 3.0], [0.0, 2.0, 4.0]]);
/// assert_eq!(tenuis::nanmin(&x, 1)?.to_dense()?, array![1.0, 0.0].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range, given twice, or has length zero.
pub fn nanmin<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T>> {
    nanreduce(x, axes, math::minimum)
}

/// [`reduce`](crate::reduce) over the values that are not NaN. It gives NaN where there are none.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1.0, f64::NAN, 3.0], [0.0, 2.0, 4.0]]);
/// assert_eq!(tenuis::nanreduce(&x, 0, |a, b| a + b)?.to_dense()?, array![1.0, 2.0, 7.0].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range, given twice, or has length zero.
pub fn nanreduce<T: Element>(
    x: &impl SparseArray<T>,
    axes: impl Into<Axes>,
    op: impl Fn(T, T) -> T + Sync,
) -> Result<Coo<T>> {
    reduce_with(x, &axes.into(), |a, b| match (math::is_nan(a), math::is_nan(b)) {
        (false, false) => op(a, b),
        (true, _) => b,
        (_, true) => a,
    })
}
