//! Functions that move entries and leave their values alone.

pub(super) mod axes;
