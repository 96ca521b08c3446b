//! The two matrix formats over borrowed slices.

use super::matrix::{matrix_accessors, matrix_as_array};
use super::{Lines, SparseArray, SparseIndex, Stored};
use crate::element::Element;
use crate::error::{Result, error};
use crate::kernel::Entries;
use crate::kernel::runtime::copy;
use crate::shape;

macro_rules! matrix_view {
    ($(#[$doc:meta])* $name:ident, major: $major:literal, line: $line:literal, place: $place:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<'a, T, I = usize> {
            shape: [usize; 2],
            lines: Lines<'a, T, I>,
        }

        impl<'a, T: Element, I: SparseIndex> $name<'a, T, I> {
            pub(crate) fn from_lines(lines: Lines<'a, T, I>) -> Self {
                let mut shape = [lines.line_len; 2];
                shape[$major] = lines.lines();
                Self { shape, lines }
            }

            /// A matrix of `shape` (rows, columns) over the caller's slices, which are not copied.
            ///
            /// # Errors
            #[doc = concat!("As for the owned matrix, or the indices of a ", $line, " do not rise strictly.")]
            pub fn from_parts(shape: [usize; 2], indptr: &'a [I], indices: &'a [I], values: &'a [T]) -> Result<Self> {
                shape::check_shape(&shape)?;
                let lines = Lines { line_len: shape[1 - $major], indptr, indices, values };
                match lines.check(shape[$major])? {
                    None => Ok(Self { shape, lines }),
                    Some(line) => Err(error!(
                        Structure,
                        "the indices of {} {line} do not rise strictly; an owned matrix would sort them",
                        $line
                    )),
                }
            }

            pub(crate) fn lines(&self) -> Lines<'a, T, I> {
                self.lines
            }

            matrix_accessors!('a, $line, $place);
        }

        matrix_as_array!($name<'_, T, I>, $major, |view| Entries::new(view.lines.keys(), copy::to_vec(view.values())));
    };
}

matrix_view! {
    /// A [`Csr`](super::Csr) matrix over borrowed slices. It has every method that only reads.
    ///
    /// ```
    /// # use tenuis::{CsrView, ndarray::array};
    /// let m = CsrView::<f64, u32>::from_parts([2, 3], &[0, 1, 3], &[2, 0, 1], &[1., 2., 3.])?;
    /// assert_eq!(m.dot(&array![1., 10., 100.])?, array![100., 32.]);
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    CsrView, major: 0, line: "row", place: "column"
}

matrix_view! {
    /// A [`Csc`](super::Csc) matrix over borrowed slices; see [`CsrView`].
    CscView, major: 1, line: "column", place: "row"
}
