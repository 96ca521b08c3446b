//! What the solvers share: their settings, and the loop that holds them to the true residual.

use std::ops::ControlFlow::{self, Break, Continue};

use ndarray::ArrayRef1;

use super::solution::{Outcome, Progress, Solution};
use super::system::{System, check_square, dot, largest, power_near};
use crate::element::{Float, Scalar};
use crate::error::{Result, ensure};
use crate::format::SparseArray;
use crate::kernel::combine::map;
use crate::kernel::runtime::{interrupt, memory};

/// The growth of a residual past which no digit of the solution can come back.
pub(super) const DIVERGED: f64 = 1e15;

/// A recurrence that claims less than this has lost touch with the true residual, and would underflow.
const NEGLIGIBLE: f64 = f64::EPSILON * f64::EPSILON;

#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub(super) tolerance: Option<f64>,
    pub(super) max_iterations: usize,
    pub(super) initial: Option<Vec<f64>>,
    pub(super) jacobi: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { tolerance: None, max_iterations: 10_000, initial: None, jacobi: true }
    }
}

/// A run in progress, on a system that is scaled so that the largest item of `b` is near one.
pub(super) struct Run<'a> {
    pub(super) system: &'a System,
    pub(super) b: &'a [f64],
    /// The diagonal preconditioner.
    pub(super) weights: &'a [f64],
    pub(super) x: Vec<f64>,
    /// `b - A x` whenever a method is called. The method may use it as it likes.
    pub(super) r: Vec<f64>,
    norm: f64,
    first_residual: f64,
    tolerance: f64,
    limit: usize,
    progress: Progress,
    callback: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
}

/// Improves `x` until [`Run::step`] breaks, or the method fails.
pub(super) type Method<'a> = &'a dyn Fn(&mut Run<'_>) -> Outcome;

impl Run<'_> {
    /// Counts an iteration whose residual has this norm, and says whether the run goes on.
    pub(super) fn step(&mut self, norm: f64) -> ControlFlow<Outcome> {
        interrupt::check();
        let residual = norm / self.norm;
        self.progress = Progress { iterations: self.progress.iterations + 1, residual };
        match (self.callback)(self.progress) {
            _ if !residual.is_finite() => Break(Outcome::NotFinite),
            _ if residual > DIVERGED * self.first_residual => Break(Outcome::Diverged),
            Break(()) => Break(Outcome::Stopped),
            _ if residual <= self.tolerance.max(NEGLIGIBLE) => Break(Outcome::Converged),
            _ if self.progress.iterations >= self.limit => Break(Outcome::IterationLimit),
            _ => Continue(()),
        }
    }

    /// Calls `method` for as long as it wrongly believes that it has converged, and that helps.
    fn drive(&mut self, method: Method<'_>, round: &(dyn Fn(f64) -> f64 + Sync)) -> Outcome {
        let (mut claim, mut before) = (Outcome::Converged, f64::INFINITY);
        loop {
            self.x = map::each(&self.x, round);
            let residual = self.system.residual(self.b, &self.x, &mut self.r) / self.norm;
            self.progress.residual = residual;
            if before.is_infinite() {
                self.first_residual = residual;
            }
            return match claim {
                _ if residual <= self.tolerance => Outcome::Converged,
                Outcome::Diverged => claim,
                _ if !residual.is_finite() => Outcome::NotFinite,
                Outcome::IterationLimit if residual > 1e3 * self.first_residual => {
                    Outcome::Diverged
                }
                Outcome::Converged if self.progress.iterations >= self.limit => {
                    Outcome::IterationLimit
                }
                Outcome::Converged if residual > 0.9 * before => Outcome::Stagnated,
                Outcome::Converged => {
                    (claim, before) = (method(self), residual);
                    continue;
                }
                _ => claim,
            };
        }
    }
}

impl Settings {
    pub(super) fn tolerance<T: Float>(&self) -> Result<f64> {
        let usual = 10f64.powi(T::epsilon().cast_to::<f64>().sqrt().log10().floor() as i32);
        let tolerance = self.tolerance.unwrap_or(usual);
        ensure!(tolerance >= 0.0, Value, "a tolerance is zero or more, not {tolerance}");
        Ok(tolerance)
    }

    pub(super) fn solve<T: Float>(
        &self,
        a: &impl SparseArray<T>,
        b: &ArrayRef1<T>,
        callback: &mut dyn FnMut(Progress) -> ControlFlow<()>,
        method: Method<'_>,
    ) -> Result<Solution<T>> {
        memory::checked(|| {
            let size = check_square(a)?;
            check_length("the right-hand side", b.len(), size)?;
            let (system, b) = (System::new(a)?, map::tabulate(size, |i| b[i].cast_to()));
            let round = |value: f64| Scalar::cast_to::<T>(value).cast_to();
            let Solution { x, progress, outcome } =
                self.run(&system, &b, (self.tolerance::<T>()?, &round), callback, method)?;
            Ok(Solution { x: x.mapv(Scalar::cast_to), progress, outcome })
        })
    }

