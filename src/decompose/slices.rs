//! The entries slice by slice, for the methods that fit each row of a factor on its own.

use std::ops::Range;

use super::dense::{self, Matrix};
use super::problem::Problem;
use crate::kernel::keys::offsets;
use crate::kernel::runtime::parallel::{self, PIECE};
use crate::kernel::runtime::simd::vectorised;
use crate::kernel::{BLOCK, Entries, Numbering};
use crate::shape;

/// The entries, sorted by one mode.
pub(super) struct Slices {
    mode: usize,
    entries: Entries<f64>,
    /// Where each slice starts, and where the last one ends.
    starts: Vec<usize>,
    /// Each entry's row in the factor of each of the other modes.
    others: Vec<(usize, Numbering)>,
}

impl Slices {
    pub(super) fn all(problem: &Problem) -> Vec<Self> {
        (0..problem.shape.len()).map(|mode| Self::new(&problem.x.entries, mode)).collect()
    }

    pub(super) fn new(entries: &Entries<f64>, mode: usize) -> Self {
        let others = shape::other_axes(entries.shape().len(), &[mode]);
        let entries = entries.arrange(&shape::chain(&[mode], &others));
        let mut starts = vec![0; entries.shape()[0] + 1];
        offsets::write_pointers(&Numbering::flat(&entries.keys, &[0]), 0, &mut starts, |i| i);
        let others = others
            .into_iter()
            .zip(1..)
            .map(|(other, axis)| (other, Numbering::flat(&entries.keys, &[axis])))
            .collect();
        Self { mode, entries, starts, others }
    }

    pub(super) fn values(&self, entries: Range<usize>) -> &[f64] {
        &self.entries.values[entries]
    }

    /// Lets `visit` change each row of `out`, given the entries of its slice, in parallel. Returns the sum
    /// of its results.
    pub(super) fn for_rows<S: Default>(
        &self,
        out: &mut Matrix,
        visit: impl Fn(&mut [f64], Range<usize>, &mut S) -> f64 + Sync,
    ) -> f64 {
        let (rows, width) = out.dim();
        let (mut tasks, mut first) = (Vec::new(), 0);
        let mut rest = dense::items_mut(out);
        while first < rows {
            let end = parallel::partition_point(first + 1..rows, |row| {
                self.starts[row] - self.starts[first] + row - first < PIECE / 16
            });
            tasks.push((first, parallel::take_front(&mut rest, (end - first) * width), 0.0));
            first = end;
        }
        parallel::for_each(&mut tasks, &|_, (first, items, sum)| {
            let mut scratch = S::default();
            for (row, items) in (*first..).zip(items.chunks_mut(width)) {
                *sum += visit(items, self.starts[row]..self.starts[row + 1], &mut scratch);
            }
        });
        tasks.iter().map(|task| task.2).sum()
    }

    /// Sets `out` to a row for each of `entries`: the product of its rows in the other modes' factors.
    pub(super) fn products(&self, factors: &[Matrix], entries: Range<usize>, out: &mut Vec<f64>) {
        let rank = factors[self.mode].ncols();
        out.clear();
        out.resize(entries.len() * rank, 1.0);
        for (block, out) in
            parallel::ranges(entries, BLOCK / 4).zip(out.chunks_mut(BLOCK / 4 * rank))
        {
            for (other, numbering) in &self.others {
                let (items, rows) =
                    (dense::items(&factors[*other]), &mut [0; BLOCK / 4][..block.len()]);
                numbering.read(block.start, rows);
                vectorised(
                    #[inline(always)]
                    || {
                        for (out, &row) in out.chunks_exact_mut(rank).zip(&*rows) {
                            out.iter_mut()
                                .zip(&items[row as usize * rank..])
                                .for_each(|(out, item)| *out *= item);
                        }
                    },
                );
            }
        }
    }

    /// For each of the other modes in turn, the mode and the row of `entry` in its factor.
    pub(super) fn rows_of(&self, entry: usize) -> impl Iterator<Item = (usize, usize)> {
        self.others.iter().map(move |(other, numbering)| (*other, numbering.get(entry) as usize))
    }
}

/// The sum of the products of two short rows, in four chains.
#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        for l in 0..4 {
            sums[l] += a[l] * b[l];
        }
    }
    a_rest
        .iter()
        .zip(b_rest)
        .fold(sums[0] + sums[2] + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}
