//! Vector instructions chosen at run time.

use crate::kernel::BLOCK;

/// Runs `work` compiled for the widest vectors that the processor has and `TENUIS_SIMD` allows.
///
/// Only code inlined into the call gains, so mark the closure and what it calls
/// `#[inline(always)]`. Rust never fuses or reorders float operations, so every version gives
/// the same bits. A debug build has only the plain version, and compiles much sooner for it.
#[inline]
#[allow(unsafe_code)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(all(target_arch = "x86_64", not(debug_assertions)))]
    match *x86::CHOSEN {
        // SAFETY: this set is chosen only if the processor has every feature that it enables.
        x86::InstructionSet::Avx512 => return unsafe { x86::with_avx512(work) },
        // SAFETY: as above.
        x86::InstructionSet::Avx2 => return unsafe { x86::with_avx2(work) },
        x86::InstructionSet::Plain => {}
    }
    plain(work)
}

/// The name of the loops that run, as `TENUIS_SIMD` spells it, or `None` in a build that has only plain ones.
pub fn instruction_set() -> Option<String> {
    #[cfg(all(target_arch = "x86_64", not(debug_assertions)))]
    return Some(format!("{:?}", *x86::CHOSEN).to_lowercase());
    #[cfg(not(all(target_arch = "x86_64", not(debug_assertions))))]
    None
}

/// A function of its own, like the other versions, so that `work` has the registers to itself.
#[inline(never)]
fn plain<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[cfg(all(target_arch = "x86_64", not(debug_assertions)))]
mod x86 {
    use std::sync::LazyLock;

    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
    pub(super) enum InstructionSet {
        Plain,
        Avx2,
        Avx512,
    }

    pub(super) static CHOSEN: LazyLock<InstructionSet> = LazyLock::new(|| {
        widest().min(match std::env::var("TENUIS_SIMD").as_deref() {
            Ok("plain") => InstructionSet::Plain,
            Ok("avx2") => InstructionSet::Avx2,
            _ => InstructionSet::Avx512,
        })
    });

    /// Defines a function for each instruction set, widest first, and the test for its features.
    macro_rules! instruction_sets {
        ($($set:ident $function:ident: [$($feature:tt)+])+) => {
            $($(#[target_feature(enable = $feature)])+
            pub(super) fn $function<R>(work: impl FnOnce() -> R) -> R {
                work()
            })+

            fn widest() -> InstructionSet {
                $(if $(is_x86_feature_detected!($feature))&&+ {
                    return InstructionSet::$set;
                })+
                InstructionSet::Plain
            }
        };
    }

    instruction_sets! {
        Avx512 with_avx512: ["avx512f" "avx512vl" "avx512bw" "avx512dq" "bmi1" "bmi2" "lzcnt" "popcnt"]
        Avx2 with_avx2: ["avx2" "bmi1" "bmi2" "lzcnt" "popcnt"]
    }

    /// Without this, a run of the tests for one set could be testing another.
    #[test]
    fn the_set_that_is_asked_for_is_the_one_that_runs() {
        let asked = std::env::var("TENUIS_SIMD").unwrap_or(format!("{:?}", widest()));
        assert_eq!(super::instruction_set(), Some(asked.to_lowercase()));
    }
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
        prefetch(
            data.as_ptr().wrapping_add(start),
            (line * LINE).min((len * size_of::<V>()).saturating_sub(1)),
        );
    }
}

/// Asks for what lies well past the item `at`, in an array that is read in order.
///
/// Hardware falls behind where a loop reads many arrays at once.
#[inline(always)]
pub(crate) fn prefetch_stream<V>(items: &[V], at: usize) {
    prefetch(items.as_ptr().wrapping_add(at), 32 * LINE);
}

/// As [`prefetch_stream`], once for each line of a matrix. It makes a product by a vector a tenth faster.
#[inline(always)]
pub(crate) fn prefetch_line<I, V>(indices: &[I], values: &[V], start: usize) {
    prefetch_stream(indices, start);
    prefetch_stream(values, start);
    prefetch_stream(values, start + LINE / size_of::<V>());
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
