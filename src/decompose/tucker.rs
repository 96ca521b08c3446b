//! Tucker decompositions by the higher-order SVD and by higher-order orthogonal iteration (De
//! Lathauwer, De Moor and Vandewalle).
//!
//! The largest array is one mode's projection: its slices that have entries, times the product of
//! the other ranks.

use std::ops::ControlFlow;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::TuckerModel;
use super::dense::{self, Matrix};
use super::iteration::{Callback, Limits, Progress, Scores, common_settings};
use super::non_negative::NonNegative;
use super::problem::{self, Mode, Problem};
use super::projection::{nesting, project};
use super::subspace::Unfolded;
use crate::element::{Float, Scalar};
use crate::error::{Result, ensure};
use crate::format::{Coo, SparseArray};
use crate::kernel::runtime::memory;
use crate::ops::elementwise::map;
use crate::shape::Axes;

/// A Tucker decomposition, and its settings: the tensor as a core times a matrix with orthonormal
/// columns along each mode.
///
/// ```
/// # use tenuis::{prelude::*, Tucker, ndarray::array};
/// let x = Coo::from_dense(&array![[[1.0, 2.0], [0.0, 0.0]], [[2.0, 4.0], [0.0, 0.0]]]);
/// let model = Tucker::new([1, 1, 1]).decompose(&x)?;
/// assert!((model.core().item()? - 5.0f64).abs() < 1e-12);
///
/// let partial = Tucker::new([1]).modes([-1]).hosvd(&x)?;
/// assert_eq!(partial.core().shape(), [2, 2, 1]);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tucker {
    ranks: Vec<usize>,
    modes: Axes,
    non_negative: bool,
    seed: u64,
    limits: Limits,
    initial: Option<Vec<Matrix>>,
}

impl Tucker {
    /// A decomposition with these ranks, one for each mode.
    pub fn new(ranks: impl AsRef<[usize]>) -> Self {
        Self {
            ranks: ranks.as_ref().into(),
            modes: (..).into(),
            non_negative: false,
            seed: 0,
            limits: Limits::default(),
            initial: None,
        }
    }

    /// Decomposes only these modes, in the order of the ranks. The core keeps the others whole.
    #[must_use]
    pub fn modes(mut self, modes: impl Into<Axes>) -> Self {
        self.modes = modes.into();
        self
    }

    /// Keeps every item of the factors and the core at zero or above. The columns of the factors then have
    /// unit length, but are not orthogonal. Every mode must be decomposed.
    #[must_use]
    pub fn non_negative(mut self, non_negative: bool) -> Self {
        self.non_negative = non_negative;
        self
    }

    /// Goes on from an earlier model, with its modes.
    #[must_use]
    pub fn start_from<T: Float>(self, model: &TuckerModel<T>) -> Self {
        self.modes(model.modes()).initial_factors(model.factors())
    }

    common_settings!();

    /// The truncated higher-order SVD of `x`: each factor holds the leading singular vectors of its
    /// own unfolding. It is where [`decompose`](Self::decompose) starts.
    ///
    /// # Errors
    /// As for [`decompose`](Self::decompose).
    pub fn hosvd<T: Float>(&self, x: &impl SparseArray<T>) -> Result<TuckerModel<T>> {
        Self { initial: None, non_negative: false, ..self.clone() }.max_iterations(0).decompose(x)
    }

    /// Decomposes `x` by orthogonal iteration, from the initial factors or else the higher-order SVD.
    ///
    /// # Errors
    /// `x` has no positions, holds a NaN or an infinity, or has a non-zero fill; the ranks are not
    /// one for each mode, from 1 to its length; an initial factor does not suit; or a factor or
    /// projection does not fit in memory.
    pub fn decompose<T: Float>(&self, x: &impl SparseArray<T>) -> Result<TuckerModel<T>> {
        self.decompose_with(x, |_| ControlFlow::Continue(()))
    }

