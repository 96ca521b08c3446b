//! `out[o] = Σ a[o, s] * b[o, s]` over two nests of loops, where any stride may be zero.
//!
//! One of the nests is read in blocks, and the other a turn at a time.

use std::ops::Range;

use super::WHAT;
use super::nest::{Blocks, Nest};
use crate::element::Element;
use crate::error::Result;
use crate::kernel::BLOCK;
use crate::kernel::combine::reduce::table_count;
use crate::kernel::combine::{map, reduce};
use crate::kernel::runtime::memory;
use crate::kernel::runtime::parallel::{self, PIECE};
use crate::kernel::runtime::simd::vectorised;

/// The multiplications in one task. They are vectorised, so that is several pieces' worth.
const TASK: usize = 4 * PIECE;
/// A nest with fewer turns is too short to read in blocks.
const SHORT: usize = 16;
/// A result with more items has enough of them to share out.
const FEW_OUTPUTS: usize = 8 * BLOCK;

/// For each turn of `outputs`, the sum of the products over the turns of `terms`.
pub(crate) fn multiply<W: Element>(
    arrays: [&[W]; 2],
    outputs: &Nest,
    terms: &Nest,
) -> Result<Vec<W>> {
    // Blocks should follow the order in which the larger array lies in memory.
    let larger = usize::from(arrays[1].len() > arrays[0].len());
    let stride = |nest: &Nest| nest.innermost().strides[larger];
    let along_terms = terms.len() >= SHORT
        && (outputs.len() < SHORT || (stride(terms) == 1 && stride(outputs) != 1));
    let blocks = Blocks::new(if along_terms { terms } else { outputs });
    let loops = Loops { arrays, outputs, terms, blocks, along_terms };

    let (count, work) = (outputs.len(), outputs.len().saturating_mul(terms.len()));
    let units = if along_terms { loops.blocks.count() } else { terms.len() };
    if count > FEW_OUTPUTS || work <= TASK {
        let mut out = memory::try_zeroed(count, WHAT)?;
        loops.sum(0..units, &mut out);
        return Ok(out);
    }
    let share = |units| {
        let mut out = memory::zeroed(count);
        loops.sum(units, &mut out);
        out
    };
    let add =
        |out: &mut Vec<W>, other: Vec<W>| map::update(out, &other, &other, |a, b, _| a.plus(b));
    Ok(parallel::fold_shares(0..units, table_count(work / 4, count), &share, &add))
}

struct Loops<'a, W> {
    arrays: [&'a [W]; 2],
    outputs: &'a Nest,
    terms: &'a Nest,
    blocks: Blocks,
    /// Whether `blocks` is cut from `terms`, and not from `outputs`.
    along_terms: bool,
}

impl<W: Element> Loops<'_, W> {
    /// Sums some `units` of the terms, which are blocks or single turns, into the zeroed `out`.
    fn sum(&self, units: Range<usize>, out: &mut [W]) {
        let step = (TASK / self.blocks.full_len() / units.len()).max(1);
        match self.along_terms {
            true => {
                parallel::for_chunks(out, step, &|first, out| self.dots(first, units.clone(), out))
            }
            false => self
                .blocks
                .for_groups(out, step, &|group, out| self.rows(group, units.clone(), out)),
        }
    }

    /// Adds the given turns of the terms to a `group` of blocks of the outputs.
    fn rows(&self, group: Range<usize>, turns: Range<usize>, mut out: &mut [W]) {
        vectorised(
            #[inline(always)]
            move || {
                let mut buffers = [[W::default(); BLOCK]; 2];
                for (first, len) in self.blocks.iter(group) {
                    let sums = parallel::take_front(&mut out, len);
                    // A fresh page that is read before it is written faults twice.
                    sums.fill(W::default());
                    for term in self.terms.offsets(turns.clone()) {
                        self.add_products(sums, first, term, &mut buffers);
                    }
                }
            },
        );
    }

    /// Computes the outputs from `first` on, over some `blocks` of the terms.
    fn dots(&self, first: usize, blocks: Range<usize>, out: &mut [W]) {
        vectorised(
            #[inline(always)]
            move || {
                let (mut buffers, mut sums) = ([[W::default(); BLOCK]; 2], [W::default(); BLOCK]);
                let sums = &mut sums[..self.blocks.full_len()];
                for (output, out) in self.outputs.offsets(first..first + out.len()).zip(out) {
                    sums.fill(W::default());
                    for (first, len) in self.blocks.iter(blocks.clone()) {
                        self.add_products(&mut sums[..len], first, output, &mut buffers);
                    }
                    *out = reduce::sum(sums);
                }
            },
        );
    }

    /// Adds to `sums` the products of a block, which starts at the sum of two pairs of offsets.
    #[inline(always)]
    fn add_products(
        &self,
        sums: &mut [W],
        first: [usize; 2],
        shift: [usize; 2],
        [left, right]: &mut [[W; BLOCK]; 2],
    ) {
        let a =
            self.blocks.read(0, &self.arrays[0][first[0] + shift[0]..], &mut left[..sums.len()]);
        let b =
            self.blocks.read(1, &self.arrays[1][first[1] + shift[1]..], &mut right[..sums.len()]);
        for ((sum, a), &b) in sums.iter_mut().zip(a).zip(b) {
            *sum = sum.plus(a.times(b));
        }
    }
}
