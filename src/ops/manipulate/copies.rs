//! Broadcasting and repeating.

use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::{Coo, Operand, SparseArray};
use crate::kernel::Entries;
use crate::kernel::combine::broadcast::broadcast;
use crate::kernel::runtime::memory;

use crate::ops::elementwise::to_coo;
use crate::shape::{self, Dims, IndexInt};

/// The shape to which all of `shapes` broadcast.
///
/// **Cost:** constant.
///
/// ```
/// # use tenuis::{prelude::*};
/// assert_eq!(tenuis::broadcast_shapes(&[&[3, 1], &[4], &[]])?, [3, 4]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// They do not broadcast.
pub fn broadcast_shapes(shapes: &[&[usize]]) -> Result<Vec<usize>> {
    Ok(shapes.iter().try_fold(Dims::new(), |all, shape| shape::broadcast(&all, shape))?.into_vec())
}

/// Repeats `x` to fill `shape`. Every copy of every entry is stored; elementwise functions broadcast
/// without that.
///
/// **Cost:** a pass over the entries of the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 0, 2]);
/// assert_eq!(tenuis::broadcast_to(&x, &[2, 3])?.to_dense()?, array![[1, 0, 2], [1, 0, 2]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// `x` does not broadcast to `shape`, or the result does not fit in memory.
pub fn broadcast_to<T: Element>(x: &(impl Operand<T> + ?Sized), shape: &[usize]) -> Result<Coo<T>> {
    memory::checked(|| {
        shape::check_shape(shape)?;
        let x = to_coo(x.as_input())?;
        ensure!(
            *shape::broadcast(x.shape(), shape)? == *shape,
            Shape,
            "cannot broadcast {:?} to {shape:?}",
            x.shape()
        );
        let Coo { entries, fill } = x.with_rank(shape.len());
        Ok(Coo::from_entries(broadcast(&entries, shape)?, fill))
    })
}

/// Each operand broadcast to their common shape.
///
/// **Cost:** a pass over the entries of the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 0, 2]);
/// let both = tenuis::broadcast_arrays(&[x, Coo::from_dense(&array![[5], [6]])])?;
/// assert_eq!((both[0].shape(), both[1].nnz()), (&[2, 3][..], 6));
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// They do not broadcast, or a result does not fit in memory.
pub fn broadcast_arrays<T: Element>(operands: &[impl Operand<T>]) -> Result<Vec<Coo<T>>> {
    let shape = operands
        .iter()
        .try_fold(Dims::new(), |all, x| shape::broadcast(&all, &x.as_input().shape()))?;
    operands.iter().map(|x| broadcast_to(x, &shape)).collect()
}

/// Repeats the whole of `x` along each axis. The shorter of its shape and `repetitions` gets leading ones.
///
/// **Cost:** a pass over the entries of the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 0, 2]);
/// assert_eq!(tenuis::tile(&x, &[2])?.to_dense()?, array![1, 0, 2, 1, 0, 2].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis would be too long, or the result does not fit in memory.
pub fn tile<T: Element>(x: &impl SparseArray<T>, repetitions: &[usize]) -> Result<Coo<T>> {
    memory::checked(|| {
        let rank = x.ndim().max(repetitions.len());
        let (lengths, repetitions) =
            (shape::pad_to_rank(x.shape(), rank), shape::pad_to_rank(repetitions, rank));
        // Each axis gets one before it, which counts the copies and is then merged with it.
        let pairs = || repetitions.iter().zip(&lengths).map(|(&copies, &length)| [copies, length]);
        let shape = pairs().map(|pair| shape::merged_length(&pair)).collect::<Result<Dims>>()?;
        shape::check_shape(&shape)?;
        let single = x
            .to_coo()
            .entries
            .relabel(&lengths.iter().flat_map(|&length| [1, length]).collect::<Dims>());
        let tiled = if shape.contains(&0) {
            Entries::empty(&shape)
        } else {
            broadcast(&single, &pairs().flatten().collect::<Dims>())?
        };
        Ok(Coo::from_entries(tiled.rekeyed(tiled.keys.reshape(&shape)), x.fill_value()))
    })
}

/// Repeats each slice along `axis`: `repeats` has one count for all of them, or one for each.
///
/// **Cost:** a pass over the entries of the result.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 0, 2]);
/// assert_eq!(tenuis::repeat(&x, &[2], 0)?.to_dense()?, array![1, 1, 0, 0, 2, 2].into_dyn());
/// assert_eq!(tenuis::repeat(&x, &[0, 1, 2], 0)?.to_dense()?, array![0, 2, 2].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The axis is out of range, the counts do not suit it, or the result is too large.
pub fn repeat<T: Element>(
    x: &impl SparseArray<T>,
    repeats: &[usize],
    axis: impl IndexInt,
) -> Result<Coo<T>> {
    memory::checked(|| {
        let axis = shape::resolve_axis(axis, x.ndim())?;
        let length = x.shape()[axis];
        ensure!(
            repeats.len() == 1 || repeats.len() == length,
            Shape,
            "an axis of length {length} needs one count, or one for each position, not {}",
            repeats.len()
        );
        let total = repeats.iter().map(|&count| count as u128).sum::<u128>();
        let total =
            shape::checked_length(if repeats.len() == 1 { total * length as u128 } else { total })?;
        let starts: Vec<usize> = repeats
            .iter()
            .scan(0usize, |start, &count| {
                Some(std::mem::replace(start, start.saturating_add(count)))
            })
            .collect();
        let Coo { entries, fill } = x.to_coo();
        let copies = |entry: usize| {
            let i = entries.keys.coordinate(entry, axis);
            let (start, count) =
                if let &[count] = repeats { (i * count, count) } else { (starts[i], repeats[i]) };
            start..start + count
        };
        Ok(Coo::from_entries(entries.repeat_runs(axis + 1, (axis, total), copies)?, fill))
    })
}
