//! Iterative solvers of `A x = b`, for a square matrix of real floats in any format.
//!
//! | solver | for |
//! |---|---|
//! | [`ConjugateGradient`] | a symmetric positive definite matrix |
//! | [`Gmres`] | any other |
//! | [`Neumann`] | a diagonally dominant one, and single entries of its solution |
//!
//! Each copies the matrix once, works in `f64`, and judges the solution that it returns by its true
//! residual. Input that cannot be solved for is an error; a run that fails gives a [`Solution`] whose
//! [`Outcome`] says why.
//!
//! ```
//! use tenuis::{ndarray::array, prelude::*, solve::ConjugateGradient};
//!
//! let a = Csr::<f64>::from_dense(&array![[4.0, 1.0], [1.0, 3.0]])?;
//! let found = ConjugateGradient::new().tolerance(1e-12).solve(&a, &array![6.0, 7.0])?;
//! assert!(found.converged() && (found.solution()[1] - 2.0).abs() < 1e-11);
//! # Ok::<(), tenuis::Error>(())
//! ```

mod conjugate_gradient;
mod entry;
mod gmres;
mod neumann;
mod run;
mod solution;
mod system;

pub use conjugate_gradient::ConjugateGradient;
pub use gmres::Gmres;
pub use neumann::{Neumann, is_diagonally_dominant, spectral_radius};
pub use solution::{Outcome, Progress, Solution};
