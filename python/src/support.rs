//! Positions apart from values, and making tensors from NumPy's arrays and back.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use tenuis::{Amount, Coo, CsrView, Gcxs, SparseArray, SparseIndex};

use crate::arrays::{Dense, indices_to_numpy, item, to_numpy};
use crate::call::{LONG, run, size};
use crate::operand::{Held, typed};
use crate::tensor::{Any, each};

crate::export!(
    support,
    from_words,
    from_compressed,
    random,
    from_coords,
    from_dense,
    to_dense,
    full,
    eye
);

type Object<'py> = Bound<'py, PyAny>;

/// The stored positions of a tensor.
#[pyclass(frozen, module = "tenuis._native")]
pub struct Support(pub tenuis::Support);

#[pymethods]
impl Support {
    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn coords<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let coords = run(py, self.0.len(), || self.0.coords())?;
        let shape = coords.dim();
        indices_to_numpy(py, coords.into_raw_vec_and_offset().0).call_method1("reshape", (shape,))
    }

    /// The `indptr` and `indices` that compress the first `count` axes.
    fn compressed<'py>(&self, py: Python<'py>, count: usize) -> PyResult<[Object<'py>; 2]> {
        let rows = size(&self.0.shape()[..count]);
        let (indptr, indices, _) = run(py, self.0.len().max(rows), || {
            let blank = self.0.with_values(&vec![0u8; self.0.len()], 0)?;
            Ok(Gcxs::from_coo(&blank, 0..count)?.into_parts())
        })?;
        Ok([indptr, indices].map(|it| indices_to_numpy(py, it)))
    }

    fn union(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        run(py, self.0.len() + other.0.len(), || self.0.union(&other.0).map(Self))
    }

    fn sample<'py>(&self, py: Python<'py>, x: &Object<'py>) -> PyResult<Object<'py>> {
        typed!(x, T => {
            let x = Held::<T>::new(x)?;
            let x = x.input();
            let values = run(py, self.0.len() + x.work(), || self.0.sample(x.operand()))?;
            Ok(values.into_pyarray(py).into_any())
        })
    }

    fn tensor(&self, values: &Object<'_>, fill: &Object<'_>, prune: bool) -> PyResult<Any> {
        typed!(values, T => {
            let (array, fill) = (Dense::<T>::contiguous(values)?, item(fill)?);
            let items = array.items();
            let make = if prune { tenuis::Support::pruned } else { tenuis::Support::with_values };
            run(values.py(), items.len(), || make(&self.0, items, fill).map(Any::from))
        })
    }
}

#[pyfunction]
fn support(x: Any) -> Support {
    Support(each!(x, x => x.support()))
}

#[pyfunction]
fn from_words(py: Python<'_>, shape: Vec<usize>, words: Vec<Object<'_>>) -> PyResult<Support> {
    let words = words.iter().map(Dense::contiguous).collect::<PyResult<Vec<_>>>()?;
    let words: Vec<&[u64]> = words.iter().map(Dense::items).collect();
    let work = words.first().map_or(0, |word| word.len());
    run(py, work, || tenuis::Support::from_words(&shape, &words).map(Support))
}

/// The positions of sorted rows that compress the first `count` axes.
#[pyfunction]
fn from_compressed(
    shape: Vec<usize>,
    count: usize,
    indptr: &Object<'_>,
    indices: &Object<'_>,
) -> PyResult<Support> {
    fn of<N: numpy::Element + bytemuck::Pod, I: SparseIndex + bytemuck::Pod>(
        shape: &[usize],
        count: usize,
        arrays: [&Object<'_>; 2],
    ) -> PyResult<Support> {
        let held = [Dense::<N>::contiguous(arrays[0])?, Dense::contiguous(arrays[1])?];
        let [indptr, indices]: [&[I]; 2] =
            held.each_ref().map(|it| bytemuck::cast_slice(it.items()));
        let flat = [&shape[..count], &shape[count..]].map(size);
        run(arrays[0].py(), indptr.len() + indices.len(), || {
            let blank = vec![0u8; indices.len()];
            let matrix = CsrView::from_parts(flat, indptr, indices, &blank)?.to_coo();
            Ok(Support(tenuis::reshape(&matrix, shape)?.support()))
        })
    }
    match indices.cast::<numpy::PyArray1<i32>>() {
        Ok(_) => of::<i32, u32>(&shape, count, [indptr, indices]),
        Err(_) => of::<i64, usize>(&shape, count, [indptr, indices]),
    }
}

#[pyfunction]
fn random(py: Python<'_>, shape: Vec<usize>, count: usize, seed: u64) -> PyResult<Support> {
    let positions = || tenuis::random(&shape, Amount::Count(count), seed, |_| 0u8);
    run(py, count, || Ok(Support(positions()?.support())))
}

/// The tensor of `coords`, an array with a row for each axis. Repeats are added as the carrier adds.
#[pyfunction]
fn from_coords(shape: Vec<usize>, coords: Vec<Object<'_>>, values: &Object<'_>) -> PyResult<Any> {
    let coords = coords.iter().map(Dense::contiguous).collect::<PyResult<Vec<_>>>()?;
    let coords: Vec<&[usize]> = coords.iter().map(Dense::indices).collect();
    typed!(values, T => {
        let array = Dense::<T>::contiguous(values)?;
        let items = array.items();
        run(values.py(), items.len(), || Coo::from_coords(&shape, &coords, items).map(Any::from))
    })
}

#[pyfunction]
fn from_dense(array: &Object<'_>, fill: &Object<'_>) -> PyResult<Any> {
    typed!(array, [u8, u16, i32, i64] T => {
        let (dense, fill) = (Dense::<T>::new(array)?, item(fill)?);
        let view = dense.view();
        run(array.py(), view.len(), || Ok(Coo::from_dense_with_fill(&view, fill).into()))
    })
}

#[pyfunction]
fn to_dense(py: Python<'_>, x: Any) -> PyResult<Object<'_>> {
    let work = size(x.lengths());
    each!(x, x => to_numpy(py, run(py, work, || x.to_dense())?))
}

#[pyfunction]
fn full(shape: Vec<usize>, fill: &Object<'_>) -> PyResult<Any> {
    typed!(fill, T => {
        let made = tenuis::full::<T>(&shape, item(fill)?);
        made.map(Any::from).map_err(|error| crate::call::raise(fill.py(), error))
    })
}

#[pyfunction]
fn eye(rows: usize, columns: usize, offset: isize, like: &Object<'_>) -> PyResult<Any> {
    let work = if rows.min(columns) < 1000 { 0 } else { LONG };
    typed!(like, T => run(like.py(), work, || tenuis::eye::<T>(rows, columns, offset).map(Any::from)))
}
