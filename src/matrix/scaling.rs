//! Sums and norms of rows and columns, and scaling by them.

use ndarray::{Array1, ArrayRef1};

use super::for_each_matrix;
use crate::element::{Element, Scalar, math};
use crate::error::{Error, Result, ensure};
use crate::format::{Compressed, Coo, Csc, Csr, Lines, SparseArray, SparseIndex};
use crate::kernel::runtime::parallel::PIECE;
use crate::kernel::runtime::{copy, parallel};
use crate::ops::elementwise::general::map;
use crate::ops::reduce::norms::vector_norm;
use crate::ops::reduce::statistics::sum;

/// A norm of a row or a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VectorNorm {
    /// The sum of the magnitudes.
    One,
    /// The square root of the sum of their squares.
    Two,
    /// The largest of them.
    Infinity,
}

/// The most rounds of equilibration. Each halves the logarithm of what is left to do.
const ROUNDS: usize = 60;

fn to_vector<T: Element>(x: &Coo<T>) -> Result<Array1<T>> {
    Ok(x.to_dense()?.into_raw_vec_and_offset().0.into())
}

/// The norm of each row (`axis` 0) or column (1).
fn norms<T: Element>(
    matrix: &impl SparseArray<T>,
    axis: usize,
    norm: VectorNorm,
) -> Result<Array1<T::Norm>> {
    let order = match norm {
        VectorNorm::One => 1.0,
        VectorNorm::Two => 2.0,
        VectorNorm::Infinity => f64::INFINITY,
    };
    to_vector(&vector_norm(matrix, 1 - axis, order)?)
}

macro_rules! measuring {
    ($type:ty, $major:literal, $owned:ty) => {
        impl<T: Element, I: SparseIndex> $type {
            /// The sum of each row.
            ///
            /// # Errors
            /// The result does not fit in memory.
            pub fn row_sums(&self) -> Result<Array1<T::Sum>> {
                to_vector(&sum(self, 1)?)
            }

            /// The sum of each column.
            ///
            /// # Errors
            /// The result does not fit in memory.
            pub fn column_sums(&self) -> Result<Array1<T::Sum>> {
                to_vector(&sum(self, 0)?)
            }

            /// A norm of each row.
            ///
            /// # Errors
            /// The result does not fit in memory.
            pub fn row_norms(&self, norm: VectorNorm) -> Result<Array1<T::Norm>> {
                norms(self, 0, norm)
            }

            /// A norm of each column.
            ///
            /// # Errors
            /// The result does not fit in memory.
            pub fn column_norms(&self, norm: VectorNorm) -> Result<Array1<T::Norm>> {
                norms(self, 1, norm)
            }
        }
    };
}

for_each_matrix!(measuring);

/// Replaces each value by `f` of it, its row and its column. The lines run along axis `major`.
fn update<T: Element, I: SparseIndex>(
    matrix: &mut Compressed<T, I>,
    major: usize,
    f: impl Fn(T, [usize; 2]) -> T + Sync,
) {
    let Compressed { line_len, indptr, indices, values } = matrix;
    let pattern = Lines::<T, I> { line_len: *line_len, indptr, indices, values: &[] };
    parallel::for_chunks(copy::unshared(values), PIECE, &|start, values| {
        pattern.for_lines(start..start + values.len(), |line, entries| {
            for (value, index) in
                values[entries.start - start..].iter_mut().zip(&pattern.indices[entries])
            {
                *value = f(
                    *value,
                    if major == 0 { [line, index.as_usize()] } else { [index.as_usize(), line] },
                );
            }
        });
    });
}

pub(super) fn check_factors(shape: &[usize], axis: usize, given: usize) -> Result<()> {
    let (count, name) = (shape[axis], ["rows", "columns"][axis]);
    ensure!(given == count, Shape, "there are {given} factors for {count} {name}");
    Ok(())
}

