//! Deflating one piece of a stream, with as much effort as its contents repay.

use std::io;

use zlib_rs::{Deflate, DeflateConfig, DeflateError, DeflateFlush, Strategy};

use crate::kernel::runtime::memory;

type Setting = (i32, Strategy);

// Each setting comes within a tenth of NumPy's size on the data that `choose` picks it for. The
// times are for a megabyte of that data, and in brackets for level 6.

/// Measured floats, which have no repeats to search for: 6 ms (23).
const CODES_ONLY: Setting = (2, Strategy::HuffmanOnly);
/// Scattered coordinates: 5 ms (25).
const QUICK: Setting = (2, Strategy::Default);
/// Sorted coordinates and rounded floats: 10 ms (25).
const MEDIUM: Setting = (4, Strategy::Default);
/// Small counts: 20 ms.
const THOROUGH: Setting = (6, Strategy::Default);
/// Long runs, which lower levels leave two or three times as large: 2 ms (1).
const LAZY: Setting = (7, Strategy::Default);

/// What shrinks to this share of its size is made of long runs.
const RUNS: f64 = 1.0 / 30.0;

/// How far back a repeat can reach.
const WINDOW: usize = 32 << 10;
/// The bytes at each of two places by which a piece is judged: enough for any repeat to show.
const SAMPLE: usize = WINDOW / 2 * 3;

/// A few times the size of a deflater with the largest window, since other threads start theirs too.
const STATE_BYTES: usize = 2 << 20;

/// A final block with nothing in it, to end a stream of pieces.
pub(super) const LAST_BLOCK: [u8; 2] = [0x03, 0x00];

/// Blocks that hold `plain`, which comes after `before` in the stream, and end on a byte boundary.
pub(super) fn piece(before: &[u8], plain: &[u8]) -> io::Result<Vec<u8>> {
    let window = &before[before.len().saturating_sub(WINDOW)..];
    let (setting, expected) =
        if plain.len() >= 4 * SAMPLE { choose(plain)? } else { (THOROUGH, 0.0) };
    let blocks = deflate(setting, window, plain)?;
    // A piece can prove more regular than its samples were.
    let share = blocks.len() as f64 / plain.len() as f64;
    if setting != LAZY && share <= RUNS {
        deflate(LAZY, window, plain)
    } else if setting.0 < THOROUGH.0 && share < 0.85 * expected {
        deflate(THOROUGH, window, plain)
    } else {
        Ok(blocks)
    }
}

/// The setting that suits samples of `plain`, and about the share of their size that it leaves.
fn choose(plain: &[u8]) -> io::Result<(Setting, f64)> {
    let share = |setting| {
        let mut size = 0;
        for start in [plain.len() / 4, plain.len() / 4 * 3] {
            size += deflate(setting, &[], &plain[start..][..SAMPLE])?.len();
        }
        io::Result::Ok(size as f64 / (2 * SAMPLE) as f64)
    };
    let quick = share(QUICK)?;
    Ok(if quick <= RUNS {
        (LAZY, quick)
    } else if quick <= 1.0 / 6.0 {
        (THOROUGH, quick)
    } else if quick >= 0.5 && share(CODES_ONLY)? <= 1.02 * quick {
        (CODES_ONLY, quick)
    } else {
        let medium = share(MEDIUM)?;
        if medium <= 0.92 * quick { (MEDIUM, medium) } else { (QUICK, quick) }
    })
}

fn deflate((level, strategy): Setting, window: &[u8], plain: &[u8]) -> io::Result<Vec<u8>> {
    // Setting up the largest window takes longer than deflating a header. Negative window bits leave out
    // the zlib wrapper.
    let bits = (window.len() + plain.len() + 262).next_power_of_two().ilog2().clamp(10, 15) as i32;
    let config = DeflateConfig {
        level,
        strategy,
        window_bits: -bits,
        mem_level: bits - 7,
        ..DeflateConfig::default()
    };
    let (mut out, mut taken, mut written) = (Vec::new(), 0, 0);
    // The deflater cannot report a lack of memory, so its room is asked for here and given back.
    memory::reserve(&mut out, plain.len() + 64);
    memory::reserve(&mut std::hint::black_box(Vec::<u8>::new()), STATE_BYTES >> (15 - bits));
    let mut deflater = Deflate::new_with_config(config);
    let failure = |error: DeflateError| io::Error::other(error.as_str());
    if !window.is_empty() {
        deflater.set_dictionary(window).map_err(failure)?;
    }
    // The flush is complete once all the input is taken and there is room to spare.
    loop {
        out.truncate(written);
        memory::reserve(&mut out, plain.len() + 64);
        out.resize(written + plain.len() + 64, 0);
        deflater
            .compress(&plain[taken..], &mut out[written..], DeflateFlush::SyncFlush)
            .map_err(failure)?;
        (taken, written) = (deflater.total_in() as usize, deflater.total_out() as usize);
        if taken == plain.len() && written < out.len() {
            out.truncate(written);
            return Ok(out);
        }
    }
}
