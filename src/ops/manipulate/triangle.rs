//! Diagonals and triangles.

use std::ops::RangeInclusive;

use super::fill::refill;
use crate::element::Element;
use crate::error::{Result, error};
use crate::format::{Coo, SparseArray, Storage, Stored};
use crate::kernel::Numbering;
use crate::kernel::runtime::memory;
use crate::shape::{self, Axes, Pick};

/// Zeroes what lies above the diagonal `offset` in each matrix of the last two axes.
///
/// **Cost:** a pass over the rows that the diagonals cross.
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
    triangle(x, isize::MIN..=offset)
}

/// Zeroes what lies below the diagonal `offset` in each matrix of the last two axes.
///
/// **Cost:** a pass over the rows that the diagonals cross.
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
    triangle(x, offset..=isize::MAX)
}

fn triangle<T: Element>(
    x: &impl SparseArray<T>,
    diagonals: RangeInclusive<isize>,
) -> Result<Coo<T>> {
    memory::checked(|| {
        let axes = shape::matrix_axes(x.shape())?;
        let kept = match x.fill_value().is_nil() {
            true => on_diagonals(x, axes, diagonals),
            false => on_diagonals(&refill(&x.to_coo(), T::default())?, axes, diagonals),
        };
        Ok(Stored { fill: T::default(), ..kept }.into_coo())
    })
}

/// The entries whose column less their row, on the two `axes`, is one of `diagonals`.
fn on_diagonals<T: Element>(
    x: &dyn Storage<T>,
    axes: [usize; 2],
    diagonals: RangeInclusive<isize>,
) -> Stored<T> {
    let (shape, (low, high)) = (x.outline().shape, diagonals.into_inner());
    let [rows, columns] = axes.map(|axis| shape[axis] as i128);
    let (mut picks, [least, most]) = (Pick::whole(&shape), [low, high].map(|it| it as i128));
    for (axis, reach) in axes.into_iter().zip([[-most, columns - least], [least, rows + most]]) {
        let [start, end] = reach.map(|end| end.clamp(0, shape[axis] as i128) as usize);
        // Leaving out a little would cost a copy of the rest.
        if end - start <= shape[axis] / 2 {
            picks[axis] = Pick::range(start..end);
        }
    }
    let Stored { entries, fill, places } = x.select(&picks);
    let [rows, columns] = axes.map(|axis| Numbering::flat(&entries.keys, &[places[axis]]));
    let kept = rows.mark_pairs(&columns, move |row, column| {
        let above = column as isize - row as isize;
        (low <= above) & (above <= high)
    });
    Stored { entries: entries.filter(&kept), fill, places }
}

fn two_axes(axes: &Axes, rank: usize) -> Result<[usize; 2]> {
    let axes = axes.resolve(rank)?;
    axes[..].try_into().map_err(|_| error!(Axis, "a diagonal needs two axes, not {axes:?}"))
}

/// The diagonal that lies `offset` above the main one of the two `axes`. It replaces them, as the
/// last axis. The array API uses axes `[-2, -1]`, and NumPy by default `[0, 1]`.
///
/// **Cost:** a pass over the rows that the diagonals cross.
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
    memory::checked(|| {
        let axes = two_axes(&axes.into(), x.ndim())?;
        let (_, length) = shape::diagonal_extent(axes.map(|axis| x.shape()[axis]), offset);
        let stored = on_diagonals(x, axes, offset..=offset);
        // Of the two coordinates, the smaller one counts along the diagonal.
        let kept =
            shape::chain(&shape::other_axes(x.ndim(), &axes), &[axes[usize::from(offset < 0)]]);
        let entries = stored.arrange(&kept);
        Ok(Coo::from_entries(
            entries.rekeyed(entries.keys.map_axis(kept.len() - 1, length, |i| i)),
            stored.fill,
        ))
    })
}
