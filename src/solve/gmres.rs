//! Restarted GMRES (Saad and Schultz, 1986), preconditioned on the right so that it minimises the true
//! residual.
//!
//! The basis is orthogonalised by classical Gram-Schmidt, which takes one pass for all its vectors, and
//! again where that lost digits (Daniel, Gragg, Kaufman and Stewart, 1976).

use std::ops::ControlFlow::{self, Break, Continue};

use super::Outcome;
use super::run::{Ending, Run, Settings, solver};
use super::system::{add_combination, add_dots, add_scaled, dot, pass, pass_of_many};
use crate::kernel::combine::map;
use crate::kernel::runtime::memory;

/// The share of its norm below which a vector is orthogonalised a second time.
const CANCELLED: f64 = 0.05;

/// Restarted GMRES with Jacobi's preconditioner, for any matrix that is not singular.
///
/// **Cost:** for each iteration, a product and two passes over the basis, of up to `restart` vectors.
///
/// ```
/// # use tenuis::{ndarray::array, prelude::*, solve::Gmres};
/// let swap = Csr::<f64>::from_dense(&array![[0.0, 1.0], [2.0, 0.0]])?;
/// let found = Gmres::new().jacobi(false).solve(&swap, &array![3.0, 4.0])?;
/// assert!(found.converged() && (found.solution()[0] - 2.0).abs() < 1e-9);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Gmres {
    settings: Settings,
    restart: usize,
}

impl Default for Gmres {
    fn default() -> Self {
        Self { settings: Settings::default(), restart: 30 }
    }
}

solver!(Gmres, jacobi);

impl Gmres {
    /// The iterations between two restarts; 30 by default. Zero counts as one.
    #[must_use]
    pub fn restart(mut self, count: usize) -> Self {
        self.restart = count;
        self
    }

    fn iterate(&self, run: &mut Run<'_>) -> Ending {
        let (mut basis, mut norm) = (Vec::new(), dot(&run.r, &run.r).sqrt());
        loop {
            let mut projection =
                Projection { columns: Vec::new(), rotations: Vec::new(), target: vec![norm] };
            let ending = self.cycle(run, &mut basis, &mut projection);
            let (amounts, weights) = (projection.solve(), run.weights);
            let [] = pass([&mut run.x, &mut run.r], |rows, [x, sum]| {
                sum.fill(0.0);
                add_combination(sum, &amounts, &basis, rows.clone());
                map::update(x, sum, &weights[rows], |x, sum, weight| x + weight * sum);
                []
            });
            ending?;
            let before =
                std::mem::replace(&mut norm, run.system.residual(run.b, &run.x, &mut run.r));
            if norm == 0.0 {
                return Break(Outcome::Converged);
            }
            if norm >= before * (1.0 - 1e-12) {
                return Break(Outcome::Stagnated);
            }
        }
    }

    /// Builds a basis from the residual. The vectors of an earlier `basis` are reused.
    fn cycle(
        &self,
        run: &mut Run<'_>,
        basis: &mut Vec<Vec<f64>>,
        projection: &mut Projection,
    ) -> ControlFlow<Outcome> {
        let (size, weights, mut norm) = (run.x.len(), run.weights, projection.target[0]);
        let mut weighted = memory::zeroed(size);
        for count in 1..=self.restart.clamp(1, size) {
            if basis.len() < count {
                basis.push(memory::zeroed(size));
            }
            let (r, shrink) = (&run.r, norm.recip());
            let [] = pass([&mut basis[count - 1], &mut weighted], |rows, [unit, weighted]| {
                map::assign(unit, &r[rows.clone()], |r| r * shrink);
                map::update(weighted, unit, &weights[rows], |_, unit, weight| unit * weight);
                []
            });
            let length = run.system.multiply(&weighted, &mut run.r, |_, r| dot(r, r)).sqrt();
            let mut column = vec![0.0; count];
            norm = orthogonalise(&mut run.r, &basis[..count], &mut column);
            if norm < CANCELLED * length {
                norm = orthogonalise(&mut run.r, &basis[..count], &mut column);
            }
            if !length.is_finite() {
                return Break(Outcome::NotFinite);
            }
            let residual = projection.push(column, norm, length)?;
            run.step(residual)?;
            if norm <= f64::EPSILON * length {
                break;
            }
        }
        Continue(())
    }
}

/// Takes from `vector` its parts along the `basis`, adds those to `parts`, and gives the norm of the rest.
fn orthogonalise(vector: &mut [f64], basis: &[Vec<f64>], parts: &mut [f64]) -> f64 {
    let found = pass_of_many([vector], basis.len(), &|rows, [vector], sums| {
        add_dots(sums, basis, rows, vector)
    });
    let opposite: Vec<f64> = found.iter().map(|part| -part).collect();
    let [squares] = pass([vector], |rows, [vector]| {
        add_combination(vector, &opposite, basis, rows);
        [dot(vector, vector)]
    });
    add_scaled(parts, 1.0, &found);
    squares.sqrt()
}

/// The least squares problem within the basis, kept triangular by Givens rotations.
struct Projection {
    columns: Vec<Vec<f64>>,
    rotations: Vec<(f64, f64)>,
    target: Vec<f64>,
}

impl Projection {
    /// Adds a column of this `length`, which has `below` under its diagonal, and gives the new residual.
    fn push(&mut self, mut column: Vec<f64>, below: f64, length: f64) -> ControlFlow<Outcome, f64> {
        for (i, &(cos, sin)) in self.rotations.iter().enumerate() {
            (column[i], column[i + 1]) =
                (cos * column[i] + sin * column[i + 1], cos * column[i + 1] - sin * column[i]);
        }
        let last = self.columns.len();
        let pivot = column[last].hypot(below);
        if pivot <= f64::EPSILON * length {
            return Break(Outcome::Breakdown);
        }
        let (cos, sin) = (column[last] / pivot, below / pivot);
        column[last] = pivot;
        self.columns.push(column);
        self.rotations.push((cos, sin));
        self.target.push(-sin * self.target[last]);
        self.target[last] *= cos;
        Continue(self.target[last + 1].abs())
    }

    /// How much of each vector of the basis leaves the least residual.
    fn solve(mut self) -> Vec<f64> {
        self.target.pop();
        for (i, column) in self.columns.iter().enumerate().rev() {
            let amount = self.target[i] / column[i];
            add_scaled(&mut self.target[..i], -amount, column);
            self.target[i] = amount;
        }
        self.target
    }
}
