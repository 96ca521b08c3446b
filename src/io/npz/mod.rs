//! Sparse npz files, as pydata/sparse and SciPy write them. `docs/files.md` lists the members.

mod archive;
mod load;
mod save;
mod scipy;
mod zip_writer;

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::Path;
use std::sync::Mutex;

use super::atomic;
use crate::element::Element;
use crate::error::Result;
use crate::format::{Coo, Csc, Csr, Dok, Gcxs, SparseArray, SparseIndex};
use archive::Archive;
use load::Loaded;

/// Loads any sparse npz file of pydata/sparse or SciPy. [`Npz`] loads into other formats and from
/// readers.
///
/// The file's element type must be `T`, or one that NumPy casts to `T` safely with no value
/// changed. Entries may be in any order and may repeat.
///
/// ```
/// # use tenuis::prelude::*;
/// let x: Coo<f64> = tenuis::load_npz("fixtures/flights.npz")?;
/// assert_eq!(x.shape(), [365, 24, 16, 3, 105]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The file cannot be read, is damaged or cut off, is not a sparse tensor, or has an element type
/// that does not convert.
pub fn load_npz<T: Element>(path: impl AsRef<Path>) -> Result<Coo<T>> {
    Npz::new().load(path)
}

/// Saves `x` as a compressed npz file that Python can load. [`Npz`] saves uncompressed and to
/// writers.
///
/// The file is written beside `path` and then renamed, so a failure leaves any old file whole.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("x.npz");
/// let x = Coo::from_dense(&array![[0.0, 1.5], [2.5, 0.0]]);
/// tenuis::save_npz(&path, &x)?;
/// assert_eq!(tenuis::load_npz::<f64>(&path)?, x);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The file cannot be written.
pub fn save_npz<T: Element>(path: impl AsRef<Path>, x: &impl SparseArray<T>) -> Result<()> {
    Npz::new().save(path, x)
}

/// The general form of [`load_npz`] and [`save_npz`]: any format, by path or by stream, compressed
/// or not.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array, Npz};
/// let g = Gcxs::from_coo(&Coo::from_dense(&array![[0, 1, 0], [2, 0, 3]]), [1])?;
/// let mut bytes = Vec::new();
/// Npz::new().compressed(false).write(&mut bytes, &g)?;
/// let back: Gcxs<i32> = Npz::new().read(std::io::Cursor::new(bytes))?;
/// assert_eq!(back.compressed_axes(), [1]);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Npz {
    compressed: bool,
}

impl Default for Npz {
    fn default() -> Self {
        Self::new()
    }
}

impl Npz {
    /// The settings of [`load_npz`] and [`save_npz`].
    pub fn new() -> Self {
        Self { compressed: true }
    }

    /// Whether saving deflates the arrays. It does by default; loading takes either kind.
    #[must_use]
    pub fn compressed(mut self, compressed: bool) -> Self {
        self.compressed = compressed;
        self
    }

    /// Loads a file in the format asked for. A [`Gcxs`] keeps the file's compressed axes.
    ///
    /// # Errors
    /// As for [`load_npz`], or the tensor does not suit the format.
    pub fn load<A: Loadable>(&self, path: impl AsRef<Path>) -> Result<A> {
        let path = path.as_ref();
        let load = || self.read(File::open(path)?);
        load().map_err(|error| error.within(path.display()))
    }

    /// Loads from a reader, which needs no buffering.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn read<A: Loadable>(&self, reader: impl Read + Seek + Send) -> Result<A> {
        A::from_loaded(load::tensor(&Archive::open(&Mutex::new(reader))?)?)
    }

    /// Saves to a file, as [`save_npz`] does.
    ///
    /// # Errors
    /// The file cannot be written.
    pub fn save<T: Element>(&self, path: impl AsRef<Path>, x: &impl SparseArray<T>) -> Result<()> {
        atomic::replace(path.as_ref(), |writer| self.write(writer, x))
    }

    /// Saves to a writer, and flushes it.
    ///
    /// # Errors
    /// The writer fails.
    pub fn write<T: Element>(&self, mut writer: impl Write, x: &impl SparseArray<T>) -> Result<()> {
        save::tensor(&mut writer, &x.stored(), x.arrangement(), self.compressed)
    }
}

/// A format that a file can be loaded as: [`Coo`], [`Gcxs`], [`Dok`], [`Csr`] or [`Csc`]. The trait
/// is sealed.
pub trait Loadable: sealed::FromLoaded {}

impl<A: sealed::FromLoaded> Loadable for A {}

mod sealed {
    use super::{Element, Loaded, Result};

    pub trait FromLoaded: Sized {
        type Item: Element;

        fn from_loaded(loaded: Loaded<Self::Item>) -> Result<Self>;
    }
}

macro_rules! loadable {
    ($($format:ident $(<$index:ident>)?: $convert:expr;)+) => {$(
        impl<T: Element $(, $index: SparseIndex)?> sealed::FromLoaded for $format<T $(, $index)?> {
            type Item = T;

            fn from_loaded(loaded: Loaded<T>) -> Result<Self> {
                $convert(loaded)
            }
        }
    )+};
}

loadable! {
    Coo: |loaded: Loaded<T>| Ok(loaded.into_coo());
    Gcxs: Loaded::into_gcxs;
    Dok: |loaded: Loaded<T>| Ok(Dok::from_coo(&loaded.into_coo()));
    Csr<I>: |loaded| match loaded {
        Loaded::Coordinates(x, _) => Csr::from_coo(&x),
        Loaded::Compressed(x) => Csr::from_coo(&x),
    };
    Csc<I>: |loaded| match loaded {
        Loaded::Coordinates(x, _) => Csc::from_coo(&x),
        Loaded::Compressed(x) => Csc::from_coo(&x),
    };
}
