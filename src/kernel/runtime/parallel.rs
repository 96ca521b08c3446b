//! Splitting work into pieces and running them in the caller's rayon pool.
//!
//! Pieces are cut by the data, never by the thread count, wherever the cut could show in a
//! result. A single piece runs on the calling thread.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::interrupt::{self, Flag};
use super::{memory, pool};
use crate::kernel::{BLOCK, Item};

/// The entries in one task: tens of microseconds of work, against about one to schedule it.
pub(crate) const PIECE: usize = 1 << 15;

/// Work that is done before sleeping threads would have woken, shared it and reported back.
const BRIEF: Duration = Duration::from_micros(250);

/// Consecutive ranges of at most `step` that cover `range`.
#[inline]
pub(crate) fn ranges(range: Range<usize>, step: usize) -> Ranges {
    Ranges { rest: range, step }
}

pub(crate) struct Ranges {
    rest: Range<usize>,
    step: usize,
}

impl Iterator for Ranges {
    type Item = Range<usize>;

    #[inline]
    fn next(&mut self) -> Option<Range<usize>> {
        let start = self.rest.start;
        self.rest.start += self.step.min(self.rest.len());
        (start < self.rest.start).then_some(start..self.rest.start)
    }
}

/// Piece `i` of `0..len`, cut every [`PIECE`] entries.
pub(crate) fn piece(i: usize, len: usize) -> Range<usize> {
    i * PIECE..len.min((i + 1) * PIECE)
}

/// Cuts `0..len` into pieces that split no run of equal `id`, where `id` never falls.
///
/// `reach` proposes the end of the piece that starts at its argument. A run that outlasts a
/// whole proposal becomes a piece of its own.
pub(crate) fn pieces_of_runs(
    len: usize,
    id: &dyn Fn(usize) -> u64,
    reach: &dyn Fn(usize) -> usize,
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

/// As [`partition_point`], in a time of the logarithm of the distance from the start.
#[inline]
pub(crate) fn gallop(range: Range<usize>, before: impl Fn(usize) -> bool) -> usize {
    let mut reach = 8;
    while reach < range.len() && before(range.start + reach) {
        reach *= 2;
    }
    partition_point(range.start..range.start + reach.min(range.len()), before)
}

/// Splits the first `length` items off `slice`.
#[inline]
pub(crate) fn take_front<'a, V>(slice: &mut &'a mut [V], length: usize) -> &'a mut [V] {
    slice.split_off_mut(..length).expect("the parts fit in the slice")
}

/// Runs tasks `0..count` in parallel.
///
/// Everything here passes closures as `dyn`, which costs one indirect call a task. It keeps
/// rayon's machinery, and this module's, from being compiled again for each kernel and type.
pub(crate) fn run(count: usize, task: &(dyn Fn(usize) + Sync)) {
    let in_turn = |i| {
        interrupt::check();
        task(i);
    };
    if count <= 1 {
        return (0..count).for_each(in_turn);
    }
    let flag = Flag::current();
    pool::enter(&mut |has_threads| match has_threads {
        true => {
            (0..count).into_par_iter().with_max_len(1).for_each(|i| flag.carry(&mut || task(i)))
        }
        false => (0..count).for_each(in_turn),
    });
}

/// The number of threads. No result may depend on it.
pub(crate) fn threads() -> usize {
    pool::size()
}

/// The results of two tasks, run in parallel.
pub(crate) fn both<A: Send, B: Send>(a: impl Fn() -> A + Sync, b: impl Fn() -> B + Sync) -> (A, B) {
    let (mut first, mut second) = (None, None);
    join(&mut || first = Some(a()), &mut || second = Some(b()));
    first.zip(second).expect("both have run")
}

/// Runs two tasks in parallel.
pub(crate) fn join(a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
    let flag = Flag::current();
    pool::enter(&mut |has_threads| match has_threads {
        true => _ = rayon::join(|| flag.carry(a), || flag.carry(b)),
        false => _ = (a(), b()),
    });
}

/// The results of tasks `0..count`, run in parallel.
pub(crate) fn map<R: Send>(count: usize, task: &(dyn Fn(usize) -> R + Sync)) -> Vec<R> {
    if count == 1 {
        interrupt::check();
        return vec![task(0)];
    }
    let mut results = Vec::new();
    results.resize_with(count, || None);
    for_each(&mut results, &|i, result| *result = Some(task(i)));
    results.into_iter().map(|result| result.expect("each task has run")).collect()
}

/// The results of `task` on each [`piece`] of `0..len`.
pub(crate) fn map_pieces<R: Send>(len: usize, task: &(dyn Fn(Range<usize>) -> R + Sync)) -> Vec<R> {
    map(len.div_ceil(PIECE), &|i| task(piece(i, len)))
}

