//! Reordering, merging and splitting axes.

use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::{Coo, SparseArray};
use crate::shape::{self, Axes, Integer};

/// Gives the same values, in row-major order, another shape. One length may be -1, to be inferred.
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
pub fn reshape<T: Element, I: Integer>(
    x: &impl SparseArray<T>,
    shape: impl AsRef<[I]>,
) -> Result<Coo<T>> {
    let shape = shape::resolve_shape(x.shape(), shape.as_ref())?;
    let Coo { entries, fill } = x.to_coo();
    Ok(Coo::from_entries(entries.rekeyed(entries.keys.reshape(&shape)), fill))
}

/// Reorders the axes: axis `i` of the result is axis `axes[i]` of `x`.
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
pub fn permute_dims<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T>> {
    let rank = x.ndim();
    let axes = axes.into().resolve(rank)?;
    ensure!(axes.len() == rank, Axis, "a permutation names all {rank} axes, not only {axes:?}");
    Ok(Coo::from_entries(x.stored().arrange(&axes), x.fill_value()))
}
