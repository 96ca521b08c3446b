//! Keys with a value each.

use std::sync::Arc;

use super::reduce::{self, Summation};
use super::{Item, Keys, Mask, map, memory};
use crate::element::{Element, Scalar};

/// Positions and their values. Both are shared, so a clone is cheap.
///
/// Entries are *canonical* when their keys rise strictly.
#[derive(Clone, Debug)]
pub(crate) struct Entries<V> {
    pub(crate) keys: Keys,
    pub(crate) values: Arc<Vec<V>>,
}

impl<V: Item> Entries<V> {
    pub(crate) fn new(keys: Keys, values: impl Into<Arc<Vec<V>>>) -> Self {
        let values = values.into();
        debug_assert_eq!(keys.len(), values.len());
        Self { keys, values }
    }

    pub(crate) fn empty(shape: &[usize]) -> Self {
        Self::new(Keys::empty(shape), Vec::new())
    }

    /// The items of a row-major dense array that `mask` selects.
    pub(crate) fn from_dense(shape: &[usize], items: &[V], mask: &Mask) -> Self {
        Self::new(Keys::from_flat(shape, mask.map(|i| i as u64)), mask.select(items, |item| item))
    }

    pub(crate) fn shape(&self) -> &[usize] {
        self.keys.shape()
    }

    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }

    /// The same values at other keys.
    pub(crate) fn rekeyed(&self, keys: Keys) -> Self {
        Self::new(keys, self.values.clone())
    }

    /// The entries that `mask` selects.
    pub(crate) fn filter(self, mask: &Mask) -> Self {
        if mask.is_full() {
            return self;
        }
        Self::new(self.keys.filter(mask), mask.select(&self.values, |value| value))
    }

    /// The entries at `indices`.
    pub(crate) fn take(&self, indices: &[usize]) -> Self {
        Self::new(self.keys.take(indices), map::gather(&self.values, indices))
    }
}

impl<T: Element> Entries<T> {
    /// Canonical entries from any: sorted, with the values of equal keys summed.
    pub(crate) fn canonical(self) -> Self {
        match self.keys.is_canonical() {
            true => self,
            false => Self::sorting(&self.keys, &self.values).sum_duplicates(),
        }
    }

    /// As [`canonical`](Self::canonical), copying the values only once.
    pub(crate) fn canonical_from(keys: Keys, values: &[T]) -> Self {
        match keys.is_canonical() {
            true => Self::new(keys, memory::copy(values)),
            false => Self::sorting(&keys, values).sum_duplicates(),
        }
    }

    fn sum_duplicates(self) -> Self {
        let starts = self.keys.run_starts(self.shape().len());
        if starts.is_full() {
            return self;
        }
        let values = starts.map_runs(|run| match &self.values[run] {
            &[single] => single,
            several => reduce::fold(&Summation::<T>::default(), several).value().cast_to(),
        });
        Self::new(self.keys.filter(&starts), values)
    }

    /// The entries whose value is not `fill`.
    pub(crate) fn without(self, fill: T) -> Self {
        let kept = Mask::of(&self.values, move |value| !value.matches(fill));
        self.filter(&kept)
    }
}
