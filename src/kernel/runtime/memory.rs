//! Large buffers: cheap to touch, and refused with an error when they cannot exist.

use std::fmt::Display;
use std::hint::black_box;
use std::ops::{Deref, DerefMut};

use super::simd::LINE;
use crate::error::{Error, Result, error};
use crate::kernel::Item;

/// Buffers from this size up ask for huge pages. NumPy draws the same line.
const HUGE_BYTES: usize = 4 << 20;

/// A zeroed buffer whose size is proportional to an input's.
pub(crate) fn zeroed<V: Item>(len: usize) -> Vec<V> {
    let buffer = bytemuck::zeroed_vec(len);
    prefer_huge_pages(&buffer);
    buffer
}

/// A zeroed buffer that may be far larger than any input. `what` names it in the error.
pub(crate) fn try_zeroed<V: Item>(len: usize, what: &str) -> Result<Vec<V>> {
    let buffer = bytemuck::try_zeroed_vec(len)
        .map_err(|()| too_large(what, len as f64 * size_of::<V>() as f64))?;
    prefer_huge_pages(&buffer);
    Ok(buffer)
}

/// Makes room for `more` items, growing geometrically.
pub(crate) fn try_reserve<V>(buffer: &mut Vec<V>, more: usize, what: &str) -> Result<()> {
    if buffer.capacity() - buffer.len() < more {
        let bytes = (buffer.len() as f64 + more as f64) * size_of::<V>() as f64;
        buffer.try_reserve(more).map_err(|_| too_large(what, bytes))?;
        prefer_huge_pages(buffer);
    }
    Ok(())
}

/// Checks that `count` items of `bytes_each` could be allocated together. A result spread over
/// several buffers needs this: the system may grant each of them and still not have their sum.
pub(crate) fn ensure_room(count: f64, bytes_each: usize, what: impl Display) -> Result<()> {
    let bytes = count * bytes_each as f64;
    if bytes >= HUGE_BYTES as f64 {
        let mut probe = Vec::<u8>::new();
        probe.try_reserve_exact(bytes as usize).map_err(|_| too_large(what, bytes))?;
        // The optimiser may assume that an allocation which nobody sees succeeds.
        black_box(probe);
    }
    Ok(())
}

/// Items that start on a cache line, so that a row of whole lines touches no more than it must.
pub(in crate::kernel) struct Aligned<V> {
    items: Vec<V>,
    start: usize,
}

impl<V: Item> Aligned<V> {
    pub(in crate::kernel) fn zeroed(len: usize) -> Self {
        let mut items: Vec<V> = zeroed(len + LINE);
        let start = items.as_ptr().addr().wrapping_neg() % LINE / size_of::<V>();
        items.truncate(start + len);
        Self { items, start }
    }
}

impl<V> Deref for Aligned<V> {
    type Target = [V];

    fn deref(&self) -> &[V] {
        &self.items[self.start..]
    }
}

impl<V> DerefMut for Aligned<V> {
    fn deref_mut(&mut self) -> &mut [V] {
        &mut self.items[self.start..]
    }
}

pub(crate) fn too_large(what: impl Display, bytes: f64) -> Error {
    error!(TooLarge, "{what} needs {}, more than can be allocated", describe_bytes(bytes))
}

/// A size as people write it, such as `2.1 TB`.
pub(crate) fn describe_bytes(bytes: f64) -> String {
    let units = (0..).zip(["B", "kB", "MB", "GB", "TB", "PB", "EB"]);
    match units.map(|(power, unit)| (bytes / 1e3f64.powi(power), unit)).find(|(n, _)| *n < 1e3) {
        Some((amount, unit)) => format!("{amount:.1} {unit}"),
        None if bytes.is_finite() => format!("{bytes:.1e} bytes"),
        None => "over 1e308 bytes".to_owned(),
    }
}

/// First touches of 4 kB pages cost more than most kernels' own work; see `docs/performance.md`.
#[cfg(all(target_os = "linux", not(miri)))]
#[allow(unsafe_code)]
fn prefer_huge_pages<V>(buffer: &Vec<V>) {
    const PAGE: usize = 4096;
    let bytes = buffer.capacity() * size_of::<V>();
    if bytes >= HUGE_BYTES {
        // Advising whole pages keeps the mapping in one piece, so `realloc` can still remap it.
        let lead = buffer.as_ptr().addr() % PAGE;
        let start = buffer.as_ptr().wrapping_byte_sub(lead).cast_mut();
        // SAFETY: `MADV_HUGEPAGE` changes how pages are backed, never what they hold, and every
        // page in the range holds part of the live buffer. A refusal only costs speed.
        unsafe { libc::madvise(start.cast(), lead + bytes, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn prefer_huge_pages<V>(_: &Vec<V>) {}
