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

use std::ops::Range;

use block::{Block, Level, Pick};
use smallvec::SmallVec;

use super::collect::{self, Output};
use super::parallel::{self, PIECE, Pool};
use super::rank::Grid;
use super::reduce::table_count;
use super::{BLOCK, Column, Entries, map, memory};
use crate::element::{Element, Scalar};
use crate::error::Result;

const WHAT: &str = "the dense product";

/// A dense operand, and for each entry the offset in it of the row that the entry picks.
pub(crate) struct Factor<'a, T> {
    pub(crate) data: &'a [T],
    pub(crate) offsets: Column,
}

/// Factors whose rows have one non-zero `width`.
pub(crate) struct Group<'a, T> {
    pub(crate) width: usize,
    pub(crate) factors: Vec<Factor<'a, T>>,
}

/// The values of a sparse tensor and what they are multiplied by.
pub(crate) struct Product<'a, T> {
    values: &'a [T],
    summed: Vec<Group<'a, T>>,
    /// Outermost first, and never empty.
    kept: Vec<Group<'a, T>>,
    /// The length of an output row.
    width: usize,
}

/// What one thread needs to process blocks of entries.
#[derive(Default)]
struct Workspace<W> {
    /// A block of offsets for each factor of the summed groups, and then of the kept ones.
    offsets: Vec<[u64; BLOCK]>,
    /// For each kept group but the first, the sum so far over it and the groups inside it.
    partials: Vec<Vec<W>>,
}

/// The distinct output rows of a piece, and their sums.
#[derive(Default)]
struct Rows<W> {
    numbers: Vec<u64>,
    sums: Vec<W>,
    /// For each entry, the place of its row in `numbers`.
    slots: Vec<u64>,
    workspace: Workspace<W>,
}

impl<'a, T: Element> Product<'a, T> {
    /// The widths of `kept` must multiply to a length that fits in memory.
    pub(crate) fn new(
        values: &'a [T],
        summed: Vec<Group<'a, T>>,
        mut kept: Vec<Group<'a, T>>,
    ) -> Self {
        if kept.is_empty() {
            kept.push(Group { width: 1, factors: Vec::new() });
        }
        let width = kept.iter().map(|group| group.width).product();
        Self { values, summed, kept, width }
    }

    /// The `count` dense output rows, for entries in any order. Each thread keeps a copy of them.
    pub(crate) fn scatter(&self, rows: &Column, count: usize) -> Vec<T> {
        let sums =
            self.sum_in_tables(0..self.values.len(), count, &|start, out| rows.read(start, out));
        parallel::build(sums.len(), &|start, out| map::assign(out, &sums[start..], Scalar::cast_to))
    }

    /// The `count` dense output rows, for entries sorted by row.
    pub(crate) fn to_dense(&self, rows: &Column, count: usize) -> Result<Vec<T>> {
        let mut out = memory::try_zeroed(count * self.width, WHAT)?;
        let pieces = self.pieces(rows);
        let first_row = |i: usize| if i < rows.len() { rows.get(i) as usize } else { count };
        let owned = |i: usize| (first_row(pieces[i].end) - first_row(pieces[i].start)) * self.width;
        let pool = Pool::<Rows<T::Wide>>::default();
        parallel::for_parts(
            &mut out[first_row(0) * self.width..],
            pieces.len(),
            &owned,
            &|i, out| {
                pool.with(|done| {
                    self.sum_sorted(rows, pieces[i].clone(), done);
                    for (&row, sums) in done.numbers.iter().zip(done.sums.chunks(self.width)) {
                        let out = &mut out[(row - done.numbers[0]) as usize * self.width..];
                        out.iter_mut().zip(sums).for_each(|(out, sum)| *out = sum.cast_to());
                    }
                });
            },
        );
        Ok(out)
    }

    /// The non-zero output entries, for entries sorted by the rows of `grid`. Its columns are the
    /// positions in an output row.
    pub(crate) fn to_sparse(&self, grid: &Grid) -> Result<Entries<T>> {
        let columns = grid.columns.to_vec();
        let pool = Pool::<Rows<T::Wide>>::default();
        let expected = self.expected_entries(&grid.rows);
        let emit = |done: &Rows<T::Wide>, out: &mut Output<T>| {
            out.reserve(done.sums.len())?;
            for (&row, sums) in done.numbers.iter().zip(done.sums.chunks(self.width)) {
                let base = grid.row_base(row);
                let cells = columns
                    .iter()
                    .zip(sums)
                    .map(|(column, sum)| (base | column, sum.cast_to::<T>()));
                if cells.clone().fold(true, |all, (_, value)| all & !value.is_nil()) {
                    out.keys.extend(cells.clone().map(|(key, _)| key));
                    out.values.extend(cells.map(|(_, value)| value));
                } else {
                    cells
                        .filter(|(_, value)| !value.is_nil())
                        .for_each(|(key, value)| out.push(key, value));
                }
            }
            Ok(())
        };
        let out = collect::collect(&self.pieces(&grid.rows), expected, &|piece, out| {
            pool.with(|done| {
                self.sum_sorted(&grid.rows, piece, done);
                emit(done, out)
            })
        })?;
        Ok(Entries::new(grid.keys(out.keys), out.values))
    }

