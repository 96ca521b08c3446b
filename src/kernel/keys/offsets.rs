//! From sorted row numbers to row pointers and back, and lookups built on them.

use std::ops::Range;
use std::sync::Arc;

use crate::kernel::runtime::parallel::PIECE;
use crate::kernel::runtime::simd::{AHEAD, prefetch};
use crate::kernel::runtime::{memory, parallel};
use crate::kernel::{Item, Numbering};

/// Writes row pointers to the zeroed `pointers`: entry `r + 1` becomes the number of entries in
/// rows up to `r`. An entry's row is its number in `rows`, which never falls, shifted down.
pub(crate) fn write_pointers<I: Item + Ord>(
    rows: &Numbering,
    shift: u32,
    pointers: &mut [I],
    index: impl Fn(usize) -> I + Sync,
) {
    let row = |i: usize| rows.get(i) >> shift;
    let pieces = parallel::pieces_of_runs(rows.len(), &row, &|start| start + PIECE);
    // A piece owns the rows from its first up to the next piece's first.
    let row_count = pointers.len() - 1;
    let first_row = |i: usize| if i < rows.len() { row(i) as usize } else { row_count };
    let owned = |i: usize| first_row(pieces[i].end) - first_row(pieces[i].start);
    parallel::for_parts(&mut pointers[1 + first_row(0)..], pieces.len(), &owned, &|i, ends| {
        let piece = &pieces[i];
        let first = first_row(piece.start);
        rows.for_blocks(piece.clone(), &mut |start, rows| {
            // Of a block within one row, only the last entry counts.
            let skip = if rows[0] == rows[rows.len() - 1] { rows.len() - 1 } else { 0 };
            for (i, &row) in (start + skip..).zip(&rows[skip..]) {
                ends[(row >> shift) as usize - first] = index(i + 1);
            }
        });
        close_gaps(ends);
    });
}

/// Makes each empty row, whose end is still zero, end where the one before it does.
#[inline]
pub(crate) fn close_gaps<I: Item + Ord>(ends: &mut [I]) {
    let mut end = I::default();
    for slot in ends {
        end = end.max(*slot);
        *slot = end;
    }
}

/// Calls `visit` with each row that has entries in `range`, and with those entries.
#[inline]
pub(crate) fn for_rows(
    pointer: impl Fn(usize) -> usize,
    rows: usize,
    range: Range<usize>,
    mut visit: impl FnMut(usize, Range<usize>),
) {
    let (mut start, mut row) = (range.start, 0);
    while start < range.end {
        if pointer(row + 1) <= start {
            row = parallel::partition_point(row..rows, |row| pointer(row + 1) <= start);
        }
        let end = pointer(row + 1).min(range.end);
        visit(row, start..end);
        (start, row) = (end, row + 1);
    }
}

/// Writes the `name`, which rises, of the row of each entry from `start` on.
///
/// Marking where rows start and carrying the marks along has no branch to mispredict on short rows.
#[inline]
pub(crate) fn read_rows(
    pointer: impl Fn(usize) -> usize,
    rows: usize,
    start: usize,
    out: &mut [u64],
    name: impl Fn(usize) -> usize,
) {
    let first = parallel::partition_point(0..rows, |row| pointer(row + 1) <= start);
    out.fill(0);
    out[0] = name(first) as u64;
    for row in first + 1..rows {
        let Some(mark) = out.get_mut(pointer(row) - start) else { break };
        *mark = name(row) as u64;
    }
    close_gaps(out);
}

/// Finds the run of any number in a sorted numbering: a table indexed by the top bits, and a binary
/// search within the slot when there are more bits than that.
pub(crate) struct Directory {
    pointers: Vec<usize>,
    shift: u32,
    /// The numbers themselves, unless the table has a slot for each.
    numbers: Option<Arc<Vec<u64>>>,
}

impl Directory {
    /// A directory that will be asked for `lookups` numbers, none above `sorted.max()`.
    pub(crate) fn new(sorted: Numbering, lookups: usize) -> Self {
        // Most slots should be empty, unless building the table would outweigh using it.
        let slots = (16 * sorted.len()).min(sorted.len() + lookups).max(2);
        let shift = sorted.bits().saturating_sub(slots.next_power_of_two().ilog2());
        let mut pointers = memory::zeroed((sorted.max() >> shift) as usize + 2);
        write_pointers(&sorted, shift, &mut pointers, |i| i);
        Self { pointers, shift, numbers: (shift > 0).then(|| sorted.into_shared()) }
    }

    /// Calls `visit` with the place of each of `numbers` and the entries that have it.
    #[inline(always)]
    pub(crate) fn find_each(&self, numbers: &[u64], mut visit: impl FnMut(usize, Range<usize>)) {
        for (i, &number) in numbers.iter().enumerate() {
            if let Some(later) = numbers.get(i + 2 * AHEAD) {
                prefetch(self.pointers.as_ptr().wrapping_add((later >> self.shift) as usize), 0);
            }
            visit(i, self.find(number));
        }
    }

    /// The entries that have `number`.
    #[inline(always)]
    pub(crate) fn find(&self, number: u64) -> Range<usize> {
        let slot = (number >> self.shift) as usize;
        let (start, end) = (self.pointers[slot], self.pointers[slot + 1]);
        match &self.numbers {
            Some(numbers) if start < end => {
                let slot = &numbers[start..end];
                start + slot.partition_point(|&other| other < number)
                    ..start + slot.partition_point(|&other| other <= number)
            }
            _ => start..end,
        }
    }
}
