//! Moving entries, which is the same for every type of a width.

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use tenuis::{Coo, SparseArray};

use crate::call::{LONG, run, size};
use crate::tensor::{Any, Carrier, each, unsupported};

crate::export!(
    reshape,
    permute,
    flip,
    roll,
    pad,
    tril,
    triu,
    diagonal,
    diagonalize,
    broadcast_shapes,
    broadcast_to,
    tile,
    repeat,
    concat,
    stack,
    unstack
);

/// Defines functions that pass their arguments on to the crate's. `work` is their entries by default.
macro_rules! moves {
    ($($name:ident($x:ident $(, $argument:ident: $type:ty)*) $([$work:expr])? = $call:expr;)+) => {$(
        #[pyfunction]
        fn $name(py: Python<'_>, $x: Any $(, $argument: $type)*) -> PyResult<Any> {
            let work = $x.nnz() $(.saturating_mul($work))?;
            run(py, work, || each!(&$x, $x => $call.map(Any::from)))
        }
    )+};
}

moves! {
    reshape(x, shape: Vec<usize>) = tenuis::reshape(x, &shape[..]);
    permute(x, axes: Vec<usize>) = tenuis::permute_dims(x, &axes[..]);
    flip(x, axes: Vec<usize>) = tenuis::flip(x, &axes[..]);
    roll(x, shifts: Vec<usize>, axes: Vec<usize>) = tenuis::roll(x, &shifts[..], &axes[..]);
    pad(x, widths: Vec<(usize, usize)>) = tenuis::pad(x, &widths);
    tril(x, offset: isize) = tenuis::tril(x, offset);
    triu(x, offset: isize) = tenuis::triu(x, offset);
    diagonal(x, offset: isize, axes: [usize; 2]) = tenuis::diagonal(x, offset, &axes[..]);
    diagonalize(x, axis: usize) = tenuis::diagonalize(x, axis);
    broadcast_to(x, shape: Vec<usize>) [size(&shape)] = tenuis::broadcast_to(x, &shape);
    tile(x, counts: Vec<usize>) [size(&counts)] = tenuis::tile(x, &counts);
    repeat(x, counts: Vec<usize>, axis: usize) [counts.iter().copied().max().unwrap_or(0)] =
        tenuis::repeat(x, &counts, axis);
}

/// `None` if they do not broadcast.
#[pyfunction]
fn broadcast_shapes(
    py: Python<'_>,
    shapes: Vec<Vec<usize>>,
) -> PyResult<Option<Bound<'_, PyTuple>>> {
    let shape = tenuis::broadcast_shapes(&shapes.iter().map(Vec::as_slice).collect::<Vec<_>>());
    shape.ok().map(|shape| PyTuple::new(py, shape)).transpose()
}

fn join(py: Python<'_>, parts: &[Any], axis: usize, is_new: bool) -> PyResult<Any> {
    fn typed<T: Carrier>(_: &Coo<T>, parts: &[Any]) -> PyResult<Vec<Coo<T>>> {
        parts.iter().map(|part| T::unwrap(part).cloned()).collect()
    }
    let work = parts.iter().map(Any::nnz).sum();
    each!(parts.first().ok_or_else(unsupported)?, first => {
        let parts = typed(first, parts)?;
        let join = if is_new { tenuis::stack } else { tenuis::concat };
        run(py, work, || join(&parts, axis).map(Any::from))
    })
}

#[pyfunction]
fn concat(py: Python<'_>, parts: Vec<Any>, axis: usize) -> PyResult<Any> {
    join(py, &parts, axis, false)
}

#[pyfunction]
fn stack(py: Python<'_>, parts: Vec<Any>, axis: usize) -> PyResult<Any> {
    join(py, &parts, axis, true)
}

#[pyfunction]
fn unstack(py: Python<'_>, x: Any, axis: usize) -> PyResult<Vec<Any>> {
    each!(x, x => {
        let work = x.shape().get(axis).map_or(LONG, |length| x.nnz().max(*length));
        run(py, work, || Ok(tenuis::unstack(&x, axis)?.into_iter().map(Any::from).collect()))
    })
}
