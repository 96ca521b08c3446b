//! Iterating until the fit settles.

use std::ops::ControlFlow;

use crate::error::{Result, ensure};
use crate::kernel::runtime::interrupt;

/// The state of a decomposition after an iteration, as its callback sees it.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub(super) iterations: usize,
    pub(super) fit: f64,
    pub(super) converged: bool,
}

impl Progress {
    /// The iterations completed so far.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// `1 - ‖tensor - model‖ / ‖tensor‖`, which is 1 for a perfect model. The models' `fit` has
    /// the exceptions.
    pub fn fit(&self) -> f64 {
        self.fit
    }
}

/// How a model came about, and how good it is.
#[derive(Clone, Debug)]
pub(crate) struct Scores {
    pub(super) progress: Progress,
    /// The fit after each iteration.
    pub(super) fits: Vec<f64>,
    pub(super) log_likelihood: Option<f64>,
    pub(super) holdout_error: Option<f64>,
}

impl Scores {
    /// Those of a model that is not known to have converged.
    pub(crate) fn of(fits: Vec<f64>) -> Self {
        let progress = Progress {
            iterations: fits.len(),
            fit: fits.last().copied().unwrap_or(f64::NAN),
            converged: false,
        };
        Self { progress, fits, log_likelihood: None, holdout_error: None }
    }
}

pub(super) type Callback<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

#[derive(Clone, Debug)]
pub(super) struct Limits {
    pub(super) tolerance: f64,
    pub(super) max_iterations: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { tolerance: 1e-6, max_iterations: 100 }
    }
}

impl Limits {
    pub(super) fn check(&self) -> Result<()> {
        ensure!(
            self.tolerance >= 0.0,
            Value,
            "the tolerance is {}, not zero or more",
            self.tolerance
        );
        Ok(())
    }

    /// Repeats `sweep`, which returns the fit, until that settles or something else says to stop.
    pub(super) fn run(
        &self,
        sweep: &mut dyn FnMut() -> Result<f64>,
        callback: Callback<'_>,
    ) -> Result<Scores> {
        let mut fits = Vec::new();
        let mut progress = Progress { iterations: 0, fit: f64::NEG_INFINITY, converged: false };
        while progress.iterations < self.max_iterations && !progress.converged {
            interrupt::check();
            let fit = sweep()?;
            let converged = (fit - progress.fit).abs() < self.tolerance;
            progress = Progress { iterations: progress.iterations + 1, fit, converged };
            fits.push(fit);
            if callback(progress).is_break() {
                break;
            }
        }
        Ok(Scores { progress, ..Scores::of(fits) })
    }
}

/// Defines the settings that every decomposition has.
macro_rules! common_settings {
    () => {
        /// Sets the seed of the random start. The default is 0.
        #[must_use]
        pub fn seed(mut self, seed: u64) -> Self {
            self.seed = seed;
            self
        }

        /// Stops once an iteration changes the fit by less than this. The default is 1e-6; with 0,
        /// every iteration is run.
        #[must_use]
        pub fn tolerance(mut self, tolerance: f64) -> Self {
            self.limits.tolerance = tolerance;
            self
        }

        /// Stops after this many iterations. The default is 100.
        #[must_use]
        pub fn max_iterations(mut self, iterations: usize) -> Self {
            self.limits.max_iterations = iterations;
            self
        }

        /// Starts from these factors, which have the shapes of the result's.
        #[must_use]
        pub fn initial_factors<T: Float>(mut self, factors: &[ndarray::Array2<T>]) -> Self {
            let widen = |factor: &ndarray::Array2<T>| factor.as_standard_layout().mapv(T::cast_to);
            self.initial = Some(factors.iter().map(widen).collect());
            self
        }
    };
}
pub(super) use common_settings;
