//! Medians and quantiles, by selection among the stored values of each lane.
//!
//! In sorted order a lane's unstored positions lie together, so a count of the values on each side
//! of the fill tells whether a rank falls among them. Only if it does not are the values selected from.

use super::{Lane, with_kept_dims};
use crate::element::{Real, math};
use crate::error::{Result, ensure};
use crate::format::{Coo, SparseArray, Untyped};
use crate::kernel::Entries;
use crate::kernel::runtime::{copy, memory};
use crate::shape::{self, Axes};

/// The value over `axes` below which the `share` of the positions lies, interpolated linearly
/// between its two neighbours. A lane that holds a NaN, or has no positions, gives NaN.
///
/// **Cost:** a few passes over the entries, and a partial sort if the kept axes do not lead.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![0i32, 8, 0, 4, 0]);
/// assert_eq!(tenuis::quantile(&x, .., 0.875)?.item()?, 6.0);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice, or `share` is not from 0 to 1.
#[doc(alias = "percentile")]
pub fn quantile<T: Real>(
    x: &impl SparseArray<T>,
    axes: impl Into<Axes>,
    share: f64,
) -> Result<Coo<T::Norm>> {
    memory::checked(|| Ok(quantiles(Untyped::of(x), &axes.into(), share, false)?.astype()))
}

/// The [`quantile`] of the values that are not NaN, or NaN if there are none.
///
/// **Cost:** that of [`quantile`].
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![0.0, f64::NAN, 4.0]);
/// assert_eq!(tenuis::nanquantile(&x, .., 0.25)?.item()?, 1.0);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`quantile`].
#[doc(alias = "nanpercentile")]
pub fn nanquantile<T: Real>(
    x: &impl SparseArray<T>,
    axes: impl Into<Axes>,
    share: f64,
) -> Result<Coo<T::Norm>> {
    memory::checked(|| Ok(quantiles(Untyped::of(x), &axes.into(), share, true)?.astype()))
}

/// The middle value over `axes`, or the mean of the two middle ones.
///
/// **Cost:** that of [`quantile`].
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[0i32, 9, 0, 1], [0, 0, 0, 5]]);
/// assert_eq!(tenuis::median(&x, 1)?.to_dense()?, array![0.5, 0.0].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn median<T: Real>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T::Norm>> {
    quantile(x, axes, 0.5)
}

/// The [`median`] of the values that are not NaN, or NaN if there are none.
///
/// **Cost:** that of [`quantile`].
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![0.0, f64::NAN, 4.0]);
/// assert_eq!(tenuis::nanmedian(&x, ..)?.item()?, 2.0);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn nanmedian<T: Real>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T::Norm>> {
    nanquantile(x, axes, 0.5)
}

fn quantiles(x: Untyped, axes: &Axes, share: f64, skips_nan: bool) -> Result<Coo<f64>> {
    ensure!((0.0..=1.0).contains(&share), Value, "a quantile is from 0 to 1, not {share}");
    let (shape, x) = (x.shape(), x.into_stored::<f64>());
    let reduced = axes.resolve_reduced(shape.len())?;
    let kept = shape::other_axes(shape.len(), &reduced);
    let lane = &Lane::new(&shape::pick(&shape, &reduced), x.fill);
    let Entries { keys, values } = x.arrange(&kept);
    let starts = keys.run_starts(kept.len());
    let results = starts.map_runs(|run| of_lane(&values[run], lane, share, skips_nan));
    let entries = Entries::new(keys.filter_prefix(&starts, kept.len()), results);
    let result = Coo::computed(entries, of_lane(&[], lane, share, skips_nan));
    Ok(with_kept_dims(result, &shape, &reduced, axes))
}

/// The quantile of a lane that stores `values`. Ranks are floats, since a lane may pass 2^64 positions.
fn of_lane(values: &[f64], lane: &Lane<f64>, share: f64, skips_nan: bool) -> f64 {
    let count =
        |test: fn(f64, f64) -> bool| values.iter().filter(|&&it| test(it, lane.fill)).count();
    let known = count(|it, _| !it.is_nan());
    let (below, above, fills) = match lane.fill.is_nan() {
        true => (known, 0, 0.0),
        false => {
            (count(|it, fill| it < fill), count(|it, fill| it > fill), lane.unstored(values.len()))
        }
    };
    let holds_nan = known < values.len() || (lane.fill.is_nan() && !lane.is_full(values.len()));
    let last = (known as f64 + fills - 1.0).min(f64::MAX);
    if last < 0.0 || (holds_nan && !skips_nan) {
        return f64::NAN;
    }
    let mut own = None;
    let mut ranked = |rank: f64| {
        let index = match last - rank {
            _ if rank < below as f64 => rank as usize,
            from_top if from_top < above as f64 => known - 1 - from_top as usize,
            _ => return lane.fill,
        };
        let own = own.get_or_insert_with(|| copy::to_vec(values));
        *own.select_nth_unstable_by_key(index, |&it| math::sort_key(it)[0]).1
    };
    let place = last * share;
    let low = ranked(place.floor());
    match place.fract() {
        0.0 => low,
        0.5 => (low + ranked(place.ceil())) / 2.0,
        part => low + (ranked(place.ceil()) - low) * part,
    }
}
