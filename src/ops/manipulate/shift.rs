//! Moving entries along their axes.

use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::{Coo, SparseArray};
use crate::kernel::Entries;
use crate::kernel::runtime::memory;
use crate::shape::{self, Axes, IndexInt};

/// Reverses the order along `axes`.
///
/// **Cost:** a sort on `axes`.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::flip(&x, 1)?.to_dense()?, array![[2, 0, 1], [3, 0, 0]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn flip<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T>> {
    memory::checked(|| {
        let (shape, axes) = (x.shape(), axes.into().resolve(x.ndim())?);
        let flipped =
            permute_positions(x.to_coo().entries, &axes, |place, i| shape[axes[place]] - 1 - i);
        Ok(Coo::from_entries(flipped, x.fill_value()))
    })
}

/// Shifts along `axes`, with what leaves one end coming in at the other. `shifts` has one amount
/// for all the axes, or one for each.
///
/// **Cost:** a sort on `axes`.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::roll(&x, [1], 1)?.to_dense()?, array![[2, 1, 0], [3, 0, 0]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice, or the amounts do not suit the axes.
pub fn roll<T: Element, I: IndexInt>(
    x: &impl SparseArray<T>,
    shifts: impl AsRef<[I]>,
    axes: impl Into<Axes>,
) -> Result<Coo<T>> {
    memory::checked(|| {
        let (shifts, axes) = (shifts.as_ref(), axes.into().resolve(x.ndim())?);
        ensure!(
            shifts.len() == 1 || shifts.len() == axes.len(),
            Shape,
            "the axes {axes:?} need one shift, or one each, not {}",
            shifts.len()
        );
        let lengths = shape::pick(x.shape(), &axes);
        let forward = |(shift, &length): (&I, &usize)| {
            shift.to_wide_integer().rem_euclid(length.max(1) as i128) as usize
        };
        let shifts: Vec<usize> = shifts.iter().cycle().zip(&lengths).map(forward).collect();
        let rolled = permute_positions(x.to_coo().entries, &axes, |place, i| {
            (i + shifts[place]).checked_sub(lengths[place]).unwrap_or(i + shifts[place])
        });
        Ok(Coo::from_entries(rolled, x.fill_value()))
    })
}

/// Moves each coordinate on `axes` to `to(place of its axis in the list, coordinate)`, one to one.
fn permute_positions<T: Element>(
    mut entries: Entries<T>,
    axes: &[usize],
    to: impl Fn(usize, usize) -> usize + Sync,
) -> Entries<T> {
    for (place, &axis) in axes.iter().enumerate() {
        entries.keys = entries.keys.map_axis(axis, entries.shape()[axis], |i| to(place, i));
    }
    let moved = axes.iter().min().zip(axes.iter().max());
    entries.sorted_on(moved.map_or(0..0, |(&first, &last)| first..last + 1))
}

/// Adds positions that hold the fill value before and after each axis. `widths` has one
/// `(before, after)` for all the axes, or one for each.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 0, 2]);
/// assert_eq!(tenuis::pad(&x, &[(1, 2)])?.to_dense()?, array![0, 1, 0, 2, 0, 0].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The widths do not suit the axes, or an axis would be too long.
pub fn pad<T: Element>(x: &impl SparseArray<T>, widths: &[(usize, usize)]) -> Result<Coo<T>> {
    memory::checked(|| {
        let rank = x.ndim();
        ensure!(
            widths.len() == 1 || widths.len() == rank,
            Shape,
            "shape {:?} needs one pair of widths, or one for each axis, not {}",
            x.shape(),
            widths.len()
        );
        let Coo { mut entries, fill } = x.to_coo();
        for (axis, &(before, after)) in
            (0..rank).zip(widths.iter().cycle()).filter(|(_, width)| **width != (0, 0))
        {
            let length =
                shape::checked_length(before as u128 + x.shape()[axis] as u128 + after as u128)?;
            entries.keys = entries.keys.map_axis(axis, length, |i| before + i);
        }
        Ok(Coo::from_entries(entries, fill))
    })
}
