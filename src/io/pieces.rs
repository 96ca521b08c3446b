//! Producing a file's bytes a piece at a time, in parallel, and deflating them on the way.
//!
//! As in pigz, each piece is deflated with the end of the one before as its dictionary, and flushed
//! to a byte boundary, so that the pieces join into one stream.

use std::io::{self, Write};
use std::ops::Range;

use flate2::Crc;

use super::deflate;
use crate::kernel::runtime::{memory, parallel};

/// The bytes in a piece of binary data: long beside deflate's window of 32 kB.
const PIECE_BYTES: usize = 1 << 20;

/// Some of a file's contents: `len` units, produced `step` at a time.
pub(super) struct Part<'a> {
    pub(super) len: usize,
    step: usize,
    /// The most bytes that a unit takes.
    unit_bytes: usize,
    produce: Box<dyn Fn(Range<usize>, &mut Vec<u8>) + Sync + 'a>,
}

impl<'a> Part<'a> {
    /// `produce` appends the bytes of a range of the `len` units.
    pub(super) fn new(
        len: usize,
        step: usize,
        unit_bytes: usize,
        produce: impl Fn(Range<usize>, &mut Vec<u8>) + Sync + 'a,
    ) -> Self {
        Self { len, step, unit_bytes, produce: Box::new(produce) }
    }

    /// A part whose units are bytes. Its ranges start at multiples of 64.
    pub(super) fn bytes(
        len: usize,
        produce: impl Fn(Range<usize>, &mut Vec<u8>) + Sync + 'a,
    ) -> Self {
        Self::new(len, PIECE_BYTES, 1, produce)
    }

    pub(super) fn of(bytes: &'a [u8]) -> Self {
        Self::bytes(bytes.len(), |range, out| out.extend_from_slice(&bytes[range]))
    }
}

/// The buffers for one piece.
#[derive(Default)]
struct Slot {
    plain: Vec<u8>,
    crc: Crc,
}

/// Writes `parts` end to end. Returns the checksum of their bytes, and the number written.
pub(super) fn write(
    out: &mut dyn Write,
    parts: &[Part<'_>],
    deflate: bool,
) -> io::Result<(Crc, u64)> {
    let pieces = parts
        .iter()
        .flat_map(|part| parallel::ranges(0..part.len, part.step).map(move |range| (part, range)));
    let pieces: Vec<_> = pieces.collect();
    let small = parts.iter().all(|part| part.len <= part.step / 8);
    let wave = if small { 1 } else { 8 * parallel::threads() };
    let mut slots: Vec<Slot> = pieces.iter().take(wave).map(|_| Slot::default()).collect();
    let (mut crc, mut written, mut before) = (Crc::new(), 0, Vec::new());
    for pieces in pieces.chunks(wave) {
        let slots = &mut slots[..pieces.len()];
        parallel::for_each(slots, &|i, slot| {
            let (part, range) = &pieces[i];
            slot.plain.clear();
            memory::reserve(&mut slot.plain, range.len().saturating_mul(part.unit_bytes));
            (part.produce)(range.clone(), &mut slot.plain);
            slot.crc.reset();
            slot.crc.update(&slot.plain);
        });
        let deflated = parallel::map(if deflate { slots.len() } else { 0 }, &|i| {
            deflate::piece(if i == 0 { &before } else { &slots[i - 1].plain }, &slots[i].plain)
        });
        let deflated = deflated.into_iter().collect::<io::Result<Vec<_>>>()?;
        for (i, slot) in slots.iter().enumerate() {
            let bytes = deflated.get(i).unwrap_or(&slot.plain);
            out.write_all(bytes)?;
            crc.combine(&slot.crc);
            written += bytes.len() as u64;
        }
        std::mem::swap(&mut before, &mut slots[pieces.len() - 1].plain);
    }
    let end: &[u8] = if deflate { &deflate::LAST_BLOCK } else { &[] };
    out.write_all(end)?;
    Ok((crc, written + end.len() as u64))
}

/// Writes `parts` as a whole file, plain or in gzip's wrapping (RFC 1952), and flushes it.
pub(super) fn write_file(out: &mut dyn Write, parts: &[Part<'_>], gzip: bool) -> io::Result<()> {
    if gzip {
        // Deflate, with no flags, no time and an unknown system.
        out.write_all(&[0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff])?;
    }
    let (crc, _) = write(out, parts, gzip)?;
    if gzip {
        out.write_all([crc.sum(), crc.amount()].map(u32::to_le_bytes).as_flattened())?;
    }
    out.flush()
}
