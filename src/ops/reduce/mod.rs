//! The one engine behind every reduction.

mod combine;
pub(crate) mod extremes;
pub(crate) mod nan;
pub(crate) mod norms;
pub(crate) mod quantiles;
pub(crate) mod running;
pub(crate) mod statistics;
mod summation;
mod variance;

pub(crate) use summation::sum_of;

use crate::element::Element;
use crate::error::Result;
use crate::format::{Coo, Storage};
use crate::kernel::combine::buckets::Buckets;
use crate::kernel::combine::reduce::Fold;
use crate::kernel::combine::{map, reduce};
use crate::kernel::runtime::memory;
use crate::kernel::{Entries, Keys, Mask, Numbering};
use crate::shape::{self, Axes, Count, Dims, Layout};

/// The largest table into which entries are binned as they come. Past it, buckets are faster.
const MOST_TABLE_BYTES: usize = 2 << 20;

/// A fold of the stored values, and the way from its state to an output value.
pub(crate) trait Reduction<T>: Sync {
    type Fold: Fold<T>;
    type Output: Element;

    fn fold(&self) -> &Self::Fold;

    /// The result for a lane whose `stored` values gave `state`. Its other positions hold the fill.
    fn finish(
        &self,
        state: <Self::Fold as Fold<T>>::State,
        stored: usize,
        lane: &Lane<T>,
    ) -> Self::Output;
}

/// The positions that reduce to one output value.
pub(crate) struct Lane<T> {
    pub(crate) fill: T,
    /// Their number, which may be past 2^64.
    count: Count,
    approximate: f64,
}

impl<T> Lane<T> {
    pub(crate) fn new(shape: &[usize], fill: T) -> Self {
        let count = Count::of(shape);
        Self { fill, approximate: count.approximate(), count }
    }

    pub(crate) fn len(&self) -> f64 {
        self.approximate
    }

    /// Whether `stored` entries leave no position to the fill.
    #[inline]
    pub(crate) fn is_full(&self, stored: usize) -> bool {
        self.approximate == stored as f64
    }

    /// The number of positions that are not stored, modulo 2^64.
    #[inline]
    pub(crate) fn unstored_wrapped(&self, stored: usize) -> u64 {
        self.count.wrapped().wrapping_sub(stored as u64)
    }

    /// The number of positions that are not stored, rounded.
    #[inline]
    pub(crate) fn unstored(&self, stored: usize) -> f64 {
        self.approximate - stored as f64
    }
}

/// Reduces `x` over `axes`.
pub(crate) fn reduce_axes<T: Element, R: Reduction<T>>(
    x: &dyn Storage<T>,
    axes: &Axes,
    how: &R,
) -> Result<Coo<R::Output>> {
    memory::checked(|| {
        let outline = x.outline();
        let (shape, reduced) = (&outline.shape, axes.resolve_reduced(outline.shape.len())?);
        let lane = Lane::new(&shape::pick(shape, &reduced), outline.fill);
        // A matrix need not be decoded for one total.
        let result = if reduced.len() == shape.len() && x.pattern().is_some() {
            let total = how.finish(reduce::fold(how.fold(), &x.bare_values()), outline.len, &lane);
            let entries = Entries::new(Keys::every(&[], 1), vec![total]);
            Coo::computed(entries, how.finish(how.fold().empty(), 0, &lane))
        } else {
            let x = x.stored();
            reduce_onto(
                &x.entries,
                &x.places_of(&shape::other_axes(x.ndim(), &reduced)),
                &lane,
                how,
            )
        };
        Ok(with_kept_dims(result, shape, &reduced, axes))
    })
}

/// Gives a result its `reduced` axes back, with length 1, if `axes` asks for that.
fn with_kept_dims<T: Element>(
    mut result: Coo<T>,
    shape: &[usize],
    reduced: &[usize],
    axes: &Axes,
) -> Coo<T> {
    if axes.keeps_dims() {
        let length = |axis| if reduced.contains(&axis) { 1 } else { shape[axis] };
        result.entries = result.entries.relabel(&(0..shape.len()).map(length).collect::<Dims>());
    }
    result
}

