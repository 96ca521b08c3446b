//! Files. `docs/files.md` describes each format.

mod alist;
pub(crate) mod atomic;
mod compression;
mod counted;
mod deflate;
mod file_format;
mod load;
pub(crate) mod loaded;
#[cfg(feature = "decompose")]
mod models;
mod mtx;
mod npy;
mod npz;
mod pieces;
mod ranges;
mod rb;
mod save;
pub(crate) mod shorthand;
pub(crate) mod stream;
pub(crate) mod target;
pub(crate) mod text;
mod tns;

pub use file_format::FileFormat;
pub use load::{FileInfo, LoadOptions};
pub use loaded::{Description, TextInfo};
#[cfg(feature = "decompose")]
pub use models::Model;
pub use mtx::Symmetry;
pub use npz::Band;
pub(crate) use npz::TextMember;
pub use ranges::Piece;
pub use save::SaveOptions;
pub use target::Loadable;
pub use text::Tally;
