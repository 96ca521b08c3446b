//! Reducing into more bins than the cache holds.
//!
//! One pass splits the entries into buckets by the top bits of their bins, and each bucket is then
//! folded in a small table. That spares the rest of a sort.

use std::ops::Range;

use super::mask::Ones;
use super::reduce::Fold;
use crate::kernel::combine::map;
use crate::kernel::runtime::memory;
use crate::kernel::runtime::parallel::{self, Pool};
use crate::kernel::sort::split::{Split, split};
use crate::kernel::{BLOCK, Item, Numbering};

/// The bits of a bin that tell its bucket, at most, and those that tell its place there.
const BUCKET_BITS: u32 = 11;
const PLACE_BITS: Range<u32> = 11..14;

/// Entries grouped by bucket, and which bins have any.
pub(crate) struct Buckets<T> {
    entries: Split<u16, T>,
    starts: Vec<usize>,
    place_bits: u32,
    /// A bit for each bin.
    occupied: Vec<u64>,
}

impl<T: Item> Buckets<T> {
    /// `None` if the bins are too many, or too few of them can have entries.
    pub(crate) fn new(values: &[T], bin_of: &Numbering) -> Option<Self> {
        let place_bits =
            bin_of.bits().saturating_sub(BUCKET_BITS - 2).clamp(PLACE_BITS.start, PLACE_BITS.end);
        let count = (bin_of.max() >> place_bits) as usize + 1;
        if !(8..=1 << BUCKET_BITS).contains(&count) || bin_of.max() / 16 > values.len() as u64 {
            return None;
        }
        let buckets = |start: usize, out: &mut [u64]| {
            let bins = &mut [0; BLOCK][..out.len()];
            bin_of.read(start, bins);
            map::assign(out, bins, move |bin| bin >> place_bits);
        };
        let places = |start: usize, out: &mut [u16]| {
            let bins = &mut [0; BLOCK][..out.len()];
            bin_of.read(start, bins);
            map::assign(out, bins, move |bin| (bin & ((1 << place_bits) - 1)) as u16);
        };
        let entries = split(count, &buckets, &places, values);
        let mut starts = vec![0];
        entries.lengths.iter().for_each(|length| starts.push(starts[starts.len() - 1] + length));

        let words = 1 << (place_bits - 6);
        let mut occupied = memory::zeroed(count * words);
        parallel::for_chunks(&mut occupied, words, &|first, bits: &mut [u64]| {
            for &place in &entries.keys[starts[first / words]..starts[first / words + 1]] {
                bits[usize::from(place / 64)] |= 1 << (place % 64);
            }
        });
        Some(Self { entries, starts, place_bits, occupied })
    }

    /// The bins that have entries, in order, and `finish` of each one's state and number of values.
    pub(crate) fn fold<F: Fold<T>, O: Item>(
        &self,
        how: &F,
        finish: impl Fn(F::State, usize) -> O + Sync,
    ) -> (Vec<u64>, Vec<O>) {
        let (occupied, counts) = bins_by_bucket(&self.occupied, self.place_bits);
        let len = counts.iter().sum();
        let (mut bins, mut results) = (memory::zeroed(len), memory::zeroed(len));
        let tables = Pool::<Vec<(F::State, usize)>>::default();
        parallel::for_paired_parts((&mut bins, &mut results), &counts, &|bucket, bins, results| {
            tables.with(|table| {
                table.resize(1 << self.place_bits, (how.empty(), 0));
                let (table, own) = (&mut table[..], self.starts[bucket]..self.starts[bucket + 1]);
                for (&place, &value) in
                    self.entries.keys[own.clone()].iter().zip(&self.entries.values[own])
                {
                    let (state, count) = &mut table[usize::from(place)];
                    (*state, *count) = (how.push(*state, value), *count + 1);
                }
                let mut slots = bins.iter_mut().zip(results);
                for (word, &bits) in occupied[bucket].iter().enumerate() {
                    for (bit, (bin, result)) in Ones(bits).zip(&mut slots) {
                        let place = word * 64 + bit;
                        let (state, count) = std::mem::replace(&mut table[place], (how.empty(), 0));
                        (*bin, *result) =
                            ((bucket << self.place_bits | place) as u64, finish(state, count));
                    }
                }
            });
        });
        (bins, results)
    }
}

/// For each bucket, which of its bins are `occupied`, and how many.
fn bins_by_bucket(occupied: &[u64], place_bits: u32) -> (Vec<&[u64]>, Vec<usize>) {
    let count = |bits: &[u64]| bits.iter().map(|word| word.count_ones() as usize).sum::<usize>();
    occupied.chunks(1 << (place_bits - 6)).map(|bits| (bits, count(bits))).unzip()
}
