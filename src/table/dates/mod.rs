//! Columns of dates. A cell keeps each thing that it could mean, and the whole column chooses.

mod cell;
mod part;
mod scanner;
mod written;

pub(super) use cell::Cell;
pub(super) use part::Part;
pub(super) use written::{WEEKDAYS, Written, resolve};
