//! The compressed core that `Gcxs`, `Csr` and `Csc` share.

use std::any::type_name;
use std::ops::Range;
use std::sync::Arc;

use super::{SparseIndex, Stored};
use crate::element::Element;
use crate::error::{Result, ensure, error};
use crate::kernel::{Column, Entries, Keys, memory, offsets, pack, parallel};
use crate::shape::{self, Layout, Progression};

/// A matrix stored a line at a time. A line is a row of a `Csr`, a column of a `Csc`, and one
/// position on the compressed axes of a `Gcxs`.
///
/// `indptr` has an item for each line and one more. It starts at zero, never falls, and ends at
/// the number of entries. Within a line, `indices` rise strictly and stay below `line_len`.
#[derive(Clone)]
pub(crate) struct Compressed<T, I> {
    pub(crate) line_len: usize,
    pub(crate) indptr: Vec<I>,
    pub(crate) indices: Vec<I>,
    pub(crate) values: Arc<Vec<T>>,
}

/// The number of positions in `shape`, which `what` has to index.
pub(crate) fn flat_length(shape: &[usize], what: &str) -> Result<usize> {
    shape::merged_length(shape).map_err(|error| error.within(format_args!("the {what}")))
}

impl<T: Element, I: SparseIndex> Compressed<T, I> {
    /// Compresses a tensor. Its `major` axes, flattened, number the lines, and its `minor` axes
    /// the places in a line. `names` says what to call the two in an error.
    pub(crate) fn from_axes(
        x: &Stored<T>,
        major: &[usize],
        minor: &[usize],
        names: [&str; 2],
    ) -> Result<Self> {
        let shape = x.shape();
        let lines = flat_length(&shape::pick(&shape, major), names[0])?;
        let line_len = flat_length(&shape::pick(&shape, minor), names[1])?;
        check_index_type::<I>(line_len, x.entries.len())?;
        let indptr = memory::try_zeroed(lines + 1, &format!("the indptr of the {}", names[0]))?;
        Ok(Self::from_sorted(
            &x.arrange(&shape::chain(major, minor)),
            major.len(),
            line_len,
            indptr,
        ))
    }

    /// Compresses canonical entries whose first `split` axes number the lines, into a zeroed
    /// `indptr`.
    fn from_sorted(
        entries: &Entries<T>,
        split: usize,
        line_len: usize,
        mut indptr: Vec<I>,
    ) -> Self {
        let axes: Vec<usize> = (0..entries.shape().len()).collect();
        let (major, minor) = axes.split_at(split);
        offsets::write_pointers(
            &Column::flat(&entries.keys, major),
            0,
            &mut indptr,
            I::from_position,
        );
        let indices = Column::flat(&entries.keys, minor).map(|i| I::from_position(i as usize));
        Self { line_len, indptr, indices, values: entries.values.clone() }
    }

    /// Checks a caller's parts. Lines that are out of order are sorted, and repeats are summed.
    pub(crate) fn from_parts(
        [lines, line_len]: [usize; 2],
        indptr: Vec<I>,
        indices: Vec<I>,
        values: Vec<T>,
    ) -> Result<Self> {
        let len = values.len();
        ensure!(
            indices.len() == len,
            Structure,
            "there are {} indices for {len} values",
            indices.len()
        );
        check_index_type::<I>(line_len, len)?;
        check_indptr(&indptr, lines, len)?;
        let matrix = Self { line_len, indptr, indices, values: Arc::new(values) };
        let checks = parallel::map_pieces(len, &|piece| matrix.check_lines(piece));
        if checks.into_iter().try_fold(true, |all, rising| rising.map(|rising| all & rising))? {
            return Ok(matrix);
        }
        Ok(Self::from_sorted(&matrix.entries().canonical(), 1, line_len, memory::zeroed(lines + 1)))
    }

    /// Checks the bounds of the indices in `piece`, and says whether they rise within each line.
    fn check_lines(&self, piece: Range<usize>) -> Result<bool> {
        let outside = |index: &I| index.to_position() >= self.line_len;
        if let Some(i) = self.indices[piece.clone()].iter().position(outside) {
            let (entry, limit) = (piece.start + i, self.line_len);
            let index = self.indices[entry];
            return Err(error!(
                OutOfBounds,
                "indices[{entry}] is {index}, but must be below {limit}"
            ));
        }
        let mut rising = true;
        self.for_lines(piece.start.saturating_sub(1)..piece.end, |_, entries| {
            rising &= self.indices[entries].is_sorted_by(|a, b| a < b);
        });
        Ok(rising)
    }

    pub(crate) fn lines(&self) -> usize {
        self.indptr.len() - 1
    }

    /// The entries of a line.
    #[inline]
    pub(crate) fn line(&self, line: usize) -> Range<usize> {
        self.indptr[line].to_position()..self.indptr[line + 1].to_position()
    }

    /// Calls `visit` with each line that has entries in `range`, and with those entries.
    #[inline]
    fn for_lines(&self, range: Range<usize>, visit: impl FnMut(usize, Range<usize>)) {
        offsets::for_rows(|line| self.indptr[line].to_position(), self.lines(), range, visit);
    }

