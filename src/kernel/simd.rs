//! Vector instructions chosen at run time.

/// Runs `work` compiled for the widest vectors that the processor has.
///
/// Only code inlined into the call gains, so mark the closure and what it calls
/// `#[inline(always)]`. Rust never fuses or reorders float operations, so every version gives
/// the same bits.
#[multiversion::multiversion(targets(
    "x86_64+avx512f+avx512vl+avx512bw+avx512dq+bmi1+bmi2+lzcnt+popcnt",
    "x86_64+avx2+bmi1+bmi2+lzcnt+popcnt",
))]
pub(crate) fn vectorised<R, F: FnOnce() -> R>(work: F) -> R {
    work()
}
