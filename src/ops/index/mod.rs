//! Selecting by slices, indices and masks.

pub(crate) mod mask;
pub(crate) mod slice;
pub(crate) mod take;
