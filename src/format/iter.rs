//! Iteration over stored entries.

use std::fmt;
use std::ops::{Deref, Range};

use crate::element::Element;
use crate::kernel::Entries;
use crate::shape::Dims;

/// The coordinates of one entry. It dereferences to `[usize]`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(Dims);

impl Deref for Position {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.0
    }
}

impl AsRef<[usize]> for Position {
    fn as_ref(&self) -> &[usize] {
        self
    }
}

impl<const N: usize> PartialEq<[usize; N]> for Position {
    fn eq(&self, other: &[usize; N]) -> bool {
        **self == *other
    }
}

impl fmt::Debug for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", &**self)
    }
}

/// The stored entries of a tensor in row-major order; see
/// [`SparseArray::iter`](crate::SparseArray::iter).
#[derive(Clone)]
pub struct Iter<T> {
    entries: Entries<T>,
    remaining: Range<usize>,
}

impl<T: Element> Iter<T> {
    pub(super) fn new(entries: Entries<T>) -> Self {
        Self { remaining: 0..entries.len(), entries }
    }

    fn entry(&self, i: usize) -> (Position, T) {
        (Position(self.entries.keys.position(i)), self.entries.values[i])
    }
}

/// Implements the iterator traits for a type that has a range `remaining` of indices, and a
/// method `$item` from an index to an item.
macro_rules! indexed_iterator {
    ($iterator:ident, $type:ty, $item:ident) => {
        impl<T: Element> Iterator for $iterator<T> {
            type Item = $type;

            fn next(&mut self) -> Option<$type> {
                self.nth(0)
            }

            fn nth(&mut self, n: usize) -> Option<$type> {
                self.remaining.nth(n).map(|i| self.$item(i))
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.remaining.size_hint()
            }
        }

        impl<T: Element> DoubleEndedIterator for $iterator<T> {
            fn next_back(&mut self) -> Option<$type> {
                self.remaining.next_back().map(|i| self.$item(i))
            }
        }

        impl<T: Element> ExactSizeIterator for $iterator<T> {}

        impl<T: Element> ::std::iter::FusedIterator for $iterator<T> {}
    };
}
pub(crate) use indexed_iterator;

indexed_iterator!(Iter, (Position, T), entry);

impl<T> fmt::Debug for Iter<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Iter").field("remaining", &self.remaining).finish_non_exhaustive()
    }
}
