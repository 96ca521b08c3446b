//! Large buffers: cheap to touch, and refused with an error when they cannot exist.

use std::any::Any;
use std::fmt::Display;
use std::hint::black_box;
use std::ops::{Deref, DerefMut};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::cgroup;
use super::simd::LINE;
use crate::error::{Error, Result, error};
use crate::kernel::Item;

/// Buffers from this size up ask for huge pages. NumPy draws the same line.
const HUGE_BYTES: usize = 4 << 20;

/// Requests from this size up are held to a container's limit, which takes reading a few files.
const WATCHED_BYTES: f64 = 64e6;

/// The calls of [`checked`] under way, on any thread.
static CHECKING: AtomicUsize = AtomicUsize::new(0);

/// Runs `work`, and gives an error if a [`zeroed`] buffer in it cannot be had.
///
/// Nearly every kernel needs such buffers and hardly ever lacks one. So they return no `Result`: the
/// failure unwinds, through rayon if need be, to the public function that called this.
pub(crate) fn checked<R>(work: impl FnOnce() -> Result<R>) -> Result<R> {
    CHECKING.fetch_add(1, Relaxed);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    CHECKING.fetch_sub(1, Relaxed);
    match outcome {
        Ok(result) => result,
        Err(cause) => Err(error_of(cause)),
    }
}

/// The error that some work has unwound with. Any other panic goes on.
#[cold]
fn error_of(cause: Box<dyn Any + Send>) -> Error {
    cause.downcast().map_or_else(|cause| panic::resume_unwind(cause), |error| *error)
}

/// A zeroed buffer whose size is proportional to an input's. If there is no room for it, the
/// [`checked`] call that this is in fails, and without one it panics.
pub(crate) fn zeroed<V: Item>(len: usize) -> Vec<V> {
    match try_zeroed(len, "a step of the work") {
        Ok(buffer) => buffer,
        Err(error) => give_up(error),
    }
}

/// Makes room for `more` items, or fails as [`zeroed`] does.
pub(crate) fn reserve<V>(buffer: &mut Vec<V>, more: usize) {
    try_reserve(buffer, more, "a step of the work").unwrap_or_else(|error| give_up(error));
}

#[cold]
fn give_up(error: Error) -> ! {
    if cfg!(panic = "unwind") && CHECKING.load(Relaxed) > 0 {
        panic::resume_unwind(Box::new(error));
    }
    panic!("{error}")
}

/// A zeroed buffer that may be far larger than any input. `what` names it in the error.
pub(crate) fn try_zeroed<V: Item>(len: usize, what: &str) -> Result<Vec<V>> {
    let bytes = len as f64 * size_of::<V>() as f64;
    check_container(bytes, &what)?;
    let buffer = bytemuck::try_zeroed_vec(len).map_err(|()| too_large(what, bytes))?;
    prefer_huge_pages(&buffer);
    Ok(buffer)
}

/// Makes room for `more` items, growing geometrically.
pub(crate) fn try_reserve<V>(buffer: &mut Vec<V>, more: usize, what: &str) -> Result<()> {
    if buffer.capacity() - buffer.len() < more {
        check_container(more.max(buffer.len()) as f64 * size_of::<V>() as f64, &what)?;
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
        probe.try_reserve_exact(bytes as usize).map_err(|_| too_large(&what, bytes))?;
        // The optimiser may assume that an allocation which nobody sees succeeds.
        black_box(probe);
    }
    check_container(bytes, &what)
}

#[inline]
fn check_container(bytes: f64, what: &dyn Display) -> Result<()> {
    let is_watched = cfg!(target_os = "linux") && bytes >= WATCHED_BYTES;
    match is_watched.then(|| cgroup::headroom(Path::new("/"))).flatten() {
        Some(room) if bytes > room as f64 => Err(too_large(what, bytes).advise(&format!(
            "the memory limit of this process leaves {}",
            describe_bytes(room as f64)
        ))),
        _ => Ok(()),
    }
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
