//! Files. `docs/files.md` describes each format.

mod atomic;
mod compression;
mod counted;
mod deflate;
mod file_format;
mod load;
mod loaded;
#[cfg(feature = "decompose")]
mod models;
mod mtx;
mod npy;
mod npz;
mod pieces;
mod rb;
mod save;
pub(crate) mod shorthand;
pub(crate) mod stream;
mod target;
mod text;
mod tns;

pub use file_format::FileFormat;
pub use load::{FileInfo, LoadOptions};
pub use loaded::TextInfo;
pub use mtx::Symmetry;
pub use save::SaveOptions;
pub use target::Loadable;
