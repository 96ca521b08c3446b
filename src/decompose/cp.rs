//! CP by alternating least squares (Kolda and Bader, "Tensor decompositions and applications",
//! figure 3.3), and its non-negative form by hierarchical ALS (Cichocki and Phan).
//!
//! An iteration costs O(entries × rank × modes²) for the MTTKRPs, and O(rank²) for each slice that
//! has entries.

use std::ops::ControlFlow;

use ndarray::{Array1, Axis, Zip};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::CpModel;
use super::dense::{self, Matrix};
use super::iteration::{Callback, Limits, Progress, common_settings};
use super::problem::{Mode, Problem};
use crate::contract::term::{Contracted, Form};
use crate::element::{Float, Scalar};
use crate::error::{Result, ensure};
use crate::format::SparseArray;
use crate::format::dense::into_matrix;
use crate::kernel::parallel;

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
        let modes: Vec<_> =
            (0..x.ndim()).map(|axis| Mode { axis, rank: self.rank, least: 1 }).collect();
        let problem = Problem::new(x.stored(), &modes)?;
        let (state, progress) = self.solve(&problem, &modes, &mut callback)?;
        let weights = state.weights.mapv(|weight| (weight * problem.scale).cast_to::<T>());
        ensure!(
            weights.iter().all(|weight| weight.is_bounded()),
            Value,
            "the weights overflow {}",
            T::DTYPE
        );
        let factors =
            state.factors.iter().enumerate().map(|(i, factor)| problem.expand(i, factor)).collect();
        Ok(CpModel { shape: problem.shape, weights, factors, progress })
    }

    fn solve(
        &self,
        problem: &Problem,
        modes: &[Mode],
        callback: Callback<'_>,
    ) -> Result<(State, Progress)> {
        self.limits.check()?;
        ensure!(self.limits.max_iterations > 0, Value, "CP needs at least one iteration");
        let mut state = self.start(problem, modes)?;
        let mut sweep = || {
            (0..modes.len()).try_fold(0.0, |_, mode| state.update(problem, mode, self.non_negative))
        };
        let progress = self.limits.run(&mut sweep, callback)?;
        state.put_in_order();
        Ok((state, progress))
    }

    fn start(&self, problem: &Problem, modes: &[Mode]) -> Result<State> {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let mut factors = match &self.initial {
            Some(initial) => problem.check_factors(initial, modes).map(|()| initial.clone())?,
            None => (0..modes.len())
                .map(|i| dense::random(problem.rows(i), self.rank, 0.0..1.0, rng))
                .collect(),
        };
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
            }
        }
        Ok(State { weights, factors, grams })
    }
}

/// A model whose factors have columns of unit length, and each factor's Gram matrix.
struct State {
    weights: Array1<f64>,
    factors: Vec<Matrix>,
    grams: Vec<Matrix>,
}

impl State {
    /// Improves the factor of `mode`, with the others fixed, and returns the fit.
    fn update(&mut self, problem: &Problem, mode: usize, non_negative: bool) -> Result<f64> {
        let (count, rank) = (self.factors.len(), self.weights.len());
        let others = || (0..count).filter(|&other| other != mode);
        let gram = others()
            .fold(Matrix::ones((rank, rank)), |product, other| product * &self.grams[other]);
        let mttkrp = if count == 1 {
            let term = problem.contract(mode, [].into_iter(), &[mode], Form::Dense)?;
            let column = Contracted { term, labels: [mode][..].into() }.into_array()?;
            Matrix::from_shape_fn((column.len(), rank), |(row, _)| column[row])
        } else {
            let factors = others().map(|other| (other, count, &self.factors[other]));
            let term = problem.contract(mode, factors, &[mode, count], Form::Dense)?;
            into_matrix(Contracted { term, labels: [mode, count][..].into() }.into_array()?)
        };

        let old = &self.factors[mode];
        let mut new = old * &self.weights;
        if non_negative {
            // A start at the wrong scale would make the first passes zero whole components.
            let size = (&self.grams[mode] * &gram).dot(&self.weights).dot(&self.weights);
            new *= if size > 0.0 { (dot(&mttkrp, &new) / size).max(0.0) } else { 0.0 };
            improve_rows(&mut new, &mttkrp, &gram);
        } else {
            // Solving for the change leaves alone what singular equations do not determine, so the
            // fit cannot fall.
            let gradient = &mttkrp - dense::product(&new, &gram);
            new += &dense::product(&gradient, &dense::pseudo_inverse(&gram)?);
        }
        let overlap = dot(&mttkrp, &new);

        let (weights, mut own_gram) = normalise(&mut new);
        if weights.iter().any(|&weight| weight == 0.0) {
            // A component that has vanished keeps its direction, from which it can come back.
            for r in (0..rank).filter(|&r| weights[r] == 0.0) {
                new.column_mut(r).assign(&old.column(r));
            }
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

fn dot(a: &Matrix, b: &Matrix) -> f64 {
    Zip::from(a.rows()).and(b.rows()).fold(0.0, |sum, a, b| sum + a.dot(&b))
}

/// Scales each non-zero column to unit length. Returns the old lengths and the new Gram matrix.
fn normalise(factor: &mut Matrix) -> (Array1<f64>, Matrix) {
    let gram = dense::inner_product(factor, factor);
    let norms = gram.diag().sqrt();
    let scales = norms.mapv(|norm| if norm > 0.0 { norm.recip() } else { 0.0 });
    *factor *= &scales;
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
