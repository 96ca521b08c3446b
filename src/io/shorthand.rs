//! Loading and saving with the default settings.

use std::io::{self, Write};
use std::path::Path;

use super::{FileFormat, LoadOptions, SaveOptions, atomic};
use crate::element::Element;
use crate::error::Result;
use crate::format::{AnyCoo, Coo, SparseArray};

/// Loads a file of any format, gzipped or not, in the element type that it has. Text that states no
/// type is `f64`. [`LoadOptions`] has the settings, and loads into other formats of tensor.
///
/// **Cost:** a pass over the file, and a sort unless its entries are in order.
///
/// ```
/// # use tenuis::{prelude::*};
/// let any = tenuis::load("fixtures/flights.npz")?;
/// let x: Coo<f32> = any.astype();
/// assert_eq!(x.nnz(), 330_813);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The file cannot be read, is malformed, damaged or cut off, or is above the size limit.
pub fn load(path: impl AsRef<Path>) -> Result<AnyCoo> {
    LoadOptions::new().load(path)
}

/// Saves `x` in the format that the extension names: `.npz`, `.tns`, `.mtx`, or dense `.npy`, the last
/// three also with `.gz`. [`SaveOptions`] has the settings.
///
/// Like every save to a path, it writes beside the path and then renames, so a failure leaves any old
/// file whole.
///
/// **Cost:** a pass over the entries, or for npy over every position.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// # let folder = tempfile::tempdir()?;
/// let x = Coo::from_dense(&array![0u8, 7]);
/// tenuis::save(folder.path().join("x.tns.gz"), &x)?;
/// assert_eq!(tenuis::load(folder.path().join("x.tns.gz"))?.as_coo::<u8>(), Some(&x));
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`SaveOptions::save`].
pub fn save<T: Element>(path: impl AsRef<Path>, x: &impl SparseArray<T>) -> Result<()> {
    SaveOptions::new().save(path, x)
}

/// Loads any sparse npz file of pydata/sparse or SciPy.
///
/// The file's element type must be `T`, or one that NumPy casts to `T` safely with no value changed.
/// To load as a [`Gcxs`](crate::Gcxs) with the file's compressed axes, use [`LoadOptions`].
///
/// **Cost:** a pass over the file, and a sort unless its entries are in order.
///
/// ```
/// # use tenuis::{prelude::*};
/// let x: Coo<f64> = tenuis::load_npz("fixtures/flights.npz")?;
/// assert_eq!(x.shape(), [365, 24, 16, 3, 105]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`LoadOptions::load`].
pub fn load_npz<T: Element>(path: impl AsRef<Path>) -> Result<Coo<T>> {
    LoadOptions::new().format(FileFormat::Npz).load(path)
}

/// Saves `x` as a compressed npz file that pydata/sparse or SciPy can load.
///
/// **Cost:** a pass over the entries.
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
    SaveOptions::new().format(FileFormat::Npz).save(path, x)
}

/// Loads a FROSTT `.tns` file, gzipped or not. Its indices count from 1 unless one is 0.
///
/// **Cost:** a pass over the file, and a sort unless its entries are in order.
///
/// ```
/// # use tenuis::{prelude::*};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("x.tns");
/// std::fs::write(&path, "1 1 2 5\n2 3 1 7\n")?;
/// let x: Coo<u32> = tenuis::load_tns(&path)?;
/// assert_eq!((x.shape(), x.get(&[1, 2, 0])?), (&[2, 3, 2][..], 7));
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`LoadOptions::load`].
pub fn load_tns<T: Element>(path: impl AsRef<Path>) -> Result<Coo<T>> {
    LoadOptions::new().format(FileFormat::Tns).load(path)
}

/// Saves `x` as a FROSTT `.tns` file, gzipped if the path ends in `.gz`.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("x.tns");
/// let x = Coo::from_dense(&array![[0.0, 1.5], [2.5, 0.0]]);
/// tenuis::save_tns(&path, &x)?;
/// assert_eq!(tenuis::load_tns::<f64>(&path)?, x);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The fill value is not zero, or the file cannot be written.
pub fn save_tns<T: Element>(path: impl AsRef<Path>, x: &impl SparseArray<T>) -> Result<()> {
    SaveOptions::new().format(FileFormat::Tns).save(path, x)
}

/// Loads a Matrix Market file, gzipped or not, with both triangles of a symmetric matrix.
///
/// **Cost:** a pass over the file, and a sort unless its entries are in order.
///
/// ```
/// # use tenuis::{prelude::*};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("x.mtx");
/// std::fs::write(&path, "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 0.5\n")?;
/// assert_eq!(tenuis::load_mtx::<f64>(&path)?.values(), [0.5, 0.5]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`LoadOptions::load`].
#[doc(alias = "mmread")]
pub fn load_mtx<T: Element>(path: impl AsRef<Path>) -> Result<Coo<T>> {
    LoadOptions::new().format(FileFormat::Mtx).load(path)
}

/// Saves a vector or matrix as Matrix Market coordinates, gzipped if the path ends in `.gz`.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("x.mtx");
/// let x = Coo::from_dense(&array![[0.0, 1.5], [2.5, 0.0]]);
/// tenuis::save_mtx(&path, &x)?;
/// assert_eq!(tenuis::load_mtx::<f64>(&path)?, x);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// `x` has another rank or a non-zero fill value, or the file cannot be written.
#[doc(alias = "mmwrite")]
pub fn save_mtx<T: Element>(path: impl AsRef<Path>, x: &impl SparseArray<T>) -> Result<()> {
    SaveOptions::new().format(FileFormat::Mtx).save(path, x)
}

/// Saves whatever `write` writes, with the care that [`save`] takes of an old file.
///
/// **Cost:** that of `write`, and a sync.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("notes.txt");
/// tenuis::save_with(&path, |file| writeln!(file, "rank 16"))?;
/// assert_eq!(std::fs::read_to_string(&path)?, "rank 16\n");
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// `write` fails, or the file cannot be written.
pub fn save_with(
    path: impl AsRef<Path>,
    mut write: impl FnMut(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    atomic::replace(path.as_ref(), &mut |writer| Ok(write(writer)?))
}
