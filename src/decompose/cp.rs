//! The settings of CP, and the choice among its methods.

use std::ops::ControlFlow;

use ndarray::Array2;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::CpModel;
use super::dense::Matrix;
use super::iteration::{Callback, Limits, Progress, Scores, common_settings};
use super::least_squares::{CpState, Products, random_start};
use super::mttkrp::Mttkrp;
use super::observed::{Completion, SPARE};
use super::poisson::Poisson;
use super::problem::{Mode, Problem, energy, finite_entries, refuse_any};
use crate::element::{Float, Scalar};
use crate::error::{Result, ensure};
use crate::format::SparseArray;
use crate::format::dense::checked_size;
use crate::kernel::runtime::memory;
use crate::kernel::{Entries, Mask};

/// What a CP model minimises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// The sum of squared errors.
    #[default]
    Squared,
    /// The negative log-likelihood of counts with Poisson distributions. The factors are non-negative.
    Poisson,
}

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
    loss: Loss,
    observed_only: bool,
    regularization: Option<f64>,
    holdout: f64,
    restarts: usize,
    seed: u64,
    limits: Limits,
    initial: Option<Vec<Matrix>>,
}

impl Cp {
    /// A decomposition into `rank` components. The rank may exceed the length of any axis.
    pub fn new(rank: usize) -> Self {
        Self {
            rank,
            non_negative: false,
            loss: Loss::Squared,
            observed_only: false,
            regularization: None,
            holdout: 0.0,
            restarts: 1,
            seed: 0,
            limits: Limits::default(),
            initial: None,
        }
    }

    /// Keeps every item of the factors at zero or above.
    #[must_use]
    pub fn non_negative(mut self, non_negative: bool) -> Self {
        self.non_negative = non_negative;
        self
    }

    /// Sets what the model minimises.
    #[must_use]
    pub fn loss(mut self, loss: Loss) -> Self {
        self.loss = loss;
        self
    }

    /// Fits the stored entries only: a position that is not stored is unknown, whatever the fill value, and
    /// a stored zero is an observation. The model's values at the other positions complete the tensor.
    ///
    /// ```
    /// # use tenuis::{prelude::*, Cp};
    /// let known = Coo::from_pairs(&[2, 2], [([0, 0], 1.0), ([0, 1], 2.0), ([1, 0], 3.0f64)])?;
    /// let model = Cp::new(1).observed_only(true).regularization(0.0).decompose(&known)?;
    /// assert!((model.get(&[1, 1])? - 6.0).abs() < 0.01);
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    #[must_use]
    pub fn observed_only(mut self, observed_only: bool) -> Self {
        self.observed_only = observed_only;
        self
    }

    /// With [`observed_only`](Self::observed_only), adds this multiple of the squares of the factors' items
    /// to the squared errors, where the factors share the weights evenly. The default is what 0.1 would be
    /// for values whose mean square is 1.
    #[must_use]
    pub fn regularization(mut self, strength: f64) -> Self {
        self.regularization = Some(strength);
        self
    }

    /// With [`observed_only`](Self::observed_only), keeps this share of the entries aside, to give
    /// [`CpModel::holdout_error`]. The seed chooses them.
    #[must_use]
    pub fn holdout(mut self, share: f64) -> Self {
        self.holdout = share;
        self
    }

    /// Runs from this many random starts, with the seeds from the given one up, and keeps the best fit.
    #[must_use]
    pub fn restarts(mut self, count: usize) -> Self {
        self.restarts = count;
        self
    }

    /// Goes on from an earlier model.
    #[must_use]
    pub fn start_from<T: Float>(self, model: &CpModel<T>) -> Self {
        let mut factors: Vec<Matrix> =
            model.factors().iter().map(|it| it.mapv(T::cast_to)).collect();
        let shares =
            model.weights().mapv(|it| it.cast_to::<f64>().powf(1.0 / factors.len() as f64));
        factors.iter_mut().for_each(|factor| *factor *= &shares);
        self.initial_factors(&factors)
    }

    common_settings!();

