//! The two matrix formats.

use ndarray::ArrayRef2;

use super::{Compressed, Coo, Lines, SparseArray, SparseIndex, Stored};
use crate::element::Element;
use crate::error::{Result, ensure};
use crate::kernel::runtime::memory;
use crate::shape;

/// Checks that `x` has two axes and a zero fill.
pub(crate) fn check_matrix<T: Element>(x: &impl SparseArray<T>) -> Result<()> {
    check_two_axes(x.shape())?;
    super::stored::check_zero_fill(x.fill_value(), "a matrix")
}

pub(super) fn check_two_axes(shape: &[usize]) -> Result<()> {
    ensure!(
        shape.len() == 2,
        Shape,
        "a matrix has two axes, not shape {shape:?}; use unfold_csr or unfold_csc"
    );
    Ok(())
}

/// Defines the accessors of a matrix whose method `lines` gives slices that live for `$life`.
macro_rules! matrix_accessors {
    ($life:lifetime, $line:literal, $place:literal) => {
        /// The number of rows.
        pub fn nrows(&self) -> usize {
            self.shape[0]
        }

        /// The number of columns.
        pub fn ncols(&self) -> usize {
            self.shape[1]
        }

        #[doc = concat!("Where each ", $line, " starts in [`indices`](Self::indices), and where the last one ends.")]
        ///
        /// In a view of a range of a matrix these are still the whole matrix's, so subtract the first.
        pub fn indptr(&self) -> &$life [I] {
            self.lines().indptr
        }

        #[doc = concat!("Each entry's ", $place, ", rising within each ", $line, ".")]
        pub fn indices(&self) -> &$life [I] {
            self.lines().indices
        }

        /// The stored values, in the order of [`indices`](Self::indices).
        pub fn values(&self) -> &$life [T] {
            self.lines().values
        }
    };
}

/// Makes a matrix, whose lines run along axis `$major`, a [`SparseArray`].
macro_rules! matrix_as_array {
    ($type:ty, $major:literal, |$matrix:ident| $entries:expr) => {
        impl<T: Element, I: SparseIndex> SparseArray<T> for $type {
            fn shape(&self) -> &[usize] {
                &self.shape
            }

            fn nnz(&self) -> usize {
                self.values().len()
            }

            fn fill_value(&self) -> T {
                T::default()
            }

            fn nbytes(&self) -> usize {
                self.lines().nbytes()
            }
        }

        impl<T: Element, I: SparseIndex> super::Storage<T> for $type {
            fn stored(&self) -> Stored<T> {
                let $matrix = self;
                Stored::new($entries, T::default(), &[$major, 1 - $major])
            }

            fn outline(&self) -> super::storage::Outline<T> {
                super::storage::Outline {
                    shape: self.shape[..].into(),
                    len: self.nnz(),
                    fill: T::default(),
                }
            }

            fn select(&self, picks: &[shape::Pick]) -> Stored<T> {
                if picks.iter().map(shape::Pick::count).eq(self.shape) {
                    return self.stored();
                }
                let order = [$major, 1 - $major];
                Stored::new(
                    self.lines().select(order.map(|axis| &picks[axis])),
                    T::default(),
                    &order,
                )
            }

            fn pattern(&self) -> Option<super::index::Pattern<'_>> {
                I::erase([self.indptr(), self.indices()])
            }

            fn bare_values(&self) -> std::borrow::Cow<'_, [T]> {
                self.values().into()
            }

            fn look_up(&self, positions: &$crate::kernel::Keys) -> Vec<T> {
                let on = |axis| $crate::kernel::Numbering::flat(positions, &[axis]);
                self.lines().look_up(&on($major), &on(1 - $major))
            }

            fn stored_at(&self, index: &[usize]) -> Option<T> {
                self.lines().get(index[$major], index[1 - $major])
            }

            fn arrangement(&self) -> super::Arrangement {
                super::Arrangement::Matrix($major)
            }
        }
    };
}

pub(super) use matrix_accessors;
pub(super) use matrix_as_array;

