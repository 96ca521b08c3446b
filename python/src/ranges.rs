//! Large files, which Dask reads a range at a time.

use std::io::{Cursor, Read};
use std::ops::Range;
use std::path::PathBuf;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use tenuis::internal::{Band, Description, Piece, Tally};

use crate::call::{LONG, call_back, run};
use crate::files::{Loading, carried};
use crate::tensor::Any;

crate::export!(describe, read_range);

/// The fields of a [`Tally`], which Python only carries between processes.
type Fields = (usize, usize, Vec<usize>, Vec<u8>);

/// The name of the file's [`Description`], and its fields.
#[pyfunction]
fn describe(
    py: Python<'_>,
    path: PathBuf,
    settings: Loading,
    step: usize,
    tallies: Option<Vec<Fields>>,
) -> PyResult<Py<PyAny>> {
    let tally = |(len, zeros, ends, unended)| Tally { len, zeros, ends, unended };
    let all = tallies.and_then(|it| it.into_iter().map(tally).reduce(Tally::and));
    let options = settings.options()?;
    match run(py, LONG, || options.describe(&path, step, all.as_ref()))? {
        Description::Whole => ("whole", ()).into_py_any(py),
        Description::Lines(start, sample) => ("lines", (start, sample)).into_py_any(py),
        Description::Settled(shape, base, cut) => ("settled", (shape, base, cut)).into_py_any(py),
        Description::Bands(bands) => ("bands", bands).into_py_any(py),
    }
}

/// Lines of text, or a band and the function that fetches its bytes.
#[derive(FromPyObject)]
enum Given {
    Lines(PyBackedBytes),
    Band([usize; 4], Py<PyAny>),
}

/// The entries of a piece, their type and their tally.
#[pyfunction]
fn read_range(
    py: Python<'_>,
    path: PathBuf,
    settings: Loading,
    piece: Given,
) -> PyResult<(Any, String, Fields)> {
    let options = settings.options()?;
    run(py, LONG, || {
        let (x, Tally { len, zeros, ends, unended }) = match &piece {
            Given::Lines(text) => options.read_range(&path, &Piece::Lines(text))?,
            &Given::Band([start, end, first, last], ref fetch) => {
                let fetch = &|(from, to, is_deflated), bytes: Range<usize>| {
                    let arguments = (from, to, is_deflated, bytes.start, bytes.len());
                    let bytes: PyBackedBytes =
                        call_back(|py| Ok(fetch.call1(py, arguments)?.extract(py)?))?;
                    Ok(Box::new(Cursor::new(bytes)) as Box<dyn Read>)
                };
                let band = Band { entries: start..end, lines: first..last, fetch };
                options.read_range(&path, &Piece::Band(band))?
            }
        };
        let dtype = x.dtype().to_string();
        Ok((carried(x)?, dtype, (len, zeros, ends, unended)))
    })
}
