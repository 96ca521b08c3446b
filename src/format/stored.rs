//! A tensor's entries in the order in which its format keeps them.

use std::fmt::Display;

use crate::element::Element;
use crate::error::{Error, Result, error};
use crate::kernel::Entries;
use crate::shape::{self, Dims};

/// Canonical entries whose axes are a permutation of the tensor's.
///
/// A compressed format yields its entries with the compressed axes first. A function that
/// rearranges them anyway starts from there, and saves the sort into row-major order.
#[derive(Clone)]
pub(crate) struct Stored<T> {
    pub(crate) entries: Entries<T>,
    pub(crate) fill: T,
    /// For each axis of the tensor, its place among the axes of `entries`.
    pub(crate) places: Dims,
}

impl<T: Element> Stored<T> {
    /// `order` lists the tensor's axes as `entries` has them.
    pub(crate) fn new(entries: Entries<T>, fill: T, order: &[usize]) -> Self {
        Self { entries, fill, places: shape::inverse(order) }
    }

    pub(crate) fn ndim(&self) -> usize {
        self.places.len()
    }

    pub(crate) fn shape(&self) -> Dims {
        shape::pick(self.entries.shape(), &self.places)
    }

    /// The tensor's axes as `entries` has them.
    pub(crate) fn order(&self) -> Dims {
        shape::inverse(&self.places)
    }

    /// The places in `entries` of the tensor's `axes`.
    pub(crate) fn places_of(&self, axes: &[usize]) -> Dims {
        shape::pick(&self.places, axes)
    }

    /// The entries projected onto the tensor's `axes`, in that order, and sorted.
    pub(crate) fn arrange(&self, axes: &[usize]) -> Entries<T> {
        self.entries.arrange(&self.places_of(axes))
    }

    /// The same tensor, with its entries in row-major order.
    pub(crate) fn in_order(self) -> Self {
        if self.places.is_sorted() {
            return self;
        }
        Self {
            entries: self.entries.arrange(&self.places),
            fill: self.fill,
            places: (0..self.ndim()).collect(),
        }
    }

    /// Checks for the zero fill that `what` needs.
    pub(crate) fn with_zero_fill(self, what: &str) -> Result<Self> {
        check_zero_fill(self.fill, what).map(|()| self)
    }
}

pub(super) fn check_zero_fill<T: Element>(fill: T, what: &str) -> Result<()> {
    if fill.is_nil() { Ok(()) } else { Err(non_zero_fill(&fill, what)) }
}

#[cold]
pub(super) fn non_zero_fill(fill: &dyn Display, what: &str) -> Error {
    error!(
        FillValue,
        "{what} needs a fill value of zero, not {fill}; subtract the fill value first, or use \
         with_fill_value to ignore it"
    )
}
