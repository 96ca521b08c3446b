//! Sorting, and searching what is sorted. NaN goes last, and complex numbers by real part first.

use std::ops::Range;
use std::sync::Arc;

use ndarray::ArrayD;

use crate::element::{Element, math};
use crate::error::{Result, ensure};
use crate::format::{Coo, Operand, SparseArray, Storage, dense};
use crate::kernel::combine::map as tables;
use crate::kernel::runtime::{memory, parallel};
use crate::kernel::{Entries, Item, Keys, Numbering};
use crate::ops::elementwise::{map, to_coo};
use crate::ops::lanes::Lanes;
use crate::ops::manipulate::fill::eliminate_zeros;
use crate::shape::{self, IndexInt, Layout};

/// The direction of a sort. Either way, equal values keep their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SortOrder {
    /// Smallest first, and NaN last.
    #[default]
    Ascending,
    /// NaN first, and smallest last.
    Descending,
}

/// Which of a run of equal values [`searchsorted`] points to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Side {
    /// The first of them.
    #[default]
    Left,
    /// The place after the last of them.
    Right,
}

impl SortOrder {
    #[inline]
    fn key<T: Element>(self, value: T) -> [u64; 2] {
        math::sort_key(value).map(|word| if self == Self::Ascending { word } else { !word })
    }
}

/// The indices of `values`, sorted stably by the number of their `lanes`, if any, and by value.
/// Those numbers must never fall. The keys are equal exactly where both are.
fn sorted_indices<T: Element>(
    values: &[T],
    lanes: Option<Vec<u64>>,
    order: SortOrder,
) -> Entries<usize> {
    sorted_with(values, tables::tabulate(values.len(), |i| i).into(), lanes, order)
}

/// As [`sorted_indices`], with any `items` in the place of the indices.
pub(super) fn sorted_with<T: Element, V: Item>(
    values: &[T],
    items: Arc<Vec<V>>,
    lanes: Option<Vec<u64>>,
    order: SortOrder,
) -> Entries<V> {
    let words = (0..1 + usize::from(T::DTYPE.is_complex()))
        .map(|w| tables::tabulate(values.len(), |i| order.key(values[i])[w]));
    // An axis has at most 63 bits, so each word is two axes of 32.
    const HALVES: usize = 2;
    let in_order = HALVES * usize::from(lanes.is_some());
    let words: Vec<_> = lanes.into_iter().chain(words).collect();
    let keys = Keys::new(Layout::new(&vec![1 << 32; HALVES * words.len()]), words);
    let unsorted = in_order..keys.shape().len();
    Entries::new(keys, items).sorted_on(unsorted)
}

/// The lanes of a tensor that does not store its fill value, and their entries in sorted order.
struct Sorted<T> {
    lanes: Lanes<T>,
    entries: Vec<usize>,
    fill_key: [u64; 2],
    order: SortOrder,
}

impl<T: Element> Sorted<T> {
    fn new(x: &Coo<T>, axis: usize, order: SortOrder) -> Result<Self> {
        let lanes = Lanes::new(&x.stored(), &[axis])?;
        let numbers = (lanes.starts.count() > 1).then(|| lanes.starts.run_numbers());
        let entries =
            Arc::unwrap_or_clone(sorted_indices(&lanes.entries.values, numbers, order).values);
        Ok(Self { lanes, entries, fill_key: order.key(x.fill), order })
    }

    /// The sorted entries of a lane that go before its unstored positions, and those that go after.
    fn around_fill(&self, run: Range<usize>) -> (&[usize], &[usize]) {
        let entries = &self.entries[run];
        entries.split_at(
            entries
                .partition_point(|&i| self.order.key(self.lanes.entries.values[i]) < self.fill_key),
        )
    }
}

