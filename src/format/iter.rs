//! Iteration over stored entries.

use std::fmt;
use std::iter::FusedIterator;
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

impl<T: Element> Iterator for Iter<T> {
    type Item = (Position, T);

    fn next(&mut self) -> Option<Self::Item> {
        self.remaining.next().map(|i| self.entry(i))
    }

    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        self.remaining.nth(n).map(|i| self.entry(i))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.remaining.size_hint()
    }
}

impl<T: Element> DoubleEndedIterator for Iter<T> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.remaining.next_back().map(|i| self.entry(i))
    }
}

impl<T: Element> ExactSizeIterator for Iter<T> {}

impl<T: Element> FusedIterator for Iter<T> {}

impl<T> fmt::Debug for Iter<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Iter").field("remaining", &self.remaining).finish_non_exhaustive()
    }
}
