//! Between entries and ndarray's dense arrays.

use std::borrow::Cow;
use std::cmp::Reverse;

use ndarray::{Array2, ArrayD, ArrayViewD, Slice};

use super::Stored;
use crate::element::Element;
use crate::error::{Result, error};
use crate::kernel::combine::map;
use crate::kernel::product::dense::{Nest, gather};
use crate::kernel::runtime::parallel::PIECE;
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
        let count = entries(&distinct, keep).len() * (view.len() / distinct.len());
        memory::ensure_room(count as f64, 2 * (8 + size_of::<T>()), "storing the dense operand")?;
    }
    Ok(entries(view, keep))
}

/// The items of `view` that are to be kept, as canonical entries.
pub(crate) fn entries<T: Element>(
    view: &ArrayViewD<'_, T>,
    keep: impl Fn(T) -> bool + Sync + Copy,
) -> Entries<T> {
    marked_entries(view, &|items| Mask::of(items, keep))
}

fn marked_entries<T: Element>(view: &ArrayViewD<'_, T>, mark: &dyn Fn(&[T]) -> Mask) -> Entries<T> {
    if let Some(items) = view.as_slice() {
        return Entries::from_dense(view.shape(), items, &mark(items));
    }
    let order = memory_order(view.strides());
    let permuted = view.view().permuted_axes(&order[..]);
    if permuted.is_standard_layout() {
        return marked_entries(&permuted, mark).arrange(&shape::inverse(&order));
    }
    let distinct = distinct(view);
    if distinct.len() < view.len() && marked_entries(&distinct, mark).len() == 0 {
        return Entries::empty(view.shape());
    }
    let (mut indices, mut values, mut first) = (Vec::new(), Vec::new(), 0);
    for_pieces(view, &mut |items| {
        let kept = mark(items);
        memory::reserve(&mut indices, kept.count());
        memory::reserve(&mut values, kept.count());
        for i in kept.indices() {
            indices.push((first + i) as u64);
            values.push(items[i]);
        }
        first += items.len();
    });
    Entries::new(Keys::from_flat(view.shape(), indices), values)
}

/// The axes from that of the longest stride to that of the shortest.
fn memory_order(strides: &[isize]) -> Dims {
    let mut order: Dims = (0..strides.len()).collect();
    shape::sort_few(&mut order, |&axis| Reverse(strides[axis]));
    order
}

/// Calls `visit` with copies of the items of `view` in row-major order, a piece at a time.
fn for_pieces<T: Element>(view: &ArrayViewD<'_, T>, visit: &mut dyn FnMut(&[T])) {
    let (mut piece, mut len) = (vec![T::default(); view.len().min(PIECE)], 0);
    for row in view.rows() {
        let mut done = 0;
        while done < row.len() {
            let count = (row.len() - done).min(piece.len() - len);
            let out = &mut piece[len..len + count];
            match row.as_slice() {
                Some(items) => out.copy_from_slice(&items[done..done + count]),
                None => (done..).zip(out).for_each(|(i, out)| *out = row[i]),
            }
            (done, len) = (done + count, len + count);
            if len == piece.len() {
                visit(&piece[..std::mem::take(&mut len)]);
            }
        }
    }
    visit(&piece[..len]);
}

/// The items of `view` in row-major order, copied only if they are not laid out so.
pub(crate) fn row_major<'a, T: Element>(view: ArrayViewD<'a, T>) -> Result<Cow<'a, [T]>> {
    if let Some(items) = view.to_slice() {
        return Ok(Cow::Borrowed(items));
    }
    let size = checked_size::<T>(view.shape())?;
    let mut copy = memory::try_zeroed(size, "a copy of the dense operand")?;
    match in_memory_order(&view) {
        Some((items, strides)) => gather(items, &Nest::over(view.shape(), &strides), &mut copy),
        None => {
            let mut rest = &mut copy[..];
            for_pieces(&view, &mut |items| {
                parallel::take_front(&mut rest, items.len()).copy_from_slice(items)
            });
        }
    }
    Ok(Cow::Owned(copy))
}

/// The items of `view` as they lie in memory, and its strides, unless it is empty, has gaps or runs
/// backwards.
pub(crate) fn in_memory_order<'a, T>(view: &ArrayViewD<'a, T>) -> Option<(&'a [T], Dims)> {
    fn forwards(strides: &[isize]) -> Option<Dims> {
        strides.iter().map(|&stride| stride.try_into().ok()).collect()
    }
    view.to_slice_memory_order().filter(|items| !items.is_empty()).zip(forwards(view.strides()))
}

/// The position of each key, as a row.
pub(crate) fn positions(keys: &Keys) -> Array2<usize> {
    let rank = keys.shape().len();
    let items = map::tabulate(keys.len() * rank, |i| keys.coordinate(i / rank, i % rank));
    into_matrix(from_vec(&[keys.len(), rank], items))
}
