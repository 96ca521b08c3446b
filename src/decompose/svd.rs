//! The truncated singular value decomposition of a matrix or an unfolding.

use ndarray::{Array1, Array2};

use crate::element::{Float, Scalar};
use crate::error::{Result, ensure};
use crate::format::{Coo, SparseArray, dense};
use crate::kernel::combine::broadcast::overlay;
use crate::kernel::runtime::memory;
use crate::kernel::{Keys, Numbering};
use crate::ops::spectral::{self, Goal, Triplets};
use crate::shape::{self, Axes, Count, Dims};

/// A truncated singular value decomposition, and its settings.
///
/// ```
/// # use tenuis::{prelude::*, Svd, ndarray::array};
/// let x = Coo::from_dense(&array![[0.0, 3.0, 0.0], [4.0, 0.0, 0.0f64]]);
/// let model = Svd::new(1).decompose(&x)?;
/// assert!((model.s()[0] - 4.0).abs() < 1e-12 && (model.u()[[1, 0]] - 1.0).abs() < 1e-12);
/// assert_eq!(model.vt()?.dim(), (1, 3));
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "svds")]
pub struct Svd {
    goal: Goal,
    rows: Option<Axes>,
}

impl Svd {
    /// The `rank` largest singular values, and their vectors.
    pub fn new(rank: usize) -> Self {
        let goal = Goal {
            count: rank,
            tolerance: spectral::TOLERANCE,
            most_restarts: spectral::MOST_RESTARTS,
            seed: 0,
        };
        Self { goal, rows: None }
    }

    /// Decomposes the unfolding whose rows are these axes, as [`unfold_csr`](crate::unfold_csr) gives it.
    /// Without this, the tensor must be a matrix.
    #[must_use]
    pub fn mode(mut self, rows: impl Into<Axes>) -> Self {
        self.rows = Some(rows.into());
        self
    }

    /// Stops once `A v - s u` and `Aᵀ u - s v` are shorter, for each triplet, than this share of the largest
    /// singular value. The default is 1e-8. Values under 1e-7 of the largest are only known to be that small.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.goal.tolerance = tolerance;
        self
    }

    /// Stops after this many restarts of the search. The default is 1000.
    #[must_use]
    pub fn max_iterations(mut self, iterations: usize) -> Self {
        self.goal.most_restarts = iterations;
        self
    }

    /// Sets the seed of the random start. The default is 0.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.goal.seed = seed;
        self
    }

    /// Decomposes `x`.
    ///
    /// # Errors
    /// `x` is no matrix and there is no mode, holds a NaN or an infinity, or has a non-zero fill; the rank is
    /// not from 1 to the shorter side; or the vectors do not fit in memory.
    pub fn decompose<T: Float>(&self, x: &impl SparseArray<T>) -> Result<SvdModel<T>> {
        memory::checked(|| self.of_wide(&x.astype())?.rounded())
    }

    fn of_wide(&self, x: &Coo<f64>) -> Result<SvdModel<f64>> {
        let (shape, Goal { count, tolerance, .. }) = (x.shape(), self.goal);
        ensure!(
            self.rows.is_some() || shape.len() == 2,
            Shape,
            "a tensor of shape {shape:?} needs a mode to unfold it by"
        );
        ensure!(tolerance >= 0.0, Value, "the tolerance is {tolerance}, not zero or more");
        let rows = self.rows.clone().unwrap_or(0.into()).resolve(shape.len())?;
        let order = shape::chain(&rows, &shape::other_axes(shape.len(), &rows));
        let unfolded = shape::pick(shape, &order);
        let sides = unfolded.split_at(rows.len());
        let shorter = Count::of(sides.0).approximate().min(Count::of(sides.1).approximate());
        ensure!(
            count >= 1 && count as f64 <= shorter,
            Value,
            "the rank is {count}, not from 1 to the shorter side, {shorter}"
        );
        let height = shape::merged_length(sides.0)?;
        dense::checked_size::<f64>(&[height, count])
            .map_err(|error| error.within("u is too large"))?;
        let entries = super::problem::finite_entries(x)?.arrange(&order);

        // Zeros on the diagonal give the search enough rows and columns, however few have entries.
        let on_diagonal = |i: usize| {
            [sides.0, sides.1].into_iter().flat_map(|side| position(i, side)).collect::<Dims>()
        };
        let diagonal = Coo::from_pairs(&unfolded, (0..count).map(|i| (on_diagonal(i), 0.0)))?;
        let Triplets { values, sides: [(row_keys, left), (columns, right)], restarts, converged } =
            spectral::leading(&overlay(diagonal.entries, entries), rows.len(), self.goal)?;

        let mut u = Array2::zeros((height, count));
        let mut vt = Array2::from_shape_fn((count, columns.len()), |(r, j)| right[r][j]);
        let places = Numbering::flat(&row_keys, &(0..rows.len()).collect::<Dims>()).to_vec();
        for (r, vector) in left.iter().enumerate() {
            let sign = vector
                .iter()
                .fold(0f64, |best, &it| if it.abs() > best.abs() { it } else { best })
                .signum();
            places.iter().zip(vector).for_each(|(&row, item)| u[[row as usize, r]] = sign * item);
            vt.row_mut(r).mapv_inplace(|item| sign * item);
        }
        Ok(SvdModel {
            shape: shape.into(),
            u,
            s: values.into(),
            vt,
            columns,
            iterations: restarts,
            converged,
        })
    }
}

