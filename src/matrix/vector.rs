//! One row of a `Csr`, or one column of a `Csc`.

use ndarray::{Array1, ArrayRef1};

use crate::element::{Element, Scalar};
use crate::error::{Result, ensure};
use crate::format::{Lines, SparseIndex};
use crate::kernel::runtime::memory;

/// A borrowed row of a [`Csr`](crate::Csr) or an [`Ell`](crate::Ell), or column of a [`Csc`](crate::Csc).
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let m = Csr::<i32>::from_dense(&array![[1, 0, 2], [0, 3, 0]])?;
/// assert_eq!(m.row(0)?.iter().collect::<Vec<_>>(), [(0, 1), (2, 2)]);
/// assert_eq!(m.rows().map(|row| row.nnz()).max(), Some(2));
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct SparseVector<'a, T, I = usize> {
    dim: usize,
    indices: &'a [I],
    values: &'a [T],
}

impl<'a, T: Element, I: SparseIndex> SparseVector<'a, T, I> {
    pub(super) fn new(dim: usize, indices: &'a [I], values: &'a [T]) -> Self {
        Self { dim, indices, values }
    }

    pub(super) fn of(lines: Lines<'a, T, I>, line: usize) -> Self {
        Self::new(lines.line_len, &lines.indices[lines.line(line)], &lines.values[lines.line(line)])
    }

    /// The number of positions.
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// The number of stored entries.
    pub fn nnz(&self) -> usize {
        self.values.len()
    }

    /// The positions of the entries, rising.
    pub fn indices(&self) -> &'a [I] {
        self.indices
    }

    /// The values of the entries.
    pub fn values(&self) -> &'a [T] {
        self.values
    }

    /// The entries, as `(position, value)`.
    pub fn iter(
        &self,
    ) -> impl ExactSizeIterator<Item = (usize, T)> + DoubleEndedIterator + use<'a, T, I> {
        self.indices.iter().zip(self.values).map(|(index, &value)| (index.as_usize(), value))
    }

    /// The value at `index`, stored or not.
    ///
    /// # Errors
    /// `index` is not a position of the vector.
    pub fn get(&self, index: usize) -> Result<T> {
        crate::shape::check_index(&[index], &[self.dim])?;
        Ok(self
            .indices
            .binary_search_by_key(&index, |it| it.as_usize())
            .map_or(T::default(), |i| self.values[i]))
    }

    /// The sum of its products with a dense vector, without conjugation.
    ///
    /// # Errors
    /// The lengths differ.
    pub fn dot(&self, other: &ArrayRef1<T>) -> Result<T> {
        ensure!(
            other.len() == self.dim,
            Shape,
            "the vectors have lengths {} and {}",
            self.dim,
            other.len()
        );
        let terms = self.iter().map(|(index, value)| value.widened().times(other[index].widened()));
        Ok(terms.fold(T::Wide::default(), Scalar::plus).cast_to())
    }

    /// The dense vector.
    ///
    /// # Errors
    /// It does not fit in memory.
    pub fn to_dense(&self) -> Result<Array1<T>> {
        let mut items = memory::try_zeroed(self.dim, "the dense vector")?;
        self.iter().for_each(|(index, value)| items[index] = value);
        Ok(items.into())
    }
}
