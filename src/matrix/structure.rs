//! Making, viewing, converting and editing matrices.

use std::ops::{Bound, Range, RangeBounds};

use ndarray::Array1;

use super::{SparseVector, for_each_matrix};
use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::{Coo, Csc, CscView, Csr, CsrView, SparseArray, SparseIndex, Storage, Stored};
use crate::kernel::combine::map;
use crate::kernel::runtime::copy;
use crate::ops;

macro_rules! reading {
    ($type:ty, $major:literal, $owned:ty) => {
        impl<T: Element, I: SparseIndex> $type {
            /// A copy stored by rows. [`Csr::from_coo`] can change the index type as well.
            ///
            /// # Errors
            /// `I` cannot hold every index, or `indptr` does not fit in memory.
            pub fn to_csr(&self) -> Result<Csr<T, I>> {
                Csr::from_coo(self)
            }

            /// A copy stored by columns.
            ///
            /// # Errors
            /// As for [`to_csr`](Self::to_csr).
            pub fn to_csc(&self) -> Result<Csc<T, I>> {
                Csc::from_coo(self)
            }

            /// The main diagonal.
            pub fn diagonal(&self) -> Array1<T> {
                let lines = self.lines();
                map::tabulate(self.nrows().min(self.ncols()), |i| {
                    lines.get(i, i).unwrap_or_default()
                })
                .into()
            }

            /// Whether every position of the main diagonal is stored, as factorisations that work in
            /// place need. A stored zero counts.
            pub fn has_full_diagonal(&self) -> bool {
                (0..self.nrows().min(self.ncols())).all(|i| self.lines().get(i, i).is_some())
            }
        }
    };
}

for_each_matrix!(reading);

/// Defines what borrows from a matrix for `$life`.
macro_rules! borrowing {
    ($(impl<$($declared:lifetime)?> $type:ty, $life:lifetime, $view:ident, $transposed:ident, $line:ident, $lines:ident, $band:ident;)+) => {$(
        impl<$($declared,)? T: Element, I: SparseIndex> $type {
            /// The transpose, as a view of the same arrays.
            pub fn t(&self) -> $transposed<$life, T, I> {
                $transposed::from_lines(self.lines())
            }

            #[doc = concat!("A view of one ", stringify!($line), ". For the other direction, use [`slice`](crate::slice) or convert the matrix.")]
            ///
            /// # Errors
            #[doc = concat!("There is no such ", stringify!($line), ".")]
            pub fn $line(&self, index: usize) -> Result<SparseVector<$life, T, I>> {
                let (name, count) = (stringify!($line), self.lines().lines());
                ensure!(index < count, OutOfBounds, "there is no {name} {index} in a matrix of {count} {name}s");
                Ok(SparseVector::of(self.lines(), index))
            }

            #[doc = concat!("A view of a range of ", stringify!($lines), ", in constant time.")]
            ///
            /// ```
            /// # use tenuis::{prelude::*, ndarray::array};
            /// let m = Csr::<i32>::from_dense(&array![[1, 0], [0, 2], [3, 4]])?;
            /// assert_eq!(m.row_range(1..)?.dot(&array![1, 10])?, array![20, 43]);
            /// assert_eq!(m.t().column_range(..2)?.values(), [1, 2]);
            /// # Ok::<(), tenuis::Error>(())
            /// ```
            ///
            /// # Errors
            /// The range runs backwards or past the end.
            pub fn $band(&self, range: impl RangeBounds<usize>) -> Result<$view<$life, T, I>> {
                let range = within(&range, self.lines().lines(), stringify!($lines))?;
                Ok($view::from_lines(self.lines().band(range)))
            }

            #[doc = concat!("A view of each ", stringify!($line), " in turn.")]
            pub fn $lines(&self) -> impl ExactSizeIterator<Item = SparseVector<$life, T, I>> + DoubleEndedIterator {
                let lines = self.lines();
                (0..lines.lines()).map(move |line| SparseVector::of(lines, line))
            }
        }
    )+};
}

borrowing! {
    impl<> Csr<T, I>, '_, CsrView, CscView, row, rows, row_range;
    impl<> Csc<T, I>, '_, CscView, CsrView, column, columns, column_range;
    impl<'a> CsrView<'a, T, I>, 'a, CsrView, CscView, row, rows, row_range;
    impl<'a> CscView<'a, T, I>, 'a, CscView, CsrView, column, columns, column_range;
}

/// `range` among `count` of the `lines`.
fn within(range: &impl RangeBounds<usize>, count: usize, lines: &str) -> Result<Range<usize>> {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&before) => before.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(&last) => last.saturating_add(1),
        Bound::Excluded(&end) => end,
        Bound::Unbounded => count,
    };
    ensure!(
        start <= end && end <= count,
        OutOfBounds,
        "there are no {lines} {start}..{end} in a matrix of {count} {lines}"
    );
    Ok(start..end)
}

macro_rules! owning {
    ($($name:ident, $view:ident, $transposed:ident;)+) => {$(
        impl<T: Element, I: SparseIndex> $name<T, I> {
            /// A matrix of `shape` (rows, columns) with no entries.
            ///
            /// # Errors
            /// `I` cannot hold every index, or `indptr` does not fit in memory.
            pub fn zeros(shape: [usize; 2]) -> Result<Self> {
                Self::from_coo(&Coo::new(&shape)?)
            }

            /// The identity matrix.
            ///
            /// # Errors
            /// `I` cannot count the entries, or they do not fit in memory.
            pub fn eye(size: usize) -> Result<Self> {
                Self::from_coo(&ops::creation::eye(size, size, 0)?)
            }

            /// The square matrix that stores `diagonal`, zeros included.
            ///
            /// # Errors
            /// `I` cannot count the entries.
            pub fn from_diagonal(diagonal: &[T]) -> Result<Self> {
                Self::eye(diagonal.len())?.with_values(diagonal.into())
            }

            /// A view of this matrix.
            pub fn view(&self) -> $view<'_, T, I> {
                $view::from_lines(self.lines())
            }

            /// The transpose, in constant time: the same arrays, read the other way.
            pub fn transpose(self) -> $transposed<T, I> {
                $transposed::from_compressed(self.matrix)
            }

            /// The stored values, to change in place. If another tensor shares them, they are copied
            /// first.
            pub fn values_mut(&mut self) -> &mut [T] {
                copy::unshared(&mut self.matrix.values)
            }

            /// The same pattern with other values, of any type.
            ///
            /// # Errors
            /// There is not one value for each entry.
            pub fn with_values<U: Element>(self, values: Vec<U>) -> Result<$name<U, I>> {
                ensure!(values.len() == self.nnz(), Shape, "there are {} values for {} entries", values.len(), self.nnz());
                Ok($name::from_compressed(self.matrix.with_values(values)))
            }

            /// Drops the entries whose magnitude is at most `tolerance`; with 0, the stored zeros.
            pub fn prune(&mut self, tolerance: f64) {
                let Stored { entries, fill, .. } = self.stored();
                self.matrix.replace_entries(&ops::manipulate::fill::prune(&Coo::from_entries(entries, fill), tolerance).entries);
            }
        }
    )+};
}

owning! {
    Csr, CsrView, Csc;
    Csc, CscView, Csr;
}
