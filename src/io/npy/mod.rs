//! NumPy's `.npy` format, versions 1 to 3, as `numpy.lib.format` specifies it.
//!
//! The npyz crate reads and writes the headers. It takes items one at a time, so those are read here.

mod dense;
mod header;
mod reader;
mod screen;

pub(super) use dense::{load, save};
pub(super) use header::{Descr, Header, read_failure};
pub(super) use reader::Reader;
