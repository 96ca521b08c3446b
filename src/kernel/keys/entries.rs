//! Keys with a value each.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use crate::element::Element;
use crate::kernel::combine::{map, reduce};
use crate::kernel::runtime::copy;
use crate::kernel::{Item, Keys, Mask};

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
        Self::new(Keys::marked(shape, mask), mask.select(items, |item| item))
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

    /// `f` of each value, at the same keys.
    pub(crate) fn map<O: Item>(&self, f: impl Fn(V) -> O + Sync) -> Entries<O> {
        Entries::new(self.keys.clone(), map::each(&self.values, f))
    }

    /// The same entries in a shape that differs only by axes of length 1.
    pub(crate) fn relabel(&self, shape: &[usize]) -> Self {
        self.rekeyed(self.keys.relabel(shape))
    }

    /// The entries in `ranges`, one range after another.
    pub(crate) fn take_ranges(&self, ranges: &[Range<usize>]) -> Self {
        if ranges.len() == 1 && ranges[0].len() == self.len() {
            return self.clone();
        }
        Self::new(self.keys.take_ranges(ranges), copy::concat_ranges(&self.values, ranges))
    }

    /// The entries of `lists`, which have one shape, one list after another.
    pub(crate) fn concat(lists: &[Self]) -> Self {
        Self::new(
            Keys::concat(&lists.iter().map(|it| &it.keys).collect::<Vec<_>>()),
            copy::concat(&lists.iter().map(|it| &it.values[..]).collect::<Vec<_>>()),
        )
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
            true => Self::new(keys, copy::to_vec(values)),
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
            several => reduce::sum(several),
        });
        Self::new(self.keys.filter(&starts), values)
    }

    /// Each value cast to `U`, without a copy if it has that type already.
    pub(crate) fn cast<U: Element>(&self) -> Entries<U> {
        (self as &dyn Any).downcast_ref().cloned().unwrap_or_else(|| self.map(T::cast_to))
    }

    /// The entries whose value is not `fill`.
    pub(crate) fn without(self, fill: T) -> Self {
        let kept = Mask::of(&self.values, move |value| !value.matches(fill));
        self.filter(&kept)
    }
}
