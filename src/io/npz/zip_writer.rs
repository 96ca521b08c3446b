//! Writing a zip archive (PKWARE's APPNOTE, sections 4.3 and 4.5.3), deflated in parallel.
//!
//! As in pigz, each piece of a member is deflated on its own and flushed to a byte boundary, so
//! that the pieces join into one stream. The zip crate has no safe way to take such a stream.

use std::io::{self, Write};
use std::ops::Range;

use flate2::{Compress, Compression, Crc, FlushCompress};

use crate::kernel::parallel;

/// The bytes deflated at once. Restarting the 32 kB window this often costs about 0.1% in size.
const PIECE: usize = 1 << 20;
/// The deflate level.
const LEVEL: u32 = 2;
/// A final deflate block with nothing in it.
const LAST_BLOCK: [u8; 2] = [0x03, 0x00];
/// In a 32-bit field, this says that the number is in a zip64 record.
const SEE_ZIP64: u32 = u32::MAX;

type Produce<'a> = dyn Fn(Range<usize>, &mut Vec<u8>) + Sync + 'a;

/// Some of a member's bytes, produced on demand.
pub(super) struct Part<'a> {
    len: usize,
    produce: Box<Produce<'a>>,
}

impl<'a> Part<'a> {
    /// `produce` appends a range of the `len` bytes. Ranges start at multiples of 64.
    pub(super) fn new(
        len: usize,
        produce: impl Fn(Range<usize>, &mut Vec<u8>) + Sync + 'a,
    ) -> Self {
        Self { len, produce: Box::new(produce) }
    }

    pub(super) fn of(bytes: &'a [u8]) -> Self {
        Self::new(bytes.len(), |range, out| out.extend_from_slice(&bytes[range]))
    }
}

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

/// The buffers for one piece.
#[derive(Default)]
struct Slot {
    plain: Vec<u8>,
    deflated: Vec<u8>,
    crc: Crc,
    failure: Option<io::Error>,
}

impl<'a> ZipWriter<'a> {
    pub(super) fn new(out: &'a mut dyn Write, deflate: bool) -> Self {
        Self { out, position: 0, deflate, directory: Vec::new(), members: 0 }
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.position += bytes.len() as u64;
        self.out.write_all(bytes)
    }

    /// Adds a member that is `parts` end to end.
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
        let start = self.position;
        let crc = self.put_data(parts, size)?;
        let stored = self.position - start;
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

    /// Writes a member's `size` bytes and returns their checksum.
    fn put_data(&mut self, parts: &[Part<'_>], size: u64) -> io::Result<u32> {
        let pieces: Vec<_> = parts
            .iter()
            .flat_map(|part| parallel::ranges(0..part.len, PIECE).map(move |range| (part, range)))
            .collect();
        let wave = if size > PIECE as u64 { 8 * rayon::current_num_threads() } else { 1 };
        let mut slots: Vec<Slot> = pieces.iter().take(wave).map(|_| Slot::default()).collect();
        let (mut crc, deflate) = (Crc::new(), self.deflate);
        for pieces in pieces.chunks(wave) {
            let slots = &mut slots[..pieces.len()];
            parallel::for_each(slots, &|i, slot| {
                let (part, range) = &pieces[i];
                slot.plain.clear();
                (part.produce)(range.clone(), &mut slot.plain);
                slot.crc.reset();
                slot.crc.update(&slot.plain);
                slot.failure =
                    deflate.then(|| deflate_piece(&slot.plain, &mut slot.deflated).err()).flatten();
            });
            for slot in slots {
                slot.failure.take().map_or(Ok(()), Err)?;
                crc.combine(&slot.crc);
                self.put(if deflate { &slot.deflated } else { &slot.plain })?;
            }
        }
        if deflate {
            self.put(&LAST_BLOCK)?;
        }
        Ok(crc.sum())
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

fn deflate_piece(plain: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
    let mut deflater = Compress::new(Compression::new(LEVEL), false);
    out.clear();
    // The flush is complete once all the input is taken and there is room to spare.
    loop {
        out.reserve(plain.len() + 64);
        deflater.compress_vec(&plain[deflater.total_in() as usize..], out, FlushCompress::Sync)?;
        if deflater.total_in() == plain.len() as u64 && out.len() < out.capacity() {
            return Ok(());
        }
    }
}
