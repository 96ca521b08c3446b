//! CP by alternating least squares (Kolda and Bader, "Tensor decompositions and applications",
//! figure 3.3), and its non-negative form by hierarchical ALS (Cichocki and Phan).
//!
//! An iteration costs O(entries × rank × modes²) for the MTTKRPs, and O(rank²) for each slice that
//! has entries.

use std::ops::ControlFlow;

use ndarray::{Array1, Axis};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::CpModel;
use super::dense::{self, Matrix};
use super::iteration::{Callback, Limits, Progress, common_settings};
use super::problem::{Mode, Problem};

use super::mttkrp::Mttkrp;
use crate::element::{Float, Scalar};
use crate::error::{Result, ensure};
use crate::format::SparseArray;
use crate::kernel::runtime::memory;

use crate::kernel::runtime::{copy, parallel};

/// The sweeps that improve a random start.
const ORTHOGONAL_SWEEPS: usize = 3;
/// Passes over a row's items in a non-negative update. They are cheap beside the MTTKRP.
const HALS_PASSES: usize = 3;

/// A CP decomposition, and its settings: the tensor as a weighted sum of outer products.
///
/// ```
/// # use tenuis::{prelude::*, Cp, ndarray::array};
/// let x = Coo::from_dense(&array![[[2.0, 0.0], [4.0, 0.0]], [[0.0, 0.0], [0.0, 7.0]]]);
/// let model = Cp::new(2).seed(1).tolerance(1e-10).decompose(&x)?;
/// assert!(model.fit() > 0.9999);
/// assert!((model.get(&[0, 1, 0])? - 4.0f64).abs() < 1e-3);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cp {
    rank: usize,
    non_negative: bool,
    seed: u64,
    limits: Limits,
    initial: Option<Vec<Matrix>>,
}

impl Cp {
    /// A decomposition into `rank` components. The rank may exceed the length of any axis.
    pub fn new(rank: usize) -> Self {
        Self { rank, non_negative: false, seed: 0, limits: Limits::default(), initial: None }
    }

    /// Keeps every item of the factors at zero or above.
    #[must_use]
    pub fn non_negative(mut self, non_negative: bool) -> Self {
        self.non_negative = non_negative;
        self
    }

    common_settings!();

    /// Decomposes `x`.
    ///
    /// # Errors
    /// `x` has no axes or positions, holds a NaN or an infinity, or has a non-zero fill; the rank
    /// or the iteration limit is zero; an initial factor does not suit; or a factor does not fit in
    /// memory.
    pub fn decompose<T: Float>(&self, x: &impl SparseArray<T>) -> Result<CpModel<T>> {
        self.decompose_with(x, |_| ControlFlow::Continue(()))
    }

