//! FROSTT's `.tns` format: a line for each entry, with its indices and then its value.
//!
//! Tables of numbers from spreadsheets, pandas and R, and Tensor Toolbox's files, are read as its kin.

mod names;
mod read;
mod sizes;
mod write;

pub(super) use read::{Reader, Settings};
pub(super) use write::save;
