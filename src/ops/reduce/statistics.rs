//! The statistical functions.

use super::summation::Mean;
use super::{Sum, reduce};
use crate::element::Element;
use crate::error::Result;
use crate::format::{Coo, SparseArray};
use crate::shape::Axes;

/// Sums over `axes`, counting unstored positions at the fill value.
///
/// Integers and `bool` widen to 64 bits and then wrap. Float sums are compensated.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1i32, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::sum(&x, 0)?.to_dense()?, array![1, 0, 5].into_dyn());
/// assert_eq!(tenuis::sum(&x, ..)?.item()?, 6);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn sum<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T::Sum>> {
    reduce(&x.stored(), &axes.into(), &Sum::default())
}

/// Averages over `axes`, counting unstored positions at the fill value. The mean of nothing is NaN.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1i32, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::mean(&x, 0)?.to_dense()?, array![0.5, 0.0, 2.5].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// An axis is out of range or given twice.
pub fn mean<T: Element>(x: &impl SparseArray<T>, axes: impl Into<Axes>) -> Result<Coo<T::Mean>> {
    reduce(&x.stored(), &axes.into(), &Mean::default())
}