    /// Decomposes `x`.
    ///
    /// # Errors
    /// `x` has no axes or positions, holds a NaN or an infinity, or has a non-zero fill; the rank
    /// or the iteration limit is zero; an initial factor does not suit; a count is negative; settings
    /// do not go together; or a factor does not fit in memory.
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
        self.check()?;
        memory::checked(|| {
            let entries = match self.observed_only {
                true => finite_entries(&x.to_coo().with_fill_value(T::default()))?,
                false => finite_entries(x)?,
            };
            let model = self.of_entries(entries, &mut callback)?;
            let weights = model.weights.mapv(Scalar::cast_to::<T>);
            ensure!(
                weights.iter().all(|weight| weight.is_bounded()),
                Value,
                "the weights overflow {}",
                T::DTYPE
            );
            let factors =
                model.factors.into_iter().map(|it| it.mapv_into_any(Scalar::cast_to)).collect();
            Ok(CpModel { shape: model.shape, weights, factors, scores: model.scores })
        })
    }

    /// Decomposes a tensor that is kept elsewhere, such as on disk or on other machines.
    ///
    /// `occupied` says for each mode which of its slices have entries, `norm` is the tensor's
    /// [`norm`](crate::norm), and `mttkrp` computes its [`mttkrp`](crate::mttkrp) with the given factors
    /// for the given mode. The model is that of [`decompose_with`](Self::decompose_with), to rounding.
    ///
    /// ```
    /// # use std::ops::ControlFlow;
    /// # use tenuis::{prelude::*, Cp, ndarray::array};
    /// let x = Coo::from_dense(&array![[1.0, 2.0], [0.0, 0.0], [3.0, 5.0]]);
    /// let occupied = [&[true, false, true][..], &[true, true]];
    /// let products = |factors: &[_], mode| tenuis::mttkrp(&x, factors, mode);
    /// let cp = Cp::new(1);
    /// let model = cp.decompose_by(&occupied, tenuis::norm(&x), products, |_| ControlFlow::Continue(()))?;
    /// assert!((model.fit() - cp.decompose(&x)?.fit()).abs() < 1e-9);
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`decompose`](Self::decompose); the settings ask for the Poisson loss or for observed entries
    /// only; or `mttkrp` fails, or gives a matrix of another shape than the mode's factor.
    #[doc(hidden)]
    pub fn decompose_by(
        &self,
        occupied: &[&[bool]],
        norm: f64,
        mut mttkrp: impl FnMut(&[Array2<f64>], usize) -> Result<Array2<f64>>,
        mut callback: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<CpModel<f64>> {
        self.check()?;
        ensure!(
            self.loss == Loss::Squared && !self.observed_only,
            Value,
            "only the squared loss over all positions can be fitted from MTTKRPs"
        );
        ensure!(self.rank > 0, Value, "a rank must be at least 1");
        memory::checked(|| {
            let problem = Problem::outline(occupied, norm)?;
            checked_size::<f64>(&[self.rank.max(problem.shape.iter().sum()), self.rank])?;
            let products = &mut |factors: &[Matrix], mode: usize| {
                let product = mttkrp(factors, mode)?;
                let (given, needed) = (product.shape(), factors[mode].shape());
                ensure!(given == needed, Shape, "an MTTKRP has shape {given:?}, not {needed:?}");
                Ok(product.as_standard_layout().into_owned())
            };
            self.best_of_starts(&problem, &mut callback, &mut |seed, callback| {
                let factors = self.start(&problem, products, self.rank, seed)?;
                self.alternate(&problem, factors, products, callback)
            })
        })
    }

    fn check(&self) -> Result<()> {
        self.limits.check()?;
        ensure!(
            self.limits.max_iterations > 0 && self.restarts > 0,
            Value,
            "CP needs at least one iteration, from at least one start"
        );
        ensure!(
            self.restarts == 1 || self.initial.is_none(),
            Value,
            "restarts would all start from the initial factors"
        );
        ensure!(
            (0.0..1.0).contains(&self.holdout),
            Value,
            "a holdout is a share from 0 to below 1, not {}",
            self.holdout
        );
        ensure!(
            self.holdout == 0.0 || self.observed_only,
            Value,
            "a holdout needs observed_only, or its entries would count as zeros"
        );
        if let Some(strength) = self.regularization {
            ensure!(
                strength >= 0.0 && strength.is_finite(),
                Value,
                "the regularization is {strength}, not zero or more"
            );
            ensure!(
                self.observed_only && self.loss == Loss::Squared,
                Value,
                "regularization needs observed_only, with the squared loss"
            );
        }
        Ok(())
    }

    fn of_entries(&self, entries: Entries<f64>, callback: Callback<'_>) -> Result<CpModel<f64>> {
        if self.loss == Loss::Poisson {
            refuse_any(&entries, |count| count < 0.0, ", since a count cannot be negative")?;
        }
        let (entries, aside) = self.split(entries)?;
        // Leaving out the empty slices of a short axis would save less than the new keys take.
        let least = |length: usize| {
            if length.saturating_mul(self.rank) <= entries.len() / 4 { length } else { 1 }
        };
        let modes: Vec<_> = entries
            .shape()
            .iter()
            .enumerate()
            .map(|(axis, &length)| Mode { axis, rank: self.rank, least: least(length) })
            .collect();
        let problem = Problem::new(entries, &modes)?;
        let mut model = self.best_of_starts(&problem, callback, &mut |seed, callback| {
            self.solve(&problem, seed, callback)
        })?;
        model.scores.holdout_error = aside.map(|aside| {
            let errors = model
                .evaluate(&aside.keys)
                .into_iter()
                .zip(&*aside.values)
                .map(|(a, b)| (a - b) / problem.scale);
            (energy(&errors.collect::<Vec<_>>()) / aside.len() as f64).sqrt() * problem.scale
        });
        Ok(model)
    }

    /// The best model that `solve` finds from the seed of each restart.
    fn best_of_starts(
        &self,
        problem: &Problem,
        callback: Callback<'_>,
        solve: &mut dyn FnMut(u64, Callback<'_>) -> Result<(CpState, Scores)>,
    ) -> Result<CpModel<f64>> {
        if let Some(initial) = &self.initial {
            let mode = |axis| Mode { axis, rank: self.rank, least: 0 };
            problem
                .check_factors(initial, &(0..problem.shape.len()).map(mode).collect::<Vec<_>>())?;
            let is_negative =
                self.is_non_negative() && initial.iter().flatten().any(|&item| item < 0.0);
            ensure!(
                !is_negative,
                Value,
                "a non-negative decomposition cannot start from negative factors"
            );
        }

        let (mut best, mut is_stopped) = (None::<(CpState, Scores)>, false);
        for restart in 0..self.restarts as u64 {
            let mut watch = |progress| {
                let flow = callback(progress);
                is_stopped |= flow.is_break();
                flow
            };
            let run = solve(self.seed.wrapping_add(restart), &mut watch)?;
            best = best.filter(|best| best.1.progress.fit >= run.1.progress.fit).or(Some(run));
            if is_stopped {
                break;
            }
        }
        let (mut state, scores) = best.expect("there is a start");
        state.put_in_order();
        let factors =
            state.factors.iter().enumerate().map(|(i, factor)| problem.expand(i, factor)).collect();
        let (shape, weights) = (problem.shape.clone(), state.weights * problem.scale);
        Ok(CpModel { shape, weights, factors, scores })
    }

    fn is_non_negative(&self) -> bool {
        self.non_negative || self.loss == Loss::Poisson
    }

    /// The entries to fit, and any that are kept aside.
    fn split(&self, entries: Entries<f64>) -> Result<(Entries<f64>, Option<Entries<f64>>)> {
        if self.holdout == 0.0 {
            return Ok((entries, None));
        }
        let (rng, mut is_aside) =
            (&mut Xoshiro256PlusPlus::seed_from_u64(!self.seed), memory::zeroed(entries.len()));
        is_aside.fill_with(|| rng.random::<f64>() < self.holdout);
        let [kept, aside] = [false, true]
            .map(|wanted| entries.clone().filter(&Mask::of(&is_aside, |it| it == wanted)));
        ensure!(
            kept.len() > 0 && aside.len() > 0,
            Value,
            "{} entries are too few for a holdout of {}",
            entries.len(),
            self.holdout
        );
        Ok((kept, Some(aside)))
    }

    fn solve(
        &self,
        problem: &Problem,
        seed: u64,
        callback: Callback<'_>,
    ) -> Result<(CpState, Scores)> {
        if self.loss == Loss::Poisson {
            let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
            let random =
                || (0..problem.shape.len()).map(|i| problem.random(i, self.rank, rng)).collect();
            let factors = self.given(problem).unwrap_or_else(random);
            let mut model = Poisson::new(problem, factors, self.observed_only);
            let scores = self.limits.run(&mut || Ok(model.sweep()), callback)?;
            return Ok((
                model.state(),
                Scores { log_likelihood: Some(model.log_likelihood()), ..scores },
            ));
        }

        let width = if self.observed_only { self.rank + SPARE } else { self.rank };
        let mut mttkrp = Mttkrp::new(problem, width);
        let factors =
            self.start(problem, &mut |factors, mode| mttkrp.of(factors, mode), width, seed)?;
        if self.observed_only {
            drop(mttkrp);
            let mut model = Completion::new(
                problem,
                factors,
                self.rank,
                self.regularization,
                self.non_negative,
            );
            let scores = self.limits.run(&mut || Ok(model.sweep()), callback)?;
            return Ok((model.state(), scores));
        }
        mttkrp.forget();
        self.alternate(problem, factors, &mut |factors, mode| mttkrp.of(factors, mode), callback)
    }

    /// The caller's initial factors, on the slices that the problem keeps.
    fn given(&self, problem: &Problem) -> Option<Vec<Matrix>> {
        let compact = |(i, factor)| {
            let mut factor = problem.compact(i, factor);
            problem.clear_empty(i, &mut factor);
            factor
        };
        Some(self.initial.as_ref()?.iter().enumerate().map(compact).collect())
    }

    /// The factors that least squares start from. Random ones have `width` columns.
    fn start(
        &self,
        problem: &Problem,
        mttkrp: Products<'_>,
        width: usize,
        seed: u64,
    ) -> Result<Vec<Matrix>> {
        let mut factors =
            self.given(problem).map_or_else(|| random_start(problem, mttkrp, width, seed), Ok)?;
        if self.non_negative {
            factors.iter_mut().for_each(|factor| factor.mapv_inplace(f64::abs));
        }
        Ok(factors)
    }

    fn alternate(
        &self,
        problem: &Problem,
        factors: Vec<Matrix>,
        mttkrp: Products<'_>,
        callback: Callback<'_>,
    ) -> Result<(CpState, Scores)> {
        let mut state = CpState::in_proportion(factors);
        let mut sweep = || {
            (0..problem.shape.len()).try_fold(0.0, |_, mode| {
                let product = mttkrp(&state.factors, mode)?;
                state.update(problem, mode, &product, self.non_negative)
            })
        };
        let scores = self.limits.run(&mut sweep, callback)?;
        Ok((state, scores))
    }
}
