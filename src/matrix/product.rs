//! Products with vectors, dense matrices and sparse matrices.

use ndarray::{
    Array, Array2, ArrayBase, ArrayRef, ArrayView2, ArrayViewMut2, Axis, Data, Dimension, Ix1,
    aview1,
};

use super::{Oriented, OwnedMatrix, for_each_matrix, sparse_product};
use crate::element::{Element, Scalar};
use crate::error::{Error, Result, ensure, error};
use crate::format::{Csc, CscView, Csr, CsrView, Lines, SparseArray, SparseIndex, dense};
use crate::kernel::combine::map;
use crate::kernel::product::compressed;
use crate::kernel::runtime::memory;

/// How a product takes its sparse matrix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MatrixOp {
    /// As it is.
    #[default]
    Identity,
    /// Transposed.
    Transpose,
    /// Transposed and conjugated.
    ConjugateTranspose,
}

/// What a sparse matrix, whose owned type is `M`, can be multiplied by in `dot`. The trait is sealed.
pub trait Dot<M: OwnedMatrix>: Multiply<M, Self::Output> {
    /// The product: an array with as many axes for a dense operand, and an `M` for a sparse one.
    type Output;
}

/// The private half of [`Dot`].
pub(crate) trait Multiply<M: OwnedMatrix, O> {
    fn multiply(&self, left: Oriented<'_, M::Value, M::Index>) -> Result<O>;
}

impl<T: Element, M: OwnedMatrix<Value = T>, D: Dimension> Dot<M> for ArrayRef<T, D> {
    type Output = Array<T, D>;
}

impl<T: Element, M: OwnedMatrix<Value = T>, D: Dimension> Multiply<M, Array<T, D>>
    for ArrayRef<T, D>
{
    fn multiply(&self, matrix: Oriented<'_, T, M::Index>) -> Result<Array<T, D>> {
        let (Oriented { lines, major }, x) = (matrix, as_matrix(self)?);
        let (rows, mut shape) =
            (matrix.checked_rows(MatrixOp::Identity, x.shape())?, self.raw_dim());
        shape[0] = rows;
        let items = memory::try_zeroed(dense::checked_size::<T>(shape.slice())?, "the product")?;
        let mut y = Array::from_shape_vec(shape, items).expect("the size was checked");
        // Whole rows are read several times faster than a column at a time, which repays a copy.
        let repays = x.ncols() > 2 && x.nrows() <= lines.values.len() && !x.strides().contains(&0);
        let copy = repays.then(|| x.as_standard_layout());
        let x = copy.as_ref().map_or(x.view(), |copy| copy.view());
        if major == 1 && size_of::<T>() < size_of::<T::Wide>() {
            as_matrix_mut(&mut y)?
                .zip_mut_with(&matrix.wide_product(x, rows)?, |item, sum| *item = sum.cast_to());
        } else {
            matrix
                .product(Scalar::one(), MatrixOp::Identity, T::default())
                .apply(x, as_matrix_mut(&mut y)?);
        }
        Ok(y)
    }
}

/// Makes each `[generics] type => dimension: |x| array` multiply as that array does.
macro_rules! dense_operands {
    ($([$($generics:tt)*] $type:ty => $dimension:ty: |$x:ident| $array:expr;)+) => {$(
        impl<T: Element, M: OwnedMatrix<Value = T>, $($generics)*> Dot<M> for $type {
            type Output = Array<T, $dimension>;
        }

        impl<T: Element, M: OwnedMatrix<Value = T>, $($generics)*> Multiply<M, Array<T, $dimension>> for $type {
            fn multiply(&self, left: Oriented<'_, T, M::Index>) -> Result<Array<T, $dimension>> {
                let $x = self;
                <ArrayRef<T, $dimension> as Multiply<M, _>>::multiply(&$array, left)
            }
        }
    )+};
}

dense_operands! {
    [S: Data<Elem = T>, D: Dimension] ArrayBase<S, D, T> => D: |x| x.view();
    [] [T] => Ix1: |x| aview1(x);
    [] Vec<T> => Ix1: |x| aview1(x);
}

macro_rules! sparse_operands {
    ($($type:ty),+) => {$(
        impl<T: Element, J: SparseIndex, M: OwnedMatrix<Value = T>> Dot<M> for $type {
            type Output = M;
        }

        impl<T: Element, J: SparseIndex, M: OwnedMatrix<Value = T>> Multiply<M, M> for $type {
            fn multiply(&self, left: Oriented<'_, T, M::Index>) -> Result<M> {
                left.checked_rows(MatrixOp::Identity, self.shape())?;
                sparse_product::multiply(left, self).map(M::owning)
            }
        }
    )+};
}

sparse_operands!(Csr<T, J>, Csc<T, J>, CsrView<'_, T, J>, CscView<'_, T, J>);

fn not_a_matrix(shape: &[usize]) -> Error {
    error!(Shape, "a dense operand has one or two axes, not shape {shape:?}")
}

/// A matrix as it is, or a vector as one column.
pub(super) fn as_matrix<T, D: Dimension>(x: &ArrayRef<T, D>) -> Result<ArrayView2<'_, T>> {
    let column = x.view().into_dimensionality::<Ix1>().map(|vector| vector.insert_axis(Axis(1)));
    column.or_else(|_| x.view().into_dimensionality()).map_err(|_| not_a_matrix(x.shape()))
}

