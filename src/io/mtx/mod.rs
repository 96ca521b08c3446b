//! The Matrix Market exchange format (Boisvert, Pozo and Remington, NISTIR 5935), with the common
//! extension to vectors.

mod read;
mod write;

use std::fmt;

pub(super) use read::{Reader, has_banner, unfold};
pub(super) use write::{MtxSettings, save};

use crate::element::{Element, math};
use crate::kernel::{Entries, Numbering};

/// The symmetry by which a Matrix Market file leaves out the upper triangle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Symmetry {
    /// None: every entry is written.
    #[default]
    General,
    /// The matrix equals its transpose.
    Symmetric,
    /// The matrix equals the negative of its transpose.
    SkewSymmetric,
    /// The matrix equals its conjugate transpose.
    Hermitian,
}

impl Symmetry {
    const ALL: [Self; 4] = [Self::General, Self::Symmetric, Self::SkewSymmetric, Self::Hermitian];

    /// The entries that this symmetry implies across the diagonal from those of a square matrix.
    fn mirror<T: Element>(self, entries: &Entries<T>) -> Entries<T> {
        let transposed = entries.arrange(&[1, 0]);
        match self {
            Self::General | Self::Symmetric => transposed,
            Self::SkewSymmetric => transposed.map(math::negative),
            Self::Hermitian => transposed.map(math::conjugate),
        }
    }

    /// How far below the diagonal the part that a file holds begins.
    fn skipped(self) -> usize {
        usize::from(self == Self::SkewSymmetric)
    }
}

/// The name in a file's banner.
impl fmt::Display for Symmetry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").replace("Skew", "skew-").to_lowercase())
    }
}

/// The entries of a matrix whose row and column pass `test`.
fn where_rows_and_columns<T: Element>(
    entries: &Entries<T>,
    test: impl Fn(u64, u64) -> bool + Sync + Copy,
) -> Entries<T> {
    let [rows, columns] = [0, 1].map(|axis| Numbering::flat(&entries.keys, &[axis]));
    entries.clone().filter(&rows.mark_pairs(&columns, test))
}

/// The row and column of each item of a dense file, column by column.
fn dense_order(shape: [usize; 2], symmetry: Symmetry) -> impl Iterator<Item = [usize; 2]> {
    let first_row = move |column: usize| {
        if symmetry == Symmetry::General { 0 } else { column + symmetry.skipped() }
    };
    let columns = if shape[0] == 0 { 0 } else { shape[1] };
    (0..columns).flat_map(move |column| (first_row(column)..shape[0]).map(move |row| [row, column]))
}
