//! Where the values that are not zero lie.

use ndarray::Array2;

use crate::element::Element;
use crate::error::Result;
use crate::format::{SparseArray, dense};
use crate::kernel::runtime::memory;
use crate::kernel::{Keys, Numbering};
use crate::ops::manipulate::fill::refill;

/// The coordinates of the values that are not zero, in row-major order: a vector for each axis.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::nonzero(&x)?, [[0, 0, 1], [0, 2, 2]]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// A non-zero fill makes them too many for memory.
pub fn nonzero<T: Element>(x: &impl SparseArray<T>) -> Result<Vec<Vec<usize>>> {
    memory::checked(|| {
        let keys = nonzero_keys(x)?;
        Ok((0..x.ndim()).map(|axis| Numbering::flat(&keys, &[axis]).map(|i| i as usize)).collect())
    })
}

/// The positions of the values that are not zero, in row-major order: a row for each.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::argwhere(&x)?, array![[0, 0], [0, 2], [1, 2]]);
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// As for [`nonzero`].
pub fn argwhere<T: Element>(x: &impl SparseArray<T>) -> Result<Array2<usize>> {
    memory::checked(|| Ok(dense::positions(&nonzero_keys(x)?)))
}

fn nonzero_keys<T: Element>(x: &impl SparseArray<T>) -> Result<Keys> {
    Ok(refill(&x.to_coo(), T::default())?.entries.without(T::default()).keys)
}
