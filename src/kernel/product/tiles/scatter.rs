//! The product by a matrix whose lines are its columns. Each share of the lines adds into a result of its
//! own.

use std::ops::Range;

use super::{Tiles, with_block};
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
            with_block!(block, [H, W] => self.scatter_unrolled::<H, W>(lines, x, &mut y), _ => self.scatter_rows(lines, x, columns, &mut y));
            y
        };
        let shares = 1 << (self.values.len() / len / EACH).min(work / SHARE).clamp(1, 8).ilog2();
        let sums =
            parallel::fold_shares(0..lines / self.block[0], shares, &share, &|sums, more| {
                sums.iter_mut().zip(more).for_each(|(sum, term)| *sum = sum.plus(term));
            });
        map::each(&sums, Scalar::cast_to)
    }

    fn scatter_unrolled<const H: usize, const W: usize>(
        &self,
        lines: Range<usize>,
        x: &[T],
        y: &mut [T::Wide],
    ) {
        let (blocks, y) = (self.arrays::<H, W>(), y.as_chunks_mut::<W>().0);
        for (line, x) in lines.clone().zip(&x.as_chunks::<H>().0[lines]) {
            let (span, x) = (self.span(line), x.map(Scalar::widened));
            for (index, block) in self.indices[span.clone()].iter().zip(&blocks[span]) {
                each(&mut y[index.get()], |j, sum| {
                    (0..H).fold(sum, |sum, i| sum.plus(block[i][j].widened().times(x[i])))
                });
            }
        }
    }

    fn scatter_rows(&self, lines: Range<usize>, x: &[T], columns: usize, y: &mut [T::Wide]) {
        let [height, width] = self.block;
        for line in lines {
            let x = &x[line * height * columns..][..height * columns];
            for (_, start, block) in self.blocks(line) {
                let y = &mut y[start * columns..][..width * columns];
                for i in 0..height {
                    let (items, x) = (&block[i * width..][..width], &x[i * columns..][..columns]);
                    match *x {
                        [x] => add_scaled(y, x, items),
                        _ => {
                            (0..width).for_each(|j| add_scaled(&mut y[j * columns..], items[j], x))
                        }
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn add_scaled<T: Element>(sums: &mut [T::Wide], factor: T, items: &[T]) {
    for (sum, item) in sums.iter_mut().zip(items) {
        *sum = sum.plus(factor.widened().times(item.widened()));
    }
}
