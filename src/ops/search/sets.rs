//! Distinct values and membership. The two zeros are one value, and so are all NaNs.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::sort::{SortOrder, sorted_with};
use crate::element::{Element, math};
use crate::error::{Result, error};
use crate::format::{Coo, Input, Operand, SparseArray, dense};
use crate::kernel::combine::map as tables;
use crate::kernel::keys::select::SEARCH;
use crate::kernel::runtime::{copy, memory, parallel};
use crate::kernel::{Entries, Item, Mask};
use crate::ops::elementwise::map;
use crate::ops::manipulate::fill::eliminate_zeros;
use crate::shape::{self, Count};

/// Everything about a tensor's distinct values; see [`unique_all`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unique<T: Element> {
    /// The distinct values in ascending order.
    pub values: Vec<T>,
    /// The row-major index of the first position that has each value.
    pub indices: Vec<u128>,
    /// For each position, the place of its value in `values`.
    pub inverse_indices: Coo<i64>,
    /// The number of positions that have each value.
    pub counts: Vec<u128>,
}

/// The stored values of a tensor in ascending order, with an item for each.
struct Classes<T, V> {
    items: Arc<Vec<V>>,
    /// The first of each class of equal values.
    starts: Mask,
    /// A value from each class, in order, and the fill value if a position has it.
    values: Vec<T>,
    /// The place of the fill value among those, and whether it is stored as well.
    fill: Option<(usize, bool)>,
}

impl<T: Element, V: Item> Classes<T, V> {
    /// `value_of` leads from an item back to its value.
    fn new(
        x: &impl SparseArray<T>,
        (stored, items): (&[T], Arc<Vec<V>>),
        value_of: impl Fn(V) -> T + Sync + Copy,
    ) -> Self {
        let Entries { keys, values: items } =
            sorted_with(stored, items, None, SortOrder::Ascending);
        let starts = keys.run_starts(keys.shape().len());
        drop(keys);
        let (mut values, key) = (starts.select(&items, value_of), math::sort_key(x.fill_value()));
        let fill = (shape::size(x.shape()) != Some(stored.len())).then(|| {
            let found = values.binary_search_by_key(&key, |&it| math::sort_key(it));
            let (Ok(place) | Err(place)) = found;
            values.splice(place..place + usize::from(found.is_ok()), [x.fill_value()]);
            (place, found.is_ok())
        });
        Self { items, starts, values, fill }
    }

    /// `of_stored` for each class, after `with_fill` has had its say on that of the fill value.
    fn each<O: Item>(
        &self,
        of_stored: impl Fn(Range<usize>) -> O + Sync + Copy,
        with_fill: impl FnOnce(Option<O>) -> O,
    ) -> Vec<O> {
        let mut results = self.starts.map_runs(of_stored);
        match self.fill {
            Some((place, true)) => results[place] = with_fill(Some(results[place])),
            Some((place, false)) => results.insert(place, with_fill(None)),
            None => {}
        }
        results
    }

    fn counts(&self, shape: &[usize]) -> Result<Vec<u128>> {
        let size = Count::of(shape);
        let size = size
            .to_u128()
            .ok_or_else(|| error!(TooLarge, "{size} positions are too many to count in u128"))?;
        let unstored = size - self.items.len() as u128;
        Ok(self.each(|run| run.len() as u128, |stored| stored.unwrap_or(0) + unstored))
    }
}

impl<T: Element> Classes<T, T> {
    /// Of the two zeros, or of several NaNs, the first in the order of storage stands for its class.
    fn of_values(x: &impl SparseArray<T>) -> Self {
        let values = match x.bare_values() {
            Cow::Borrowed(values) => copy::to_vec(values).into(),
            Cow::Owned(_) => x.stored().entries.values,
        };
        Self::new(x, (&values, Arc::clone(&values)), |value| value)
    }
}

impl<T: Element> Classes<T, usize> {
    fn of_entries(x: &Coo<T>) -> Self {
        let values = x.values();
        Self::new(x, (values, tables::tabulate(values.len(), |i| i).into()), |i| values[i])
    }

    fn inverse(&self, x: &Coo<T>) -> Coo<i64> {
        let inserted = self.fill.filter(|(_, is_stored)| !is_stored).map_or(usize::MAX, |it| it.0);
        let mut places = memory::zeroed(x.nnz());
        for (&entry, run) in self.items.iter().zip(self.starts.run_numbers()) {
            places[entry] = run as i64 + i64::from(run as usize >= inserted);
        }
        let fill = self.values.partition_point(|&it| math::sort_key(it) < math::sort_key(x.fill));
        Coo::computed(Entries::new(x.entries.keys.clone(), places), fill as i64)
    }
}

