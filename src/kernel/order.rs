//! Putting entries in row-major order, whatever the width of their keys.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::keys::Words;
use super::parallel::{self, PIECE};
use super::radix::{self, Sorter, Span};
use super::{BLOCK, Column, Entries, Item, Keys, map};
use crate::shape::{self, Dims, Layout};

impl Keys {
    /// Whether the keys rise strictly.
    pub(crate) fn is_canonical(&self) -> bool {
        let rises = |pairs: Range<usize>| {
            parallel::ranges(pairs, BLOCK).all(|block| {
                let rises = &mut [false; BLOCK][..block.len()];
                for word in self.words().iter().rev() {
                    let (this, next) = (&word[block.start..], &word[block.start + 1..]);
                    map::update(rises, this, next, |lower, a, b| (a < b) | ((a == b) & lower));
                }
                !rises.contains(&false)
            })
        };
        parallel::map(parallel::pieces(self.len().saturating_sub(1)), rises).iter().all(|&it| it)
    }

    /// Whether canonical keys are also in order when only `axes` are read, in that order.
    pub(crate) fn is_ordered_by(&self, axes: &[usize]) -> bool {
        disorder(self.shape(), axes).is_empty()
    }
}

impl<V: Item> Entries<V> {
    /// Canonical entries projected onto `axes`, in that order, and sorted. Equal keys, which
    /// arise when axes are left out, keep their order.
    pub(crate) fn arrange(&self, axes: &[usize]) -> Self {
        let unsorted = disorder(self.shape(), axes);
        if unsorted.is_empty() {
            return self.rekeyed(self.keys.project(axes));
        }
        sort_on(&self.keys, &self.values, axes, unsorted)
    }

    /// Any entries with distinct keys, sorted.
    pub(crate) fn sorted(self) -> Self {
        if self.keys.is_canonical() { self } else { Self::sorting(&self.keys, &self.values) }
    }

    /// Any entries, sorted stably.
    pub(super) fn sorting(keys: &Keys, values: &[V]) -> Self {
        let axes: Dims = (0..keys.shape().len()).collect();
        sort_on(keys, values, &axes, 0..axes.len())
    }
}

/// The places in `axes` that a stable sort must look at, given keys in row-major order.
///
/// Leading axes that stay in place are in order already. So are trailing ones, if they are the
/// first in line once the axes before them are fixed.
fn disorder(shape: &[usize], axes: &[usize]) -> Range<usize> {
    let long = |&axis: &usize| shape[axis] > 1;
    let settled_after = |end: usize| {
        let mut in_line = (0..shape.len()).filter(long).filter(|axis| !axes[..end].contains(axis));
        axes[end..].iter().copied().filter(long).all(|axis| in_line.next() == Some(axis))
    };
    let mut in_line = (0..shape.len()).filter(long);
    let start =
        axes.iter().take_while(|axis| !long(axis) || in_line.next() == Some(**axis)).count();
    start..(start..axes.len()).find(|&end| settled_after(end)).unwrap_or(axes.len())
}

fn sort_on<V: Item>(
    keys: &Keys,
    values: &[V],
    axes: &[usize],
    unsorted: Range<usize>,
) -> Entries<V> {
    let layout = Layout::new(&shape::pick(keys.shape(), axes));
    let column = |word| Column::word_of(&layout, word, keys.len(), |axis| Some((keys, axes[axis])));
    let settled_bits = |word| layout.bits_from(unsorted.end, word);
    let span = Span { low: settled_bits(0), high: layout.bits_from(unsorted.start, 0) };
    if layout.words() == 1 {
        let (word, values) = radix::sort(&column(0), values, span);
        return Entries::new(Keys::new(layout, [word]), values);
    }

    // Wide keys: sort the entries' indices by the first word, settle ties by the next ones, and
    // only then move the rest of each entry.
    let (first, mut order) = radix::sort(&column(0), &map::tabulate(keys.len(), |i| i), span);
    let rest: Words = (1..layout.words()).map(|word| column(word).into_shared()).collect();
    let deciding = layout.field(unsorted.end - 1).word;
    let tie_breakers: SmallVec<[_; 2]> =
        (1..=deciding).map(|word| (&rest[word - 1][..], settled_bits(word))).collect();
    if !tie_breakers.is_empty() {
        let pieces = parallel::pieces_of_runs(first.len(), |i| first[i], |start| start + PIECE);
        let shares = parallel::split(&mut order, pieces.iter().map(Range::len));
        parallel::for_each(pieces.iter().zip(shares), |(piece, order)| {
            settle_ties(&first[piece.clone()], order, &tie_breakers, &mut Sorter::default());
        });
    }
    let moved = rest.iter().map(|word| map::gather(word, &order));
    let words = [first].into_iter().chain(moved).map(Arc::new).collect();
    Entries::new(Keys::from_shared(layout, words), map::gather(values, &order))
}

/// Sorts each run of `order` that is tied in `sorted` by the next word, from its given bit up.
fn settle_ties(
    sorted: &[u64],
    order: &mut [usize],
    tie_breakers: &[(&[u64], u32)],
    sorter: &mut Sorter<usize>,
) {
    let Some((&(word, low), later)) = tie_breakers.split_first() else { return };
    let runs = parallel::split(order, sorted.chunk_by(u64::eq).map(<[u64]>::len));
    let mut next = Vec::new();
    for run in runs.filter(|run| run.len() > 1) {
        next.clear();
        next.extend(run.iter().map(|&i| word[i]));
        sorter.sort(&mut next, run, low);
        settle_ties(&next, run, later, sorter);
    }
}
