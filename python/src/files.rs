//! Files, in which a tensor has its true type and not its carrier.

use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::PathBuf;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tenuis::internal::{Arrangement, Untyped};
use tenuis::table::{AxisLabels, Labelled};
use tenuis::{DType, FileFormat, FileInfo, LoadOptions, Loadable, SaveOptions, Symmetry};

use crate::call::{LONG, run};
use crate::tensor::{Any, each, unsupported};

crate::export!(load, npz_members, save, replace);

/// A file's contents, or its path.
pub enum Source<'a> {
    Bytes(&'a [u8]),
    Path(PathBuf),
}

impl<'a> Source<'a> {
    pub fn new(source: &'a Bound<'_, PyAny>) -> PyResult<Self> {
        match source.cast::<PyBytes>() {
            Ok(bytes) => Ok(Self::Bytes(bytes.as_bytes())),
            Err(_) => source.extract().map(Self::Path),
        }
    }

    pub fn load<A: Loadable>(
        &self,
        options: &LoadOptions,
        read: &Counter,
    ) -> tenuis::Result<(A, FileInfo)> {
        match self {
            Self::Bytes(bytes) => options.read_with(Cursor::new(bytes)),
            Self::Path(path) => {
                options.load_with(path, |bytes| _ = read.0.fetch_add(bytes, Relaxed))
            }
        }
    }
}

/// The tensor of the carrier that has the bits of `x`.
pub fn carried(x: Untyped) -> tenuis::Result<Any> {
    Ok(match (x.dtype(), x.dtype().size()) {
        (DType::Float32, _) => Any::F32(x.into_coo()),
        (DType::Float64, _) => Any::F64(x.into_coo()),
        (_, 1) => Any::U8(x.view(DType::UInt8)?.into_coo()),
        (_, 2) => Any::U16(x.view(DType::UInt16)?.into_coo()),
        (_, 4) => Any::I32(x.view(DType::Int32)?.into_coo()),
        (_, 8) => Any::I64(x.view(DType::Int64)?.into_coo()),
        _ => Any::C128(x.into_coo()),
    })
}

