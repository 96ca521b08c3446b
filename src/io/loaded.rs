//! What the readers of every format have in common.

use std::fmt;

use crate::element::{DType, Element};
use crate::error::{Result, ensure, error};
use crate::format::{Bsr, Coo, Gcxs, Storage};
use crate::kernel::{Entries, Mask};
use crate::shape::{self, Dims};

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

/// What reading has found out about a file.
#[derive(Default)]
pub(crate) struct Reading {
    pub(super) index_base: Option<usize>,
    pub(super) text: Option<TextInfo>,
}

impl Reading {
    /// Canonical entries from those that a text file lists, and how it was read.
    pub(super) fn of_listed<T: Element>(
        listed: Entries<T>,
        base: usize,
        info: TextInfo,
    ) -> (Entries<T>, Self) {
        let (len, entries) = (listed.len(), listed.canonical());
        let text = Some(TextInfo { repeats: len - entries.len(), ..info });
        (entries, Self { index_base: Some(base), text })
    }
}

/// Those of all the `items` of `shape` that are not a plain zero.
pub(super) fn dense_entries<T: Element>(
    shape: &[usize],
    items: &[T],
    column_major: bool,
) -> Entries<T> {
    let mut axes: Dims = (0..shape.len()).collect();
    if column_major {
        axes.reverse();
    }
    let stored = Mask::of(items, |item: T| !item.is_identical(T::default()));
    Entries::from_dense(&shape::pick(shape, &axes), items, &stored).arrange(&axes)
}

/// A tensor in the format nearest to its file's.
pub(super) enum Loaded<T> {
    /// With the axes to compress, if the file names any.
    Coordinates(Coo<T>, Option<Vec<usize>>),
    Compressed(Gcxs<T>),
    Blocks(Bsr<T>),
}

impl<T: Element> Loaded<T> {
    pub(super) fn into_blocks(self) -> Result<Bsr<T>> {
        let Self::Blocks(x) = self else {
            return Err(error!(
                Format,
                "it has no blocks; load it as a Csr, and choose their shape in from_csr"
            ));
        };
        Ok(x)
    }

    pub(super) fn into_coo(self) -> Coo<T> {
        match self {
            Self::Coordinates(x, _) => x,
            Self::Blocks(x) => Coo::computed(x.stored().entries, T::default()),
            Self::Compressed(x) => {
                let stored = x.stored();
                drop(x);
                stored.into_coo()
            }
        }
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
