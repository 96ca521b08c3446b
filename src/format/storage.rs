//! How a format hands its entries to a function: all of them, or only those that it needs.

use std::borrow::Cow;

use super::Stored;
use super::index::Pattern;
use crate::element::Element;
use crate::kernel::Keys;
use crate::kernel::combine::map;
use crate::kernel::keys::search;
use crate::shape::{self, Dims, Pick};

/// The private half of [`SparseArray`](super::SparseArray).
pub(crate) trait Storage<T: Clone> {
    fn outline(&self) -> Outline<T>;
    fn arrangement(&self) -> Arrangement;

    /// The entries, in the order in which the format keeps them.
    fn stored(&self) -> Stored<T>;
    /// The entries that `picks`, one for each axis, select. The others are not decoded, and not read
    /// either if the format's order leads to these.
    fn select(&self, picks: &[Pick]) -> Stored<T>;
    /// The stored values, in an order that may differ from run to run unless they are borrowed.
    fn bare_values(&self) -> Cow<'_, [T]>;
    /// The `indptr` and `indices` of a matrix.
    fn pattern(&self) -> Option<Pattern<'_>> {
        None
    }

    /// The stored value at a position inside the shape.
    fn stored_at(&self, index: &[usize]) -> Option<T>;
    /// The value, stored or not, at each of some positions in the shape.
    fn look_up(&self, positions: &Keys) -> Vec<T>;
}

/// What is known of a tensor without a look at its entries.
pub(crate) struct Outline<T> {
    pub(crate) shape: Dims,
    pub(crate) len: usize,
    pub(crate) fill: T,
}

/// How a format orders and indexes its entries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Arrangement {
    /// `Coo` or `Dok`.
    Coordinates,
    /// `Gcxs` with these compressed axes.
    Compressed(Vec<usize>),
    /// `Csr` (0) or `Csc` (1).
    Matrix(usize),
    /// A matrix of whole blocks of this shape.
    Blocks([usize; 2]),
}

/// Implements [`Storage`] by that of `$inner`, with an arrangement of its own.
macro_rules! storage_of {
    (|$x:ident| $inner:expr, $arrangement:expr) => {
        fn outline(&self) -> $crate::format::storage::Outline<T> {
            let $x = self;
            $inner.outline()
        }

        fn arrangement(&self) -> $crate::format::storage::Arrangement {
            let $x = self;
            $arrangement
        }

        fn stored(&self) -> Stored<T> {
            let $x = self;
            $inner.stored()
        }

        fn select(&self, picks: &[$crate::shape::Pick]) -> Stored<T> {
            let $x = self;
            $inner.select(picks)
        }

        fn pattern(&self) -> Option<$crate::format::index::Pattern<'_>> {
            let $x = self;
            $inner.pattern()
        }

        fn bare_values(&self) -> ::std::borrow::Cow<'_, [T]> {
            let $x = self;
            $inner.bare_values()
        }

        fn stored_at(&self, index: &[usize]) -> Option<T> {
            let $x = self;
            $inner.stored_at(index)
        }

        fn look_up(&self, positions: &$crate::kernel::Keys) -> Vec<T> {
            let $x = self;
            $inner.look_up(positions)
        }
    };
}
pub(super) use storage_of;

impl<T: Clone, S: Storage<T> + ?Sized> Storage<T> for &S {
    storage_of!(|x| (**x), (**x).arrangement());
}

impl<T: Element> Storage<T> for Stored<T> {
    fn outline(&self) -> Outline<T> {
        Outline { shape: self.shape(), len: self.entries.len(), fill: self.fill }
    }

    fn arrangement(&self) -> Arrangement {
        Arrangement::Coordinates
    }

    fn stored(&self) -> Self {
        self.clone()
    }

    fn select(&self, picks: &[Pick]) -> Self {
        let picks: Vec<_> = self.order().iter().map(|&axis| &picks[axis]).collect();
        Self { entries: self.entries.select(&picks), fill: self.fill, places: self.places.clone() }
    }

    fn bare_values(&self) -> Cow<'_, [T]> {
        self.entries.values[..].into()
    }

    fn stored_at(&self, index: &[usize]) -> Option<T> {
        self.entries.keys.find(&shape::pick(index, &self.order())).map(|i| self.entries.values[i])
    }

    fn look_up(&self, positions: &Keys) -> Vec<T> {
        match self.entries.keys.words() {
            [words] => {
                let targets = positions.project(&self.order());
                search::look_up(words, &self.entries.values, &targets.words()[0], self.fill)
            }
            _ => look_up_singly(self, positions),
        }
    }
}

/// [`Storage::look_up`], for a format that has no better way than one position at a time.
pub(super) fn look_up_singly<T: Element>(x: &(dyn Storage<T> + Sync), positions: &Keys) -> Vec<T> {
    let fill = x.outline().fill;
    map::tabulate(positions.len(), |i| x.stored_at(&positions.position(i)).unwrap_or(fill))
}
