//! The Matrix Market exchange format (Boisvert, Pozo and Remington, NISTIR 5935), with the common
//! extension to vectors.

mod read;
mod write;

use std::fmt;

pub(super) use read::{Reader, has_banner, unfold};
pub(super) use write::{MtxSettings, save};

use crate::element::Number;
use crate::format::Untyped;
use crate::format::values::Values;
use crate::kernel::Numbering;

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

    /// The value that this symmetry puts across the diagonal from `number`.
    fn mirror(self, number: Number) -> Number {
        match (self, number) {
            (Self::SkewSymmetric, Number::Signed(n)) => Number::Signed(n.wrapping_neg()),
            (Self::SkewSymmetric, Number::Real(x)) => Number::Real(-x),
            (Self::SkewSymmetric, Number::Complex(z)) => Number::Complex(-z),
            (Self::Hermitian, Number::Complex(z)) => Number::Complex(z.conj()),
            _ => number,
        }
    }

    /// The entries that this symmetry puts across the diagonal from those of `x`, which are in row-major
    /// order. They are in the order of the entries that they mirror.
    fn mirrored(self, x: &Untyped) -> Untyped {
        let values = Values::from_numbers(x.dtype(), x.keys.len(), &|start, out| {
            x.values.read(start, out);
            out.iter_mut().for_each(|number| *number = self.mirror(*number));
        });
        Untyped::new(x.keys.project(&[1, 0]), values)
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
fn where_rows_and_columns(x: &Untyped, test: fn(u64, u64) -> bool) -> Untyped {
    let [rows, columns] = [0, 1].map(|axis| Numbering::flat(&x.keys, &[axis]));
    x.clone().filter(&rows.mark_pairs(&columns, test))
}

/// Whether a matrix has only zeros on its diagonal.
fn has_blank_diagonal(x: &Untyped) -> bool {
    where_rows_and_columns(x, |row, column| row == column).without_zeros().keys.len() == 0
}

/// The row and column of each item of a dense file, column by column.
fn dense_order(shape: [usize; 2], symmetry: Symmetry) -> impl Iterator<Item = [usize; 2]> {
    let first_row = move |column: usize| {
        if symmetry == Symmetry::General { 0 } else { column + symmetry.skipped() }
    };
    let columns = if shape[0] == 0 { 0 } else { shape[1] };
    (0..columns).flat_map(move |column| (first_row(column)..shape[0]).map(move |row| [row, column]))
}