    fn run(
        &self,
        system: &System,
        b: &[f64],
        (tolerance, round): (f64, &(dyn Fn(f64) -> f64 + Sync)),
        callback: &mut dyn FnMut(Progress) -> ControlFlow<()>,
        method: Method<'_>,
    ) -> Result<Solution<f64>> {
        let zeros = || memory::zeroed::<f64>(system.size());
        let initial = self.initial.clone().unwrap_or_else(zeros);
        for (name, vector) in [("the right-hand side", b), ("the initial solution", &initial)] {
            check_length(name, vector.len(), system.size())?;
            ensure!(largest(vector).is_finite(), Value, "{name} holds a NaN or an infinity");
        }
        let weights =
            &if self.jacobi { system.jacobi()? } else { vec![system.scale.recip(); system.size()] };
        let progress = Progress { iterations: 0, residual: 0.0 };
        let largest = largest(b);
        if largest == 0.0 {
            return Ok(Solution { x: zeros().into(), progress, outcome: Outcome::Converged });
        }
        let scale = power_near(largest);
        let [b, x] = [b, &initial].map(|vector| map::each(vector, |it| it / scale));
        let (norm, limit, r) = (dot(&b, &b).sqrt(), self.max_iterations, zeros());
        let mut run = Run {
            system,
            b: &b,
            weights,
            x,
            r,
            norm,
            first_residual: 0.0,
            tolerance,
            limit,
            progress,
            callback,
        };
        let outcome = run.drive(method, &|it| round(it * scale) / scale);
        Ok(Solution {
            x: map::each(&run.x, |it| it * scale).into(),
            progress: run.progress,
            outcome,
        })
    }
}

pub(super) fn check_length(name: &str, len: usize, size: usize) -> Result<()> {
    ensure!(len == size, Shape, "{name} has {len} items, for a matrix of {size} x {size}");
    Ok(())
}

/// Gives a solver that has `settings`, and a method `iterate`, its options and its entry points.
macro_rules! solver {
    ($name:ident $(, $jacobi:ident)?) => {
        impl $name {
            /// The solver with its default settings.
            pub fn new() -> Self {
                Self::default()
            }

            /// The residual to reach, relative to the norm of the right-hand side. By default it is half
            /// the type's digits: 1e-8 for `f64`, and 1e-4 for `f32`.
            #[must_use]
            pub fn tolerance(mut self, tolerance: f64) -> Self {
                self.settings.tolerance = Some(tolerance);
                self
            }

            /// The most iterations; 10,000 by default.
            #[must_use]
            pub fn max_iterations(mut self, count: usize) -> Self {
                self.settings.max_iterations = count;
                self
            }

            /// Starts from `x` rather than from zero, such as the solution for a nearby right-hand side.
            #[must_use]
            pub fn initial<T: $crate::element::Float>(mut self, x: &ndarray::ArrayRef1<T>) -> Self {
                self.settings.initial = Some(x.iter().map(|it| it.cast_to()).collect());
                self
            }

            $(/// Whether to precondition by the diagonal, as by default. Without that, it may hold zeros.
            #[must_use]
            pub fn $jacobi(mut self, jacobi: bool) -> Self {
                self.settings.jacobi = jacobi;
                self
            })?

            /// Solves `a x = b`. Check [`converged`](super::Solution::converged) on the result.
            ///
            /// # Errors
            /// The matrix is not square with a fill value of zero, a vector has another length, any of them
            /// holds a NaN or an infinity, the preconditioner meets a zero on the diagonal, the tolerance is
            /// negative, or memory runs out.
            pub fn solve<T: $crate::element::Float>(
                &self,
                a: &impl $crate::format::SparseArray<T>,
                b: &ndarray::ArrayRef1<T>,
            ) -> $crate::error::Result<super::Solution<T>> {
                self.solve_with(a, b, |_| std::ops::ControlFlow::Continue(()))
            }

            /// As [`solve`](Self::solve), with a call after each iteration that may stop the run.
            ///
            /// # Errors
            /// As for [`solve`](Self::solve).
            pub fn solve_with<T: $crate::element::Float>(
                &self,
                a: &impl $crate::format::SparseArray<T>,
                b: &ndarray::ArrayRef1<T>,
                mut callback: impl FnMut(super::Progress) -> std::ops::ControlFlow<()>,
            ) -> $crate::error::Result<super::Solution<T>> {
                self.settings.solve(a, b, &mut callback, &|run| {
                    let std::ops::ControlFlow::Break(outcome) = self.iterate(run);
                    outcome
                })
            }
        }
    };
}
pub(super) use solver;

/// The result of a method, which only ever ends by breaking.
pub(super) type Ending = ControlFlow<Outcome, std::convert::Infallible>;
