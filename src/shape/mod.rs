//! Shapes, axes and the packing of coordinates into keys.

mod axes;
mod broadcast;
mod count;
mod divisor;
mod layout;
mod pick;
mod progression;
mod reshape;

pub use axes::{Axes, IndexInt};
pub(crate) use axes::{resolve_axis, resolve_index};
pub(crate) use broadcast::{broadcast, pad_to_rank};
pub(crate) use count::Count;
pub(crate) use divisor::{Divisor, FloatDivisor};
pub(crate) use layout::{Layout, bits_for};
pub(crate) use pick::{Pick, Sieve, Test};
pub(crate) use progression::Progression;
pub(crate) use reshape::{matching_groups, resolve_shape};
use smallvec::SmallVec;

use crate::error::{Result, ensure, error};

/// A number for each axis: a shape, a position or a list of axes.
pub(crate) type Dims = SmallVec<[usize; 6]>;

/// The most axes that a tensor may have.
pub(crate) const MAX_RANK: usize = 256;

/// The longest that an axis may be.
pub(crate) const MAX_LENGTH: usize = isize::MAX as usize;

/// Checks a shape against the two limits.
pub(crate) fn check_shape(shape: &[usize]) -> Result<()> {
    let rank = shape.len();
    ensure!(rank <= MAX_RANK, Shape, "a tensor has at most {MAX_RANK} axes, not {rank}");
    for (axis, &length) in shape.iter().enumerate() {
        ensure!(
            length <= MAX_LENGTH,
            Shape,
            "axis {axis} has length {length}, above the limit of {MAX_LENGTH}"
        );
    }
    Ok(())
}

/// Checks that `index` is a position of `shape`.
pub(crate) fn check_index(index: &[usize], shape: &[usize]) -> Result<()> {
    ensure!(
        index.len() == shape.len(),
        Shape,
        "index {index:?} has {} coordinates, but shape {shape:?} has {} axes",
        index.len(),
        shape.len()
    );
    ensure!(
        index.iter().zip(shape).all(|(i, length)| i < length),
        OutOfBounds,
        "index {index:?} is outside shape {shape:?}"
    );
    Ok(())
}

/// The last two axes, which make a tensor a stack of matrices.
pub(crate) fn matrix_axes(shape: &[usize]) -> Result<[usize; 2]> {
    let rank = shape.len();
    ensure!(rank >= 2, Axis, "this needs at least two axes, not shape {shape:?}");
    Ok([rank - 2, rank - 1])
}

/// The number of positions, if it could be the length of an axis.
pub(crate) fn size(shape: &[usize]) -> Option<usize> {
    if shape.contains(&0) {
        return Some(0);
    }
    shape.iter().try_fold(1usize, |n, &length| n.checked_mul(length)).filter(|&n| n <= MAX_LENGTH)
}

/// The length of the one axis that stands for axes of these `lengths`.
pub(crate) fn merged_length(lengths: &[usize]) -> Result<usize> {
    size(lengths).ok_or_else(|| {
        error!(
            TooLarge,
            "lengths {lengths:?} make {} positions, too many to index",
            Count::of(lengths)
        )
    })
}

/// The length of an axis, if it is within the limit.
pub(crate) fn checked_length(length: u128) -> Result<usize> {
    ensure!(
        length <= MAX_LENGTH as u128,
        TooLarge,
        "an axis of length {length} is above the limit of {MAX_LENGTH}"
    );
    Ok(length as usize)
}

/// `shape` with another length on one axis.
pub(crate) fn with_length(shape: &[usize], axis: usize, length: usize) -> Dims {
    let mut shape = Dims::from(shape);
    shape[axis] = length;
    shape
}

/// The items of `list` at `axes`, in that order.
pub(crate) fn pick(list: &[usize], axes: &[usize]) -> Dims {
    axes.iter().map(|&axis| list[axis]).collect()
}

/// The axes below `rank` that are not in `axes`, in order.
pub(crate) fn other_axes(rank: usize, axes: &[usize]) -> Dims {
    (0..rank).filter(|axis| !axes.contains(axis)).collect()
}

/// Sorts a short list stably, by insertion.
///
/// The standard library's sorts add several kilobytes of code for each closure, and so for each element type.
pub(crate) fn sort_few<V, K: PartialOrd>(items: &mut [V], key: impl Fn(&V) -> K) {
    for next in 1..items.len() {
        let own = key(&items[next]);
        let place = items[..next].partition_point(|earlier| key(earlier) <= own);
        (place..next).rev().for_each(|i| items.swap(i, i + 1));
    }
}

/// One list after the other.
pub(crate) fn chain(first: &[usize], second: &[usize]) -> Dims {
    first.iter().chain(second).copied().collect()
}

/// The permutation that undoes `order`.
pub(crate) fn inverse(order: &[usize]) -> Dims {
    let mut inverse = Dims::from_elem(0, order.len());
    for (place, &axis) in order.iter().enumerate() {
        inverse[axis] = place;
    }
    inverse
}

/// Row-major strides. They wrap for shapes whose [`size`] is `None`.
pub(crate) fn strides(shape: &[usize]) -> Dims {
    let mut strides = Dims::from_elem(1, shape.len());
    for axis in (1..shape.len()).rev() {
        strides[axis - 1] = strides[axis].wrapping_mul(shape[axis]);
    }
    strides
}

/// The first position and the length of a diagonal of a matrix.
pub(crate) fn diagonal_extent([rows, columns]: [usize; 2], offset: isize) -> ([usize; 2], usize) {
    let start = if offset < 0 { [offset.unsigned_abs(), 0] } else { [0, offset as usize] };
    (start, rows.saturating_sub(start[0]).min(columns.saturating_sub(start[1])))
}
