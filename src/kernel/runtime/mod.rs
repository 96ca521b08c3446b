//! What every kernel runs on: threads, memory and vector instructions.

mod cgroup;
pub(crate) mod copy;
pub(crate) mod interrupt;
pub(crate) mod memory;
pub(crate) mod parallel;
pub(crate) mod pool;
pub(crate) mod simd;
pub(super) mod strip;

/// Anything that kernels move around without looking at it.
pub(crate) trait Item: Copy + Default + bytemuck::Zeroable + Send + Sync + 'static {}

impl<V: Copy + Default + bytemuck::Zeroable + Send + Sync + 'static> Item for V {}

/// The entries that pass through a stack buffer at once. A few such buffers fit in the L1 cache.
pub(crate) const BLOCK: usize = 512;

/// Writes a block of items, given the index of its first.
pub(crate) type BlockWriter<'a, V> = &'a (dyn Fn(usize, &mut [V]) + Sync);
