//! The files of CP and Tucker models, whose arrays are `float32` or `float64`.

use std::path::PathBuf;

use numpy::{PyReadonlyArray1, PyReadonlyArray2, ToPyArray};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use tenuis::internal::Model;
use tenuis::{CpModel, ErrorKind, Float, LoadOptions, TuckerModel};

use crate::call::{LONG, run};
use crate::files::{Counter, Source};
use crate::operand::typed;
use crate::tensor::{Any, Carrier};

crate::export!(load_model, save_model);

/// The fields of the Python model.
#[pyfunction]
fn load_model<'py>(source: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
    fn fields<T: Carrier + Float>(py: Python<'_>, model: Model<T>) -> PyResult<Bound<'_, PyDict>> {
        let fields = PyDict::new(py);
        let (factors, fits) = match &model {
            Model::Cp(model) => {
                fields.set_item("weights", model.weights().to_pyarray(py))?;
                (model.factors(), model.fits())
            }
            Model::Tucker(model) => {
                fields.set_item("core", Any::from(model.core().clone()))?;
                fields.set_item("modes", model.modes())?;
                (model.factors(), model.fits())
            }
        };
        fields.set_item("factors", Vec::from_iter(factors.iter().map(|it| it.to_pyarray(py))))?;
        fields.set_item("fits", fits).map(|()| fields)
    }
    let (py, source) = (source.py(), Source::new(source)?);
    let (options, read) = (LoadOptions::new(), Counter::default());
    let narrow = run(py, LONG, || match source.load::<Model<f32>>(&options, &read) {
        Err(error) if error.kind() == ErrorKind::DType => Ok(None),
        outcome => outcome.map(Some),
    });
    match narrow? {
        Some((model, _)) => fields(py, model),
        None => fields(py, run(py, LONG, || source.load::<Model<f64>>(&options, &read))?.0),
    }
}

/// Saves a CP model, whose `middle` is its weights, or with `modes` a Tucker model and its core.
#[pyfunction]
fn save_model(
    path: PathBuf,
    middle: &Bound<'_, PyAny>,
    modes: Option<Vec<usize>>,
    factors: &Bound<'_, PyAny>,
    fits: Vec<f64>,
) -> PyResult<()> {
    typed!(middle, [f32, f64] T => {
        let factors: Vec<PyReadonlyArray2<'_, T>> = factors.extract()?;
        let factors = factors.iter().map(|it| it.as_array().to_owned()).collect();
        if let Some(modes) = modes {
            let core = T::unwrap(&middle.extract::<Any>()?)?.clone();
            return run(middle.py(), LONG, || TuckerModel::from_parts(core, &modes, factors, fits)?.save_npz(path));
        }
        let weights = middle.extract::<PyReadonlyArray1<'_, T>>()?.as_array().to_owned();
        run(middle.py(), LONG, || CpModel::from_parts(weights, factors, fits)?.save_npz(path))
    })
}
