//! Functions that move entries and leave their values alone.

pub(crate) mod axes;
pub(crate) mod copies;
pub(crate) mod fill;
pub(crate) mod join;
pub(crate) mod shift;
pub(crate) mod triangle;
