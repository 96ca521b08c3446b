//! Preconditioned conjugate gradients (Hestenes and Stiefel, 1952).

use std::ops::ControlFlow::Break;

use super::Outcome;
use super::run::{Ending, Run, Settings, solver};
use super::system::{add_scaled, dot, pass, weighted_squares};
use crate::kernel::combine::map;
use crate::kernel::runtime::memory;

/// Conjugate gradients with Jacobi's preconditioner, for a symmetric definite matrix.
///
/// Symmetry is not checked. Without it the run may fail, and then says so.
///
/// **Cost:** for each iteration, a product and two passes over the vectors.
///
/// ```
/// # use tenuis::{ndarray::array, prelude::*, solve::{ConjugateGradient, Outcome}};
/// let saddle = Csr::<f64>::from_dense(&array![[1.0, 0.0], [0.0, -1.0]])?;
/// let found = ConjugateGradient::new().solve(&saddle, &array![1.0, 1.0])?;
/// assert_eq!(found.outcome(), Outcome::Breakdown);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ConjugateGradient {
    settings: Settings,
}

solver!(ConjugateGradient, jacobi);

impl ConjugateGradient {
    fn iterate(&self, run: &mut Run<'_>) -> Ending {
        let (weights, size) = (run.weights, run.x.len());
        let mut direction = map::tabulate(size, |i| weights[i] * run.r[i]);
        let (mut image, mut energy) = (memory::zeroed(size), weighted_squares(&run.r, weights));
        let mut sign = None;
        loop {
            let curvature = run
                .system
                .multiply(&direction, &mut image, |rows, image| dot(image, &direction[rows]));
            let step = energy / curvature;
            if !(curvature.is_finite() && energy.is_finite()) {
                return Break(Outcome::NotFinite);
            }
            // A definite matrix curves the same way in every direction.
            if !step.is_normal() || *sign.get_or_insert(curvature > 0.0) != (curvature > 0.0) {
                return Break(Outcome::Breakdown);
            }
            let [squares, next] = pass([&mut run.r], |rows, [r]| {
                add_scaled(r, -step, &image[rows.clone()]);
                [dot(r, r), weighted_squares(r, &weights[rows])]
            });
            let (kept, r) = (next / energy, &run.r);
            let [] = pass([&mut run.x, &mut direction], |rows, [x, direction]| {
                add_scaled(x, step, direction);
                map::update(direction, &r[rows.clone()], &weights[rows], |old, r, weight| {
                    weight * r + kept * old
                });
                []
            });
            energy = next;
            run.step(squares.sqrt())?;
        }
    }
}
