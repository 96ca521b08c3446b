//! A compressed matrix in borrowed slices: its rules, and everything that only reads it.

use std::any::type_name;
use std::ops::Range;

use super::SparseIndex;
use crate::element::Element;
use crate::error::{Result, ensure, error};
use crate::kernel::combine::map;
use crate::kernel::keys::select::{self, SEARCH};
use crate::kernel::keys::{offsets, pack};
use crate::kernel::runtime::simd::{AHEAD, prefetch_items};
use crate::kernel::runtime::{copy, parallel};
use crate::kernel::{BLOCK, Entries, Keys, Numbering};
use crate::shape::{Pick, Sieve};

/// From this mean length up, a search in each line beats a pass over all their indices.
const LONG_LINE: usize = 256;

/// The borrowed form of [`Compressed`](super::Compressed), with the same invariants, except that
/// `indptr` need not start at zero: its first item stands for the start of `indices`.
#[derive(Clone, Copy)]
pub(crate) struct Lines<'a, T, I> {
    pub(crate) line_len: usize,
    pub(crate) indptr: &'a [I],
    pub(crate) indices: &'a [I],
    pub(crate) values: &'a [T],
}

impl<T: Element, I: SparseIndex> Lines<'_, T, I> {
    /// Checks a caller's parts for `lines` lines. The one rule that can be mended, that indices
    /// rise within a line, gives the first line that breaks it instead of an error.
    pub(crate) fn check(&self, lines: usize) -> Result<Option<usize>> {
        let len = self.values.len();
        ensure!(
            self.indices.len() == len,
            Structure,
            "there are {} indices for {len} values",
            self.indices.len()
        );
        check_index_type::<I>(self.line_len, len)?;
        check_indptr(self.indptr, lines, len)?;
        let checks = parallel::map_pieces(len, &|piece| self.check_lines(piece));
        checks
            .into_iter()
            .try_fold(None, |first, unsorted| unsorted.map(|unsorted| first.or(unsorted)))
    }

    /// Checks the bounds of the indices in `piece`, and finds a line in which they do not rise.
    fn check_lines(&self, piece: Range<usize>) -> Result<Option<usize>> {
        let outside = |index: &I| index.as_usize() >= self.line_len;
        let own = &self.indices[piece.clone()];
        if map::any(own, |index| outside(&index))
            && let Some(i) = own.iter().position(outside)
        {
            let (entry, limit) = (piece.start + i, self.line_len);
            let index = self.indices[entry];
            return Err(error!(
                OutOfBounds,
                "indices[{entry}] is {index}, but must be below {limit}"
            ));
        }
        // Where all is well, an index fails to rise only at the start of a line.
        let (pairs, mut unsorted) = (piece.start.saturating_sub(1)..piece.end, None);
        let falls = |pair: &[I]| usize::from(pair[0] >= pair[1]);
        let mut unexplained: usize = self.indices[pairs.clone()].windows(2).map(falls).sum();
        self.for_lines(pairs.clone(), |_, entries| {
            unexplained -= self.indices[entries.end - 1..pairs.end].get(..2).map_or(0, falls);
        });
        self.for_lines(if unexplained > 0 { pairs } else { 0..0 }, |line, entries| {
            if !self.indices[entries].is_sorted_by(|a, b| a < b) {
                unsorted.get_or_insert(line);
            }
        });
        Ok(unsorted)
    }

    pub(crate) fn lines(&self) -> usize {
        self.indptr.len() - 1
    }

    /// Where a line starts in `indices`.
    #[inline]
    pub(crate) fn start(&self, line: usize) -> usize {
        self.indptr[line].as_usize() - self.indptr[0].as_usize()
    }

    /// The entries of a line.
    #[inline]
    pub(crate) fn line(&self, line: usize) -> Range<usize> {
        self.start(line)..self.start(line + 1)
    }

    /// The matrix of some neighbouring lines.
    pub(crate) fn band(self, lines: Range<usize>) -> Self {
        let entries = self.start(lines.start)..self.start(lines.end);
        Self {
            indptr: &self.indptr[lines.start..=lines.end],
            indices: &self.indices[entries.clone()],
            values: &self.values[entries],
            ..self
        }
    }

    /// Calls `visit` with each line that has entries in `range`, and with those entries.
    #[inline]
    pub(crate) fn for_lines(&self, range: Range<usize>, visit: impl FnMut(usize, Range<usize>)) {
        offsets::for_rows(|line| self.start(line), self.lines(), range, visit);
    }

    pub(crate) fn get(&self, line: usize, index: usize) -> Option<T> {
        let entries = self.line(line);
        let found = self.indices[entries.clone()].binary_search_by_key(&index, |i| i.as_usize());
        found.ok().map(|i| self.values[entries.start + i])
    }

    /// The positions, in the shape `[lines, line_len]`.
    pub(crate) fn keys(&self) -> Keys {
        self.keys_in(&[self.lines(), self.line_len], 1)
    }

    /// The positions in a `shape` whose first `split` axes number the lines.
    pub(crate) fn keys_in(&self, shape: &[usize], split: usize) -> Keys {
        self.keys_as(shape, split, |line| line)
    }

    /// As [`keys_in`](Self::keys_in), with another `number`, which rises, for each line.
    fn keys_as(
        &self,
        shape: &[usize],
        split: usize,
        number: impl Fn(usize) -> usize + Sync,
    ) -> Keys {
        let lines = |start: usize, out: &mut [u64]| {
            offsets::read_rows(|line| self.start(line), self.lines(), start, out, &number);
        };
        let indices = |start: usize, out: &mut [u64]| {
            map::assign(out, &self.indices[start..], |index| index.as_usize() as u64);
        };
        Keys::unflatten(shape, split, self.values.len(), [&lines, &indices])
    }

    /// The entries that the picks of lines and of indices select, in the shape `[lines, line_len]`.
    pub(crate) fn select(&self, [lines, indices]: [&Pick; 2]) -> Entries<T> {
        let (span, shape) = (lines.span(), [self.lines(), self.line_len]);
        let (band, is_partial) = (self.band(span.clone()), indices.count() < self.line_len);
        if span.len() > lines.count() || is_partial && band.values.len() >= LONG_LINE * span.len() {
            return self.search([lines, indices]);
        }
        let keys = || band.keys_as(&shape, 1, |line| span.start + line);
        if !is_partial {
            return Entries::new(keys(), copy::to_vec(band.values));
        }
        let kept = select::mark(indices, self.line_len, band.indices.len(), &|start, out| {
            map::assign(out, &band.indices[start..], |index| index.as_usize() as u64);
        });
        let values = kept.select(band.values, |value| value);
        if values.len() > band.values.len() / SEARCH {
            return Entries::new(keys().filter(&kept), values);
        }
        let line_of =
            |i| parallel::partition_point(0..span.len(), |line| band.start(line + 1) <= i);
        let coords =
            [kept.map(|i| span.start + line_of(i)), kept.select(band.indices, I::as_usize)];
        let keys = pack::pack(&shape, &[&coords[0], &coords[1]], values.len());
        Entries::new(keys.expect("they are positions of the matrix"), values)
    }

    /// [`select`](Self::select), a line at a time.
    fn search(&self, [lines, indices]: [&Pick; 2]) -> Entries<T> {
        let (span, is_partial) = (indices.span(), indices.count() < self.line_len);
        let sieve = match indices {
            Pick::List(list) => Some(Sieve::new(list, self.line_len)),
            Pick::Slice(_) => None,
        };
        // Each part is a range of the entries of one line.
        let parts = parallel::map_pieces(lines.count(), &|piece| {
            let mut parts = Vec::new();
            for i in piece {
                if i + AHEAD < lines.count() {
                    prefetch_items(self.indptr, lines.get(i + AHEAD), 2);
                }
                let line = lines.get(i);
                let mut entries = self.line(line);
                prefetch_items(self.indices, entries.start, entries.len());
                if is_partial {
                    let own = &self.indices[entries.clone()];
                    let [start, end] = [span.start, span.end]
                        .map(|end| own.partition_point(|it| it.as_usize() < end));
                    entries = entries.start + start..entries.start + end;
                }
                match &sieve {
                    Some(sieve) => {
                        let passed =
                            entries.filter(|&i| sieve.passes(self.indices[i].as_usize() as u64));
                        parts.extend(passed.map(|i| (line, i..i + 1)));
                    }
                    None => parts.extend((!entries.is_empty()).then_some((line, entries))),
                }
            }
            parts
        });
        let (numbers, ranges): (Vec<_>, Vec<_>) = parts.into_iter().flatten().unzip();

        let (found, mut end) = (copy::concat_ranges(self.indices, &ranges), 0);
        let ends = ranges.iter().map(|range| {
            end += range.len();
            I::from_position(end)
        });
        let indptr: Vec<I> = [I::default()].into_iter().chain(ends).collect();
        let values = copy::concat_ranges(self.values, &ranges);
        let shape = [self.lines(), self.line_len];
        let keys = Lines { indptr: &indptr, indices: &found, values: &values, ..*self }.keys_as(
            &shape,
            1,
            |line| numbers[line],
        );
        let entries = Entries::new(keys, values);
        if span.len() == indices.count() || sieve.is_some() {
            entries
        } else {
            entries.select(&[&Pick::all(shape[0]), indices])
        }
    }

    /// The value, or zero, at each line and index.
    pub(crate) fn look_up(&self, lines: &Numbering, indices: &Numbering) -> Vec<T> {
        parallel::build(lines.len(), &|start, out| {
            let (numbers, wanted) = (&mut [0; BLOCK][..out.len()], &mut [0; BLOCK][..out.len()]);
            lines.read(start, numbers);
            indices.read(start, wanted);
            for (i, out) in out.iter_mut().enumerate() {
                if let Some(&later) = numbers.get(i + 2 * AHEAD) {
                    prefetch_items(self.indptr, later as usize, 2);
                    let soon = self.line(numbers[i + AHEAD] as usize);
                    prefetch_items(self.indices, soon.start, soon.len());
                    prefetch_items(self.values, soon.start, soon.len());
                }
                *out = self.get(numbers[i] as usize, wanted[i] as usize).unwrap_or_default();
            }
        })
    }

    pub(crate) fn nbytes(&self) -> usize {
        size_of_val(self.indptr) + size_of_val(self.indices) + size_of_val(self.values)
    }
}

/// Checks that `I` can hold every index in a line and count every entry.
pub(crate) fn check_index_type<I: SparseIndex>(line_len: usize, entries: usize) -> Result<()> {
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
    ensure!(indptr[0].as_usize() == 0, Structure, "indptr starts at {}, not 0", indptr[0]);
    if let Some(i) = indptr.windows(2).position(|pair| pair[0] > pair[1]) {
        let (from, to) = (indptr[i], indptr[i + 1]);
        return Err(error!(Structure, "indptr falls from {from} to {to} at item {}", i + 1));
    }
    let last = indptr[lines];
    ensure!(
        last.as_usize() == entries,
        Structure,
        "indptr ends at {last}, but there are {entries} entries"
    );
    Ok(())
}
