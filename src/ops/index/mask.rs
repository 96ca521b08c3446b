//! Selecting by a boolean mask.

use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::{Coo, Operand, SparseArray};
use crate::kernel::keys::offsets::Directory;
use crate::kernel::keys::rank;
use crate::kernel::keys::select::SEARCH;
use crate::kernel::runtime::memory;
use crate::kernel::{Keys, Numbering};
use crate::ops::elementwise::to_coo;
use crate::shape::{self, Dims, Pick};

/// NumPy's `x[mask]`: the mask covers the leading axes, and the result has one axis in their place
/// with a slice for each position where the mask holds.
///
/// **Cost:** a search for each position of a small mask plus the entries found, and otherwise a
/// pass.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0, 2], [0, 0, 3]]);
/// assert_eq!(tenuis::boolean_mask(&x, &tenuis::less(&x, &2)?)?.to_dense()?, array![1, 0, 0, 0].into_dyn());
/// assert_eq!(tenuis::boolean_mask(&x, &array![false, true])?.to_dense()?, array![[0, 0, 3]].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// The mask's shape is not that of the leading axes, or it holds at more positions than an axis can have.
pub fn boolean_mask<T: Element>(
    x: &impl SparseArray<T>,
    mask: &(impl Operand<bool> + ?Sized),
) -> Result<Coo<T>> {
    memory::checked(|| {
        let mask = to_coo(mask.as_input())?;
        ensure!(
            x.shape().starts_with(mask.shape()),
            Shape,
            "a mask of shape {:?} does not suit shape {:?}",
            mask.shape(),
            x.shape()
        );
        let (covered, inverted) = (mask.ndim(), mask.fill);
        let exceptions = mask.entries.without(inverted).keys;
        let length = if inverted {
            shape::merged_length(exceptions.shape())? - exceptions.len()
        } else {
            exceptions.len()
        };
        let shape = shape::chain(&[length], &x.shape()[covered..]);
        shape::check_shape(&shape)?;

        let pick = |(axis, &length): (usize, &usize)| match axis < covered
            && !inverted
            && exceptions.len() < x.nnz() / SEARCH
        {
            true => Pick::few(exceptions.distinct_on(axis), length),
            false => Pick::all(length),
        };
        let Coo { entries, fill } =
            x.select(&x.shape().iter().enumerate().map(pick).collect::<Vec<_>>()).into_coo();

        // An entry's new index is the number of positions before its own at which the mask holds.
        let leading: Dims = (0..covered).collect();
        let [wanted, offered] = rank::comparable(&entries.keys, &leading, &exceptions, &leading);
        let directory = Directory::new(offered, entries.len());
        let kept = wanted.mark(|number| directory.find(number).is_empty() == inverted);
        let flat = inverted.then(|| Numbering::flat(&entries.keys, &leading));
        let indices = Keys::from_flat(
            &[length],
            kept.map(|i| {
                let exceptions_before = directory.find(wanted.get(i)).start as u64;
                flat.as_ref().map_or(exceptions_before, |flat| flat.get(i) - exceptions_before)
            }),
        );
        let entries = entries.filter(&kept);
        let keys = Keys::assemble(&shape, entries.len(), &|axis| {
            Some(if axis == 0 { (&indices, 0) } else { (&entries.keys, covered + axis - 1) })
        });
        Ok(Coo::from_entries(entries.rekeyed(keys), fill))
    })
}
