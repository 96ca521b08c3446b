//! Norms and the trace.

use super::combine::Combine;
use super::statistics::{check_not_empty, sum};
use super::{reduce_axes, sum_of};
use crate::element::{Element, Scalar, math};
use crate::error::{Result, ensure};
use crate::format::{Coo, SparseArray, Storage, Stored, Untyped};
use crate::kernel::Mask;
use crate::kernel::runtime::memory;
use crate::ops::elementwise::general::{astype, elemwise};
use crate::ops::manipulate::triangle::diagonal;
use crate::shape::{self, Axes};

/// A norm of a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MatrixNorm {
    /// The square root of the sum of squared magnitudes.
    Frobenius,
    /// The largest sum of magnitudes in a column.
    One,
    /// The largest sum of magnitudes in a row.
    Infinity,
    /// The largest singular value, to a relative 1e-8 or better. It needs a zero fill.
    Spectral,
}

/// The Frobenius norm: the square root of the sum of every position's squared magnitude.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[3.0f64, 0.0], [0.0, -4.0]]);
/// assert_eq!(tenuis::norm(&x), 5.0);
/// ```
pub fn norm<T: Element>(x: &impl SparseArray<T>) -> T::Norm {
    let whole = lane_norms(&x.stored(), &(..).into(), 2.0).and_then(|norm| norm.item());
    whole.expect("every tensor has a 2-norm over all its axes").cast_to()
}

/// The `order`-norm of the vectors over `axes`. Order infinity gives the largest magnitude, minus
/// infinity the smallest, and zero the number of non-zeros. Powers neither overflow nor vanish
/// where the norm itself does not.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[3.0f64, 0.0], [-4.0, 1.0]]);
/// assert_eq!(tenuis::vector_norm(&x, 0, 2.0)?.to_dense()?, array![5.0, 1.0].into_dyn());
/// assert_eq!(tenuis::vector_norm(&x, .., f64::INFINITY)?.item()?, 4.0);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice, the order is NaN, or it is minus infinity over an empty axis.
pub fn vector_norm<T: Element>(
    x: &impl SparseArray<T>,
    axes: impl Into<Axes>,
    order: f64,
) -> Result<Coo<T::Norm>> {
    memory::checked(|| Ok(astype(&lane_norms(&x.stored(), &axes.into(), order)?)))
}

/// Divides each vector over `axes` by its [`vector_norm`] of that `order`. One whose norm is zero, as
/// that of an empty lane is, stays as it is.
///
/// **Cost:** that of the norms, and a pass over the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1i32, 3], [0, 0]]);
/// let shares = tenuis::normalize(&x, 1, 1.0)?;
/// assert_eq!(shares, Coo::from_dense(&array![[0.25, 0.75], [0.0, 0.0]]));
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`vector_norm`], or a non-zero fill makes the result too large for memory.
pub fn normalize<T: Element>(
    x: &impl SparseArray<T>,
    axes: impl Into<Axes>,
    order: f64,
) -> Result<Coo<T::Mean>> {
    let norms = memory::checked(|| lane_norms(&x.stored(), &axes.into().keepdims(), order))?;
    elemwise(x, &norms, |value: T, norm: f64| {
        let wide = value.cast_to::<T::Mean>().widened();
        if norm == 0.0 { wide } else { wide.map_components(|part| part / norm) }.cast_to()
    })
}

/// A norm of each matrix in the last two axes. The spectral one takes tens of passes.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array, MatrixNorm};
/// let x = Coo::from_dense(&array![[3.0f64, 0.0], [-4.0, 1.0]]);
/// assert_eq!(tenuis::matrix_norm(&x, MatrixNorm::One)?.item()?, 7.0);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// There are fewer than two axes, or the spectral norm meets a non-zero fill.
pub fn matrix_norm<T: Element>(x: &impl SparseArray<T>, which: MatrixNorm) -> Result<Coo<T::Norm>> {
    memory::checked(|| {
        let (both, x) = (Axes::from(shape::matrix_axes(x.shape())?), x.stored());
        let largest_sum = |axis: i32| {
            lane_norms(&lane_norms(&x, &axis.into(), 1.0)?.stored(), &(-1).into(), f64::INFINITY)
        };
        Ok(astype(&match which {
            MatrixNorm::Frobenius => lane_norms(&x, &both, 2.0)?,
            MatrixNorm::One => largest_sum(-2)?,
            MatrixNorm::Infinity => largest_sum(-1)?,
            MatrixNorm::Spectral => Untyped::from_stored(x.clone()).spectral_norms()?,
        }))
    })
}

fn lane_norms<T: Element>(x: &Stored<T>, axes: &Axes, order: f64) -> Result<Coo<f64>> {
    ensure!(!order.is_nan(), Value, "the order of a norm cannot be NaN");
    let extreme = |x: &Stored<T>, axes: &Axes| {
        let op = |a, b| if order > 0.0 { math::maximum(a, b) } else { math::minimum(a, b) };
        reduce_axes(
            x,
            axes,
            &Combine { term: math::magnitude, op, finish: Option::unwrap_or_default },
        )
    };
    match order {
        0.0 => {
            return reduce_axes(
                x,
                axes,
                &sum_of(|value: T| f64::from(!value.is_nil()), |count| count),
            );
        }
        1.0 => return reduce_axes(x, axes, &sum_of(math::magnitude, |sum| sum)),
        f64::INFINITY => return extreme(x, axes),
        f64::NEG_INFINITY => {
            return check_not_empty(&x.shape(), axes).and_then(|()| extreme(x, axes));
        }
        _ => {}
    }
    // The `order`th power of a magnitude within this factor of 1 is far from overflow.
    let limit = (800.0 / order.abs()).min(1000.0).exp2();
    let wild = move |value: T| {
        let size = math::any_component(value, |x| {
            x.abs() > limit || (x != 0.0 && x.abs() < limit.recip())
        });
        size && value.is_bounded()
    };
    let root = |sum: f64| if order == 2.0 { sum.sqrt() } else { sum.powf(order.recip()) };
    if !wild(x.fill) && Mask::of(&x.entries.values, wild).count() == 0 {
        let power = |value: T| {
            if order == 2.0 {
                math::squared_magnitude(value)
            } else {
                math::magnitude(value).powf(order)
            }
        };
        return reduce_axes(x, axes, &sum_of(power, root));
    }
    // Otherwise combine norms two at a time, each time relative to the one that dominates.
    let op = |a: f64, b: f64| {
        let (main, other) = if (a > b) == (order > 0.0) { (a, b) } else { (b, a) };
        if main == 0.0 || main.is_infinite() {
            if other.is_nan() { other } else { main }
        } else {
            main * root(1.0 + (other / main).powf(order))
        }
    };
    reduce_axes(
        x,
        axes,
        &Combine {
            term: math::magnitude,
            op,
            finish: |norm: Option<f64>| norm.unwrap_or(root(0.0)),
        },
    )
}

/// The sum along a diagonal of the two `axes`; see [`diagonal`].
///
/// **Cost:** a pass over the rows that the diagonals cross.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[3.0f64, 0.0], [-4.0, 1.0]]);
/// assert_eq!(tenuis::trace(&x, 0, [-2, -1])?.item()?, 4.0);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// `axes` are not two distinct axes.
pub fn trace<T: Element>(
    x: &impl SparseArray<T>,
    offset: isize,
    axes: impl Into<Axes>,
) -> Result<Coo<T::Sum>> {
    sum(&diagonal(x, offset, axes)?, -1)
}
