//! The product by a matrix whose lines are its rows.

use super::{Spans, Tiles, with_side};
use crate::element::{Element, Scalar};
use crate::kernel::product::compressed::{Index, is_banded};
use crate::kernel::runtime::memory;
use crate::kernel::runtime::parallel::{self, PIECE};
use crate::kernel::runtime::simd::{AHEAD, LINE, prefetch, prefetch_items, prefetch_stream};
use crate::kernel::runtime::strip::{each, for_strips, strip_at, with_strip};

impl<T: Element, I: Index> Tiles<T, I> {
    /// The product with `x`, whose rows have `columns` items.
    pub(crate) fn gather(&self, x: &[T], columns: usize) -> Vec<T> {
        let work = self.values.len().saturating_mul(columns) / self.shape[0].max(1);
        let lines = (4 * PIECE / work.max(1)).max(1).next_multiple_of(self.block[0]);
        let mut y = memory::zeroed(self.shape[0] * columns);
        parallel::for_chunks(&mut y, lines * columns.max(1), &|start, y| match columns {
            1 => {
                with_side!(self.block, N => self.gather_squares::<N, T>(start, x, y), _ => self.gather_strips::<1>(start, x, 1, y))
            }
            _ => with_strip!(columns, self.gather_strips(start / columns, x, columns, y)),
        });
        y
    }

    /// Writes the products with a vector, from the line of items `first` on, for blocks of `N` x `N`. The
    /// vectors may be more precise than the matrix.
    pub(crate) fn gather_squares<const N: usize, X: Element<Wide = T::Wide>>(
        &self,
        first: usize,
        x: &[X],
        y: &mut [X],
    ) {
        let (first, x, y) = (first / N, x.as_chunks::<N>().0, y.as_chunks_mut::<N>().0);
        let leading =
            |line| self.indices.get(self.span(first + line).start).map_or(0, |it| it.get());
        let looks_ahead = !is_banded(y.len(), leading);
        match &self.spans {
            Spans::Slots { width, lengths } if N == 1 && *width > 0 && !looks_ahead => {
                let (x, y, lengths) = (x.as_flattened(), y.as_flattened_mut(), &lengths[first..]);
                // The widths of the usual stencils are constants, so that their full rows need no loop.
                match *width {
                    3 => self.gather_slots(3, first, lengths, x, y),
                    5 => self.gather_slots(5, first, lengths, x, y),
                    7 => self.gather_slots(7, first, lengths, x, y),
                    9 => self.gather_slots(9, first, lengths, x, y),
                    width => self.gather_slots(width, first, lengths, x, y),
                }
            }
            _ if looks_ahead => self.gather_blocks(first, x, y, true),
            _ => self.gather_blocks(first, x, y, false),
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
    fn gather_slots<X: Element<Wide = T::Wide>>(
        &self,
        width: usize,
        first: usize,
        lengths: &[I],
        x: &[X],
        y: &mut [X],
    ) {
        let slots = self.indices[first * width..]
            .chunks_exact(width)
            .zip(self.values[first * width..].chunks_exact(width));
        for ((y, length), (indices, values)) in y.iter_mut().zip(lengths).zip(slots) {
            indices.chunks(LINE / size_of::<I>()).for_each(prefetch_stream);
            values.chunks(LINE / size_of::<T>()).for_each(prefetch_stream);
            let terms = indices.iter().zip(values);
            let add = |sum: T::Wide, (index, value): (&I, &T)| {
                sum.plus(value.widened().times(x[index.get()].widened()))
            };
            *y = match length.get() == width {
                true => terms.fold(Default::default(), add),
                false => terms.take(length.get()).fold(Default::default(), add),
            }
            .cast_to();
        }
    }

    #[inline(always)]
    fn gather_blocks<const N: usize, X: Element<Wide = T::Wide>>(
        &self,
        first: usize,
        x: &[[X; N]],
        y: &mut [[X; N]],
        looks_ahead: bool,
    ) {
        let (blocks, ahead) = (self.squares::<N>(), self.ahead(4 * AHEAD / N));
        for (line, y) in (first..).zip(y) {
            let (span, mut sums) = (self.span(line), [T::Wide::default(); N]);
            prefetch_stream(&self.indices[span.start..]);
            prefetch_stream(&blocks[span.start..]);
            for (at, (index, block)) in
                span.clone().zip(self.indices[span.clone()].iter().zip(&blocks[span]))
            {
                if let Some(later) = self.indices.get(at + ahead).filter(|_| looks_ahead) {
                    prefetch(x.as_ptr().wrapping_add(later.get()), 0);
                }
                if N > 1 {
                    prefetch_stream(block);
                }
                let x = &x[index.get()];
                each(&mut sums, |i, sum| {
                    let term = |j: usize| block[i][j].widened().times(x[j].widened());
                    sum.plus((1..N).fold(term(0), |row, j| row.plus(term(j))))
                });
            }
            *y = sums.map(Scalar::cast_to);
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
