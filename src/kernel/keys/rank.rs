//! One-word stand-ins for groups of coordinates.
//!
//! Joins and products only compare such groups. Where they do not fit in a word, their ranks
//! among the groups that occur do just as well, so those kernels need no wide form.

use crate::error::{Result, ensure};
use crate::kernel::combine::map;
use crate::kernel::runtime::memory;
use crate::kernel::{Entries, Item, Keys, Numbering};
use crate::shape::{self, Layout};

/// Each key's rank among the distinct keys, and those keys in order.
pub(crate) fn rank(keys: &Keys) -> (Vec<u64>, Keys) {
    let sorted = Entries::sorting(keys, &map::tabulate(keys.len(), |i| i));
    let starts = sorted.keys.run_starts(keys.shape().len());
    let mut ranks = memory::zeroed(keys.len());
    for (&i, rank) in sorted.values.iter().zip(starts.run_numbers()) {
        ranks[i] = rank;
    }
    (ranks, sorted.keys.filter(&starts))
}

/// Numbers for the coordinates of `a` on `a_axes` and of `b` on `b_axes`, which have the same
/// lengths. The numbers compare as the coordinates do, within and across the two lists.
pub(crate) fn comparable(a: &Keys, a_axes: &[usize], b: &Keys, b_axes: &[usize]) -> [Numbering; 2] {
    if let (Some(a), Some(b)) = (Numbering::packed(a, a_axes), Numbering::packed(b, b_axes)) {
        return [a, b];
    }
    let (a, b) = (a.project(a_axes), b.project(b_axes));
    let (mut ranks, distinct) = rank(&a.map_words(&|w, word| [word, &b.words()[w]].concat()));
    let b_ranks = ranks.split_off(a.len());
    [ranks, b_ranks].map(|ranks| Numbering::from_vec(ranks, distinct.len()))
}

/// Numbers for the rows and columns of a product, such that a row's and a column's fit in one
/// word together, and the way back from that word to a key.
pub(crate) struct Grid {
    pub(crate) rows: Numbering,
    pub(crate) columns: Numbering,
    /// The row number sits above this many bits of column number.
    pub(crate) column_bits: u32,
    layout: Layout,
    /// The coordinates of each row and column, if their numbers are ranks.
    ranked: Option<[Keys; 2]>,
}

impl Grid {
    /// Rows are the coordinates of `a` on `a_axes`, by which `a` must be sorted; columns are
    /// those of `b` on `b_axes`. It fails if even the ranks need more than 64 bits.
    pub(crate) fn new(a: &Keys, a_axes: &[usize], b: &Keys, b_axes: &[usize]) -> Result<Self> {
        let column_shape = shape::pick(b.shape(), b_axes);
        let layout = Layout::new(&shape::chain(&shape::pick(a.shape(), a_axes), &column_shape));
        if layout.words() == 1
            && let Some(rows) = Numbering::packed(a, a_axes)
            && let Some(columns) = Numbering::packed(b, b_axes)
        {
            let column_bits = layout.bits_from(a_axes.len(), 0);
            return Ok(Self { rows, columns, column_bits, layout, ranked: None });
        }
        let a = a.project(a_axes);
        let starts = a.run_starts(a_axes.len());
        let rows = Numbering::from_vec(starts.run_numbers(), starts.count());
        let (ranks, column_keys) = rank(&b.project(b_axes));
        let columns = Numbering::from_vec(ranks, column_keys.len());
        let (column_bits, ranked) = (columns.bits(), Some([a.filter(&starts), column_keys]));
        ensure!(
            rows.bits() + column_bits <= u64::BITS,
            TooLarge,
            "cannot index the product of operands with {} and {} entries",
            a.len(),
            b.len()
        );
        Ok(Self { rows, columns, column_bits, layout, ranked })
    }

    /// What to add to a column's number to get its cell in `row`.
    #[inline]
    pub(crate) fn row_base(&self, row: u64) -> u64 {
        row.unbounded_shl(self.column_bits)
    }

    /// The entries that have these cells and values.
    pub(crate) fn entries<V: Item>(&self, mut cells: Vec<u64>, values: Vec<V>) -> Entries<V> {
        cells.shrink_to_fit();
        Entries::new(self.keys(cells), values)
    }

    /// The keys, row axes first, of the given cells.
    pub(crate) fn keys(&self, cells: Vec<u64>) -> Keys {
        let Some([rows, columns]) = &self.ranked else {
            return Keys::new(self.layout.clone(), [cells]);
        };
        let (len, bits) = (cells.len(), self.column_bits);
        let rows = rows.take(&map::tabulate(len, |i| (cells[i] >> bits) as usize));
        let columns =
            columns.take(&map::tabulate(len, |i| (cells[i] & ((1 << bits) - 1)) as usize));
        let split = rows.shape().len();
        Keys::assemble(self.layout.shape(), len, &|axis| {
            Some(if axis < split { (&rows, axis) } else { (&columns, axis - split) })
        })
    }
}
