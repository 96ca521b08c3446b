//! A stable radix sort of one-word keys, each with a value.
//!
//! One parallel pass splits the entries by their top digit into buckets that fit in the cache,
//! where the remaining digits are cheap. Bits known to be in order are skipped, and so are bits
//! that do not vary within a bucket. The cost is O(n) for each digit that is left.

use super::parallel::{self, PIECE, Pool};
use super::simd::{LINE, prefetch, vectorised};
use super::{BLOCK, Column, Item, memory};

// Sorting 5M entries, halving or doubling any of these sizes changes the time by less than the
// noise (about 15%). Allowing only two passes is 30% slower on skewed keys.

/// The most entries that one thread sorts on its own.
const CACHED: usize = 1 << 16;
/// The entries that a split aims to put in a bucket.
const BUCKET: usize = 1 << 12;
/// The widest digit. Its counters and write positions must stay in the L1 cache.
const DIGIT_BITS: u32 = 11;
/// A split this wide is slower than a narrow one, but by less than a second pass would take.
const ONE_PASS_BITS: u32 = 12;
/// With more digits than this left, splitting by the top one beats a pass for each.
const MOST_PASSES: u32 = 3;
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

/// Sorts the numbers of `column` and takes `values` along.
pub(super) fn sort<V: Item>(column: &Column, values: &[V], span: Span) -> (Vec<u64>, Vec<V>) {
    if values.len() > CACHED && span.high >= column.bits() {
        let digit = Digit::for_split(0, column.max(), span.low, values.len());
        return split_and_sort(&|start, out| column.read(start, out), values, digit, span.low);
    }
    let (mut keys, mut values) = (column.to_vec(), memory::copy(values));
    if keys.len() <= PIECE {
        Sorter::default().sort(&mut keys, &mut values, span.low);
        return (keys, values);
    }
    let ordered = |i: usize| keys[i].unbounded_shr(span.high);
    let buckets = parallel::pieces_of_runs(keys.len(), &ordered, &|start| start + BUCKET);
    let lengths: Vec<_> = buckets.iter().map(ExactSizeIterator::len).collect();
    sort_buckets(&mut keys, &mut values, &lengths, span.low);
    (keys, values)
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
        let one_pass = all.bits() <= ONE_PASS_BITS && len >> all.bits() >= 32;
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

    #[inline(always)]
    fn of(self, key: u64) -> usize {
        (((key - self.base) >> self.shift) & self.mask) as usize
    }
}

/// Writes a block of keys, given the index of its first.
type Source<'a> = &'a (dyn Fn(usize, &mut [u64]) + Sync);

fn split_and_sort<V: Item>(
    source: Source<'_>,
    values: &[V],
    digit: Digit,
    low: u32,
) -> (Vec<u64>, Vec<V>) {
    let len = values.len();
    let buckets = digit.mask as usize + 1;
    // A stable sort has one result, so these shares may follow the thread count.
    let step = len.div_ceil(2 * rayon::current_num_threads()).max(PIECE);
    let shares: Vec<_> = parallel::ranges(0..len, step).collect();
    let counts = parallel::map(shares.len(), &|share| {
        let (mut counts, mut buffer) = (vec![0; buckets], [0; BLOCK]);
        for block in parallel::ranges(shares[share].clone(), BLOCK) {
            let keys = &mut buffer[..block.len()];
            source(block.start, keys);
            keys.iter().for_each(|&key| counts[digit.of(key)] += 1);
        }
        counts
    });

    // Within a bucket, the shares write one after another.
    let (mut sorted_keys, mut sorted_values) = (memory::zeroed(len), memory::zeroed(len));
    let (mut free_keys, mut free_values) = (&mut sorted_keys[..], &mut sorted_values[..]);
    let mut cursors: Vec<_> = shares.iter().map(|_| Vec::with_capacity(buckets)).collect();
    for bucket in 0..buckets {
        for (cursors, counts) in cursors.iter_mut().zip(&counts) {
            let keys = parallel::take_front(&mut free_keys, counts[bucket]);
            cursors
                .push(keys.iter_mut().zip(parallel::take_front(&mut free_values, counts[bucket])));
        }
    }
    parallel::for_each(&mut cursors, &|share, cursors| {
        let mut buffer = [0; BLOCK];
        for block in parallel::ranges(shares[share].clone(), BLOCK) {
            let keys = &mut buffer[..block.len()];
            source(block.start, keys);
            for (&key, &value) in keys.iter().zip(&values[block]) {
                if let Some((key_slot, value_slot)) = cursors[digit.of(key)].next() {
                    (*key_slot, *value_slot) = (key, value);
                    prefetch(key_slot, LINE);
                    prefetch(value_slot, LINE);
                }
            }
        }
    });

    if digit.shift > low {
        let lengths: Vec<_> =
            (0..buckets).map(|bucket| counts.iter().map(|share| share[bucket]).sum()).collect();
        sort_buckets(&mut sorted_keys, &mut sorted_values, &lengths, low);
    }
    (sorted_keys, sorted_values)
}

/// Sorts each of the consecutive buckets that have the given lengths.
fn sort_buckets<V: Item>(keys: &mut [u64], values: &mut [V], lengths: &[usize], low: u32) {
    let sorters = Pool::<Sorter<V>>::default();
    parallel::for_paired_parts((keys, values), lengths, &|_, keys, values| {
        sorters.with(|sorter| sorter.sort(keys, values, low));
    });
}

/// Sorts in place, and keeps its scratch space from one call to the next.
#[derive(Default)]
pub(super) struct Sorter<V> {
    keys: Vec<u64>,
    values: Vec<V>,
    counts: Vec<u32>,
}

impl<V: Item> Sorter<V> {
    /// Sorts by the key bits from `low` up.
    pub(super) fn sort(&mut self, keys: &mut [u64], values: &mut [V], low: u32) {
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
            let sorted = split_and_sort(&source, values, digit, low);
            keys.copy_from_slice(&sorted.0);
            return values.copy_from_slice(&sorted.1);
        }

        let width = (len.ilog2() + 1).min(DIGIT_BITS);
        let passes = varying.bits().div_ceil(width);
        if passes <= MOST_PASSES {
            let width = varying.bits().div_ceil(passes);
            let digit =
                |pass| Digit { shift: low + pass * width, mask: (1 << width) - 1, ..varying };
            return self.run_passes(keys, values, (0..passes).map(digit));
        }
        let top = varying.top(width);
        self.run_passes(keys, values, [top].into_iter());
        // Sort the few crowded buckets; one sweep of insertion then finishes all the others.
        let mut start = 0;
        while start + FEW < len {
            let bucket = top.of(keys[start]);
            if top.of(keys[start + FEW]) == bucket {
                let end = start + keys[start..].partition_point(|&key| top.of(key) == bucket);
                self.sort(&mut keys[start..end], &mut values[start..end], low);
                start = end;
            } else {
                start += 1;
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