    /// Decomposes `x`, calling `callback` after each iteration. If that breaks, the result is the
    /// model so far.
    ///
    /// ```
    /// # use tenuis::{prelude::*, Cp, ndarray::array};
    /// # use std::ops::ControlFlow::{Break, Continue};
    /// # let x = Coo::from_dense(&array![[2.0, 0.0], [4.0, 1.0]]);
    /// let model = Cp::new(1).decompose_with(&x, |progress| {
    ///     println!("{}: {}", progress.iterations(), progress.fit());
    ///     if progress.fit() > 0.5 { Break(()) } else { Continue(()) }
    /// })?;
    /// assert_eq!(model.iterations(), 1);
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`decompose`](Self::decompose).
    pub fn decompose_with<T: Float>(
        &self,
        x: &impl SparseArray<T>,
        mut callback: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<CpModel<T>> {
        memory::checked(|| {
            // Leaving out the empty slices of a short axis would save less than the new keys take.
            let least = |length: usize| {
                if length.saturating_mul(self.rank) <= x.nnz() / 4 { length } else { 1 }
            };
            let modes: Vec<_> = (0..x.ndim())
                .map(|axis| Mode { axis, rank: self.rank, least: least(x.shape()[axis]) })
                .collect();
            let problem = Problem::new(x.stored(), &modes)?;
            let (state, progress) = self.solve(&problem, &modes, &mut callback)?;
            let weights = state.weights.mapv(|weight| (weight * problem.scale).cast_to::<T>());
            ensure!(
                weights.iter().all(|weight| weight.is_bounded()),
                Value,
                "the weights overflow {}",
                T::DTYPE
            );
            let factors = state
                .factors
                .iter()
                .enumerate()
                .map(|(i, factor)| problem.expand(i, factor))
                .collect();
            Ok(CpModel { shape: problem.shape, weights, factors, progress })
        })
    }

    fn solve(
        &self,
        problem: &Problem,
        modes: &[Mode],
        callback: Callback<'_>,
    ) -> Result<(CpState, Progress)> {
        self.limits.check()?;
        ensure!(self.limits.max_iterations > 0, Value, "CP needs at least one iteration");
        let mut mttkrp = Mttkrp::new(problem, self.rank);
        let mut state = self.start(problem, modes, &mut mttkrp)?;
        let mut sweep = || {
            (0..modes.len()).try_fold(0.0, |_, mode| {
                let product = mttkrp.of(&state.factors, mode)?;
                state.update(problem, mode, &product, self.non_negative)
            })
        };
        let progress = self.limits.run(&mut sweep, callback)?;
        state.put_in_order();
        Ok((state, progress))
    }

    fn start(&self, problem: &Problem, modes: &[Mode], mttkrp: &mut Mttkrp) -> Result<CpState> {
        let mut factors = match &self.initial {
            Some(initial) => problem.check_factors(initial, modes).map(|()| initial.clone())?,
            None => random_start(problem, mttkrp, self.rank, self.seed)?,
        };
        if self.non_negative && self.initial.is_none() {
            factors.iter_mut().for_each(|factor| factor.mapv_inplace(f64::abs));
        }
        let negative = self.non_negative && factors.iter().flatten().any(|&item| item < 0.0);
        ensure!(
            !negative,
            Value,
            "a non-negative decomposition cannot start from negative factors"
        );
        let (mut weights, mut grams) = (Array1::ones(self.rank), Vec::new());
        for (i, factor) in factors.iter_mut().enumerate() {
            let (norms, gram) = normalise(factor);
            grams.push(gram);
            // Only the proportions matter, and the plain product of many modes could overflow.
            weights *= &norms;
            weights /= weights.fold(f64::MIN_POSITIVE, |largest: f64, &weight| largest.max(weight));
            if self.initial.is_some() {
                *factor = problem.compact(i, factor);
                problem.clear_empty(i, factor);
            }
        }
        mttkrp.forget();
        Ok(CpState { weights, factors, grams })
    }
}

/// A model whose factors have columns of unit length, and each factor's Gram matrix.
struct CpState {
    weights: Array1<f64>,
    factors: Vec<Matrix>,
    grams: Vec<Matrix>,
}

impl CpState {
    /// Improves the factor of `mode`, with the others fixed, and returns the fit.
    fn update(
        &mut self,
        problem: &Problem,
        mode: usize,
        mttkrp: &Matrix,
        non_negative: bool,
    ) -> Result<f64> {
        let (count, rank) = (self.factors.len(), self.weights.len());
        let others = || (0..count).filter(|&other| other != mode);
        let gram = others()
            .fold(Matrix::ones((rank, rank)), |product, other| product * &self.grams[other]);

        // The best multiple of the model so far is no worse than it, and has the tensor's scale.
        let old = &self.factors[mode];
        let size = (&self.grams[mode] * &gram).dot(&self.weights).dot(&self.weights);
        let overlap = dense::column_products(mttkrp, old).dot(&self.weights);
        let multiple = if size > 0.0 { overlap / size } else { 0.0 };
        let multiple = if non_negative { multiple.max(0.0) } else { multiple };
        let mut new = dense::scaled(old, &(&self.weights * multiple));
        if non_negative {
            improve_rows(&mut new, mttkrp, &gram);
        } else {
            // Solving for the change leaves alone what singular equations do not determine, so the
            // fit cannot fall.
            let mut gradient =
                dense::from_items(old.nrows(), rank, copy::to_vec(dense::items(mttkrp)));
            dense::add_product(&mut gradient, &new, &-&gram);
            dense::add_product(&mut new, &gradient, &dense::pseudo_inverse(&gram)?);
        }
        let overlap = dense::column_products(mttkrp, &new).sum();

        let (weights, mut own_gram) = normalise(&mut new);
        if weights.iter().any(|&weight| weight == 0.0) {
            keep_vanished(&mut new, old, &weights);
            own_gram = normalise(&mut new).1;
        }
        let size = (&own_gram * &gram).dot(&weights).dot(&weights);
        (self.weights, self.factors[mode], self.grams[mode]) = (weights, new, own_gram);
        Ok(problem.fit(problem.energy + size - 2.0 * overlap))
    }