/// Runs `task` on each item and its index, in parallel.
pub(crate) fn for_each<V: Send>(items: &mut [V], task: &(dyn Fn(usize, &mut V) + Sync)) {
    let count = items.len();
    for_parts(items, count, &|_| 1, &|i, item| task(i, &mut item[0]));
}

/// Splits `out` into `count` consecutive parts, part `i` of `length(i)` items, and runs `task` on
/// each part and its index, in parallel.
pub(crate) fn for_parts<V: Send>(
    out: &mut [V],
    count: usize,
    length: &dyn Fn(usize) -> usize,
    task: &(dyn Fn(usize, &mut [V]) + Sync),
) {
    if count == 1 {
        interrupt::check();
        return task(0, &mut out[..length(0)]);
    }
    let parts = lock_parts(out, count, length);
    run(count, &|i| task(i, &mut lock(&parts[i])));
}

/// Splits `out` into `count` consecutive parts, part `i` of `length(i)` items, for a task each to lock.
pub(crate) fn lock_parts<'a, V>(
    mut out: &'a mut [V],
    count: usize,
    length: &dyn Fn(usize) -> usize,
) -> Vec<Mutex<&'a mut [V]>> {
    let mut parts = Vec::with_capacity(count);
    for i in 0..count {
        parts.push(Mutex::new(take_front(&mut out, length(i))));
    }
    parts
}

/// As [`for_parts`], for two slices that are split alike.
pub(crate) fn for_paired_parts<A: Send, B: Send>(
    (a, b): (&mut [A], &mut [B]),
    lengths: &[usize],
    task: &(dyn Fn(usize, &mut [A], &mut [B]) + Sync),
) {
    let others = lock_parts(b, lengths.len(), &|i| lengths[i]);
    for_parts(a, lengths.len(), &|i| lengths[i], &|i, a| task(i, a, &mut lock(&others[i])));
}

/// Runs `task` on each chunk of `step` items of `out` and the index of its first, in parallel.
pub(crate) fn for_chunks<V: Send>(
    out: &mut [V],
    step: usize,
    task: &(dyn Fn(usize, &mut [V]) + Sync),
) {
    let len = out.len();
    for_parts(out, len.div_ceil(step), &|i| step.min(len - i * step), &|i, out| {
        task(i * step, out)
    });
}

/// Fills `out` in parallel: `write` gets each block of at most [`BLOCK`] items and its offset.
pub(crate) fn fill<V: Send>(out: &mut [V], write: &(dyn Fn(usize, &mut [V]) + Sync)) {
    for_even_chunks(out, PIECE, &|mut start, out| {
        for block in out.chunks_mut(BLOCK) {
            write(start, block);
            start += BLOCK;
        }
    });
}

/// As [`for_chunks`], for a `task` that costs the same for each item and takes any run of eighths of a
/// `step`.
///
/// With only a few chunks it depends on the task whether threads pay, so the first items are timed.
pub(crate) fn for_even_chunks<V: Send>(
    out: &mut [V],
    step: usize,
    task: &(dyn Fn(usize, &mut [V]) + Sync),
) {
    if out.len() <= step || out.len() > 16 * step {
        return for_chunks(out, step, task);
    }
    let (clock, (first, rest)) = (Instant::now(), out.split_at_mut(step / 8));
    task(0, first);
    match clock.elapsed() * (rest.len() / first.len()) as u32 <= BRIEF {
        true => task(step / 8, rest),
        false => for_chunks(rest, step, &|start, out| task(step / 8 + start, out)),
    }
}

/// A new vector, zeroed and then written by [`fill`].
pub(crate) fn build<V: Item>(len: usize, write: &(dyn Fn(usize, &mut [V]) + Sync)) -> Vec<V> {
    let mut out = memory::zeroed(len);
    fill(&mut out, write);
    out
}

/// Computes a partial result for each of `parts` equal shares of `range`, and merges them in
/// order. No more of them are alive at once than four for each thread, plus one.
pub(crate) fn fold_shares<S: Send>(
    range: Range<usize>,
    parts: usize,
    compute: &(dyn Fn(Range<usize>) -> S + Sync),
    merge: &dyn Fn(&mut S, S),
) -> S {
    let step = range.len().div_ceil(parts).max(1);
    let share = |i: usize| range.start + i * step..range.end.min(range.start + (i + 1) * step);
    let parts = range.len().div_ceil(step);
    let (mut total, mut partials) = (None, Vec::new());
    for wave in ranges(0..parts, if parts > 1 { 4 * threads() } else { 1 }) {
        partials.resize_with(wave.len(), || None);
        for_each(&mut partials, &|i, partial| *partial = Some(compute(share(wave.start + i))));
        for partial in &mut partials {
            match (&mut total, partial.take()) {
                (Some(total), Some(partial)) => merge(total, partial),
                (_, first) => total = first,
            }
        }
    }
    total.unwrap_or_else(|| compute(range))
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
