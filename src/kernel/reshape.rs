//! Re-keying for a reshape: coordinates to a flat index, and that to new coordinates.
//!
//! Division is by a precomputed reciprocal (Granlund and Montgomery, "Division by invariant
//! integers using multiplication"). Only a group of axes with 2^63 positions or more needs long
//! arithmetic.

use std::ops::Range;

use super::parallel::{self, PIECE};
use super::simd::vectorised;
use super::{BLOCK, Column, Keys, map, memory};
use crate::shape::{self, Count, Dims, Layout};

impl Keys {
    /// The keys with the same row-major indices in `shape`, which has as many positions.
    pub(crate) fn reshape(&self, shape: &[usize]) -> Self {
        if self.len() == 0 {
            return Self::empty(shape);
        }
        let long = |&&length: &&usize| length != 1;
        if self.shape().iter().filter(long).eq(shape.iter().filter(long)) {
            return self.relabel(shape);
        }
        let layout = Layout::new(shape);
        let groups: Vec<_> = shape::matching_groups(self.shape(), shape)
            .into_iter()
            .map(|(old, new)| Group::new(self, old, shape, new))
            .collect();

        let mut words: Vec<_> = (0..layout.words()).map(|_| memory::zeroed(self.len())).collect();
        let mut cursors: Vec<_> = words.iter_mut().map(|word| word.chunks_mut(PIECE)).collect();
        let next_piece = |_| cursors.iter_mut().flat_map(Iterator::next).collect();
        let mut pieces: Vec<Vec<_>> =
            parallel::ranges(0..self.len(), PIECE).map(next_piece).collect();
        parallel::for_each(&mut pieces, &|piece, out| {
            for block in parallel::ranges(0..out[0].len(), BLOCK) {
                for group in &groups {
                    group.write(self, piece * PIECE, block.clone(), &layout, out);
                }
            }
        });
        Self::new(layout, words)
    }
}

/// Old axes that map to new axes regardless of the others.
struct Group {
    old: Range<usize>,
    new: Range<usize>,
    /// The flat index over the old axes and the new lengths as divisors, if the index is short.
    short: Option<(Column, Vec<Divisor>)>,
}

impl Group {
    fn new(keys: &Keys, old: Range<usize>, shape: &[usize], new: Range<usize>) -> Self {
        let short = shape::size(&shape[new.clone()]).map(|_| {
            let divisors = shape[new.clone()].iter().map(|&length| Divisor::new(length as u64));
            (Column::flat(keys, &old.clone().collect::<Dims>()), divisors.collect())
        });
        Self { old, new, short }
    }

    /// Puts the group's new coordinates into `block` of `out`, a piece that begins at `offset`.
    fn write(
        &self,
        keys: &Keys,
        offset: usize,
        block: Range<usize>,
        layout: &Layout,
        out: &mut [&mut [u64]],
    ) {
        let Some((column, divisors)) = &self.short else {
            return block.for_each(|i| self.write_long(keys, offset, i, layout, out));
        };
        let flat = &mut [0; BLOCK][..block.len()];
        column.read(offset + block.start, flat);
        for (axis, &divisor) in self.new.clone().zip(divisors).rev() {
            let field = layout.field(axis);
            let out = &mut out[field.word][block.clone()];
            if axis == self.new.start {
                map::update(out, flat, flat, move |word, rest, _| word | rest << field.shift);
                continue;
            }
            let pairs = out.iter_mut().zip(flat.iter_mut());
            vectorised(
                #[inline(always)]
                move || {
                    for (word, rest) in pairs {
                        let quotient = divisor.quotient(*rest);
                        *word |= (*rest - quotient * divisor.value) << field.shift;
                        *rest = quotient;
                    }
                },
            );
        }
    }

    fn write_long(
        &self,
        keys: &Keys,
        offset: usize,
        i: usize,
        to: &Layout,
        out: &mut [&mut [u64]],
    ) {
        let mut flat = Count::default();
        for axis in self.old.clone() {
            let field = keys.layout().field(axis);
            let coordinate = field.extract(keys.words()[field.word][offset + i]);
            flat.mul_add(keys.shape()[axis] as u64, coordinate);
        }
        for axis in self.new.clone().rev() {
            let field = to.field(axis);
            out[field.word][i] |= flat.divide(to.shape()[axis] as u64) << field.shift;
        }
    }
}

/// A divisor from 1 to 2^63 - 1, for dividends below 2^63.
#[derive(Clone, Copy)]
struct Divisor {
    value: u64,
    reciprocal: u64,
    shift: u32,
}

impl Divisor {
    fn new(value: u64) -> Self {
        let shift = shape::bits_for(value as usize);
        let reciprocal = (1u128 << (63 + shift)).div_ceil(value.into()) as u64;
        Self { value, reciprocal, shift }
    }

    #[inline(always)]
    fn quotient(self, dividend: u64) -> u64 {
        ((u128::from(dividend << 1) * u128::from(self.reciprocal)) >> 64) as u64 >> self.shift
    }
}

#[cfg(test)]
mod tests {
    use super::Divisor;

    #[test]
    fn reciprocal_division_is_exact_at_the_edges() {
        const MAX: u64 = i64::MAX as u64;
        let near_powers = (1..63).flat_map(|bit| [(1 << bit) - 1, 1 << bit, (1 << bit) + 1]);
        for value in near_powers.chain([7, 641, 1_000_003, MAX]) {
            let last_multiple = MAX / value * value;
            for dividend in [0, 1, value - 1, value, last_multiple - 1, last_multiple, MAX] {
                assert_eq!(Divisor::new(value).quotient(dividend), dividend / value);
            }
        }
    }
}
