//! The product of two sparse matrices, a row at a time (Gustavson, "Two fast algorithms for
//! sparse matrices").
//!
//! The cost is O(entries + multiplications): nothing is kept for a row, column or inner index
//! that has no entries. A row's terms are summed in a dense table when the columns are few, and
//! are sorted by column otherwise. Both add them in the same order.

use std::ops::Range;

use super::collect;
use super::collect::{Batch, Sink};
use crate::element::{Element, Scalar, Total};
use crate::error::Result;
use crate::kernel::Numbering;
use crate::kernel::combine::map;
use crate::kernel::combine::mask::Ones;
use crate::kernel::keys::offsets::Directory;
use crate::kernel::keys::rank::Grid;
use crate::kernel::runtime::parallel::{PIECE, Pool};
use crate::kernel::runtime::simd::{AHEAD, prefetch};
use crate::kernel::runtime::{memory, parallel};
use crate::kernel::sort::radix::Sorter;

/// The entries of the left matrix whose work is counted together when cutting pieces.
const GRAIN: usize = 16;
/// The most columns for which a dense table is used.
const TABLE_COLUMNS: usize = 1 << 20;

/// The largest table that stays in the L2 cache.
const CACHED_TABLE_BYTES: usize = 1 << 19;

/// One side's inner indices and values. The left is sorted by row, and the right by inner index
/// and then column.
pub(crate) struct SparseFactor<'a, T> {
    pub(crate) inner: Numbering,
    pub(crate) values: &'a [T],
}

/// The non-zero values of `left` times `right`, in order. Their cells in `grid` go to `cells`.
pub(crate) fn multiply<T: Element>(
    grid: &Grid,
    left: SparseFactor<'_, T>,
    right: SparseFactor<'_, T>,
    cells: &mut dyn Sink,
) -> Result<Vec<T>> {
    let len = left.values.len();
    let (columns, column_mask) = grid.columns.to_masked();
    let directory = Directory::new(right.inner, len);
    let mut product = SparseProduct {
        grid,
        left,
        directory,
        columns: &columns,
        column_mask,
        values: right.values,
        table_len: 0,
    };

    let costs = product.costs();
    let multiplications = costs.iter().fold(0usize, |sum, &cost| sum.saturating_add(cost));
    product.check_size(multiplications)?;
    if grid.columns.max() < TABLE_COLUMNS.min(multiplications) as u64 {
        product.table_len = grid.columns.max() as usize + 1;
    }
    let reach = |start: usize| {
        let mut cost = 0;
        let within = costs[start / GRAIN..].iter().take_while(|&&next| {
            cost += next + GRAIN;
            cost < 2 * PIECE
        });
        start + (within.count() * GRAIN).max(1)
    };
    let pieces = parallel::pieces_of_runs(len, &|i| grid.rows.get(i), &reach);

    let workspaces = Pool::<RowScratch<T>>::default();
    let expected = multiplications.min(4 * (len + columns.len()));
    let work = |piece, out: &mut _| workspaces.with(|workspace| product.run(piece, workspace, out));
    collect::collect(&pieces, expected, &work, cells)
}

struct SparseProduct<'a, T> {
    grid: &'a Grid,
    left: SparseFactor<'a, T>,
    /// The rows of the right matrix, as ranges of `columns` and `values`.
    directory: Directory,
    columns: &'a [u64],
    /// The bits of `columns` that count.
    column_mask: u64,
    values: &'a [T],
    /// The columns of the dense table, or zero if there is to be none.
    table_len: usize,
}

#[derive(Default)]
struct RowScratch<T: Element> {
    rows: Vec<u64>,
    partners: Vec<Range<usize>>,
    table: Accumulator<T::Wide>,
    terms: Batch<T::Wide>,
    sorter: Sorter<T::Wide>,
}

