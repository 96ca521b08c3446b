//! Between entries and ndarray's dense arrays.

use std::borrow::Cow;
use std::cmp::Reverse;

use ndarray::{Array2, ArrayD, ArrayViewD, ArrayViewMutD, Slice};

use super::Stored;
use crate::element::Element;
use crate::error::{Result, error};
use crate::kernel::combine::map;
use crate::kernel::product::dense::{Loop, Nest, gather};
use crate::kernel::runtime::{memory, parallel};
use crate::kernel::{Entries, Keys, Mask, Numbering};
use crate::shape::{self, Count, Dims};

/// The items of a dense array that one task writes: for `f64`, two huge pages.
const STRETCH: usize = 1 << 19;

/// What to do with a tensor that is too large to make dense.
pub(crate) const WAY_OUT: &str = "reduce or slice the tensor first";

/// The number of items in a dense array of `shape`, if ndarray and the memory can hold it.
pub(crate) fn checked_size<T>(shape: &[usize]) -> Result<usize> {
    checked_count(shape, size_of::<T>())
}

/// As [`checked_size`], for items of `bytes_each`.
pub(crate) fn checked_count(shape: &[usize], bytes_each: usize) -> Result<usize> {
    let what = format_args!("a dense array of shape {shape:?}");
    memory::ensure_room(Count::of(shape).approximate(), bytes_each, what)?;
    // Even an empty ndarray array limits the product of its other lengths.
    let others: Dims = shape.iter().map(|&length| length.max(1)).collect();
    shape::size(&others)
        .and(shape::size(shape))
        .ok_or_else(|| error!(TooLarge, "ndarray cannot index {what}"))
}

/// The array with these row-major `items`, whose number is the [`checked_size`] of `shape`.
pub(crate) fn from_vec<T>(shape: &[usize], items: Vec<T>) -> ArrayD<T> {
    ArrayD::from_shape_vec(shape, items).expect("the size was checked")
}

/// An array that is known to have two axes.
pub(crate) fn into_matrix<T>(array: ArrayD<T>) -> Array2<T> {
    array.into_dimensionality().expect("the array has two axes")
}

/// The dense array that `x` stands for.
pub(crate) fn scatter<T: Element>(x: &Stored<T>) -> Result<ArrayD<T>> {
    let shape = x.shape();
    let size = checked_size::<T>(&shape).map_err(|error| error.advise(WAY_OUT))?;
    let mut items = memory::try_zeroed(size, "the dense array")?;
    // Each task owns a stretch of a large array. Touching its pages is most of the work.
    let is_large = size > STRETCH;
    let x = if is_large { &x.clone().in_order() } else { x };
    let offsets = Numbering::flat(&x.entries.keys, &x.places);
    parallel::for_chunks(&mut items, STRETCH, &|first, items| {
        if !x.fill.is_identical(T::default()) {
            items.fill(x.fill);
        }
        let before = |end: usize| {
            parallel::partition_point(0..offsets.len(), |i| (offsets.get(i) as usize) < end)
        };
        let own =
            if is_large { before(first)..before(first + items.len()) } else { 0..offsets.len() };
        offsets.for_blocks(own, &mut |start, offsets| {
            for (&offset, &value) in offsets.iter().zip(&x.entries.values[start..]) {
                items[offset as usize - first] = value;
            }
        });
    });
    Ok(from_vec(&shape, items))
}

/// `view` without the repeats that it has if it is a broadcast.
pub(crate) fn distinct<'a, T>(view: &'a ArrayViewD<'_, T>) -> ArrayViewD<'a, T> {
    view.slice_each_axis(|axis| {
        if axis.stride == 0 { Slice::from(..axis.len.min(1)) } else { Slice::from(..) }
    })
}

/// [`entries`], for a view that may be a broadcast too vast to store.
pub(crate) fn checked_entries<T: Element>(
    view: &ArrayViewD<'_, T>,
    keep: impl Fn(T) -> bool + Sync + Copy,
) -> Result<Entries<T>> {
    let distinct = distinct(view);
    if distinct.len() < view.len() {
        let count =
            distinct.iter().filter(|&&item| keep(item)).count() * (view.len() / distinct.len());
        memory::ensure_room(count as f64, 2 * (8 + size_of::<T>()), "storing the dense operand")?;
    }
    Ok(entries(view, keep))
}

/// The items of `view` that pass `keep`, as canonical entries.
pub(crate) fn entries<T: Element>(
    view: &ArrayViewD<'_, T>,
    keep: impl Fn(T) -> bool + Sync + Copy,
) -> Entries<T> {
    if let Some(items) = view.as_slice() {
        return Entries::from_dense(view.shape(), items, &Mask::of(items, keep));
    }
    if !distinct(view).iter().any(|&item| keep(item)) {
        return Entries::empty(view.shape());
    }
    let mut order: Dims = (0..view.ndim()).collect();
    order.sort_by_key(|&axis| Reverse(view.strides()[axis]));
    let permuted = view.view().permuted_axes(&order[..]);
    if permuted.is_standard_layout() {
        return entries(&permuted, keep).arrange(&shape::inverse(&order));
    }
    let (mut indices, mut values, mut first) = (Vec::new(), Vec::new(), 0);
    for row in view.rows() {
        for (index, &item) in (first..).zip(row).filter(|&(_, &item)| keep(item)) {
            indices.push(index);
            values.push(item);
        }
        first += row.len() as u64;
    }
    Entries::new(Keys::from_flat(view.shape(), indices), values)
}

/// The items of `view` in row-major order, copied only if they are not laid out so.
pub(crate) fn row_major<'a, T: Element>(view: ArrayViewD<'a, T>) -> Result<Cow<'a, [T]>> {
    if let Some(items) = view.to_slice() {
        return Ok(Cow::Borrowed(items));
    }
    let size = checked_size::<T>(view.shape())?;
    let mut copy = memory::try_zeroed(size, "a copy of the dense operand")?;
    match in_memory_order(&view) {
        Some((items, strides)) => {
            let loops = view.shape().iter().zip(strides);
            gather(
                items,
                &Nest::new(loops.map(|(&len, it)| Loop { len, strides: [it, 0] })),
                &mut copy,
            );
        }
        None => ArrayViewMutD::from_shape(view.shape(), &mut copy)
            .expect("that is its size")
            .assign(&view),
    }
    Ok(Cow::Owned(copy))
}

/// The items of `view` as they lie in memory, and its strides, unless it is empty, has gaps or runs
/// backwards.
pub(crate) fn in_memory_order<'a, T>(view: &ArrayViewD<'a, T>) -> Option<(&'a [T], Dims)> {
    let strides = view.strides().iter().map(|&stride| stride.try_into().ok());
    view.to_slice_memory_order().filter(|items| !items.is_empty()).zip(strides.collect())
}

/// The position of each key, as a row.
pub(crate) fn positions(keys: &Keys) -> Array2<usize> {
    let rank = keys.shape().len();
    let items = map::tabulate(keys.len() * rank, |i| keys.coordinate(i / rank, i % rank));
    into_matrix(from_vec(&[keys.len(), rank], items))
}
