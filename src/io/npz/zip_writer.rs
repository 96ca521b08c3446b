//! Writing a zip archive (PKWARE's APPNOTE, sections 4.3 and 4.5.3).
//!
//! The zip crate has no safe way to take a member that was deflated in parallel.

use std::io::{self, Write};

use crate::io::pieces::{self, Part};

/// In a 32-bit field, this says that the number is in a zip64 record.
const SEE_ZIP64: u32 = u32::MAX;

/// A record of little-endian fields, each cast to the type given.
macro_rules! record {
    ($($value:expr => $type:ty),+ $(,)?) => {
        [$(&($value as $type).to_le_bytes()[..]),+].concat()
    };
}

pub(super) struct ZipWriter<'a> {
    out: &'a mut dyn Write,
    position: u64,
    deflate: bool,
    directory: Vec<u8>,
    members: u64,
}

impl<'a> ZipWriter<'a> {
    pub(super) fn new(out: &'a mut dyn Write, deflate: bool) -> Self {
        Self { out, position: 0, deflate, directory: Vec::new(), members: 0 }
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.position += bytes.len() as u64;
        self.out.write_all(bytes)
    }

    /// Adds a member that is `parts` end to end. Their units must be bytes.
    pub(super) fn add(&mut self, name: &str, parts: &[Part<'_>]) -> io::Result<()> {
        let (offset, size) = (self.position, parts.iter().map(|part| part.len as u64).sum::<u64>());
        // Deflate can add a little to what it cannot shrink.
        let zip64 = (size + size / 8).max(offset) >= u64::from(SEE_ZIP64);
        let version = if zip64 { 45 } else { 20 };
        // Flag 8: the checksum and sizes follow the data. The date is the earliest, 1980-01-01,
        // so that equal tensors give equal files.
        let method = if self.deflate { 8 } else { 0 };
        let common = record!(version => u16, 8 => u16, method => u16, 0 => u16, 0x21 => u16);
        let short = |number: u64| if zip64 { SEE_ZIP64 } else { number as u32 };
        let lengths = |crc: u32, stored: u64, size: u64, extra: &[u8]| record!(crc => u32, short(stored) => u32, short(size) => u32, name.len() => u16, extra.len() => u16);

        let extra =
            if zip64 { record!(1 => u16, 16 => u16, 0 => u64, 0 => u64) } else { Vec::new() };
        self.put(
            &[b"PK\x03\x04", &common[..], &lengths(0, 0, 0, &extra), name.as_bytes(), &extra]
                .concat(),
        )?;
        let (crc, stored) = pieces::write(self.out, parts, self.deflate)?;
        let crc = crc.sum();
        self.position += stored;
        let sizes = if zip64 {
            record!(stored => u64, size => u64)
        } else {
            record!(stored => u32, size => u32)
        };
        self.put(&[b"PK\x07\x08", &crc.to_le_bytes()[..], &sizes].concat())?;

        let extra = match zip64 {
            true => record!(1 => u16, 24 => u16, size => u64, stored => u64, offset => u64),
            false => Vec::new(),
        };
        let made_by = record!(version => u16);
        // No comment, the first disk, no attributes, and where the member starts.
        let place = record!(0 => u16, 0 => u16, 0 => u16, 0 => u32, short(offset) => u32);
        let lengths = lengths(crc, stored, size, &extra);
        self.directory.extend(
            [b"PK\x01\x02", &made_by[..], &common, &lengths, &place, name.as_bytes(), &extra]
                .concat(),
        );
        self.members += 1;
        Ok(())
    }

    /// Writes the central directory.
    pub(super) fn finish(mut self) -> io::Result<()> {
        let directory = std::mem::take(&mut self.directory);
        let (start, size, members) = (self.position, directory.len(), self.members);
        self.put(&directory)?;
        if start >= u64::from(SEE_ZIP64) {
            let here = self.position;
            let end = record!(
                44 => u64, 45 => u16, 45 => u16, 0 => u32, 0 => u32,
                members => u64, members => u64, size => u64, start => u64,
            );
            let locator = record!(0 => u32, here => u64, 1 => u32);
            self.put(&[b"PK\x06\x06", &end[..], b"PK\x06\x07", &locator].concat())?;
        }
        let start = start.min(SEE_ZIP64.into());
        let end = record!(0 => u16, 0 => u16, members => u16, members => u16, size => u32, start => u32, 0 => u16);
        self.put(&[b"PK\x05\x06", &end[..]].concat())?;
        self.out.flush()
    }
}
