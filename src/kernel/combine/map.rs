//! Element-by-element loops.

use crate::kernel::Item;
use crate::kernel::runtime::parallel;
use crate::kernel::runtime::simd::vectorised;

/// `f` of each index below `len`.
pub(crate) fn tabulate<V: Item>(len: usize, f: impl Fn(usize) -> V + Sync) -> Vec<V> {
    parallel::build(len, &|start, out| (start..).zip(out).for_each(|(i, out)| *out = f(i)))
}

/// `f` of each item.
pub(crate) fn each<V: Item, O: Item>(items: &[V], f: impl Fn(V) -> O + Sync) -> Vec<O> {
    parallel::build(items.len(), &|start, out| assign(out, &items[start..], &f))
}

/// The items of `source` at `indices`.
pub(crate) fn gather<V: Item>(source: &[V], indices: &[usize]) -> Vec<V> {
    parallel::build(indices.len(), &|start, out| {
        out.iter_mut().zip(&indices[start..]).for_each(|(out, &i)| *out = source[i]);
    })
}

/// Replaces each item of `out` by `f` of it and the matching items of `a` and `b`.
#[inline]
pub(crate) fn update<O: Copy, A: Copy, B: Copy>(
    out: &mut [O],
    a: &[A],
    b: &[B],
    f: impl Fn(O, A, B) -> O,
) {
    vectorised(
        #[inline(always)]
        move || {
            for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
                *out = f(*out, a, b);
            }
        },
    );
}

/// Sets each item of `out` to `f` of the matching item of `a`.
#[inline]
pub(crate) fn assign<O: Copy, A: Copy>(out: &mut [O], a: &[A], f: impl Fn(A) -> O) {
    update(
        out,
        a,
        a,
        #[inline(always)]
        move |_, a, _| f(a),
    );
}

/// Whether any of a block of items passes `test`.
#[inline]
pub(crate) fn any<V: Copy>(items: &[V], test: impl Fn(V) -> bool) -> bool {
    vectorised(
        #[inline(always)]
        move || items.iter().fold(false, |any, &item| any | test(item)),
    )
}

/// A function of one element, applied to a block at a time.
pub(crate) trait BlockFunction<V, O>: Sync {
    /// Fills `out` from the first of `items`.
    fn apply(&self, items: &[V], out: &mut [O]);
}

impl<V: Copy, O: Copy, F: Fn(V) -> O + Sync> BlockFunction<V, O> for F {
    fn apply(&self, items: &[V], out: &mut [O]) {
        assign(out, items, self);
    }
}
