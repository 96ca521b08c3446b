//! Running sums, products and differences along an axis.

use std::ops::Range;

use ndarray::SliceInfoElem;

use super::statistics::summand;
use crate::element::{Element, Scalar, math};
use crate::error::Result;
use crate::format::{Coo, Operand, SparseArray, Storage};
use crate::kernel::Entries;
use crate::kernel::combine::{join, map};
use crate::kernel::runtime::memory;
use crate::ops::creation::full;
use crate::ops::elementwise::general::elemwise;
use crate::ops::elementwise::to_coo;
use crate::ops::index::slice::slice;
use crate::ops::lanes::Lanes;
use crate::ops::manipulate::fill::refill;
use crate::ops::manipulate::join::concat;
use crate::shape::{self, IndexInt};

/// The running sum along `axis`. Every position at which it is not the fill value is stored, so the
/// result can be far larger than `x`.
///
/// **Cost:** a pass over the entries and the result, between two sorts unless `axis` is the last.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![0i32, 2, 0, -2, 0, 3]);
/// assert_eq!(tenuis::cumulative_sum(&x, 0)?.to_dense()?, array![0, 2, 2, 0, 0, 3].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The axis is out of range, or the result does not fit in memory.
#[doc(alias = "cumsum")]
pub fn cumulative_sum<T: Element>(
    x: &impl SparseArray<T>,
    axis: impl IndexInt,
) -> Result<Coo<T::Sum>> {
    memory::checked(|| scan(x.to_coo(), shape::resolve_axis(axis, x.ndim())?, Scalar::plus))
}

/// The running product along `axis`; see [`cumulative_sum`].
///
/// **Cost:** a pass over the entries and the result, between two sorts unless `axis` is the last.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![2i32, 3, 0, 5]);
/// assert_eq!(tenuis::cumulative_prod(&x, 0)?.to_dense()?, array![2, 6, 0, 0].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The axis is out of range, or the result does not fit in memory.
#[doc(alias = "cumprod")]
pub fn cumulative_prod<T: Element>(
    x: &impl SparseArray<T>,
    axis: impl IndexInt,
) -> Result<Coo<T::Sum>> {
    memory::checked(|| scan(x.to_coo(), shape::resolve_axis(axis, x.ndim())?, Scalar::times))
}

/// [`cumulative_sum`] with the array API's options. Each value is cast to `U` first, and the result is a
/// `U`. With `include_initial`, each lane is one longer and starts with 0.
///
/// **Cost:** that of [`cumulative_sum`].
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![2, 3]);
/// let y = tenuis::cumulative_sum_with::<f32, _>(&x, 0, true)?;
/// assert_eq!(y, Coo::from_dense(&array![0.0, 2.0, 5.0]));
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`cumulative_sum`].
pub fn cumulative_sum_with<U: Element, T: Element>(
    x: &impl SparseArray<T>,
    axis: impl IndexInt,
    include_initial: bool,
) -> Result<Coo<U>> {
    let axis = shape::resolve_axis(axis, x.ndim())?;
    let initial = include_initial.then(U::default);
    memory::checked(|| {
        after_initial(cumulative_sum(&x.astype::<U>(), axis)?.astype(), axis, initial)
    })
}

/// [`cumulative_prod`] with the array API's options. Each value is cast to `U` first, and the result is a
/// `U`. With `include_initial`, each lane is one longer and starts with 1.
///
/// **Cost:** that of [`cumulative_prod`].
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![2, 3]);
/// let y = tenuis::cumulative_prod_with::<f32, _>(&x, 0, true)?;
/// assert_eq!(y, Coo::from_dense(&array![1.0, 2.0, 6.0]));
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`cumulative_prod`].
pub fn cumulative_prod_with<U: Element, T: Element>(
    x: &impl SparseArray<T>,
    axis: impl IndexInt,
    include_initial: bool,
) -> Result<Coo<U>> {
    let axis = shape::resolve_axis(axis, x.ndim())?;
    let initial = include_initial.then(U::one);
    memory::checked(|| {
        after_initial(cumulative_prod(&x.astype::<U>(), axis)?.astype(), axis, initial)
    })
}

fn after_initial<T: Element>(x: Coo<T>, axis: usize, initial: Option<T>) -> Result<Coo<T>> {
    match initial {
        Some(value) => concat(&[full(&shape::with_length(x.shape(), axis, 1), value)?, x], axis),
        None => Ok(x),
    }
}

type Wide<T> = <<T as Element>::Sum as Scalar>::Wide;

/// Positions in a lane that have one running value, with an entry of that lane.
#[derive(Clone)]
struct Stretch<S> {
    entry: usize,
    positions: Range<usize>,
    value: S,
}

