//! A matrix of small dense blocks in lines, and its products with dense arrays.
//!
//! It is the core of the block formats and, with blocks of one item, of the ELL format and of the
//! matrices of the iterative solvers.

use std::ops::Range;

use super::compressed::Index;
use crate::element::{Element, Scalar};
use crate::kernel::combine::map;
use crate::kernel::runtime::memory;
use crate::kernel::runtime::parallel::{self, PIECE};

/// The multiplications that repay a task's own copy of the result.
const SHARE: usize = 1 << 18;

/// Which blocks each line of blocks has.
#[derive(Clone)]
pub(crate) enum Spans<I> {
    /// Where each line starts, and where the last one ends.
    Pointers(Vec<I>),
    /// Each line has `width` slots, and uses the first of them.
    Slots { width: usize, lengths: Vec<I> },
}

#[derive(Clone)]
pub(crate) struct Tiles<T, I> {
    /// The number of lines of items, and their length.
    pub(crate) shape: [usize; 2],
    /// The same of a block, whose items lie line by line.
    pub(crate) block: [usize; 2],
    pub(crate) spans: Spans<I>,
    /// The place of each block in its line of blocks, rising.
    pub(crate) indices: Vec<I>,
    pub(crate) values: Vec<T>,
}

impl<T: Element, I: Index> Tiles<T, I> {
    /// The blocks of a line of blocks.
    #[inline(always)]
    pub(crate) fn span(&self, line: usize) -> Range<usize> {
        match &self.spans {
            Spans::Pointers(pointers) => pointers[line].get()..pointers[line + 1].get(),
            Spans::Slots { width, lengths } => line * width..line * width + lengths[line].get(),
        }
    }

    /// The parts of a line of items: where each starts in the line, and its items.
    #[inline(always)]
    pub(crate) fn parts(&self, line: usize) -> impl Iterator<Item = (usize, &[T])> {
        let [height, width] = self.block;
        self.span(line / height).map(move |block| {
            let start = (block * height + line % height) * width;
            (self.indices[block].get() * width, &self.values[start..][..width])
        })
    }

    /// The lines of items for one task that does `each` multiplications with an item.
    pub(crate) fn step(&self, each: usize) -> usize {
        let work = self.values.len().saturating_mul(each) / self.shape[0].max(1);
        (PIECE / work.max(1)).max(1).next_multiple_of(self.block[0])
    }

    /// The product with `x`, whose rows have `columns` items, when the lines are the rows.
    pub(crate) fn gather(&self, x: &[T], columns: usize) -> Vec<T> {
        let mut y = memory::zeroed(self.shape[0] * columns);
        parallel::for_chunks(
            &mut y,
            self.step(columns) * columns.max(1),
            &|start, y| match columns {
                1 => self.gather_vector(start, x, y),
                _ => self.gather_rows(start / columns, x, columns, y),
            },
        );
        y
    }

    /// Writes the products with a vector of whole lines of blocks, from the line of items `first` on.
    pub(crate) fn gather_vector(&self, first: usize, x: &[T], y: &mut [T]) {
        // The sizes of the nodes of finite elements get unrolled loops.
        match self.block {
            [1, 1] => self.gather_square::<1>(first, x, y),
            [2, 2] => self.gather_square::<2>(first, x, y),
            [3, 3] => self.gather_square::<3>(first, x, y),
            [4, 4] => self.gather_square::<4>(first, x, y),
            [6, 6] => self.gather_square::<6>(first, x, y),
            _ => {
                for (line, y) in (first..).zip(y) {
                    let terms = self.parts(line).map(|(start, items)| dot(items, &x[start..]));
                    *y = terms.fold(T::Wide::default(), Scalar::plus).cast_to();
                }
            }
        }
    }

    fn gather_square<const N: usize>(&self, first: usize, x: &[T], y: &mut [T]) {
        let (x, blocks) = (x.as_chunks::<N>().0, self.values.as_chunks::<N>().0.as_chunks::<N>().0);
        for (line, y) in (first / N..).zip(y.as_chunks_mut::<N>().0) {
            let (span, mut sums) = (self.span(line), [T::Wide::default(); N]);
            for (index, block) in self.indices[span.clone()].iter().zip(&blocks[span]) {
                let x = &x[index.get()];
                sums.iter_mut().zip(block).for_each(|(sum, row)| *sum = sum.plus(dot(row, x)));
            }
            *y = sums.map(Scalar::cast_to);
        }
    }

    fn gather_rows(&self, first: usize, x: &[T], columns: usize, y: &mut [T]) {
        let mut sums = memory::zeroed::<T::Wide>(columns);
        for (line, y) in (first..).zip(y.chunks_mut(columns)) {
            sums.fill(Default::default());
            for (start, items) in self.parts(line) {
                for (&item, row) in items.iter().zip(x[start * columns..].chunks(columns)) {
                    add_scaled(&mut sums, item, row);
                }
            }
            y.iter_mut().zip(&sums).for_each(|(y, sum)| *y = sum.cast_to());
        }
    }

    /// As [`gather`](Self::gather), when the lines are the columns.
    pub(crate) fn scatter(&self, x: &[T], columns: usize) -> Vec<T> {
        let ([lines, len], work) = (self.shape, self.values.len().saturating_mul(columns));
        if len * columns == 0 {
            return Vec::new();
        }
        let share = |lines: Range<usize>| {
            let mut y = memory::zeroed::<T::Wide>(len * columns);
            for (line, row) in lines.clone().zip(x[lines.start * columns..].chunks(columns)) {
                for (start, items) in self.parts(line) {
                    let y = &mut y[start * columns..];
                    match *row {
                        [only] => add_scaled(y, only, items),
                        _ => (y.chunks_mut(columns).zip(items))
                            .for_each(|(y, &item)| add_scaled(y, item, row)),
                    }
                }
            }
            y
        };
        let shares = (self.values.len() / len / 3).min(work / SHARE).clamp(1, 8);
        let sums = parallel::fold_shares(0..lines, 1 << shares.ilog2(), &share, &|sums, more| {
            sums.iter_mut().zip(more).for_each(|(sum, term)| *sum = sum.plus(term));
        });
        map::each(&sums, Scalar::cast_to)
    }
}

/// Over the length of `a`, which is not empty.
#[inline(always)]
fn dot<T: Element>(a: &[T], b: &[T]) -> T::Wide {
    let terms = a.iter().zip(b).map(|(a, b)| a.widened().times(b.widened()));
    terms.reduce(Scalar::plus).unwrap_or_default()
}

#[inline(always)]
fn add_scaled<T: Element>(sums: &mut [T::Wide], factor: T, items: &[T]) {
    for (sum, item) in sums.iter_mut().zip(items) {
        *sum = sum.plus(factor.widened().times(item.widened()));
    }
}
