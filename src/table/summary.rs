//! What became of a table's rows, and what was guessed on the way.

/// A guess that may have been wrong.
#[derive(Clone, Copy)]
pub(super) enum Doubt {
    DataAsHeader,
    Encoding,
    RowAsComment,
    CommentAsRow,
    LongRow,
    CutOff,
}

/// What to say of each [`Doubt`], after its line.
const WARNINGS: [&str; 6] = [
    "it is taken for the header, but looks like data; set header to false, or to true if it has the names",
    "it is not in UTF-8, and is taken for Windows-1252; set encoding to the file's",
    "it and any like it are taken for comments, but could be rows; set comments to false, or to true if they are comments",
    "it and any like it are taken for rows, but could be comments; set comments to true, or to false if they are rows",
    "it has more fields than most rows, so a label or a value may have been cut at a separator",
    "it alone lacks fields and a line end, so the file may be cut off; if the row is whole, end the line",
];

/// The first line that raised each [`Doubt`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Doubts([Option<usize>; WARNINGS.len()]);

impl Doubts {
    pub(super) fn note(&mut self, doubt: Doubt, line: usize) {
        let first = &mut self.0[doubt as usize];
        *first = Some(first.map_or(line, |it| it.min(line)));
    }

    /// Takes in the doubts of other lines, which are numbered from `first`.
    pub(super) fn absorb(&mut self, other: Self, first: usize) {
        for (own, other) in self.0.iter_mut().zip(other.0) {
            *own = own.iter().copied().chain(other.map(|line| first + line)).min();
        }
    }
}

/// What became of the rows of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of rows that were used.
    pub rows: usize,
    /// The number of rows that had an empty label, or a value or a date that was empty or `n/a`.
    pub skipped: usize,
    pub(super) doubts: Doubts,
}

impl Summary {
    /// A message for each guess that may have been wrong, with its line and the setting that settles it.
    /// The library prints nothing, so a program should pass these on to its user.
    ///
    /// ```
    /// let (_, summary) = tenuis::table::Table::new([0, 1]).read(&b"196,242\n186,302\n"[..])?;
    /// assert!(summary.warnings()[0].starts_with("line 1: it is taken for the header"));
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    pub fn warnings(&self) -> Vec<String> {
        let warning =
            |(line, text): (&Option<usize>, &str)| line.map(|line| format!("line {line}: {text}"));
        self.doubts.0.iter().zip(WARNINGS).filter_map(warning).collect()
    }
}
