//! Putting entries in row-major order, whatever the width of their keys.

use std::ops::Range;
use std::sync::Mutex;

use super::parallel::{self, PIECE, Pool};
use super::radix::{self, Sorter, Span};
use super::split::Split;
use super::{BLOCK, Column, Entries, Item, Keys, map, memory};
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
        parallel::map_pieces(self.len().saturating_sub(1), &rises).iter().all(|&it| it)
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

    /// Entries sorted stably, given that only `axes` can be out of order: the entries are sorted by
    /// the axes before those, and any that agree up to their end are in order too.
    pub(crate) fn sorted_on(self, axes: Range<usize>) -> Self {
        if axes.is_empty() || self.keys.is_canonical() {
            return self;
        }
        sort_on(&self.keys, &self.values, &(0..self.shape().len()).collect::<Dims>(), axes)
    }

    /// Any entries, sorted stably.
    pub(crate) fn sorting(keys: &Keys, values: &[V]) -> Self {
        let axes: Dims = (0..keys.shape().len()).collect();
        sort_on(keys, values, &axes, 0..axes.len())
    }
}

/// The places in `axes` that a stable sort must look at, given keys in row-major order.
///
/// Leading axes that stay in place are in order already. So are trailing ones, if they are the
/// first in line once the axes before them are fixed.
pub(super) fn disorder(shape: &[usize], axes: &[usize]) -> Range<usize> {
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
    let first = Column::word_of(&layout, 0, keys.len(), &|axis| Some((keys, axes[axis])));
    let span =
        Span { low: layout.bits_from(unsorted.end, 0), high: layout.bits_from(unsorted.start, 0) };
    if layout.words() == 1 {
        let (word, values) = radix::sort(&first, values, span);
        return Entries::new(Keys::new(layout, [word]), values);
    }
    let column =
        |word| Column::word_of(&layout, word, keys.len(), &|axis| Some((keys, axes[axis])));
    let (words, values) = sort_wide(&layout, &column, values, span, unsorted.end);
    Entries::new(Keys::new(layout, words), values)
}

/// Sorts keys of several words on their first `axes` axes.
///
/// Each array goes into buckets by the first word. Within a bucket, which is mostly in the cache,
/// indices are sorted and the arrays then follow them.
fn sort_wide<V: Item>(
    layout: &Layout,
    word: &dyn Fn(usize) -> Column,
    values: &[V],
    span: Span,
    axes: usize,
) -> (Vec<Vec<u64>>, Vec<V>) {
    let (first, nothing) = (word(0), vec![(); values.len()]);
    let (Split { keys, mut values, lengths }, sorted) =
        radix::into_buckets(&first, &first, values, span);
    let rest =
        (1..layout.words()).map(|w| radix::into_buckets(&first, &word(w), &nothing, span).0.keys);
    let mut words: Vec<_> = [keys].into_iter().chain(rest).collect();
    let lows: Vec<u32> =
        (0..=layout.field(axes - 1).word).map(|w| layout.bits_from(axes, w)).collect();
    if sorted && lows.len() == 1 {
        return (words, values);
    }

    let mut unsplit: Vec<_> = words.iter_mut().map(|word| &mut word[..]).collect();
    let bucket = |&len: &usize| {
        Mutex::new(unsplit.iter_mut().map(|word| parallel::take_front(word, len)).collect())
    };
    let buckets: Vec<Mutex<Vec<_>>> = lengths.iter().map(bucket).collect();
    let sorters = Pool::<Sorter<usize>>::default();
    parallel::for_parts(&mut values, lengths.len(), &|i| lengths[i], &|i, values| {
        let order =
            sorters.with(|sorter| sort_words(&mut parallel::lock(&buckets[i]), &lows, sorter));
        rearrange(values, &order);
    });
    drop(buckets);
    (words, values)
}

/// Sorts keys, given as an array for each word, and says where each came from. Only the words that
/// have an item of `lows` count, from that bit up.
fn sort_words(words: &mut [&mut [u64]], lows: &[u32], sorter: &mut Sorter<usize>) -> Vec<usize> {
    let (first, rest) = words.split_first_mut().expect("a key has a word");
    let mut order = map::tabulate(first.len(), |i| i);
    if !first.is_sorted() {
        sorter.sort(first, &mut order, lows[0]);
    }
    let tie_breakers: Vec<_> =
        rest.iter().map(|word| &**word).zip(lows[1..].iter().copied()).collect();
    let pieces = parallel::pieces_of_runs(first.len(), &|i| first[i], &|start| start + PIECE);
    parallel::for_parts(&mut order, pieces.len(), &|i| pieces[i].len(), &|i, order| {
        settle_ties(&first[pieces[i].clone()], order, &tie_breakers, &mut Sorter::default());
    });
    for word in rest {
        rearrange(word, &order);
    }
    order
}

fn rearrange<V: Item>(items: &mut [V], order: &[usize]) {
    let moved = map::gather(items, order);
    memory::move_into(items, moved);
}

/// Sorts each run of `order` that is tied in `sorted` by the next word, from its given bit up.
fn settle_ties(
    sorted: &[u64],
    mut order: &mut [usize],
    tie_breakers: &[(&[u64], u32)],
    sorter: &mut Sorter<usize>,
) {
    let Some((&(word, low), later)) = tie_breakers.split_first() else { return };
    let runs = sorted.chunk_by(u64::eq).map(|run| parallel::take_front(&mut order, run.len()));
    let mut next = Vec::new();
    for run in runs.filter(|run| run.len() > 1) {
        next.clear();
        next.extend(run.iter().map(|&i| word[i]));
        sorter.sort(&mut next, run, low);
        settle_ties(&next, run, later, sorter);
    }
}
