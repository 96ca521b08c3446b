//! Opening the members of an npz archive, several at a time if need be.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Mutex;

use zip::ZipArchive;
use zip::result::ZipError;

use crate::error::{Error, Result, error};
use crate::io::npy::{Reader, read_failure};
use crate::kernel::parallel::lock;

/// Coordinates rarely deflate to less than this fraction of their size. Buffers for members that
/// claim more grow as the bytes arrive.
const PLAUSIBLE_RATIO: u64 = 16;

pub(super) trait Source: Read + Seek + Send {}

impl<S: Read + Seek + Send> Source for S {}

/// One thread's own position in a source that several share.
#[derive(Clone)]
struct Cursor<'a> {
    source: &'a Mutex<dyn Source + 'a>,
    position: u64,
    len: u64,
}

impl Read for Cursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.len {
            return Ok(0);
        }
        let mut source = lock(self.source);
        source.seek(SeekFrom::Start(self.position))?;
        let count = source.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Cursor<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.len.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<'a>>,
    len: u64,
}

impl Archive<'_> {
    pub(super) fn with<R>(
        source: &mut dyn Source,
        body: impl FnOnce(&Archive<'_>) -> Result<R>,
    ) -> Result<R> {
        let len = source.seek(SeekFrom::End(0))?;
        let source = Mutex::new(source);
        let zip =
            ZipArchive::new(Cursor { source: &source, position: 0, len }).map_err(|error| {
                match error {
                    ZipError::Io(error) => read_failure(error),
                    error => error!(Format, "it is not an npz archive, or is cut off ({error})"),
                }
            })?;
        body(&Archive { zip, len })
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        self.zip.index_for_name(&format!("{name}.npy")).or_else(|| self.zip.index_for_name(name))
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.index_of(name).is_some()
    }

    /// Whether the members are large enough to be worth reading on two threads.
    pub(super) fn is_large(&self) -> bool {
        self.len > 1 << 18
    }

    /// Has `body` read the array `name`, and then verifies its checksum.
    pub(super) fn read<R>(
        &self,
        name: &str,
        body: impl FnOnce(&mut Reader<'_>) -> Result<R>,
    ) -> Result<R> {
        let index = self.index_of(name).ok_or_else(|| {
            error!(Format, "it is not a sparse tensor: there is no member `{name}`")
        })?;
        let read = || {
            let mut zip = self.zip.clone();
            let mut member = zip.by_index(index).map_err(zip_failure)?;
            let plausible = member.compressed_size().min(self.len).saturating_mul(PLAUSIBLE_RATIO);
            let result = body(&mut Reader::new(&mut member, plausible)?)?;
            // The checksum is compared when the end is reached.
            io::copy(&mut member, &mut io::sink()).map_err(read_failure)?;
            Ok(result)
        };
        read().map_err(|error: Error| error.within(format_args!("member `{name}`")))
    }

    /// As [`read`](Self::read), for a member that may be absent.
    pub(super) fn read_optional<R>(
        &self,
        name: &str,
        body: impl FnOnce(&mut Reader<'_>) -> Result<R>,
    ) -> Result<Option<R>> {
        self.has(name).then(|| self.read(name, body)).transpose()
    }
}

fn zip_failure(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => read_failure(error),
        error => error!(Format, "{error}"),
    }
}
