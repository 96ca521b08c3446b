//! The product by a matrix whose lines are its rows.

use super::{Spans, Tiles, with_block};
use crate::element::{Element, Scalar};
use crate::kernel::product::compressed::{Index, is_banded};
use crate::kernel::runtime::memory;
use crate::kernel::runtime::parallel::{self, PIECE};
use crate::kernel::runtime::simd::{
    AHEAD, LINE, prefetch, prefetch_items, prefetch_line, prefetch_stream,
};
use crate::kernel::runtime::strip::{each, for_strips, strip_at, with_strip};

impl<T: Element, I: Index> Tiles<T, I> {
    /// The product with `x`, whose rows have `columns` items.
    pub(crate) fn gather(&self, x: &[T], columns: usize) -> Vec<T> {
        let work = self.values.len().saturating_mul(columns) / self.shape[0].max(1);
        let lines = (4 * PIECE / work.max(1)).max(1).next_multiple_of(self.block[0]);
        let mut y = memory::zeroed(self.shape[0] * columns);
        parallel::for_chunks(&mut y, lines * columns.max(1), &|start, y| match columns {
            1 => {
                with_block!(self.block, [H, W] => self.gather_unrolled::<H, W, T>(start, x, y), _ => self.gather_any(start, x, y))
            }
            _ => with_strip!(columns, self.gather_strips(start / columns, x, columns, y)),
        });
        y
    }

    /// Writes the products with a vector, from the line of items `first` on, for blocks of `H` x `W`. The
    /// vectors may be more precise than the matrix.
    pub(crate) fn gather_unrolled<const H: usize, const W: usize, X: Element<Wide = T::Wide>>(
        &self,
        first: usize,
        x: &[X],
        y: &mut [X],
    ) {
        if H * W == 1 && !self.stretches.is_empty() {
            return self.gather_stretches(first, x, y);
        }
        let (first, x, y) = (first / H, x.as_chunks::<W>().0, y.as_chunks_mut::<H>().0);
        let leading =
            |line| self.indices.get(self.span(first + line).start).map_or(0, |it| it.get());
        match is_banded(y.len(), leading) {
            true => self.gather_blocks(first, x, y, false),
            false => self.gather_blocks(first, x, y, true),
        }
    }

    /// How many places on a block is that comes about `count` later. With slots it has to be the same slot
    /// of a later line, or it would mostly be an empty one.
    fn ahead(&self, count: usize) -> usize {
        match self.spans {
            Spans::Pointers(_) => count,
            Spans::Slots { width, .. } => count.next_multiple_of(width.max(1)) + width,
        }
    }

    #[inline(always)]
    fn gather_blocks<const H: usize, const W: usize, X: Element<Wide = T::Wide>>(
        &self,
        first: usize,
        x: &[[X; W]],
        y: &mut [[X; H]],
        looks_ahead: bool,
    ) {
        let (blocks, ahead) = (self.arrays::<H, W>(), self.ahead(4 * AHEAD / H.max(W)));
        for (line, y) in (first..).zip(y) {
            let (span, mut sums) = (self.span(line), [T::Wide::default(); H]);
            prefetch_line(&self.indices, blocks, span.start);
            for (at, (index, block)) in
                span.clone().zip(self.indices[span.clone()].iter().zip(&blocks[span]))
            {
                if let Some(later) = self.indices.get(at + ahead).filter(|_| looks_ahead) {
                    prefetch(x.as_ptr().wrapping_add(later.get()), 0);
                }
                if H * W > 1 {
                    let items = block.as_flattened();
                    (0..H * W)
                        .step_by(LINE / size_of::<T>())
                        .for_each(|at| prefetch_stream(items, at));
                }
                let x = &x[index.get()];
                each(&mut sums, |i, sum| {
                    let term = |j: usize| block[i][j].widened().times(x[j].widened());
                    sum.plus((1..W).fold(term(0), |row, j| row.plus(term(j))))
                });
            }
            *y = sums.map(Scalar::cast_to);
        }
    }

    /// As [`gather_unrolled`](Self::gather_unrolled), for blocks of any shape.
    fn gather_any(&self, first: usize, x: &[T], y: &mut [T]) {
        let ([height, width], ahead) = (self.block, self.ahead(AHEAD));
        let mut sums = vec![T::Wide::default(); height];
        for (line, y) in (first / height..).zip(y.chunks_mut(height)) {
            for (at, start, block) in self.blocks(line) {
                if let Some(later) = self.indices.get(at + ahead) {
                    prefetch(x.as_ptr().wrapping_add(later.get() * width), 0);
                }
                let x = &x[start..][..width];
                for (i, sum) in sums.iter_mut().enumerate() {
                    prefetch_stream(block, i * width);
                    let terms = block[i * width..][..width].iter().zip(x);
                    *sum = terms.fold(*sum, |sum, (a, x)| sum.plus(a.widened().times(x.widened())));
                }
            }
            y.iter_mut().zip(&mut sums).for_each(|(y, sum)| *y = std::mem::take(sum).cast_to());
        }
    }

    #[inline(always)]
    fn gather_strips<const L: usize>(&self, first: usize, x: &[T], columns: usize, y: &mut [T]) {
        let (width, ahead) = (self.block[1], self.ahead(AHEAD));
        for (line, y) in (first..).zip(y.chunks_exact_mut(columns)) {
            let is_first = line.is_multiple_of(self.block[0]);
            for_strips!((column, _covered) in columns, L, {
                let mut sums = [T::Wide::default(); L];
                for (block, start, items) in self.parts(line) {
                    if let Some(later) = self.indices.get(block + ahead).filter(|_| is_first && column == 0) {
                        prefetch_items(x, later.get().wrapping_mul(width * columns), width * columns);
                    }
                    for (row, item) in (start..).zip(items) {
                        let strip: &[T; L] = strip_at(x, row * columns + column);
                        each(&mut sums, |l, sum| sum.plus(item.widened().times(strip[l].widened())));
                    }
                }
                y[column..][..L].iter_mut().zip(sums).for_each(|(y, sum)| *y = sum.cast_to());
            });
        }
    }
}
