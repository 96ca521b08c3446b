//! Selecting entries.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use tenuis::ndarray::SliceInfoElem;
use tenuis::{SparseArray, Unfolding};

use crate::arrays::{Dense, indices_to_numpy};
use crate::call::{LONG, run};
use crate::operand::Held;
use crate::tensor::{Any, Carrier, each};

crate::export!(slice, take, gather, boolean_mask, take_along_axis, unfold_compact);

type Object<'py> = Bound<'py, PyAny>;

/// `None` for a new axis, an index, or the lowest position, the bound above the highest and the step.
fn pick(object: &Object<'_>) -> PyResult<SliceInfoElem> {
    if object.is_none() {
        return Ok(SliceInfoElem::NewAxis);
    }
    if !object.is_instance_of::<pyo3::types::PyTuple>() {
        return Ok(SliceInfoElem::Index(object.extract()?));
    }
    let (start, end, step) = object.extract()?;
    Ok(SliceInfoElem::Slice { start, end: Some(end), step })
}

#[pyfunction]
fn slice(py: Python<'_>, x: Any, picks: Vec<Object<'_>>) -> PyResult<Any> {
    let picks = picks.iter().map(pick).collect::<PyResult<Vec<_>>>()?;
    run(py, x.nnz(), || each!(&x, x => tenuis::slice(x, &picks[..]).map(Any::from)))
}

#[pyfunction]
fn take(py: Python<'_>, x: Any, indices: &Object<'_>, axis: usize) -> PyResult<Any> {
    let array = Dense::<i64>::contiguous(indices)?;
    let indices = array.items();
    let work = x.nnz().max(1).saturating_mul(indices.len());
    run(py, work, || each!(&x, x => tenuis::take(x, indices, axis).map(Any::from)))
}

#[pyfunction]
fn gather<'py>(py: Python<'py>, x: Any, coords: Vec<Object<'py>>) -> PyResult<Object<'py>> {
    let coords = coords.iter().map(Dense::contiguous).collect::<PyResult<Vec<_>>>()?;
    let coords: Vec<&[usize]> = coords.iter().map(Dense::indices).collect();
    let work = coords.first().map_or(0, |axis| axis.len());
    each!(x, x => Ok(run(py, work, || tenuis::gather(&x, &coords))?.into_pyarray(py).into_any()))
}

// The next three are rare, so they move only the numbers of the entries.

#[pyfunction]
fn boolean_mask(py: Python<'_>, numbers: Any, mask: Any) -> PyResult<Any> {
    let (numbers, mask) = (i64::unwrap(&numbers)?, u8::unwrap(&mask)?);
    run(py, LONG, || tenuis::boolean_mask(numbers, &mask.astype::<bool>()).map(Any::from))
}

#[pyfunction]
fn take_along_axis(
    py: Python<'_>,
    numbers: Any,
    indices: &Object<'_>,
    axis: usize,
) -> PyResult<Any> {
    let (numbers, indices) = (i64::unwrap(&numbers)?, Held::<i64>::new(indices)?);
    let indices = indices.input();
    run(py, LONG, || tenuis::take_along_axis(numbers, indices.operand(), axis).map(Any::from))
}

/// The unfolding without its empty columns, and the coordinates of those that are left, in turn.
#[pyfunction]
fn unfold_compact(py: Python<'_>, numbers: Any, rows: Vec<usize>) -> PyResult<(Any, Object<'_>)> {
    let numbers = i64::unwrap(&numbers)?;
    let (matrix, columns) = run(py, LONG, || {
        let (matrix, columns) = tenuis::unfold_compact(numbers, Unfolding::rows(&rows[..]))?;
        Ok((matrix.to_coo(), Vec::from_iter(columns)))
    })?;
    Ok((matrix.into(), indices_to_numpy(py, columns)))
}
