//! The product of two sparse matrices, written straight into a compressed one.

use std::sync::Arc;

use super::Oriented;
use crate::element::Element;
use crate::error::Result;
use crate::format::{Compressed, SparseIndex, Storage, check_index_type};
use crate::kernel::Numbering;
use crate::kernel::keys::offsets;
use crate::kernel::keys::rank::Grid;
use crate::kernel::keys::select::SEARCH;
use crate::kernel::product::collect::Sink;
use crate::kernel::product::sparse;
use crate::kernel::product::sparse::SparseFactor;
use crate::kernel::runtime::memory;
use crate::shape::Pick;

/// `left` times `right`, with the orientation of `left`. Their inner lengths agree.
pub(super) fn multiply<T: Element, I: SparseIndex>(
    left: Oriented<'_, T, I>,
    right: &dyn Storage<T>,
) -> Result<Compressed<T, I>> {
    // Of a much larger operand, only the part that the other can meet is decoded.
    let (outline, inner) = (right.outline(), 1 - left.major);
    let mut picks = Pick::whole(&outline.shape);
    let mut left_keys = None;
    if left.lines.values.len() < outline.len / SEARCH {
        picks[0] =
            Pick::few(left_keys.insert(left.lines.keys()).distinct_on(inner), outline.shape[0]);
    }
    let right = right.select(&picks).arrange(&[left.major, inner]);
    let part = (right.len() < left.lines.values.len() / SEARCH).then(|| {
        let mut picks = Pick::whole(&[left.lines.lines(), left.lines.line_len]);
        picks[inner] = Pick::few(right.keys.distinct_on(left.major), outline.shape[0]);
        left.lines.select([&picks[0], &picks[1]])
    });
    let (keys, values) = match &part {
        Some(part) => (part.keys.clone(), &part.values[..]),
        None => (left_keys.unwrap_or_else(|| left.lines.keys()), left.lines.values),
    };
    let operands = [(&keys, values), (&right.keys, &right.values[..])];
    // By columns, the operands hold their transposes, which multiply the other way round.
    let [(a, a_values), (b, b_values)] = [operands[left.major], operands[1 - left.major]];
    let (lines, line_len) = (a.shape()[0], b.shape()[1]);
    check_index_type::<I>(line_len, 0)?;

    let grid = Grid::new(a, &[0], b, &[1])?;
    let indptr = memory::try_zeroed(lines + 1, "the indptr of the product")?;
    let mut structure = Structure { grid: &grid, indptr, indices: Vec::new() };
    let values = sparse::multiply(
        &grid,
        SparseFactor { inner: Numbering::flat(a, &[1]), values: a_values },
        SparseFactor { inner: Numbering::flat(b, &[0]), values: b_values },
        &mut structure,
    )?;
    let Structure { mut indptr, mut indices, .. } = structure;
    offsets::close_gaps(&mut indptr);
    indices.shrink_to_fit();
    Ok(Compressed { line_len, indptr, indices, values: Arc::new(values) })
}

/// The index arrays so far. The pointer after a line with no entries is still zero.
struct Structure<'a, I> {
    grid: &'a Grid,
    indptr: Vec<I>,
    indices: Vec<I>,
}

impl<I: SparseIndex> Sink for Structure<'_, I> {
    fn reserve(&mut self, more: usize) -> Result<()> {
        memory::try_reserve(&mut self.indices, more, "the product")
    }

    fn append(&mut self, cells: &mut Vec<u64>) -> Result<()> {
        let (before, len) = (self.indices.len(), cells.len());
        check_index_type::<I>(0, before + len)?;
        let keys = self.grid.keys(std::mem::take(cells));
        Numbering::flat(&keys, &[0]).for_blocks(0..len, &mut |start, lines| {
            for (end, &line) in (before + start + 1..).zip(lines) {
                self.indptr[line as usize + 1] = I::from_position(end);
            }
        });
        Numbering::flat(&keys, &[1]).for_blocks(0..len, &mut |_, indices| {
            self.indices.extend(indices.iter().map(|&index| I::from_position(index as usize)));
        });
        // The buffer goes back to be used again.
        *cells = keys.into_words().swap_remove(0);
        Ok(())
    }
}
