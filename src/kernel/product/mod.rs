//! Sums of products.

pub(crate) mod collect;
pub(crate) mod compressed;
pub(crate) mod dense;
pub(crate) mod fused;
#[cfg(feature = "decompose")]
pub(crate) mod gram;
pub(crate) mod lanczos;
pub(crate) mod multiway;
pub(crate) mod sparse;
pub(crate) mod tiles;
