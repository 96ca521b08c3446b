//! Algebra modulo 2, on the bytes that carry `bool`.

use pyo3::prelude::*;
use tenuis::{Coo, SparseArray, gf2};

use crate::call::{LONG, run};
use crate::tensor::{Any, Carrier};

crate::export!(gf2_rank, gf2_girth, gf2_basis);

fn with_bits<R: Send>(
    py: Python<'_>,
    h: &Any,
    call: impl FnOnce(&Coo<bool>) -> tenuis::Result<R> + Send,
) -> PyResult<R> {
    let h = u8::unwrap(h)?;
    run(py, LONG, || call(&h.astype()))
}

#[pyfunction]
fn gf2_rank(py: Python<'_>, h: Any) -> PyResult<usize> {
    with_bits(py, &h, gf2::rank)
}

#[pyfunction]
fn gf2_girth(py: Python<'_>, h: Any) -> PyResult<Option<usize>> {
    with_bits(py, &h, gf2::girth)
}

/// A basis of the null space, or else of the rows.
#[pyfunction]
fn gf2_basis(py: Python<'_>, h: Any, is_null: bool) -> PyResult<Any> {
    let basis = if is_null { gf2::nullspace } else { gf2::echelon };
    with_bits(py, &h, |h| Ok(basis(h)?.astype::<u8>().into()))
}
