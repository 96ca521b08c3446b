//! Selecting entries, matching those of two lists, and combining their values.

pub(crate) mod binary;
pub(crate) mod broadcast;
pub(crate) mod buckets;
pub(crate) mod join;
pub(crate) mod map;
pub(super) mod mask;
pub(super) mod merge;
pub(crate) mod reduce;
