//! The few tuned loops of which every function is composed. They know nothing of the public
//! formats, and their results never depend on the number of threads.

pub(crate) mod collect;
mod column;
mod compress;
mod entries;
pub(crate) mod fused;
#[cfg(feature = "decompose")]
pub(crate) mod gram;
pub(crate) mod join;
mod keys;
mod lanes;
pub(crate) mod map;
mod mask;
pub(crate) mod memory;
mod merge;
pub(crate) mod offsets;
mod order;
pub(crate) mod pack;
pub(crate) mod parallel;
mod radix;
pub(crate) mod rank;
pub(crate) mod reduce;
mod reshape;
mod simd;
pub(crate) mod spgemm;
mod split;
pub(crate) mod spmm;

pub(crate) use column::Column;
pub(crate) use compress::compress;
pub(crate) use entries::Entries;
pub(crate) use keys::Keys;
pub(crate) use mask::Mask;
pub(crate) use merge::Alignment;

/// Anything that kernels move around without looking at it.
pub(crate) trait Item: Copy + Default + bytemuck::Zeroable + Send + Sync + 'static {}

impl<V: Copy + Default + bytemuck::Zeroable + Send + Sync + 'static> Item for V {}

/// The entries that pass through a stack buffer at once. A few such buffers fit in the L1 cache.
pub(crate) const BLOCK: usize = 512;