    /// Decomposes `x`, calling `callback` after each iteration, as
    /// [`Cp::decompose_with`](super::Cp::decompose_with) does.
    ///
    /// # Errors
    /// As for [`decompose`](Self::decompose).
    pub fn decompose_with<T: Float>(
        &self,
        x: &impl SparseArray<T>,
        mut callback: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<TuckerModel<T>> {
        memory::checked(|| {
            let modes = self.resolve(x.shape())?;
            let problem = Problem::new(problem::finite_entries(x)?, &modes)?
                .sort(&nesting(x.shape(), &modes));
            let (core, factors, scores) = self.solve(&problem, &modes, &mut callback)?;
            let core = map(&core, |value| (value * problem.scale).cast_to::<T>());
            ensure!(
                core.values().iter().all(|value| value.is_bounded()),
                Value,
                "the core overflows {}",
                T::DTYPE
            );
            let factors =
                factors.iter().enumerate().map(|(i, factor)| problem.expand(i, factor)).collect();
            let modes = modes.iter().map(|mode| mode.axis).collect();
            Ok(TuckerModel { shape: problem.shape, core, modes, factors, scores })
        })
    }

    fn resolve(&self, shape: &[usize]) -> Result<Vec<Mode>> {
        let (axes, ranks) = (self.modes.resolve(shape.len())?, &self.ranks);
        ensure!(
            ranks.len() == axes.len(),
            Shape,
            "the modes {axes:?} need a rank each, not {}; to leave some whole, name the others with `modes`",
            ranks.len()
        );
        let mode = |(&axis, &rank): (&usize, &usize)| {
            ensure!(
                rank <= shape[axis],
                Shape,
                "rank {rank} is above the length {} of mode {axis}",
                shape[axis]
            );
            Ok(Mode { axis, rank, least: rank })
        };
        axes.iter().zip(ranks).map(mode).collect()
    }

    fn solve(
        &self,
        problem: &Problem,
        modes: &[Mode],
        callback: Callback<'_>,
    ) -> Result<(Coo<f64>, Vec<Matrix>, Scores)> {
        self.limits.check()?;
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(self.seed);
        if let Some(initial) = &self.initial {
            problem.check_factors(initial, modes)?;
        }
        if self.non_negative {
            ensure!(
                modes.len() == problem.shape.len(),
                Value,
                "a non-negative decomposition needs a rank for every mode"
            );
            let is_negative = self.initial.iter().flatten().flatten().any(|&item| item < 0.0);
            ensure!(
                !is_negative,
                Value,
                "a non-negative decomposition cannot start from negative factors"
            );
            let start = |(i, mode): (usize, &Mode)| match &self.initial {
                Some(initial) => problem.compact(i, &initial[i]),
                // Columns with a few large items start further apart.
                None => problem.random(i, mode.rank, rng).powi(3),
            };
            let mut model =
                NonNegative::new(problem, modes, modes.iter().enumerate().map(start).collect())?;
            let mut scores = self.limits.run(&mut || model.sweep(), callback)?;
            scores.progress.fit = model.fit;
            return Ok((Coo::from_dense(&model.core), model.factors, scores));
        }
        let mut start = |(i, mode): (usize, &Mode)| match &self.initial {
            Some(initial) => Ok(dense::left_singular(&problem.compact(i, &initial[i]))?.0),
            None => Ok(Unfolded::sparse(&problem.by_mode[i], mode.axis)
                .leading(mode.rank, None, rng)?
                .0),
        };
        let mut factors = modes.iter().enumerate().map(&mut start).collect::<Result<Vec<_>>>()?;

        let mut sweep = || {
            let mut captured = 0.0;
            for (i, mode) in modes.iter().enumerate() {
                let projection =
                    Unfolded::new(project(problem, modes, &factors, Some(i))?.term, mode.axis)?;
                (factors[i], captured) = projection.leading(mode.rank, Some(&factors[i]), rng)?;
            }
            Ok(problem.fit(problem.energy - captured))
        };
        let mut scores = self.limits.run(&mut sweep, callback)?;

        for factor in &mut factors {
            *factor *= &dense::leading_signs(factor);
        }
        let core = project(problem, modes, &factors, None)?.into_coo()?;
        scores.progress.fit = problem.fit(problem.energy - problem::energy(core.values()));
        Ok((core, factors, scores))
    }
}
