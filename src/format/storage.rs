//! How a format hands its entries to a function.

use super::Stored;
use crate::shape::Progression;

/// The private half of [`SparseArray`](super::SparseArray).
pub(crate) trait Storage<T> {
    /// The entries, in the order in which the format keeps them.
    fn stored(&self) -> Stored<T>;
    /// Some of the entries, including all that `picks` select. A format leaves out what its order
    /// lets it skip.
    fn stored_near(&self, _picks: &[Progression]) -> Stored<T> {
        self.stored()
    }
    /// The stored value at a position inside the shape.
    fn stored_at(&self, index: &[usize]) -> Option<T>;
    fn arrangement(&self) -> Arrangement<'_>;
}

/// How a format orders and indexes its entries.
pub(crate) enum Arrangement<'a> {
    Coordinates,
    /// `Gcxs` with these compressed axes.
    Compressed(&'a [usize]),
    /// `Csr` (0) or `Csc` (1).
    Matrix(usize),
}

impl<T, S: Storage<T> + ?Sized> Storage<T> for &S {
    fn stored(&self) -> Stored<T> {
        S::stored(self)
    }

    fn stored_near(&self, picks: &[Progression]) -> Stored<T> {
        S::stored_near(self, picks)
    }

    fn stored_at(&self, index: &[usize]) -> Option<T> {
        S::stored_at(self, index)
    }

    fn arrangement(&self) -> Arrangement<'_> {
        S::arrangement(self)
    }
}
