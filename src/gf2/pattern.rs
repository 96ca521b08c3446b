//! The ones of a matrix, among only the rows and columns that have any.

use crate::error::Result;
use crate::format::{Compressed, SparseArray, Stored, check_matrix};
use crate::kernel::keys::rank;
use crate::kernel::{Entries, Keys, Numbering};

/// Each of the two arrays has an item for the rows and one for the columns.
pub(super) struct Pattern {
    pub(super) shape: [usize; 2],
    /// The number in the matrix of each line that is kept, rising.
    pub(super) names: [Vec<usize>; 2],
    lines: [Compressed<bool, usize>; 2],
}

impl Pattern {
    pub(super) fn new(x: &impl SparseArray<bool>) -> Result<Self> {
        check_matrix(x)?;
        Self::of(&x.to_coo().entries.without(false))
    }

    fn of(ones: &Entries<bool>) -> Result<Self> {
        let [(rows, kept_rows), (columns, kept_columns)] =
            [0, 1].map(|axis| rank::rank(&ones.keys.project(&[axis])));
        let names = [kept_rows, kept_columns]
            .map(|it| Numbering::flat(&it, &[0]).map(|name| name as usize));
        let [rows, columns] = [rows, columns].map(|ranks| {
            move |start: usize, out: &mut [u64]| out.copy_from_slice(&ranks[start..][..out.len()])
        });
        let keys =
            Keys::unflatten(&names.each_ref().map(Vec::len), 1, ones.len(), [&rows, &columns]);
        let compact = Stored::new(ones.rekeyed(keys), false, &[0, 1]);
        let lines = [
            Compressed::from_axes(&compact, &[0], &[1], ["rows", "columns"])?,
            Compressed::from_axes(&compact, &[1], &[0], ["columns", "rows"])?,
        ];
        Ok(Self { shape: [ones.shape()[0], ones.shape()[1]], names, lines })
    }

    pub(super) fn transposed(mut self) -> Self {
        self.shape.reverse();
        self.names.reverse();
        self.lines.reverse();
        self
    }

    /// The rows that are kept, or with `side` 1 the columns.
    pub(super) fn count(&self, side: usize) -> usize {
        self.names[side].len()
    }

    /// The columns of a row, or with `side` 1 the rows of a column.
    pub(super) fn ones(&self, side: usize, line: usize) -> &[usize] {
        let lines = &self.lines[side];
        &lines.indices[lines.indptr[line]..lines.indptr[line + 1]]
    }
}
