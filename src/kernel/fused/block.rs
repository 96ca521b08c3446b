//! The arithmetic of a fused product on one block of entries.

use std::ops::Range;

use crate::element::{Element, Scalar};
use crate::kernel::lanes::{add_lanes, each, for_steps, lanes, with_lanes};
use crate::kernel::mask::{Ones, pack};
use crate::kernel::simd::{AHEAD, prefetch_items};
use crate::kernel::{BLOCK, map};

/// The row of one factor that each entry of the block picks.
pub(super) struct Pick<'a, T> {
    pub(super) data: &'a [T],
    pub(super) offsets: &'a [u64; BLOCK],
}

impl<T: Element> Pick<'_, T> {
    /// Multiplies `product` by the row of `entry`, from `column` on.
    #[inline(always)]
    fn multiply<const L: usize>(&self, product: &mut [T::Wide; L], entry: usize, column: usize) {
        let row: &[T; L] = lanes(self.data, self.offsets[entry % BLOCK] as usize + column);
        each(product, |l, lane| lane.times(row[l].widened()));
    }
}

/// The picks of one group.
pub(super) struct Level<'a, T> {
    pub(super) width: usize,
    pub(super) picks: &'a [Pick<'a, T>],
}

impl<T: Element> Level<'_, T> {
    /// `weight` times the picked rows of `entry`, from `column` on.
    #[inline(always)]
    fn product<const L: usize>(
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

    /// Multiplies each weight by the sum of its entry's elementwise product of rows.
    pub(super) fn weigh(&self, weights: &mut [T::Wide]) {
        with_lanes!(self.width, self.weigh_in_lanes(weights));
    }

    #[inline(always)]
    fn weigh_in_lanes<const L: usize>(&self, weights: &mut [T::Wide]) {
        for (entry, weight) in weights.iter_mut().enumerate() {
            let mut sums = [T::Wide::default(); L];
            for_steps!((column, covered) in self.width, L, {
                add_lanes(&mut sums, self.product::<L>(*weight, entry, column), covered);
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

    /// Adds the weighted products of `entries` to `out`.
    #[inline(always)]
    fn add_products<const L: usize>(
        &self,
        weights: &[T::Wide],
        entries: Range<usize>,
        out: &mut [T::Wide],
    ) {
        for_steps!((column, covered) in self.width, L, {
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
            add_lanes(&mut out[column..], sums, covered);
        });
    }

    /// Adds the outer product of `entry`'s row and `inner` to `out`, and clears `inner`.
    #[inline(always)]
    fn add_outer<const L: usize>(&self, entry: usize, inner: &mut [T::Wide], out: &mut [T::Wide]) {
        let len = inner.len();
        for_steps!((column, covered) in len, L, {
            let terms: [T::Wide; L] = *lanes(inner, column);
            for place in 0..self.width {
                let [scale] = self.product::<1>(true.cast_to(), entry, place);
                let mut scaled = terms;
                each(&mut scaled, |_, term| scale.times(term));
                add_lanes(&mut out[place * len + column..], scaled, covered);
            }
        });
        inner.fill(T::Wide::default());
    }
}

/// A block of entries, ready to be added to the output.
pub(super) struct Block<'a, T: Element> {
    /// The kept groups, outermost first.
    pub(super) levels: &'a [Level<'a, T>],
    pub(super) weights: &'a [T::Wide],
    /// The output row of each entry.
    pub(super) slots: &'a [u64],
    /// The length of an output row.
    pub(super) width: usize,
}

impl<T: Element> Block<'_, T> {
    /// Adds the block to `sums`. `partials[g]` is zeroed scratch for the levels below level `g`.
    pub(super) fn add_to(&self, sums: &mut [T::Wide], partials: &mut [Vec<T::Wide>]) {
        let shared = &self.shared_levels()[..self.slots.len()];
        let leaf = &self.levels[self.levels.len() - 1];
        with_lanes!(leaf.width, self.add_in_lanes(shared, sums, partials));
    }

    /// For each entry, how much the next one has in common with it: nothing (0), the output row
    /// (1), that and the first level's rows (2), and so on, short of the last level.
    fn shared_levels(&self) -> [u16; BLOCK] {
        let mut all = [self.levels.len() as u16; BLOCK];
        let last = self.slots.len() - 1;
        let mut limit = |numbers: &[u64], most: u16| {
            map::update(&mut all[..last], numbers, &numbers[1..], move |shared, a, b| {
                if a == b { shared } else { shared.min(most) }
            });
        };
        limit(self.slots, 0);
        for (depth, level) in (1..).zip(&self.levels[..self.levels.len() - 1]) {
            level.picks.iter().for_each(|pick| limit(pick.offsets, depth));
        }
        all[last] = 0;
        all
    }

    /// Adds each entry on its own, which is faster when few neighbours have an output row in common.
    #[inline(always)]
    fn add_singly<const L: usize>(&self, level: &Level<'_, T>, sums: &mut [T::Wide]) {
        for (entry, (&slot, &weight)) in self.slots.iter().zip(self.weights).enumerate() {
            if let Some(&later) = self.slots.get(entry + AHEAD) {
                prefetch_items(sums, later as usize * self.width, self.width);
            }
            for_steps!((column, covered) in self.width, L, {
                let terms = level.product::<L>(weight, entry, column);
                add_lanes(&mut sums[slot as usize * self.width + column..], terms, covered);
            });
        }
    }

    #[inline(always)]
    fn add_in_lanes<const L: usize>(
        &self,
        shared: &[u16],
        sums: &mut [T::Wide],
        partials: &mut [Vec<T::Wide>],
    ) {
        let Some((leaf, outer)) = self.levels.split_last() else { return };
        let mut start = 0;
        let mut ends = [false; BLOCK];
        ends.iter_mut()
            .zip(shared)
            .for_each(|(end, &shared)| *end = usize::from(shared) <= outer.len());
        if outer.is_empty() && 2 * ends.iter().filter(|&&end| end).count() > shared.len() {
            return self.add_singly::<L>(leaf, sums);
        }
        let words = ends.as_chunks().0.iter().map(pack).enumerate();
        for entry in words.flat_map(|(word, bits)| Ones(bits).map(move |bit| word * 64 + bit)) {
            let shared = usize::from(shared[entry]);
            if let Some(&later) = self.slots.get(entry + AHEAD) {
                prefetch_items(sums, later as usize * self.width, self.width);
            }
            let row = &mut sums[self.slots[entry] as usize * self.width..][..self.width];
            let innermost = partials.last_mut().map_or(&mut *row, |partial| &mut partial[..]);
            leaf.add_products::<L>(self.weights, start..entry + 1, innermost);
            start = entry + 1;
            // Each level whose row is about to change passes what it has gathered up one level.
            for depth in (shared.saturating_sub(1)..outer.len()).rev() {
                let (above, below) = partials.split_at_mut(depth);
                let target = above.last_mut().map_or(&mut *row, |partial| &mut partial[..]);
                match below[0].len() {
                    8.. if L < 8 => outer[depth].add_outer::<8>(entry, &mut below[0], target),
                    _ => outer[depth].add_outer::<L>(entry, &mut below[0], target),
                }
            }
        }
    }
}
