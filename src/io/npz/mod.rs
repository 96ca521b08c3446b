//! Sparse npz files, as pydata/sparse and SciPy write them.

mod archive;
mod band;
mod load;
mod save;
mod scipy;
#[cfg(all(test, target_pointer_width = "64"))]
mod zip64_tests;
mod zip_writer;

pub(super) use archive::{Archive, ArchiveBytes};
pub use band::Band;
pub(super) use load::{describe, dtype, tensor as load};
#[cfg(feature = "decompose")]
pub(super) use save::Members;
pub(crate) use save::TextMember;
pub(super) use save::tensor as save;
