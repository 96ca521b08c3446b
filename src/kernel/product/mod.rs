//! Sums of products.

pub(crate) mod collect;
pub(crate) mod compressed;
pub(crate) mod fused;
#[cfg(feature = "decompose")]
pub(crate) mod gram;
pub(crate) mod sparse;
