//! The dense table in which a row of a product is summed.

use crate::element::{Element, Total};
use crate::kernel::combine::mask::Ones;
use crate::kernel::keys::rank::rank;
use crate::kernel::{Keys, Numbering};
use crate::shape::Layout;

/// The largest table that stays in the L2 cache.
const CACHED_TABLE_BYTES: usize = 1 << 19;

/// A sum for each column, with two levels of bits that lead to the touched ones in order.
#[derive(Default)]
pub(super) struct Accumulator<W> {
    sums: Vec<Total<W>>,
    touched: Vec<u64>,
    touched_words: Vec<u64>,
}

impl<W: Element> Accumulator<W> {
    pub(super) fn resize(&mut self, columns: usize) {
        self.sums.resize(columns, Total::default());
        self.touched.resize(columns.div_ceil(64), 0);
        self.touched_words.resize(columns.div_ceil(64 * 64), 0);
    }

    /// Whether a row has enough terms to pay for a scan of the top level and, in a table too large
    /// for the cache, for a miss on each of them.
    pub(super) fn suits(&self, terms: usize) -> bool {
        let cached = size_of_val(&self.sums[..]) <= CACHED_TABLE_BYTES;
        !self.sums.is_empty()
            && self.touched_words.len() * if cached { 1 } else { 256 } <= 4 * terms
    }

    #[inline(always)]
    pub(super) fn add(&mut self, column: usize, term: W) {
        self.sums[column] = self.sums[column].add(term);
        self.touched[column / 64] |= 1 << (column % 64);
        self.touched_words[column / (64 * 64)] |= 1 << (column / 64 % 64);
    }

    /// Visits the touched columns in order, and clears them.
    #[inline(always)]
    pub(super) fn drain(&mut self, mut visit: impl FnMut(u64, W)) {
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

/// Numbers for the columns that have entries.
pub(super) struct Ranks {
    pub(super) of_entries: Vec<u64>,
    /// The column that each number stands for.
    pub(super) columns: Vec<u64>,
}

impl Ranks {
    pub(super) fn of(columns: &Numbering) -> Self {
        // An axis has at most 63 bits, and a column may have 64.
        let (of_entries, distinct) =
            rank(&Keys::new(Layout::new(&[1 << 32; 2]), [columns.to_vec()]));
        Self { of_entries, columns: distinct.into_words().swap_remove(0) }
    }
}
