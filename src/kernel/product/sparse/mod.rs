//! The product of two sparse matrices, a row at a time (Gustavson, "Two fast algorithms for
//! sparse matrices").
//!
//! The cost is O(entries + multiplications): nothing is kept for a row, column or inner index
//! that has no entries. A row's terms are summed in a dense table when the columns are few, and
//! are sorted by column otherwise. Both add them in the same order.

mod accumulator;

use std::ops::Range;

use accumulator::{Accumulator, Ranks};

use crate::element::{Element, Scalar, Total};
use crate::error::Result;
use crate::kernel::Numbering;
use crate::kernel::combine::map;
use crate::kernel::keys::offsets::Directory;
use crate::kernel::keys::rank::Grid;
use crate::kernel::product::collect;
use crate::kernel::product::collect::{Batch, Sink};
use crate::kernel::runtime::parallel;
use crate::kernel::runtime::parallel::{PIECE, Pool};
use crate::kernel::runtime::simd::{AHEAD, prefetch};
use crate::kernel::sort::radix::Sorter;

/// The entries of the left matrix whose work is counted together when cutting pieces.
const GRAIN: usize = 16;
/// A row with this many multiplications is shared among threads.
const LONG_ROW: usize = 8 * PIECE;
/// A product with no more multiplications just starts, and grows its result as it goes.
const SURELY_FITS: usize = 1 << 26;
/// The pieces that are computed to tell the size of a larger product.
const SAMPLES: usize = 32;
/// The most columns for which a dense table is used.
const TABLE_COLUMNS: usize = 1 << 20;

/// A table for more columns than this may leave the cache, so it pays to skip those with no entries.
const FEW_COLUMNS: u64 = 1 << 15;

/// Ranking the column of an entry is lost among this many multiplications.
const RANKING: usize = 16;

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
        ranks: None,
    };

    let costs = product.costs();
    let multiplications = costs.iter().fold(0usize, |sum, &cost| sum.saturating_add(cost));
    if grid.columns.max() < TABLE_COLUMNS.min(multiplications) as u64 {
        product.table_len = grid.columns.max() as usize + 1;
    }
    if grid.columns.max() >= FEW_COLUMNS && multiplications / RANKING > right.values.len() {
        let ranks = Ranks::of(&grid.columns);
        if ranks.columns.len() < TABLE_COLUMNS.min(grid.columns.max() as usize / 2) {
            (product.table_len, product.ranks) = (ranks.columns.len(), Some(ranks));
        }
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
    let cost_of = |piece: &Range<usize>| {
        let grains = &costs[piece.start / GRAIN..piece.end.div_ceil(GRAIN)];
        let all = grains.iter().fold(0usize, |sum, &cost| sum.saturating_add(cost + GRAIN));
        all / (grains.len() * GRAIN) * piece.len()
    };
    let work = |piece: Range<usize>, out: &mut _| {
        let cost = cost_of(&piece);
        match cost > LONG_ROW
            && piece.len() > 1
            && grid.rows.get(piece.start) == grid.rows.get(piece.end - 1)
        {
            true => product.run_long_row(piece, cost, &workspaces, out),
            false => workspaces.with(|workspace| product.run(piece, workspace, out)),
        }
    };
    let expected = match multiplications > SURELY_FITS && pieces.len() > 8 * SAMPLES {
        true => sampled_size(&pieces, &cost_of, &work).map(|size| size..size + size / 8)?,
        false => 0..multiplications + multiplications / 8,
    };
    collect::collect(&pieces, expected, &work, cells)
}

