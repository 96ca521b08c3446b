//! Reducing, accumulating and sorting along axes. Python converts other types to those listed.

use numpy::IntoPyArray;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tenuis::internal::Untyped;
use tenuis::{Axes, Side, SortOrder, SparseArray};

use crate::arrays::{indices_to_numpy, to_numpy};
use crate::call::{LONG, run};
use crate::operand::{Held, typed};
use crate::tensor::{Any, each};

crate::export!(reduce, statistic, spectral_norm, accumulate, sort, argsort, searchsorted, unique);

type Object<'py> = Bound<'py, PyAny>;

fn reduced(axes: &[usize], keepdims: bool) -> Axes {
    if keepdims { Axes::from(axes).keepdims() } else { axes.into() }
}

#[pyfunction]
fn reduce(py: Python<'_>, name: &str, x: Any, axes: Vec<usize>, keepdims: bool) -> PyResult<Any> {
    let (axes, work) = (reduced(&axes, keepdims), x.nnz());
    macro_rules! with {
        ($function:ident $carriers:tt $($convert:tt)*) => {
            each!(&x, $carriers x => run(py, work, || Ok(tenuis::$function(x, axes)?$($convert)*.into())))
        };
    }
    match name {
        "sum" => with!(sum [I64 F32 F64 C128]),
        "prod" => with!(prod [I64 F64 C128]),
        "mean" => with!(mean[F64]),
        "max" => with!(max [I64 F32 F64]),
        "min" => with!(min [I64 F32 F64]),
        "argmax" => with!(argmax [I64 F64]),
        "argmin" => with!(argmin [I64 F64]),
        "nansum" => with!(nansum[F64]),
        "nanmean" => with!(nanmean[F64]),
        "nanmax" => with!(nanmax[F64]),
        "nanmin" => with!(nanmin[F64]),
        "count_nonzero" => with!(count_nonzero [U8 F64]),
        "any" => with!(any [U8 F64] .astype::<u8>()),
        "all" => with!(all [U8 F64] .astype::<u8>()),
        _ => Err(PyValueError::new_err(format!("{name} is not compiled"))),
    }
}

/// A reduction that takes a number: a correction, an order or a share.
#[pyfunction]
fn statistic(
    py: Python<'_>,
    name: &str,
    x: Any,
    axes: Vec<usize>,
    keepdims: bool,
    number: f64,
) -> PyResult<Any> {
    let function = match name {
        "var" => tenuis::var,
        "nanvar" => tenuis::nanvar,
        "quantile" => tenuis::quantile,
        "nanquantile" => tenuis::nanquantile,
        "vector_norm" => tenuis::vector_norm,
        _ => return Err(PyValueError::new_err(format!("{name} is not compiled"))),
    };
    let axes = reduced(&axes, keepdims);
    each!(&x, [F64] x => run(py, x.nnz(), || Ok(function(x, axes, number)?.into())))
}

/// The largest singular value of each matrix in the last two axes.
#[pyfunction]
fn spectral_norm(py: Python<'_>, x: Any) -> PyResult<Any> {
    let x = each!(&x, x => Untyped::of(x));
    run(py, LONG, || Ok(x.spectral_norms()?.into()))
}

#[pyfunction]
fn accumulate(
    py: Python<'_>,
    x: Any,
    axis: usize,
    is_product: bool,
    initial: bool,
) -> PyResult<Any> {
    fn of<T: crate::tensor::Carrier>(
        x: &tenuis::Coo<T>,
        (axis, is_product, initial): (usize, bool, bool),
    ) -> tenuis::Result<Any> {
        match is_product {
            true => tenuis::cumulative_prod_with::<T, T>(x, axis, initial).map(Any::from),
            false => tenuis::cumulative_sum_with::<T, T>(x, axis, initial).map(Any::from),
        }
    }
    each!(&x, [I64 F64 C128] x => run(py, LONG, || of(x, (axis, is_product, initial))))
}

fn order(descending: bool) -> SortOrder {
    if descending { SortOrder::Descending } else { SortOrder::Ascending }
}

#[pyfunction]
fn sort(py: Python<'_>, x: Any, axis: usize, descending: bool) -> PyResult<Any> {
    each!(&x, [I64 F64] x => run(py, x.nnz(), || Ok(tenuis::sort(x, axis, order(descending))?.into())))
}

#[pyfunction]
fn argsort(py: Python<'_>, x: Any, axis: usize, descending: bool) -> PyResult<Object<'_>> {
    each!(&x, [I64 F64] x => to_numpy(py, run(py, LONG, || tenuis::argsort(x, axis, order(descending)))?))
}

#[pyfunction]
fn searchsorted(py: Python<'_>, sorted: Any, values: &Object<'_>, right: bool) -> PyResult<Any> {
    let side = if right { Side::Right } else { Side::Left };
    typed!(values, [i64, f64] T => {
        let (sorted, values) = (<T as crate::tensor::Carrier>::unwrap(&sorted)?, Held::<T>::new(values)?);
        let values = values.input();
        run(py, LONG, || Ok(tenuis::searchsorted(sorted, values.operand(), side)?.into()))
    })
}

/// The distinct values and their counts, of a tensor whose size fits in those.
#[pyfunction]
fn unique(py: Python<'_>, x: Any) -> PyResult<[Object<'_>; 2]> {
    each!(&x, [I64 F64] x => {
        let (values, counts) = run(py, x.nnz(), || tenuis::unique_counts(x))?;
        let counts = indices_to_numpy(py, counts.iter().map(|&count| count as usize).collect());
        Ok([values.into_pyarray(py).into_any(), counts])
    })
}
