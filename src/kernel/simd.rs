//! Vector instructions chosen at run time.

use super::BLOCK;

/// Runs `work` compiled for the widest vectors that the processor has.
///
/// Only code inlined into the call gains, so mark the closure and what it calls
/// `#[inline(always)]`. Rust never fuses or reorders float operations, so every version gives
/// the same bits. A debug build has only the plain version, and compiles much sooner for it.
#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets(
        "x86_64+avx512f+avx512vl+avx512bw+avx512dq+bmi1+bmi2+lzcnt+popcnt",
        "x86_64+avx2+bmi1+bmi2+lzcnt+popcnt",
    ))
)]
pub(crate) fn vectorised<R, F: FnOnce() -> R>(work: F) -> R {
    work()
}

/// Asks for the cache line that lies `bytes` past `place`, which need not be valid memory.
///
/// Hardware follows a few dozen streams; a radix split writes to hundreds. This halves its time
/// (30 ms to 16 ms for 5M entries and 1024 buckets, on the machine of `docs/performance.md`).
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch<V>(place: *const V, bytes: usize) {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch accesses nothing and cannot fault, and every x86-64 has SSE.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(place.cast::<i8>().wrapping_add(bytes)) };
    }
    #[cfg(not(all(target_arch = "x86_64", not(miri))))]
    let _ = (place, bytes);
}

/// Asks for the start of the `len` items of `data` from `start` on. Hardware follows from there.
#[inline(always)]
pub(crate) fn prefetch_items<V>(data: &[V], start: usize, len: usize) {
    for line in 0..3 {
        prefetch(data.as_ptr().wrapping_add(start), (line * LINE).min(len * size_of::<V>() - 1));
    }
}

/// Asks for a block of `items` that comes soon after the one at `start`.
///
/// Hardware stops reading ahead while a kernel computes on a block. This makes a reshape a fifth
/// faster.
#[inline(always)]
pub(crate) fn prefetch_after<V>(items: &[V], start: usize) {
    let later = items.get(start + 2 * BLOCK..start + 3 * BLOCK).unwrap_or_default();
    (0..size_of_val(later)).step_by(LINE).for_each(|bytes| prefetch(later.as_ptr(), bytes));
}

/// The size of a cache line.
pub(crate) const LINE: usize = 64;

/// How many entries ahead to prefetch for a random read.
pub(crate) const AHEAD: usize = 16;
