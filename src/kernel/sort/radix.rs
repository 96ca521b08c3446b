//! A stable radix sort of one-word keys, each with a value.
//!
//! One parallel pass splits the entries by their top digit into buckets that fit in the cache,
//! where the remaining digits are cheap. Bits known to be in order are skipped, and so are bits
//! that do not vary within a bucket. The cost is O(n) for each digit that is left.

use super::split;
use super::split::Split;
use crate::kernel::runtime::parallel::{PIECE, Pool};
use crate::kernel::runtime::simd::vectorised;
use crate::kernel::runtime::{BlockWriter, copy, parallel};
use crate::kernel::{Item, Numbering};

// Sorting 5M entries, halving or doubling any of these sizes changes the time by less than the
// noise (about 15%).

/// The most entries that one thread sorts on its own.
const CACHED: usize = 1 << 16;
/// The entries that a split aims to put in a bucket.
const BUCKET: usize = 1 << 12;
/// The widest digit. Its counters and write positions must stay in the L1 cache.
const DIGIT_BITS: u32 = 11;
/// The top digits that get a pass each. They leave so little disorder that insertion finishes it:
/// with one, wide keys sort a quarter slower, and three gain nothing.
const MOST_PASSES: u32 = 2;
/// Up to this many entries, insertion beats counting.
const FEW: usize = 24;

/// The key bits that need sorting.
#[derive(Clone, Copy)]
pub(super) struct Span {
    /// Keys that agree from this bit up are already in order.
    pub(super) low: u32,
    /// The keys are already in order by their bits from this one up.
    pub(super) high: u32,
}

/// Sorts the numbers of the packed `numbering` and takes `values` along.
pub(super) fn sort<V: Item>(numbering: &Numbering, values: &[V], span: Span) -> (Vec<u64>, Vec<V>) {
    let (Split { mut keys, mut values, lengths }, sorted) =
        into_buckets(numbering, numbering, values, span);
    if !sorted {
        sort_buckets(&mut keys, &mut values, &lengths, span.low);
    }
    (keys, values)
}

/// The first stage of sorting by the packed numbering `by`: `keys` and `values` in buckets that can
/// each be sorted alone, and whether they need no more sorting.
pub(super) fn into_buckets<V: Item>(
    by: &Numbering,
    keys: &Numbering,
    values: &[V],
    span: Span,
) -> (Split<u64, V>, bool) {
    let len = values.len();
    if len > CACHED && span.high >= by.bits() {
        let digit = Digit::for_split(0, by.max(), span.low, len);
        let high = by.packed_from(digit.shift);
        let split = digit.split(
            &|start, out| high.read(start, out),
            &|start, out| keys.read(start, out),
            values,
        );
        return (split, digit.shift == span.low);
    }
    let lengths = if len <= PIECE {
        vec![len]
    } else {
        let ordered = |i: usize| by.get(i).unbounded_shr(span.high);
        let buckets = parallel::pieces_of_runs(len, &ordered, &|start| start + BUCKET);
        buckets.iter().map(ExactSizeIterator::len).collect()
    };
    (Split { keys: keys.to_vec(), values: copy::to_vec(values), lengths }, false)
}

/// Some bits of a key's distance from `base`.
#[derive(Clone, Copy)]
struct Digit {
    base: u64,
    shift: u32,
    mask: u64,
}

impl Digit {
    /// All the bits, from `low` up, that tell keys between `min` and `max` apart.
    fn spanning(min: u64, max: u64, low: u32) -> Self {
        let (min, max) = (min >> low, max >> low);
        Self {
            base: min << low,
            shift: low,
            mask: u64::MAX.unbounded_shr((max - min).leading_zeros()),
        }
    }

    /// The digit by which to split `len` keys into buckets.
    fn for_split(min: u64, max: u64, low: u32, len: usize) -> Self {
        let all = Self::spanning(min, max, low);
        let one_pass = split::is_worthwhile(len, all.mask.saturating_add(1));
        if one_pass { all } else { all.top((len / BUCKET).ilog2().min(DIGIT_BITS)) }
    }

    fn bits(self) -> u32 {
        self.mask.count_ones()
    }

    /// At most `bits` of the highest bits.
    fn top(self, bits: u32) -> Self {
        let dropped = self.bits().saturating_sub(bits);
        Self { base: self.base, shift: self.shift + dropped, mask: self.mask >> dropped }
    }

    /// Moves `keys` and `values` to a bucket for each value of this digit of `by`.
    fn split<V: Item>(
        self,
        by: BlockWriter<'_, u64>,
        keys: BlockWriter<'_, u64>,
        values: &[V],
    ) -> Split<u64, V> {
        let buckets = |start: usize, out: &mut [u64]| {
            by(start, out);
            vectorised(
                #[inline(always)]
                move || out.iter_mut().for_each(|key| *key = self.of(*key) as u64),
            );
        };
        split::split(self.mask as usize + 1, &buckets, keys, values)
    }

    #[inline(always)]
    fn of(self, key: u64) -> usize {
        (((key - self.base) >> self.shift) & self.mask) as usize
    }
}