/// Reduces canonical entries over all but the `kept` axes, which the result has in that order.
pub(crate) fn reduce_onto<T: Element, R: Reduction<T>>(
    entries: &Entries<T>,
    kept: &[usize],
    lane: &Lane<T>,
    how: &R,
) -> Coo<R::Output> {
    let fill = how.finish(how.fold().empty(), 0, lane);
    let cell_bytes = size_of_val(&(how.fold().empty(), 0usize));
    let results = match Method::choose(&entries.keys, kept, cell_bytes) {
        Method::Table(bin_of, bins) => {
            let table = reduce::fold_into_bins(how.fold(), &entries.values, &bin_of, bins);
            let dense = map::tabulate(bins, |bin| how.finish(table[bin].0, table[bin].1, lane));
            return Coo::from_entries(
                without_fill(&shape::pick(entries.shape(), kept), &dense, fill),
                fill,
            );
        }
        Method::Permuted(prefix) => {
            return Coo::from_entries(
                reduce_onto(entries, &prefix, lane, how).entries.arrange(kept),
                fill,
            );
        }
        Method::Grouped(bin_of) => match bin_of.and_then(|it| Buckets::new(&entries.values, &it)) {
            Some(buckets) => {
                let (keys, results) =
                    buckets.fold(how.fold(), |state, count| how.finish(state, count, lane));
                Entries::new(
                    Keys::new(Layout::new(&shape::pick(entries.shape(), kept)), [keys]),
                    results,
                )
            }
            None => {
                let (Entries { keys, values }, starts) = in_runs(entries, kept);
                let results = {
                    let values = &values[..];
                    starts.map_runs(
                        #[inline(always)]
                        move |run| {
                            how.finish(
                                reduce::fold(how.fold(), &values[run.clone()]),
                                run.len(),
                                lane,
                            )
                        },
                    )
                };
                drop(values);
                Entries::new(keys.filter_prefix(&starts, kept.len()), results)
            }
        },
    };
    Coo::computed(results, fill)
}

/// How the entries of each lane are brought together.
enum Method {
    /// They go as they come to their bins, in a table of this many.
    Table(Numbering, usize),
    /// They are runs on these leading axes already, and there are fewer results to sort than entries.
    Permuted(Dims),
    /// They go through buckets by their bins, if they have bins and that suits them, or else into runs.
    Grouped(Option<Numbering>),
}

impl Method {
    fn choose(keys: &Keys, kept: &[usize], cell_bytes: usize) -> Self {
        let prefix: Dims = (0..kept.len()).collect();
        if *prefix == *kept {
            return Self::Grouped(None);
        }
        let most_bins = (MOST_TABLE_BYTES / cell_bytes).min(keys.len() / 2);
        match shape::size(&shape::pick(keys.shape(), kept)) {
            Some(bins) if bins <= most_bins => Self::Table(Numbering::flat(keys, kept), bins),
            _ if kept.iter().all(|axis| prefix.contains(axis)) => Self::Permuted(prefix),
            _ if keys.is_ordered_by(kept) => Self::Grouped(None),
            _ => Self::Grouped(Numbering::packed(keys, kept)),
        }
    }
}

/// The entries with the `kept` axes leading, and the first entry of each lane.
fn in_runs<T: Element>(entries: &Entries<T>, kept: &[usize]) -> (Entries<T>, Mask) {
    let is_leading = kept.iter().copied().eq(0..kept.len());
    let entries = if is_leading { entries.clone() } else { entries.arrange(kept) };
    let starts = entries.keys.run_starts(kept.len());
    (entries, starts)
}

/// Those of the row-major `items` of `shape` that are not `fill`.
fn without_fill<T: Element>(shape: &[usize], items: &[T], fill: T) -> Entries<T> {
    Entries::from_dense(shape, items, &Mask::of(items, move |value: T| !value.matches(fill)))
}
