//! Splitting work into pieces and running them in the caller's rayon pool.
//!
//! Pieces are cut by the data, never by the thread count, wherever the cut could show in a
//! result. A single piece runs on the calling thread.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::{BLOCK, Item, memory};

/// The entries in one task: tens of microseconds of work, against about one to schedule it.
pub(crate) const PIECE: usize = 1 << 15;

/// Consecutive ranges of at most `step` that cover `range`.
pub(crate) fn ranges(range: Range<usize>, step: usize) -> impl Iterator<Item = Range<usize>> {
    let end = range.end;
    range.step_by(step).map(move |start| start..end.min(start.saturating_add(step)))
}

/// Ranges of about [`PIECE`] entries that cover `0..len`.
pub(crate) fn pieces(len: usize) -> impl Iterator<Item = Range<usize>> {
    ranges(0..len, PIECE)
}

/// Cuts `0..len` into pieces that split no run of equal `id`, where `id` never falls.
///
/// `reach` proposes the end of the piece that starts at its argument. A run that outlasts a
/// whole proposal becomes a piece of its own.
pub(crate) fn pieces_of_runs(
    len: usize,
    id: impl Fn(usize) -> u64,
    mut reach: impl FnMut(usize) -> usize,
) -> Vec<Range<usize>> {
    let mut pieces = Vec::new();
    let mut start = 0;
    while start < len {
        let mut end = reach(start).clamp(start + 1, len);
        if end < len {
            let run = id(end);
            end = match id(start) == run {
                true => partition_point(end..len, |i| id(i) == run),
                false => partition_point(start..end, |i| id(i) != run),
            };
        }
        pieces.push(start..end);
        start = end;
    }
    pieces
}

/// The first index in `range` that is not `before`, or its end.
pub(crate) fn partition_point(range: Range<usize>, before: impl Fn(usize) -> bool) -> usize {
    let Range { mut start, mut end } = range;
    while start < end {
        let middle = start + (end - start) / 2;
        (start, end) = if before(middle) { (middle + 1, end) } else { (start, middle) };
    }
    start
}

/// Splits `slice` into consecutive parts of the given lengths.
pub(crate) fn split<V>(
    mut slice: &mut [V],
    lengths: impl IntoIterator<Item = usize>,
) -> impl Iterator<Item = &mut [V]> {
    lengths.into_iter().map(move |length| {
        let part;
        (part, slice) = std::mem::take(&mut slice).split_at_mut(length);
        part
    })
}

/// Applies `work` to every item in parallel and returns the results in order.
pub(crate) fn map<I: Send, R: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> R + Sync,
) -> Vec<R> {
    let mut items = items.into_iter().peekable();
    let Some(first) = items.next() else { return Vec::new() };
    if items.peek().is_none() {
        return vec![work(first)];
    }
    let slots: Vec<_> =
        [first].into_iter().chain(items).map(|item| Mutex::new((Some(item), None))).collect();
    run(slots.len(), &|task| {
        let (item, result) = &mut *lock(&slots[task]);
        *result = item.take().map(&work);
    });
    slots.iter().filter_map(|slot| lock(slot).1.take()).collect()
}

/// Applies `work` to every item in parallel.
pub(crate) fn for_each<I: Send>(items: impl IntoIterator<Item = I>, work: impl Fn(I) + Sync) {
    map(items, work);
}

/// Not generic, so that rayon's machinery is compiled once and not for each kernel and type.
fn run(tasks: usize, task: &(dyn Fn(usize) + Sync)) {
    (0..tasks).into_par_iter().with_max_len(1).for_each(task);
}

/// Fills `out` in parallel: `write` gets each block of at most [`BLOCK`] items and its offset.
pub(crate) fn fill<V: Send>(out: &mut [V], write: impl Fn(usize, &mut [V]) + Sync) {
    for_each(out.chunks_mut(PIECE).enumerate(), |(piece, out)| {
        for (block, out) in out.chunks_mut(BLOCK).enumerate() {
            write(piece * PIECE + block * BLOCK, out);
        }
    });
}

/// A new vector, zeroed and then written by [`fill`].
pub(crate) fn build<V: Item>(len: usize, write: impl Fn(usize, &mut [V]) + Sync) -> Vec<V> {
    let mut out = memory::zeroed(len);
    fill(&mut out, write);
    out
}

/// Computes a partial result for each of `parts` equal shares of `range`, and merges them in
/// order. No more of them are alive at once than there are threads, plus one.
pub(crate) fn fold_shares<S: Send>(
    range: Range<usize>,
    parts: usize,
    compute: impl Fn(Range<usize>) -> S + Sync,
    merge: impl Fn(&mut S, S),
) -> S {
    let shares: Vec<_> = ranges(range.clone(), range.len().div_ceil(parts).max(1)).collect();
    if shares.len() <= 1 {
        return compute(range);
    }
    let waves = shares.chunks(rayon::current_num_threads());
    let partials = waves.flat_map(|wave| map(wave.iter().cloned(), &compute));
    let merged = partials.reduce(|mut total, partial| {
        merge(&mut total, partial);
        total
    });
    merged.expect("there are at least two shares")
}

/// Scratch values that tasks borrow and return, so that each thread makes only one.
#[derive(Default)]
pub(crate) struct Pool<S>(Mutex<Vec<S>>);

impl<S: Default> Pool<S> {
    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut S) -> R) -> R {
        let mut scratch = lock(&self.0).pop().unwrap_or_default();
        let result = work(&mut scratch);
        lock(&self.0).push(scratch);
        result
    }
}

/// Poison means that a panic is already on its way to the caller, so it needs no second one.
pub(crate) fn lock<V: ?Sized>(mutex: &Mutex<V>) -> MutexGuard<'_, V> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