/// Sorts each lane along `axis`.
///
/// **Cost:** a sort of the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array, SortOrder};
/// let x = Coo::from_dense(&array![3, 0, -1, 0, 3]);
/// assert_eq!(tenuis::sort(&x, 0, SortOrder::Ascending)?.to_dense()?, array![-1, 0, 0, 3, 3].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The axis is out of range.
pub fn sort<T: Element>(
    x: &impl SparseArray<T>,
    axis: impl IndexInt,
    order: SortOrder,
) -> Result<Coo<T>> {
    memory::checked(|| {
        let sorted = Sorted::new(&eliminate_zeros(x), shape::resolve_axis(axis, x.ndim())?, order)?;
        let lanes = &sorted.lanes;
        let indices = lanes.flat_map(&|run, out| {
            let (before, after) = sorted.around_fill(run);
            out.extend((0..before.len()).chain(lanes.len - after.len()..lanes.len));
        });
        let values = tables::gather(&lanes.entries.values, &sorted.entries);
        Ok(lanes.rebuild(
            &Entries::new(lanes.entries.keys.clone(), values),
            &indices,
            x.fill_value(),
        ))
    })
}

/// The indices that would sort each lane along `axis`. Every position has one, so the result is dense.
///
/// **Cost:** a sort of the entries, and a pass over every position.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array, SortOrder};
/// let x = Coo::from_dense(&array![3, 0, -1, 0, 3]);
/// assert_eq!(tenuis::argsort(&x, 0, SortOrder::Descending)?, array![0, 4, 1, 3, 2].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The axis is out of range, or the result does not fit in memory.
pub fn argsort<T: Element>(
    x: &impl SparseArray<T>,
    axis: impl IndexInt,
    order: SortOrder,
) -> Result<ArrayD<i64>> {
    memory::checked(|| {
        let axis = shape::resolve_axis(axis, x.ndim())?;
        let (size, others) =
            (dense::checked_size::<i64>(x.shape())?, shape::other_axes(x.ndim(), &[axis]));
        let sorted = Sorted::new(&eliminate_zeros(x), axis, order)?;
        let (lanes, stride) = (&sorted.lanes, shape::strides(x.shape())[axis]);
        // A lane with no entries is in order as it is.
        let mut items = memory::try_zeroed(size, "the indices")?;
        parallel::fill(&mut items, &|start, block| {
            (start..).zip(block).for_each(|(i, item)| *item = (i / stride % lanes.len) as i64)
        });
        let strides = shape::pick(&shape::strides(x.shape()), &others);
        let offsets = Numbering::strided(&lanes.entries.keys, strides.into_iter().enumerate());
        for run in lanes.flat_map(&|run, out| out.push(run)) {
            let index = |&entry: &usize| lanes.indices.get(entry) as usize;
            let mut stored = run.clone().map(|entry| index(&entry)).peekable();
            let unstored = (0..lanes.len).filter(|i| stored.next_if_eq(i).is_none());
            let (before, after) = sorted.around_fill(run.clone());
            let indices = before.iter().map(index).chain(unstored).chain(after.iter().map(index));
            let slots = items[offsets.get(run.start) as usize..].iter_mut().step_by(stride);
            slots.zip(indices).for_each(|(slot, index)| *slot = index as i64);
        }
        Ok(dense::from_vec(x.shape(), items))
    })
}

/// For each of `values`, the index at which to insert it into `sorted`, a vector in ascending order.
///
/// **Cost:** a search for each entry of `values`.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array, Side};
/// let x = Coo::from_dense(&array![-1, 0, 0, 3]);
/// assert_eq!(tenuis::searchsorted(&x, &array![0, 2, 9], Side::Right)?.to_dense()?, array![3, 3, 4].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// `sorted` does not have one axis, or the result does not fit in memory.
pub fn searchsorted<T: Element>(
    sorted: &impl SparseArray<T>,
    values: &(impl Operand<T> + ?Sized),
    side: Side,
) -> Result<Coo<i64>> {
    memory::checked(|| {
        ensure!(
            sorted.ndim() == 1,
            Shape,
            "searchsorted needs a vector to search, not shape {:?}",
            sorted.shape()
        );
        let sorted = sorted.to_coo();
        let unstored = sorted.shape()[0] - sorted.nnz();
        Ok(map(&to_coo(values.as_input())?, |value| {
            let key = math::sort_key(value);
            let before = |&item: &T| {
                if side == Side::Left {
                    math::sort_key(item) < key
                } else {
                    math::sort_key(item) <= key
                }
            };
            (sorted.values().partition_point(before)
                + if before(&sorted.fill) { unstored } else { 0 }) as i64
        }))
    })
}
