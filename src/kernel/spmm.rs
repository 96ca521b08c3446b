//! `y = alpha A x + beta y` for a compressed `A` and dense `x` and `y`, with no allocation.
//!
//! If the lines of `A` are its rows, each row of `y` gathers from `x`. If they are its columns,
//! each task owns some rows of `y` and scatters into only those. Either way an item of `y` gets its
//! terms in one order, however the work is split, and the split follows the entries.

use std::array;
use std::ops::Range;

use ndarray::{ArrayView2, ArrayViewMut2, Axis};

use super::lanes::{each, for_steps, lanes, with_lanes};
use super::parallel::{self, PIECE};
use super::simd::{AHEAD, prefetch, prefetch_items};
use crate::element::{Element, Scalar, math};

/// An index type that kernels can read.
pub(crate) trait Index: Copy + Sync {
    fn get(self) -> usize;
}

/// `alpha A` and `beta`.
#[derive(Clone, Copy)]
pub(crate) struct Product<'a, T, I> {
    pub(crate) indptr: &'a [I],
    pub(crate) indices: &'a [I],
    pub(crate) values: &'a [T],
    /// Whether the lines are the rows of `A`.
    pub(crate) by_rows: bool,
    pub(crate) conjugate: bool,
    pub(crate) alpha: T,
    pub(crate) beta: T,
}

/// A dense matrix of which `L` neighbouring items of a row can be read at once.
trait Rows<T>: Copy + Sync {
    fn read<const L: usize>(self, row: usize, column: usize) -> [T; L];
    fn prefetch(self, _row: usize) {}
}

/// Row-major items, and their width.
impl<T: Element> Rows<T> for (&[T], usize) {
    #[inline(always)]
    fn read<const L: usize>(self, row: usize, column: usize) -> [T; L] {
        *lanes(self.0, row * self.1 + column)
    }

    #[inline(always)]
    fn prefetch(self, row: usize) {
        prefetch_items(self.0, row * self.1, self.1);
    }
}

/// A vector.
impl<T: Element> Rows<T> for &[T] {
    #[inline(always)]
    fn read<const L: usize>(self, row: usize, _: usize) -> [T; L] {
        [self[row]; L]
    }

    #[inline(always)]
    fn prefetch(self, row: usize) {
        prefetch(self.as_ptr().wrapping_add(row), 0);
    }
}

impl<T: Element> Rows<T> for &ArrayView2<'_, T> {
    #[inline(always)]
    fn read<const L: usize>(self, row: usize, column: usize) -> [T; L] {
        array::from_fn(|l| self[[row, column + l]])
    }
}

impl<T: Element, I: Index> Product<'_, T, I> {
    pub(crate) fn apply(&self, x: ArrayView2<'_, T>, mut y: ArrayViewMut2<'_, T>) {
        let width = y.ncols();
        if y.is_empty() {
            return;
        }
        if let (Some(x), true) = (x.as_slice(), width > 1 && y.is_standard_layout()) {
            self.split((x, width), y, 0);
        } else {
            // A column at a time suits column-major operands, and serves every other layout.
            for (x, y) in x.axis_chunks_iter(Axis(1), 1).zip(y.axis_chunks_iter_mut(Axis(1), 1)) {
                match x.as_slice() {
                    Some(x) => self.split(x, y, 0),
                    None => self.split(&x, y, 0),
                }
            }
        }
    }

    fn split(&self, x: impl Rows<T>, y: ArrayViewMut2<'_, T>, first: usize) {
        let work = self.values.len().saturating_mul(y.ncols());
        let tasks = if self.by_rows {
            work / PIECE
        } else {
            (work / PIECE).min(rayon::current_num_threads())
        };
        self.halve(x, y, first, tasks);
    }

    /// Computes `y`, whose first row is row `first` of the whole, in about `tasks` tasks.
    fn halve(&self, x: impl Rows<T>, mut y: ArrayViewMut2<'_, T>, first: usize, tasks: usize) {
        let rows = first..first + y.nrows();
        if tasks < 2 || rows.len() < 2 {
            let task = Task { product: self, x, rows };
            let width = y.ncols();
            return match y.as_slice_mut() {
                Some(y) => with_lanes!(width, task.run(y, width)),
                None => task.run_strided(y),
            };
        }
        let middle =
            self.middle(rows.clone(), tasks / 2, tasks).clamp(rows.start + 1, rows.end - 1);
        let (mut upper, mut lower) = y.split_at(Axis(0), middle - first);
        parallel::join(&mut || self.halve(x, upper.view_mut(), first, tasks / 2), &mut || {
            self.halve(x, lower.view_mut(), middle, tasks - tasks / 2)
        });
    }

    /// The row among `rows` before which `share / whole` of their entries lie.
    fn middle(&self, rows: Range<usize>, share: usize, whole: usize) -> usize {
        if self.by_rows {
            let (start, end) = (self.indptr[rows.start].get(), self.indptr[rows.end].get());
            let target = start + (end - start) / whole * share;
            return parallel::partition_point(rows, |row| self.indptr[row].get() < target);
        }
        const SAMPLES: usize = 512;
        let (mut sample, mut count) = ([0; SAMPLES], 0);
        for index in self.indices.iter().step_by(self.indices.len().div_ceil(SAMPLES) | 1) {
            sample[count] = index.get();
            count += usize::from(rows.contains(&index.get()));
        }
        sample[..count].sort_unstable();
        sample[..count].get(count * share / whole).copied().unwrap_or(rows.start + rows.len() / 2)
    }

    #[inline(always)]
    fn line(&self, line: usize) -> Range<usize> {
        self.indptr[line].get()..self.indptr[line + 1].get()
    }

    #[inline(always)]
    fn weight(&self, value: T) -> T::Wide {
        if self.conjugate { math::conjugate(value) } else { value }.widened()
    }

    /// `beta` times `old`, which a `beta` of zero does not look at.
    #[inline(always)]
    fn kept(&self, old: T) -> T::Wide {
        if self.beta.is_nil() { Default::default() } else { scaled(self.beta, old.widened()) }
    }
}