/// The distinct values in ascending order. The fill value is one of them if a position has it.
///
/// **Cost:** a sort of the values.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![3, 0, -1, 0, 3]);
/// assert_eq!(tenuis::unique_values(&x), [-1, 0, 3]);
/// ```
#[doc(alias = "unique")]
pub fn unique_values<T: Element>(x: &impl SparseArray<T>) -> Vec<T> {
    Classes::of_values(x).values
}

/// The distinct values, and the number of positions that have each.
///
/// **Cost:** a sort of the values.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![3, 0, -1, 0, 3]);
/// assert_eq!(tenuis::unique_counts(&x)?, (vec![-1, 0, 3], vec![1, 2, 2]));
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// There are more than `u128::MAX` positions.
pub fn unique_counts<T: Element>(x: &impl SparseArray<T>) -> Result<(Vec<T>, Vec<u128>)> {
    memory::checked(|| {
        let classes = Classes::of_values(x);
        let counts = classes.counts(x.shape())?;
        Ok((classes.values, counts))
    })
}

/// The distinct values, and for each position the place of its value among them.
///
/// **Cost:** a sort of the values.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![3, 0, -1, 0, 3]);
/// let (values, inverse) = tenuis::unique_inverse(&x);
/// assert_eq!((values, inverse.values(), inverse.fill_value()), (vec![-1, 0, 3], &[2, 0, 2][..], 1));
/// ```
pub fn unique_inverse<T: Element>(x: &impl SparseArray<T>) -> (Vec<T>, Coo<i64>) {
    let x = eliminate_zeros(x);
    let classes = Classes::of_entries(&x);
    let inverse = classes.inverse(&x);
    (classes.values, inverse)
}

/// The distinct values with their first indices, inverse indices and counts.
///
/// **Cost:** a sort of the values.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![3, 0, -1, 0, 3]);
/// assert_eq!(tenuis::unique_all(&x)?.indices, [2, 1, 0]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// There are more than `u128::MAX` positions.
pub fn unique_all<T: Element>(x: &impl SparseArray<T>) -> Result<Unique<T>> {
    memory::checked(|| {
        let x = eliminate_zeros(x);
        let classes = Classes::of_entries(&x);
        let counts = classes.counts(x.shape())?;
        let flat = |entry: usize| {
            let position = x.entries.keys.position(entry);
            position
                .iter()
                .zip(x.shape())
                .fold(0, |flat, (&i, &length)| flat * length as u128 + i as u128)
        };
        let gap =
            parallel::partition_point(0..x.nnz(), |entry| flat(entry) == entry as u128) as u128;
        let first = |run: Range<usize>| flat(classes.items[run.start]);
        let indices = classes.each(first, |stored| stored.map_or(gap, |first| first.min(gap)));
        Ok(Unique { indices, inverse_indices: classes.inverse(&x), values: classes.values, counts })
    })
}

/// Whether each value of `x` is one of those of `candidates`. NaN is never found.
///
/// **Cost:** a sort of the candidates that can match, and a search among them for each entry.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![3, 0, -1, 0, 3]);
/// assert_eq!(tenuis::isin(&x, &array![3, 7]).to_dense()?, array![true, false, false, false, true].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
#[doc(alias = "in1d")]
pub fn isin<T: Element>(
    x: &impl SparseArray<T>,
    candidates: &(impl Operand<T> + ?Sized),
) -> Coo<bool> {
    let converted;
    let candidates = match candidates.as_input() {
        Input::Sparse(candidates) => candidates,
        Input::Dense(view) => {
            converted = Coo::from_dense(&dense::distinct(&view));
            &converted
        }
    };
    let (outline, mut values) = (candidates.outline(), candidates.bare_values());
    // Of many candidates, only those that a few values can match need sorting.
    if x.nnz() < values.len() / SEARCH {
        let own = Set::of(x.bare_values().iter().copied().chain([x.fill_value()]).collect());
        values = Mask::of(&values, |it| own.has(it)).select(&values, |it| it).into();
    }
    let mut values = values.into_owned();
    values.extend((shape::size(&outline.shape) != Some(outline.len)).then_some(outline.fill));
    let set = Set::of(values);
    map(x, |value| set.has(value))
}

/// Distinct values, by their sort keys.
struct Set(Vec<[u64; 2]>);

impl Set {
    fn of<T: Element>(values: Vec<T>) -> Self {
        let values = Arc::new(values);
        let sorted = sorted_with(&values, values.clone(), None, SortOrder::Ascending);
        Self(sorted.keys.run_starts(sorted.shape().len()).select(&sorted.values, math::sort_key))
    }

    #[inline]
    fn has<T: Element>(&self, value: T) -> bool {
        let joined = |[high, low]: [u64; 2]| u128::from(high) << 64 | u128::from(low);
        let key = joined(math::sort_key(value));
        !math::is_nan(value) && self.0.binary_search_by_key(&key, |&it| joined(it)).is_ok()
    }
}