impl<T: Element> SparseProduct<'_, T> {
    /// About how many multiplications each [`GRAIN`] of the left entries causes. A long matrix is
    /// sampled, which can shift where pieces are cut but never changes a result.
    fn costs(&self) -> Vec<usize> {
        let len = self.left.values.len();
        let cost = |i: usize| self.directory.find(self.left.inner.get(i)).len();
        map::tabulate(len.div_ceil(GRAIN), |grain| match len > PIECE {
            true => GRAIN * cost(grain * GRAIN),
            false => (grain * GRAIN..len).take(GRAIN).map(cost).sum(),
        })
    }

    /// Refuses at once a product that cannot fit: a row has at least the entries of the longest
    /// right row that it meets.
    fn check_size(&self, multiplications: usize) -> Result<()> {
        let fits = |entries| memory::ensure_room(entries, 8 + size_of::<T>(), "the product");
        fits(multiplications as f64).or_else(|_| {
            let (mut least, mut row, mut longest) = (0.0, 0, 0);
            for i in 0..self.left.values.len() {
                if std::mem::replace(&mut row, self.grid.rows.get(i)) != row {
                    least += std::mem::take(&mut longest) as f64;
                }
                longest = longest.max(self.directory.find(self.left.inner.get(i)).len());
            }
            fits(least + longest as f64)
        })
    }

    /// Computes the rows whose left entries are `piece`.
    fn run(
        &self,
        piece: Range<usize>,
        space: &mut RowScratch<T>,
        out: &mut Batch<T>,
    ) -> Result<()> {
        let RowScratch { rows, partners, table, terms, sorter } = space;
        rows.clear();
        self.grid.rows.for_blocks(piece.clone(), &mut |_, block| rows.extend_from_slice(block));
        // Looking up every partner first lets the cache misses overlap.
        partners.clear();
        self.left.inner.for_blocks(piece.clone(), &mut |_, inner| {
            self.directory.find_each(inner, |_, found| partners.push(found));
        });
        table.resize(self.table_len);

        let (mut partners, mut all_weights) = (&partners[..], &self.left.values[piece]);
        for run in rows.chunk_by(u64::eq) {
            let ahead = partners;
            let (row, weights);
            (weights, all_weights) = all_weights.split_at(run.len());
            (row, partners) = partners.split_at(run.len());
            let count: usize = row.iter().map(Range::len).sum();
            out.reserve(
                count
                    .min(self.columns.len())
                    .min(self.grid.columns.max().saturating_add(1) as usize),
            )?;
            let base = self.grid.row_base(run[0]);
            if row.len() == 1 {
                self.for_terms(ahead, weights, |column, term| emit(out, base | column, term));
            } else if table.suits(count) {
                self.for_terms(ahead, weights, |column, term| table.add(column as usize, term));
                table.drain(|column, sum| emit(out, base | column, sum));
            } else {
                terms.keys.clear();
                terms.values.clear();
                self.for_rows(ahead, weights, |weight, columns, values| {
                    terms
                        .keys
                        .extend(columns.iter().map(|column| base | (column & self.column_mask)));
                    terms.values.extend(values.iter().map(|value| weight.times(value.widened())));
                });
                sorter.sort(&mut terms.keys, &mut terms.values, 0);
                emit_sorted(out, terms);
            }
        }
        Ok(())
    }

    /// Calls `visit` with each of a left row's `weights` and the right row that it meets. `ahead` goes
    /// on into the rows after it, whose partners are prefetched.
    #[inline(always)]
    fn for_rows(
        &self,
        ahead: &[Range<usize>],
        weights: &[T],
        mut visit: impl FnMut(T::Wide, &[u64], &[T]),
    ) {
        for (i, (partners, weight)) in ahead.iter().zip(weights).enumerate() {
            if let Some(later) = ahead.get(i + AHEAD) {
                // Even a short row mostly spans two cache lines.
                for place in [later.start, later.end.wrapping_sub(1)] {
                    prefetch(self.columns.as_ptr().wrapping_add(place), 0);
                    prefetch(self.values.as_ptr().wrapping_add(place), 0);
                }
            }
            visit(
                weight.widened(),
                &self.columns[partners.clone()],
                &self.values[partners.clone()],
            );
        }
    }

    /// As [`for_rows`](Self::for_rows), with the column and value of each term.
    #[inline(always)]
    fn for_terms(
        &self,
        ahead: &[Range<usize>],
        weights: &[T],
        mut visit: impl FnMut(u64, T::Wide),
    ) {
        self.for_rows(ahead, weights, |weight, columns, values| {
            for (&column, value) in columns.iter().zip(values) {
                visit(column & self.column_mask, weight.times(value.widened()));
            }
        });
    }
}

#[inline(always)]
fn emit<T: Element>(out: &mut Batch<T>, cell: u64, sum: T::Wide) {
    let value: T = sum.cast_to();
    if !value.is_nil() {
        out.push(cell, value);
    }
}

/// Emits the sum of each run of `terms` that have one cell.
fn emit_sorted<T: Element>(out: &mut Batch<T>, terms: &Batch<T::Wide>) {
    let rounded = terms.values.iter().map(|term| term.cast_to::<T>());
    let distinct = terms.keys.windows(2).fold(true, |all, pair| all & (pair[0] != pair[1]));
    if distinct && rounded.clone().fold(true, |all, value| all & !value.is_nil()) {
        out.keys.extend_from_slice(&terms.keys);
        return out.values.extend(rounded);
    }
    let mut values = terms.values.iter().copied();
    for same in terms.keys.chunk_by(u64::eq) {
        let total = values.by_ref().take(same.len()).fold(Total::default(), Total::add);
        emit(out, same[0], total.value());
    }
}

/// A sum for each column, with two levels of bits that lead to the touched ones in order.
#[derive(Default)]
struct Accumulator<W> {
    sums: Vec<Total<W>>,
    touched: Vec<u64>,
    touched_words: Vec<u64>,
}

impl<W: Element> Accumulator<W> {
    fn resize(&mut self, columns: usize) {
        self.sums.resize(columns, Total::default());
        self.touched.resize(columns.div_ceil(64), 0);
        self.touched_words.resize(columns.div_ceil(64 * 64), 0);
    }

    /// Whether a row has enough terms to pay for a scan of the top level and, in a table too large
    /// for the cache, for a miss on each of them.
    fn suits(&self, terms: usize) -> bool {
        let cached = size_of_val(&self.sums[..]) <= CACHED_TABLE_BYTES;
        !self.sums.is_empty()
            && self.touched_words.len() * if cached { 1 } else { 256 } <= 4 * terms
    }

    #[inline(always)]
    fn add(&mut self, column: usize, term: W) {
        self.sums[column] = self.sums[column].add(term);
        self.touched[column / 64] |= 1 << (column % 64);
        self.touched_words[column / (64 * 64)] |= 1 << (column / 64 % 64);
    }

    /// Visits the touched columns in order, and clears them.
    #[inline(always)]
    fn drain(&mut self, mut visit: impl FnMut(u64, W)) {
        for (top, words) in self.touched_words.iter_mut().enumerate() {
            for word in Ones(std::mem::take(words)).map(|bit| top * 64 + bit) {
                for bit in Ones(std::mem::take(&mut self.touched[word])) {
                    let column = word * 64 + bit;
                    visit(column as u64, std::mem::take(&mut self.sums[column]).value());
                }
            }
        }
    }
}
