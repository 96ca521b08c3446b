//! The data lines of a text file, parsed in parallel.

mod piece;

pub(in crate::io) use piece::Columns;
use piece::{Marks, ParsedLines};

use super::lines::{at_line, cut_lines};
use super::{Fields, TextLines, numbers};
use crate::element::DType;
use crate::error::{Result, ensure};
use crate::format::values::Values;
use crate::io::loaded::{check_conversion, check_exact};
use crate::kernel::Keys;
use crate::kernel::runtime::{memory, parallel};
use crate::shape::{self, Layout};

/// The text read at once.
const BLOCK_BYTES: usize = 8 << 20;

/// Every data line of a file.
pub(in crate::io) struct Body {
    pieces: Vec<ParsedLines>,
    /// The type that the values were parsed as.
    dtype: DType,
    /// The last line, if it has no line end.
    unended: Vec<u8>,
}

/// What the rules for a whole file need to know of its data lines, or of some of them.
#[derive(Debug, Default)]
pub struct Tally {
    /// The entries that the lines list.
    pub len: usize,
    /// The indices that are zero. Counting stops from two on.
    pub zeros: usize,
    /// For each axis, one more than the greatest index. It is empty if there are no entries.
    pub ends: Vec<usize>,
    /// The last line, if it has no line end.
    pub unended: Vec<u8>,
}

impl Tally {
    /// The tally of these lines and of the `later` ones.
    #[must_use]
    pub fn and(self, mut later: Self) -> Self {
        later.ends.resize(later.ends.len().max(self.ends.len()), 0);
        later.ends.iter_mut().zip(self.ends).for_each(|(end, own)| *end = own.max(*end));
        let unended = [self.unended, later.unended].concat();
        Self { len: self.len + later.len, zeros: self.zeros + later.zeros, unended, ..later }
    }

    /// Checks the `stated` number of entries, and says whether the last of them may still have lost digits.
    pub(in crate::io) fn check_len(&self, stated: Option<usize>) -> Result<bool> {
        let may_be_cut = stated.is_some() && !Fields::of(&self.unended).items.is_empty();
        let (stated, len) = (stated.unwrap_or(self.len), self.len);
        let cause = if len < stated { "the file may be cut off" } else { "correct the header" };
        ensure!(
            len == stated,
            Format,
            "the header promises {stated} entries, but there are {len}; {cause}"
        );
        Ok(may_be_cut)
    }
}

impl Body {
    /// Whether the first data line, which is next, ends in a complex number.
    pub(in crate::io) fn looks_complex(first: &Fields) -> bool {
        first.items.last().is_some_and(|value| numbers::is_complex(value))
    }

    /// Parses the rest of `lines`, for a tensor of type `wanted`.
    pub(in crate::io) fn parse(
        mut lines: TextLines<'_>,
        columns: Columns,
        wanted: DType,
    ) -> Result<Self> {
        columns.stated.map_or(Ok(()), |stated| check_conversion(stated, wanted))?;
        let dtype = columns.stated.unwrap_or(wanted);
        let separator =
            lines.peek(1, |_| true)?.first().map_or(b' ', |line| Fields::of(&line.text).separator);
        let (mut body, mut marks) =
            (Self { pieces: Vec::new(), dtype, unended: Vec::new() }, Marks::default());
        let (mut number, mut len) = (lines.passed() + 1, 0);
        loop {
            let block = lines.next_block(BLOCK_BYTES, number)?;
            if block.is_empty() {
                return marks.check().map(|()| Self { unended: lines.into_unended(), ..body });
            }
            let cuts = cut_lines(block);
            for parsed in parallel::map(cuts.len(), &|i| {
                ParsedLines::parse(&block[cuts[i].clone()], columns, dtype, separator)
            }) {
                let mut piece = parsed.map_err(|(line, error)| at_line(error, number + line))?;
                piece.count_lines_from(number);
                marks.absorb(&piece.marks);
                (number, len) = (number + piece.lines, len + piece.len());
                body.pieces.extend(Some(piece).filter(|piece| piece.len() > 0));
            }
            memory::ensure_room(len as f64, 32, "the tensor")?;
        }
    }

    pub(in crate::io) fn len(&self) -> usize {
        self.pieces.iter().map(ParsedLines::len).sum()
    }

    pub(in crate::io) fn tally(&self) -> Tally {
        let first = Tally { unended: self.unended.clone(), ..Tally::default() };
        self.pieces.iter().fold(first, |all, piece| {
            let zeros = if all.zeros < 2 { piece.zeros() } else { 0 };
            let ends = piece.extents.iter().map(|extent| extent.most.0 + 1).collect();
            all.and(Tally { len: piece.len(), zeros, ends, unended: Vec::new() })
        })
    }

    /// The positions, in the order of the file.
    pub(in crate::io) fn keys(&self, shape: &[usize], base: usize) -> Result<Keys> {
        shape::check_shape(shape)?;
        for (axis, extent) in self.pieces.iter().flat_map(|piece| piece.extents.iter().enumerate())
        {
            for (index, line) in [extent.least, extent.most] {
                ensure!(
                    (base..base + shape[axis]).contains(&index),
                    OutOfBounds,
                    "line {line}: index {index} in column {} is outside an axis of length {} that counts from {base}",
                    axis + 1,
                    shape[axis]
                );
            }
        }
        let layout = Layout::new(shape);
        let words = (0..layout.words()).map(|word| {
            let (mut out, pieces) = (memory::zeroed(self.len()), &self.pieces);
            parallel::for_parts(&mut out, pieces.len(), &|i| pieces[i].len(), &|i, out| {
                pieces[i].write_word(&layout, word, base, out);
            });
            out
        });
        Ok(Keys::new(layout.clone(), words))
    }

    /// The values, in the order of the file.
    pub(in crate::io) fn values(self, wanted: DType) -> Result<Values> {
        // Only a 64-bit integer can change in a conversion that NumPy calls safe.
        if self.dtype.is_integer() && self.dtype.size() == 8 && !wanted.is_integer() {
            for piece in &self.pieces {
                (0..piece.len()).try_for_each(|i| {
                    check_exact(piece.value(i, self.dtype), self.dtype, wanted)
                })?;
            }
        }
        let starts: Vec<usize> = self
            .pieces
            .iter()
            .scan(0, |end, piece| Some(std::mem::replace(end, *end + piece.len())))
            .collect();
        Ok(Values::from_numbers(wanted, self.len(), &|start, mut out| {
            let first = starts.partition_point(|&it| it <= start) - 1;
            let (mut pieces, mut skip) = (self.pieces[first..].iter(), start - starts[first]);
            while let Some(piece) = pieces.next().filter(|_| !out.is_empty()) {
                let count = out.len().min(piece.len() - skip);
                for (i, out) in
                    (std::mem::take(&mut skip)..).zip(parallel::take_front(&mut out, count))
                {
                    *out = piece.value(i, self.dtype);
                }
            }
        }))
    }
}
