//! Opening a file: telling its format and its compression.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Mutex;

use super::compression::Compression;
use super::counted::{Limited, SizeLimit, Watched};
use super::file_format::named_for_loading;
use super::loaded::Reading;
use super::npy::{self, read_failure};
use super::npz::{Archive, ArchiveBytes};
use super::target::{Contents, Opened};
use super::text::{TextLines, is_libsvm};
use super::{FileFormat, Loadable, TextInfo, alist, mtx, rb, stream, tns};
use crate::error::{ErrorKind, Result, ensure, error};
use crate::kernel::runtime::memory;

/// The settings of loading, and its general form: any format of tensor, from a path or a reader.
///
/// The file's format is told from its contents, and failing that from its extension. Gzip is
/// undone on the way, and with the feature `compression` so are bzip2, xz and zstd.
///
/// ```
/// # use tenuis::{prelude::*, LoadOptions};
/// let text = "0 2 1.5\n1 1 -4\n";
/// let m: Csr<f32> = LoadOptions::new().shape(&[2, 9]).read_stream(text.as_bytes())?;
/// assert_eq!((m.ncols(), m.values()), (9, &[1.5, -4.0][..]));
///
/// let g: Gcxs<f64> = LoadOptions::new().load("fixtures/npz/sparse-0.19.3_gcxs_13.npz")?;
/// assert_eq!(g.compressed_axes(), [1, 3]);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LoadOptions {
    format: Option<FileFormat>,
    size_limit: SizeLimit,
    tns: tns::Settings,
    matrix: Option<String>,
}

/// What loading found out about a file; see [`LoadOptions::load_with`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileInfo {
    /// The format that it was read as.
    pub format: FileFormat,
    /// Whether its indices count from 0 or from 1. A dense file has none.
    pub index_base: Option<usize>,
    /// How it was read, if it is text.
    pub text: Option<TextInfo>,
    /// Whether an npz file says that it is compressed, and how.
    #[doc(hidden)]
    pub names_arrangement: bool,
}

impl Default for LoadOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl LoadOptions {
    /// The default [`size_limit`](Self::size_limit): 300 GB, about twice what the 4.7 billion
    /// entries of FROSTT's largest tensor take as an npz file.
    pub const DEFAULT_SIZE_LIMIT: u64 = 300_000_000_000;

    /// The settings of [`load`](crate::load).
    pub fn new() -> Self {
        Self {
            format: None,
            size_limit: SizeLimit(Self::DEFAULT_SIZE_LIMIT),
            tns: tns::Settings::default(),
            matrix: None,
        }
    }

    /// Reads the file as this format, whatever it looks like.
    #[must_use]
    pub fn format(mut self, format: FileFormat) -> Self {
        self.format = Some(format);
        self
    }

    /// Refuses a file that comes to more than this many bytes once decompressed. The refusal is
    /// immediate if the file's size or headers show it. Lower it for files that you do not trust.
    #[must_use]
    pub fn size_limit(mut self, bytes: u64) -> Self {
        self.size_limit = SizeLimit(bytes);
        self
    }

    /// The shape of a `.tns` file, in place of the one that its header or its indices give. Any other
    /// format refuses it.
    #[must_use]
    pub fn shape(mut self, shape: &[usize]) -> Self {
        self.tns.shape = Some(shape.into());
        self
    }

    /// Whether the indices of a `.tns` file count from 0 or from 1. By default they count from 1
    /// unless one of them is 0. Any other format refuses it.
    #[must_use]
    pub fn index_base(mut self, base: usize) -> Self {
        self.tns.index_base = Some(base);
        self
    }

    /// Whether a `.tns` file has positions only, and no column of values. Each line then counts 1.
    ///
    /// ```
    /// # use tenuis::{prelude::*, LoadOptions};
    /// let text = "head,relation,tail\n1,1,2\n1,1,3\n";
    /// let x: Coo<f64> = LoadOptions::new().pattern(true).read_stream(text.as_bytes())?;
    /// assert_eq!((x.shape(), x.values()), (&[1, 1, 3][..], &[1.0, 1.0][..]));
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    #[must_use]
    pub fn pattern(mut self, pattern: bool) -> Self {
        self.tns.pattern = pattern;
        self
    }

    /// Whether a `.tns` file has a line of column names above its entries. By default a line is taken
    /// for one if it has words, and it is an error if that cannot be told.
    #[must_use]
    pub fn header(mut self, header: bool) -> Self {
        self.tns.header = Some(header);
        self
    }

