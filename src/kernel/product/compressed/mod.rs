//! `y = alpha A x + beta y` for a compressed `A` and dense `x` and `y`, with no allocation.
//!
//! The rows of `y` are shared out among tasks, which [`gather`] or [`scatter`] as the orientation of
//! `A` asks. Either way an item of `y` gets its terms in one order, however the work is split.

mod gather;
mod operands;
mod scatter;

use std::ops::Range;

use ndarray::{ArrayView2, ArrayViewMut2, Axis};
use operands::{DenseRows, ResultRows};
pub(crate) use operands::{Index, ScaledMatrix};

use crate::element::Element;
use crate::kernel::runtime::parallel::{self, PIECE};
use crate::kernel::runtime::strip::with_strip;

impl<T: Element, I: Index> ScaledMatrix<'_, T, I> {
    pub(crate) fn apply(&self, x: ArrayView2<'_, T>, mut y: ArrayViewMut2<'_, T>) {
        let width = y.ncols();
        if y.is_empty() {
            return;
        }
        if let (Some(x), true) = (x.as_slice(), width > 1 && y.is_standard_layout()) {
            self.split((x, width), y);
        } else {
            // A column at a time suits column-major operands, and serves every other layout.
            for (x, y) in x.axis_chunks_iter(Axis(1), 1).zip(y.axis_chunks_iter_mut(Axis(1), 1)) {
                match x.as_slice() {
                    Some(x) => self.split(x, y),
                    None => self.split(&x, y),
                }
            }
        }
    }

    fn split(&self, x: impl DenseRows<T>, y: ArrayViewMut2<'_, T>) {
        let pieces = self.values.len().saturating_mul(y.ncols()) / PIECE;
        // Each task that scatters visits every line, so there are no more of them than threads.
        self.halve(x, y, 0, if self.by_rows { pieces } else { pieces.min(parallel::threads()) });
    }

    /// Computes `y`, whose first row is row `first` of the whole, in about `tasks` tasks.
    fn halve(&self, x: impl DenseRows<T>, mut y: ArrayViewMut2<'_, T>, first: usize, tasks: usize) {
        let (rows, width) = (first..first + y.nrows(), y.ncols());
        if tasks < 2 || rows.len() < 2 {
            return match y.as_slice_mut() {
                Some(y) => with_strip!(width, self.multiply(x, (y, width), rows, width)),
                None => self.multiply::<1>(x, y, rows, width),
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