/// Defines a matrix format whose lines run along axis `$major`.
macro_rules! matrix_format {
    ($(#[$doc:meta])* $name:ident, major: $major:literal, line: $line:literal, place: $place:literal) => {
        $(#[$doc])*
        #[derive(Clone)]
        pub struct $name<T, I = usize> {
            shape: [usize; 2],
            pub(crate) matrix: Compressed<T, I>,
        }

        impl<T: Element, I: SparseIndex> $name<T, I> {
            pub(crate) fn from_compressed(matrix: Compressed<T, I>) -> Self {
                let mut shape = [matrix.line_len; 2];
                shape[$major] = matrix.view().lines();
                Self { shape, matrix }
            }

            /// The matrix whose rows are the `rows` axes of `x` and whose columns are its
            /// `columns` axes, each flattened row-major.
            pub(crate) fn from_axes(x: &Stored<T>, rows: &[usize], columns: &[usize]) -> Result<Self> {
                let (axes, names) = ([rows, columns], [concat!($line, " axes"), concat!($place, " axes")]);
                Compressed::from_axes(x, axes[$major], axes[1 - $major], names).map(Self::from_compressed)
            }

            /// A matrix of `shape` (rows, columns) from its three arrays, which it takes over.
            ///
            #[doc = concat!("Indices within a ", $line, " may come in any order; the values of")]
            /// repeated ones are summed.
            ///
            /// # Errors
            #[doc = concat!("`indptr` does not rise from zero to the number of values in one step for each ", $line, ",")]
            /// `indices` and `values` differ in length, an index is out of bounds, or `I` cannot
            /// hold every index.
            pub fn from_parts(shape: [usize; 2], indptr: Vec<I>, indices: Vec<I>, values: Vec<T>) -> Result<Self> {
                shape::check_shape(&shape)?;
                let lengths = [shape[$major], shape[1 - $major]];
                Compressed::from_parts(lengths, indptr, indices, values).map(Self::from_compressed)
            }

            /// A tensor of rank 2 in any format, including a matrix of the other orientation or
            /// index type.
            ///
            /// # Errors
            /// The rank is not 2, the fill value is not zero, `I` cannot hold every index or count
            /// every entry, or `indptr` does not fit in memory.
            pub fn from_coo(x: &impl SparseArray<T>) -> Result<Self> {
                check_matrix(x)?;
                memory::checked(|| Self::from_axes(&x.stored(), &[0], &[1]))
            }

            /// The non-zero items of a dense matrix of any layout.
            ///
            /// # Errors
            /// `I` cannot hold every index or count every entry.
            pub fn from_dense(array: &ArrayRef2<T>) -> Result<Self> {
                Self::from_coo(&Coo::from_dense(array))
            }

            pub(crate) fn lines(&self) -> Lines<'_, T, I> {
                self.matrix.view()
            }

            matrix_accessors!('_, $line, $place);

            /// `(indptr, indices, values)`, without a copy unless another tensor shares the values.
            pub fn into_parts(self) -> (Vec<I>, Vec<I>, Vec<T>) {
                self.matrix.into_parts()
            }
        }

        matrix_as_array!($name<T, I>, $major, |matrix| matrix.matrix.entries());
    };
}

matrix_format! {
    /// A matrix in compressed sparse row form, with a zero fill and `usize` or `u32` indices.
    ///
    /// As in ndarray, `*` multiplies elementwise. The matrix product is [`dot`](Self::dot).
    ///
    /// ```
    /// # use tenuis::{prelude::*, ndarray::array};
    /// let m = Csr::<f64, u32>::from_parts([2, 3], vec![0, 1, 3], vec![2, 0, 1], vec![1., 2., 3.])?;
    /// assert_eq!(m.to_dense()?, array![[0., 0., 1.], [2., 3., 0.]].into_dyn());
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    Csr, major: 0, line: "row", place: "column"
}

matrix_format! {
    /// A matrix in compressed sparse column form, with a zero fill and `usize` or `u32` indices.
    ///
    /// As in ndarray, `*` multiplies elementwise. The matrix product is [`dot`](Self::dot).
    ///
    /// ```
    /// # use tenuis::{prelude::*, ndarray::array};
    /// let m = Csc::<i32>::from_dense(&array![[0, 0, 1], [2, 3, 0]])?;
    /// assert_eq!(m.into_parts(), (vec![0, 1, 2, 3], vec![1, 1, 0], vec![2, 3, 1]));
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    Csc, major: 1, line: "column", place: "row"
}
