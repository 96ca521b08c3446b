//! The iterative solvers.

use std::ops::ControlFlow;

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use tenuis::solve::{self, ConjugateGradient, Gmres, Neumann, Progress};
use tenuis::{Coo, Float};

use crate::call::{LONG, call_back, run};
use crate::tensor::{Any, Carrier, each};

crate::export!(solve_system, solve_entry, spectral_radius, is_diagonally_dominant);

type Object<'py> = Bound<'py, PyAny>;

/// The solution, its residual, the iterations and the outcome.
type Found<'py> = (Object<'py>, f64, usize, String);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings<'py> {
    /// `cg`, `gmres` or `neumann`.
    method: String,
    tolerance: Option<f64>,
    iterations: usize,
    initial: Option<PyReadonlyArray1<'py, f64>>,
    jacobi: bool,
    restart: usize,
    callback: Option<Py<PyAny>>,
}

#[pyfunction]
fn solve_system<'py>(a: Any, b: &Object<'py>, settings: Settings<'py>) -> PyResult<Found<'py>> {
    fn of<'py, T: Carrier + Float>(
        a: &Coo<T>,
        b: &Object<'py>,
        settings: Settings<'py>,
    ) -> PyResult<Found<'py>> {
        let (py, b) = (b.py(), b.extract::<PyReadonlyArray1<'_, T>>()?);
        let (b, callback) = (b.as_array(), &settings.callback);
        let watch = |progress: Progress| {
            let report = (progress.iterations(), progress.residual());
            match callback.as_ref().map(|it| call_back(|py| it.call1(py, report)?.is_truthy(py))) {
                None | Some(Ok(false)) => ControlFlow::Continue(()),
                Some(_) => ControlFlow::Break(()),
            }
        };
        macro_rules! with {
            ($solver:expr) => {{
                let mut solver = $solver.max_iterations(settings.iterations);
                solver =
                    settings.tolerance.into_iter().fold(solver, |it, bound| it.tolerance(bound));
                solver = settings.initial.iter().fold(solver, |it, x| it.initial(&x.as_array()));
                run(py, LONG, || solver.solve_with(a, &b, watch))?
            }};
        }
        let found = match settings.method.as_str() {
            "cg" => with!(ConjugateGradient::new().jacobi(settings.jacobi)),
            "gmres" => with!(Gmres::new().jacobi(settings.jacobi).restart(settings.restart)),
            _ => with!(Neumann::new()),
        };
        let (residual, count, outcome) = (found.residual(), found.iterations(), found.outcome());
        Ok((
            found.into_solution().into_pyarray(py).into_any(),
            residual,
            count,
            outcome.to_string(),
        ))
    }
    each!(&a, [F32 F64] a => of(a, b, settings))
}

#[pyfunction]
fn solve_entry(
    a: Any,
    b: PyReadonlyArray1<'_, f64>,
    index: usize,
    limits: (f64, usize),
) -> PyResult<f64> {
    let (py, a, b) = (b.py(), f64::unwrap(&a)?, b.as_array());
    run(py, LONG, || {
        Neumann::new().tolerance(limits.0).max_iterations(limits.1).entry(a, &b, index)
    })
}

#[pyfunction]
fn spectral_radius(py: Python<'_>, a: Any) -> PyResult<f64> {
    each!(&a, [F64] a => run(py, LONG, || solve::spectral_radius(a)))
}

#[pyfunction]
fn is_diagonally_dominant(py: Python<'_>, a: Any) -> PyResult<bool> {
    each!(&a, [F64] x => run(py, a.nnz(), || solve::is_diagonally_dominant(x)))
}
