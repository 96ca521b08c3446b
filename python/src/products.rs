//! Contractions. Python converts other types to the four that are compiled.

use pyo3::prelude::*;
use tenuis::ndarray::ArrayD;
use tenuis::{Coo, Operand, Subscripts};

use crate::arrays::to_numpy;
use crate::call::{LONG, run};
use crate::operand::{Held, Input, typed};
use crate::tensor::{Any, C128, Carrier, unsupported};

crate::export!(einsum, einsum_path, matmul, tensordot, kron, mttkrp);

type Object<'py> = Bound<'py, PyAny>;

/// Text, or a list of labels for each operand and perhaps one for the output.
#[derive(FromPyObject)]
enum Labels {
    Text(String),
    Lists(Vec<Vec<usize>>, Option<Vec<usize>>),
}

impl From<Labels> for Subscripts {
    fn from(labels: Labels) -> Self {
        match labels {
            Labels::Text(text) => text.into(),
            Labels::Lists(operands, output) => {
                let subscripts = operands.into_iter().fold(Self::new(), Self::operand);
                output.into_iter().fold(subscripts, Self::output)
            }
        }
    }
}

enum Product<T> {
    Sparse(Coo<T>),
    Dense(ArrayD<T>),
}

/// Runs `call` on `objects`, which are tensors and arrays of `T`.
fn on<T: Carrier, R: Send>(
    objects: &[Object<'_>],
    call: impl FnOnce(&[&dyn Operand<T>]) -> tenuis::Result<R> + Send,
) -> PyResult<R> {
    let held = objects.iter().map(Held::<T>::new).collect::<PyResult<Vec<_>>>()?;
    let inputs: Vec<_> = held.iter().map(Held::input).collect();
    let work = inputs.iter().fold(1, |all: usize, it| all.saturating_mul(it.work().max(1)));
    let work = if inputs.len() > 2 { LONG } else { work };
    run(objects[0].py(), work, || call(&inputs.iter().map(Input::operand).collect::<Vec<_>>()))
}

/// Evaluates `product` with `x` as the operands, in their common type.
macro_rules! contract {
    ($objects:expr, $x:ident => $product:expr) => {{
        let objects: &[Object<'_>] = &$objects;
        let first = objects.first().ok_or_else(unsupported)?;
        typed!(first, [f64, f32, i64, C128] T => match on::<T, _>(objects, |$x| $product)? {
            Product::Sparse(x) => Ok(Any::from(x).into_pyobject(first.py())?.into_any()),
            Product::Dense(array) => to_numpy(first.py(), array),
        })
    }};
}

#[pyfunction]
fn einsum<'py>(labels: Labels, operands: Vec<Object<'py>>, dense: bool) -> PyResult<Object<'py>> {
    let subscripts = Subscripts::from(labels);
    contract!(operands, x => match dense {
        true => tenuis::einsum_dense(subscripts, x).map(Product::Dense),
        false => tenuis::einsum(subscripts, x).map(Product::Sparse),
    })
}

/// The operands of each step, and the plan as text.
#[pyfunction]
fn einsum_path(labels: Labels, operands: Vec<Object<'_>>) -> PyResult<(Vec<Vec<usize>>, String)> {
    let subscripts = Subscripts::from(labels);
    let first = operands.first().ok_or_else(unsupported)?;
    let path =
        typed!(first, [f64] T => on::<T, _>(&operands, |x| tenuis::einsum_path(subscripts, x)))?;
    Ok((path.steps().iter().map(|step| step.operands().to_vec()).collect(), path.to_string()))
}

#[pyfunction]
fn matmul<'py>(a: Object<'py>, b: Object<'py>, dense: bool) -> PyResult<Object<'py>> {
    contract!([a, b], x => match dense {
        true => tenuis::matmul_dense(x[0], x[1]).map(Product::Dense),
        false => tenuis::matmul(x[0], x[1]).map(Product::Sparse),
    })
}

#[pyfunction]
fn tensordot<'py>(
    a: Object<'py>,
    b: Object<'py>,
    axes: (Vec<usize>, Vec<usize>),
    dense: bool,
) -> PyResult<Object<'py>> {
    contract!([a, b], x => match dense {
        true => tenuis::tensordot_dense(x[0], x[1], axes).map(Product::Dense),
        false => tenuis::tensordot(x[0], x[1], axes).map(Product::Sparse),
    })
}

#[pyfunction]
fn kron<'py>(a: Object<'py>, b: Object<'py>) -> PyResult<Object<'py>> {
    contract!([a, b], x => tenuis::kron(x[0], x[1]).map(Product::Sparse))
}

#[pyfunction]
fn mttkrp<'py>(x: Any, factors: Vec<Object<'py>>, mode: usize) -> PyResult<Object<'py>> {
    let first = factors.first().ok_or_else(unsupported)?;
    typed!(first, [f64, f32, i64, C128] T => {
        let x = T::unwrap(&x)?;
        to_numpy(first.py(), on::<T, _>(&factors, |factors| tenuis::mttkrp(x, factors, mode))?)
    })
}