fn as_matrix_mut<T, D: Dimension>(y: &mut ArrayRef<T, D>) -> Result<ArrayViewMut2<'_, T>> {
    ensure!(matches!(y.ndim(), 1 | 2), Shape, "{}", not_a_matrix(y.shape()));
    let matrix = match y.ndim() {
        1 => y.view_mut().into_dimensionality::<Ix1>().map(|vector| vector.insert_axis(Axis(1))),
        _ => y.view_mut().into_dimensionality(),
    };
    Ok(matrix.expect("the rank was checked"))
}

impl<'a, T: Element, I: SparseIndex> Oriented<'a, T, I> {
    fn by_rows(&self, op: MatrixOp) -> bool {
        (self.major == 0) == (op == MatrixOp::Identity)
    }

    /// The rows of the product with a matrix of shape `right`, if the two fit together.
    fn checked_rows(&self, op: MatrixOp, right: &[usize]) -> Result<usize> {
        let (lines, len) = (self.lines.lines(), self.lines.line_len);
        let [rows, inner] = if self.by_rows(op) { [lines, len] } else { [len, lines] };
        ensure!(
            inner == right[0],
            Shape,
            "cannot multiply a {rows} x {inner} matrix by an operand with {} rows",
            right[0]
        );
        Ok(rows)
    }

    /// The product at `f64` precision. By columns, terms are added straight into the result, so
    /// that is where the precision has to be.
    fn wide_product(&self, x: ArrayView2<'_, T>, rows: usize) -> Result<Array2<T::Wide>> {
        dense::checked_size::<T::Wide>(x.shape())
            .and(dense::checked_size::<T::Wide>(&[rows, x.ncols()]))?;
        let Lines { line_len, indptr, indices, values } = self.lines;
        let values = &map::tabulate(values.len(), |i| values[i].widened());
        let wide =
            Oriented { lines: Lines { line_len, indptr, indices, values }, major: self.major };
        let mut y = Array2::default((rows, x.ncols()));
        wide.product(Scalar::one(), MatrixOp::Identity, Default::default())
            .apply(x.mapv(T::widened).view(), y.view_mut());
        Ok(y)
    }

    fn product(&self, alpha: T, op: MatrixOp, beta: T) -> compressed::ScaledMatrix<'a, T, I> {
        let Lines { indptr, indices, values, .. } = self.lines;
        let (by_rows, conjugate) = (self.by_rows(op), op == MatrixOp::ConjugateTranspose);
        compressed::ScaledMatrix { indptr, indices, values, by_rows, conjugate, alpha, beta }
    }
}

macro_rules! products {
    ($type:ty, $major:literal, $owned:ty) => {
        impl<T: Element, I: SparseIndex> $type {
            /// The matrix product with a vector, a dense matrix of any layout, or a sparse matrix of
            /// either orientation. A sparse result has this matrix's orientation and index type.
            ///
            /// ```
            /// # use tenuis::{prelude::*, ndarray::array};
            /// let m = Csr::<i32>::from_dense(&array![[1, 0, 2], [0, 3, 0]])?;
            /// assert_eq!(m.dot(&array![1, 10, 100])?, array![201, 30]);
            /// assert_eq!(m.dot(&m.t())?.values(), [5, 9]);
            /// # Ok::<(), tenuis::Error>(())
            /// ```
            ///
            /// # Errors
            /// The inner lengths differ, or the result does not fit in memory or in `I`.
            pub fn dot<R: Dot<$owned> + ?Sized>(&self, right: &R) -> Result<R::Output> {
                memory::checked(|| right.multiply(self.oriented()))
            }

            /// Sets `y` to `alpha * op(self) * x + beta * y`, for vectors or dense matrices of any
            /// layout. A `beta` of zero ignores what `y` holds, NaN included.
            ///
            /// It allocates nothing, unless `op(self)` is stored by columns and has over half a million
            /// entries. Then threads may take bands of columns, each with a copy of `y`; those copies
            /// together have at most a quarter as many items as there are entries.
            ///
            /// If `op(self)` is stored by columns, terms are added straight into `y`, so that long
            /// sums of `f32` or `f16` lose more than in [`dot`](Self::dot).
            ///
            /// ```
            /// # use tenuis::{prelude::*, MatrixOp, ndarray::array};
            /// let m = Csr::<f64>::from_dense(&array![[1., 0., 2.], [0., 3., 0.]])?;
            /// let mut y = array![1., 1., 1.];
            /// m.mul_add(2.0, MatrixOp::Transpose, &array![1., 10.], -1.0, &mut y)?;
            /// assert_eq!(y, array![1., 59., 3.]);
            /// # Ok::<(), tenuis::Error>(())
            /// ```
            ///
            /// # Errors
            /// The shapes do not fit together. Then `y` is unchanged.
            pub fn mul_add<D: Dimension>(
                &self,
                alpha: T,
                op: MatrixOp,
                x: &ArrayRef<T, D>,
                beta: T,
                y: &mut ArrayRef<T, D>,
            ) -> Result<()> {
                let (matrix, x, y) = (self.oriented(), as_matrix(x)?, as_matrix_mut(y)?);
                let needed = [matrix.checked_rows(op, x.shape())?, x.ncols()];
                ensure!(
                    y.shape() == needed,
                    Shape,
                    "the product has shape {needed:?}, but y has {:?}",
                    y.shape()
                );
                memory::checked(|| {
                    matrix.product(alpha, op, beta).apply(x, y);
                    Ok(())
                })
            }
        }
    };
}

for_each_matrix!(products);
