//! The product by a matrix whose lines are its columns. Each share of the lines adds into a result of its
//! own.

use std::ops::Range;

use super::{Tiles, with_side};
use crate::element::{Element, Scalar};
use crate::kernel::combine::map;
use crate::kernel::product::compressed::Index;
use crate::kernel::runtime::strip::each;
use crate::kernel::runtime::{memory, parallel};

/// The multiplications that repay a share, and those for each item of its result.
const SHARE: usize = 1 << 18;
const EACH: usize = 8;

impl<T: Element, I: Index> Tiles<T, I> {
    /// The product with `x`, whose rows have `columns` items.
    pub(crate) fn scatter(&self, x: &[T], columns: usize) -> Vec<T> {
        let ([lines, len], work) = (self.shape, self.values.len().saturating_mul(columns));
        if len * columns == 0 {
            return Vec::new();
        }
        let share = |lines: Range<usize>| {
            let mut y = memory::zeroed::<T::Wide>(len * columns);
            let block = if columns == 1 { self.block } else { [0; 2] };
            with_side!(block, N => self.scatter_squares::<N>(lines, x, &mut y), _ => self.scatter_rows(lines, x, columns, &mut y));
            y
        };
        let shares = 1 << (self.values.len() / len / EACH).min(work / SHARE).clamp(1, 8).ilog2();
        let sums =
            parallel::fold_shares(0..lines / self.block[0], shares, &share, &|sums, more| {
                sums.iter_mut().zip(more).for_each(|(sum, term)| *sum = sum.plus(term));
            });
        map::each(&sums, Scalar::cast_to)
    }

    fn scatter_squares<const N: usize>(&self, lines: Range<usize>, x: &[T], y: &mut [T::Wide]) {
        let (blocks, y) = (self.squares::<N>(), y.as_chunks_mut::<N>().0);
        for (line, x) in lines.clone().zip(&x.as_chunks::<N>().0[lines]) {
            let (span, x) = (self.span(line), x.map(Scalar::widened));
            for (index, block) in self.indices[span.clone()].iter().zip(&blocks[span]) {
                each(&mut y[index.get()], |j, sum| {
                    (0..N).fold(sum, |sum, i| sum.plus(block[i][j].widened().times(x[i])))
                });
            }
        }
    }

    fn scatter_rows(&self, lines: Range<usize>, x: &[T], columns: usize, y: &mut [T::Wide]) {
        let lines = lines.start * self.block[0]..lines.end * self.block[0];
        for (line, row) in lines.clone().zip(x[lines.start * columns..].chunks_exact(columns)) {
            for (_, start, items) in self.parts(line) {
                for (at, item) in (start..).zip(items) {
                    for (sum, x) in y[at * columns..].iter_mut().zip(row) {
                        *sum = sum.plus(item.widened().times(x.widened()));
                    }
                }
            }
        }
    }
}
