//! Constant and diagonal tensors.

use super::manipulate::fill::refill;
use crate::element::Element;
use crate::error::Result;
use crate::format::{Coo, SparseArray};
use crate::kernel::combine::map;
use crate::kernel::runtime::memory;
use crate::kernel::{Entries, Keys};
use crate::shape::{self, IndexInt, Layout};

/// A tensor of zeros, with no entries.
///
/// **Cost:** constant.
///
/// ```
/// # use tenuis::{prelude::*};
/// assert_eq!(tenuis::zeros::<f64>(&[2, 3])?.get(&[1, 2])?, 0.0);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The shape is one that [`Coo::new`] refuses.
#[doc(alias = "empty")]
pub fn zeros<T: Element>(shape: &[usize]) -> Result<Coo<T>> {
    Coo::new(shape)
}

/// A tensor of ones: a fill value of 1, and no entries.
///
/// **Cost:** constant.
///
/// ```
/// # use tenuis::{prelude::*};
/// assert_eq!(tenuis::ones::<f64>(&[2, 3])?.get(&[1, 2])?, 1.0);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The shape is one that [`Coo::new`] refuses.
pub fn ones<T: Element>(shape: &[usize]) -> Result<Coo<T>> {
    full(shape, T::one())
}

/// A tensor with `value` as its fill value, and no entries.
///
/// **Cost:** constant.
///
/// ```
/// # use tenuis::{prelude::*};
/// assert_eq!(tenuis::full(&[2, 3], 7)?.get(&[1, 2])?, 7);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The shape is one that [`Coo::new`] refuses.
pub fn full<T: Element>(shape: &[usize], value: T) -> Result<Coo<T>> {
    Ok(Coo { fill: value, ..Coo::new(shape)? })
}

/// Zeros in the shape and type of `x`.
///
/// **Cost:** constant.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 2]);
/// assert_eq!(tenuis::zeros_like(&x), Coo::from_dense(&array![0, 0]));
/// ```
#[doc(alias = "empty_like")]
pub fn zeros_like<T: Element>(x: &impl SparseArray<T>) -> Coo<T> {
    full_like(x, T::default())
}

/// Ones in the shape and type of `x`.
///
/// **Cost:** constant.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 2]);
/// assert_eq!(tenuis::ones_like(&x), Coo::from_dense(&array![1, 1]));
/// ```
pub fn ones_like<T: Element>(x: &impl SparseArray<T>) -> Coo<T> {
    full_like(x, T::one())
}

/// `value` at every position of the shape of `x`.
///
/// **Cost:** constant.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 2]);
/// assert_eq!(tenuis::full_like(&x, 7), Coo::from_dense(&array![7, 7]));
/// ```
pub fn full_like<T: Element>(x: &impl SparseArray<T>, value: T) -> Coo<T> {
    Coo::from_entries(Entries::empty(x.shape()), value)
}

/// A matrix with ones on the diagonal that lies `offset` above the main one.
///
/// **Cost:** a pass over the diagonal.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// assert_eq!(tenuis::eye::<i32>(2, 3, 1)?.to_dense()?, array![[0, 1, 0], [0, 0, 1]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// A length is above `isize::MAX`, or the diagonal does not fit in memory.
#[doc(alias = "identity")]
pub fn eye<T: Element>(rows: usize, columns: usize, offset: isize) -> Result<Coo<T>> {
    memory::checked(|| {
        shape::check_shape(&[rows, columns])?;
        let (start, len) = shape::diagonal_extent([rows, columns], offset);
        memory::ensure_room(len as f64, 16 + size_of::<T>(), "the diagonal")?;
        let layout = Layout::new(&[rows, columns]);
        let words = (0..layout.words()).map(|word| {
            let packed = |at: [usize; 2]| {
                layout
                    .axes_in(word)
                    .map(|axis| (at[axis] as u64) << layout.field(axis).shift)
                    .sum::<u64>()
            };
            let (first, step) = if len > 0 { (packed(start), packed([1, 1])) } else { (0, 0) };
            map::tabulate(len, move |i| first + i as u64 * step)
        });
        let keys = Keys::new(layout.clone(), words);
        Ok(Coo::from_entries(Entries::new(keys, map::tabulate(len, |_| T::one())), T::default()))
    })
}

/// Adds a last axis as long as `axis`, and puts the values on the diagonal of the two, with zeros
/// elsewhere.
///
/// **Cost:** a pass over the entries, or over every position if the fill value is not zero.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 0, 2]);
/// assert_eq!(tenuis::diagonalize(&x, 0)?.to_dense()?, array![[1, 0, 0], [0, 0, 0], [0, 0, 2]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The axis is out of range, there would be too many axes, or a non-zero fill makes the diagonal too
/// large for memory.
pub fn diagonalize<T: Element>(x: &impl SparseArray<T>, axis: impl IndexInt) -> Result<Coo<T>> {
    memory::checked(|| {
        let (rank, axis) = (x.ndim(), shape::resolve_axis(axis, x.ndim())?);
        let shape = shape::chain(x.shape(), &[x.shape()[axis]]);
        shape::check_shape(&shape)?;
        let Coo { entries, fill } = refill(&x.to_coo(), T::default())?;
        let keys = Keys::assemble(&shape, entries.len(), &|it| {
            Some((&entries.keys, if it == rank { axis } else { it }))
        });
        Ok(Coo::from_entries(entries.rekeyed(keys), fill))
    })
}
