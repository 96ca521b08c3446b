//! The file formats by name.

use std::fmt;
use std::path::Path;

use super::compression::Compression;

/// A file format. It displays as its extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FileFormat {
    /// A sparse array of pydata/sparse or SciPy.
    Npz,
    /// A dense NumPy array.
    Npy,
    /// FROSTT's text format: a line of indices and a value for each entry.
    Tns,
    /// Matrix Market.
    Mtx,
    /// Rutherford-Boeing, or Harwell-Boeing before it. It is only read, and known by its contents.
    Rb,
    /// MacKay's lists of the ones in each column and row of a parity-check matrix.
    Alist,
}

impl FileFormat {
    /// The format that a file name suggests, in any letter case and before any `.gz`.
    ///
    /// ```
    /// use tenuis::FileFormat;
    /// assert_eq!(FileFormat::from_path("data/nell-2.TNS.gz"), Some(FileFormat::Tns));
    /// assert_eq!(FileFormat::from_path("notes.txt"), None);
    /// ```
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let path = path.as_ref();
        let name = if is_gzip_name(path) { Path::new(path.file_stem()?) } else { path };
        let named = |format: &Self| {
            name.extension().is_some_and(|it| it.eq_ignore_ascii_case(format.to_string()))
        };
        [Self::Npz, Self::Npy, Self::Tns, Self::Mtx, Self::Alist].into_iter().find(named)
    }
}

/// As [`FileFormat::from_path`], before the extension of any compression that is read.
pub(super) fn named_for_loading(path: &Path) -> Option<FileFormat> {
    let is_it =
        |it: &&str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(it));
    FileFormat::from_path(if Compression::EXTENSIONS.iter().any(is_it) {
        path.file_stem()?.as_ref()
    } else {
        path
    })
}

pub(super) fn is_gzip_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

impl fmt::Display for FileFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}
