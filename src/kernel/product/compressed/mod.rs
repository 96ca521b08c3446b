//! `y = alpha A x + beta y` for a compressed `A` and dense `x` and `y`.
//!
//! The rows of `y` are shared out among tasks, which [`gather`] or [`scatter`] as the orientation of
//! `A` asks. Either way an item of `y` gets its terms in one order, however the work is split.
//!
//! To scatter so, each task has to visit every line. Where that would be most of the work, the lines
//! are first cut into bands, which each have a `y` of their own. Nothing else here allocates.

mod gather;
mod operands;
mod scatter;

use std::ops::Range;

pub(super) use gather::is_banded;
use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis};
use operands::{DenseRows, ResultRows};
pub(crate) use operands::{Index, ScaledMatrix};

use crate::element::Element;
use crate::kernel::runtime::memory;
use crate::kernel::runtime::parallel::{self, PIECE};
use crate::kernel::runtime::strip::with_strip;

/// The fewest entries in a band.
const BAND: usize = 1 << 18;

/// In lines of this mean length, a task finds its own entries without reading the others.
const LONG_LINE: usize = 256;

impl<T: Element, I: Index> ScaledMatrix<'_, T, I> {
    pub(crate) fn apply(&self, x: ArrayView2<'_, T>, y: ArrayViewMut2<'_, T>) {
        let len = self.values.len();
        let bands = match self.by_rows || len >= LONG_LINE * x.nrows() || y.is_empty() {
            true => 1,
            false => 1 << (1 + len / 4 / y.len()).min(len / BAND).clamp(1, 16).ilog2(),
        };
        self.in_bands(
            x,
            y,
            bands,
            if len.saturating_mul(x.ncols()) < PIECE { 1 } else { parallel::threads() },
        );
    }

    /// Computes `y` as the sum of the products of some `bands` of lines, on as many `threads`.
    fn in_bands(
        &self,
        x: ArrayView2<'_, T>,
        mut y: ArrayViewMut2<'_, T>,
        bands: usize,
        threads: usize,
    ) {
        if bands == 1 {
            return self.in_columns(x, y, threads);
        }
        let middle = gather::cut(self, 0..x.nrows(), [1, 2]);
        let (first, second) = (self.band(0..middle), self.band(middle..x.nrows()));
        let (upper, lower) = x.split_at(Axis(0), middle);
        let mut rest =
            Array2::from_shape_vec(y.dim(), memory::zeroed(y.len())).expect("it has that size");
        let (bands, threads) = (bands / 2, threads.div_ceil(2));
        parallel::join(&mut || first.in_bands(upper, y.view_mut(), bands, threads), &mut || {
            Self { beta: T::default(), ..second }.in_bands(lower, rest.view_mut(), bands, threads);
        });
        y.zip_mut_with(&rest, |sum, &term| *sum = sum.plus(term));
    }

    fn band(&self, lines: Range<usize>) -> Self {
        let entries = self.start(lines.start)..self.start(lines.end);
        Self {
            indptr: &self.indptr[lines.start..=lines.end],
            indices: &self.indices[entries.clone()],
            values: &self.values[entries],
            ..*self
        }
    }

    fn in_columns(&self, x: ArrayView2<'_, T>, mut y: ArrayViewMut2<'_, T>, threads: usize) {
        let width = y.ncols();
        if y.is_empty() {
            return;
        }
        if let (Some(x), true) = (x.as_slice(), width > 1 && y.is_standard_layout()) {
            self.split((x, width), y, threads);
        } else {
            // A column at a time suits column-major operands, and serves every other layout.
            for (x, y) in x.axis_chunks_iter(Axis(1), 1).zip(y.axis_chunks_iter_mut(Axis(1), 1)) {
                match x.as_slice() {
                    Some(x) => self.split(x, y, threads),
                    None => self.split(&x, y, threads),
                }
            }
        }
    }

    fn split(&self, x: impl DenseRows<T>, y: ArrayViewMut2<'_, T>, threads: usize) {
        let pieces = self.values.len().saturating_mul(y.ncols()) / PIECE;
        // Each task that scatters visits every line, so there are no more of them than threads.
        self.halve(x, y, 0, if self.by_rows { pieces } else { pieces.min(threads) });
    }

    /// Computes `y`, whose first row is row `first` of the whole, in about `tasks` tasks.
    fn halve(&self, x: impl DenseRows<T>, mut y: ArrayViewMut2<'_, T>, first: usize, tasks: usize) {
        let (rows, width) = (first..first + y.nrows(), y.ncols());
        if tasks < 2 || rows.len() < 2 {
            return match (y.as_slice_mut(), x.as_vector().filter(|_| self.by_rows)) {
                (Some(y), Some(x)) => gather::multiply_vector(*self, x, y, first),
                (Some(y), None) => with_strip!(width, self.multiply(x, (y, width), rows, width)),
                (None, _) => self.multiply::<1>(x, y, rows, width),
            };
        }
        let cut = if self.by_rows { gather::cut } else { scatter::cut };
        let middle =
            cut(self, rows.clone(), [tasks / 2, tasks]).clamp(rows.start + 1, rows.end - 1);
        let (mut upper, mut lower) = y.split_at(Axis(0), middle - first);
        parallel::join(&mut || self.halve(x, upper.view_mut(), first, tasks / 2), &mut || {
            self.halve(x, lower.view_mut(), middle, tasks - tasks / 2)
        });
    }

    #[inline(always)]
    fn multiply<const L: usize>(
        &self,
        x: impl DenseRows<T>,
        y: impl ResultRows<T>,
        rows: Range<usize>,
        width: usize,
    ) {
        match self.by_rows {
            true => gather::multiply::<T, I, L>(*self, x, y, rows, width),
            false => scatter::multiply::<T, I, L>(*self, x, y, rows, width),
        }
    }
}