    /// Puts the heaviest component first, and gives each column's largest item a positive sign
    /// in all but the last factor.
    fn put_in_order(&mut self) {
        let mut order: Vec<usize> = (0..self.weights.len()).collect();
        order.sort_by(|&a, &b| self.weights[b].total_cmp(&self.weights[a]));
        self.weights = self.weights.select(Axis(0), &order);
        let (last, mut flips) = (self.factors.len() - 1, Array1::ones(order.len()));
        for (mode, factor) in self.factors.iter_mut().enumerate() {
            *factor = Matrix::from_shape_fn(factor.dim(), |(i, r)| factor[[i, order[r]]]);
            let signs = if mode == last { flips.clone() } else { dense::leading_signs(factor) };
            *factor *= &signs;
            flips *= &signs;
        }
    }
}

/// Random factors, improved by a few sweeps that keep each one's columns orthogonal (Sharan and
/// Valiant, "Orthogonalized ALS").
///
/// From a plain random start several components often chase the same pattern, and ALS stays there.
/// Of 30 planted tensors of six disjoint blocks it recovered 3, and with these sweeps all.
fn random_start(
    problem: &Problem,
    mttkrp: &mut Mttkrp,
    rank: usize,
    seed: u64,
) -> Result<Vec<Matrix>> {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let modes = problem.shape.len();
    let mut factors: Vec<_> = (0..modes).map(|i| problem.random(i, rank, rng)).collect();
    for mode in (0..ORTHOGONAL_SWEEPS).flat_map(|_| 0..modes) {
        let mut new = dense::orthogonalise(&mttkrp.of(&factors, mode)?);
        let (norms, _) = normalise(&mut new);
        keep_vanished(&mut new, &factors[mode], &norms);
        factors[mode] = new;
    }
    Ok(factors)
}

/// Gives each column whose norm is zero its old direction, from which it can come back.
fn keep_vanished(new: &mut Matrix, old: &Matrix, norms: &Array1<f64>) {
    for r in (0..norms.len()).filter(|&r| norms[r] == 0.0) {
        new.column_mut(r).assign(&old.column(r));
    }
}

/// Scales each non-zero column to unit length. Returns the old lengths and the new Gram matrix.
fn normalise(factor: &mut Matrix) -> (Array1<f64>, Matrix) {
    let gram = dense::inner_product(factor, factor);
    let norms = gram.diag().sqrt();
    let scales = norms.mapv(|norm| if norm > 0.0 { norm.recip() } else { 0.0 });
    *factor = dense::scaled(factor, &scales);
    (norms, gram * &scales * scales.view().insert_axis(Axis(1)))
}

/// Coordinate descent on each row of a non-negative `factor`.
fn improve_rows(factor: &mut Matrix, mttkrp: &Matrix, gram: &Matrix) {
    let rank = factor.ncols();
    parallel::for_chunks(dense::items_mut(factor), 256 * rank, &|start, rows| {
        for (i, row) in (start / rank..).zip(rows.chunks_mut(rank)) {
            for r in (0..HALS_PASSES).flat_map(|_| 0..rank).filter(|&r| gram[[r, r]] > 0.0) {
                let gradient = mttkrp[[i, r]] - gram.row(r).dot(&ndarray::aview1(row));
                row[r] = (row[r] + gradient / gram[[r, r]]).max(0.0);
            }
        }
    });
}
