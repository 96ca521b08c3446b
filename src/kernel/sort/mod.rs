//! Stable sorting, of only the key bits that are out of order.

pub(crate) mod compress;
mod order;
pub(super) mod radix;
pub(super) mod split;
mod wide;