/// A factor of 1 changes nothing, not even a complex infinity.
#[inline(always)]
fn scaled<T: Element>(factor: T, value: T::Wide) -> T::Wide {
    if T::DTYPE.is_complex() && factor == true.cast_to() {
        value
    } else {
        factor.widened().times(value)
    }
}

/// Some rows of the result.
struct Task<'a, T, I, X> {
    product: &'a Product<'a, T, I>,
    x: X,
    rows: Range<usize>,
}

impl<T: Element, I: Index, X: Rows<T>> Task<'_, T, I, X> {
    #[inline(always)]
    fn run<const L: usize>(&self, y: &mut [T], width: usize) {
        self.update::<L>(width, |row, column, covered, terms, fresh| {
            let out = &mut y[row * width + column..][..L];
            let mut items: [T; L] = *lanes(out, 0);
            each(
                &mut items,
                |l, old| if l < covered { old } else { self.updated(old, terms[l], fresh) },
            );
            out.copy_from_slice(&items);
        });
    }

    fn run_strided(&self, mut y: ArrayViewMut2<'_, T>) {
        self.update::<1>(y.ncols(), |row, column, _, [term], fresh| {
            y[[row, column]] = self.updated(y[[row, column]], term, fresh);
        });
    }

    /// An item of `y` plus `term`. The first time, when it is `fresh`, it is scaled by `beta`.
    #[inline(always)]
    fn updated(&self, old: T, term: T::Wide, fresh: bool) -> T {
        if fresh { self.product.kept(old) } else { old.widened() }.plus(term).cast_to()
    }

    /// Calls `add(row, column, covered lanes, terms, fresh)` for everything that goes into the rows.
    #[inline(always)]
    fn update<const L: usize>(
        &self,
        width: usize,
        mut add: impl FnMut(usize, usize, usize, [T::Wide; L], bool),
    ) {
        let (product, x, first) = (*self.product, self.x, self.rows.start);
        for row in self.rows.clone() {
            let entries = if product.by_rows { product.line(row) } else { 0..0 };
            for_steps!((column, covered) in width, L, {
                let mut sums = [T::Wide::default(); L];
                let pairs = product.indices[entries.clone()].iter().zip(&product.values[entries.clone()]);
                for (entry, (index, &value)) in (entries.start..).zip(pairs) {
                    if let Some(later) = product.indices.get(entry + AHEAD * if L == 1 { 4 } else { 1 }).filter(|_| column == 0) {
                        x.prefetch(later.get());
                    }
                    let (weight, items) = (product.weight(value), x.read::<L>(index.get(), column));
                    each(&mut sums, |l, sum| sum.plus(weight.times(items[l].widened())));
                }
                if !entries.is_empty() {
                    each(&mut sums, |_, sum| scaled(product.alpha, sum));
                }
                add(row - first, column, covered, sums, true);
            });
        }
        if product.by_rows {
            return;
        }
        for line in 0..product.indptr.len() - 1 {
            let entries = product.line(line);
            let (indices, values) = (&product.indices[entries.clone()], &product.values[entries]);
            let start =
                if first == 0 { 0 } else { indices.partition_point(|index| index.get() < first) };
            for_steps!((column, covered) in width, L, {
                let (row, mut items) = (x.read::<L>(line, column), [T::Wide::default(); L]);
                each(&mut items, |l, _| scaled(product.alpha, row[l].widened()));
                let own = indices[start..].iter().zip(&values[start..]).take_while(|(index, _)| index.get() < self.rows.end);
                for (index, &value) in own {
                    let mut terms = items;
                    each(&mut terms, |_, item| product.weight(value).times(item));
                    add(index.get() - first, column, covered, terms, false);
                }
            });
        }
    }
}
