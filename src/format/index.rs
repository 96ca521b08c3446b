//! The integer types in which compressed formats count.

use std::fmt::{Debug, Display};
use std::hash::Hash;

mod sealed {
    pub trait Sealed: Copy + Default + bytemuck::Zeroable {
        /// The largest number that the type holds.
        const LIMIT: usize;

        /// The number must not exceed `LIMIT`.
        fn from_position(position: usize) -> Self;
        fn to_position(self) -> usize;
    }
}

/// The index type of a [`Csr`](crate::Csr) or [`Csc`](crate::Csc) matrix: `usize`, or `u32` for
/// half the memory. The trait is sealed.
pub trait SparseIndex:
    sealed::Sealed + Copy + Ord + Hash + Debug + Display + Send + Sync + 'static
{
}

macro_rules! indices {
    ($($type:ty),+) => {$(
        impl SparseIndex for $type {}

        impl sealed::Sealed for $type {
            const LIMIT: usize = Self::MAX as usize;

            #[inline]
            fn from_position(position: usize) -> Self {
                position as Self
            }
            #[inline]
            fn to_position(self) -> usize {
                self as usize
            }
        }
    )+};
}

indices!(u32, usize);
// Overflowing `u32` takes tens of gigabytes; a byte shows the same behaviour with 256 entries.
#[cfg(test)]
indices!(u8);