/// About how many entries `work` makes of all `pieces`, from a few that are spread evenly over their
/// cost. It is what lets a product that cannot fit be refused at once.
fn sampled_size<T: Element>(
    pieces: &[Range<usize>],
    cost_of: &(dyn Fn(&Range<usize>) -> usize + Sync),
    work: &(dyn Fn(Range<usize>, &mut Batch<T>) -> Result<()> + Sync),
) -> Result<usize> {
    let mut total = 0.0;
    let running = pieces.iter().map(|piece| {
        total += cost_of(piece) as f64;
        total
    });
    let ends: Vec<f64> = running.collect();
    let yields = parallel::map(SAMPLES, &|i| {
        let place = (i as f64 + 0.5) / SAMPLES as f64 * total;
        let (piece, mut out) =
            (&pieces[ends.partition_point(|&end| end < place)], Batch::default());
        work(piece.clone(), &mut out)
            .map(|()| (out.keys.len() as f64 / cost_of(piece) as f64).min(1.0))
    });
    Ok((total * yields.into_iter().sum::<Result<f64>>()? / SAMPLES as f64) as usize)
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
    /// If the table has only the columns that occur.
    ranks: Option<Ranks>,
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
            // Always taking the first would miss a pattern that repeats with the grain.
            true => {
                GRAIN
                    * cost(
                        (grain * GRAIN + (grain.wrapping_mul(0x9e37_79b9) >> 28) % GRAIN)
                            .min(len - 1),
                    )
            }
            false => (grain * GRAIN..len).take(GRAIN).map(cost).sum(),
        })
    }

    /// Computes one row, whose left entries are `piece`, as the sum of those of several shares.
    fn run_long_row(
        &self,
        piece: Range<usize>,
        cost: usize,
        workspaces: &Pool<RowScratch<T>>,
        out: &mut Batch<T>,
    ) -> Result<()> {
        // Each share has a result as long as the row, unless few terms fall together.
        let columns = self.columns.len().min(self.grid.columns.max().saturating_add(1) as usize);
        let count = (cost / (4 * columns).max(2 * PIECE)).clamp(4, 64);
        let shares: Vec<_> = parallel::ranges(piece.clone(), piece.len().div_ceil(count)).collect();
        let parts = parallel::map(shares.len(), &|i| {
            let mut part = Batch::<T::Wide>::default();
            workspaces.with(|space| self.run(shares[i].clone(), space, &mut part)).map(|()| part)
        });
        let mut terms = Batch::default();
        for part in parts {
            let Batch { keys, values } = part?;
            terms.reserve(keys.len())?;
            terms.keys.extend(keys);
            terms.values.extend(values);
        }
        Sorter::default().sort(&mut terms.keys, &mut terms.values, 0);
        out.reserve(terms.keys.len().min(columns))?;
        emit_sorted(out, &terms);
        Ok(())
    }

    /// Computes the rows whose left entries are `piece`, rounded to `O`.
    fn run<O: Element>(
        &self,
        piece: Range<usize>,
        space: &mut RowScratch<T>,
        out: &mut Batch<O>,
    ) -> Result<()> {
        let RowScratch { rows, partners, table, terms, sorter } = space;
        rows.clear();
        self.grid.rows.for_blocks(piece.clone(), &mut |_, block| rows.extend_from_slice(block));
        // Looking up every partner first lets the cache misses overlap.
        partners.clear();
        partners.reserve(piece.len());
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
                self.for_rows(ahead, weights, self.columns, |weight, columns, values| {
                    let cells = columns.iter().map(|column| base | (column & self.column_mask));
                    out.extend(
                        cells,
                        values.iter().map(|value| weight.times(value.widened()).cast_to()),
                    );
                });
            } else if table.suits(count) {
                let ranks = self.ranks.as_ref();
                let (slots, mask) =
                    ranks.map_or((self.columns, self.column_mask), |it| (&it.of_entries, u64::MAX));
                self.for_rows(ahead, weights, slots, |weight, slots, values| {
                    for (&slot, value) in slots.iter().zip(values) {
                        table.add((slot & mask) as usize, weight.times(value.widened()));
                    }
                });
                table.drain(|slot, sum| {
                    emit(out, base | ranks.map_or(slot, |it| it.columns[slot as usize]), sum);
                });
            } else {
                terms.keys.clear();
                terms.values.clear();
                self.for_rows(ahead, weights, self.columns, |weight, columns, values| {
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
        columns: &[u64],
        mut visit: impl FnMut(T::Wide, &[u64], &[T]),
    ) {
        for (i, (partners, weight)) in ahead.iter().zip(weights).enumerate() {
            if let Some(later) = ahead.get(i + AHEAD) {
                // Even a short row mostly spans two cache lines.
                for place in [later.start, later.end.wrapping_sub(1)] {
                    prefetch(columns.as_ptr().wrapping_add(place), 0);
                    prefetch(self.values.as_ptr().wrapping_add(place), 0);
                }
            }
            visit(weight.widened(), &columns[partners.clone()], &self.values[partners.clone()]);
        }
    }
}

#[inline(always)]
fn emit<T: Element>(out: &mut Batch<T>, cell: u64, sum: impl Element) {
    let value: T = sum.cast_to();
    if !value.is_nil() {
        out.push(cell, value);
    }
}

/// Emits the sum of each run of `terms` that have one cell.
fn emit_sorted<T: Element, W: Element>(out: &mut Batch<T>, terms: &Batch<W>) {
    let rounded = terms.values.iter().map(|term| term.cast_to::<T>());
    let distinct = terms.keys.windows(2).fold(true, |all, pair| all & (pair[0] != pair[1]));
    if distinct {
        return out.extend(terms.keys.iter().copied(), rounded);
    }
    let mut values = terms.values.iter().copied();
    for same in terms.keys.chunk_by(u64::eq) {
        let total = values.by_ref().take(same.len()).fold(Total::default(), Total::add);
        emit(out, same[0], total.value());
    }
}
