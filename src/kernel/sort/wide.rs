//! Sorting keys of several words.
//!
//! First every array is split into buckets by the top bits of the first word. A bucket mostly fits
//! in the cache. There, a list of indices is sorted by the first word, then each run of ties by the
//! second, and so on. Last, the other arrays are put in the order of those indices.

use std::sync::Mutex;

use super::radix::{self, Sorter, Span};
use super::split::Split;
use crate::kernel::combine::map;
use crate::kernel::runtime::copy;
use crate::kernel::runtime::parallel::{self, PIECE, Pool};
use crate::kernel::{Item, Numbering};
use crate::shape::Layout;

/// Sorts keys in `layout` on their first `axes` axes, and takes `values` along. `word` gives each
/// word of the keys, and `span` is what needs sorting in the first.
pub(super) fn sort<V: Item>(
    layout: &Layout,
    word: &dyn Fn(usize) -> Numbering,
    values: &[V],
    span: Span,
    axes: usize,
) -> (Vec<Vec<u64>>, Vec<V>) {
    let first = word(0);
    let (Split { keys, mut values, lengths }, first_is_sorted) =
        radix::into_buckets(&first, &first, values, span);
    let mut words = with_later_words(keys, layout, word, span);
    if !(first_is_sorted && layout.field(axes - 1).word == 0) {
        let parts = parallel::lock_parts(&mut values, lengths.len(), &|i| lengths[i]);
        sort_buckets(&mut words, &lengths, layout, axes, &|i, order| {
            rearrange(&mut parallel::lock(&parts[i]), order);
        });
    }
    (words, values)
}

/// The `first` word in its buckets, and the other words in the same buckets.
fn with_later_words(
    first: Vec<u64>,
    layout: &Layout,
    word: &dyn Fn(usize) -> Numbering,
    span: Span,
) -> Vec<Vec<u64>> {
    let (by, no_values) = (word(0), vec![(); first.len()]);
    let rest =
        (1..layout.words()).map(|w| radix::into_buckets(&by, &word(w), &no_values, span).0.keys);
    [first].into_iter().chain(rest).collect()
}

/// Sorts each bucket of `words` by the first `axes` axes, and tells `follow` its number and its new order.
fn sort_buckets(
    words: &mut [Vec<u64>],
    lengths: &[usize],
    layout: &Layout,
    axes: usize,
    follow: &(dyn Fn(usize, &[usize]) + Sync),
) {
    // For each word that holds any of the axes, the lowest bit that does.
    let lowest_bits: Vec<u32> =
        (0..=layout.field(axes - 1).word).map(|w| layout.bits_from(axes, w)).collect();
    let mut unclaimed: Vec<_> = words.iter_mut().map(|word| &mut word[..]).collect();
    let claim = |&len: &usize| {
        Mutex::new(unclaimed.iter_mut().map(|word| parallel::take_front(word, len)).collect())
    };
    let buckets: Vec<Mutex<Vec<_>>> = lengths.iter().map(claim).collect();
    let sorters = Pool::<Sorter<usize>>::default();
    parallel::run(lengths.len(), &|i| {
        let bucket = &mut parallel::lock(&buckets[i]);
        follow(i, &sorters.with(|sorter| sort_bucket(bucket, &lowest_bits, sorter)));
    });
}

/// Sorts one bucket's keys, given as a slice for each word, and says where each came from.
fn sort_bucket(
    words: &mut [&mut [u64]],
    lowest_bits: &[u32],
    sorter: &mut Sorter<usize>,
) -> Vec<usize> {
    let (first, rest) = words.split_first_mut().expect("a key has a word");
    let mut order = map::tabulate(first.len(), |i| i);
    if !first.is_sorted() {
        sorter.sort(first, &mut order, lowest_bits[0]);
    }
    let tie_breakers: Vec<_> =
        rest.iter().map(|word| &**word).zip(lowest_bits[1..].iter().copied()).collect();
    let pieces = parallel::pieces_of_runs(first.len(), &|i| first[i], &|start| start + PIECE);
    parallel::for_parts(&mut order, pieces.len(), &|i| pieces[i].len(), &|i, order| {
        settle_ties(&first[pieces[i].clone()], order, &tie_breakers, &mut Sorter::default());
    });
    for word in rest {
        rearrange(word, &order);
    }
    order
}

/// Sorts each run of `order` that is tied in `sorted` by the first of `tie_breakers`, which are words
/// and their lowest bits that count, and what is still tied by the later ones.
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

fn rearrange<V: Item>(items: &mut [V], order: &[usize]) {
    let moved = map::gather(items, order);
    copy::move_into(items, moved);
}
