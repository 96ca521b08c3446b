//! What the text formats share: lines of indices and a value, as people and programs really write
//! them.

mod body;
mod fields;
mod lines;
mod note;
mod numbers;
mod write;

pub(super) use body::{Body, Columns, skip_titles};
pub(super) use fields::{Fields, plain_text};
pub(super) use lines::{Line, TextLines};
pub(super) use note::Note;
pub(super) use write::{Style, entry_lines, value_lines};
