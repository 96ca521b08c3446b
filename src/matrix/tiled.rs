//! Algebra for the block and ELL formats.

use ndarray::{Array, ArrayRef, ArrayRef1, Dimension};

use super::product::as_matrix;
use super::{MatrixOp, SparseVector};
use crate::element::{Element, math};
use crate::error::{Result, ensure};
use crate::format::{Bsc, Bsr, Csr, Ell, SparseArray, SparseIndex, dense};
use crate::kernel::combine::map;
use crate::kernel::product::tiles::Tiles;
use crate::kernel::runtime::memory;

/// The product of `op` of a matrix whose lines are numbered by axis `major`, with a dense array.
fn product<T: Element, I: SparseIndex, D: Dimension>(
    (tiles, major): (&Tiles<T, I>, usize),
    op: MatrixOp,
    x: &ArrayRef<T, D>,
) -> Result<Array<T, D>> {
    let (by_rows, columns) = ((major == 0) == (op == MatrixOp::Identity), as_matrix(x)?.ncols());
    let (rows, inner) = (tiles.shape[usize::from(!by_rows)], tiles.shape[usize::from(by_rows)]);
    ensure!(
        inner == x.shape()[0],
        Shape,
        "cannot multiply a {rows} x {inner} matrix by an operand with {} rows",
        x.shape()[0]
    );
    let mut shape = x.raw_dim();
    shape[0] = rows;
    dense::checked_size::<T>(shape.slice())?;
    memory::checked(|| {
        let multiply =
            |x: &[T]| if by_rows { tiles.gather(x, columns) } else { tiles.scatter(x, columns) };
        let x = dense::row_major(x.view().into_dyn())?;
        let y = match op == MatrixOp::ConjugateTranspose && T::DTYPE.is_complex() {
            true => map::each(&multiply(&map::each(&x, math::conjugate)), math::conjugate),
            false => multiply(&x),
        };
        Ok(Array::from_shape_vec(shape, y).expect("that is its size"))
    })
}

macro_rules! algebra {
    ($($name:ident, $major:literal;)+) => {$(
        impl<T: Element, I: SparseIndex> $name<T, I> {
            /// The number of rows.
            pub fn nrows(&self) -> usize {
                self.shape()[0]
            }

            /// The number of columns.
            pub fn ncols(&self) -> usize {
                self.shape()[1]
            }

            /// The product with a vector or a dense matrix. For a sparse one, use [`matmul`](crate::matmul).
            ///
            /// # Errors
            /// The inner lengths differ, or the result does not fit in memory.
            pub fn dot<D: Dimension>(&self, x: &ArrayRef<T, D>) -> Result<Array<T, D>> {
                product((&self.tiles, $major), MatrixOp::Identity, x)
            }

            /// The product of the transpose with a vector or a dense matrix.
            ///
            /// # Errors
            /// As for [`dot`](Self::dot).
            pub fn t_dot<D: Dimension>(&self, x: &ArrayRef<T, D>) -> Result<Array<T, D>> {
                product((&self.tiles, $major), MatrixOp::Transpose, x)
            }

            /// Sets `y` to `alpha * op(self) * x + beta * y`, as [`Csr::mul_add`] does, but through a
            /// temporary of the size of `y`.
            ///
            /// # Errors
            /// The shapes do not fit together, or memory runs out. Then `y` is unchanged.
            pub fn mul_add<D: Dimension>(
                &self,
                alpha: T,
                op: MatrixOp,
                x: &ArrayRef<T, D>,
                beta: T,
                y: &mut ArrayRef<T, D>,
            ) -> Result<()> {
                let terms = product((&self.tiles, $major), op, x)?;
                let (needed, given) = (terms.shape(), y.shape());
                ensure!(needed == given, Shape, "the product has shape {needed:?}, but y has {given:?}");
                let kept = |old: T| if beta.is_nil() { beta } else { beta.times(old) };
                y.zip_mut_with(&terms, |y, &term| *y = kept(*y).plus(alpha.times(term)));
                Ok(())
            }

            /// Multiplies every entry by a factor.
            pub fn scale(&mut self, factor: T) {
                self.tiles.update(|value, _, _| value.times(factor));
            }

            /// Multiplies each row by its factor.
            ///
            /// # Errors
            /// There is not one for each row.
            pub fn scale_rows(&mut self, factors: &ArrayRef1<T>) -> Result<()> {
                self.scale_along(0, factors)
            }

            /// Multiplies each column by its factor.
            ///
            /// # Errors
            /// There is not one for each column.
            pub fn scale_columns(&mut self, factors: &ArrayRef1<T>) -> Result<()> {
                self.scale_along(1, factors)
            }

            fn scale_along(&mut self, axis: usize, factors: &ArrayRef1<T>) -> Result<()> {
                super::scaling::check_factors(self.shape(), axis, factors.len())?;
                self.tiles.update(|value, line, index| value.times(factors[if axis == $major { line } else { index }]));
                Ok(())
            }
        }
    )+};
}

algebra! {
    Bsr, 0;
    Bsc, 1;
    Ell, 0;
}

macro_rules! constants {
    ($($name:ident $(, $block:ident)?;)+) => {$(
        impl<T: Element, I: SparseIndex> $name<T, I> {
            /// A matrix with no entries.
            ///
            /// # Errors
            /// As for [`from_coo`](Self::from_coo).
            pub fn zeros(shape: [usize; 2] $(, $block: [usize; 2])?) -> Result<Self> {
                Self::from_csr(&Csr::zeros(shape)? $(, $block)?)
            }

            /// The identity matrix.
            ///
            /// # Errors
            /// As for [`from_coo`](Self::from_coo).
            pub fn eye(size: usize $(, $block: [usize; 2])?) -> Result<Self> {
                Self::from_csr(&Csr::eye(size)? $(, $block)?)
            }
        }
    )+};
}

constants! {
    Bsr, block_shape;
    Bsc, block_shape;
    Ell;
}

impl<T: Element, I: SparseIndex> Ell<T, I> {
    /// A view of one row.
    ///
    /// # Errors
    /// There is no such row.
    pub fn row(&self, index: usize) -> Result<SparseVector<'_, T, I>> {
        let count = self.nrows();
        ensure!(index < count, OutOfBounds, "there is no row {index} in a matrix of {count} rows");
        Ok(self.row_at(index))
    }

    /// A view of each row in turn.
    pub fn rows(
        &self,
    ) -> impl ExactSizeIterator<Item = SparseVector<'_, T, I>> + DoubleEndedIterator {
        (0..self.nrows()).map(|row| self.row_at(row))
    }

    fn row_at(&self, row: usize) -> SparseVector<'_, T, I> {
        let (tiles, span) = (&self.tiles, self.tiles.span(row));
        SparseVector::new(self.ncols(), &tiles.indices[span.clone()], &tiles.values[span])
    }
}
