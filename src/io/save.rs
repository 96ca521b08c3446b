//! Choosing how to write a tensor.

use std::io::{self, Write};
use std::path::Path;

use super::file_format::is_gzip_name;
use super::{FileFormat, Symmetry, TextMember, alist, atomic, mtx, npy, npz, tns};
use crate::element::Element;
use crate::error::{Result, ensure, error};
use crate::format::{AnyCoo, SparseArray, Untyped};
use crate::kernel::runtime::memory;

/// Gives the tensor to save. Decoding it may run out of memory, so that waits until it can be an error.
pub(crate) type Source<'a> = &'a dyn Fn() -> Untyped;

/// The settings of saving, and its general form: to a path or a writer, compressed or not.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array, FileFormat, SaveOptions, Symmetry};
/// let x = Coo::from_dense(&array![[1.0, 0.5], [0.5, 0.0]]);
/// let mut text = Vec::new();
/// SaveOptions::new().format(FileFormat::Mtx).symmetry(Symmetry::Symmetric).write(&mut text, &x)?;
/// assert_eq!(text, b"%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 1.0\n2 1 0.5\n");
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SaveOptions {
    format: Option<FileFormat>,
    compressed: Option<bool>,
    mtx: mtx::MtxSettings,
    padded: Option<bool>,
}

impl SaveOptions {
    /// The settings of [`save`](crate::save).
    pub fn new() -> Self {
        Self::default()
    }

    /// The format to write. By default a path's extension decides, and a writer gets npz.
    #[must_use]
    pub fn format(mut self, format: FileFormat) -> Self {
        self.format = Some(format);
        self
    }

    /// Whether to deflate the members of an npz file, or to gzip a file of another format. By
    /// default npz is compressed, and the others are if the path ends in `.gz`.
    #[must_use]
    pub fn compressed(mut self, compressed: bool) -> Self {
        self.compressed = Some(compressed);
        self
    }

    /// Makes a Matrix Market file hold only the lower triangle of a matrix with this symmetry.
    #[must_use]
    pub fn symmetry(mut self, symmetry: Symmetry) -> Self {
        self.mtx.symmetry = symmetry;
        self
    }

    /// Makes a Matrix Market file a dense `array`, which can also hold a non-zero fill value.
    #[must_use]
    pub fn dense(mut self, dense: bool) -> Self {
        self.mtx.dense = dense;
        self
    }

    /// Makes a Matrix Market file a `pattern`, with no values. Every entry must then be 1.
    #[must_use]
    pub fn pattern(mut self, pattern: bool) -> Self {
        self.mtx.pattern = pattern;
        self
    }

    /// Whether zeros pad the lists of an alist file to one length, as they do by default.
    #[must_use]
    pub fn padded(mut self, padded: bool) -> Self {
        self.padded = Some(padded);
        self
    }

    /// Saves `x`. The file is written beside `path`, synced and then renamed, so a failure or a
    /// kill leaves any old file whole. The [manual](crate::manual::files) has the cases in which it
    /// is copied instead.
    ///
    /// # Errors
    /// The format is not set and the extension names none, the format cannot hold `x`, or the file
    /// cannot be written.
    pub fn save<T: Element>(&self, path: impl AsRef<Path>, x: &impl SparseArray<T>) -> Result<()> {
        self.save_untyped(path.as_ref(), &|| Untyped::of(x), &[])
    }

    /// [`save`](Self::save), with more members if the format is npz.
    pub(crate) fn save_untyped(
        &self,
        path: &Path,
        x: Source<'_>,
        texts: &[TextMember<'_>],
    ) -> Result<()> {
        let options = self.for_path(path)?;
        memory::checked(|| {
            atomic::replace(path, &mut |writer| options.write_untyped(writer, x, texts))
        })
    }

    /// [`save`](Self::save) for a tensor of any element type.
    ///
    /// # Errors
    /// As for [`save`](Self::save).
    pub fn save_any(&self, path: impl AsRef<Path>, x: &AnyCoo) -> Result<()> {
        self.save_untyped(path.as_ref(), &|| x.into(), &[])
    }

    /// Saves `x` to a path, or else gives the bytes of its file.
    #[doc(hidden)]
    pub fn save_or_write(&self, path: Option<&Path>, x: &Untyped) -> Result<Vec<u8>> {
        let mut bytes = Growing(Vec::new());
        match path {
            Some(path) => self.save_untyped(path, &|| x.clone(), &[])?,
            None => self.write_untyped(&mut bytes, &|| x.clone(), &[])?,
        }
        Ok(bytes.0)
    }

    /// Saves `x` to a writer, and flushes it.
    ///
    /// # Errors
    /// The format cannot hold `x`, or the writer fails.
    pub fn write<T: Element>(&self, mut writer: impl Write, x: &impl SparseArray<T>) -> Result<()> {
        self.write_untyped(&mut writer, &|| Untyped::of(x), &[])
    }

    pub(crate) fn write_untyped(
        &self,
        writer: &mut dyn Write,
        x: Source<'_>,
        texts: &[TextMember<'_>],
    ) -> Result<()> {
        let format = self.format.unwrap_or(FileFormat::Npz);
        let compressed = self.compressed.unwrap_or(format == FileFormat::Npz);
        ensure!(
            format == FileFormat::Mtx || self.mtx == mtx::MtxSettings::default(),
            Value,
            "symmetry, dense and pattern are settings of mtx, not of {format}"
        );

        ensure!(
            format == FileFormat::Alist || self.padded.is_none(),
            Value,
            "padded is a setting of alist, not of {format}"
        );
        memory::checked(|| match format {
            FileFormat::Alist => alist::save(writer, x(), self.padded != Some(false), compressed),
            FileFormat::Rb => {
                Err(error!(Format, "Rutherford-Boeing files are only read; save as mtx"))
            }
            FileFormat::Npz => npz::save(writer, x(), compressed, texts),
            FileFormat::Npy => npy::save(writer, x(), compressed),
            FileFormat::Tns => tns::save(writer, x(), compressed),
            FileFormat::Mtx => mtx::save(writer, x(), self.mtx, compressed),
        })
    }

    fn for_path(&self, path: &Path) -> Result<Self> {
        let format = self.format.or_else(|| FileFormat::from_path(path)).ok_or_else(|| {
            error!(
                Format,
                "{}: the name does not end in .npz, .npy, .tns, .mtx or .alist",
                path.display()
            )
        })?;
        let gzip = is_gzip_name(path);
        ensure!(
            !gzip || format != FileFormat::Npz,
            Format,
            "{}: npz compresses itself; drop the .gz",
            path.display()
        );
        Ok(Self {
            format: Some(format),
            compressed: self.compressed.or(gzip.then_some(true)),
            ..*self
        })
    }
}

/// A file in memory, whose growth can be refused.
struct Growing(Vec<u8>);

impl Write for Growing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        memory::reserve(&mut self.0, bytes.len());
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