/// The position of `shape` that has this row-major index.
fn position(mut index: usize, shape: &[usize]) -> Dims {
    let mut position = Dims::from(shape);
    for length in position.iter_mut().rev() {
        (*length, index) = (index % *length, index / *length);
    }
    position
}

/// A truncated singular value decomposition: the matrix is about `u · diag(s) · vt`. See [`Svd`].
#[derive(Clone, Debug)]
pub struct SvdModel<T> {
    shape: Dims,
    u: Array2<T>,
    s: Array1<T>,
    /// Over `columns` only.
    vt: Array2<T>,
    columns: Keys,
    iterations: usize,
    converged: bool,
}

impl SvdModel<f64> {
    fn rounded<T: Float>(self) -> Result<SvdModel<T>> {
        let Self { shape, u, s, vt, columns, iterations, converged } = self;
        let s: Array1<T> = s.mapv(Scalar::cast_to);
        ensure!(
            s.iter().all(|it| it.is_bounded()),
            Value,
            "the singular values overflow {}",
            T::DTYPE
        );
        Ok(SvdModel {
            shape,
            u: u.mapv(Scalar::cast_to),
            s,
            vt: vt.mapv(Scalar::cast_to),
            columns,
            iterations,
            converged,
        })
    }
}

impl<T: Float> SvdModel<T> {
    /// The shape of the tensor.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The left singular vectors, as columns. The item of the largest magnitude in each is positive.
    pub fn u(&self) -> &Array2<T> {
        &self.u
    }

    /// The singular values, largest first.
    pub fn s(&self) -> &Array1<T> {
        &self.s
    }

    /// The right singular vectors, as rows.
    ///
    /// # Errors
    /// They do not fit in memory, as those of a large unfolding do not; use [`compact_vt`](Self::compact_vt).
    pub fn vt(&self) -> Result<Array2<T>> {
        let shape = shape::chain(&[self.s.len()], self.columns.shape());
        let size =
            dense::checked_size::<T>(&shape).map_err(|error| error.advise("use compact_vt"))?;
        let mut vt = dense::into_matrix(dense::from_vec(
            &[shape[0], size / shape[0]],
            memory::try_zeroed(size, "vt")?,
        ));
        let places = Numbering::flat(&self.columns, &(0..shape.len() - 1).collect::<Dims>());
        for ((r, j), &item) in self.vt.indexed_iter() {
            vt[[r, places.get(j) as usize]] = item;
        }
        Ok(vt)
    }

    /// The columns of [`vt`](Self::vt) that may differ from zero, and a row with the coordinates of each.
    pub fn compact_vt(&self) -> (&Array2<T>, Array2<usize>) {
        (&self.vt, dense::positions(&self.columns))
    }

    /// The number of restarts that the search took.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// Whether every triplet is within the tolerance.
    pub fn converged(&self) -> bool {
        self.converged
    }
}
