//! The iterative solvers, on systems whose solutions are chosen first.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use tenuis::ErrorKind;
use tenuis::ndarray::{Array1, Array2, array};
use tenuis::prelude::*;
use tenuis::solve::{
    ConjugateGradient, Gmres, Neumann, Outcome, is_diagonally_dominant, spectral_radius,
};

use crate::common::*;

/// A band matrix with these values below, on and above its diagonal, and row `i` and column `i` times
/// `scale(i)`.
fn band(size: usize, [below, on, above]: [f64; 3], scale: fn(usize) -> f64) -> Csr<f64> {
    let row = |i: usize| {
        [(i.wrapping_sub(1), below), (i, on), (i + 1, above)].map(|(j, value)| ([i, j], value))
    };
    let inside = (0..size).flat_map(row).filter(|([_, j], _)| *j < size);
    let pairs = inside.map(|([i, j], value)| ([i, j], value * scale(i) * scale(j)));
    Csr::from_coo(&Coo::from_pairs(&[size, size], pairs).unwrap()).unwrap()
}

fn wave(size: usize) -> Array1<f64> {
    (0..size).map(|i| (i as f64).sin()).collect()
}

fn largest(x: Array1<f64>) -> f64 {
    x.iter().fold(0.0, |largest, it| it.abs().max(largest))
}

fn matrix(a: Array2<f64>) -> Csr<f64> {
    Csr::from_dense(&a).unwrap()
}

/// Evaluates `body` with each solver.
macro_rules! each_solver {
    ($solver:ident => $body:expr) => {{
        let $solver = ConjugateGradient::new();
        $body;
        let $solver = Gmres::new().restart(7);
        $body;
        let $solver = Neumann::new();
        $body;
    }};
}

#[test]
fn each_solver_finds_the_solution_and_reports_its_true_residual() {
    for (size, magnitude) in [(1, 1.0), (50, 1e-200), (50, 1e200), (40_000, 1.0)] {
        let (a, x) = (band(size, [-1.0, 3.0, -1.0], |i| 1.0 + (i % 3) as f64), wave(size) + 2.0);
        let b = a.dot(&x).unwrap();
        each_solver!(solver => {
            let found = solver.tolerance(1e-11).solve(&a, &(&b * magnitude)).unwrap();
            let (solution, norm) = (found.solution() / magnitude, |v: &Array1<f64>| v.dot(v).sqrt());
            assert!(found.converged() && found.residual() <= 1e-11 && largest(&solution - &x) < 1e-7);
            assert!((found.residual() - norm(&(&b - &a.dot(&solution).unwrap())) / norm(&b)).abs() < 1e-14);
        });
    }
}

#[test]
fn krylov_methods_end_within_the_number_of_unknowns() {
    let (laplacian, drift, x) =
        (band(20, [-1.0, 2.0, -1.0], |_| 1.0), band(20, [-3.0, 1.0, 2.0], |_| 1.0), wave(20));
    let found = ConjugateGradient::new().solve(&laplacian, &laplacian.dot(&x).unwrap()).unwrap();
    assert!(found.iterations() <= 20 && largest(found.solution() - &x) < 1e-6);
    let found = Gmres::new().solve(&drift.to_csc().unwrap(), &drift.dot(&x).unwrap()).unwrap();
    assert!(found.iterations() <= 20 && largest(found.solution() - &x) < 1e-6);
}

#[test]
fn single_precision_converges_only_as_far_as_it_can() {
    let (a, b) =
        (band(100, [-1.0, 3.0, -1.0], |_| 1.0).astype::<f32>(), wave(100).mapv(|it| it as f32));
    each_solver!(solver => {
        assert!(solver.solve(&a, &b).unwrap().converged());
        assert_eq!(solver.tolerance(1e-12).solve(&a, &b).unwrap().outcome(), Outcome::Stagnated);
    });
}

#[test]
fn a_view_of_some_rows_is_solved_as_its_copy_is() {
    let a = band(100, [-1.0, 3.0, -0.5], |_| 1.0);
    let stacked = Csr::<f64, u32>::from_coo(&tenuis::concat(&[&a, &a], 0).unwrap()).unwrap();
    let found = Gmres::new()
        .tolerance(1e-12)
        .solve(&stacked.row_range(100..).unwrap(), &wave(100))
        .unwrap();
    assert!(largest(a.dot(found.solution()).unwrap() - wave(100)) < 1e-10);
}

