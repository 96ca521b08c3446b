//! Packed positions: making them, moving their coordinates, ranking them and finding them.

mod assemble;
mod concat;
pub(crate) mod copies;
pub(super) mod entries;
pub(super) mod list;
pub(super) mod numbering;
pub(crate) mod offsets;
pub(crate) mod pack;
pub(crate) mod rank;
mod reshape;
pub(crate) mod search;
pub(crate) mod select;
