//! Files, in which a tensor has its true type and not its carrier.

use std::io::Cursor;
use std::path::PathBuf;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tenuis::table::{AxisLabels, Labellable, Labelled};
use tenuis::{
    AnyCoo, Complex, Coo, Csc, Csr, Element, FileFormat, Gcxs, LoadOptions, SaveOptions,
    SparseArray, Symmetry, f16,
};

use crate::call::{LONG, run};
use crate::tensor::{Any, C128, Carrier, unsupported};

crate::export!(load, save, replace);

/// Calls `then` with the list of each type's name, variant, Rust type and carrier.
macro_rules! with_types {
    ($then:ident) => {
        $then!(
            "bool" Bool bool: u8, "int8" Int8 i8: u8, "uint8" UInt8 u8: u8,
            "int16" Int16 i16: u16, "uint16" UInt16 u16: u16, "float16" Float16 f16: u16,
            "int32" Int32 i32: i32, "uint32" UInt32 u32: i32, "float32" Float32 f32: f32,
            "int64" Int64 i64: i64, "uint64" UInt64 u64: i64, "float64" Float64 f64: f64,
            "complex64" Complex64 Complex<f32>: i64, "complex128" Complex128 C128: C128
        )
    };
}

fn carried<T: Element + bytemuck::NoUninit, C: Carrier>(x: Coo<T>) -> tenuis::Result<Any> {
    if let Some(same) = (&x as &dyn std::any::Any).downcast_ref::<Coo<C>>() {
        return Ok(same.clone().into());
    }
    let values: Vec<C> = bytemuck::pod_collect_to_vec(x.values());
    let fill = bytemuck::pod_read_unaligned(bytemuck::bytes_of(&x.fill_value()));
    x.support().with_values(&values, fill).map(Any::from)
}

fn typed<T: Element + bytemuck::CheckedBitPattern, C: Carrier>(
    x: &Coo<C>,
) -> tenuis::Result<Coo<T>> {
    if let Some(same) = (x as &dyn std::any::Any).downcast_ref::<Coo<T>>() {
        return Ok(same.clone());
    }
    // Only a byte that is neither 0 nor 1 fails, and it is true.
    match bytemuck::checked::try_cast_slice(x.values()) {
        Ok(values) => match bytemuck::checked::try_cast(x.fill_value()) {
            Ok(fill) => x.support().with_values(values, fill),
            Err(_) => Ok(x.astype()),
        },
        Err(_) => Ok(x.astype()),
    }
}

fn file_format(name: &str) -> PyResult<FileFormat> {
    FileFormat::from_path(format!("file.{name}")).ok_or_else(|| {
        PyValueError::new_err(format!("the format is npz, npy, tns, mtx or alist, not {name:?}"))
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Loading {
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
    fn options(self) -> PyResult<LoadOptions> {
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

/// The tensor in a file or in bytes, the name of its type, and whether the file is an npz.
#[pyfunction]
fn load(
    source: &Bound<'_, PyAny>,
    settings: Loading,
    read: &Counter,
) -> PyResult<(Any, &'static str, bool)> {
    let (py, options) = (source.py(), settings.options()?);
    let (x, is_npz): (AnyCoo, _) = match source.cast::<PyBytes>() {
        Ok(bytes) => {
            let bytes = bytes.as_bytes();
            (run(py, LONG, || options.read(Cursor::new(bytes)))?, bytes.starts_with(b"PK\x03\x04"))
        }
        Err(_) => {
            let path: PathBuf = source.extract()?;
            let count = |bytes| _ = read.0.fetch_add(bytes, Relaxed);
            let (x, info) = run(py, LONG, || options.load_with(path, count))?;
            (x, info.format == FileFormat::Npz)
        }
    };
    macro_rules! convert {
        ($($name:literal $variant:ident $type:ty: $carrier:ty),+) => {
            match x {
                $(AnyCoo::$variant(x) => Ok((run(py, x.nnz(), || carried::<_, $carrier>(x))?, $name, is_npz)),)+
                _ => Err(unsupported()),
            }
        };
    }
    with_types!(convert)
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
    fn write<T: Element>(&self, options: &SaveOptions, x: Coo<T>) -> tenuis::Result<Vec<u8>> {
        match self.storage.as_str() {
            "csr" => self.write_as(options, Csr::<T>::from_coo(&x)?),
            "csc" => self.write_as(options, Csc::<T>::from_coo(&x)?),
            "gcxs" => self.write_as(options, Gcxs::from_coo(&x, &self.compressed_axes[..])?),
            _ => self.write_as(options, x),
        }
    }

    fn write_as<T: Element>(
        &self,
        options: &SaveOptions,
        x: impl SparseArray<T> + Labellable,
    ) -> tenuis::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match (&self.path, &self.labels) {
            (Some(path), Some(labels)) => Labelled::new(x, axis_labels(labels))?.save(path)?,
            (Some(path), None) => options.save(path, &x)?,
            (None, _) => options.write(&mut bytes, &x)?,
        }
        Ok(bytes)
    }
}

pub fn axis_labels(labels: &[(String, Vec<String>)]) -> Vec<AxisLabels> {
    labels.iter().map(|(name, labels)| AxisLabels::new(name, labels)).collect()
}

#[pyfunction]
fn save(py: Python<'_>, x: Any, dtype: &str, settings: Saving) -> PyResult<Vec<u8>> {
    let options = settings.options()?;
    macro_rules! convert {
        ($($name:literal $variant:ident $type:ty: $carrier:ty),+) => {
            match dtype {
                $($name => {
                    let x = <$carrier>::unwrap(&x)?;
                    run(py, LONG, || settings.write(&options, typed::<$type, _>(x)?))
                })+
                _ => Err(unsupported()),
            }
        };
    }
    with_types!(convert)
}

/// Writes a file whole or not at all.
#[pyfunction]
fn replace(py: Python<'_>, path: PathBuf, bytes: &[u8]) -> PyResult<()> {
    run(py, LONG, || tenuis::save_with(path, |file| file.write_all(bytes)))
}
