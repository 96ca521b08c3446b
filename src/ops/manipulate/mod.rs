//! Functions that move entries and leave their values alone.

pub(super) mod axes;
pub(super) mod copies;
pub(super) mod fill;
pub(super) mod join;
pub(super) mod shift;
pub(super) mod triangle;
