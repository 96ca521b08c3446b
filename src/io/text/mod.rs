//! What the text formats share: lines of indices and a value, as people and programs really write
//! them.

mod body;
mod fields;
pub(crate) mod lines;
mod note;
pub(super) mod numbers;
mod titles;
mod write;

pub use body::Tally;
pub(super) use body::{Body, Columns};
pub(super) use fields::{Fields, is_placeholder, plain_text};
pub(super) use lines::{Line, TextLines};
pub(super) use note::{Note, cut_off};
pub(super) use titles::{Titles, counts, has_fields, is_libsvm, skip_titles};
pub(super) use write::{Style, entry_lines};