    /// The entries of the sparse output, were the factors' zeros spread evenly and no terms to
    /// cancel. It is what lets a result that cannot fit be refused at once.
    fn expected_entries(&self, rows: &Column) -> usize {
        let changes = parallel::map_pieces(rows.len(), &|piece| {
            let (mut previous, mut changes) = (rows.get(piece.start.saturating_sub(1)), 0);
            rows.for_blocks(piece, &mut |_, rows| {
                changes += usize::from(rows[0] != previous)
                    + rows.windows(2).filter(|it| it[0] != it[1]).count();
                previous = rows[rows.len() - 1];
            });
            changes
        });
        let density = |factor: &Factor<'_, T>| {
            factor.data.iter().filter(|item| !item.is_nil()).count() as f64
                / factor.data.len() as f64
        };
        let density: f64 = self.kept.iter().flat_map(|group| &group.factors).map(density).product();
        ((1 + changes.iter().sum::<usize>()) as f64 * self.width as f64 * density) as usize
    }

    /// Pieces of whole rows whose sums stay in the cache.
    fn pieces(&self, rows: &Column) -> Vec<Range<usize>> {
        let step = (2 * PIECE / self.width).min(PIECE);
        parallel::pieces_of_runs(rows.len(), &|i| rows.get(i), &|start| start + step)
    }

    fn sum_sorted(&self, rows: &Column, piece: Range<usize>, done: &mut Rows<T::Wide>) {
        let Rows { numbers, sums, slots, workspace } = done;
        numbers.clear();
        numbers.push(rows.get(piece.start));
        if rows.get(piece.end - 1) == numbers[0] {
            // One row, of any length: it may need every thread.
            *sums = self.sum_in_tables(piece, 1, &|_, slots| slots.fill(0));
            return;
        }
        slots.resize(piece.len(), 0);
        rows.read(piece.start, slots);
        numbers.resize(piece.len(), 0);
        let (mut slot, mut previous) = (0, numbers[0]);
        for row in slots.iter_mut() {
            slot += usize::from(*row != previous);
            (numbers[slot], previous, *row) = (*row, *row, slot as u64);
        }
        numbers.truncate(slot + 1);
        sums.clear();
        sums.resize(numbers.len() * self.width, Default::default());
        for (start, slots) in piece.step_by(BLOCK).zip(slots.chunks(BLOCK)) {
            self.add_block(start, slots, sums, workspace);
        }
    }

    /// The sums of `range` in `count` rows; `slots` writes the rows of a block of entries.
    fn sum_in_tables(
        &self,
        range: Range<usize>,
        count: usize,
        slots: &(dyn Fn(usize, &mut [u64]) + Sync),
    ) -> Vec<T::Wide> {
        let fill = |share| {
            let mut sums = memory::zeroed(count * self.width);
            let (mut workspace, mut buffer) = (Workspace::default(), [0; BLOCK]);
            for block in parallel::ranges(share, BLOCK) {
                slots(block.start, &mut buffer[..block.len()]);
                self.add_block(block.start, &buffer[..block.len()], &mut sums, &mut workspace);
            }
            sums
        };
        let tables = table_count(range.len() * self.width, count * self.width * self.width.min(8));
        parallel::fold_shares(range, tables, &fill, &|sums: &mut Vec<T::Wide>, other| {
            map::update(sums, &other, &other, |sum, other, _| sum.plus(other));
        })
    }

    /// Adds the block of entries from `start` on to the rows of `sums` that `slots` names.
    fn add_block(
        &self,
        start: usize,
        slots: &[u64],
        sums: &mut [T::Wide],
        space: &mut Workspace<T::Wide>,
    ) {
        let len = slots.len();
        let factors = || self.summed.iter().chain(&self.kept).flat_map(|group| &group.factors);
        if space.offsets.is_empty() && space.partials.is_empty() {
            space.offsets.resize(factors().count(), [0; BLOCK]);
            let mut inner = self.width;
            for group in &self.kept[..self.kept.len() - 1] {
                inner /= group.width;
                space.partials.push(vec![Default::default(); inner]);
            }
        }
        for (factor, offsets) in factors().zip(&mut space.offsets) {
            factor.offsets.read(start, &mut offsets[..len]);
        }
        let picks: SmallVec<[_; 4]> = factors()
            .zip(&space.offsets)
            .map(|(factor, offsets)| Pick { data: factor.data, offsets })
            .collect();
        let mut rest = &picks[..];
        let mut next_group = |group: &Group<'_, T>| {
            let picks;
            (picks, rest) = rest.split_at(group.factors.len());
            Level { width: group.width, picks }
        };

        let weights = &mut [T::Wide::default(); BLOCK][..len];
        map::assign(weights, &self.values[start..], T::widened);
        for level in self.summed.iter().map(&mut next_group) {
            level.weigh(weights);
        }
        let levels: SmallVec<[_; 4]> = self.kept.iter().map(next_group).collect();
        let block = Block { levels: &levels, weights, slots, width: self.width };
        block.add_to(sums, &mut space.partials);
    }
}