macro_rules! scaling {
    ($($name:ident, $major:literal;)+) => {$(
        impl<T: Element, I: SparseIndex> $name<T, I> {
            /// Multiplies the entries of each row by its factor.
            ///
            /// # Errors
            /// There is not one factor for each row.
            pub fn scale_rows(&mut self, factors: &ArrayRef1<T>) -> Result<()> {
                self.scale(0, factors)
            }

            /// Multiplies the entries of each column by its factor.
            ///
            /// # Errors
            /// There is not one factor for each column.
            pub fn scale_columns(&mut self, factors: &ArrayRef1<T>) -> Result<()> {
                self.scale(1, factors)
            }

            fn scale(&mut self, axis: usize, factors: &ArrayRef1<T>) -> Result<()> {
                check_factors(self.shape(), axis, factors.len())?;
                update(&mut self.matrix, $major, |value, at| value.times(factors[at[axis]]));
                Ok(())
            }
        }

        /// For real and complex floats.
        impl<T: Element<Mean = T>, I: SparseIndex> $name<T, I> {
            /// Divides each row by its norm, unless that is zero, and returns the norms.
            ///
            /// ```
            /// # use tenuis::{prelude::*, VectorNorm, ndarray::array};
            /// let mut m = Csr::<f64>::from_dense(&array![[3., 0., -4.], [0., 0., 0.]])?;
            /// assert_eq!(m.normalize_rows(VectorNorm::Two)?, array![5., 0.]);
            /// assert_eq!(m.values(), [0.6, -0.8]);
            /// # Ok::<(), tenuis::Error>(())
            /// ```
            ///
            /// # Errors
            /// The norms do not fit in memory.
            pub fn normalize_rows(&mut self, norm: VectorNorm) -> Result<Array1<T::Norm>> {
                self.normalize(0, norm)
            }

            /// Divides each column by its norm, unless that is zero, and returns the norms.
            ///
            /// # Errors
            /// The norms do not fit in memory.
            pub fn normalize_columns(&mut self, norm: VectorNorm) -> Result<Array1<T::Norm>> {
                self.normalize(1, norm)
            }

            fn normalize(&mut self, axis: usize, norm: VectorNorm) -> Result<Array1<T::Norm>> {
                // A norm can overflow a narrow type where the quotients do not.
                let norms = norms(&map(self, T::widened), axis, norm)?.mapv(Scalar::cast_to::<f64>);
                update(&mut self.matrix, $major, |value, at| match norms[at[axis]] {
                    0.0 => value,
                    norm => value.map_components(|x| x / norm),
                });
                Ok(norms.mapv(Scalar::cast_to))
            }

            /// Scales the rows and columns until the largest magnitude in each that is not all zero
            /// is within `tolerance` of 1 (Ruiz's method), and returns their scales: item `(i, j)`
            /// has been multiplied by `rows[i] * columns[j]`. A symmetric matrix stays symmetric.
            ///
            /// ```
            /// # use tenuis::{prelude::*, ndarray::array};
            /// let mut m = Csr::<f64>::from_diagonal(&[4.0, 1e-8])?;
            /// let (rows, columns) = m.equilibrate(1e-3)?;
            /// assert_eq!((m.values(), rows[0], columns[1]), (&[1.0, 1.0][..], 0.5, 1e4));
            /// # Ok::<(), tenuis::Error>(())
            /// ```
            ///
            /// # Errors
            /// The matrix holds a NaN or an infinity, or the scales do not fit in memory. Then the
            /// matrix is unchanged.
            pub fn equilibrate(&mut self, tolerance: f64) -> Result<(Array1<f64>, Array1<f64>)> {
                ensure!(self.values().iter().all(|value| value.is_bounded()), Value, "cannot equilibrate a matrix that holds a NaN or an infinity");
                let magnitudes = self.values().iter().map(|&value| math::magnitude(value)).collect();
                let [rows, columns] = ruiz_scales(self.clone().with_values(magnitudes)?.matrix, $major, tolerance)?;
                update(&mut self.matrix, $major, |value, [i, j]| value.map_components(|x| x * rows[i] * columns[j]));
                Ok((rows, columns))
            }
        }
    )+};
}

scaling! {
    Csr, 0;
    Csc, 1;
}

/// The row and column scales that equilibrate a matrix of magnitudes.
fn ruiz_scales<I: SparseIndex>(
    magnitudes: Compressed<f64, I>,
    major: usize,
    tolerance: f64,
) -> Result<[Array1<f64>; 2]> {
    // Read by its lines, the matrix is a `Csr` of itself or of its transpose.
    let mut matrix = Csr::from_compressed(magnitudes);
    let largest = |matrix: &Csr<f64, I>| {
        Ok::<_, Error>([
            norms(matrix, 0, VectorNorm::Infinity)?,
            norms(matrix, 1, VectorNorm::Infinity)?,
        ])
    };
    let mut sizes = largest(&matrix)?;
    let mut scales = sizes.each_ref().map(|sizes| Array1::ones(sizes.len()));
    for _ in 0..ROUNDS {
        if sizes.iter().flatten().all(|&size| size == 0.0 || (size - 1.0).abs() <= tolerance) {
            break;
        }
        let steps = sizes
            .map(|sizes| sizes.mapv(|size| if size > 0.0 { size.sqrt().recip() } else { 1.0 }));
        update(&mut matrix.matrix, 0, |value, [i, j]| value * steps[0][i] * steps[1][j]);
        scales.iter_mut().zip(&steps).for_each(|(scales, steps)| *scales *= steps);
        sizes = largest(&matrix)?;
    }
    scales.rotate_left(major);
    Ok(scales)
}
