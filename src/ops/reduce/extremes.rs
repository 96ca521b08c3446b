//! The smallest and largest values, and where they are.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::statistics::{check_not_empty, reduce_with};
use crate::element::{Element, math};
use crate::error::Result;
use crate::format::{Coo, SparseArray, Stored};
use crate::kernel::Entries;
use crate::kernel::runtime::memory;
use crate::kernel::runtime::parallel::{self, PIECE};
use crate::ops::lanes::Lanes;
use crate::shape::Axes;

/// The largest value over `axes`. A NaN wins, and complex numbers compare by real part first.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[-1, 0, -2], [4, 5, 5]]);
/// assert_eq!(tenuis::max(&x, 1)?.to_dense()?, array![0, 5].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range, given twice, or has length zero.
#[doc(alias = "amax")]
pub fn max<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T>> {
    reduce_with(x, &axes.into(), math::maximum)
}

/// The smallest value over `axes`. A NaN wins, and complex numbers compare by real part first.
///
/// **Cost:** a pass over the entries, and a partial sort if the kept axes do not lead and have many
/// positions.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[-1, 0, -2], [4, 5, 5]]);
/// assert_eq!(tenuis::min(&x, 1)?.to_dense()?, array![-2, 4].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range, given twice, or has length zero.
#[doc(alias = "amin")]
pub fn min<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T>> {
    reduce_with(x, &axes.into(), math::minimum)
}

/// The index of the first largest value over `axes`, stored or not. A NaN counts as largest.
/// Over several axes it is the row-major index over them, in the order given.
///
/// **Cost:** a pass over the entries, after a sort unless `axes` come last.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[-1, 0, -2], [4, 5, 5]]);
/// assert_eq!(tenuis::argmax(&x, 1)?.to_dense()?, array![1, 1].into_dyn());
/// assert_eq!(tenuis::argmax(&x, ..)?.item()?, 4);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range, given twice, or has length zero, or the axes have more
/// positions than `i64` can index.
pub fn argmax<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<i64>> {
    memory::checked(|| first_best(&x.stored(), &axes.into(), |a, b| math::less(b, a)))
}

/// The index of the first smallest value over `axes`; see [`argmax`].
///
/// **Cost:** a pass over the entries, after a sort unless `axes` come last.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[-1, 0, -2], [4, 5, 5]]);
/// assert_eq!(tenuis::argmin(&x, 1)?.to_dense()?, array![2, 0].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`argmax`].
pub fn argmin<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<i64>> {
    memory::checked(|| first_best(&x.stored(), &axes.into(), math::less))
}

fn first_best<T: Element>(
    x: &Stored<T>,
    axes: &Axes,
    better: impl Fn(T, T) -> bool + Sync,
) -> Result<Coo<i64>> {
    let shape = x.shape();
    check_not_empty(&shape, axes)?;
    let along = axes.resolve_reduced(x.ndim())?;
    let lanes = Lanes::new(x, &along)?;
    let beats = |a: T, b: T| !math::is_nan(b) & (math::is_nan(a) | better(a, b));
    let indices = lanes.starts.map_runs(|run| {
        let values = &lanes.entries.values;
        let first_best =
            |best: usize, i: usize| if beats(values[i], values[best]) { i } else { best };
        let best_in = |part: Range<usize>| {
            let first = (part.start, values[part.start]);
            let next = |best: (usize, T), it: (usize, T)| {
                select_unpredictable(beats(it.1, best.1), it, best)
            };
            part.clone().zip(values[part].iter().copied()).fold(first, next).0
        };
        let best = match run.len() > PIECE {
            true => {
                let bests = parallel::map_pieces(run.len(), &|it| {
                    best_in(run.start + it.start..run.start + it.end)
                });
                bests.into_iter().fold(run.start, first_best)
            }
            false => best_in(run.clone()),
        };
        let index = lanes.indices.get(best) as usize;
        if beats(values[best], x.fill) {
            return index as i64;
        }
        let gap = lanes.first_gap(run);
        let fill_wins = gap < lanes.len && (gap < index || beats(x.fill, values[best]));
        (if fill_wins { gap } else { index }) as i64
    });
    Ok(super::with_kept_dims(
        Coo::computed(Entries::new(lanes.keys(), indices), 0),
        &shape,
        &along,
        axes,
    ))
}
