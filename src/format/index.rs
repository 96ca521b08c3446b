//! The integer types in which compressed formats count.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use crate::kernel::product::compressed;

/// The `indptr` and `indices` of a matrix of either index type.
#[derive(Clone, Copy)]
pub(crate) enum Pattern<'a> {
    Narrow([&'a [u32]; 2]),
    Wide([&'a [usize]; 2]),
}

/// The private half of [`SparseIndex`].
pub(crate) trait Bounded: Default + bytemuck::Zeroable {
    /// The largest number that the type holds.
    const LIMIT: usize;

    /// The number must not exceed `LIMIT`.
    fn from_position(number: usize) -> Self;

    fn erase(_arrays: [&[Self]; 2]) -> Option<Pattern<'_>> {
        None
    }

    /// The arrays of `pattern`, if they are of this type.
    fn recover(_pattern: Pattern<'_>) -> Option<[&[Self]; 2]> {
        None
    }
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

impl<I: SparseIndex> compressed::Index for I {
    #[inline(always)]
    fn get(self) -> usize {
        self.as_usize()
    }
}

macro_rules! indices {
    ($($type:ty $(: $variant:ident)?),+) => {$(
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

            $(fn erase(arrays: [&[Self]; 2]) -> Option<Pattern<'_>> {
                Some(Pattern::$variant(arrays))
            }

            fn recover(pattern: Pattern<'_>) -> Option<[&[Self]; 2]> {
                if let Pattern::$variant(arrays) = pattern { Some(arrays) } else { None }
            })?
        }
    )+};
}

indices!(u32: Narrow, usize: Wide);
// Overflowing `u32` takes tens of gigabytes; a byte shows the same behaviour with 256 entries.
#[cfg(test)]
indices!(u8);
