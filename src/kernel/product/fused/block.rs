//! Adding a block of entries to their output rows.
//!
//! Take `out[i, r, s] += x[i, j, k] * B[j, r] * C[k, s]`. `B` is the *outer* level and `C` the
//! *innermost*. Neighbouring entries with the same `i` and `j` pick the same row of `B`, so their
//! weighted rows of `C` are first added up in a *partial sum*. Only when `i` or `j` changes is that
//! multiplied by the row of `B` and *passed up* to the output. With more levels, each outer one has
//! a partial sum, and passes it up to that of the level above.

use super::level::Level;
use crate::element::{Element, Scalar};
use crate::kernel::BLOCK;
use crate::kernel::combine::map;
use crate::kernel::combine::mask::{Ones, pack};
use crate::kernel::runtime::simd::{AHEAD, prefetch_items};
use crate::kernel::runtime::strip::{add_strip, for_strips, with_strip};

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
    /// Adds the block to `sums`. `partials` has a zeroed partial sum for each outer level.
    pub(super) fn add_to(&self, sums: &mut [T::Wide], partials: &mut [Vec<T::Wide>]) {
        if self.is_plain_sum() {
            let terms = self.slots.iter().zip(self.weights);
            return terms.for_each(|(&slot, &weight)| {
                sums[slot as usize] = sums[slot as usize].plus(weight)
            });
        }
        let changes = &self.first_changes()[..self.slots.len()];
        let innermost = &self.levels[self.levels.len() - 1];
        with_strip!(innermost.width, self.add_in_strips(changes, sums, partials));
    }

    /// Whether each output row is just the sum of its entries' weights, and the block has several.
    fn is_plain_sum(&self) -> bool {
        matches!(self.levels, [only] if only.picks.is_empty())
            && self.slots.first() != self.slots.last()
    }

    /// For each entry, the outermost thing that differs in the next one: 0 for the output row, 1 for
    /// the row of the first outer level, and so on. It is the number of levels if nothing does.
    fn first_changes(&self) -> [u16; BLOCK] {
        let mut changes = [self.levels.len() as u16; BLOCK];
        let last = self.slots.len() - 1;
        let mut note = |numbers: &[u64], depth: u16| {
            map::update(&mut changes[..last], numbers, &numbers[1..], move |first, this, next| {
                if this == next { first } else { first.min(depth) }
            });
        };
        note(self.slots, 0);
        for (depth, level) in (1..).zip(&self.levels[..self.levels.len() - 1]) {
            level.picks.iter().for_each(|pick| note(pick.offsets, depth));
        }
        // Nothing is carried over to the next block.
        changes[last] = 0;
        changes
    }

    #[inline(always)]
    fn add_in_strips<const L: usize>(
        &self,
        changes: &[u16],
        sums: &mut [T::Wide],
        partials: &mut [Vec<T::Wide>],
    ) {
        let Some((innermost, outer)) = self.levels.split_last() else { return };
        // A run of entries ends wherever anything changes.
        let mut ends_run = [false; BLOCK];
        for (ends_run, &change) in ends_run.iter_mut().zip(changes) {
            *ends_run = usize::from(change) <= outer.len();
        }
        if outer.is_empty() && 2 * ends_run.iter().filter(|&&it| it).count() > changes.len() {
            return self.add_singly::<L>(innermost, sums);
        }

        let mut first = 0;
        let words = ends_run.as_chunks().0.iter().map(pack).enumerate();
        for last in words.flat_map(|(word, bits)| Ones(bits).map(move |bit| word * 64 + bit)) {
            self.prefetch_row_after(last, sums);
            let row = &mut sums[self.slots[last] as usize * self.width..][..self.width];
            let target = partials.last_mut().map_or(&mut *row, |partial| &mut partial[..]);
            innermost.add_products::<L>(self.weights, first..last + 1, target);
            first = last + 1;

            // The level whose row changes passes its sum up, after all the levels inside it.
            let changed = usize::from(changes[last]).saturating_sub(1);
            for depth in (changed..outer.len()).rev() {
                let (above, own) = partials.split_at_mut(depth);
                let target = above.last_mut().map_or(&mut *row, |partial| &mut partial[..]);
                match own[0].len() {
                    8.. if L < 8 => outer[depth].add_outer::<8>(last, &mut own[0], target),
                    _ => outer[depth].add_outer::<L>(last, &mut own[0], target),
                }
            }
        }
    }

    /// Adds each entry on its own, which is faster when few neighbours have an output row in common.
    #[inline(always)]
    fn add_singly<const L: usize>(&self, level: &Level<'_, T>, sums: &mut [T::Wide]) {
        for (entry, (&slot, &weight)) in self.slots.iter().zip(self.weights).enumerate() {
            self.prefetch_row_after(entry, sums);
            for_strips!((column, covered) in self.width, L, {
                let terms = level.product::<L>(weight, entry, column);
                add_strip(&mut sums[slot as usize * self.width + column..], terms, covered);
            });
        }
    }

    #[inline(always)]
    fn prefetch_row_after(&self, entry: usize, sums: &[T::Wide]) {
        if let Some(&later) = self.slots.get(entry + AHEAD) {
            prefetch_items(sums, later as usize * self.width, self.width);
        }
    }
}
