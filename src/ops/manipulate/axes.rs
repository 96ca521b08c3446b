//! Reordering, merging and splitting axes.

use crate::element::Element;
use crate::error::{Result, ensure, error};
use crate::format::{Coo, SparseArray};
use crate::kernel::runtime::memory;
use crate::shape::{self, Axes, Dims, IndexInt};

/// Gives the same values, in row-major order, another shape. One length may be -1, to be inferred.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// let y = tenuis::reshape(&x, [-1, 2])?;
/// assert_eq!(y.to_dense()?, array![[1, 0], [2, 0], [0, 3]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The new shape has another number of positions, or is beyond the limits of a shape.
pub fn reshape<T: Element, I: IndexInt>(
    x: &impl SparseArray<T>,
    shape: impl AsRef<[I]>,
) -> Result<Coo<T>> {
    memory::checked(|| {
        let shape = shape::resolve_shape(x.shape(), shape.as_ref())?;
        let Coo { entries, fill } = x.to_coo();
        Ok(Coo::from_entries(entries.rekeyed(entries.keys.reshape(&shape)), fill))
    })
}

/// Reorders the axes: axis `i` of the result is axis `axes[i]` of `x`.
///
/// **Cost:** a sort on the axes that move forward, which is nothing if the format has them first
/// already.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// let y = tenuis::permute_dims(&x, [1, 0])?;
/// assert_eq!(y.to_dense()?, array![[1, 0], [0, 0], [2, 3]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// `axes` does not name each axis exactly once.
#[doc(alias = "transpose")]
pub fn permute_dims<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T>> {
    memory::checked(|| {
        let rank = x.ndim();
        let axes = axes.into().resolve(rank)?;
        ensure!(axes.len() == rank, Axis, "a permutation names all {rank} axes, not only {axes:?}");
        Ok(Coo::from_entries(x.stored().arrange(&axes), x.fill_value()))
    })
}

/// Swaps the last two axes.
///
/// **Cost:** a sort on the axes that move forward, which is nothing if the format has them first
/// already.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::matrix_transpose(&x)?.to_dense()?, array![[1, 0], [0, 0], [2, 3]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// There are fewer than two axes.
#[doc(alias = "mT")]
pub fn matrix_transpose<T: Element>(x: &impl SparseArray<T>) -> Result<Coo<T>> {
    moveaxis(x, shape::matrix_axes(x.shape())?[0], -1)
}

/// Moves the `source` axes to the places `destination`. The others keep their order.
///
/// **Cost:** a sort on the axes that move forward, which is nothing if the format has them first
/// already.
///
/// ```
/// # use tenuis::{prelude::*};
/// let x = Coo::<f64>::new(&[2, 1, 4])?;
/// assert_eq!(tenuis::moveaxis(&x, 0, -1)?.shape(), [1, 4, 2]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice, or the two lists differ in length.
#[doc(alias = "rollaxis")]
pub fn moveaxis<T: Element>(
    x: &impl SparseArray<T>,
    source: impl Into<Axes>,
    destination: impl Into<Axes>,
) -> Result<Coo<T>> {
    let rank = x.ndim();
    let (from, to) = (source.into().resolve(rank)?, destination.into().resolve(rank)?);
    ensure!(from.len() == to.len(), Axis, "cannot move the axes {from:?} to the places {to:?}");
    let complete = |axes: &[usize]| shape::chain(axes, &shape::other_axes(rank, axes));
    permute_dims(x, &shape::pick(&complete(&from), &shape::inverse(&complete(&to)))[..])
}

/// Removes `axes`, which must have length 1. With `..`, it removes every axis of length 1.
///
/// **Cost:** constant for a `Coo`, whose buffers the result shares.
///
/// ```
/// # use tenuis::{prelude::*};
/// let x = Coo::<f64>::new(&[2, 1, 4])?;
/// assert_eq!(tenuis::squeeze(&x, 1)?.shape(), [2, 4]);
/// assert_eq!(tenuis::squeeze(&x, ..)?.shape(), [2, 4]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range, given twice, or longer or shorter than 1.
pub fn squeeze<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T>> {
    memory::checked(|| {
        let (shape, given) = (x.shape(), axes.into());
        let mut axes = given.resolve(shape.len())?;
        axes.retain(|axis| shape[*axis] == 1 || !given.is_all());
        for &axis in &axes {
            ensure!(
                shape[axis] == 1,
                Shape,
                "cannot squeeze axis {axis} of {shape:?}: its length is not 1"
            );
        }
        let shape = shape::pick(shape, &shape::other_axes(shape.len(), &axes));
        Ok(Coo::from_entries(x.to_coo().entries.relabel(&shape), x.fill_value()))
    })
}

/// Inserts axes of length 1, which are at `axes` in the result.
///
/// **Cost:** constant for a `Coo`, whose buffers the result shares.
///
/// ```
/// # use tenuis::{prelude::*};
/// let x = Coo::<f64>::new(&[2, 1, 4])?;
/// assert_eq!(tenuis::expand_dims(&x, [0, -1])?.shape(), [1, 2, 1, 4, 1]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The axes are a range that is empty or depends on the rank, such as `1..`; one is out of range or
/// given twice; or there would be too many.
pub fn expand_dims<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T>> {
    memory::checked(|| {
        let axes = axes.into();
        let open = || {
            error!(Axis, "expand_dims needs the places of the new axes, not an empty or open range")
        };
        let rank = x.ndim() + axes.count().ok_or_else(open)?;
        let axes = axes.resolve(rank).map_err(|error| error.within("in the result"))?;
        let mut shape = Dims::from_elem(1, rank);
        for (axis, &length) in shape::other_axes(rank, &axes).into_iter().zip(x.shape()) {
            shape[axis] = length;
        }
        shape::check_shape(&shape)?;
        Ok(Coo::from_entries(x.to_coo().entries.relabel(&shape), x.fill_value()))
    })
}
