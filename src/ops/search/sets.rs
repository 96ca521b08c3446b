//! Distinct values and membership. The two zeros are one value, and so are all NaNs.

use super::sort::{SortOrder, sorted_indices, sorted_with};
use crate::element::{Element, math};
use crate::error::{Result, error};
use crate::format::{Coo, Input, Operand, SparseArray, dense};
use crate::kernel::runtime::parallel;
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

/// One distinct value: how many entries have it, the first of them, and whether the fill has it.
struct Distinct<T> {
    value: T,
    stored: usize,
    first: Option<usize>,
    is_fill: bool,
}

/// The distinct values, in order, of a tensor that does not store its fill value.
fn classes<T: Element>(x: &Coo<T>) -> Vec<Distinct<T>> {
    let sorted = sorted_indices(x.values(), None, SortOrder::Ascending);
    let runs = sorted
        .keys
        .run_starts(sorted.shape().len())
        .map_runs(|run| [sorted.values[run.start], run.len()]);
    let class = |&[first, stored]: &[usize; 2]| Distinct {
        value: x.values()[first],
        stored,
        first: Some(first),
        is_fill: false,
    };
    let mut classes: Vec<_> = runs.iter().map(class).collect();
    if shape::size(x.shape()) != Some(x.nnz()) {
        // Only a complex NaN can be in the fill's class without being the fill.
        match classes
            .binary_search_by_key(&math::sort_key(x.fill), |class| math::sort_key(class.value))
        {
            Ok(place) => classes[place].is_fill = true,
            Err(place) => classes
                .insert(place, Distinct { value: x.fill, stored: 0, first: None, is_fill: true }),
        }
    }
    classes
}

fn values_of<T: Element>(classes: &[Distinct<T>]) -> Vec<T> {
    classes.iter().map(|class| class.value).collect()
}

fn counts_of<T: Element>(classes: &[Distinct<T>], x: &Coo<T>) -> Result<Vec<u128>> {
    let size = Count::of(x.shape());
    let size = size
        .to_u128()
        .ok_or_else(|| error!(TooLarge, "{size} positions are too many to count in u128"))?;
    Ok(classes
        .iter()
        .map(|class| class.stored as u128 + if class.is_fill { size - x.nnz() as u128 } else { 0 })
        .collect())
}

fn inverse_of<T: Element>(values: &[T], x: &Coo<T>) -> Coo<i64> {
    map(x, |value| {
        values.partition_point(|&other| math::sort_key(other) < math::sort_key(value)) as i64
    })
}

/// The distinct values in ascending order. The fill value is one of them if a position has it.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![3, 0, -1, 0, 3]);
/// assert_eq!(tenuis::unique_values(&x), [-1, 0, 3]);
/// ```
#[doc(alias = "unique")]
pub fn unique_values<T: Element>(x: &impl SparseArray<T>) -> Vec<T> {
    let x = eliminate_zeros(x);
    let sorted = sorted_with(x.values(), x.entries.values.clone(), None, SortOrder::Ascending);
    let mut values =
        sorted.keys.run_starts(sorted.shape().len()).select(&sorted.values, |value| value);
    if shape::size(x.shape()) != Some(x.nnz())
        && let Err(place) =
            values.binary_search_by_key(&math::sort_key(x.fill), |&it| math::sort_key(it))
    {
        values.insert(place, x.fill);
    }
    values
}

/// The distinct values, and the number of positions that have each.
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
    let x = eliminate_zeros(x);
    let classes = classes(&x);
    Ok((values_of(&classes), counts_of(&classes, &x)?))
}

/// The distinct values, and for each position the place of its value among them.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![3, 0, -1, 0, 3]);
/// let (values, inverse) = tenuis::unique_inverse(&x);
/// assert_eq!((values, inverse.values(), inverse.fill_value()), (vec![-1, 0, 3], &[2, 0, 2][..], 1));
/// ```
pub fn unique_inverse<T: Element>(x: &impl SparseArray<T>) -> (Vec<T>, Coo<i64>) {
    let x = eliminate_zeros(x);
    let values = unique_values(&x);
    let inverse = inverse_of(&values, &x);
    (values, inverse)
}

/// The distinct values with their first indices, inverse indices and counts.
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
    let x = eliminate_zeros(x);
    let classes = classes(&x);
    let (values, counts) = (values_of(&classes), counts_of(&classes, &x)?);
    let flat = |entry: usize| {
        let position = x.entries.keys.position(entry);
        position
            .iter()
            .zip(x.shape())
            .fold(0, |flat, (&i, &length)| flat * length as u128 + i as u128)
    };
    let gap = parallel::partition_point(0..x.nnz(), |entry| flat(entry) == entry as u128) as u128;
    let first = |class: &Distinct<T>| {
        class.first.map(flat).into_iter().chain(class.is_fill.then_some(gap)).min()
    };
    Ok(Unique {
        indices: classes.iter().filter_map(first).collect(),
        inverse_indices: inverse_of(&values, &x),
        values,
        counts,
    })
}

/// Whether each value of `x` is one of those of `candidates`. NaN is never found.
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
    let candidates = match candidates.as_input() {
        Input::Sparse(x) => x.stored().into_coo(),
        Input::Dense(view) => Coo::from_dense(&dense::distinct(&view)),
    };
    let keys: Vec<_> = unique_values(&candidates).into_iter().map(math::sort_key).collect();
    map(x, |value| !math::is_nan(value) && keys.binary_search(&math::sort_key(value)).is_ok())
}
