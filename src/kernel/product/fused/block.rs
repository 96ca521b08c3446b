//! Adding a block of entries to their output rows.
//!
//! Take `out[i, r, s] += x[i, j, k] * B[j, r] * C[k, s]`. `B` is the *outer* level and `C` the
//! *innermost*. Neighbouring entries with the same `i` and `j` pick the same row of `B`, so their
//! weighted rows of `C` are first added up in a *partial sum*. Only when `i` or `j` changes is that
//! multiplied by the row of `B` and *passed up* to the output. With more levels, each outer one has
//! a partial sum, and passes it up to that of the level above.

use super::level::{Level, PickedRows};
use crate::element::{Element, Scalar};
use crate::kernel::BLOCK;
use crate::kernel::combine::map;
use crate::kernel::combine::mask::{Ones, pack};
use crate::kernel::runtime::simd::{AHEAD, prefetch, prefetch_items};
use crate::kernel::runtime::strip::{add_strip, for_strips, prefetch_strip, with_strip};

/// Below this mean length, finding where runs end costs more than summing them saves.
const SHORT_RUN: usize = 4;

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
        if let [Level { width: 1, picks }] = self.levels
            && picks.len() <= 1
            && self.slots.first() != self.slots.last()
        {
            return self.add_scalars(picks.first(), sums);
        }
        let changes = &self.first_changes()[..self.slots.len()];
        let innermost = &self.levels[self.levels.len() - 1];
        with_strip!(innermost.width, self.add_in_strips(changes, sums, partials));
    }

    /// Adds to rows of one item. In one loop, the waits for the factor and for the sums overlap.
    fn add_scalars(&self, pick: Option<&PickedRows<'_, T>>, sums: &mut [T::Wide]) {
        let mut add = |slot: u64, term| sums[slot as usize] = sums[slot as usize].plus(term);
        let terms = self.slots.iter().zip(self.weights);
        match pick {
            None => terms.for_each(|(&slot, &weight)| add(slot, weight)),
            Some(&PickedRows { data, offsets }) => {
                for (entry, ((&slot, &weight), &offset)) in terms.zip(offsets).enumerate() {
                    prefetch(
                        data.as_ptr().wrapping_add(offsets[(entry + 4 * AHEAD) % BLOCK] as usize),
                        0,
                    );
                    add(slot, weight.times(data[offset as usize].widened()));
                }
            }
        }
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
        if outer.is_empty() && SHORT_RUN * ends_run.iter().filter(|&&it| it).count() > changes.len()
        {
            // With the number of factors known, their addresses stay in registers.
            return match *innermost.picks {
                [a] => self.add_singly::<L>(&Level { picks: &[a], ..*innermost }, sums),
                [a, b] => self.add_singly::<L>(&Level { picks: &[a, b], ..*innermost }, sums),
                _ => self.add_singly::<L>(innermost, sums),
            };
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
        let Self { slots, weights, width, .. } = *self;
        for_strips!((column, covered) in width, L, {
            for (entry, (&slot, &weight)) in slots.iter().zip(weights).enumerate() {
                if let Some(&later) = slots.get(entry + AHEAD) {
                    prefetch_strip::<_, L>(sums, later as usize * width + column);
                    level.prefetch::<L>(entry + AHEAD, column);
                }
                let terms = level.product::<L>(weight, entry, column);
                add_strip(&mut sums[slot as usize * width + column..], terms, covered);
            }
        });
    }

    #[inline(always)]
    fn prefetch_row_after(&self, entry: usize, sums: &[T::Wide]) {
        if let Some(&later) = self.slots.get(entry + AHEAD) {
            prefetch_items(sums, later as usize * self.width, self.width);
        }
    }
}
