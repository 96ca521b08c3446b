//! What a solver reports.

use std::fmt;

use ndarray::Array1;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// The true residual is within the tolerance.
    Converged,
    /// The iterations ran out.
    IterationLimit,
    /// The callback asked to stop.
    Stopped,
    /// The residual grew.
    Diverged,
    /// The residual no longer falls: the tolerance is below what rounding allows, the system has no
    /// solution, or GMRES restarts too soon.
    Stagnated,
    /// The method met a division by zero: the matrix is singular or, for conjugate gradients, not
    /// definite.
    Breakdown,
    /// An overflow or a NaN arose.
    NotFinite,
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Converged => "converged",
            Self::IterationLimit => "iteration limit",
            Self::Stopped => "stopped",
            Self::Diverged => "diverged",
            Self::Stagnated => "stagnated",
            Self::Breakdown => "breakdown",
            Self::NotFinite => "not finite",
        })
    }
}

/// The state of a run after an iteration.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub(super) iterations: usize,
    pub(super) residual: f64,
}

impl Progress {
    /// The iterations so far.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The method's own estimate of [`Solution::residual`].
    pub fn residual(&self) -> f64 {
        self.residual
    }
}

/// The last iterate of a run, and how good it is.
#[derive(Clone, Debug)]
#[must_use = "the run may not have converged"]
pub struct Solution<T> {
    pub(super) x: Array1<T>,
    pub(super) progress: Progress,
    pub(super) outcome: Outcome,
}

impl<T> Solution<T> {
    /// The vector `x`.
    pub fn solution(&self) -> &Array1<T> {
        &self.x
    }

    /// The vector `x`, by value.
    pub fn into_solution(self) -> Array1<T> {
        self.x
    }

    /// `|b - A x| / |b|` in the 2-norm, computed afresh from `x` as it is returned.
    pub fn residual(&self) -> f64 {
        self.progress.residual
    }

    /// The iterations, each of which is one product with the matrix.
    pub fn iterations(&self) -> usize {
        self.progress.iterations
    }

    /// How the run ended.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// Whether the residual is within the tolerance.
    pub fn converged(&self) -> bool {
        self.outcome == Outcome::Converged
    }
}