#[test]
fn limits_callbacks_and_warm_starts() {
    let (a, b) = (band(200, [-1.0, 2.5, -1.0], |_| 1.0), wave(200).mapv(f64::abs));
    each_solver!(solver => {
        let cold = solver.solve(&a, &b).unwrap();
        let warm = solver.clone().initial(cold.solution()).solve(&a, &(&b + 1e-6)).unwrap();
        assert!(warm.converged() && 2 * warm.iterations() < cold.iterations());
        let stop = |it: tenuis::solve::Progress| if it.iterations() == 3 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let stopped = solver.solve_with(&a, &b, stop).unwrap();
        let limited = solver.clone().max_iterations(3).solve(&a, &b).unwrap();
        assert_eq!([stopped.outcome(), limited.outcome()], [Outcome::Stopped, Outcome::IterationLimit]);
        assert_eq!((stopped.solution(), limited.iterations()), (limited.solution(), 3));
        assert_eq!(solver.solve(&a, &Array1::zeros(200)).unwrap().solution(), &Array1::<f64>::zeros(200));
    });
}

#[test]
fn failures_are_named() {
    let (b, ones) = (array![1.0, 0.0], matrix(Array2::ones([2, 2])));
    let outcome = |found: tenuis::Result<tenuis::solve::Solution<f64>>| found.unwrap().outcome();
    for off in [2.0, 1.002] {
        assert_eq!(
            outcome(Neumann::new().solve(&matrix(array![[1.0, off], [off, 1.0]]), &b)),
            Outcome::Diverged
        );
    }
    assert_eq!(outcome(ConjugateGradient::new().solve(&ones, &b)), Outcome::Breakdown);
    assert_eq!(outcome(Gmres::new().solve(&ones, &b)), Outcome::Breakdown);
    let turn = matrix(array![[0.0, 1.0], [-1.0, 0.0]]);
    assert_eq!(outcome(Gmres::new().jacobi(false).restart(1).solve(&turn, &b)), Outcome::Stagnated);
    let huge = matrix(array![[1e-300, 1e300], [1e300, 1e-300]]);
    each_solver!(solver => {
        assert_eq!(outcome(solver.solve(&huge, &array![1.0, 1.0])), Outcome::NotFinite);
        assert_fails(solver.solve(&turn, &b), ErrorKind::Value, &["diagonal is zero in row 0"]);
        assert_fails(solver.solve(&matrix(array![[1.0, f64::NAN], [0.0, 1.0]]), &b), ErrorKind::Value, &["NaN"]);
        assert_fails(solver.solve(&ones, &array![1.0, f64::NAN]), ErrorKind::Value, &["NaN"]);
        assert_fails(solver.solve(&ones, &array![1.0]), ErrorKind::Shape, &["1 items"]);
        assert_fails(solver.solve(&matrix(Array2::ones([2, 3])), &b), ErrorKind::Shape, &["square"]);
    });
}

#[test]
fn solutions_have_the_same_bits_on_any_threads() {
    let (a, b) = (band(60_000, [-1.0, 2.1, -1.0], |_| 1.0), wave(60_000).mapv(f64::abs));
    each_solver!(solver => {
        let solver = solver.max_iterations(9);
        assert_reproducible(|| solver.solve(&a, &b).unwrap().solution().iter().fold(0, |all: u64, it| all.rotate_left(1) ^ it.to_bits()))
    });
}

#[test]
fn the_spectral_radius_is_that_of_a_toeplitz_matrix() {
    // Its eigenvalues are 2 sqrt(below above) cos(k pi / (n + 1)) / on, which may be imaginary.
    for [below, on, above] in
        [[-1.0, 2.0, -1.0], [1.0, 4.0, 1.0], [1.0, 1.0, -1.0], [-1.0, 5.0, -2.0f64]]
    {
        let (a, exact) = (
            band(12, [below, on, above], |_| 1.0),
            2.0 * (below * above).abs().sqrt() * (PI / 13.0).cos() / on,
        );
        assert!((spectral_radius(&a).unwrap() / exact - 1.0).abs() < 0.01);
        assert_eq!(is_diagonally_dominant(&a.to_csc().unwrap()).unwrap(), on > 2.0);
    }
    assert_eq!(spectral_radius(&band(5, [0.0, 1.0, 9.0], |_| 1.0)).unwrap(), 0.0);
}

#[test]
fn one_entry_is_within_its_bound_and_reads_only_nearby_rows() {
    let (mut a, x) = (band(10_000, [-1.0, 4.0, 2.0], |_| 1.0), wave(10_000));
    let b = a.dot(&x).unwrap();
    // Rows 0 to 4,000 become unreadable.
    a.values_mut()[..12_000].fill(f64::NAN);
    for tolerance in [1e-2, 1e-6, 1e-12] {
        let item = Neumann::new().tolerance(tolerance).entry(&a, &b, 5000).unwrap();
        assert!((item - x[5000]).abs() <= tolerance);
    }
    assert_fails(Neumann::new().entry(&a, &b, 4002), ErrorKind::Value, &["NaN"]);
    assert_fails(Neumann::new().entry(&a, &b, 10_000), ErrorKind::OutOfBounds, &[]);
    assert_fails(
        Neumann::new().entry(&band(9, [3.0, 1.0, 3.0], |_| 1.0), &wave(9), 4),
        ErrorKind::Value,
        &["diverges"],
    );
}
