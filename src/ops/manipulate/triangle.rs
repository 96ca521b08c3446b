//! Diagonals and triangles.

use super::fill::refill;
use crate::element::Element;
use crate::error::{Result, error};
use crate::format::{Coo, SparseArray};
use crate::kernel::{Entries, Numbering};
use crate::shape::{self, Axes};

/// Zeroes what lies above the diagonal `offset` in each matrix of the last two axes.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 2, 3], [4, 5, 6]]);
/// assert_eq!(tenuis::tril(&x, 0)?.to_dense()?, array![[1, 0, 0], [4, 5, 0]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// There are fewer than two axes, or a non-zero fill makes the triangle too large for memory.
pub fn tril<T: Element>(x: &impl SparseArray<T>, offset: isize) -> Result<Coo<T>> {
    triangle(&x.to_coo(), move |above| above <= offset)
}

/// Zeroes what lies below the diagonal `offset` in each matrix of the last two axes.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 2, 3], [4, 5, 6]]);
/// assert_eq!(tenuis::triu(&x, 1)?.to_dense()?, array![[0, 2, 3], [0, 0, 6]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`tril`].
pub fn triu<T: Element>(x: &impl SparseArray<T>, offset: isize) -> Result<Coo<T>> {
    triangle(&x.to_coo(), move |above| above >= offset)
}

fn triangle<T: Element>(x: &Coo<T>, keep: impl Fn(isize) -> bool + Sync + Copy) -> Result<Coo<T>> {
    let axes = shape::matrix_axes(x.shape())?;
    let Coo { entries, fill } = refill(x, T::default())?;
    Ok(Coo::from_entries(by_diagonal(entries, axes, keep), fill))
}

/// The entries for which `keep` holds of their column less their row.
fn by_diagonal<T: Element>(
    entries: Entries<T>,
    axes: [usize; 2],
    keep: impl Fn(isize) -> bool + Sync + Copy,
) -> Entries<T> {
    let [rows, columns] = axes.map(|axis| Numbering::flat(&entries.keys, &[axis]));
    entries
        .filter(&rows.mark_pairs(&columns, move |row, column| keep(column as isize - row as isize)))
}

fn two_axes(axes: &Axes, rank: usize) -> Result<[usize; 2]> {
    let axes = axes.resolve(rank)?;
    axes[..].try_into().map_err(|_| error!(Axis, "a diagonal needs two axes, not {axes:?}"))
}

/// The diagonal that lies `offset` above the main one of the two `axes`. It replaces them, as the
/// last axis. The array API uses axes `[-2, -1]`, and NumPy by default `[0, 1]`.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 2, 3], [4, 5, 6]]);
/// assert_eq!(tenuis::diagonal(&x, 1, [0, 1])?.to_dense()?, array![2, 6].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// `axes` are not two distinct axes.
pub fn diagonal<T: Element>(
    x: &impl SparseArray<T>,
    offset: isize,
    axes: impl Into<Axes>,
) -> Result<Coo<T>> {
    let axes = two_axes(&axes.into(), x.ndim())?;
    let (_, length) = shape::diagonal_extent(axes.map(|axis| x.shape()[axis]), offset);
    let stored = x.stored();
    // Of the two coordinates, the smaller one counts along the diagonal.
    let kept = shape::chain(&shape::other_axes(x.ndim(), &axes), &[axes[usize::from(offset < 0)]]);
    let (kept, axes) = (stored.places_of(&kept), axes.map(|axis| stored.places[axis]));
    let entries = by_diagonal(stored.entries, axes, move |above| above == offset).arrange(&kept);
    Ok(Coo::from_entries(
        entries.rekeyed(entries.keys.map_axis(kept.len() - 1, length, |i| i)),
        stored.fill,
    ))
}