    /// How many of the first columns of a `.tns` file to pass over, such as row numbers. By default that
    /// is one if the column names show row numbers, as those of pandas and R do.
    #[must_use]
    pub fn skip_columns(mut self, count: usize) -> Self {
        self.tns.skip_columns = Some(count);
        self
    }

    /// Which matrix to load from an npz file that has several: `adj` for the members `adj_data`,
    /// `adj_indptr` and so on, or `adj.data`. Any other format refuses it.
    #[must_use]
    pub fn matrix(mut self, name: &str) -> Self {
        self.matrix = Some(name.into());
        self
    }

    /// Loads a file. A [`Gcxs`](crate::Gcxs) keeps the compressed axes that the file has.
    ///
    /// # Errors
    /// The file cannot be read, is malformed, damaged or cut off, or is above the size limit; its
    /// values do not convert to the element type without loss; or it does not suit the format of
    /// tensor asked for.
    pub fn load<A: Loadable>(&self, path: impl AsRef<Path>) -> Result<A> {
        Ok(self.load_with(path, |_| {})?.0)
    }

    /// Loads a file and says what it was. `progress` is called with the number of bytes of each
    /// read from it.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn load_with<A: Loadable>(
        &self,
        path: impl AsRef<Path>,
        mut progress: impl FnMut(usize) + Send,
    ) -> Result<(A, FileInfo)> {
        self.finish(|visit| {
            self.open_path(path.as_ref(), &mut progress, visit)
                .map_err(|error| error.within(path.as_ref().display()))
        })
    }

    /// Loads from a reader, which needs no buffering.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn read<A: Loadable>(&self, reader: impl Read + Seek + Send) -> Result<A> {
        Ok(self.read_with(reader)?.0)
    }

    /// As [`read`](Self::read), and says what the file was.
    #[doc(hidden)]
    pub fn read_with<A: Loadable>(
        &self,
        mut reader: impl Read + Seek + Send,
    ) -> Result<(A, FileInfo)> {
        self.finish(|visit| self.open_seekable(&mut reader, None, visit))
    }

    /// Loads from a reader that cannot seek. An npz archive is then held in memory as it is read.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn read_stream<A: Loadable>(&self, mut reader: impl Read) -> Result<A> {
        Ok(self.finish(|visit| self.open_stream(&mut reader, None, 0, visit))?.0)
    }

    pub(super) fn open_path(
        &self,
        path: &Path,
        progress: &mut (dyn FnMut(usize) + Send),
        visit: Visit<'_>,
    ) -> Result<()> {
        let (file, named) = (File::open(path)?, named_for_loading(path));
        let regular = file.metadata()?.is_file();
        let mut file = Watched { file, progress };
        if regular {
            self.open_seekable(&mut file, named, visit)
        } else {
            self.open_stream(&mut file, named, 0, visit)
        }
    }

    fn open_seekable(
        &self,
        source: &mut dyn ArchiveBytes,
        named: Option<FileFormat>,
        visit: Visit<'_>,
    ) -> Result<()> {
        let start = source.stream_position()?;
        let (magic, len) =
            (stream::head(source)?, source.seek(SeekFrom::End(0))?.saturating_sub(start));
        source.seek(SeekFrom::Start(start))?;
        self.size_limit.check(len as f64)?;
        if Compression::of(&magic).is_some() || self.binary_format(&magic) != Some(FileFormat::Npz)
        {
            return self.open_stream(source, named, len, visit);
        }
        let source = Mutex::new(source);
        visit(
            Opened(Contents::Npz(&Archive::open(
                &source,
                self.size_limit,
                self.matrix.as_deref(),
            )?)),
            FileFormat::Npz,
        )
    }

    /// `len` is the length of the source, or zero if that is not known.
    fn open_stream(
        &self,
        source: &mut dyn Read,
        named: Option<FileFormat>,
        len: u64,
        visit: Visit<'_>,
    ) -> Result<()> {
        let (magic, source) = stream::decompressed(source)?;
        let mut source = Limited::new(source, self.size_limit);
        match self.binary_format(&magic) {
            Some(FileFormat::Npz) => {
                let mut bytes = Vec::new();
                source.read_to_end(&mut bytes).map_err(read_failure)?;
                let bytes = Mutex::new(Cursor::new(bytes));
                visit(
                    Opened(Contents::Npz(&Archive::open(
                        &bytes,
                        self.size_limit,
                        self.matrix.as_deref(),
                    )?)),
                    FileFormat::Npz,
                )
            }
            Some(_) => {
                let array = npy::Reader::new(&mut source, len)?;
                self.size_limit.check(array.len as f64 * array.dtype()?.size() as f64)?;
                visit(Opened(Contents::Npy(array)), FileFormat::Npy)
            }
            None => match stream::binary_format(&magic) {
                Some(found) => {
                    Err(error!(Format, "it is an {found} file, not text; `load` opens any format"))
                }
                None => self.open_text(TextLines::new(&mut source)?, named, visit),
            },
        }
    }

    fn open_text(
        &self,
        mut lines: TextLines<'_>,
        named: Option<FileFormat>,
        visit: Visit<'_>,
    ) -> Result<()> {
        let mut detect = || -> Result<_> {
            Ok(if mtx::has_banner(&mut lines)? {
                Some(FileFormat::Mtx)
            } else if rb::has_header(&mut lines)? {
                Some(FileFormat::Rb)
            } else {
                alist::has_header(&mut lines)?.then_some(FileFormat::Alist)
            })
        };
        // The weights of an alist file may make a line too long to peek at.
        let found = match detect() {
            Err(_) if self.format.or(named) == Some(FileFormat::Alist) => None,
            found => found?,
        };
        let (format, limit) = (self.format.or(found).or(named), self.size_limit);
        let reader = match format {
            Some(format @ FileFormat::Mtx) => {
                return visit(Opened(Contents::Mtx(mtx::Reader::new(lines, limit)?)), format);
            }
            Some(format @ FileFormat::Rb) => {
                return visit(Opened(Contents::Rb(rb::Reader::new(lines, limit)?)), format);
            }
            Some(format @ FileFormat::Alist) => {
                return visit(Opened(Contents::Alist(lines)), format);
            }
            _ if is_libsvm(&mut lines)? => {
                return Err(error!(
                    Format,
                    "it is a libsvm (svmlight) file; read it with scikit-learn's load_svmlight_file, and save the matrix as npz"
                ));
            }
            _ => tns::Reader::new(lines, &self.tns, limit),
        };
        match (reader, format) {
            (Err(_), Some(format @ (FileFormat::Npz | FileFormat::Npy))) => {
                Err(error!(Format, "it does not start as an {format} file does"))
            }
            (Err(error), None) if error.kind() == ErrorKind::Format => {
                Err(error.advise("it was read as tns, since it is not npz, npy or mtx"))
            }
            (reader, _) => visit(Opened(Contents::Tns(reader?)), FileFormat::Tns),
        }
    }

    /// The format of a file that starts with `magic`, unless it is text.
    fn binary_format(&self, magic: &[u8]) -> Option<FileFormat> {
        self.format
            .or(stream::binary_format(magic))
            .filter(|format| matches!(format, FileFormat::Npz | FileFormat::Npy))
    }

    /// The bytes of those of the npy files `names` that an npz file has, with their checksums verified. A
    /// file of another format has none of them.
    #[doc(hidden)]
    pub fn npz_members(
        &self,
        mut reader: impl Read + Seek + Send,
        names: &[String],
    ) -> Result<Vec<Option<Vec<u8>>>> {
        let mut members = vec![None; names.len()];
        self.open_seekable(&mut reader, None, &mut |file, _| {
            if let Contents::Npz(archive) = file.0 {
                members = names.iter().map(|name| archive.bytes(name)).collect::<Result<_>>()?;
            }
            Ok(())
        })?;
        Ok(members)
    }

    /// Refuses the settings that belong to another format.
    pub(super) fn check_settings(&self, format: FileFormat) -> Result<()> {
        ensure!(
            format == FileFormat::Tns || self.tns.shape.is_none() && self.tns.index_base.is_none(),
            Value,
            "a shape or an index base can be given only for tns; this {format} file has its own"
        );
        ensure!(
            format == FileFormat::Tns || self.tns == tns::Settings::default(),
            Value,
            "pattern, header and skip_columns are settings of tns, not of {format}"
        );
        ensure!(
            format == FileFormat::Npz || self.matrix.is_none(),
            Value,
            "only an npz file has matrices to choose from"
        );
        Ok(())
    }

    /// Runs `open`, and reads the file that it visits.
    fn finish<A: Loadable>(
        &self,
        open: impl FnOnce(Visit<'_>) -> Result<()>,
    ) -> Result<(A, FileInfo)> {
        let mut loaded = None;
        open(&mut |file, format| {
            self.check_settings(format)?;
            let (x, Reading { index_base, text, names_arrangement }) =
                memory::checked(|| A::from_file(file))?;
            loaded = Some((x, FileInfo { format, index_base, text, names_arrangement }));
            Ok(())
        })?;
        Ok(loaded.expect("opening either fails or visits the file"))
    }
}

/// What to do with a file once it is open. Opening does not depend on the element type.
pub(super) type Visit<'v> = &'v mut dyn FnMut(Opened<'_>, FileFormat) -> Result<()>;
