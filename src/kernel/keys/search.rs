//! Many searches in one sorted list.
//!
//! A binary search in a long list spends its time waiting for memory. Here a group of them advances
//! in step, so that their cache misses overlap.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::kernel::runtime::parallel;
use crate::kernel::runtime::simd::prefetch;

/// The searches that advance together.
const ABREAST: usize = 32;
/// The searches in one task.
const TASK: usize = 2048;

/// For each target, replaces the start of a stretch of `len` places by the first of them whose word
/// is not below the target, or by the end of the stretch.
#[inline]
pub(super) fn lower_bounds(words: &[u64], len: usize, targets: &[u64], places: &mut [usize]) {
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
pub(crate) fn leading_count(words: &[u64], test: impl Fn(u64) -> bool) -> usize {
    let mut end = 8;
    while words.get(end).is_some_and(|&word| test(word)) {
        end *= 2;
    }
    words[..end.min(words.len())].partition_point(|&word| test(word))
}
