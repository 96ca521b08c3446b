//! What the readers of every format have in common.

use std::fmt;

use crate::element::{DType, Number};
use crate::error::{Result, ensure};
use crate::format::Untyped;

/// How a text file was read; see [`FileInfo`](crate::FileInfo). It displays as a sentence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextInfo {
    /// The lines above the data that were taken for a title or for column names.
    pub title_lines: usize,
    /// The first columns, which were passed over.
    pub skipped_columns: usize,
    /// The columns after those, each of which is an axis.
    pub index_columns: usize,
    /// The last columns: none for a pattern, and two for the parts of a complex number.
    pub value_columns: usize,
    /// The entries that had the position of an earlier one, and were added to it.
    pub repeats: usize,
    /// For a file that lists every item, whether the first axis varies fastest.
    pub column_major: Option<bool>,
    /// Whether the file has as many entries as its header states, but no line end after the last. Some
    /// programs write none, but a file that was cut off within its last value looks the same.
    pub may_be_cut: bool,
}

impl fmt::Display for TextInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count: usize| if count == 1 { "" } else { "s" };
        if self.may_be_cut {
            f.write_str("the last line has no line end, so its value may be cut off; ")?;
        }
        if self.title_lines > 0 {
            write!(
                f,
                "{} line{} of titles or column names skipped; ",
                self.title_lines,
                plural(self.title_lines)
            )?;
        }
        if let Some(column_major) = self.column_major {
            return write!(
                f,
                "every item listed, with the {} axis varying fastest",
                if column_major { "first" } else { "last" }
            );
        }
        let mut first = 1;
        for (count, role) in [
            (self.skipped_columns, "skipped"),
            (self.index_columns, "as axes"),
            (self.value_columns, "as values"),
        ] {
            match count {
                0 => {}
                1 => write!(f, "column {first} {role}; ")?,
                _ => write!(f, "columns {first} to {} {role}; ", first + count - 1)?,
            }
            first += count;
        }
        let pattern = if self.value_columns == 0 { "no values, so each entry is 1; " } else { "" };
        write!(f, "{pattern}{} repeated position{} summed", self.repeats, plural(self.repeats))
    }
}

/// How the entries lie in a file.
#[derive(Debug)]
pub enum Description {
    /// The file can only be read whole.
    Whole,
    /// The offset of a `.tns` file's first entry in its text, and some bytes from there on.
    Lines(usize, Vec<u8>),
    /// A `.tns` file's shape, what its indices count from, and whether its last value may be cut.
    Settled(Vec<usize>, usize, bool),
    /// For each band of an npz file, where its entries start and end, and then its lines.
    Bands(Vec<[usize; 4]>),
}

/// What reading has found out about a file.
#[derive(Default)]
pub(crate) struct Reading {
    pub(super) index_base: Option<usize>,
    pub(super) text: Option<TextInfo>,
    pub(super) names_arrangement: bool,
}

impl Reading {
    /// The tensor whose entries a text file lists, and how it was read.
    pub(super) fn of_listed(listed: Untyped, base: usize, info: TextInfo) -> (Untyped, Self) {
        let (len, x) = (listed.keys.len(), listed.canonical());
        let text = Some(TextInfo { repeats: len - x.keys.len(), ..info });
        (x, Self { index_base: Some(base), text, ..Self::default() })
    }

    /// How a text file was read that lists every item.
    pub(super) fn of_dense(info: TextInfo) -> Self {
        Self { text: Some(info), ..Self::default() }
    }

    /// How a file was read whose indices count from `base`, and of which there is no more to say.
    pub(super) fn from_base(base: usize) -> Self {
        Self { index_base: Some(base), ..Self::default() }
    }
}

/// Checks that a file's stated element type may be loaded as `wanted`.
pub(super) fn check_conversion(stated: DType, wanted: DType) -> Result<()> {
    ensure!(
        stated.can_cast(wanted),
        DType,
        "it holds {stated}, which does not convert to {wanted} without loss; load it as {stated}"
    );
    Ok(())
}

/// Checks that a `number` of the `stated` type stays the same as a `wanted`.
pub(super) fn check_exact(number: Number, stated: DType, wanted: DType) -> Result<()> {
    ensure!(
        wanted.holds(number),
        DType,
        "it holds the {stated} {number}, which {wanted} cannot hold exactly"
    );
    Ok(())
}
