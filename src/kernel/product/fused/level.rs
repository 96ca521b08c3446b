//! The arithmetic on the factor rows that a block of entries picks from one group.

use std::ops::Range;

use crate::element::{Element, Scalar};
use crate::kernel::BLOCK;
use crate::kernel::runtime::simd::{AHEAD, prefetch_items};
use crate::kernel::runtime::strip::{
    add_strip, each, for_strips, prefetch_strip, strip_at, with_strip,
};

/// The row of one factor that each entry of the block picks.
#[derive(Clone, Copy)]
pub(super) struct PickedRows<'a, T> {
    pub(super) data: &'a [T],
    pub(super) offsets: &'a [u64; BLOCK],
}

impl<T: Element> PickedRows<'_, T> {
    /// Multiplies `product` by the row of `entry`, from `column` on.
    #[inline(always)]
    fn multiply<const L: usize>(&self, product: &mut [T::Wide; L], entry: usize, column: usize) {
        let row: &[T; L] = strip_at(self.data, self.offsets[entry % BLOCK] as usize + column);
        each(product, |l, item| item.times(row[l].widened()));
    }
}

/// One group, as a block sees it. An entry's *row* is the elementwise product of its picks.
pub(super) struct Level<'a, T> {
    pub(super) width: usize,
    pub(super) picks: &'a [PickedRows<'a, T>],
}

impl<T: Element> Level<'_, T> {
    /// `weight` times the row of `entry`, from `column` on.
    #[inline(always)]
    pub(super) fn product<const L: usize>(
        &self,
        weight: T::Wide,
        entry: usize,
        column: usize,
    ) -> [T::Wide; L] {
        let mut product = [weight; L];
        for pick in self.picks {
            pick.multiply(&mut product, entry, column);
        }
        product
    }

    /// Asks for what [`product`](Self::product) will read.
    #[inline(always)]
    pub(super) fn prefetch<const L: usize>(&self, entry: usize, column: usize) {
        for pick in self.picks {
            prefetch_strip::<T, L>(pick.data, pick.offsets[entry % BLOCK] as usize + column);
        }
    }

    /// Multiplies each weight by the sum of its entry's row.
    pub(super) fn weigh(&self, weights: &mut [T::Wide]) {
        if self.width > 1 {
            return with_strip!(self.width, self.weigh_in_strips(weights));
        }
        // With nothing else in the loop, the reads of many entries overlap.
        for PickedRows { data, offsets } in self.picks {
            for (weight, &offset) in weights.iter_mut().zip(*offsets) {
                *weight = weight.times(data[offset as usize].widened());
            }
        }
    }

    #[inline(always)]
    fn weigh_in_strips<const L: usize>(&self, weights: &mut [T::Wide]) {
        for (entry, weight) in weights.iter_mut().enumerate() {
            for pick in self.picks.iter().filter(|_| L > 1) {
                let later = pick.offsets[(entry + AHEAD) % BLOCK] as usize;
                prefetch_items(pick.data, later, self.width);
            }
            let mut sums = [T::Wide::default(); L];
            for_strips!((column, covered) in self.width, L, {
                add_strip(&mut sums, self.product::<L>(*weight, entry, column), covered);
            });
            let mut half = L / 2;
            while half > 0 {
                for l in 0..half {
                    sums[l] = sums[l].plus(sums[l + half]);
                }
                half /= 2;
            }
            *weight = sums[0];
        }
    }

    /// Adds the row of each of `entries`, times its weight, to `out`.
    #[inline(always)]
    pub(super) fn add_products<const L: usize>(
        &self,
        weights: &[T::Wide],
        entries: Range<usize>,
        out: &mut [T::Wide],
    ) {
        for_strips!((column, covered) in self.width, L, {
            let mut sums = [T::Wide::default(); L];
            // Four entries at a time share the walk over the factors, and their reads overlap.
            let (fours, rest) = weights[entries.clone()].as_chunks();
            let mut start = entries.start;
            for &[a, b, c, d] in fours {
                let (mut a, mut b, mut c, mut d) = ([a; L], [b; L], [c; L], [d; L]);
                for pick in self.picks {
                    pick.multiply(&mut a, start, column);
                    pick.multiply(&mut b, start + 1, column);
                    pick.multiply(&mut c, start + 2, column);
                    pick.multiply(&mut d, start + 3, column);
                }
                // Summed as a tree, these vectorise across the entries and take twice as long.
                each(&mut sums, |l, sum| sum.plus(a[l]).plus(b[l]).plus(c[l]).plus(d[l]));
                start += 4;
            }
            for (entry, &weight) in (start..).zip(rest) {
                let product = self.product::<L>(weight, entry, column);
                each(&mut sums, |l, sum| sum.plus(product[l]));
            }
            add_strip(&mut out[column..], sums, covered);
        });
    }

    /// Adds the outer product of `entry`'s row and `inner` to `out`, and clears `inner`.
    #[inline(always)]
    pub(super) fn add_outer<const L: usize>(
        &self,
        entry: usize,
        inner: &mut [T::Wide],
        out: &mut [T::Wide],
    ) {
        let len = inner.len();
        for_strips!((column, covered) in len, L, {
            let terms: [T::Wide; L] = *strip_at(inner, column);
            for place in 0..self.width {
                let [scale] = self.product::<1>(Scalar::one(), entry, place);
                let mut scaled = terms;
                each(&mut scaled, |_, term| scale.times(term));
                add_strip(&mut out[place * len + column..], scaled, covered);
            }
        });
        inner.fill(T::Wide::default());
    }
}
