//! Deflating one piece of a stream, with as much effort as its contents repay.

use std::io;

use zlib_rs::{Deflate, DeflateConfig, DeflateFlush, Strategy};

/// The lowest level that builds its own Huffman codes, without which floats do not shrink at all.
const QUICK: (i32, Strategy) = (2, Strategy::Default);
/// NumPy's level. On regular data it is fast and halves the size; on the rest it is slow and gains
/// a few percent.
const THOROUGH: (i32, Strategy) = (6, Strategy::Default);
/// No search for repeats. On measured floats, which have none, that is three times as fast.
const CODES_ONLY: (i32, Strategy) = (2, Strategy::HuffmanOnly);

/// A piece that shrinks by this factor is regular.
const REGULAR: usize = 6;
/// The bytes at each of a few places by which a piece is judged.
const SAMPLE: usize = 1 << 14;

/// A final block with nothing in it, to end a stream of pieces.
pub(super) const LAST_BLOCK: [u8; 2] = [0x03, 0x00];

/// Replaces `out` by blocks that hold `plain` and end on a byte boundary.
pub(super) fn piece(plain: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
    if lacks_repeats(plain, out)? {
        return deflate(CODES_ONLY, plain, out);
    }
    deflate(QUICK, plain, out)?;
    if out.len() * REGULAR <= plain.len() { deflate(THOROUGH, plain, out) } else { Ok(()) }
}

/// Whether a search for repeats gains under 2% at the start, the middle and the end of `plain`.
fn lacks_repeats(plain: &[u8], scratch: &mut Vec<u8>) -> io::Result<bool> {
    if plain.len() < 16 * SAMPLE {
        return Ok(false);
    }
    for start in [0, plain.len() / 2, plain.len() - SAMPLE] {
        let mut size =
            |how| deflate(how, &plain[start..][..SAMPLE], scratch).map(|()| scratch.len());
        if 50 * size(CODES_ONLY)? > 51 * size(QUICK)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn deflate((level, strategy): (i32, Strategy), plain: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
    // Negative window bits leave out the zlib wrapper.
    let config = DeflateConfig { level, strategy, window_bits: -15, ..DeflateConfig::default() };
    let mut deflater = Deflate::new_with_config(config);
    let (mut taken, mut written) = (0, 0);
    // The flush is complete once all the input is taken and there is room to spare.
    loop {
        out.resize(written + plain.len() + 64, 0);
        deflater
            .compress(&plain[taken..], &mut out[written..], DeflateFlush::SyncFlush)
            .map_err(|error| io::Error::other(error.as_str()))?;
        (taken, written) = (deflater.total_in() as usize, deflater.total_out() as usize);
        if taken == plain.len() && written < out.len() {
            out.truncate(written);
            return Ok(());
        }
    }
}
