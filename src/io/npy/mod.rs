//! NumPy's `.npy` format, versions 1 to 3, as `numpy.lib.format` specifies it.
//!
//! The npyz crate would parse the header, but its parser needs a C compiler to build.

mod dense;
mod header;
mod reader;

pub(super) use dense::{load, save};
pub(super) use header::{Descr, Header};
pub(super) use reader::{Reader, read_failure};