fn file_format(name: &str) -> PyResult<FileFormat> {
    FileFormat::from_path(format!("file.{name}")).ok_or_else(|| {
        PyValueError::new_err(format!("the format is npz, npy, tns, mtx or alist, not {name:?}"))
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Loading {
    format: Option<String>,
    shape: Option<Vec<usize>>,
    index_base: Option<usize>,
    pattern: Option<bool>,
    header: Option<bool>,
    skip_columns: Option<usize>,
    matrix: Option<String>,
    size_limit: Option<u64>,
}

impl Loading {
    pub fn options(self) -> PyResult<LoadOptions> {
        let mut options = LoadOptions::new();
        let format = self.format.as_deref().map(file_format).transpose()?;
        options = format.into_iter().fold(options, LoadOptions::format);
        options = self.shape.iter().fold(options, |options, shape| options.shape(shape));
        options = self.index_base.into_iter().fold(options, LoadOptions::index_base);
        options = self.pattern.into_iter().fold(options, LoadOptions::pattern);
        options = self.header.into_iter().fold(options, LoadOptions::header);
        options = self.skip_columns.into_iter().fold(options, LoadOptions::skip_columns);
        options = self.matrix.iter().fold(options, |options, name| options.matrix(name));
        Ok(self.size_limit.into_iter().fold(options, LoadOptions::size_limit))
    }
}

/// The bytes that a load has read so far, for another thread to show.
#[pyclass(frozen, module = "tenuis._native")]
#[derive(Default)]
pub struct Counter(AtomicUsize);

#[pymethods]
impl Counter {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    #[getter]
    fn count(&self) -> usize {
        self.0.load(Relaxed)
    }
}

/// What a file holds.
#[derive(IntoPyObject)]
struct Loaded {
    tensor: Any,
    dtype: String,
    /// `csr`, `csc`, `gcxs` or `coo`.
    storage: &'static str,
    compressed_axes: Vec<usize>,
    may_be_cut: bool,
}

#[pyfunction]
fn load(source: &Bound<'_, PyAny>, settings: Loading, read: &Counter) -> PyResult<Loaded> {
    let (py, options, source) = (source.py(), settings.options()?, Source::new(source)?);
    run(py, LONG, || {
        let (x, info) = source.load::<Untyped>(&options, read)?;
        let (storage, compressed_axes) = match x.arrangement() {
            Arrangement::Matrix(major) if info.names_arrangement => {
                (["csr", "csc"][*major], Vec::new())
            }
            Arrangement::Compressed(axes) if info.names_arrangement => ("gcxs", axes.clone()),
            _ => ("coo", Vec::new()),
        };
        let (dtype, may_be_cut) =
            (x.dtype().to_string(), info.text.is_some_and(|it| it.may_be_cut));
        Ok(Loaded { tensor: carried(x)?, dtype, storage, compressed_axes, may_be_cut })
    })
}

/// The verified bytes of each of the members `names` that an npz file has.
#[pyfunction]
fn npz_members(source: &Bound<'_, PyAny>, names: Vec<String>) -> PyResult<Vec<Option<Vec<u8>>>> {
    trait Bytes: Read + Seek + Send {}
    impl<S: Read + Seek + Send> Bytes for S {}

    let (py, source) = (source.py(), Source::new(source)?);
    run(py, LONG, || {
        let reader: Box<dyn Bytes> = match &source {
            Source::Bytes(bytes) => Box::new(Cursor::new(bytes)),
            Source::Path(path) => Box::new(File::open(path)?),
        };
        LoadOptions::new().npz_members(reader, &names)
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Saving {
    path: Option<PathBuf>,
    format: Option<String>,
    compressed: Option<bool>,
    symmetry: Option<String>,
    dense: bool,
    pattern: bool,
    padded: Option<bool>,
    /// `csr`, `csc`, `gcxs` or `coo`.
    storage: String,
    compressed_axes: Vec<usize>,
    labels: Option<Vec<(String, Vec<String>)>>,
}

impl Saving {
    fn options(&self) -> PyResult<SaveOptions> {
        let mut options = SaveOptions::new().dense(self.dense).pattern(self.pattern);
        let format = self.format.as_deref().map(file_format).transpose()?;
        options = format.into_iter().fold(options, SaveOptions::format);
        options = self.compressed.into_iter().fold(options, SaveOptions::compressed);
        options = self.padded.into_iter().fold(options, SaveOptions::padded);
        Ok(options.symmetry(match self.symmetry.as_deref() {
            None | Some("general") => Symmetry::General,
            Some("symmetric") => Symmetry::Symmetric,
            Some("skew-symmetric") => Symmetry::SkewSymmetric,
            Some("hermitian") => Symmetry::Hermitian,
            Some(other) => {
                return Err(PyValueError::new_err(format!(
                    "the symmetry is general, symmetric, skew-symmetric or hermitian, not {other:?}"
                )));
            }
        }))
    }

    /// Writes the file, or gives its bytes if there is no path.
    fn write(&self, options: &SaveOptions, x: Untyped) -> tenuis::Result<Vec<u8>> {
        let x = x.arranged(match self.storage.as_str() {
            "csr" => Arrangement::Matrix(0),
            "csc" => Arrangement::Matrix(1),
            "gcxs" => Arrangement::Compressed(self.compressed_axes.clone()),
            _ => Arrangement::Coordinates,
        })?;
        let Some((path, labels)) = self.path.as_ref().zip(self.labels.as_ref()) else {
            return options.save_or_write(self.path.as_deref(), &x);
        };
        let axes = labels.iter().map(|(name, labels)| AxisLabels::new(name, labels));
        Labelled::new(x, axes.collect())?.save(path).map(|()| Vec::new())
    }
}

#[pyfunction]
fn save<'py>(
    py: Python<'py>,
    x: Any,
    dtype: &str,
    settings: Saving,
) -> PyResult<Bound<'py, PyBytes>> {
    let (options, x) = (settings.options()?, each!(&x, x => Untyped::of(x)));
    let dtype = DType::from_name(dtype).ok_or_else(unsupported)?;
    let bytes = run(py, LONG, || settings.write(&options, x.view(dtype)?))?;
    PyBytes::new_with(py, bytes.len(), |out| {
        out.copy_from_slice(&bytes);
        Ok(())
    })
}

/// Writes a file whole or not at all.
#[pyfunction]
fn replace(py: Python<'_>, path: PathBuf, bytes: &[u8]) -> PyResult<()> {
    run(py, LONG, || tenuis::save_with(path, |file| file.write_all(bytes)))
}
