//! A sparse tensor times any number of dense factors, with no intermediate.
//!
//! Each entry picks one row of each factor. The rows of a *group* of factors are multiplied
//! elementwise, as in MTTKRP. A summed group then adds up to a scalar, as in a sampled product,
//! while kept groups combine by outer product, as in a chain of TTMs. The entry's value times all
//! that is added to its output row.
//!
//! Neighbouring entries that pick the same rows of the outer groups share those multiplications,
//! which is the saving of a fibre tree (Smith and Karypis, "Tensor-matrix products with a
//! compressed sparse tensor") without building one.

mod block;
mod factors;
mod level;

use std::any::Any;
use std::ops::Range;

use block::Block;
pub(crate) use factors::{Factor, Group};
use level::{Level, PickedRows};
use smallvec::SmallVec;

use super::collect;
use super::collect::Batch;
use crate::element::{Element, Scalar};
use crate::error::Result;
use crate::kernel::combine::map;
use crate::kernel::combine::reduce::table_count;
use crate::kernel::keys::rank::Grid;
use crate::kernel::runtime::memory::Aligned;
use crate::kernel::runtime::parallel::{PIECE, Pool};
use crate::kernel::runtime::simd::{prefetch, prefetch_after};
use crate::kernel::runtime::{memory, parallel};
use crate::kernel::{BLOCK, Entries, Numbering};

const WHAT: &str = "the dense product";

/// From this mean length up, searching for the end of each row beats reading every entry's.
const LONG_ROW: u64 = 64;

/// A larger factor is mostly read from beyond the L2 cache.
const CACHED_FACTOR_BYTES: usize = 4 << 20;

/// The values of a sparse tensor and what they are multiplied by.
pub(crate) struct FusedProduct<'a, T: Element> {
    values: &'a [T],
    /// The values again, if they need no widening and no summed group scales them.
    weights: Option<&'a [T::Wide]>,
    summed: Vec<Group<'a, T>>,
    /// Outermost first, and never empty.
    kept: Vec<Group<'a, T>>,
    /// The length of an output row.
    used: usize,
    /// The length of a row of sums, which may end in padding.
    width: usize,
}

/// What one thread needs to process blocks of entries.
#[derive(Default)]
struct BlockScratch<W> {
    /// A block of offsets for each factor of the summed groups, and then of the kept ones.
    offsets: Vec<[u64; BLOCK]>,
    /// For each kept group but the first, the sum so far over it and the groups inside it.
    partials: Vec<Vec<W>>,
    weights: Vec<W>,
}

/// The distinct output rows of a piece, and their sums.
#[derive(Default)]
struct RowSums<W> {
    numbers: Vec<u64>,
    sums: Vec<W>,
    workspace: BlockScratch<W>,
}

impl<'a, T: Element> FusedProduct<'a, T> {
    /// The widths of `kept` must multiply to a length that fits in memory. Only a group that is
    /// kept alone may be padded.
    pub(crate) fn new(
        entries: &'a Entries<T>,
        summed: Vec<Group<'a, T>>,
        mut kept: Vec<Group<'a, T>>,
    ) -> Self {
        if kept.is_empty() {
            kept.push(Group { used: 1, width: 1, tables: Vec::new() });
        }
        let width = kept.iter().map(|group| group.width).product();
        let used = kept.iter().map(|group| group.used).product();
        let wide = (entries as &dyn Any).downcast_ref::<Entries<T::Wide>>();
        let weights = wide.filter(|_| summed.is_empty()).map(|it| &it.values[..]);
        Self { values: &entries.values, weights, summed, kept, used, width }
    }

    /// The `count` dense output rows, for entries in any order. Each thread keeps a copy of them.
    pub(crate) fn scatter(&self, rows: &Numbering, count: usize) -> Vec<T> {
        let sums =
            self.sum_in_tables(0..self.values.len(), count, &|start, out| rows.read(start, out));
        let mut out = memory::zeroed(count * self.used);
        parallel::for_chunks(&mut out, PIECE.next_multiple_of(self.used), &|start, out| {
            self.narrow_rows(out, &sums[start / self.used * self.width..]);
        });
        out
    }

    /// The `count` dense output rows, for entries sorted by row.
    pub(crate) fn to_dense(&self, rows: &Numbering, count: usize) -> Result<Vec<T>> {
        let mut out = memory::try_zeroed(count * self.used, WHAT)?;
        let pieces = self.pieces(rows);
        let first_row = |i: usize| if i < rows.len() { rows.get(i) as usize } else { count };
        let owned = |i: usize| (first_row(pieces[i].end) - first_row(pieces[i].start)) * self.used;
        let pool = Pool::<RowSums<T::Wide>>::default();
        parallel::for_parts(
            &mut out[first_row(0) * self.used..],
            pieces.len(),
            &owned,
            &|i, out| {
                pool.with(|done| {
                    let piece = pieces[i].clone();
                    let span = (rows.get(piece.end - 1) - rows.get(piece.start)) as usize + 1;
                    if (2..=piece.len()).contains(&span) && span * self.width <= 2 * PIECE {
                        self.sum_neighbours(rows, piece, span, done);
                        return self.narrow_rows(out, &done.sums);
                    }
                    self.sum_sorted(rows, piece, done);
                    for (&row, sums) in done.numbers.iter().zip(done.sums.chunks(self.width)) {
                        let out = &mut out[(row - done.numbers[0]) as usize * self.used..];
                        narrow(&mut out[..self.used], sums);
                    }
                });
            },
        );
        Ok(out)
    }

