//! Counting the bytes that are read: to hold a file to its size limit, and to report progress.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use crate::error::{Error, Result, ensure};
use crate::kernel::runtime::interrupt;
use crate::kernel::runtime::memory::describe_bytes;

/// The most bytes that a file may come to once it is decompressed.
#[derive(Clone, Copy, Debug)]
pub(super) struct SizeLimit(pub(super) u64);

impl SizeLimit {
    pub(super) fn check(self, bytes: f64) -> Result<()> {
        ensure!(
            bytes <= self.0 as f64,
            TooLarge,
            "it comes to at least {}, above the size limit of {}; raise size_limit to load it",
            describe_bytes(bytes),
            describe_bytes(self.0 as f64)
        );
        Ok(())
    }
}

/// A reader that fails once it has passed the size limit.
pub(super) struct Limited<R> {
    source: R,
    count: u64,
    limit: SizeLimit,
}

impl<R> Limited<R> {
    pub(super) fn new(source: R, limit: SizeLimit) -> Self {
        Self { source, count: 0, limit }
    }
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        interrupt::check();
        let count = self.source.read(buffer)?;
        self.count += count as u64;
        self.limit.check(self.count as f64).map(|()| count).map_err(io::Error::other::<Error>)
    }
}

/// A file that reports its reads.
pub(super) struct Watched<'a> {
    pub(super) file: File,
    pub(super) progress: &'a mut (dyn FnMut(usize) + Send),
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).inspect(|&count| (self.progress)(count))
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.file.seek(target)
    }
}
