//! The integer types in which compressed formats count.

use std::fmt::{Debug, Display};
use std::hash::Hash;

/// The private half of [`SparseIndex`].
pub(crate) trait Bounded: Default + bytemuck::Zeroable {
    /// The largest number that the type holds.
    const LIMIT: usize;

    /// The number must not exceed `LIMIT`.
    fn from_position(number: usize) -> Self;
}

/// The index type of a [`Csr`](crate::Csr) or [`Csc`](crate::Csc) matrix: `usize`, or `u32` for
/// half the memory. The trait is sealed.
pub trait SparseIndex:
    Bounded + Copy + Ord + Hash + Debug + Display + Send + Sync + 'static
{
    /// The same number as a `usize`.
    ///
    /// ```
    /// # use tenuis::SparseIndex;
    /// assert_eq!(u32::MAX.as_usize(), 4_294_967_295);
    /// ```
    fn as_usize(self) -> usize;
}

macro_rules! indices {
    ($($type:ty),+) => {$(
        impl SparseIndex for $type {
            #[inline]
            fn as_usize(self) -> usize {
                self as usize
            }
        }

        impl Bounded for $type {
            const LIMIT: usize = Self::MAX as usize;

            #[inline]
            fn from_position(number: usize) -> Self {
                number as Self
            }
        }
    )+};
}

indices!(u32, usize);
// Overflowing `u32` takes tens of gigabytes; a byte shows the same behaviour with 256 entries.
#[cfg(test)]
indices!(u8);