fn scan<T: Element>(
    mut x: Coo<T>,
    axis: usize,
    op: impl Fn(Wide<T>, Wide<T>) -> Wide<T> + Sync,
) -> Result<Coo<T::Sum>> {
    let settles = |fill: T| op(summand(fill), summand(fill)).matches(summand(fill));
    if !settles(x.fill) {
        // Even a lane with no entries changes at every step, so every position has to be visited.
        x = refill(&x, T::default())?;
    }
    let (lanes, gap_term) = (Lanes::new(&x.stored(), &[axis])?, summand(x.fill));
    let fill: T::Sum = gap_term.cast_to();
    let stretches = lanes.flat_map(&|run, out: &mut Vec<Stretch<T::Sum>>| {
        let (mut running, mut next) = (None, 0);
        let mut emit = |positions: Range<usize>, value: Wide<T>| {
            let value: T::Sum = value.cast_to();
            out.extend((!value.matches(fill)).then_some(Stretch {
                entry: run.start,
                positions,
                value,
            }));
        };
        let stored = run
            .clone()
            .map(|i| (lanes.indices.get(i) as usize, Some(summand(lanes.entries.values[i]))));
        for (index, term) in stored.chain([(lanes.len, None)]) {
            while next < index {
                let value = running.map_or(gap_term, |so_far| op(so_far, gap_term));
                // Once the fill stops changing the value, the rest of the gap is one stretch.
                let end = if op(value, gap_term).matches(value) { index } else { next + 1 };
                emit(next..end, value);
                (running, next) = (Some(value), end);
            }
            if let Some(term) = term {
                let value = running.map_or(term, |so_far| op(so_far, term));
                emit(index..index + 1, value);
                (running, next) = (Some(value), index + 1);
            }
        }
    });
    let [sources, positions] =
        join::pairs(stretches.len(), &|i| stretches[i].positions.clone(), 64)?;
    let keys =
        lanes.entries.keys.take(&map::tabulate(sources.len(), |i| stretches[sources[i]].entry));
    let values = map::tabulate(sources.len(), |i| stretches[sources[i]].value);
    Ok(lanes.rebuild(&Entries::new(keys, values), &positions, fill))
}

/// The differences of neighbours along `axis`, taken `n` times. For `bool`, whether they differ.
///
/// **Cost:** a merge of the entries for each of the `n` rounds.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![0i32, 2, 0, -2, 0, 3]);
/// assert_eq!(tenuis::diff(&x, 0, 1)?.to_dense()?, array![2, -2, -2, 2, 3].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The axis is out of range.
pub fn diff<T: Element>(x: &impl SparseArray<T>, axis: impl IndexInt, n: usize) -> Result<Coo<T>> {
    memory::checked(|| {
        let axis = shape::resolve_axis(axis, x.ndim())?;
        let part = |x: &Coo<T>, range: SliceInfoElem| {
            let mut ranges = vec![(..).into(); x.ndim()];
            ranges[axis] = range;
            slice(x, ranges)
        };
        let mut x = x.to_coo();
        if n >= x.shape()[axis] {
            return part(&x, (..0).into());
        }
        for taken in 0..n {
            if x.nnz() == 0 && math::subtract(x.fill, x.fill).matches(x.fill) {
                return part(&x, ((n - taken)..).into());
            }
            x = elemwise(&part(&x, (1..).into())?, &part(&x, (..-1).into())?, math::subtract)?;
        }
        Ok(x)
    })
}

/// [`diff`] of `x` with what there is of `prepend` and `append` joined to it along `axis`. A scalar
/// stands for one slice.
///
/// **Cost:** that of [`concat`](fn@concat) and [`diff`].
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1, 3, 6]);
/// let y = tenuis::diff_with(&x, 0, 1, Some(&0), None)?;
/// assert_eq!(y, Coo::from_dense(&array![1, 2, 3]));
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The axis is out of range, or the shapes differ on another axis.
pub fn diff_with<T: Element>(
    x: &impl SparseArray<T>,
    axis: impl IndexInt,
    n: usize,
    prepend: Option<&dyn Operand<T>>,
    append: Option<&dyn Operand<T>>,
) -> Result<Coo<T>> {
    let axis = shape::resolve_axis(axis, x.ndim())?;
    // As in NumPy, taking no differences gives `x` alone.
    let parts = [prepend.filter(|_| n > 0), Some(x as _), append.filter(|_| n > 0)];
    let part = |operand: &dyn Operand<T>| match to_coo(operand.as_input())? {
        scalar if scalar.ndim() == 0 => {
            full(&shape::with_length(x.shape(), axis, 1), scalar.item()?)
        }
        part => Ok(part),
    };
    let parts: Vec<_> = memory::checked(|| parts.into_iter().flatten().map(part).collect())?;
    diff(&concat(&parts, axis)?, axis, n)
}
