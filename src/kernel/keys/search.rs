//! Many searches in one sorted list.
//!
//! A binary search in a long list spends its time waiting for memory. Here a group of them advances
//! in step, so that their cache misses overlap.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::kernel::Item;
use crate::kernel::runtime::simd::prefetch;
use crate::kernel::runtime::{memory, parallel};

/// The searches that advance together.
const ABREAST: usize = 32;
/// The searches in one task.
const TASK: usize = 2048;

/// For each target, replaces the start of a stretch of `len` places by the first of them whose word
/// is not below the target, or by the end of the stretch.
#[inline]
fn lower_bounds(words: &[u64], len: usize, targets: &[u64], places: &mut [usize]) {
    for (targets, places) in targets.chunks(ABREAST).zip(places.chunks_mut(ABREAST)) {
        let mut len = len;
        while len > 0 {
            let half = len.div_ceil(2);
            len -= half;
            for (place, &target) in places.iter_mut().zip(targets) {
                *place += select_unpredictable(words[*place + half - 1] < target, half, 0);
                prefetch(words.as_ptr().wrapping_add(*place + len.div_ceil(2)).wrapping_sub(1), 0);
            }
        }
    }
}

/// For each of `wanted`, the places of the sorted `words` that have it from bit `shift` up.
pub(crate) fn runs(words: &[u64], shift: u32, wanted: &[u64]) -> Vec<Range<usize>> {
    let mut runs = vec![0..0; wanted.len()];
    parallel::for_chunks(&mut runs, TASK, &|first, runs| {
        for (wanted, runs) in wanted[first..].chunks(ABREAST).zip(runs.chunks_mut(ABREAST)) {
            let (mut targets, mut starts) = ([0; ABREAST], [0; ABREAST]);
            targets.iter_mut().zip(wanted).for_each(|(target, it)| *target = it << shift);
            lower_bounds(words, words.len(), &targets, &mut starts[..runs.len()]);
            for ((run, start), &it) in runs.iter_mut().zip(starts).zip(wanted) {
                *run = start..start + leading_count(&words[start..], |word| word >> shift == it);
            }
        }
    });
    runs
}

/// How many of the first `words` pass `test`, in a time of the logarithm of their number.
#[inline]
fn leading_count(words: &[u64], test: impl Fn(u64) -> bool) -> usize {
    parallel::gallop(0..words.len(), |i| test(words[i]))
}

/// For each of `targets`, its item in `items` if it is among the strictly rising `words`, and else
/// `missing`.
pub(crate) fn look_up<V: Item>(words: &[u64], items: &[V], targets: &[u64], missing: V) -> Vec<V> {
    // Many searches repay a table of where each value of the top bits starts.
    let fences = (targets.len() >= words.len() / 64).then(|| Fences::new(words, targets.len()));
    let mut found = memory::zeroed(targets.len());
    parallel::for_chunks(&mut found, TASK, &|first, found| {
        for (targets, found) in targets[first..].chunks(ABREAST).zip(found.chunks_mut(ABREAST)) {
            let places = &mut [0; ABREAST][..found.len()];
            let len =
                fences.as_ref().map_or(words.len(), |it| it.narrow(words.len(), targets, places));
            lower_bounds(words, len, targets, places);
            places.iter().for_each(|&place| prefetch(items.as_ptr().wrapping_add(place), 0));
            for ((found, &place), target) in found.iter_mut().zip(&*places).zip(targets) {
                *found = if words.get(place) == Some(target) { items[place] } else { missing };
            }
        }
    });
    found
}

/// Where the words with each value of their top bits start.
struct Fences {
    starts: Vec<usize>,
    shift: u32,
}

impl Fences {
    fn new(words: &[u64], searches: usize) -> Self {
        let largest = words.last().copied().unwrap_or(0);
        let slots = (words.len() / 16).min(searches / 4).max(2);
        let shift = (u64::BITS - largest.leading_zeros()).saturating_sub(slots.ilog2());
        let mut starts = vec![0; (largest >> shift) as usize + 2];
        parallel::for_chunks(&mut starts, TASK, &|first, starts| {
            let mut place = words.partition_point(|word| ((word >> shift) as usize) < first);
            for (slot, start) in (first..).zip(starts) {
                place += leading_count(&words[place..], |word| ((word >> shift) as usize) < slot);
                *start = place;
            }
        });
        Self { starts, shift }
    }

    /// Sets `places` to the starts of stretches of one length in which `targets` lie, and returns it.
    #[inline]
    fn narrow(&self, words: usize, targets: &[u64], places: &mut [usize]) -> usize {
        let mut len = 0;
        for (place, target) in places.iter_mut().zip(targets) {
            let slot = ((target >> self.shift) as usize).min(self.starts.len() - 2);
            (*place, len) = (self.starts[slot], len.max(self.starts[slot + 1] - self.starts[slot]));
        }
        places.iter_mut().for_each(|place| *place = (*place).min(words - len));
        len
    }
}
