//! Changing which positions are stored.

use crate::element::{Element, math};
use crate::error::Result;
use crate::format::{Coo, SparseArray};
use crate::kernel::combine::broadcast::{broadcast, overlay};
use crate::kernel::{Entries, Keys, Mask};
use crate::shape::Dims;

/// Drops the stored entries that equal the fill value.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{prelude::*};
/// let x = Coo::from_coords(&[3], &[[0, 2]], &[0.0, 5.0])?;
/// assert_eq!((x.nnz(), tenuis::eliminate_zeros(&x).nnz()), (2, 1));
/// # Ok::<(), tenuis::Error>(())
/// ```
pub fn eliminate_zeros<T: Element>(x: &impl SparseArray<T>) -> Coo<T> {
    Coo::computed(x.to_coo().entries, x.fill_value())
}

/// Drops the entries that are no further than `tolerance` from the fill value.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![1e-9, 0.0, -2.0]);
/// assert_eq!(tenuis::prune(&x, 1e-6).values(), [-2.0]);
/// ```
pub fn prune<T: Element>(x: &impl SparseArray<T>, tolerance: f64) -> Coo<T> {
    let Coo { entries, fill } = x.to_coo();
    let near = move |value: T| value.matches(fill) || math::distance(value, fill) <= tolerance;
    let kept = Mask::of(&entries.values, move |value| !near(value));
    Coo::from_entries(entries.filter(&kept), fill)
}

/// The same array with another fill value. If that differs, the old fill's positions are stored.
pub(crate) fn refill<T: Element>(x: &Coo<T>, fill: T) -> Result<Coo<T>> {
    if x.fill.matches(fill) {
        return Ok(x.with_fill_value(fill));
    }
    Ok(Coo::computed(every_position(x)?, fill))
}

/// An entry for every position, stored or not.
pub(crate) fn every_position<T: Element>(x: &Coo<T>) -> Result<Entries<T>> {
    let one = Entries::new(Keys::every(&Dims::from_elem(1, x.ndim()), 1), vec![x.fill]);
    let all = broadcast(&one, x.shape()).map_err(|error| {
        error.within(format_args!("the fill value {} would have to be stored", x.fill))
    })?;
    Ok(overlay(all, x.entries.clone()))
}