    pub(crate) fn get(&self, line: usize, index: usize) -> Option<T> {
        let entries = self.line(line);
        let found = self.indices[entries.clone()].binary_search_by_key(&index, |i| i.to_position());
        found.ok().map(|i| self.values[entries.start + i])
    }

    /// The entries, in the shape `[lines, line_len]`.
    pub(crate) fn entries(&self) -> Entries<T> {
        let layout = Layout::new(&[self.lines(), self.line_len]);
        let (line_field, index_field) = (layout.field(0), layout.field(1));
        let words = (0..layout.words()).map(|word| {
            parallel::build(self.values.len(), &|start, out: &mut [u64]| {
                if word == line_field.word {
                    self.for_lines(start..start + out.len(), |line, entries| {
                        out[entries.start - start..entries.end - start]
                            .fill((line as u64) << line_field.shift);
                    });
                }
                if word == index_field.word {
                    for (key, index) in out.iter_mut().zip(&self.indices[start..]) {
                        *key |= index.to_position() as u64;
                    }
                }
            })
        });
        Entries::new(Keys::new(layout.clone(), words), self.values.clone())
    }

    /// The entries of the lines that `picks` select from axes of `lengths`, in the shape
    /// `[lines, line_len]`.
    pub(crate) fn entries_in(&self, picks: &[Progression], lengths: &[usize]) -> Entries<T> {
        if picks.iter().zip(lengths).all(|(pick, &length)| pick.is_whole(length)) {
            return self.entries();
        }
        let mut lines = vec![0];
        for (pick, length) in picks.iter().zip(lengths) {
            lines = lines
                .iter()
                .flat_map(|line| pick.span().step_by(pick.step).map(move |i| line * length + i))
                .collect();
        }
        lines.retain(|&line| !self.line(line).is_empty());
        let ranges: Vec<_> = lines.iter().map(|&line| self.line(line)).collect();
        let majors: Vec<usize> = lines
            .iter()
            .zip(&ranges)
            .flat_map(|(&line, range)| range.clone().map(move |_| line))
            .collect();
        let minors: Vec<usize> = ranges
            .iter()
            .flat_map(|range| &self.indices[range.clone()])
            .map(|i| i.to_position())
            .collect();
        let keys = pack::pack(&[self.lines(), self.line_len], &[&majors, &minors], majors.len());
        Entries::new(
            keys.expect("the indices are in bounds"),
            memory::concat_ranges(&self.values, &ranges),
        )
    }

    pub(crate) fn nbytes(&self) -> usize {
        size_of_val(&self.indptr[..])
            + size_of_val(&self.indices[..])
            + size_of_val(&self.values[..])
    }

    pub(crate) fn into_parts(self) -> (Vec<I>, Vec<I>, Vec<T>) {
        (self.indptr, self.indices, Arc::unwrap_or_clone(self.values))
    }
}

/// Checks that `I` can hold every index in a line and count every entry.
fn check_index_type<I: SparseIndex>(line_len: usize, entries: usize) -> Result<()> {
    let name = type_name::<I>();
    ensure!(
        line_len.saturating_sub(1) <= I::LIMIT,
        TooLarge,
        "indices up to {} do not fit in {name}; use usize indices",
        line_len - 1
    );
    ensure!(
        entries <= I::LIMIT,
        TooLarge,
        "{name} cannot count {entries} entries; use usize indices"
    );
    Ok(())
}

/// Checks that `indptr` divides `entries` entries among `lines` lines.
pub(crate) fn check_indptr<I: SparseIndex>(
    indptr: &[I],
    lines: usize,
    entries: usize,
) -> Result<()> {
    ensure!(
        indptr.len().checked_sub(1) == Some(lines),
        Structure,
        "indptr has {} items, but the shape needs {lines} + 1",
        indptr.len()
    );
    ensure!(indptr[0].to_position() == 0, Structure, "indptr starts at {}, not 0", indptr[0]);
    if let Some(i) = indptr.windows(2).position(|pair| pair[0] > pair[1]) {
        let (from, to) = (indptr[i], indptr[i + 1]);
        return Err(error!(Structure, "indptr falls from {from} to {to} at item {}", i + 1));
    }
    let last = indptr[lines];
    ensure!(
        last.to_position() == entries,
        Structure,
        "indptr ends at {last}, but there are {entries} entries"
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use crate::{Coo, Csc, Csr, ErrorKind};

    #[test]
    fn more_entries_than_the_index_type_counts_is_an_error() {
        let ones = |rows| Coo::from_dense(&Array2::from_elem((rows, 5), 1.0));
        assert_eq!(Csr::<f64, u8>::from_coo(&ones(51)).unwrap().indptr()[51], 255);
        let error = Csc::<f64, u8>::from_coo(&ones(52)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooLarge);
        assert_eq!(error.to_string(), "u8 cannot count 260 entries; use usize indices");
    }
}