/// Sorts each of the consecutive buckets that have the given lengths.
fn sort_buckets<V: Item>(keys: &mut [u64], values: &mut [V], lengths: &[usize], low: u32) {
    if lengths.len() == 1 {
        return Sorter::default().sort(keys, values, low);
    }
    let sorters = Pool::<Sorter<V>>::default();
    parallel::for_paired_parts((keys, values), lengths, &|_, keys, values| {
        sorters.with(|sorter| sorter.sort(keys, values, low));
    });
}

/// Sorts in place, and keeps its scratch space from one call to the next.
#[derive(Default)]
pub(in crate::kernel) struct Sorter<V> {
    keys: Vec<u64>,
    values: Vec<V>,
    counts: Vec<u32>,
}

impl<V: Item> Sorter<V> {
    /// Sorts by the key bits from `low` up.
    pub(in crate::kernel) fn sort(&mut self, keys: &mut [u64], values: &mut [V], low: u32) {
        let len = keys.len();
        if len <= FEW {
            return insertion_sort(keys, values);
        }
        let (min, max) = extremes(keys);
        let varying = Digit::spanning(min, max, low);
        if varying.mask == 0 {
            return;
        }
        if len > CACHED {
            let digit = Digit::for_split(min, max, low, len);
            let source =
                |start: usize, out: &mut [u64]| out.copy_from_slice(&keys[start..][..out.len()]);
            let Split { keys: new_keys, values: new_values, lengths } =
                digit.split(&source, &source, values);
            copy::move_into(keys, new_keys);
            copy::move_into(values, new_values);
            if digit.shift > low {
                sort_buckets(keys, values, &lengths, low);
            }
            return;
        }

        let width = (len.ilog2() + 1).min(DIGIT_BITS);
        let top = varying.top(MOST_PASSES * width);
        let passes = top.bits().div_ceil(width);
        let width = top.bits().div_ceil(passes);
        let digit = |pass| Digit { shift: top.shift + pass * width, mask: (1 << width) - 1, ..top };
        self.run_passes(keys, values, (0..passes).map(digit));
        if top.shift == low {
            return;
        }
        // Sort the few crowded buckets; one sweep of insertion then finishes all the others.
        let (mut probe, gap) = (0, FEW / 2);
        while probe + gap < len {
            let bucket = top.of(keys[probe]);
            if top.of(keys[probe + gap]) == bucket {
                let before = keys[..probe].iter().rev().take_while(|&&key| top.of(key) == bucket);
                let start = probe - before.count();
                probe += keys[probe..].partition_point(|&key| top.of(key) == bucket);
                self.sort(&mut keys[start..probe], &mut values[start..probe], low);
            } else {
                probe += gap;
            }
        }
        insertion_sort(keys, values);
    }

    /// Sorts stably by each digit in turn.
    fn run_passes(
        &mut self,
        keys: &mut [u64],
        values: &mut [V],
        digits: impl Iterator<Item = Digit>,
    ) {
        let len = keys.len();
        if self.keys.len() < len {
            self.keys.resize(len, 0);
            self.values.resize(len, V::default());
        }
        let (mut from, mut to) = ((keys, values), (&mut self.keys[..len], &mut self.values[..len]));
        let mut in_scratch = false;
        for digit in digits {
            self.counts.clear();
            self.counts.resize(digit.mask as usize + 1, 0);
            counting_pass((from.0, from.1), (to.0, to.1), digit, &mut self.counts);
            std::mem::swap(&mut from, &mut to);
            in_scratch = !in_scratch;
        }
        if in_scratch {
            to.0.copy_from_slice(from.0);
            to.1.copy_from_slice(from.1);
        }
    }
}

fn counting_pass<V: Item>(
    (keys, values): (&[u64], &[V]),
    (to_keys, to_values): (&mut [u64], &mut [V]),
    digit: Digit,
    counts: &mut [u32],
) {
    vectorised(
        #[inline(always)]
        move || {
            let counts = &mut counts[..=digit.mask as usize];
            let to_values = &mut to_values[..to_keys.len()];
            for &key in keys {
                counts[digit.of(key)] += 1;
            }
            let mut start = 0;
            for count in counts.iter_mut() {
                start += std::mem::replace(count, start);
            }
            for (&key, &value) in keys.iter().zip(values) {
                let next = &mut counts[digit.of(key)];
                let place = *next as usize;
                *next += 1;
                (to_keys[place], to_values[place]) = (key, value);
            }
        },
    );
}

fn extremes(keys: &[u64]) -> (u64, u64) {
    vectorised(
        #[inline(always)]
        move || keys.iter().fold((u64::MAX, 0), |(min, max), &key| (key.min(min), key.max(max))),
    )
}

fn insertion_sort<V: Item>(keys: &mut [u64], values: &mut [V]) {
    let values = &mut values[..keys.len()];
    for next in 1..keys.len() {
        let (key, value) = (keys[next], values[next]);
        let mut place = next;
        while place > 0 && keys[place - 1] > key {
            (keys[place], values[place]) = (keys[place - 1], values[place - 1]);
            place -= 1;
        }
        (keys[place], values[place]) = (key, value);
    }
}