    /// A value for each entry, where each is an output row of its own and that row has one item.
    pub(crate) fn to_values(&self) -> Vec<T> {
        let (mut out, slots) =
            (memory::zeroed(self.values.len()), std::array::from_fn::<_, BLOCK, _>(|i| i as u64));
        parallel::for_chunks(&mut out, PIECE, &|first, out| {
            let mut workspace = BlockScratch::default();
            for (start, out) in (first..).step_by(BLOCK).zip(out.chunks_mut(BLOCK)) {
                let mut sums = [Default::default(); BLOCK];
                self.add_block(start, &slots[..out.len()], &mut sums, &mut workspace);
                narrow(out, &sums);
            }
        });
        out
    }

    /// The non-zero output entries, for entries sorted by the rows of `grid`. Its columns are the
    /// positions in an output row.
    pub(crate) fn to_sparse(&self, grid: &Grid) -> Result<Entries<T>> {
        let columns = grid.columns.to_vec();
        let pool = Pool::<RowSums<T::Wide>>::default();
        let expected = self.expected_entries(&grid.rows);
        let emit = |done: &RowSums<T::Wide>, out: &mut Batch<T>| {
            out.reserve(done.sums.len())?;
            for (&row, sums) in done.numbers.iter().zip(done.sums.chunks(self.width)) {
                let base = grid.row_base(row);
                let values = sums[..columns.len()].iter().map(|sum| sum.cast_to());
                out.extend(columns.iter().map(|column| base | column), values);
            }
            Ok(())
        };
        let work = |piece, out: &mut _| {
            pool.with(|done| {
                self.sum_sorted(&grid.rows, piece, done);
                emit(done, out)
            })
        };
        let mut cells = Vec::new();
        let values =
            collect::collect(&self.pieces(&grid.rows), expected..expected, &work, &mut cells)?;
        Ok(grid.entries(cells, values))
    }

    /// The entries of the sparse output, were the factors' zeros spread evenly and no terms to
    /// cancel. It is what lets a result that cannot fit be refused at once.
    fn expected_entries(&self, rows: &Numbering) -> usize {
        let changes = parallel::map_pieces(rows.len(), &|piece| {
            let (mut previous, mut changes) = (rows.get(piece.start.saturating_sub(1)), 0);
            rows.for_blocks(piece, &mut |_, rows| {
                changes += usize::from(rows[0] != previous)
                    + rows.windows(2).filter(|it| it[0] != it[1]).count();
                previous = rows[rows.len() - 1];
            });
            changes
        });
        let density: f64 = self.kept.iter().map(Group::density).product();
        ((1 + changes.iter().sum::<usize>()) as f64 * self.used as f64 * density) as usize
    }

    /// Pieces of whole rows whose sums stay in the cache.
    fn pieces(&self, rows: &Numbering) -> Vec<Range<usize>> {
        let (len, most_rows) = (rows.len(), 2 * PIECE / self.width);
        let reach = |start: usize| {
            // Rows are no more than the entries, nor than the span of their numbers.
            let end = len.min(start + PIECE.min(8 * most_rows).max(1));
            let few = rows.get(end - 1) - rows.get(start) < most_rows as u64;
            if few { end } else { start + most_rows.min(PIECE) }
        };
        parallel::pieces_of_runs(len, &|i| rows.get(i), &reach)
    }

    fn sum_sorted(&self, rows: &Numbering, piece: Range<usize>, done: &mut RowSums<T::Wide>) {
        let RowSums { numbers, sums, workspace } = done;
        let (first, last) = (rows.get(piece.start), rows.get(piece.end - 1));
        numbers.clear();
        sums.clear();
        if first == last {
            // One row, of any length: it may need every thread.
            numbers.push(first);
            return sums
                .extend_from_slice(&self.sum_in_tables(piece, 1, &|_, slots| slots.fill(0)));
        }
        let mut slots = [0; BLOCK];
        for block in parallel::ranges(piece, BLOCK) {
            let slots = &mut slots[..block.len()];
            rows.read(block.start, slots);
            number_rows(slots, numbers);
            sums.resize(numbers.len() * self.width, Default::default());
            self.add_block(block.start, slots, sums, workspace);
        }
    }

