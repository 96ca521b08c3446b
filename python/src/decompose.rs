//! CP, Tucker and the SVD, in `f64`. Each gives the fields of its Python model as a dict.

use std::ops::ControlFlow;

use numpy::{IntoPyArray, PyReadonlyArray2, ToPyArray};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use tenuis::ndarray::Array2;
use tenuis::{Cp, CpModel, Loss, Progress, Svd, Tucker};

use crate::arrays::{Dense, indices_to_numpy};
use crate::call::{LONG, call_back, run};
use crate::tensor::{Any, Carrier};

crate::export!(cp, cp_by, tucker, svd);

type Fields<'py> = PyResult<Bound<'py, PyDict>>;

macro_rules! fields {
    ($py:expr, $($name:ident: $value:expr),+) => {{
        let fields = PyDict::new($py);
        $(fields.set_item(stringify!($name), $value)?;)+
        Ok(fields)
    }};
}

fn owned(factors: &[PyReadonlyArray2<'_, f64>]) -> Vec<Array2<f64>> {
    factors.iter().map(|factor| factor.as_array().to_owned()).collect()
}

fn arrays<'py>(py: Python<'py>, factors: &[Array2<f64>]) -> Vec<Bound<'py, PyAny>> {
    factors.iter().map(|factor| factor.to_pyarray(py).into_any()).collect()
}

/// Tells `callback` of each iteration, and stops if it returns true or raises.
fn watch(callback: &Py<PyAny>) -> impl FnMut(Progress) -> ControlFlow<()> {
    |progress| {
        let report = (progress.iterations(), progress.fit());
        match call_back(|py| callback.call1(py, report)?.is_truthy(py)) {
            Ok(false) => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct CpSettings<'py> {
    rank: usize,
    iterations: usize,
    tolerance: f64,
    seed: u64,
    restarts: usize,
    non_negative: bool,
    poisson: bool,
    observed_only: bool,
    regularization: Option<f64>,
    holdout: f64,
    init: Option<Vec<PyReadonlyArray2<'py, f64>>>,
}

impl CpSettings<'_> {
    fn build(self) -> Cp {
        let cp = Cp::new(self.rank)
            .max_iterations(self.iterations)
            .tolerance(self.tolerance)
            .seed(self.seed)
            .restarts(self.restarts)
            .non_negative(self.non_negative)
            .loss(if self.poisson { Loss::Poisson } else { Loss::Squared })
            .observed_only(self.observed_only)
            .holdout(self.holdout);
        let cp = self.regularization.into_iter().fold(cp, Cp::regularization);
        self.init.iter().fold(cp, |cp, factors| cp.initial_factors(&owned(factors)))
    }
}

fn cp_fields(py: Python<'_>, model: CpModel<f64>) -> Fields<'_> {
    fields!(py,
        weights: model.weights().to_pyarray(py), factors: arrays(py, model.factors()),
        fits: model.fits(), converged: model.converged(),
        log_likelihood: model.log_likelihood(), holdout_error: model.holdout_error()
    )
}

#[pyfunction]
fn cp<'py>(py: Python<'py>, x: Any, settings: CpSettings<'py>, callback: Py<PyAny>) -> Fields<'py> {
    let (x, cp) = (f64::unwrap(&x)?, settings.build());
    cp_fields(py, run(py, LONG, || cp.decompose_with(x, watch(&callback)))?)
}

/// CP of a tensor that is known by `mttkrp(factors, mode)`.
#[pyfunction]
fn cp_by<'py>(
    py: Python<'py>,
    occupied: Vec<Bound<'py, PyAny>>,
    norm: f64,
    mttkrp: Py<PyAny>,
    settings: CpSettings<'py>,
    callback: Py<PyAny>,
) -> Fields<'py> {
    let flags =
        |array| Ok(Dense::<u8>::contiguous(array)?.items().iter().map(|&it| it != 0).collect());
    let occupied = occupied.iter().map(flags).collect::<PyResult<Vec<Vec<bool>>>>()?;
    let occupied: Vec<&[bool]> = occupied.iter().map(Vec::as_slice).collect();
    let products = |factors: &[Array2<f64>], mode: usize| {
        call_back(|py| {
            let product = mttkrp.bind(py).call1((arrays(py, factors), mode))?;
            Ok(product.extract::<PyReadonlyArray2<'_, f64>>()?.as_array().to_owned())
        })
    };
    let cp = settings.build();
    cp_fields(py, run(py, LONG, || cp.decompose_by(&occupied, norm, products, watch(&callback)))?)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct TuckerSettings<'py> {
    ranks: Vec<usize>,
    modes: Option<Vec<isize>>,
    iterations: usize,
    tolerance: f64,
    seed: u64,
    non_negative: bool,
    init: Option<Vec<PyReadonlyArray2<'py, f64>>>,
}

#[pyfunction]
fn tucker<'py>(
    py: Python<'py>,
    x: Any,
    settings: TuckerSettings<'py>,
    callback: Py<PyAny>,
) -> Fields<'py> {
    let mut tucker = Tucker::new(settings.ranks)
        .max_iterations(settings.iterations)
        .tolerance(settings.tolerance)
        .seed(settings.seed)
        .non_negative(settings.non_negative);
    tucker = settings.modes.into_iter().fold(tucker, Tucker::modes);
    tucker = settings.init.iter().fold(tucker, |it, factors| it.initial_factors(&owned(factors)));
    let x = f64::unwrap(&x)?;
    let model = run(py, LONG, || tucker.decompose_with(x, watch(&callback)))?;
    fields!(py,
        core: Any::from(model.core().clone()), factors: arrays(py, model.factors()),
        modes: model.modes(), fits: model.fits(), converged: model.converged()
    )
}

#[pyfunction]
fn svd(
    py: Python<'_>,
    x: Any,
    rank: usize,
    rows: Vec<usize>,
    limits: (Option<f64>, Option<usize>),
    seed: u64,
) -> Fields<'_> {
    let mut svd = Svd::new(rank).mode(rows).seed(seed);
    svd = limits.0.into_iter().fold(svd, Svd::tolerance);
    svd = limits.1.into_iter().fold(svd, Svd::max_iterations);
    let x = f64::unwrap(&x)?;
    let model = run(py, LONG, || svd.decompose(x))?;
    let (vt, columns) = model.compact_vt();
    fields!(py,
        u: model.u().to_pyarray(py), s: model.s().clone().into_pyarray(py), vt: vt.to_pyarray(py),
        columns: indices_to_numpy(py, Vec::from_iter(columns)), converged: model.converged()
    )
}
