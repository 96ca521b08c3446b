//! Selecting by slices, indices and masks.

pub(super) mod mask;
pub(super) mod slice;
pub(super) mod take;