    /// Sums `piece` in all of the `span` rows from its first on, which spares numbering those it has.
    fn sum_neighbours(
        &self,
        rows: &Numbering,
        piece: Range<usize>,
        span: usize,
        done: &mut RowSums<T::Wide>,
    ) {
        let (first, mut slots) = (rows.get(piece.start), [0; BLOCK]);
        done.sums.clear();
        done.sums.resize(span * self.width, Default::default());
        rows.for_blocks(piece, &mut |start, rows| {
            map::assign(&mut slots, rows, move |row| row - first);
            self.add_block(start, &slots[..rows.len()], &mut done.sums, &mut done.workspace);
        });
    }

    /// Rounds rows of sums to output rows.
    fn narrow_rows(&self, out: &mut [T], sums: &[T::Wide]) {
        if self.used == self.width {
            return narrow(out, sums);
        }
        out.chunks_mut(self.used)
            .zip(sums.chunks(self.width))
            .for_each(|(out, sums)| narrow(out, sums));
    }

    /// The sums of `range` in `count` rows; `slots` writes the rows of a block of entries.
    fn sum_in_tables(
        &self,
        range: Range<usize>,
        count: usize,
        slots: &(dyn Fn(usize, &mut [u64]) + Sync),
    ) -> Aligned<T::Wide> {
        let fill = |share| {
            let mut sums = Aligned::zeroed(count * self.width);
            let (mut workspace, mut buffer) = (BlockScratch::default(), [0; BLOCK]);
            for block in parallel::ranges(share, BLOCK) {
                slots(block.start, &mut buffer[..block.len()]);
                self.add_block(block.start, &buffer[..block.len()], &mut sums, &mut workspace);
            }
            sums
        };
        let tables = table_count(range.len() * self.width, count * self.width * self.width.min(8));
        parallel::fold_shares(range, tables, &fill, &|sums: &mut Aligned<T::Wide>, other| {
            map::update(sums, &other, &other, |sum, other, _| sum.plus(other));
        })
    }

    /// Adds the block of entries from `start` on to the rows of `sums` that `slots` names.
    fn add_block(
        &self,
        start: usize,
        slots: &[u64],
        sums: &mut [T::Wide],
        space: &mut BlockScratch<T::Wide>,
    ) {
        let len = slots.len();
        let tables = || self.summed.iter().chain(&self.kept).flat_map(|group| &group.tables);
        if space.offsets.is_empty() && space.partials.is_empty() {
            space.offsets.resize(tables().count(), [0; BLOCK]);
            let mut inner = self.width;
            for group in &self.kept[..self.kept.len() - 1] {
                inner /= group.width;
                space.partials.push(vec![Default::default(); inner]);
            }
        }
        let mut picks = SmallVec::<[_; 4]>::new();
        for (table, offsets) in tables().zip(&mut space.offsets) {
            table.offsets.read(start, &mut offsets[..len]);
            // Asked for together, the rows of a large factor arrive while the first are being used.
            if self.width > 1 && size_of_val(table.items()) > CACHED_FACTOR_BYTES {
                let items = table.items().as_ptr();
                offsets[..len].iter().for_each(|&it| prefetch(items.wrapping_add(it as usize), 0));
            }
            picks.push(PickedRows { data: table.items(), offsets });
        }
        let mut rest = &picks[..];
        let mut next_group = |group: &Group<'_, T>| {
            let picks;
            (picks, rest) = rest.split_at(group.tables.len());
            Level { width: group.width, picks }
        };

        let weights = match self.weights {
            Some(weights) => &weights[start..start + len],
            None => {
                space.weights.resize(len, Default::default());
                map::assign(&mut space.weights, &self.values[start..], T::widened);
                prefetch_after(self.values, start);
                for level in self.summed.iter().map(&mut next_group) {
                    level.weigh(&mut space.weights);
                }
                &space.weights
            }
        };
        let levels: SmallVec<[_; 4]> = self.kept.iter().map(next_group).collect();
        let block = Block { levels: &levels, weights, slots, width: self.width };
        block.add_to(sums, &mut space.partials);
    }
}

/// Replaces each of the sorted `rows` by its place in `distinct`, to which new ones are added.
fn number_rows(mut rows: &mut [u64], distinct: &mut Vec<u64>) {
    if distinct.last() != Some(&rows[0]) {
        distinct.push(rows[0]);
    }
    if rows[rows.len() - 1] - rows[0] < rows.len() as u64 / LONG_ROW {
        while let Some(&row) = rows.first() {
            let len = rows.partition_point(|&other| other == row);
            parallel::take_front(&mut rows, len).fill(distinct.len() as u64 - 1);
            distinct.extend(rows.first());
        }
        return;
    }
    let (mut place, mut previous) = (distinct.len() - 1, rows[0]);
    distinct.resize(place + rows.len(), 0);
    for row in rows {
        place += usize::from(*row != previous);
        (distinct[place], previous, *row) = (*row, *row, place as u64);
    }
    distinct.truncate(place + 1);
}

/// Rounds the first of `sums` to the element type.
#[inline]
fn narrow<T: Element>(out: &mut [T], sums: &[T::Wide]) {
    out.iter_mut().zip(sums).for_each(|(out, sum)| *out = sum.cast_to());
}
