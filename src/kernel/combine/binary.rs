//! A function of two elements, in the form that kernels call.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::map::{any, assign, update};
use crate::kernel::runtime::parallel;
use crate::kernel::runtime::simd::prefetch_after;
use crate::kernel::{BLOCK, Item, Mask};

/// A function of two elements, applied to a block at a time.
///
/// One indirect call a block costs nothing, and it means that the merges, joins and lookups
/// around the function are compiled once for each element type, not once for each function.
pub(crate) struct Binary<'a, A, B, O> {
    blocks: &'a (dyn Fn(&[A], &[B], &mut [O]) + Sync),
    /// Whether a result of -0.0 differs from a fill value of 0.0, where an operand has an entry.
    pub(crate) is_signed: bool,
}

impl<A, B, O> Clone for Binary<'_, A, B, O> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A, B, O> Copy for Binary<'_, A, B, O> {}

impl<A: Item, B: Item, O: Item> Binary<'_, A, B, O> {
    /// Calls `body` with `f` in block form.
    pub(crate) fn with<R>(
        f: impl Fn(A, B) -> O + Sync,
        body: impl FnOnce(Binary<'_, A, B, O>) -> R,
    ) -> R {
        body(Binary { blocks: &|a, b, out| update(out, a, b, |_, a, b| f(a, b)), is_signed: false })
    }

    /// Calls `body` with the function that takes its arguments the other way round.
    pub(crate) fn flipped<R>(self, body: impl FnOnce(Binary<'_, B, A, O>) -> R) -> R {
        body(Binary { blocks: &|b, a, out| self.apply(a, b, out), is_signed: self.is_signed })
    }

    /// Calls `body` with the same function, and says whether any result that it gave passed `test`.
    pub(crate) fn noting<R>(
        self,
        test: impl Fn(O) -> bool + Sync + Copy,
        body: impl FnOnce(Binary<'_, A, B, O>) -> R,
    ) -> (R, bool) {
        let passed = AtomicBool::new(false);
        let blocks = |a: &[A], b: &[B], out: &mut [O]| {
            self.apply(a, b, out);
            if !passed.load(Relaxed) && any(out, test) {
                passed.store(true, Relaxed);
            }
        };
        let result = body(Binary { blocks: &blocks, is_signed: self.is_signed });
        (result, passed.into_inner())
    }

    /// Fills `out` from the first items of `a` and `b`.
    pub(crate) fn apply(self, a: &[A], b: &[B], out: &mut [O]) {
        (self.blocks)(a, b, out);
    }

    pub(crate) fn of(self, a: A, b: B) -> O {
        let mut out = [O::default()];
        self.apply(&[a], &[b], &mut out);
        out[0]
    }

    /// The function of each item of `a` and its partner. `partners` writes a block of those, given
    /// the index of its first.
    pub(crate) fn zip(self, a: &[A], partners: &(dyn Fn(usize, &mut [B]) + Sync)) -> Vec<O> {
        parallel::build(a.len(), &|start, out| {
            let b = &mut [B::default(); BLOCK][..out.len()];
            prefetch_after(a, start);
            partners(start, b);
            self.apply(&a[start..], b, out);
        })
    }

    /// The function of each pair of items.
    pub(crate) fn zip_slices(self, a: &[A], b: &[B]) -> Vec<O> {
        parallel::build(a.len(), &|start, out| self.apply(&a[start..], &b[start..], out))
    }

    /// Marks the items of `a` whose result with `b` passes `test`.
    pub(crate) fn test(self, a: &[A], b: B, test: impl Fn(O) -> bool + Sync + Copy) -> Mask {
        let b = [b; BLOCK];
        Mask::new(a.len(), &|start, flags| {
            let results = &mut [O::default(); BLOCK][..flags.len()];
            self.apply(&a[start..], &b, results);
            assign(flags, results, test);
        })
    }
}
